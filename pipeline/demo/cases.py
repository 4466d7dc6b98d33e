"""The published cases, as datasets. See published/README.md for their sources."""

from datetime import date
from pathlib import Path

import pandas as pd

from pipeline.demo.timeline import instants

_FOLDER = Path(__file__).parent / "published"
_GRADED_DAY = -30  # Dias gives no dates. This one is ours, and keeps every grade fresh.


def published(today: date) -> dict[str, pd.DataFrame]:
    evidence = pd.read_csv(_FOLDER / "dias_evidence.csv", dtype="str")
    grades = evidence.melt("transformer_id", var_name="technique", value_name="grade").dropna()
    grades.insert(1, "graded_at", instants(today, [_GRADED_DAY], [0])[0])
    lines = pd.read_csv(_FOLDER / "chesf_lines.csv", dtype={"voltage_kv": float})
    return {
        "transformers": evidence[["transformer_id"]].assign(provenance="published"),
        "grades": grades.reset_index(drop=True),
        "lines": lines.assign(provenance="published"),
        "line_lifetimes": pd.read_csv(
            _FOLDER / "chesf_line_lifetimes.csv", dtype={"record_id": "str", "days": float}
        ),
    }
