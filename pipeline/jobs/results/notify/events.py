"""What there is to tell, in the words that it is told in."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from enum import StrEnum
from typing import Any

from pipeline.methods.vocabulary import Verdict
from pipeline.resources import sql
from pipeline.warehouse import results
from pipeline.warehouse.connection import Transaction

_CRITICAL = [Verdict.INVESTIGATE, Verdict.TAKE_OUT, Verdict.REPLACE]
_NOTIFIED = [Verdict.RESAMPLE, Verdict.MAINTAIN, *_CRITICAL]


class Kind(StrEnum):
    """In the order of a message, which may be cut short."""

    RUN_FAILED = "run_failed"
    SOURCE_FAILED = "source_failed"
    UNIT_CRITICAL = "unit_critical"
    DATA_ALERT = "data_alert"
    SOURCE_STALE = "source_stale"
    UNIT_ATTENTION = "unit_attention"


@dataclass(frozen=True)
class Event:
    kind: str
    subject: str
    message: str
    detail: str = ""
    """Tells one subject's events apart: a transformer's findings, or a source's alerts."""
    severity: int = 0
    """What is already known is news again if this rises."""
    raised_at: datetime = field(default_factory=lambda: datetime.now(UTC))


def of_run(job: str, failure: str | None) -> list[Event]:
    return [Event(Kind.RUN_FAILED, job, f"{job} failed: {failure}")] if failure else []


def of_sources(transaction: Transaction) -> list[Event]:
    events = []
    for row in sorted(results.rows(transaction, "source_status"), key=lambda row: row["source"]):
        name, last = row["source"], row["last_new_rows_at"]
        if row["state"] == "failed":
            events.append(Event(Kind.SOURCE_FAILED, name, f"Source {name} failed: {row['error']}"))
        elif row["state"] == "stale":
            since = f"its newest rows came on {last:%Y-%m-%d}" if last else "it has brought no rows"
            events.append(Event(Kind.SOURCE_STALE, name, f"Source {name} is stale: {since}"))
    return events


def of_alerts(transaction: Transaction) -> list[Event]:
    return [
        Event(
            Kind.DATA_ALERT,
            alert["source"] or alert["dataset"],
            f"Alert {alert['alert_id']}, on {alert['asset_id'] or alert['source']} "
            f"({alert['dataset']}): {alert['reason']}",
            detail=str(alert["alert_id"]),
            severity=int(alert["is_held"]),
        )
        for alert in sorted(results.rows(transaction, "data_alert"), key=lambda a: a["alert_id"])
    ]


def of_transformers(transaction: Transaction) -> list[Event]:
    """One for each finding, so that new advice is news in a transformer that is already known."""
    return [
        Event(
            Kind.UNIT_CRITICAL if row["transformer_verdict"] in _CRITICAL else Kind.UNIT_ATTENTION,
            row["transformer_id"],
            _describe_finding(row),
            detail=f"{row['mode']} {row['rule']}",
            severity=Verdict(row["verdict"]).gravity,
        )
        for row in transaction.rows(sql("queries/findings_to_notify"), verdicts=_NOTIFIED)
    ]


def for_reading(events: Sequence[Event]) -> list[Event]:
    """The gravest first, and a subject's events of one kind as one."""
    merged: dict[tuple[str, str], Event] = {}
    for event in sorted(events, key=lambda e: (list(Kind).index(Kind(e.kind)), -e.severity)):
        if first := merged.get((event.kind, event.subject)):
            event = replace(first, message=f"{first.message}\n{event.message}")
        merged[event.kind, event.subject] = event
    return list(merged.values())


def _describe_finding(row: dict[str, Any]) -> str:
    name, provenance = row["transformer_id"], row["provenance"]
    label = name if provenance == "own" else f"{name} ({provenance})"
    due = f", due {row['due_on']}" if row["due_on"] else ""
    return (
        f"{label}: {row['verdict']} ({row['mode'].replace('_', ' ')}), as of {row['as_of']}. "
        f"Remedy: {row['remedy']}{due}. {row['reason']}"
    )
