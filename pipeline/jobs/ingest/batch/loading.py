"""One batch, in one transaction: what loading files and loading queries share."""

import logging
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict, dataclass, field

from pipeline.config import Config, QualitySettings
from pipeline.errors import GridhealthError
from pipeline.jobs.ingest.alerts import review
from pipeline.jobs.ingest.batch.tally import Tally
from pipeline.jobs.ingest.deliveries.discover import Delivery
from pipeline.resources import sql
from pipeline.sources.chunk import Chunk
from pipeline.warehouse.connection import Transaction, Warehouse, WarehouseUnavailableError
from pipeline.warehouse.loads import batches
from pipeline.warehouse.loads.batches import Batch
from pipeline.warehouse.loads.chunks import Part

log = logging.getLogger(__name__)

_CREDENTIALS = re.compile(r"(?<=://)\S+(?=@)|(?:(?<=password=)|(?<=pwd=))[^\s;&]+", re.IGNORECASE)


@dataclass(frozen=True)
class Outcome:
    """What became of a delivery."""

    dataset: str
    origin: str
    batch_id: int | None = None
    tally: Tally = field(default_factory=Tally)
    is_repeat: bool = False
    """It had been loaded before, as `batch_id`."""
    error: str | None = None


class UntrustedBatchError(GridhealthError):
    """Every row was read, and none may be loaded."""

    def __init__(self, message: str, rows_read: int) -> None:
        super().__init__(message)
        self.rows_read = rows_read


def batch_for(delivery: Delivery) -> Batch:
    source = delivery.source
    return Batch(
        source.dataset,
        delivery.source_name,
        delivery.origin,
        system=source.system or "",
        priority=source.priority,
        registers_assets=source.register_assets,
        lists_all=source.lists_all or source.snapshots,
        is_whole_truth=source.snapshots,
        attributes=source.attributes,
        query=source.query,
    )


def as_parts(
    chunks: Iterable[tuple[str, Chunk]], on_progress: Callable[[float], None]
) -> Iterator[Part]:
    """Number the rows through the batch, and pass on what the reader has to say."""
    position = 0
    for file, chunk in chunks:
        for notice in chunk.notices:
            log.warning("%s", notice if file in notice else f"{file}: {notice}")
        if chunk.fraction_read is not None:
            on_progress(chunk.fraction_read)
        if len(chunk.rows):
            blamed = chunk.bad_cells["column"]
            bad_cells = (blamed + " ").groupby(blamed.index + position).sum().astype("str")
            rows = chunk.rows.set_axis(chunk.rows.index + position)
            problems = chunk.problems.set_axis(chunk.problems.index.astype("int64") + position)
            position += len(rows)
            yield Part(file, rows, problems, chunk.received, bad_cells)


def conclude(transaction: Transaction, batch: Batch, tally: Tally, config: Config) -> None:
    """After a batch's merge: fail it if it cannot be trusted, or else count and judge it."""
    fail_if_too_many_rejected(batch.origin, tally, config.quality)
    fail_if_rules_broken(batch.origin, tally)
    fail_if_emptied(batch, tally)
    warn_of_shared_ids(transaction, batch)
    batches.update(transaction, batch.batch_id, **tally.as_columns())
    review.judge_delivery(transaction, batch, tally, config)
    review.judge_records(transaction, batch.declaration, [batch.batch_id], config.timezone)
    if tally.registered:
        review.judge_registry_of(transaction, batch, config.timezone)


def fail_if_too_many_rejected(origin: str, tally: Tally, settings: QualitySettings) -> None:
    """Fail a batch that is too bad to trust its good-looking rows."""
    if (
        tally.read >= settings.min_rows
        and tally.newly_bad / tally.read > settings.max_rejected_share
    ):
        raise UntrustedBatchError(
            f"{origin}: {tally.newly_bad:,} of {tally.read:,} rows are bad, over the "
            f"{settings.max_rejected_share:.0%} allowed, so none was loaded "
            f"({'; '.join(tally.examples)}). `gridhealth check` lists them all: fix them or the "
            "reading options, or raise quality.max_rejected_share",
            tally.read,
        )


def fail_if_rules_broken(origin: str, tally: Tally) -> None:
    """A critical rule about the whole batch blames no row, so no row can be trusted."""
    broken = [
        f'"{b.rule.name}" ({b.found})' for b in tally.breaches if b.rule.severity == "critical"
    ]
    if broken:
        raise UntrustedBatchError(
            f"{origin} breaks {' and '.join(broken)}, so none of it was loaded. Correct it, or "
            'give the expectation "severity": "warning"',
            tally.read,
        )


