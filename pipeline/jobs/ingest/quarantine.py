"""Listing, exporting and dismissing rejected rows. Retrying them is in `replay`."""

import logging
from pathlib import Path
from typing import Any

from pipeline.jobs.results.spreadsheet import never_a_formula_but_loadable, write_csv
from pipeline.project import Project
from pipeline.resources import sql
from pipeline.sources.chunk import QUARANTINE_PREFIX

log = logging.getLogger(__name__)

COLUMNS = ("batch_id", "dataset", "file", "source_row", "kind", "reason")


def rows(
    project: Project, dataset: str | None, batch_id: int | None, limit: int | None = None
) -> list[dict[str, Any]]:
    with project.warehouse() as warehouse, warehouse.transaction(read_only=True) as transaction:
        return transaction.rows(
            sql("load/quarantine/quarantined"), dataset=dataset, batch_id=batch_id, limit=limit
        )


def export(project: Project, dataset: str | None, batch_id: int | None, path: Path) -> int:
    """The rows under their own headers, to fix and load, followed by why each was rejected."""
    with project.warehouse():
        found = rows(project, dataset, batch_id)
        _say_how_to_reload(project, {row["batch_id"] for row in found})
    headers = list(dict.fromkeys(header for row in found for header in row["received"]))
    write_csv(
        [*headers, *(QUARANTINE_PREFIX + name for name in COLUMNS)],
        ([*map(row["received"].get, headers), *map(row.get, COLUMNS)] for row in found),
        path,
        never_a_formula_but_loadable,
    )
    return len(found)


def _say_how_to_reload(project: Project, batch_ids: set[int]) -> None:
    """The rows mean what they did only under their source's units, time zone and ids."""
    with project.warehouse() as warehouse, warehouse.transaction(read_only=True) as transaction:
        names = transaction.column(sql("load/batches/sources_of_batches"), ids=list(batch_ids))
    if len(names) > 1:
        log.warning(
            "These rows are of several sources (%s), each read in its own way. To load them "
            "again, export one --batch at a time",
            ", ".join(names),
        )
    elif names and names[0] in project.config.sources:
        log.warning("Load it with --source %s, so that it is read as that source is", names[0])
    elif names == ["load"]:
        log.info("Load it with the options that its rows were first loaded with")


def dismiss(project: Project, dataset: str | None, batch_id: int | None) -> int:
    """Take rows off the list for good. raw keeps them."""
    with project.warehouse() as warehouse, warehouse.transaction() as transaction:
        return int(
            transaction.value(sql("load/quarantine/dismiss"), dataset=dataset, batch_id=batch_id)
        )
