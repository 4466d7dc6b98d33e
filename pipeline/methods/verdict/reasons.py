"""Why a failure mode has its finding, in words that an engineer can check against the records."""

from collections.abc import Callable, Iterator, Mapping, Sequence

from pipeline.methods.verdict.evidence import STANDING, Fault, State
from pipeline.methods.verdict.findings import Finding, most_pressing
from pipeline.methods.verdict.modes.grades import Grade
from pipeline.methods.verdict.pressing import FIRST_TASK
from pipeline.methods.verdict.service import IN_SERVICE
from pipeline.methods.verdict.visits import Level, Sign
from pipeline.words import Message, listed, name_of, say, sentences
from pipeline.words.codes import Technique, Verdict

_MOST_QUOTED = 3
_URGENT = Verdict.INVESTIGATE.urgency
_WORK = (Verdict.MAINTAIN, Verdict.REPLACE, Verdict.TAKE_OUT)


def reason(
    found: Sequence[Finding],
    grades: Mapping[tuple[int, str], Grade],
    is_on_file: Callable[[int, Technique], bool],
) -> Message:
    """Tell one mode's findings, most urgent first. None that calls for work goes unsaid."""
    first, pressing = found[0], most_pressing(found)

    def told(finding: Finding) -> list[Message | None]:
        lead, transformer = finding.fault.lead, finding.fault.lead.record.transformer
        missing = [name for name in finding.rule.asks if not is_on_file(transformer, name)]
        return [
            *_results(finding, found),
            lead.remark() if lead.remark and finding.fault.state != State.DOUBTED else None,
            *_history(finding.fault, grades.get((transformer, lead.technique))),
            *(cause.lead.says() for cause in finding.causes),
            *_advice(finding),
            say("fact.asks", tests=listed(missing)) if missing else None,
        ]

    said = told(first)
    if pressing is not first:
        said[:0] = [
            say(FIRST_TASK, remedy=pressing.rule.remedy, day=pressing.due_on),
            *told(pressing),
            say("fact.then", remedy=first.rule.remedy, day=first.due_on),
        ]
    remedies = {first.rule.remedy, pressing.rule.remedy}
    for one in found:
        if one.rule.verdict in _WORK and one.rule.remedy not in remedies:
            remedies.add(one.rule.remedy)
            said += [*_results(one, found), *_advice(one)]
    return sentences(*dict.fromkeys(said), _other_results(found, said))


def _advice(finding: Finding) -> Iterator[Message]:
    """Give the table's advice, unless that is meant for a transformer in service."""
    is_in_service = finding.state == IN_SERVICE
    if finding.is_trip or is_in_service or not (finding.is_kept_out or finding.urgency >= _URGENT):
        yield say(f"advice.{finding.name}")
    else:
        yield say("fact.keep_out" if finding.is_kept_out else "fact.while_out", state=finding.state)
    if finding.is_trip and is_in_service:
        yield say("fact.back_in_service")


def _results(finding: Finding, found: Sequence[Finding]) -> list[Message]:
    """Quote a finding's result, with those that stand or fall with it."""
    fault, lead = finding.fault, finding.fault.lead
    alike = [
        one.fault.lead
        for one in found
        if one.fault.state == fault.state
        and (
            one.name == finding.name
            or (one.fault.is_serious and one.fault.lead.subject == lead.subject != "defect")
        )
    ]
    if fault.state == State.DOUBTED and lead.doubt:
        columns = [one.column or one.quantity for one in alike if one.record.at == lead.record.at]
        figures = [
            say("word.figure", column=name_of(name), value=lead.record.figures[name])
            for name in dict.fromkeys([lead.column or lead.quantity, *columns])
        ]
        return [say("fact.doubted", figures=listed(figures)), say("fact.alert", reason=lead.doubt)]
    # Its remarks follow, and would be taken for those of the last result quoted.
    is_alone = lead.subject == "gas" or (lead.subject == "bushing" and lead.remark)
    return [one.says() for one in [lead, *alike][: 1 if is_alone else 1 + _MOST_QUOTED]]


def _other_results(found: Sequence[Finding], said: list[Message | None]) -> Message | None:
    """Quote the gravest of the mode's other results, so that a small rise hides no large amount."""
    faults = [
        one.fault
        for one in found
        if one.fault.state in STANDING
        and (
            one.fault.lead.level > Level.MARGINAL
            or not found[0].fault.is_serious
            or Sign.MUCH in one.fault.signs
        )
    ]
    faults.sort(key=lambda one: -one.lead.weight)
    faults.sort(key=lambda one: (not (one.is_serious or Sign.MUCH in one.signs), not one.lead.rule))
    unsaid = [text for text in dict.fromkeys(one.lead.says() for one in faults) if text not in said]
    return say("fact.others", results=sentences(*unsaid[:_MOST_QUOTED])) if unsaid else None


def _history(fault: Fault, grade: Grade | None) -> Iterator[Message]:
    """Tell what has confirmed a result since, and what has failed to clear it."""
    if fault.state == State.OVERRULED and grade:
        yield grade.says()
        return
    if original_day := fault.lead.copy_of:
        yield say("fact.copy", day=fault.lead.day, original=original_day)
    if not fault.is_serious:
        return
    if fault.witness and fault.witness.day < fault.lead.day:
        yield say("fact.confirmed", day=fault.witness.day)
    if fault.is_contradicted:
        yield say("fact.contradicted")
    if fault.work:
        is_degassing = fault.work.is_treatment and not fault.work.is_repair
        yield say("gas.degassed" if is_degassing else "fact.worked", day=fault.work.day)
    if fault.better:
        yield say("fact.since", result=sentences(fault.better[-1].says()))
        if fault.state in STANDING:
            yield say("fact.too_soon")
    elif fault.last_seen and fault.last_seen.is_indirect:
        yield say("fact.since", result=sentences(fault.last_seen.says()))
        yield say("paper.indirect")
    if fault.idle:
        yield say("fact.idle", day=fault.idle.day)
    if fault.ignored_copy and (original_day := fault.ignored_copy.copy_of):
        yield say("fact.copy", day=fault.ignored_copy.day, original=original_day)
