"""Loading files."""

import logging
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from pipeline import progress, resources
from pipeline.datasets import DATASETS
from pipeline.errors import GridhealthError
from pipeline.jobs.ingest.batch.intake import Intake
from pipeline.jobs.ingest.batch.loading import Outcome, as_parts, conclude, recording_failure
from pipeline.jobs.ingest.deliveries import fingerprints
from pipeline.jobs.ingest.deliveries.discover import Delivery, lists_all, with_sheet
from pipeline.project import Project
from pipeline.sources.chunk import Chunk
from pipeline.sources.files import read_file
from pipeline.warehouse.connection import Transaction, Warehouse
from pipeline.warehouse.loads import batches, changes, identity, merge
from pipeline.warehouse.loads.batches import Batch
from pipeline.warehouse.loads.merge import Append, KeyClashError

log = logging.getLogger(__name__)


class _ChangedWhileReadError(GridhealthError):
    pass


_PASSING_FAULTS = (_ChangedWhileReadError, OSError, ImportError, MemoryError)


def identify(project: Project, warehouse: Warehouse, delivery: Delivery, batch: Batch) -> Batch:
    """The batch with its content's hash and fingerprint."""
    hashes = fingerprints.content_hashes(project, warehouse, list(delivery.files))
    content = " ".join(hashes[path] for path in delivery.files)
    return replace(
        batch,
        content_sha256=content,
        content_bytes=sum(path.stat().st_size for path in delivery.files),
        fingerprint=fingerprints.fingerprint(project, delivery.source, content, delivery.files),
    )


def earlier_load(transaction: Transaction, batch: Batch) -> Batch | None:
    """The batch that makes this one a repeat, if any."""
    if batch.forced or batch.replaces_all:
        return None
    # The nightly run leaves alone what was rolled back; loading it by hand means to.
    statuses = ["loaded"] if batch.priority is None else ["loaded", "rolled_back"]
    same = batches.find(transaction, fingerprint=batch.fingerprint, status=statuses)
    if not same:
        return None
    last = _last_of_origin(transaction, batch)
    if last and last.batch_id < same[-1].batch_id:
        last = None
    if last and last.fingerprint != batch.fingerprint and _is_in_doubt(transaction, last):
        return None  # The file has been put back as it was, which is the cure.
    if batch.removes_unlisted:
        # A snapshot is what its source says now, even if it has said so before.
        if last and last.fingerprint != batch.fingerprint:
            return None
        if batch.priority is not None and same[-1].origin != batch.origin:
            return None
        if same[-1] == last and identity.has_vanished_unused(transaction, last):
            return None
    elif last and same[-1].origin == batch.origin and last.content_sha256 != batch.content_sha256:
        log.warning(
            "%s is again as it was in batch %d. An old file undoes nothing, so batch %d stands. "
            "`gridhealth load --force` applies it",
            batch.origin,
            same[-1].batch_id,
            last.batch_id,
        )
    return same[-1]


def _is_in_doubt(transaction: Transaction, batch: Batch) -> bool:
    return bool(transaction.value(resources.sql("alerts/of_batch"), batch_id=batch.batch_id))


def not_yet_loaded(
    project: Project, warehouse: Warehouse, offered: list[Delivery]
) -> list[Delivery]:
    """Leave out, in one look, the files that `load` would pass over in silence."""
    single = [d for d in offered if d.files and not lists_all(d.source)]
    try:
        hashes = fingerprints.content_hashes(project, warehouse, [d.files[0] for d in single])
    except OSError:
        return offered  # Loading them says which cannot be read.
    marks = [
        fingerprints.fingerprint(project, d.source, hashes[d.files[0]], d.files) for d in single
    ]
    with warehouse.transaction(read_only=True) as transaction:
        settled = set(transaction.column(resources.sql("load/batches/settled_files"), marks=marks))
    done = {d.origin for d, mark in zip(single, marks, strict=True) if mark in settled}
    return [delivery for delivery in offered if delivery.origin not in done]


def load(project: Project, warehouse: Warehouse, delivery: Delivery, batch: Batch) -> Outcome:
    """A source's file that failed for what it holds is read again only when something changes."""
    failed_attempt = None

    def run() -> Outcome:
        nonlocal failed_attempt
        stamps = {path: fingerprints.stamp(path) for path in delivery.files}
        known = identify(project, warehouse, delivery, batch)
        attempt = fingerprints.of_attempt(project, known)
        if error := _earlier_failure(warehouse, known, attempt):
            raise GridhealthError(error)
        try:
            if Append.suits(known):
                with suppress(KeyClashError):
                    return _load(project, warehouse, delivery, known, stamps, append=True)
            return _load(project, warehouse, delivery, known, stamps, append=False)
        except GridhealthError as failure:
            causes = (failure, failure.__context__)
            if not any(isinstance(cause, _PASSING_FAULTS) for cause in causes):
                failed_attempt = attempt
            raise

    outcome = recording_failure(warehouse, batch, run)
    if failed_attempt and outcome.batch_id:
        with warehouse.transaction() as transaction:
            batches.update(transaction, outcome.batch_id, fingerprint=failed_attempt)
    return outcome


