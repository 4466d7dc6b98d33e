"""Write docs/data-dictionary.md from the datasets' declarations and mart's database comments.

Run with `uv run python -m tools.data_dictionary`. A test fails while the page is out of date.
"""

import tempfile
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

from pipeline.datasets import DATASETS, Column, Dataset
from pipeline.datasets.vocabulary import TEST_UNITS
from pipeline.warehouse import migrate
from pipeline.warehouse.connection import Warehouse
from pipeline.warehouse.server.embedded import EmbeddedServer

PAGE = Path(__file__).parents[1] / "docs" / "data-dictionary.md"

_HEAD = """\
# Data dictionary

<!-- Generated: change the declarations or the SQL, then run `python -m tools.data_dictionary`. -->

[Datasets](#datasets) are what gridhealth reads, and [results](#results) are what it writes.

## Datasets

Each is a table `core.DATASET`. **Bold** columns are required, and every other may be blank or
absent. A row also has `batch_id` and `source_row`, which trace it to its file and line.
`core.DATASET_history` keeps the rows that were corrected or removed, with `replaced_by_batch_id`.
Money is in whichever one currency the project uses.
"""
_RESULTS = """
## Results

These are in schema `mart`. One marked *by date* is a view of the newest date scored, over a table
`NAME_history` that has the same columns and every date.
"""
_MART_COLUMNS = """
    SELECT c.relname, obj_description(c.oid, 'pg_class') AS grain, a.attname,
        a.atttypid::regtype::text AS type, col_description(c.oid, a.attnum) AS meaning,
        to_regclass('mart.' || c.relname || '_history') IS NOT NULL AS by_date
    FROM pg_class c JOIN pg_attribute a ON a.attrelid = c.oid AND a.attnum > 0
    WHERE c.relnamespace = 'mart'::regnamespace AND c.relkind IN ('r', 'v')
        AND c.relname !~ '_history$'
    ORDER BY c.relname, a.attnum
"""
_SHORT_TYPES = {"double precision": "number", "timestamp with time zone": "instant"}


def render(warehouse: Warehouse) -> str:
    datasets = (line for dataset in DATASETS.values() for line in _dataset(dataset))
    return "\n".join((_HEAD.rstrip(), *datasets, _RESULTS.rstrip(), *_results(warehouse))) + "\n"


def _dataset(dataset: Dataset) -> Iterator[str]:
    key = ", ".join(f"`{name}`" for name in dataset.key)
    own_id = ", unless the row has a `record_id`" if dataset.record_key else ""
    if dataset.is_versioned:
        own_id = (
            f". It has the newest version, and `core.{dataset.name}_versions` has each `valid_from`"
        )
    yield f"\n### {dataset.name}\n\nOne row per {dataset.grain}. Key: {key}{own_id}.\n"
    yield "| Column | Type | Unit | Meaning |\n|---|---|---|---|"
    for column in dataset.columns:
        name = f"**{column.name}**" if column.required else column.name
        kind = _SHORT_TYPES.get(column.kind, column.kind)
        yield f"| {name} | {kind} | {column.unit or ''} | {_meaning(column)} |"


def _meaning(column: Column) -> str:
    meaning = column.description
    if column.choices:
        units = TEST_UNITS if column.name == "test" else {}
        choices = (f"`{c}` ({units[c]})" if c in units else f"`{c}`" for c in column.choices)
        meaning += f". One of {', '.join(choices)}"
    if column.default is not None:
        meaning += f". Default: `{str(column.default).lower()}`"
    return meaning


def _results(warehouse: Warehouse) -> Iterator[str]:
    with warehouse.transaction(read_only=True) as transaction:
        columns = transaction.rows(_MART_COLUMNS)
    tables = groupby(
        columns, lambda column: (column["relname"], column["grain"], column["by_date"])
    )
    for (name, grain, by_date), members in tables:
        grain = grain.removesuffix(" The newest date only.") + (" *By date.*" if by_date else "")
        yield f"\n### mart.{name}\n\n{grain}\n\n| Column | Type | Meaning |\n|---|---|---|"
        for column in members:
            kind = _SHORT_TYPES.get(column["type"], column["type"])
            yield f"| {column['attname']} | {kind} | {column['meaning'].replace('|', '/')} |"


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch, EmbeddedServer(Path(scratch)).in_use() as url:
        migrate.ensure(Warehouse(url), upgrade=False)
        PAGE.write_text(render(Warehouse(url)), encoding="utf-8")


if __name__ == "__main__":
    main()
