"""Cases: each failure mode's findings followed through time, with what people decided.

A case is worked out from the records like any score, so a backfill gives the same one.
docs/cases.md has the rules in words.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import NamedTuple

import pandas as pd

from pipeline.local_time import local_days, midnights
from pipeline.methods.verdict.case_ids import parse_case_id
from pipeline.methods.verdict.findings import Finding, Step, most_pressing
from pipeline.methods.verdict.fleet import Fleet, typed_rows
from pipeline.methods.verdict.service import IN_SERVICE
from pipeline.methods.verdict.settings import Rules
from pipeline.methods.verdict.visits import Level, Result
from pipeline.words.codes import CaseStatus, Decision, Mode, Verdict

_DAY = timedelta(days=1)
_STATUSES = {
    Decision.ACCEPT: CaseStatus.ACCEPTED,
    Decision.DEFER: CaseStatus.DEFERRED,
    Decision.OVERRIDE: CaseStatus.OVERRIDDEN,
    Decision.CLOSE: CaseStatus.CLOSED,
}


class Decided(NamedTuple):
    """A row of `decisions`. Text that was not given is empty."""

    transformer: int
    at: pd.Timestamp
    day: date
    decision: str
    decided_by: str
    reason: str
    last_day: date | None
    verdict: str
    mode: str
    case_id: str
    rules_verdict: str
    seen_at: pd.Timestamp
    """The decider knew of no evidence after this."""


def decisions_of(fleet: Fleet) -> dict[int, list[Decided]]:
    """Return each transformer's decisions, oldest first."""
    rows, zone = fleet.rows("decisions"), fleet.records.timezone
    # With no time of day, a decision follows all of that day's evidence.
    is_date = rows["at"] == midnights(rows["day"], zone)
    end_of_day = midnights(rows["day"] + _DAY, zone) - pd.Timedelta(microseconds=1)
    has_end = rows["decision"].isin([Decision.DEFER, Decision.OVERRIDE])
    rows = rows.assign(
        last_day=local_days(rows["until"].where(has_end), zone),
        seen_at=rows["evidence_at"].fillna(rows["at"].mask(is_date, end_of_day)),
    ).fillna(dict.fromkeys(("verdict", "mode", "case_id", "rules_verdict"), ""))
    decisions = defaultdict(list)
    for one in typed_rows(rows, Decided):
        decisions[one.transformer].append(one)
    return decisions


@dataclass
class _Seen:
    """The evidence that a decision was made on. It falls with the evidence, and never rises."""

    urgency: int
    leads: dict[tuple[str, str, str], Result]

    @classmethod
    def of(cls, findings: Sequence[Finding]) -> "_Seen":
        leads = sorted(
            (one.fault.lead for one in findings), key=lambda one: (one.level, one.weight)
        )
        return cls(findings[0].urgency, {(r.subject, r.part, r.quantity): r for r in leads})

    def is_exceeded_by(self, findings: Sequence[Finding], rules: Rules) -> bool:
        now = _Seen.of(findings)
        least = min(Level.SERIOUS, max(lead.level for lead in self.leads.values()))
        for key, lead in now.leads.items():
            old = self.leads.get(key)
            if lead.level >= least and (not old or _is_worse(lead, old, rules)):
                return True
            if old and lead.level >= old.level:
                now.leads[key] = old
        if now.urgency > self.urgency:
            return True
        self.urgency, self.leads = now.urgency, now.leads
        return False


def _is_worse(lead: Result, old: Result, rules: Rules) -> bool:
    if rules.subjects[lead.subject].is_event:
        return lead.record.at > old.record.at
    has_grown = lead.weight - old.weight > rules.limits.worse_share * abs(old.weight)
    return lead.level > old.level or (lead.level == old.level and has_grown)


