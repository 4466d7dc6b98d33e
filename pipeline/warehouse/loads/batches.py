"""raw.batch: a row for every load."""

from dataclasses import asdict, dataclass, field, fields, replace
from typing import Any

from pipeline.datasets import DATASETS, Dataset
from pipeline.warehouse.connection import Transaction


@dataclass(frozen=True)
class Batch:
    """A row of raw.batch, as far as it is known before the rows are read."""

    dataset: str
    source: str
    origin: str
    system: str = ""
    priority: int | None = None
    forced: bool = False
    replaces_all: bool = False
    registers_assets: bool = False
    lists_all: bool = False
    is_whole_truth: bool = False
    is_confirmed: bool = False
    is_purged: bool = False
    attributes: list[str] = field(default_factory=list)
    query: str | None = None
    fingerprint: str | None = None
    content_sha256: str | None = None
    content_bytes: int | None = None
    batch_id: int = 0

    @property
    def declaration(self) -> Dataset:
        return DATASETS[self.dataset]

    @property
    def removes_unlisted(self) -> bool:
        return self.lists_all or self.declaration.is_snapshot

    @property
    def may_destroy(self) -> bool:
        """Whether the user has said to apply it, however much it clears or removes."""
        return self.forced or self.replaces_all or self.is_confirmed


def begin(transaction: Transaction, batch: Batch) -> Batch:
    """Record a batch, and give it its id."""
    values = asdict(batch)
    del values["batch_id"]
    batch_id = transaction.value(
        f"INSERT INTO raw.batch ({', '.join(values)}) VALUES %(values)s RETURNING batch_id",
        values=tuple(values.values()),
    )
    return replace(batch, batch_id=batch_id)


def update(transaction: Transaction, batch_id: int, **values: Any) -> None:
    assignments = ", ".join(f"{name} = %({name})s" for name in values)
    transaction.execute(
        f"UPDATE raw.batch SET {assignments} WHERE batch_id = %(batch_id)s",
        batch_id=batch_id,
        **values,
    )


def find(transaction: Transaction, *, since: int = 0, **equal_to: Any) -> list[Batch]:
    """The batches from an id on that have these values, oldest first. A list means any of it."""
    names = ", ".join(each.name for each in fields(Batch))
    conditions = "".join(
        f" AND {name} = " + (f"ANY (%({name})s)" if isinstance(value, list) else f"%({name})s")
        for name, value in equal_to.items()
    )
    statement = (
        f"SELECT {names} FROM raw.batch WHERE batch_id >= %(since)s{conditions} ORDER BY batch_id"
    )
    return [Batch(**row) for row in transaction.rows(statement, since=since, **equal_to)]
