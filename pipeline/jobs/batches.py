"""Looking at batches. Rolling one back is in `revise`."""

from collections.abc import Iterator
from typing import Any

from pipeline.errors import GridhealthError
from pipeline.project import Project


def newest(project: Project, limit: int) -> list[dict[str, Any]]:
    with project.warehouse() as warehouse, warehouse.transaction(read_only=True) as transaction:
        return transaction.rows(
            "SELECT batch_id, loaded_at, dataset, status, rows_read, rows_loaded, rows_unchanged, "
            "rows_rejected, origin FROM raw.batch ORDER BY batch_id DESC LIMIT %(limit)s",
            limit=limit,
        )


def received_csv(project: Project, batch_id: int) -> Iterator[str]:
    """What a batch held, as it came, a piece at a time."""
    from pipeline.warehouse import batches

    with project.warehouse() as warehouse, warehouse.transaction(read_only=True) as transaction:
        if not batches.find(transaction, "batch_id = %(id)s AND status <> 'failed'", id=batch_id):
            raise GridhealthError(
                f"raw holds no rows of batch {batch_id}: `gridhealth batches` lists the batches"
            )
        file = None
        for part in batches.parts(transaction, batch_id):
            rows = part.received.to_pandas()
            yield rows.to_csv(index=False, header=part.file != file, lineterminator="\n")
            file = part.file
