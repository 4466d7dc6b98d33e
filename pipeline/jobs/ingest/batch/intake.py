"""Validate a batch's rows, resolve their ids, and merge or quarantine each."""

from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import astuple, dataclass, replace

import pandas as pd

from pipeline.config import Config
from pipeline.jobs.ingest.batch import attributes, validate
from pipeline.jobs.ingest.batch.tally import Contents, Tally
from pipeline.quality.alerts.doubt import Doubt
from pipeline.quality.gate.validator import Check
from pipeline.quality.gate.whole_batch import WholeBatch
from pipeline.warehouse import frames
from pipeline.warehouse.connection import Transaction
from pipeline.warehouse.loads import chunks, identity, quarantine
from pipeline.warehouse.loads.batches import Batch
from pipeline.warehouse.loads.chunks import ChunkWriter, Part
from pipeline.warehouse.loads.identity import Registry
from pipeline.warehouse.loads.merge import Append, Merge, Payload


@dataclass(frozen=True)
class _Prepared:
    """Everything that one part adds to the warehouse, worked out without the connection."""

    count: int
    raw: frames.Encoded | None
    payload: Payload
    rejected: quarantine.Described
    checks: list[Check]
    alias_uses: pd.DataFrame
    new_assets: pd.DataFrame
    attributes: pd.DataFrame | None


class Intake:
    def __init__(
        self, transaction: Transaction, batch: Batch, config: Config, *, append: bool = False
    ) -> None:
        self._transaction = transaction
        self._batch = batch
        self._dataset = batch.declaration
        self._suites = config.quality.suites
        self._registry = Registry.read(transaction, batch, config.timezone)
        priorities = {name: source.priority for name, source in config.sources.items()}
        self._target = (
            Append(transaction, batch, config.timezone)
            if append
            else Merge(transaction, batch, priorities)
        )
        self._whole_batch = WholeBatch(self._dataset, self._suites)
        self._contents = Contents()
        self._rejected = quarantine.Rejected(transaction, batch)

    def merge_new_rows(self, parts: Iterable[Part]) -> Tally:
        """Take in rows from a source, keeping them in raw with the gate's results."""
        writer = ChunkWriter(
            self._transaction, self._batch, may_repeat=isinstance(self._target, Merge)
        )
        prepared = (self._prepare(part, writer.encode(part)) for part in parts)
        with closing(_prefetched(prepared)) as ahead:
            return self._merge(ahead, is_whole_batch=True, keep_checks=True)

    def merge_again(self, positions: list[int] | None = None) -> Tally:
        """Take in rows that raw already holds: all the batch's, or those at some positions."""
        parts = chunks.parts(self._transaction, self._batch.batch_id, positions)
        prepared = (self._prepare(part) for part in parts)
        return self._merge(prepared, is_whole_batch=positions is None, keep_checks=False)

    def _merge(
        self, prepared: Iterator[_Prepared], *, is_whole_batch: bool, keep_checks: bool
    ) -> Tally:
        read = registered = 0
        checks, alias_uses, own_columns = [], [], []
        for item in prepared:
            read += item.count
            if len(item.new_assets):
                registered += identity.register(self._transaction, self._batch, item.new_assets)
            self._target.write(item.payload)
            if item.raw:  # After the rows, so that an append which clashes leaves no dead chunk.
                item.raw.copy_into(self._transaction, "raw.chunk")
            self._rejected.add(item.rejected)
            alias_uses += [item.alias_uses] if len(item.alias_uses) else []
            own_columns += [] if item.attributes is None else [item.attributes]
            checks += item.checks
        if own_columns:
            attributes.keep(self._transaction, self._batch, pd.concat(own_columns))
        if alias_uses:
            identity.keep_alias_uses(self._transaction, self._batch, pd.concat(alias_uses))
        batch_checks, breaches = self._whole_batch.judge() if is_whole_batch else ([], [])
        if keep_checks:
            self._keep(checks + batch_checks)

        self._reject_conflicts(self._target.conflicts())
        merged = self._target.finish(
            self._contents.filled, self._rejected.with_bad_cells, is_whole_batch
        )
        new, new_bad = self._rejected.file(is_staged=isinstance(self._target, Merge))
        removed, held_back = 0, list[Doubt]()
        if is_whole_batch and self._batch.removes_unlisted and isinstance(self._target, Merge):
            removed, held_back = self._target.remove_unlisted(merged.added)
        return Tally(
            read=read,
            rejected=self._rejected.count,
            merged=merged,
            removed=removed + merged.removed,
            registered=registered,
            newly_rejected=new,
            newly_bad=new_bad,
            examples=tuple(self._rejected.examples()),
            with_bad_cells=len(self._rejected.with_bad_cells),
            contents=self._contents,
            held_back=merged.held_back + held_back,
            breaches=breaches,
        )

    def _keep(self, checks: list[Check]) -> None:
        """Each rule's counts, summed over the chunks."""
        names = ["expectation", "column_name", "rows_checked", "rows_failed"]
        each = pd.DataFrame(map(astuple, checks), columns=names)
        sums = each.groupby(names[:2], dropna=False, sort=False, as_index=False).sum()
        frames.insert(
            self._transaction, "raw.quality_check", sums.assign(batch_id=self._batch.batch_id)
        )

    def _prepare(self, part: Part, raw: frames.Encoded | None = None) -> _Prepared:
        as_read, part = part.rows, self._with_defaults(part)
        screened = validate.screen(
            self._dataset, part.rows, part.problems, self._suites, part.bad_cells
        )
        accepted, rejections = screened.accepted, screened.rejections
        self._whole_batch.add(accepted)
        self._contents.add(self._dataset, accepted)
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
            rejections = pd.concat([validate.without(rejections, unknown.index), waiting])
            alias_uses = self._alias_uses(accepted, assets)
            accepted = validate.without(accepted.assign(**{column: assets}), unknown.index)
        return _Prepared(
            len(part.rows),
            raw,
            self._target.prepare(accepted, as_read, part.file),
            self._describe(part, rejections),
            screened.checks,
            alias_uses,
            new_assets,
            attributes.of_rows(self._batch, part, accepted) if self._batch.attributes else None,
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
        return pd.DataFrame(uses).drop_duplicates()

    def _describe(self, part: Part, rejections: pd.DataFrame) -> quarantine.Described:
        if rejections.empty:
            return quarantine.Described(rejections["kind"], [])
        rows = part.rows.loc[rejections.index]
        if self._dataset.asset:
            rejections = rejections.assign(asset_id=self._resolve(rows))
        return self._rejected.describe(part, rejections, self._registry.days(self._dataset, rows))

    def _reject_conflicts(self, kept_rows: pd.Series) -> None:
        reasons = (
            "row " + kept_rows.astype("str") + " has the same key with other values, "
            "and the later row is the one loaded"
        )
        lost = validate.rejections(quarantine.CONFLICT, reasons)
        for part in chunks.parts(self._transaction, self._batch.batch_id, lost.index):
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
