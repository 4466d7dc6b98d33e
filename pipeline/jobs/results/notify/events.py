"""What there is to tell, in the words that it is told in."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from enum import StrEnum
from typing import Any

from pipeline.config import Language
from pipeline.resources import sql
from pipeline.warehouse.connection import Transaction
from pipeline.warehouse.scores import results
from pipeline.words import Value, reason_of, say, verbatim, word
from pipeline.words.codes import Verdict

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
    """Tells one subject's events apart: a transformer's cases, or a source's alerts."""
    severity: int = 0
    """What is already known is news again if this rises."""
    language: Language = "en"
    raised_at: datetime = field(default_factory=lambda: datetime.now(UTC))


def of_run(job: str, failure: str | None, language: Language = "en") -> list[Event]:
    if not failure:
        return []
    return [Event(Kind.RUN_FAILED, job, _told(language, "run_failed", job=job, cause=failure))]


def of_sources(transaction: Transaction, language: Language) -> list[Event]:
    events = []
    for row in sorted(results.rows(transaction, "source_status"), key=lambda row: row["source"]):
        name, last = row["source"], row["last_new_rows_at"]
        if row["state"] == "failed":
            message = _told(language, "source_failed", name=name, cause=row["error"])
            events.append(Event(Kind.SOURCE_FAILED, name, message))
        elif row["state"] == "stale":
            since = {"day": last.date()} if last else {}
            message = _told(language, "stale" if last else "empty", name=name, **since)
            events.append(Event(Kind.SOURCE_STALE, name, message))
    return events


def of_alerts(transaction: Transaction, language: Language) -> list[Event]:
    events = []
    for row in sorted(results.rows(transaction, "data_alert"), key=lambda row: row["alert_id"]):
        about = {"subject": row["asset_id"] or row["source"], "reason": reason_of(row)}
        message, source = _told(language, "alert", **row | about), row["source"] or row["dataset"]
        number, severity = str(row["alert_id"]), int(row["is_held"])
        events.append(Event(Kind.DATA_ALERT, source, message, number, severity))
    return events


def of_transformers(transaction: Transaction, language: Language) -> list[Event]:
    """Tell of each open case, of its being raised anew, and of its being overdue."""
    events = []
    for row in transaction.rows(sql("report/notify/findings_to_notify"), verdicts=_NOTIFIED):
        is_critical, mode = row["transformer_verdict"] in _CRITICAL, row["mode"]
        kind = Kind.UNIT_CRITICAL if is_critical else Kind.UNIT_ATTENTION
        said = _describe_case(row, language)
        events.append(Event(kind, row["transformer_id"], said, mode, row["urgency"]))
        if row["raised_on"] > row["opened_on"]:
            events.append(
                replace(events[-1], detail=f"{mode} raised {row['raised_on']}", severity=0)
            )
        if row["is_overdue"]:
            events.append(replace(events[-1], detail=f"{mode} overdue", severity=0))
    return events


def for_reading(events: Sequence[Event]) -> list[Event]:
    """The gravest first, and a subject's events of one kind as one."""
    merged: dict[tuple[str, str], Event] = {}
    for event in sorted(events, key=lambda e: (list(Kind).index(Kind(e.kind)), -e.severity)):
        if first := merged.get((event.kind, event.subject)):
            is_said = event.message in first.message
            event = (
                first if is_said else replace(first, message=f"{first.message}\n{event.message}")
            )
        merged[event.kind, event.subject] = event
    return list(merged.values())


def _describe_case(row: dict[str, Any], language: Language) -> str:
    name, provenance = row["transformer_id"], row["provenance"]
    sample = say("notice.sample", name=name, provenance=say(f"labels.provenance.{provenance}"))
    said = {column: word(row[column]) for column in ("verdict", "mode", "remedy")}
    said |= {"name": verbatim(name) if provenance == "own" else sample, "reason": reason_of(row)}
    return _told(language, "overdue" if row["is_overdue"] else "finding", **row | said)


def _told(language: Language, template: str, /, **values: Value) -> str:
    return say(f"notice.{template}", **values).text(language)
