"""A case as the rows of `mart.cases` and `mart.finding`, with what people decided in its reason."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date
from typing import Any

from pipeline.methods.verdict.case_ids import CaseId
from pipeline.methods.verdict.cases import Case, Decided
from pipeline.methods.verdict.energising import FirstSample
from pipeline.methods.verdict.evidence import State
from pipeline.methods.verdict.findings import Finding
from pipeline.methods.verdict.fleet import Fleet
from pipeline.methods.verdict.service import IN_SERVICE
from pipeline.words import Message, mart_columns, say, sentences
from pipeline.words.codes import CaseStatus, Decision, Mode, Remedy, Verdict

_NO_WORK = (Remedy.MONITOR, Remedy.TEST_AGAIN, Remedy.LOCATE)
_REMEDIES = {
    **dict.fromkeys((Verdict.ROUTINE, Verdict.WATCH), Remedy.MONITOR),
    Verdict.RESAMPLE: Remedy.TEST_AGAIN,
    Verdict.REPLACE: Remedy.REPLACE,
    Verdict.INVESTIGATE: Remedy.LOCATE,
}


def open_case_row(
    case: Case,
    transformer_id: str,
    fleet: Fleet,
    reason: Callable[[Sequence[Finding]], Message],
    rates: Mapping[str, float],
    first_sample: FirstSample | None,
) -> dict[str, Any]:
    """Return the columns of both tables, and `why` and `decided`, which are messages."""
    first, verdict, remedy, due_on = case.findings[0], case.verdict, _remedy(case), case.due_on
    is_tested = case.mode == Mode.MAIN_TANK_FAULT and verdict.urgency <= Verdict.RESAMPLE.urgency
    if first_sample and is_tested and case.status in (CaseStatus.OPEN, CaseStatus.ACCEPTED):
        due_on, sample = min(due_on, first_sample.due_on), first_sample.says()
    else:
        sample = None
    decided = _decision_text(case)
    told = say("case.gone", day=case.gone_on) if case.gone_on else reason(case.findings)
    is_overridden = case.status == CaseStatus.OVERRIDDEN
    why = sentences(decided, told) if is_overridden else sentences(told, sample, decided)
    # An override changes the advice, and not the chance of a failure. The highest counts, so that
    # a graver finding never lowers the risk.
    standing = [] if case.gone_on else case.findings
    settings = [one.rule.rate for one in standing if one.rule.rate]
    setting = max(settings, key=rates.__getitem__, default=None)
    is_deferred = case.decision and case.status == CaseStatus.DEFERRED
    return _shared(case, transformer_id, verdict, remedy, why) | {
        "why": why,
        "decided": decided if is_overridden else None,
        "rules_verdict": case.rules_verdict.value,
        "due_on": due_on,
        "is_overdue": due_on < fleet.as_of,
        "deferred_until": case.decision.last_day if case.decision and is_deferred else None,
        "rule": first.name,
        "technique": first.fault.lead.technique.value,
        "is_confirmed": first.fault.state == State.CONFIRMED,
        "is_kept_out": (first.is_kept_out and not is_overridden)
        or (verdict == Verdict.TAKE_OUT and first.state != IN_SERVICE),
        "needs_outage": remedy in fleet.rules.limits.outage_remedies or verdict == Verdict.TAKE_OUT,
        "heat_worsens": any(one.rule.heat for one in standing),
        "observed_at": first.observed.at,
        "rate_setting": setting,
        "added_failure_rate": rates[setting] if setting else 0.0,
    }


def closed_case_row(case: Case, transformer_id: str, fleet: Fleet) -> dict[str, Any]:
    """Return a row of `mart.cases`, which tells of the case at its most urgent."""
    worst = max((found[0] for _, found in reversed(case.steps)), key=lambda one: one.urgency)
    verdict, is_decided = worst.rule.verdict, bool(_in_force(case))
    ending = _decision_text(case) if is_decided else say("case.gone", day=case.gone_on or date.min)
    why = sentences(worst.fault.lead.says(), ending)
    # The verdict tells of a closure for as long as it sets anything aside, and a month at least.
    days_gone = (fleet.as_of - (case.gone_on or fleet.as_of)).days
    is_told = is_decided and days_gone <= fleet.rules.limits.reopen_days
    return _shared(case, transformer_id, verdict, worst.rule.remedy, why) | {
        "decided": say("case.of_mode", mode=case.mode, said=why) if is_told else None,
        "rules_verdict": verdict.value,
        "is_overdue": False,
        "closed_on": case.closed_on,
    }


def decision_row(decision: Decided, case: Case | None, transformer_id: str) -> dict[str, Any]:
    """Return a row of `mart.case_decision`."""
    return {
        "transformer_id": transformer_id,
        "case_id": case and str(CaseId(transformer_id, case.mode, case.opened_on)),
        "given_mode": decision.mode or None,
        "given_case_id": decision.case_id or None,
        "decided_at": decision.at,
        "decision": decision.decision,
        "decided_by": decision.decided_by,
        "is_in_force": bool(case and _in_force(case) is decision),
    }


def _in_force(case: Case) -> Decided | None:
    """A deferral has nothing left to defer once its case is proved closed."""
    decision = case.decision
    return (
        decision
        if decision and (decision.decision == Decision.CLOSE or not case.closed_on)
        else None
    )


def _shared(
    case: Case, transformer_id: str, verdict: Verdict, remedy: Remedy, why: Message
) -> dict[str, Any]:
    decision = _in_force(case)
    return {
        "case_id": str(CaseId(transformer_id, case.mode, case.opened_on)),
        "transformer_id": transformer_id,
        **mart_columns(mode=case.mode, status=case.status, verdict=verdict),
        **mart_columns(remedy=remedy, reason=why),
        "urgency": verdict.urgency,
        "opened_on": case.opened_on,
        "raised_on": case.raised_on,
        "evidence_at": case.evidence_at,
        "decided_by": decision and decision.decided_by,
        "decided_on": decision and decision.day,
        "decision_reason": decision and decision.reason,
        "until": decision and decision.last_day,
    }


def _remedy(case: Case) -> Remedy:
    """Return the rules' remedy, or the one that goes with an override's verdict."""
    own = case.findings[0].rule.remedy
    if case.verdict == case.rules_verdict:
        return own
    if case.verdict in _REMEDIES:
        return _REMEDIES[case.verdict]
    if own not in _NO_WORK:
        return own
    return Remedy.REPAIR if case.verdict == Verdict.MAINTAIN else Remedy.LOCATE


def _decision_text(case: Case) -> Message | None:
    if one := case.decision:
        return say(
            f"case.{one.decision}",
            by=one.decided_by,
            day=one.day,
            why=one.reason,
            until=one.last_day or "",
            verdict=case.verdict,
            rules=case.rules_verdict,
        )
    if not case.ended or case.ended[1] == "worked":
        return None
    one, how, day = case.ended
    what = say(f"decision.{Decision(one.decision)}")
    return say(f"case.{how}", what=what, by=one.decided_by, day=day, until=one.last_day or "")
