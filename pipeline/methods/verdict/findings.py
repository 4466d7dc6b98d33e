"""From results to each day's findings: the evidence rule, then the first row that fits."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from functools import cache
from operator import attrgetter
from typing import NamedTuple

from pipeline.methods.verdict.evidence import STANDING, EvidenceRule, Fault, State
from pipeline.methods.verdict.fleet import GOOD_GRADES, Fleet
from pipeline.methods.verdict.modes.grades import Grade, every_grade
from pipeline.methods.verdict.service import IN_SERVICE, SWITCHED_OUT, Service
from pipeline.methods.verdict.settings import FindingRule, Rules
from pipeline.methods.verdict.visits import Level, Record, Result
from pipeline.methods.verdict.work import Work
from pipeline.words.codes import Mode, Remedy, ServiceState, Verdict


class Finding(NamedTuple):
    """A fault, with the row of `[findings]` that it meets."""

    fault: Fault
    name: str
    rule: FindingRule
    mode: Mode
    causes: tuple[Fault, ...]
    """The transformer's other faults that it rests on."""
    state: ServiceState
    due_on: date
    is_kept_out: bool = False
    """It would take the transformer out, were that in service."""

    @property
    def urgency(self) -> int:
        return self.rule.verdict.urgency

    @property
    def is_trip(self) -> bool:
        return self.fault.lead.subject == "trip"

    @property
    def observed(self) -> Record | Work:
        """Return the result or the work from which its deadline runs."""
        return _observed(self.fault, self.rule)

    @property
    def own_due_on(self) -> date:
        """Return the deadline by its newest result alone."""
        return self.observed.day + timedelta(days=self.rule.days)

    @property
    def rank(self) -> tuple[object, ...]:
        """Sort the most urgent first, then a trip, the soonest, a known remedy, and the gravest."""
        lead = self.fault.lead
        level = lead.level if self.fault.is_serious and self.fault.state in STANDING else Level.GOOD
        first = -self.urgency, not self.is_kept_out, not self.is_trip
        table = self.rule.days, self.rule.remedy == Remedy.LOCATE
        return *first, *table, -level, -lead.weight, lead.day, lead.test


Step = tuple[date, list[Finding]]
"""A day, and a transformer's findings at its end, most urgent first."""


def _observed(fault: Fault, rule: FindingRule) -> Record | Work:
    if fault.work and fault.state == State.REPAIRED:
        return fault.work
    is_answered = fault.state == State.DISPUTED or rule.verdict == Verdict.WATCH
    return (fault.last_seen if is_answered and fault.last_seen else fault.lead).record


def most_pressing(found: Sequence[Finding]) -> Finding:
    """Of one mode's findings, most urgent first, return the one to attend to first.

    Nothing comes before an `investigate` or a `take out`, and nothing stale before anything.
    """
    if found[0].urgency >= Verdict.INVESTIGATE.urgency or found[0].is_kept_out:
        return found[0]
    live = [
        one
        for one in found
        if one.rule.verdict != Verdict.WATCH and one.fault.state in (*STANDING, State.DOUBTED)
    ]
    return min([found[0], *live], key=lambda one: one.due_on)


def follow_findings(
    fleet: Fleet, results: Iterable[Result], others: Iterable[int]
) -> Iterator[tuple[int, list[Step]]]:
    """Yield the steps of each transformer that has a result, or is among the `others`."""
    histories: dict[int, dict[tuple[str, str], list[Result]]] = defaultdict(
        lambda: defaultdict(list)
    )
    for result in results:
        histories[result.record.transformer][result.subject, result.part].append(result)
    grades = defaultdict(list)
    for grade in every_grade(fleet):
        grades[grade.transformer].append(grade)

    @cache
    def first_met(facts: frozenset[str]) -> str:
        table = fleet.rules.findings
        return next(name for name, rule in table.items() if rule.is_met(name, facts))

    for transformer in sorted({*histories, *others}):
        steps, earlier = [], list[Finding]()
        service = fleet.service(transformer)
        for day, faults in _faults(fleet, transformer, histories[transformer], grades[transformer]):
            if faults or earlier:
                found = _findings(faults, day, service, fleet.rules, first_met)
                earlier = [_with_first_deadline(one, earlier) for one in found]
                steps.append((day, _fitted_to_service(earlier, day, service, fleet.rules)))
        yield transformer, steps


def _faults(
    fleet: Fleet,
    transformer: int,
    histories: Mapping[tuple[str, str], list[Result]],
    grades: Sequence[Grade],
) -> Iterator[tuple[date, list[Fault]]]:
    """Yield all of one transformer's faults on each day that may have changed one."""
    changes: dict[date, dict[tuple[str, str], list[Fault]]] = defaultdict(dict)
    rules, service = fleet.rules, fleet.service(transformer)
    for key, history in histories.items():
        if any(result.level or result.doubt for result in history):
            rule = EvidenceRule(
                rules.subjects[key[0]], rules.limits, fleet.oldest_valid_day, service
            )
            for day, faults in rule.follow(history, fleet.work.on(transformer, *key), fleet.as_of):
                changes[day][key] = faults
    standing: dict[tuple[str, str], list[Fault]] = {}
    for day in sorted({*changes, *(grade.day for grade in grades), fleet.as_of}):
        standing |= changes[day]
        faults = [fault for own in standing.values() for fault in own]
        if faults and grades:
            newest = {grade.technique: grade for grade in grades if grade.day <= day}
            faults = list(_overruled(faults, newest, day, fleet))
        yield day, faults


