"""Print pyproject.toml's pins as a constraints file for pip, which ignores [tool.uv]."""

import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())
print(*project["tool"]["uv"]["constraint-dependencies"], sep="\n")
