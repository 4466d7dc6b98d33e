"""Retry, replay and roll back loaded batches, from the rows that raw has kept."""

import logging
from dataclasses import asdict

import pandas as pd

from pipeline.datasets import DATASETS, REGISTRIES, Dataset
from pipeline.errors import GridhealthError
from pipeline.jobs.ingest.alerts import review
from pipeline.jobs.ingest.alerts.store import undo_deliveries
from pipeline.jobs.ingest.batch.intake import Intake
from pipeline.jobs.ingest.batch.tally import Tally
from pipeline.project import Project
from pipeline.resources import sql
from pipeline.warehouse import frames
from pipeline.warehouse.connection import Transaction
from pipeline.warehouse.loads import batches, changes, identity, merge, quarantine
from pipeline.warehouse.loads.batches import Batch
from pipeline.warehouse.loads.identity import Registry

log = logging.getLogger(__name__)

_RECORDS = [dataset for dataset in DATASETS.values() if dataset.asset]


def follow_registry(project: Project) -> int:
    """Move records whose alias now means another asset, and release those whose asset is known.

    Gives the number released. Each dataset remembers the aliases it last followed, so this is
    cheap when nothing has changed, and safe to repeat after an interruption.
    """
    released = 0
    with project.warehouse() as warehouse:
        for dataset in _RECORDS:
            with changes.changing(warehouse, dataset.name) as transaction:
                if _aliases_have_changed(transaction, dataset):
                    _move_records(project, transaction, dataset)
                released += _release_waiting(project, transaction, dataset)
    if released:
        log.info("%d rows left quarantine, since the registry now knows their assets", released)
    return released


def retry(project: Project, dataset: str | None = None, batch_id: int | None = None) -> int:
    """Put quarantined rows through the gate and the registry again. Gives how many passed."""
    passed = 0
    with project.warehouse() as warehouse:
        for name in [dataset] if dataset else DATASETS:
            with changes.changing(warehouse, name) as transaction:
                ids = transaction.column(
                    sql("load/quarantine/batches_in_quarantine"), batch_id=batch_id
                )
                retried = batches.find(transaction, dataset=name, batch_id=ids)
                before = passed
                for batch in retried:
                    passed += _retry_bad_cells(project, transaction, batch)
                    kinds = [quarantine.INVALID, quarantine.UNKNOWN_ASSET]
                    tally = _retry_quarantined(project, transaction, batch, kinds)
                    passed += tally.read - tally.rejected - tally.with_bad_cells
                if passed > before:
                    _apply_newest_lists(project, transaction, retried)
    return passed


def roll_back(project: Project, batch_id: int) -> Batch:
    """Leave core as if a batch had never been loaded."""
    with project.warehouse() as warehouse:
        with warehouse.transaction(read_only=True) as transaction:
            dataset = _loaded_batch(transaction, batch_id).declaration
        # A registry's batch may take away assets, so nothing may load meanwhile.
        locked = DATASETS if dataset in REGISTRIES else [*dataset.registries, dataset.name]
        with changes.changing(warehouse, *(n for n in DATASETS if n in locked)) as transaction:
            batch = _loaded_batch(transaction, batch_id)
            batches.update(transaction, batch_id, status="rolled_back")
            _replay(project, transaction, _restore_cut_row(transaction, batch), rolled_back=batch)
            if batch.registers_assets:
                identity.unregister_unused(transaction, batch)
                review.judge_registry_of(transaction, batch, project.config.timezone)
            if dataset.name in ("transformers", "lines"):
                _refuse_orphans(transaction, batch)
        follow_registry(project)
    return batch


def force(project: Project, batch_id: int) -> Batch:
    """Apply what a batch was held back from clearing or removing."""
    with project.warehouse() as warehouse:
        with warehouse.transaction(read_only=True) as transaction:
            dataset = _loaded_batch(transaction, batch_id).dataset
        with changes.changing(warehouse, dataset) as transaction:
            batch = _loaded_batch(transaction, batch_id)
            if not transaction.value(sql("alerts/holds_back"), batch_id=batch_id):
                raise GridhealthError(
                    f"nothing of batch {batch_id} is held back: `gridhealth alerts` lists what is"
                )
            batches.update(transaction, batch_id, is_confirmed=True)
            _replay(project, transaction, batch)
    return batch


def _restore_cut_row(transaction: Transaction, batch: Batch) -> Batch:
    """Give the file's batch before this one its last row back. Gives the batch to replay from."""
    cut = transaction.value(sql("load/quarantine/restore_cut_row"), **asdict(batch))
    return batch if cut is None else _loaded_batch(transaction, cut)


def _loaded_batch(transaction: Transaction, batch_id: int) -> Batch:
    found = batches.find(transaction, batch_id=batch_id, status="loaded")
    if not found:
        raise GridhealthError(
            f"there is no loaded batch {batch_id}: `gridhealth batches` lists them"
        )
    if found[0].is_purged:
        raise GridhealthError(
            f"batch {batch_id} is final, since it is older than history.keep_raw_days and raw no "
            "longer has its rows. Load a correction instead"
        )
    return found[0]


