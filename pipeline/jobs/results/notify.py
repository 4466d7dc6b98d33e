"""The notify job: tell a webhook of failures, stale sources and critical units, once each.

Each is remembered while it stays true, and is news again only after it has ceased to be.
"""

import html
import http.client
import json
import logging
import os
import urllib.request
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from datetime import UTC, date, datetime
from typing import Any
from urllib.error import HTTPError, URLError
from urllib.parse import urlsplit

from pipeline.errors import GridhealthError
from pipeline.project import Project
from pipeline.resources import sql
from pipeline.warehouse import results
from pipeline.warehouse.connection import Transaction, Warehouse

log = logging.getLogger(__name__)

WEBHOOK_VARIABLE = "GRIDHEALTH_WEBHOOK_URL"

_CRITICAL = ["high", "very high"]
_MOST_LINES = 30
_TIMEOUT_SECONDS = 20


class WebhookError(GridhealthError):
    """The message was not delivered. Its text never holds the URL, which is a secret."""


@dataclass(frozen=True)
class Event:
    kind: str
    subject: str
    message: str
    severity: int = 0
    """What is already known is news again if this rises."""


def after_run(project: Project, job: str, failure: str | None, as_of: date | None) -> None:
    """Send what is new, and what an earlier run could not deliver.

    `as_of` is the date that the run published, or None for a backfill: units are judged only when
    it is the newest date scored.
    """
    if not os.environ.get(WEBHOOK_VARIABLE):
        return
    try:
        with project.warehouse() as warehouse:
            with warehouse.transaction() as transaction:
                transaction.lock("notifications")
                _remember_run(transaction, job, failure)
                _remember_sources(transaction)
                _remember_units(transaction, as_of)
            _send_waiting(warehouse, project.root.name)
    except WebhookError:
        raise
    except GridhealthError as error:
        log.warning("the failure is sent but not remembered: %s", error)
        without_warehouse(job, failure or str(error), project.root.name)


def without_warehouse(job: str, failure: str, project_name: str | None = None) -> None:
    """Send a failure that cannot be remembered, and so comes again with each failed run."""
    if os.environ.get(WEBHOOK_VARIABLE):
        event = _run_failed(job, failure)
        _post(project_name, [{**asdict(event), "raised_at": datetime.now(UTC)}])


@contextmanager
def afterwards(project: Project, job: str, as_of: date) -> Iterator[None]:
    """Notify when the block ends. A webhook that is down does not change how it ends."""
    failure = None
    try:
        yield
    except Exception as error:
        # Only our own messages are known to be free of secrets.
        failure = str(error) if isinstance(error, GridhealthError) else type(error).__name__
        raise
    finally:
        try:
            after_run(project, job, failure, None if failure else as_of)
        except GridhealthError as error:
            log.warning("%s", error)


def _run_failed(job: str, failure: str) -> Event:
    return Event("run_failed", job, f"{job} failed: {failure}")


def _remember_run(transaction: Transaction, job: str, failure: str | None) -> None:
    _remember(transaction, "run_failed", [_run_failed(job, failure)] if failure else [], job)


def _remember_sources(transaction: Transaction) -> None:
    failed, stale = [], []
    for row in sorted(results.rows(transaction, "source_status"), key=lambda row: row["source"]):
        name, last = row["source"], row["last_new_rows_at"]
        if row["state"] == "failed":
            failed.append(Event("source_failed", name, f"Source {name} failed: {row['error']}"))
        elif row["state"] == "stale":
            since = f"nothing new since {last:%Y-%m-%d}" if last else "it has brought no rows"
            stale.append(Event("source_stale", name, f"Source {name} is stale: {since}"))
    _remember(transaction, "source_failed", failed)
    _remember(transaction, "source_stale", stale)


def _remember_units(transaction: Transaction, as_of: date | None) -> None:
    if as_of not in results.scored_dates(transaction)[:1]:
        return
    events = []
    for unit in transaction.rows(sql("queries/critical_transformers"), critical=_CRITICAL):
        name, criticality = unit["transformer_id"], unit["criticality"]
        label = name if unit["provenance"] == "own" else f"{name} ({unit['provenance']})"
        message = (
            f"{label} has {criticality} criticality as of {as_of}: "
            f"{unit['action']}. {unit['reason']}"
        )
        events.append(Event("unit_critical", name, message, _CRITICAL.index(criticality)))
    _remember(transaction, "unit_critical", events)


def _remember(
    transaction: Transaction, kind: str, events: Sequence[Event], subject: str | None = None
) -> None:
    """`events` are all that is true now of this kind, or of this kind and subject."""
    transaction.run(
        "warehouse/remember_notifications",
        kind=kind,
        subject=subject,
        subjects=[event.subject for event in events],
        severities=[event.severity for event in events],
        messages=[event.message for event in events],
    )


def _send_waiting(warehouse: Warehouse, project_name: str) -> None:
    """Marked as sent only if the webhook accepts them."""
    with warehouse.transaction() as transaction:
        transaction.lock("notifications")
        if waiting := transaction.rows(sql("warehouse/mark_notifications_sent")):
            _post(project_name, waiting)
        transaction.run("warehouse/forget_notifications")


def _post(project_name: str | None, rows: Sequence[dict[str, Any]]) -> None:
    lines = [" ".join(row["message"].split()) for row in rows[:_MOST_LINES]]
    if len(rows) > _MOST_LINES:
        lines.append(f"and {len(rows) - _MOST_LINES} more")
    title = f"gridhealth: {project_name}" if project_name else "gridhealth"
    events = [
        {key: row[key] for key in ("kind", "subject", "message")}
        | {"raised_at": row["raised_at"].isoformat()}
        for row in rows
    ]
    # Chat tools read <...> in `text` as a link or a mention.
    text = html.escape("\n".join([title, *lines]), quote=False)
    _deliver(json.dumps({"text": text, "project": project_name, "events": events}).encode())


class _NoRedirects(urllib.request.HTTPRedirectHandler):
    """Following one would drop the body, and a login page would count as delivery."""

    def redirect_request(self, *_: Any) -> None:
        return None


def _deliver(body: bytes) -> None:
    url = os.environ[WEBHOOK_VARIABLE].strip()
    try:
        address = urlsplit(url)
        if address.scheme not in ("http", "https") or address.username:
            raise ValueError
        request = urllib.request.Request(url, body, {"Content-Type": "application/json"})
        urllib.request.build_opener(_NoRedirects).open(request, timeout=_TIMEOUT_SECONDS).close()
    except HTTPError as error:
        cause = f"it answered {error.code}"
    except (ValueError, http.client.InvalidURL):
        cause = "its address is not of the form https://HOST/PATH"
    except (OSError, http.client.HTTPException) as error:
        inner = error.reason if isinstance(error, URLError) else error
        cause = getattr(inner, "strerror", None) or type(inner).__name__
    else:
        return
    raise WebhookError(f"the webhook was not notified ({cause}): check {WEBHOOK_VARIABLE}")
