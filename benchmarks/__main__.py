"""Every speed benchmark, or those named: python -m benchmarks [NAME]...

Each runs in a process of its own, so that none inherits another's memory or imports.
"""

import subprocess
import sys
from importlib import import_module
from pathlib import Path

NAMES = sorted(
    path.stem
    for path in Path(__file__).parent.glob("[a-z]*.py")
    if "\ndef measure(" in path.read_text(encoding="utf-8")
)


def main(names: list[str]) -> None:
    if len(names) > 1:
        for name in names:
            subprocess.run([sys.executable, "-m", "benchmarks", name], check=True)
        return
    print(f"\n{names[0]}", flush=True)
    for figure, value in import_module(f"benchmarks.{names[0]}").measure().items():
        print(f"  {figure:32} {value:,.0f}" if value >= 1000 else f"  {figure:32} {value:.3g}")


main(sys.argv[1:] or NAMES)