def fail_if_emptied(batch: Batch, tally: Tally) -> None:
    """A list with no rows is far more often a failed export than a network that is gone."""
    if tally.held_back and not tally.read and batch.declaration.is_snapshot:
        raise GridhealthError(
            f"{batch.origin} has no rows, which would remove all of its {batch.dataset}, "
            "so nothing was changed. Check the export. To empty the dataset, load a file with "
            "only a header, with --replace"
        )


def warn_of_shared_ids(transaction: Transaction, batch: Batch) -> None:
    """Outages and mart.dim_asset know an asset by its id alone."""
    if batch.dataset not in ("transformers", "lines"):
        return
    if shared := transaction.column(sql("load/identity/shared_ids")):
        log.warning(
            "%s: %d ids, such as %s, name both a transformer and a line, so their outages and "
            "results cannot be told apart. Roll back batch %d, and give one kind a prefix, "
            'such as --set "line_id=L-{Their header}"',
            batch.origin,
            len(shared),
            shared[0],
            batch.batch_id,
        )


def recording_failure(warehouse: Warehouse, batch: Batch, load: Callable[[], Outcome]) -> Outcome:
    """Run a load. A failure is recorded and returned, so that it stops no other."""
    try:
        outcome = load()
    except WarehouseUnavailableError:
        raise
    except GridhealthError as error:
        return _record_failure(warehouse, batch, str(error), getattr(error, "rows_read", 0))
    except OSError as error:
        message = f"cannot read {error.filename or batch.origin}: {error.strerror or error}"
        return _record_failure(warehouse, batch, message, 0)
    except Exception as error:  # Whatever one source provokes, the others must still load.
        log.debug("%s failed", batch.origin, exc_info=True)
        cause = _CREDENTIALS.sub("***", str(error).strip().partition("\n")[0])[:300]
        message = f"{batch.origin} could not be loaded: {type(error).__name__}: {cause}"
        return _record_failure(warehouse, batch, message, 0)
    if not outcome.is_repeat:
        _warn_of_side_effects(outcome)
    return outcome


def _record_failure(warehouse: Warehouse, batch: Batch, message: str, rows: int) -> Outcome:
    message = message.replace("\0", "").encode(errors="backslashreplace").decode()
    with warehouse.transaction() as transaction:
        transaction.lock(f"failure of {batch.origin}")
        # The same failure, night after night, is one row.
        batch_id = transaction.value(
            sql("load/batches/same_failure"), **asdict(batch), error=message
        )
        if batch_id is None:
            batch_id = batches.begin(transaction, batch).batch_id
            counts = Tally(read=rows, rejected=rows).as_columns()
            batches.update(transaction, batch_id, status="failed", error=message, **counts)
    return Outcome(batch.dataset, batch.origin, batch_id, error=message)


def _warn_of_side_effects(outcome: Outcome) -> None:
    tally, origin = outcome.tally, outcome.origin
    if tally.newly_rejected:
        losses = [
            f"{rows:,} of {tally.read:,} rows {fate}"
            for rows, fate in (
                (tally.rejected, "quarantined"),
                (tally.with_bad_cells, "loaded but for a bad cell"),
            )
            if rows
        ]
        log.warning(
            "%s: %s (%s). `gridhealth quarantine` lists them",
            origin,
            ", and ".join(losses),
            tally.examples[0],
        )
    if tally.merged.held:
        log.warning(
            "%s: %d rows were not applied, since a correction or a source of higher priority has "
            "replaced their values. `gridhealth load --force` applies them",
            origin,
            tally.merged.held,
        )
    if tally.merged.overwritten_manual_rows:
        log.warning(
            "%s: %d rows replaced values that were loaded by hand, which core.%s_history keeps. "
            "If those were right, correct the source",
            origin,
            tally.merged.overwritten_manual_rows,
            outcome.dataset,
        )
    if tally.merged.moved:
        log.warning(
            "%s: %d records moved to another asset, since their record_id was known. If the ids "
            "are another system's, roll back batch %d and name that system",
            origin,
            tally.merged.moved,
            outcome.batch_id,
        )
    if grown := tally.merged.grown:
        log.warning(
            "%s: %d orders, such as %s, now stand on a further transformer, closed at another "
            "time. If that was a correction, roll back batch %d, and correct the transformer first",
            origin,
            len(grown),
            grown[0],
            outcome.batch_id,
        )