def _earlier_failure(warehouse: Warehouse, batch: Batch, attempt: str) -> str | None:
    # A load by hand means to try again, and a network may fail for what is loaded or installed.
    if batch.priority is None or batch.declaration.is_snapshot:
        return None
    with warehouse.transaction(read_only=True) as transaction:
        error: str | None = transaction.value(
            resources.sql("load/batches/failed_attempt"), origin=batch.origin, attempt=attempt
        )
    return error


def _load(
    project: Project,
    warehouse: Warehouse,
    delivery: Delivery,
    batch: Batch,
    stamps: dict[Path, str],
    *,
    append: bool,
) -> Outcome:
    with changes.changing(warehouse, batch.dataset) as transaction:
        if earlier := earlier_load(transaction, batch):
            return Outcome(batch.dataset, batch.origin, earlier.batch_id, is_repeat=True)
        _retract_cut_row(transaction, batch, delivery.files)
        batch = batches.begin(transaction, batch)
        with progress.step(f"Loading {batch.origin}") as advance:
            parts = as_parts(_chunks(project, delivery), advance)
            tally = Intake(transaction, batch, project.config, append=append).merge_new_rows(parts)
        for path, stamp in stamps.items():
            if fingerprints.stamp(path) != stamp:
                raise _ChangedWhileReadError(
                    f"{project.name_of(path)} changed while it was read, so none of it was "
                    "loaded. Run again when it is complete"
                )
        conclude(transaction, batch, tally, project.config)
        if batch.declaration.is_snapshot:
            _warn_of_other_origins(transaction, batch)
        elif tally.merged.added:
            _warn_of_other_readings(transaction, batch)
    return Outcome(batch.dataset, batch.origin, batch.batch_id, tally)


def _chunks(project: Project, delivery: Delivery) -> Iterator[tuple[str, Chunk]]:
    source = delivery.source
    dataset = DATASETS[source.dataset]
    for path in delivery.files:
        for chunk in read_file(path, dataset, source.read_options(), project.config.timezone):
            yield with_sheet(project.name_of(path), source), chunk


def _last_of_origin(transaction: Transaction, batch: Batch) -> Batch | None:
    found = batches.find(transaction, dataset=batch.dataset, origin=batch.origin, status="loaded")
    return found[-1] if found else None


def _retract_cut_row(transaction: Transaction, batch: Batch, files: tuple[Path, ...]) -> None:
    """If the file was last read while its last line was half written, take that line back.

    Its id or date may have been cut short, and then the whole line would not correct it.
    """
    last = _last_of_origin(transaction, batch)
    size = (last and last.content_bytes) or 0
    if not last or batch.removes_unlisted or not 2 <= size < (batch.content_bytes or 0):
        return
    with files[0].open("rb") as file:
        file.seek(size - 2)
        before, after = file.read(2).strip(b"\0"), file.read(2).strip(b"\0")  # UTF-16 has NULs.
    between_lines = before.endswith((b"\r", b"\n")) or after.startswith((b"\r", b"\n"))
    if not between_lines and fingerprints.sha256(files[0], size) == last.content_sha256:
        merge.retract_last_row(transaction, last)


def _warn_of_other_origins(transaction: Transaction, batch: Batch) -> None:
    others = merge.count(transaction, "rows_of_other_origins", batch)
    if others and batch.priority is None and not batch.replaces_all:
        log.warning(
            "%s: %s keeps its rows from other files. If this file is the whole network, "
            "load it with --replace",
            batch.origin,
            batch.dataset,
        )


def _warn_of_other_readings(transaction: Transaction, batch: Batch) -> None:
    """Another date order or time zone gives the same lines new keys."""
    same: dict[str, Any] = {"dataset": batch.dataset, "origin": batch.origin, "status": "loaded"}
    for earlier in batches.find(transaction, content_sha256=batch.content_sha256, **same)[:-1]:
        if twice := merge.count(transaction, "lines_in_both", batch, other=earlier.batch_id):
            log.warning(
                "%s: %d rows now stand twice, since batch %d read them with other options. If "
                "that reading was wrong: `gridhealth batches rollback %d`",
                batch.origin,
                twice,
                earlier.batch_id,
                earlier.batch_id,
            )