@dataclass
class Case:
    mode: Mode
    opened_on: date
    raised_on: date
    """The last day on which it called for attention anew."""
    steps: list[Step] = field(default_factory=list)
    """Its findings on each day that moved them."""
    gone_on: date | None = None
    """The day from which no finding has stood."""
    decision: Decided | None = None
    """The one in force."""
    ended: tuple[Decided, str, date] | None = None
    """The last decision, once it is over: with `lapsed`, `worse` or `worked`, and the day."""
    _fresh_due_on: date = date.min
    """The deadline with which it last opened, whatever a closed case had owed before."""
    _seen: _Seen | None = field(default=None, repr=False)

    @property
    def findings(self) -> list[Finding]:
        return self.steps[-1][1]

    @property
    def status(self) -> CaseStatus:
        if self.closed_on:
            return CaseStatus.CLOSED
        return _STATUSES[Decision(self.decision.decision)] if self.decision else CaseStatus.OPEN

    @property
    def closed_on(self) -> date | None:
        if self.decision and self.decision.decision == Decision.CLOSE:
            return self.decision.day
        if not self.gone_on or self._is_made_graver:
            return None
        return max(self.gone_on, self.ended[2]) if self.ended else self.gone_on

    @property
    def rules_verdict(self) -> Verdict:
        return Verdict.ROUTINE if self.gone_on else self.findings[0].rule.verdict

    @property
    def verdict(self) -> Verdict:
        if self.decision and self.decision.decision == Decision.OVERRIDE:
            return Verdict(self.decision.verdict)
        return self.rules_verdict

    @property
    def _is_made_graver(self) -> bool:
        """Tell an override that the rules were too mild for: good results alone do not end it."""
        if not (self.decision and self.decision.decision == Decision.OVERRIDE):
            return False
        then = [found for day, found in self.steps if day <= self.decision.day][-1]
        return self.verdict.urgency > then[0].urgency

    @property
    def due_on(self) -> date:
        first = most_pressing(self.findings)
        is_grave = first.urgency >= Verdict.INVESTIGATE.urgency
        owed = [one for one in self.findings if one.urgency >= Verdict.INVESTIGATE.urgency]
        due_on = min(one.due_on for one in owed) if is_grave else first.due_on
        due_on = max(due_on, min(self._fresh_due_on, first.own_due_on))
        decision = self.decision
        if decision and decision.last_day and self._is_made_graver:
            is_at_once = self.verdict == Verdict.TAKE_OUT
            return decision.day if is_at_once else min(max(due_on, decision.day), decision.last_day)
        return max(due_on, self.put_off_until or due_on)

    @property
    def put_off_until(self) -> date | None:
        """Return the end of a deferral or a milder override. It stays the deadline once past."""
        has_lapsed = self.ended and self.ended[1] == "lapsed"
        decision = self.decision or (self.ended[0] if self.ended and has_lapsed else None)
        return decision.last_day if decision and not self._is_made_graver else None

    @property
    def evidence_at(self) -> pd.Timestamp:
        return _evidence_at(self.findings)

    def observe(self, day: date, findings: list[Finding], rules: Rules) -> None:
        """Take in a day's findings of this mode, which may end the decision in force."""
        is_new = not self.steps or self.gone_on
        if is_new or _has_news(findings, self.findings, rules):
            self.raised_on = day
        was_closed, self.gone_on = self.closed_on, None
        self.steps.append((day, findings))
        self._hold_against_decision(day, findings, rules)
        if is_new or (was_closed and not self.closed_on):
            self._fresh_due_on = most_pressing(findings).own_due_on

    def decide(self, decision: Decided, rules: Rules) -> bool:
        """Apply a decision, unless it is from before all of the case's evidence."""
        known = [
            n for n, step in enumerate(self.steps) if _evidence_at(step[1]) <= decision.seen_at
        ]
        if not known:
            return False
        self.decision, self.ended = decision, None
        self._seen = _Seen.of(self.steps[known[-1]][1])
        # A sample can reach the warehouse long after it was drawn, and a figure can be corrected.
        if decision.rules_verdict:
            self._seen.urgency = min(self._seen.urgency, Verdict(decision.rules_verdict).urgency)
        for _, findings in self.steps[known[-1] :]:
            self._hold_against_decision(decision.day, findings, rules)
        return True

    def end_decision(self, why: str, day: date) -> None:
        if self.decision:
            self.ended, self.decision = (self.decision, why, day), None
            if why != "worked":
                self.raised_on = day

    def _hold_against_decision(self, day: date, findings: list[Finding], rules: Rules) -> None:
        if not (self.decision and self._seen):
            return
        is_worse = self._seen.is_exceeded_by(findings, rules)
        # Worse evidence bears out one who had already asked for more than it calls for.
        if is_worse and not (self._is_made_graver and self.verdict.urgency > findings[0].urgency):
            self.end_decision("worse", day)
        elif self.decision.decision == Decision.DEFER:
            work = findings[0].fault.work
            if work and work.is_repair and work.day > self.decision.day:
                self.end_decision("worked", day)


def _evidence_at(findings: Sequence[Finding]) -> pd.Timestamp:
    return max(one.fault.lead.record.at for one in findings)


