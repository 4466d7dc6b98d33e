"""The notify job: tell of failures, doubtful data and transformers in need, once each.

Each is remembered while it stays true, and is news again only after it has ceased to be.
"""

import json
import logging
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import date
from functools import partial

from pipeline.config import Language
from pipeline.errors import GridhealthError
from pipeline.jobs.results.notify import audience, destinations, events
from pipeline.jobs.results.notify.destinations import Destination, NotDeliveredError
from pipeline.jobs.results.notify.events import Event, Kind
from pipeline.project import Project
from pipeline.resources import sql
from pipeline.warehouse.connection import Transaction, Warehouse
from pipeline.warehouse.scores import results

log = logging.getLogger(__name__)


def after_run(project: Project, job: str, failure: str | None, as_of: date | None) -> None:
    """Send what is new, and what an earlier run could not deliver.

    `as_of` is the date that the run published, or None for a backfill: transformers are judged
    only when it is the newest date scored.
    """
    if not (places := destinations.configured()):
        return
    language, choices = project.config.report.language, [place.choice for place in places]
    try:
        with project.warehouse() as warehouse:
            with warehouse.transaction() as transaction:
                transaction.lock("notifications")
                _remember_what_is_true(transaction, job, failure, as_of, language)
                _warn_of_unknown_choices(transaction, choices)
            try:
                send = partial(_send_waiting, warehouse, project.root.name, language, choices)
                _to_each(places, send)
            finally:
                with warehouse.transaction() as transaction:
                    transaction.lock("notifications")
                    keys = [place.key for place in places]
                    transaction.run("report/notify/forget_notifications", destinations=keys)
    except NotDeliveredError:
        raise
    except GridhealthError as error:
        log.warning("the failure is sent but not remembered: %s", error)
        without_warehouse(job, failure or str(error), project.root.name)


def without_warehouse(job: str, failure: str, project_name: str | None = None) -> None:
    """Send a failure that cannot be remembered, and so comes again with each failed run."""
    news = events.of_run(job, failure)
    places = destinations.configured()
    choices = [place.choice for place in places]
    told = [place for place in places if audience.hears(place.choice, choices, [])]
    _to_each(told, lambda place: place.send(project_name, news))


@contextmanager
def afterwards(project: Project, job: str) -> Iterator[Callable[[date], None]]:
    """Notify when the block ends. It calls what it is given with the date that it has published.

    A destination that is down does not change how the block ends.
    """
    failure = None
    published: list[date] = []
    try:
        yield published.append
    except Exception as error:
        # Only our own messages are known to be free of secrets.
        failure = str(error) if isinstance(error, GridhealthError) else type(error).__name__
        raise
    finally:
        try:
            after_run(project, job, failure, max(published, default=None))
        except GridhealthError as error:
            log.warning("%s", error)


def _remember_what_is_true(
    transaction: Transaction, job: str, failure: str | None, as_of: date | None, language: Language
) -> None:
    failed = events.of_run(job, failure, language)
    _remember(transaction, [Kind.RUN_FAILED], failed, only_subject=job)
    troubled = events.of_sources(transaction, language)
    _remember(transaction, [Kind.SOURCE_FAILED, Kind.SOURCE_STALE], troubled)
    _remember(transaction, [Kind.DATA_ALERT], events.of_alerts(transaction, language))
    if as_of in results.scored_dates(transaction)[:1]:
        kinds = [Kind.UNIT_CRITICAL, Kind.UNIT_ATTENTION]
        _remember(transaction, kinds, events.of_transformers(transaction, language))


def _remember(
    transaction: Transaction,
    kinds: list[Kind],
    true_now: Sequence[Event],
    only_subject: str | None = None,
) -> None:
    """Whatever else is remembered of these kinds, or of these kinds and that subject, is over."""
    fields = ("kind", "subject", "detail", "severity", "message")
    columns = {field: [getattr(event, field) for event in true_now] for field in fields}
    transaction.run(
        "report/notify/remember_notifications", kinds=kinds, only_subject=only_subject, **columns
    )


def _warn_of_unknown_choices(transaction: Transaction, choices: list[audience.Choice]) -> None:
    if any(choices):
        transaction.run("report/notify/attribute_values")
        for pair in audience.unknown(choices, transaction.cursor):
            log.warning("a destination of notifications chooses %s, which no asset has", pair)


def _to_each(places: Sequence[Destination], send: Callable[[Destination], None]) -> None:
    """One that fails keeps nothing from the others."""
    failures = []
    for place in places:
        try:
            send(place)
        except NotDeliveredError as error:
            failures.append(str(error))
    if failures:
        raise NotDeliveredError("; ".join(failures))


def _send_waiting(
    warehouse: Warehouse,
    project_name: str,
    language: str,
    choices: list[audience.Choice],
    place: Destination,
) -> None:
    """Marked as sent there only if it accepts them."""
    with warehouse.transaction() as transaction:
        transaction.lock("notifications")
        rows = transaction.rows(sql("report/notify/mark_notifications_sent"), destination=place.key)
        waiting = []
        for row in rows:
            if audience.hears(place.choice, choices, list(map(json.loads, row.pop("assets")))):
                waiting.append(Event(**row, language=language))
        if waiting:
            place.send(project_name, events.for_reading(waiting))