def _overruled(
    faults: Iterable[Fault], grades: Mapping[str, Grade], day: date, fleet: Fleet
) -> Iterator[Fault]:
    for fault in faults:
        lead, grade = fault.lead, grades.get(fault.lead.technique)
        may_yield = lead.rule or fleet.rules.subjects[lead.subject].yields_to_grade
        if not (may_yield and grade and grade.grade in GOOD_GRADES and grade.day > lead.day):
            yield fault
        elif lead.day >= fleet.oldest_valid_day(lead.technique, day) and not fault.is_repaired:
            yield replace(fault, state=State.OVERRULED)


def _findings(
    faults: list[Fault],
    day: date,
    service: Service,
    rules: Rules,
    first_met: Callable[[frozenset[str]], str],
) -> list[Finding]:
    state, change = service.state_on(day), service.last_change(day)
    out = ["out"] * (state != IN_SERVICE)

    def finding(fault: Fault, around: Mapping[str, Fault]) -> Finding:
        if fault.lead.subject == "trip":
            # What was known before a trip does not say what it did.
            at = fault.lead.record.at
            around = {word: one for word, one in around.items() if one.lead.record.at > at}
        name, lead = first_met(_facts(fault).union(around, out)), fault.lead
        rule, subject = rules.findings[name], rules.subjects[lead.subject]
        causes = [around[word] for line in rule.when for word in line.split() if word in around]
        since = max([_observed(fault, rule).day, *(cause.began for cause in causes)])
        if change and subject.needs_service and fault.state == State.REPAIRED:
            since = max(since, change.day)
        mode, due_on = rule.mode or lead.mode or subject.mode, since + timedelta(days=rule.days)
        return Finding(fault, name, rule, mode, tuple(causes), state, due_on)

    faults.sort(key=lambda fault: (fault.lead.level, fault.lead.weight, fault.lead.quantity))
    found = [finding(one, {}) for one in faults]
    if len(found) > 1:
        around = {f"+{word}": one.fault for one in found for word in _shown(one)}
        found = sorted((finding(one, around) for one in faults), key=attrgetter("rank"))
    is_condemned = any(one.rule.verdict == Verdict.REPLACE for one in found)
    return [_not_mended(one) if is_condemned else one for one in found]


def _with_first_deadline(finding: Finding, earlier: Sequence[Finding]) -> Finding:
    """Keep the deadline of what is still owed. One more result is no action on it."""
    lead, due_on = finding.fault.lead, finding.due_on
    for one in earlier:
        is_work = Verdict.MAINTAIN.urgency <= one.urgency <= finding.urgency
        is_same_test = one.name == finding.name and one.rule.verdict == Verdict.RESAMPLE
        place = one.mode, one.fault.lead.subject, one.fault.lead.part
        if (is_work or is_same_test) and place == (finding.mode, lead.subject, lead.part):
            due_on = min(due_on, one.due_on)
    return finding if due_on == finding.due_on else finding._replace(due_on=due_on)


def _fitted_to_service(
    found: list[Finding], day: date, service: Service, rules: Rules
) -> list[Finding]:
    """Ask no transformer to come out that is out: what is left is the work, which takes longer."""
    if not found or found[0].state == IN_SERVICE or found[0].rule.verdict != Verdict.TAKE_OUT:
        return found
    change, is_on_site = service.last_change(day), found[0].state == SWITCHED_OUT
    days = timedelta(rules.limits.kept_out_days if is_on_site else rules.limits.workshop_days)

    def fitted(one: Finding) -> Finding:
        is_untested = is_on_site and one.is_trip and not one.causes
        if one.urgency >= Verdict.INVESTIGATE.urgency and not is_untested:
            since = max(change.day if change else date.min, one.fault.began)
            one = one._replace(due_on=max(one.due_on, since + days))
        one = one._replace(is_kept_out=one.rule.verdict == Verdict.TAKE_OUT)
        if is_on_site or one.urgency < Verdict.INVESTIGATE.urgency:
            return one
        return one._replace(rule=one.rule.model_copy(update={"verdict": Verdict.MAINTAIN}))

    return sorted(map(fitted, found), key=attrgetter("rank"))


def _not_mended(finding: Finding) -> Finding:
    """Have a worn-out transformer replaced, where another would be opened and repaired."""
    if finding.rule.remedy != Remedy.REPAIR_INSIDE:
        return finding
    return finding._replace(rule=finding.rule.model_copy(update={"remedy": Remedy.REPLACE}))


def _facts(fault: Fault) -> frozenset[str]:
    """Collect the words by which the table knows a fault."""
    lead = fault.lead
    levels = [level.name.lower() for level in Level if level <= lead.level]
    # A grade has its finding from [tests], and not from what its subject's measurements would say.
    if lead.rule is None:
        what = [lead.subject]
    else:
        is_believed = fault.state == State.CONFIRMED or not fault.is_serious
        what = [f"graded {lead.rule}"] * is_believed
    return frozenset([*what, lead.test, fault.state, *levels, *fault.signs])


def _shown(finding: Finding) -> Iterator[str]:
    """Yield what a finding tells the transformer's other faults."""
    fault = finding.fault
    if fault.state in STANDING:
        yield from (finding.name, finding.rule.remedy.name.lower(), fault.lead.subject)
        if fault.is_serious and fault.is_confirmed:
            yield fault.lead.test
