"""What `explain` opens with: the one verdict, and the findings behind it."""

from collections import defaultdict
from datetime import date, timedelta
from operator import itemgetter

from pipeline.cli.explain.text import Lines, shown
from pipeline.jobs.results.explain import Explanation
from pipeline.methods.verdict.pressing import more_pressing
from pipeline.warehouse.scores.results import Row
from pipeline.words.codes import Verdict, spoken


def lines(found: Explanation) -> Lines:
    if found.is_outdated:
        yield (
            "Note",
            "Data or settings have changed since this score: `gridhealth score` updates it.",
        )
    retired_on = found.asset["retired_on"]
    if retired_on and retired_on <= found.now.as_of:
        yield "Note", f"Retired on {retired_on}, so it is not ranked."
    elif not any(found.now.tables.values()):
        yield "Note", "It has no score on this date."
    if verdict := found.now.row("verdict"):
        yield from _verdict(verdict, found)
    elif scored := found.now.row("transformer_reliability"):
        # A date that was scored before there were verdicts.
        yield "Action", f"{scored['action'].capitalize()}. {scored['reason']}"
    if place := found.now.row("maintenance_priority"):
        loss = shown(place["yearly_expected_loss"], ",.0f")
        scored = found.now.row("transformer_reliability")
        action = "" if scored else f": {place['action']}"
        not_yet_said = place["reason"].replace(scored.get("reason", ""), "")
        yield (
            "Risk",
            f"Rank {place['rank']} of all assets by money at risk, {loss} a year{action}. "
            + not_yet_said,
        )


def _verdict(verdict: Row, found: Explanation) -> Lines:
    as_of = found.now.as_of
    findings = sorted(
        found.now.tables["finding"],
        key=lambda row: (row["mode"] != verdict["mode"], -Verdict(row["verdict"]).urgency),
    )
    if findings:
        first, *others = findings
        if pressing := more_pressing(findings):
            yield "First", _other_finding(pressing, as_of)
            others.remove(pressing)
        yield "Verdict", f"{_headline(first | verdict, as_of)} {first['reason']}"
        for finding in others:
            yield "Also", _other_finding(finding, as_of)
        if untested := verdict["untested_modes"]:
            yield "Untested", ", ".join(map(spoken, untested.split()))
    else:
        yield "Verdict", f"{verdict['verdict'].upper()}. {verdict['reason']}"

    if due := _tests_due(found.now.tables["test_due"], as_of):
        yield "Tests due", due
    priority = found.now.row("transformer_reliability")["priority"]
    yield "Priority", f"{priority} of {found.transformers_ranked} transformers."


def _headline(finding: Row, as_of: date) -> str:
    verdict, mode, remedy = finding["verdict"].upper(), spoken(finding["mode"]), finding["remedy"]
    when = _by(finding["due_on"], as_of)
    if finding["verdict"] == Verdict.WATCH:
        return f"{verdict} ({mode}): look again {when}."
    if finding["verdict"] in (Verdict.RESAMPLE, Verdict.REPLACE):
        return f"{verdict} ({mode}) {when}."
    if finding["verdict"] == Verdict.TAKE_OUT:
        return f"{verdict} ({mode}) {when}, and {remedy}."
    return f"{verdict} ({mode}): {remedy} {when}."


def _other_finding(finding: Row, as_of: date) -> str:
    """Without its verdict's word, which would compete with the transformer's."""
    is_watched = finding["verdict"] == Verdict.WATCH
    what = "" if is_watched else f", {finding['remedy']} {_by(finding['due_on'], as_of)}"
    return f"{spoken(finding['mode']).capitalize()}{what}. {finding['reason']}"


def _tests_due(tests: list[Row], as_of: date) -> str:
    """Those of the coming year. Outage tests that were never done are only counted."""
    by_day, first_at_outage = defaultdict(list), 0
    for test in sorted(tests, key=itemgetter("due_on", "technique")):
        if test["needs_outage"] and test["last_tested_on"] is None:
            first_at_outage += 1
        elif test["due_on"] <= as_of + timedelta(days=366):
            by_day[test["due_on"]].append(spoken(test["technique"]))
    parts = [f"{', '.join(names)} {_by(day, as_of)}" for day, names in by_day.items()]
    if first_at_outage:
        parts.append(f"{first_at_outage} electrical tests at the next outage")
    return "; ".join(parts)


def _by(day: date, as_of: date) -> str:
    if day < as_of:
        return f"now (it was due on {day})"
    return "now" if day == as_of else f"by {day}"
