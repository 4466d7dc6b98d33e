"""The mart's rows: one finding for each failure mode, and one verdict for each transformer."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple

import pandas as pd

from pipeline.methods.verdict.coverage import Coverage
from pipeline.methods.verdict.evidence import State
from pipeline.methods.verdict.findings import Finding, findings, most_pressing
from pipeline.methods.verdict.fleet import Fleet
from pipeline.methods.verdict.modes import oil
from pipeline.methods.verdict.modes.bushings import bushing_results
from pipeline.methods.verdict.modes.electrical import electrical_results
from pipeline.methods.verdict.modes.gas_samples import gas_samples
from pipeline.methods.verdict.modes.grades import Grade, grade_results, newest_grades
from pipeline.methods.verdict.modes.inspections import inspection_results
from pipeline.methods.verdict.modes.loading import ageing_results, heat_results
from pipeline.methods.verdict.modes.main_tank import main_tank_results
from pipeline.methods.verdict.modes.paper import paper_results
from pipeline.methods.verdict.modes.sampling import air_results, missing_gas_results
from pipeline.methods.verdict.modes.tap_changer import tap_changer_results
from pipeline.methods.verdict.pressing import FindingRow, more_pressing
from pipeline.methods.verdict.reasons import reason
from pipeline.words import Message, joined, listed, mart_columns, say, sentences
from pipeline.words.codes import Action, Mode, Remedy, Technique, Verdict

_ACTIONS = {
    Verdict.NO_DATA: Action.TEST_FIRST,
    Verdict.ROUTINE: Action.OPERATE_NORMALLY,
    Verdict.WATCH: Action.WATCH,
    Verdict.RESAMPLE: Action.TEST_FIRST,
    Verdict.MAINTAIN: Action.PLAN_OUTAGE,
    Verdict.INVESTIGATE: Action.INVESTIGATE_URGENTLY,
    Verdict.TAKE_OUT: Action.PLAN_OUTAGE,
    Verdict.REPLACE: Action.PLAN_REPLACEMENT,
}
# The order of the released column `gravity`.
_GRAVITY = (
    "no data",
    "routine",
    "watch",
    "resample",
    "maintain",
    "investigate",
    "take out",
    "replace",
)
_SHARED_TYPES = {"due_on": "datetime64[us]"} | dict.fromkeys(
    (
        *("transformer_id", "verdict", "verdict_pt", "mode", "mode_pt", "remedy", "remedy_pt"),
        *("reason", "reason_pt", "reason_message"),
    ),
    "str",
)
_FINDING_TYPES = (
    _SHARED_TYPES
    | dict.fromkeys(("rule", "technique", "rate_setting"), "str")
    | dict.fromkeys(("is_confirmed", "needs_outage", "heat_worsens"), "bool")
    | {"observed_at": "datetime64[us, UTC]", "added_failure_rate": "float64"}
)
_VERDICT_TYPES = (
    _SHARED_TYPES
    | dict.fromkeys(
        ("provenance", "action", "action_pt", "untested_modes", "untested_modes_pt"), "str"
    )
    | {"gravity": "int64", "urgency": "int64", "is_confirmed": "boolean"}
)


class Inputs(NamedTuple):
    """What the verdict takes from the other methods."""

    evidence: pd.DataFrame
    """The result of `grade_fleet`."""
    loading: pd.DataFrame
    """The query `life_loading`, with `paper_life_years` where the load alone gives it."""
    hot_days: pd.DataFrame
    """The query `hot_days`."""
    rates: Mapping[str, float]
    """Each rate of `[life]`, by name."""


def judge(fleet: Fleet, inputs: Inputs) -> dict[str, pd.DataFrame]:
    """Return the findings, verdicts, due tests and oil classes, by table."""
    gas, classed = gas_samples(fleet), oil.classed_oil(fleet)
    loading, grades = fleet.in_service(inputs.loading), newest_grades(fleet)
    coverage = Coverage(fleet, gas, classed, inputs.evidence, loading)
    measured = [
        *main_tank_results(fleet, gas),
        *missing_gas_results(gas),
        *air_results(fleet, gas),
        *tap_changer_results(fleet, gas),
        *oil.oil_results(fleet, classed),
        *oil.sulphur_results(fleet),
        *paper_results(fleet),
        *electrical_results(fleet),
        *bushing_results(fleet),
        *heat_results(fleet, inputs.hot_days),
        *ageing_results(fleet, loading, coverage.is_on_file),
        *inspection_results(fleet),
    ]
    found = findings(fleet, [*measured, *grade_results(fleet, measured)], grades)
    rows = {
        transformer: [
            _finding_row(own, reason(own, grades, coverage.is_on_file), fleet, inputs.rates)
            for own in _by_mode(every)
        ]
        for transformer, every in found.items()
    }
    table = _table([row for own in rows.values() for row in own], _FINDING_TYPES)
    due = coverage.tests_due([one for own in found.values() for one in own])
    gas_due_on = due["due_on"][due["technique"] == Technique.DISSOLVED_GAS].tolist()
    verdicts = _verdict_rows(fleet, rows, coverage, coverage.untested_modes(table), grades)
    return {
        "finding": table,
        "verdict": _table(
            [{"due_on": day} | row for day, row in zip(gas_due_on, verdicts, strict=True)],
            _VERDICT_TYPES,
        ),
        "test_due": due,
        "oil_condition": oil.oil_condition(fleet, classed),
    }


def _table(rows: list[dict[str, Any]], dtypes: dict[str, str]) -> pd.DataFrame:
    return pd.DataFrame(
        {name: pd.Series([row.get(name) for row in rows], dtype=to) for name, to in dtypes.items()}
    )


def _by_mode(found: list[Finding]) -> list[list[Finding]]:
    modes = defaultdict(list)
    for finding in found:
        modes[finding.mode].append(finding)
    return list(modes.values())


def _finding_row(
    found: list[Finding], why: Message, fleet: Fleet, rates: Mapping[str, float]
) -> FindingRow:
    first, rule = found[0], found[0].rule
    # The highest, so that a graver finding never lowers the risk.
    settings = [one.rule.rate for one in found if one.rule.rate]
    setting = max(settings, key=rates.__getitem__, default=None)
    return {
        "transformer_id": fleet.nameplates.index[first.fault.lead.record.transformer],
        **mart_columns(mode=first.mode, verdict=rule.verdict, remedy=rule.remedy, reason=why),
        "why": why,
        "rule": first.name,
        "technique": first.fault.lead.technique.value,
        "is_confirmed": first.fault.state == State.CONFIRMED,
        "needs_outage": rule.remedy in fleet.rules.limits.outage_remedies
        or rule.verdict == Verdict.TAKE_OUT,
        "heat_worsens": any(one.rule.heat for one in found),
        "observed_at": first.observed[1],
        "due_on": most_pressing(found).due_on,
        "rate_setting": setting,
        "added_failure_rate": rates[setting] if setting else 0.0,
    }


def _verdict_rows(
    fleet: Fleet,
    found: Mapping[int, list[FindingRow]],
    coverage: Coverage,
    untested: list[tuple[Mode, ...]],
    grades: Mapping[tuple[int, str], Grade],
) -> Iterator[dict[str, Any]]:
    oldest_valid = fleet.oldest_valid_day(Technique.DISSOLVED_GAS)
    sample_days = coverage.last_gas_sample.tolist()
    for transformer, (name, provenance) in enumerate(fleet.nameplates["provenance"].items()):
        modes, day = untested[transformer], sample_days[transformer]
        grade = grades.get((transformer, Technique.DISSOLVED_GAS))
        if day and day >= oldest_valid:
            has_gas, gas = True, say("verdict.clean", day=day)
        elif grade and grade.day >= oldest_valid:
            has_gas, gas = True, sentences(grade.says(), say("verdict.only_graded"))
        else:
            has_gas, gas = False, say("verdict.old_gas" if day else "verdict.no_gas", day=day)
        if own := found.get(transformer):
            row, why = _of_findings(own), sentences(_reason(own), None if has_gas else gas)
        else:
            verdict = Verdict.ROUTINE if has_gas else Verdict.NO_DATA
            row = _words(verdict, _ACTIONS[verdict])
            why = sentences(gas, _untested_text(modes) if has_gas else None)
        if name in fleet.records.with_predecessor:
            why = sentences(why, say("verdict.predecessor"))
        yield row | {
            "transformer_id": name,
            "provenance": provenance,
            "untested_modes": " ".join(modes) or None,
            "untested_modes_pt": _in_portuguese(modes),
            **mart_columns(reason=why),
        }


def _of_findings(own: list[FindingRow]) -> dict[str, Any]:
    """Take the verdict from one transformer's findings, most urgent first."""
    first, verdict = own[0], Verdict(own[0]["verdict"])
    copied = ("mode", "mode_pt", "remedy", "remedy_pt", "is_confirmed", "due_on")
    row, action = {name: first[name] for name in copied}, _ACTIONS[verdict]
    if verdict != Verdict.REPLACE and any(one["verdict"] == Verdict.REPLACE for one in own):
        # It is no less urgent for being worn out, but it is not worth mending.
        action = Action.REPLACE_NOW
    elif verdict == Verdict.MAINTAIN and not any(one["needs_outage"] for one in own):
        action = Action.WATCH
    return row | _words(verdict, action)


def _reason(own: list[FindingRow]) -> Message:
    """Give the leading finding's, after any that is due sooner, and name the other tasks."""

    def task(template: str, one: FindingRow) -> Message:
        return say(
            template, mode=Mode(one["mode"]), remedy=Remedy(one["remedy"]), day=one["due_on"]
        )

    leading, pressing = own[0], more_pressing(own)
    said = [leading["why"]]
    if pressing:
        said[:0] = task("verdict.first", pressing), pressing["why"], task("verdict.then", leading)
    others = [one for one in own[1:] if one is not pressing and one["verdict"] != Verdict.WATCH]
    return sentences(*said, *(task("verdict.also", one) for one in others))


def _words(verdict: Verdict, action: Action) -> dict[str, Any]:
    places = {"gravity": _GRAVITY.index(verdict), "urgency": verdict.urgency}
    return mart_columns(verdict=verdict, action=action) | places


@cache
def _in_portuguese(modes: tuple[Mode, ...]) -> str | None:
    return joined(modes).text("pt") or None


@cache
def _untested_text(modes: tuple[Mode, ...]) -> Message | None:
    return say("verdict.untested", modes=listed(modes)) if modes else None
