"""What `explain` opens with: the one verdict, and the findings behind it."""

from collections import defaultdict
from datetime import date, timedelta
from operator import itemgetter

from pipeline.cli.explain.text import Lines, shown
from pipeline.jobs.results.explain import Explanation
from pipeline.methods.verdict.pressing import (
    calls_for_nothing,
    more_pressing,
    opens_with_another_task,
)
from pipeline.warehouse.scores.results import Row
from pipeline.words import Message, capitals, joined, reason_of, say, sentences, without, word
from pipeline.words.codes import Action, ServiceState, Verdict

_HEADLINES = {
    **dict.fromkeys((Verdict.ROUTINE, Verdict.WATCH), "explain.watch"),
    **dict.fromkeys((Verdict.RESAMPLE, Verdict.REPLACE), "explain.act"),
    Verdict.TAKE_OUT: "explain.take_out",
}


def lines(found: Explanation) -> Lines:
    if found.is_outdated:
        yield "note", say("explain.outdated")
    retired_on = found.asset["retired_on"]
    if retired_on and retired_on <= found.now.as_of:
        yield "note", say("explain.retired", day=retired_on)
    elif not any(found.now.tables.values()):
        yield "note", say("explain.unscored")
    if verdict := found.now.row("verdict"):
        yield from _verdict(verdict, found)
    elif scored := found.now.row("transformer_reliability"):
        # A date that was scored before there were verdicts.
        yield "action", _statement(word(scored["action"]), scored)
    if place := found.now.row("maintenance_priority"):
        loss = shown(place["yearly_expected_loss"], ",.0f")
        scored = verdict or found.now.row("transformer_reliability")
        action = "" if scored else joined([": ", word(place["action"])], "")
        not_yet_said = without(reason_of(place), reason_of(scored)) if scored else reason_of(place)
        rank = say("explain.rank", rank=place["rank"], loss=loss, action=action)
        yield "risk", sentences(rank, not_yet_said)


def _statement(what: Message, row: Row) -> Message:
    return sentences(joined([what, "."], ""), reason_of(row))


def _verdict(verdict: Row, found: Explanation) -> Lines:
    as_of = found.now.as_of
    findings = sorted(
        found.now.tables["finding"],
        key=lambda row: (row["mode"] != verdict["mode"], -Verdict(row["verdict"]).urgency),
    )
    if verdict["service_state"] not in (None, ServiceState.IN_SERVICE):
        yield "state", say("explain.state", state=word(verdict["service_state"]))
    if findings:
        first, *others = findings
        if pressing := more_pressing(findings):
            yield "first", _other_finding(pressing, as_of)
            others.remove(pressing)
        why = reason_of(first)
        yield "verdict", sentences(_headline(first | verdict, why, as_of), why)
        for finding in others:
            yield "also", _other_finding(finding, as_of)
        if untested := verdict["untested_modes"]:
            yield "untested", joined(map(word, untested.split()))
    else:
        yield "verdict", _statement(capitals(word(verdict["verdict"])), verdict)

    yield from _cases(found, is_said="" if findings else verdict["reason"])
    if count := verdict["through_faults"]:
        ka2s = verdict["fault_duty_ka2s"]
        key = "explain.duty_unknown" if ka2s is None else "explain.duty"
        yield "duty", say(key, count=count, ka2s=ka2s)
    if due := _tests_due(found.now.tables["test_due"], as_of):
        yield "tests_due", joined(due, "; ")
    for why in {reason_of(test) for test in found.now.tables["test_due"] if findings}:
        if why[0] == "due.sister":
            yield "tests_due", why
    priority = found.now.row("transformer_reliability")["priority"]
    yield "priority", say("explain.priority", priority=priority, count=found.transformers_ranked)


def _cases(found: Explanation, is_said: str) -> Lines:
    """Name the open cases, the work planned, and what a person has closed in the last year."""
    year_ago = found.now.as_of - timedelta(days=365)
    for case in sorted(found.now.tables["cases"], key=lambda row: (-row["urgency"], row["mode"])):
        if not case["closed_on"]:
            yield "cases", say("explain.case", **case | {"status": word(case["status"])})
        elif case["decided_by"] and case["closed_on"] > year_ago and case["reason"] not in is_said:
            yield "cases", say("explain.closed_case", case_id=case["case_id"], why=reason_of(case))
    for order in sorted(found.planned_work, key=itemgetter("order_id")):
        key = "explain.order_for" if order["case_id"] else "explain.order"
        yield "planned", say(key, **order | {"status": word(order["status"])})


def _headline(finding: Row, why: Message, as_of: date) -> Message:
    verdict, mode, remedy = (word(finding[name]) for name in ("verdict", "mode", "remedy"))
    key, when = _HEADLINES.get(finding["verdict"], "explain.remedy"), _by(finding["due_on"], as_of)
    if finding["action"] == Action.KEEP_OUT:
        key = "explain.keep_out"
    key = "explain.act" if opens_with_another_task(why) else key
    return say(key, verdict=capitals(verdict), mode=mode, remedy=remedy, when=when)


def _other_finding(finding: Row, as_of: date) -> Message:
    """Without its verdict's word, which would compete with the transformer's."""
    mode, remedy = word(finding["mode"]), word(finding["remedy"])
    task = say("explain.also", mode=mode, remedy=remedy, when=_by(finding["due_on"], as_of))
    has_no_task = calls_for_nothing(finding) or opens_with_another_task(reason_of(finding))
    return _statement(mode if has_no_task else task, finding)


def _tests_due(tests: list[Row], as_of: date) -> list[Message]:
    """Those of the coming year. Outage tests that were never done are only counted."""
    by_day, first_at_outage = defaultdict(list), 0
    for test in sorted(tests, key=itemgetter("due_on", "technique")):
        if test["needs_outage"] and test["last_tested_on"] is None:
            first_at_outage += 1
        elif test["due_on"] <= as_of + timedelta(days=366):
            by_day[test["due_on"]].append(word(test["technique"]))
    parts = [joined([joined(names), _by(day, as_of)], " ") for day, names in by_day.items()]
    return [*parts, say("explain.at_outage", count=first_at_outage)] if first_at_outage else parts


def _by(day: date, as_of: date) -> Message:
    key = "explain.overdue" if day < as_of else "explain.now" if day == as_of else "explain.by"
    return say(key, day=day)
