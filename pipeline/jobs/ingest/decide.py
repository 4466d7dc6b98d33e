"""The decide job: check a decision against its case, and load it like any other record."""

import csv
import fcntl
from dataclasses import dataclass
from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

from pipeline.config import Source
from pipeline.errors import GridhealthError
from pipeline.jobs.ingest import load
from pipeline.jobs.results.explain import find_asset
from pipeline.methods.verdict.case_ids import parse_case_id
from pipeline.project import Project
from pipeline.sources.cells.words import clean_text
from pipeline.warehouse.scores import results
from pipeline.warehouse.scores.results import Row
from pipeline.words.codes import CaseStatus, Decision, Verdict


@dataclass(frozen=True)
class Asked:
    id: str
    """Of a case, or of a transformer."""
    decision: str
    by: str
    reason: str
    until: date | None = None
    verdict: str | None = None
    mode: str | None = None
    on: date | None = None


def decide(project: Project, asked: Asked) -> str:
    """Record a decision, and return its case's id. The next score takes it in."""
    day = asked.on or project.today()
    _check(asked, day, project.today())
    with project.warehouse():
        case = _case(project, asked)
        if day < case["opened_on"]:
            raise GridhealthError(f"{case['case_id']} was not yet open on {day}")
        row = {
            **{name: case[name] for name in ("transformer_id", "mode", "case_id")},
            "decided_at": (asked.on or datetime.now(UTC)).isoformat(),
            "decision": asked.decision,
            "decided_by": asked.by,
            "reason": asked.reason,
            "until": asked.until,
            "verdict": asked.verdict,
        }
        # What arrives after the last score was not seen, whatever its date.
        seen_on = case["evidence_at"].astimezone(ZoneInfo(project.config.timezone)).date()
        if seen_on <= day:
            row["evidence_at"] = case["evidence_at"].isoformat()
            row["rules_verdict"] = case["rules_verdict"]
        _load(project, row)
    return case["case_id"]


def _check(asked: Asked, day: date, today: date) -> None:
    verdicts = [one.value for one in Verdict if one != Verdict.NO_DATA]
    has_end = asked.decision in (Decision.DEFER, Decision.OVERRIDE)
    is_override = asked.decision == Decision.OVERRIDE
    mistakes = {
        f'"{asked.decision}" is no decision; use {", ".join(Decision)}': (
            asked.decision not in list(Decision)
        ),
        "a decision needs a name (--by)": not clean_text(asked.by.strip()),
        "a decision needs a reason (--reason)": not clean_text(asked.reason.strip()),
        f"{day} is in the future (--on)": day > today,
        "a deferral or an override needs its last day (--until)": has_end and not asked.until,
        "only a deferral or an override has an end (--until)": asked.until and not has_end,
        f"its end, {asked.until}, must be after its start, {day} (--until)": (
            asked.until and asked.until <= day
        ),
        f"an override needs one of the verdicts {', '.join(verdicts)} (--verdict)": (
            is_override and asked.verdict not in verdicts
        ),
        "only an override has a verdict (--verdict)": asked.verdict and not is_override,
    }
    if mistake := next((text for text, is_made in mistakes.items() if is_made), None):
        raise GridhealthError(f"{mistake}. Nothing was recorded")


def _case(project: Project, asked: Asked) -> Row:
    """Find the case of that id, or the transformer's only one that calls for something."""
    named = parse_case_id(asked.id)
    with project.warehouse() as warehouse, warehouse.transaction(read_only=True) as transaction:
        as_of = results.require_cases(transaction)
        wanted = named.transformer_id if named else asked.id
        asset_id = find_asset(transaction, wanted, as_of, warehouse.timezone)["asset_id"]
        cases = results.rows(transaction, "cases", transformer_id=asset_id)
        found = [case for case in cases if case["status"] != CaseStatus.CLOSED]
    choices = ", ".join(sorted(case["case_id"] for case in found)) or "none"
    if named:
        found = [case for case in cases if case["case_id"] == str(named)]
        if found and found[0]["closed_on"]:
            undo = ". To take that back, roll back its batch" if found[0]["decided_by"] else ""
            raise GridhealthError(f"{named} was closed on {found[0]['closed_on']}{undo}")
    found = [case for case in found if asked.mode in (None, case["mode"])]
    if len(found) > 1:
        found = [case for case in found if case["rules_verdict"] != Verdict.WATCH] or found
    if len(found) != 1:
        mode = f" of mode {asked.mode}" if asked.mode else ""
        what = "names several cases, so give one's id" if found else f"names no open case{mode}"
        raise GridhealthError(f'"{asked.id}" {what}. Open on {as_of} for {asset_id}: {choices}')
    return found[0]


def _load(project: Project, row: dict[str, object]) -> None:
    project.private_folder.mkdir(mode=0o700, exist_ok=True)
    path = project.private_folder / "decide.csv"
    source = Source(dataset="decisions", files="", encoding="utf-8")
    with path.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        try:
            with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
                csv.writer(file).writerows([row.keys(), row.values()])
            # Forced, so that to take a decision back and make it again is no repeat.
            outcomes = load.load_by_hand(project, source, [path], force=True)
        finally:
            path.unlink(missing_ok=True)
    load.raise_failures(outcomes)
    if outcomes[0].tally.rejected:
        raise GridhealthError("the decision was not recorded: `gridhealth quarantine` says why")
