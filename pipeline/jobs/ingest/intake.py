"""Validate a batch's rows, resolve their ids, and merge or quarantine each."""

from collections import Counter
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass, field, replace

import pandas as pd

from pipeline.config import Config
from pipeline.jobs.ingest import validate
from pipeline.quality.gate import Check
from pipeline.warehouse import batches, frames, identity, quarantine
from pipeline.warehouse.batches import Batch, Part
from pipeline.warehouse.connection import Transaction
from pipeline.warehouse.identity import Registry
from pipeline.warehouse.merge import Append, Merge, Merged, Payload


@dataclass(frozen=True)
class Tally:
    """How a batch's rows fared. Always: read = loaded + unchanged + rejected."""

    read: int = 0
    rejected: int = 0
    merged: Merged = field(default_factory=Merged)
    removed: int = 0
    registered: int = 0
    newly_rejected: int = 0
    """Rejected rows that quarantine did not have."""
    newly_bad: int = 0
    """Those of them that are not merely waiting for their asset."""
    examples: tuple[str, ...] = ()

    @property
    def loaded(self) -> int:
        return self.merged.added + self.merged.corrected

    @property
    def unchanged(self) -> int:
        return self.read - self.loaded - self.rejected

    def as_columns(self) -> dict[str, int]:
        return {
            "rows_read": self.read,
            "rows_loaded": self.loaded,
            "rows_unchanged": self.unchanged,
            "rows_rejected": self.rejected,
            "rows_removed": self.removed,
        }


@dataclass(frozen=True)
class _Prepared:
    """Everything that one part adds to the warehouse, worked out without the connection."""

    count: int
    raw: frames.Encoded | None
    payload: Payload
    rejected: pd.DataFrame
    checks: list[Check]
    alias_uses: pd.DataFrame
    new_assets: pd.DataFrame


