"""Looking at batches. Rolling one back is in `ingest.replay`."""

from collections.abc import Iterator
from typing import Any

from pipeline.errors import GridhealthError
from pipeline.project import Project
from pipeline.resources import sql


def newest(project: Project, limit: int) -> list[dict[str, Any]]:
    with project.warehouse() as warehouse, warehouse.transaction(read_only=True) as transaction:
        return transaction.rows(sql("load/batches/newest_batches"), limit=limit)


def received_csv(project: Project, batch_id: int) -> Iterator[str]:
    """What a batch held, as it came, a piece at a time."""
    from pipeline.warehouse.loads import batches, chunks

    with project.warehouse() as warehouse, warehouse.transaction(read_only=True) as transaction:
        statuses = ["loaded", "rolled_back"]
        if not batches.find(transaction, batch_id=batch_id, status=statuses, is_purged=False):
            raise GridhealthError(
                f"raw holds no rows of batch {batch_id}: it failed, or is older than "
                "history.keep_raw_days. `gridhealth batches` lists the batches"
            )
        file = None
        for part in chunks.parts(transaction, batch_id):
            rows = part.received.to_pandas()
            yield rows.to_csv(index=False, header=part.file != file, lineterminator="\n")
            file = part.file