def _replay(
    project: Project, transaction: Transaction, first: Batch, *, rolled_back: Batch | None = None
) -> None:
    """Undo a batch and all later ones of its dataset, then take them in again.

    A later batch may have counted a row as unchanged only because this one had brought it.
    """
    newest = batches.find(transaction, since=first.batch_id, dataset=first.dataset, status="loaded")
    undone = [*newest, rolled_back] if rolled_back else newest
    merge.undo(transaction, undone)
    undo_deliveries(transaction, [batch.batch_id for batch in undone])
    for batch in newest:
        tally = Intake(transaction, batch, project.config).merge_again()
        batches.update(transaction, batch.batch_id, **tally.as_columns())
        review.judge_delivery(transaction, batch, tally, project.config)
    # A replay can bring back the values of a batch whose alert had ended.
    once_doubted = transaction.column(sql("alerts/doubted_batches"), dataset=first.dataset)
    review.judge_records(transaction, first.declaration, once_doubted, project.config.timezone)


def _aliases_have_changed(transaction: Transaction, dataset: Dataset) -> bool:
    return bool(transaction.run("load/identity/follow_aliases", dataset=dataset.name))


def _move_records(project: Project, transaction: Transaction, dataset: Dataset) -> None:
    uses = frames.query(transaction, "load/identity/alias_uses", dataset=dataset.name)
    for batch, rows, assets in _resolved(project, transaction, uses):
        moved = rows.loc[assets != rows["asset_id"], "given_id"]
        if len(moved) and batch.is_purged:
            log.warning(
                '%s: the alias "%s" has changed, but batch %d is older than '
                "history.keep_raw_days, so its records stay with the asset that they had",
                dataset.name,
                moved.iloc[0],
                batch.batch_id,
            )
        elif len(moved):
            log.warning(
                "%s: aliases have changed, so records from batch %d on were assigned anew",
                dataset.name,
                batch.batch_id,
            )
            _replay(project, transaction, batch)
            return


def _release_waiting(project: Project, transaction: Transaction, dataset: Dataset) -> int:
    waiting = frames.query(
        transaction,
        "load/quarantine/waiting_rows",
        dataset=dataset.name,
        asset=dataset.asset,
        time=dataset.time,
    )
    tallies = [
        (batch, _retry_quarantined(project, transaction, batch, [quarantine.UNKNOWN_ASSET]))
        for batch, _, assets in _resolved(project, transaction, waiting)
        if assets.notna().any()
    ]
    # A row that met a later one with its key may still have values to give: take them in order.
    if overtaken := [
        batch for batch, tally in tallies if tally.merged.held and not batch.is_purged
    ]:
        _replay(project, transaction, overtaken[0])
    else:
        _apply_newest_lists(project, transaction, [batch for batch, _ in tallies])
    return sum(tally.read - tally.rejected for _, tally in tallies)


def _apply_newest_lists(project: Project, transaction: Transaction, released: list[Batch]) -> None:
    """Take in a source's newest list again: it may have dropped what an older one just released."""
    newest = [
        later[-1]
        for old in released
        if old.priority is not None
        and (
            later := batches.find(
                transaction,
                since=old.batch_id + 1,
                dataset=old.dataset,
                source=old.source,
                status="loaded",
                lists_all=True,
                is_purged=False,
            )
        )
    ]
    if newest:
        _replay(project, transaction, min(newest, key=lambda batch: batch.batch_id))


def _resolved(
    project: Project, transaction: Transaction, ids: pd.DataFrame
) -> list[tuple[Batch, pd.DataFrame, pd.Series]]:
    """For each batch among `ids` (`given_id`, `day`), the assets that they mean today."""
    by_batch = dict(list(ids.groupby("batch_id")))
    registries: dict[str, Registry] = {}
    resolved = []
    for batch in batches.find(transaction, batch_id=[int(key) for key in by_batch]):
        if batch.system not in registries:
            registries[batch.system] = Registry.read(transaction, batch, project.config.timezone)
        rows = by_batch[batch.batch_id]
        resolved.append(
            (batch, rows, registries[batch.system].resolve(rows["given_id"], rows["day"]))
        )
    return resolved


def _retry_quarantined(
    project: Project, transaction: Transaction, batch: Batch, kinds: list[str]
) -> Tally:
    """The rows keep their batch, so their trace and their precedence stay true."""
    positions = transaction.column(
        sql("load/quarantine/release"), batch_id=batch.batch_id, kinds=kinds
    )
    tally = Intake(transaction, batch, project.config).merge_again(positions)
    transaction.run("load/quarantine/count_released", batch_id=batch.batch_id, **tally.as_columns())
    if tally.loaded:
        timezone = project.config.timezone
        review.judge_records(transaction, batch.declaration, [batch.batch_id], timezone)
    return tally


def _retry_bad_cells(project: Project, transaction: Transaction, batch: Batch) -> int:
    """Gives how many rows are now whole. They were counted as loaded already."""
    kinds = [quarantine.BAD_CELL]
    positions = transaction.column(
        sql("load/quarantine/release"), batch_id=batch.batch_id, kinds=kinds
    )
    if not positions:
        return 0
    tally = Intake(transaction, batch, project.config).merge_again(positions)
    whole = tally.read - tally.with_bad_cells - tally.rejected
    counts = Tally(with_bad_cells=-whole).as_columns()
    transaction.run("load/quarantine/count_released", batch_id=batch.batch_id, **counts)
    return whole


def _refuse_orphans(transaction: Transaction, batch: Batch) -> None:
    registry = batch.declaration
    if orphans := identity.orphans(transaction, registry):
        raise GridhealthError(
            f"batch {batch.batch_id} was not rolled back: it registered {len(orphans)} assets that "
            f"have records, such as {orphans[0]}. Roll those records back first, or load a "
            f"corrected {registry.name} file and then roll this one back"
        )