class Intake:
    def __init__(
        self, transaction: Transaction, batch: Batch, config: Config, *, append: bool = False
    ) -> None:
        self._transaction = transaction
        self._batch = batch
        self._dataset = batch.declaration
        self._suites = config.quality.suites
        self._registry = Registry.read(transaction, batch, config.timezone)
        self._target = (
            Append(transaction, batch, config.timezone) if append else Merge(transaction, batch)
        )
        self._rejected = quarantine.Rejected(transaction, batch)

    def merge_new_rows(self, parts: Iterable[Part]) -> Tally:
        """Take in rows from a source, keeping them in raw with the gate's results."""
        prepared = (self._prepare(part, keep_in_raw=True) for part in parts)
        with closing(_prefetched(prepared)) as ahead:
            return self._merge(ahead, is_whole_batch=True, keep_checks=True)

    def merge_again(self, positions: list[int] | None = None) -> Tally:
        """Take in rows that raw already holds: all the batch's, or those at some positions."""
        parts = batches.parts(self._transaction, self._batch.batch_id, positions)
        prepared = (self._prepare(part, keep_in_raw=False) for part in parts)
        return self._merge(prepared, is_whole_batch=positions is None, keep_checks=False)

    def _merge(
        self, prepared: Iterator[_Prepared], *, is_whole_batch: bool, keep_checks: bool
    ) -> Tally:
        read = registered = 0
        checked: Counter[tuple[str, str]] = Counter()
        failed: Counter[tuple[str, str]] = Counter()
        for item in prepared:
            read += item.count
            if item.raw:
                item.raw.copy_into(self._transaction, "raw.chunk")
            if len(item.new_assets):
                registered += identity.register(self._transaction, self._batch, item.new_assets)
            self._target.write(item.payload)
            self._rejected.add(item.rejected)
            frames.insert(self._transaction, "raw.alias_use", item.alias_uses)
            for check in item.checks:
                checked[check.name, check.column] += check.rows_checked
                failed[check.name, check.column] += check.rows_failed
        if keep_checks:
            results = [
                (self._batch.batch_id, *rule, n, failed[rule]) for rule, n in checked.items()
            ]
            columns = ["batch_id", "expectation", "column_name", "rows_checked", "rows_failed"]
            frames.insert(
                self._transaction, "raw.quality_check", pd.DataFrame(results, columns=columns)
            )

        self._reject_conflicts(self._target.conflicts())
        merged = self._target.finish()
        removed = 0
        if is_whole_batch and self._dataset.is_snapshot and isinstance(self._target, Merge):
            removed = self._target.remove_unlisted()
        new, new_bad = self._rejected.file()
        examples = tuple(self._rejected.examples())
        return Tally(
            read, self._rejected.count, merged, removed, registered, new, new_bad, examples
        )

    def _prepare(self, part: Part, *, keep_in_raw: bool) -> _Prepared:
        raw = batches.encode_part(self._batch, part) if keep_in_raw else None
        part = self._with_defaults(part)
        screened = validate.screen(self._dataset, part.rows, part.problems, self._suites)
        accepted, rejections = screened.accepted, screened.rejections
        alias_uses = new_assets = pd.DataFrame()
        if column := self._dataset.asset:
            assets = self._resolve(accepted)
            if self._batch.registers_assets:
                new = assets.isna() & ~self._registry.is_alias(accepted[column])
                assets = assets.mask(new, accepted[column])
                new_assets = accepted.loc[new, [column, "source_row"]].drop_duplicates(column)
                new_assets = new_assets.rename(columns={column: "asset_id"}).assign(file=part.file)
            unknown = self._registry.explain(self._dataset, accepted.loc[assets.isna(), column])
            waiting = validate.rejections(quarantine.UNKNOWN_ASSET, unknown)
            rejections = pd.concat([rejections, waiting])
            alias_uses = self._alias_uses(accepted, assets)
            accepted = validate.without(accepted.assign(**{column: assets}), unknown.index)
        return _Prepared(
            len(part.rows),
            raw,
            self._target.prepare(accepted, part.file),
            self._describe(part, rejections),
            screened.checks,
            alias_uses,
            new_assets,
        )

    def _with_defaults(self, part: Part) -> Part:
        return replace(part, rows=validate.with_defaults(self._dataset, part.rows))

    def _resolve(self, rows: pd.DataFrame) -> pd.Series:
        given = rows[self._dataset.asset]
        aliased = rows[self._registry.is_alias(given)]
        return self._registry.resolve(given, self._registry.days(self._dataset, aliased))

    def _alias_uses(self, rows: pd.DataFrame, assets: pd.Series) -> pd.DataFrame:
        given = rows[self._dataset.asset]
        # In a named system, even a registry id may later turn out to be an alias.
        foreign = assets.notna() & (self._registry.is_alias(given) | bool(self._batch.system))
        uses = {
            "given_id": given[foreign],
            "day": self._registry.days(self._dataset, rows[foreign]),
            "asset_id": assets[foreign],
        }
        return pd.DataFrame(uses).drop_duplicates().assign(batch_id=self._batch.batch_id)

    def _describe(self, part: Part, rejections: pd.DataFrame) -> pd.DataFrame:
        if self._dataset.asset and len(rejections):
            rejections = rejections.assign(asset_id=self._resolve(part.rows.loc[rejections.index]))
        return quarantine.describe(part, rejections)

    def _reject_conflicts(self, kept_rows: pd.Series) -> None:
        reasons = (
            "row " + kept_rows.astype("str") + " has the same key with other values, "
            "and the later row is the one loaded"
        )
        lost = validate.rejections(quarantine.CONFLICT, reasons)
        for part in batches.parts(self._transaction, self._batch.batch_id, lost.index):
            self._rejected.add(self._describe(self._with_defaults(part), lost.loc[part.rows.index]))


def _prefetched(items: Generator[_Prepared]) -> Generator[_Prepared]:
    """Work out the next item in a thread while the server takes in this one."""
    with ThreadPoolExecutor(1) as worker:
        try:
            coming = worker.submit(next, items, None)
            while (item := coming.result()) is not None:
                coming = worker.submit(next, items, None)
                yield item
        finally:
            worker.submit(items.close)  # In its own thread, which some database drivers demand.