def _has_news(findings: Sequence[Finding], earlier: Sequence[Finding], rules: Rules) -> bool:
    """Tell a new event, another part that needs work, or a return to service against advice."""

    def news(found: Sequence[Finding]) -> Iterator[tuple[object, ...]]:
        for one in found:
            lead = one.fault.lead
            if rules.subjects[lead.subject].is_event:
                yield _event_of(one)
            if one.urgency >= Verdict.MAINTAIN.urgency:
                yield lead.subject, lead.part
            if one.rule.verdict == Verdict.TAKE_OUT and one.state == IN_SERVICE:
                yield (IN_SERVICE,)

    return not set(news(findings)) <= set(news(earlier))


@dataclass
class CaseBook:
    """One transformer's cases, oldest first, and the case that each decision fell on."""

    transformer_id: str
    rules: Rules
    cases: list[Case] = field(default_factory=list)
    outcomes: list[tuple[Decided, Case | None]] = field(default_factory=list)
    _newest: dict[Mode, Case] = field(default_factory=dict)
    _trips: set[pd.Timestamp] = field(default_factory=set)
    _closed_events: set[tuple[str, pd.Timestamp]] = field(default_factory=set)

    def follow(self, steps: Sequence[Step], decisions: Sequence[Decided], as_of: date) -> None:
        findings_on = dict(steps)
        ends = [one.last_day + _DAY for one in decisions if one.last_day and one.last_day < as_of]
        for day in sorted({*findings_on, *ends, *(one.day for one in decisions)}):
            for case in self._newest.values():
                if case.decision and not case.closed_on and (case.decision.last_day or day) < day:
                    case.end_decision("lapsed", day)
            if day in findings_on:
                self._observe(day, findings_on[day])
            for decision in (one for one in decisions if one.day == day):
                self._decide(decision)

    def _observe(self, day: date, findings: Sequence[Finding]) -> None:
        by_mode = defaultdict(list)
        for finding in findings:
            if _event_of(finding) not in self._closed_events:
                by_mode[finding.mode].append(finding)
        for mode in self._newest.keys() - by_mode.keys():
            self._newest[mode].gone_on = self._newest[mode].gone_on or day
        for mode, own in by_mode.items():
            if mode not in self._newest or not _goes_on(self._newest[mode], day, self.rules):
                self._newest[mode] = Case(mode, day, day)
                self.cases.append(self._newest[mode])
            self._newest[mode].observe(day, own, self.rules)
        if trips := {one.fault.lead.record.at for one in findings if one.is_trip} - self._trips:
            self._trips |= trips
            # What was put off may be what tripped it.
            for case in self._newest.values():
                if case.status in (CaseStatus.DEFERRED, CaseStatus.OVERRIDDEN):
                    case.end_decision("worse", day)

    def _decide(self, decision: Decided) -> None:
        case = _case_meant(decision, self.transformer_id, self._newest)
        if not (case and case.decide(decision, self.rules)):
            self.outcomes.append((decision, None))
            return
        self.outcomes.append((decision, case))
        if case.closed_on:
            # An event is over, so it does not come back if the case does.
            subjects = self.rules.subjects
            events = [one for one in case.findings if subjects[one.fault.lead.subject].is_event]
            self._closed_events.update(map(_event_of, events))
            if len(events) == len(case.findings):
                case.gone_on = decision.day


def _event_of(finding: Finding) -> tuple[str, pd.Timestamp]:
    return finding.fault.lead.quantity, finding.fault.lead.record.at


def _goes_on(case: Case, day: date, rules: Rules) -> bool:
    """Tell whether a finding belongs to a case. One that has only just closed opens again."""
    if not (case.gone_on and case.closed_on):
        return True
    if (day - case.gone_on).days > rules.limits.reopen_days:
        return False
    case.end_decision("worse", day)
    return True


def _case_meant(decision: Decided, transformer_id: str, newest: dict[Mode, Case]) -> Case | None:
    """Find the one case that a decision names, or else the one behind the verdict."""
    standing = [case for case in newest.values() if not (case.gone_on and case.closed_on)]
    if decision.mode:
        standing = [case for case in standing if case.mode == decision.mode]
    if decision.case_id:
        named = parse_case_id(decision.case_id)
        if not named or named.transformer_id != transformer_id:
            return None
        # A record that comes late can give a case an earlier first date, and so another id.
        standing = [c for c in standing if c.mode == named.mode and c.opened_on <= named.opened_on]
        standing = standing if named.opened_on <= decision.day else []
    elif not decision.mode:
        standing = [case for case in standing if not case.closed_on]
        most = max((case.rules_verdict.urgency for case in standing), default=0)
        standing = [case for case in standing if case.rules_verdict.urgency == most]
    return standing[0] if len(standing) == 1 else None
