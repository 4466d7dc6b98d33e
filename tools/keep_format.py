"""Keep a small backup of the current warehouse format, for every later release to open.

Run with `uv run python -m tools.keep_format` before a new format is released. It holds the
published cases and a synthetic fleet of ten.
"""

import json
import os
import sys
import tempfile
from datetime import date
from pathlib import Path

from pipeline.demo import fleet
from pipeline.jobs import nightly
from pipeline.jobs.admin import database, init
from pipeline.jobs.ingest import load
from pipeline.project import Project
from pipeline.warehouse import migrate
from pipeline.warehouse.connection import URL_VARIABLE, Transaction

FORMATS = Path(__file__).parents[1] / "tests" / "warehouse" / "formats"
AS_OF = date(2024, 6, 30)
_GAS = "transformer_id,sampled_at,h2_ppm\n"


def content_hash(transaction: Transaction, table: str, columns: list[str]) -> str:
    row = f"md5(ROW({', '.join(columns)})::text)"
    hashed: str = transaction.value(
        f"SELECT count(*) || ' ' || md5(coalesce(string_agg({row}, '' ORDER BY {row}), '')) "
        f"FROM {table}"
    )
    return hashed


def _fill(root: Path) -> Project:
    """Every dataset, a correction, a bad row, a row that waits for its asset, and two dates."""
    init.create(root)
    for name, rows in fleet.generate(10, today=AS_OF, loading_days=2).items():
        rows.to_csv(root / "inbox" / name / "synthetic.csv", index=False)
    inbox = root / "inbox" / "chromatography"
    (inbox / "x.csv").write_text(
        _GAS + "SYN-T0001,2024-01-01,100\nSYN-T0001,2024-01-02,-1\nSYN-NEW,2024-01-01,7\n"
    )
    (inbox / "y.csv").write_text(_GAS + "SYN-T0001,2024-01-01,10\n")
    return Project.open(root)


def main() -> None:
    os.environ.pop(URL_VARIABLE, None)
    dump = FORMATS / f"{migrate.revisions()[-1]}.dump"
    if dump.exists():
        sys.exit(f"{dump} exists. If its format is released, add a migration instead")
    with tempfile.TemporaryDirectory() as scratch:
        project = _fill(Path(scratch))
        with project.warehouse() as warehouse:
            for as_of in (AS_OF.replace(month=5), AS_OF):
                load.raise_failures(nightly.nightly(project, as_of, with_report=False).loads)
            database.back_up(project, dump)
            with warehouse.transaction(read_only=True) as transaction:
                tables = transaction.rows(
                    "SELECT table_schema || '.' || table_name AS name, "
                    "array_agg(quote_ident(column_name) ORDER BY ordinal_position) AS columns "
                    "FROM information_schema.columns WHERE table_schema IN ('core', 'mart') "
                    # A source's state depends on the time of asking.
                    "AND (table_name, column_name) <> ('source_status', 'state') "
                    "GROUP BY 1 ORDER BY 1"
                )
                for table in tables:
                    table["content"] = content_hash(transaction, table["name"], table["columns"])
    lines = ",\n".join(map(json.dumps, tables))
    dump.with_suffix(".json").write_text(f"[\n{lines}\n]\n")


if __name__ == "__main__":
    main()
