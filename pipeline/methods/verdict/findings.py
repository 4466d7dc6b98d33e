"""From results to findings: the evidence rule, and then the first row of the table that fits."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, timedelta
from functools import cache
from typing import NamedTuple

import pandas as pd

from pipeline.methods.verdict.evidence import STANDING, EvidenceRule, Fault, State
from pipeline.methods.verdict.fleet import GOOD_GRADES, Fleet
from pipeline.methods.verdict.modes.grades import Grade
from pipeline.methods.verdict.settings import FindingRule
from pipeline.methods.verdict.visits import Level, Result
from pipeline.words.codes import Mode, Remedy, Verdict


class Finding(NamedTuple):
    """A fault, with the row of `[findings]` that it meets."""

    fault: Fault
    name: str
    rule: FindingRule
    mode: Mode
    causes: tuple[Fault, ...]
    """The transformer's other faults that it rests on."""

    @property
    def observed(self) -> tuple[date, pd.Timestamp]:
        """Return the day and instant from which its deadline runs."""
        fault = self.fault
        if fault.work and fault.state == State.REPAIRED:
            return fault.work.day, fault.work.at
        is_answered = fault.state == State.DISPUTED or self.rule.verdict == Verdict.WATCH
        record = (fault.last_seen if is_answered and fault.last_seen else fault.lead).record
        return record.day, record.at

    @property
    def due_on(self) -> date:
        since = max([self.observed[0], *(cause.began for cause in self.causes)])
        return since + timedelta(days=self.rule.days)

    @property
    def rank(self) -> tuple[object, ...]:
        """Sort the most urgent first, then the soonest, a known remedy, and the gravest."""
        lead = self.fault.lead
        level = lead.level if self.fault.is_serious and self.fault.state in STANDING else Level.GOOD
        table = -self.rule.verdict.urgency, self.rule.days, self.rule.remedy == Remedy.LOCATE
        return *table, -level, -lead.weight, lead.day, lead.test


def most_pressing(found: Sequence[Finding]) -> Finding:
    """Of one mode's findings, most urgent first, return the one to attend to first.

    Nothing comes before an `investigate` or a `take out`, and nothing stale before anything.
    """
    if found[0].rule.verdict.urgency >= Verdict.INVESTIGATE.urgency:
        return found[0]
    live = [
        one
        for one in found
        if one.rule.verdict != Verdict.WATCH and one.fault.state in (*STANDING, State.DOUBTED)
    ]
    return min([found[0], *live], key=lambda one: one.due_on)


def findings(
    fleet: Fleet, results: Iterable[Result], grades: Mapping[tuple[int, str], Grade]
) -> dict[int, list[Finding]]:
    """Return each transformer's findings, most urgent first. `grades` are the newest given."""
    faults = defaultdict(list)
    for fault in _faults(fleet, results):
        lead = fault.lead
        grade = grades.get((lead.record.transformer, lead.technique))
        may_yield = lead.rule or fleet.rules.subjects[lead.subject].yields_to_grade
        if may_yield and grade and grade.grade in GOOD_GRADES and grade.day > lead.day:
            if lead.day < fleet.oldest_valid_day(lead.technique) or fault.is_repaired:
                continue
            fault.state = State.OVERRULED
        faults[lead.record.transformer].append(fault)

    rules = fleet.rules

    @cache
    def first_met(facts: frozenset[str]) -> str:
        return next(name for name, rule in rules.findings.items() if rule.is_met(name, facts))

    def finding(fault: Fault, around: Mapping[str, Fault]) -> Finding:
        name, lead = first_met(_facts(fault).union(around)), fault.lead
        rule = rules.findings[name]
        causes = [around[word] for line in rule.when for word in line.split() if word in around]
        mode = rule.mode or lead.mode or rules.subjects[lead.subject].mode
        return Finding(fault, name, rule, mode, tuple(causes))

    found = {}
    for transformer, own in sorted(faults.items()):
        own.sort(key=lambda fault: (fault.lead.level, fault.lead.weight, fault.lead.quantity))
        around = {f"+{word}": one for one in own for word in _shown(finding(one, {}))}
        ranked = sorted((finding(one, around) for one in own), key=lambda f: f.rank)
        is_condemned = any(one.rule.verdict == Verdict.REPLACE for one in ranked)
        found[transformer] = [_not_mended(one) if is_condemned else one for one in ranked]
    return found


def _not_mended(finding: Finding) -> Finding:
    """Have a worn-out transformer replaced, where another would be opened and repaired."""
    if finding.rule.remedy != Remedy.REPAIR_INSIDE:
        return finding
    return finding._replace(rule=finding.rule.model_copy(update={"remedy": Remedy.REPLACE}))


def _faults(fleet: Fleet, results: Iterable[Result]) -> Iterator[Fault]:
    histories = defaultdict(list)
    for result in results:
        histories[result.record.transformer, result.subject, result.part].append(result)
    rules = {
        name: EvidenceRule(subject, fleet.rules.limits, fleet.as_of, fleet.oldest_valid_day)
        for name, subject in fleet.rules.subjects.items()
    }
    for key, history in histories.items():
        if any(result.level or result.doubt for result in history):
            yield from rules[key[1]].faults(history, fleet.work.on(*key))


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
