"""Listing, exporting and dismissing rejected rows. Retrying them is in `revise`."""

from pathlib import Path
from typing import Any

from pipeline.jobs.spreadsheet import write_csv
from pipeline.project import Project

_CHOSEN = (
    "closed_by_batch_id IS NULL AND NOT dismissed "
    "AND dataset = coalesce(%(dataset)s, dataset) AND batch_id = coalesce(%(batch_id)s, batch_id)"
)
COLUMNS = ("batch_id", "dataset", "file", "source_row", "kind", "reason")


def rows(
    project: Project, dataset: str | None, batch_id: int | None, limit: int | None = None
) -> list[dict[str, Any]]:
    with project.warehouse() as warehouse, warehouse.transaction(read_only=True) as transaction:
        return transaction.rows(
            f"SELECT {', '.join(COLUMNS)}, received FROM raw.quarantine WHERE {_CHOSEN} "
            "ORDER BY batch_id, position LIMIT %(limit)s",
            dataset=dataset,
            batch_id=batch_id,
            limit=limit,
        )


def export(project: Project, dataset: str | None, batch_id: int | None, path: Path) -> int:
    """The rows under their own headers, to fix and load, followed by why each was rejected."""
    found = rows(project, dataset, batch_id)
    headers = list(dict.fromkeys(header for row in found for header in row["received"]))
    write_csv(
        [*headers, *(f"quarantine_{name}" for name in COLUMNS)],
        ([*map(row["received"].get, headers), *map(row.get, COLUMNS)] for row in found),
        path,
    )
    return len(found)


def dismiss(project: Project, dataset: str | None, batch_id: int | None) -> int:
    """Take rows off the list for good. raw keeps them."""
    with project.warehouse() as warehouse, warehouse.transaction() as transaction:
        return transaction.execute(
            f"UPDATE raw.quarantine SET dismissed = true WHERE {_CHOSEN}",
            dataset=dataset,
            batch_id=batch_id,
        )
