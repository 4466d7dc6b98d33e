"""One verdict for each transformer: that of its gravest finding."""

from collections.abc import Mapping
from datetime import date
from functools import cache
from itertools import chain, groupby
from operator import attrgetter
from typing import Any, NamedTuple

import pandas as pd

from pipeline.methods.verdict import graded, oil
from pipeline.methods.verdict.bushings import bushing_observations
from pipeline.methods.verdict.coverage import Coverage
from pipeline.methods.verdict.doubted import doubt_observations, lacking_gas_observations
from pipeline.methods.verdict.findings import GRAVITY, findings, typed_table
from pipeline.methods.verdict.fleet import Fleet, Row
from pipeline.methods.verdict.gas_samples import gas_samples
from pipeline.methods.verdict.main_tank import main_tank_observations
from pipeline.methods.verdict.paper import heat_observations, paper_observations
from pipeline.methods.verdict.pressing import Finding, more_pressing
from pipeline.methods.verdict.tap_changer import tap_changer_observations
from pipeline.words import Message, joined, listed, mart_columns, reason_of, say, sentences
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
_TEXT = (
    *("transformer_id", "provenance", "verdict", "verdict_pt", "mode", "mode_pt", "remedy"),
    *("remedy_pt", "action", "action_pt", "untested_modes", "untested_modes_pt"),
    *("reason", "reason_pt", "reason_message"),
)
_TYPES = dict.fromkeys(_TEXT, "str") | {
    "gravity": "int64",
    "urgency": "int64",
    "is_confirmed": "boolean",
    "due_on": "datetime64[us]",
}


class Judgement(NamedTuple):
    finding: pd.DataFrame
    verdict: pd.DataFrame
    test_due: pd.DataFrame
    oil_condition: pd.DataFrame


def judge(
    fleet: Fleet, evidence: pd.DataFrame, loading: pd.DataFrame, rates: Mapping[str, float]
) -> Judgement:
    """The tables of those names.

    `evidence` is the result of `grade_fleet`, `loading` is as `heat_observations` takes it, and
    `rates` gives each rate of `[life]` by name.
    """
    gas, oil_results = gas_samples(fleet), oil.oil_results(fleet)
    grades, loading = graded.newest_grades(fleet, evidence), fleet.in_service(loading)
    observations = chain(
        main_tank_observations(fleet, gas),
        tap_changer_observations(fleet, gas),
        oil.oil_observations(fleet, oil_results),
        oil.sulphur_observations(fleet),
        paper_observations(fleet),
        heat_observations(fleet, loading),
        bushing_observations(fleet),
        graded.grade_observations(fleet, grades),
        graded.inspection_observations(fleet),
        doubt_observations(fleet),
        lacking_gas_observations(gas),
    )
    found = findings(fleet, observations, grades, rates)
    coverage = Coverage(fleet, gas, oil_results, grades, loading)
    due = coverage.tests_due(found)
    verdicts = _verdicts(fleet, found, coverage, due)
    return Judgement(found, verdicts, due, oil.oil_condition(fleet, oil_results))


def _verdicts(
    fleet: Fleet, found: pd.DataFrame, coverage: Coverage, due: pd.DataFrame
) -> pd.DataFrame:
    by_transformer = {
        name: list(own) for name, own in groupby(found.itertuples(), attrgetter("transformer_id"))
    }
    oldest_valid = fleet.validity.oldest_valid_day(Technique.DISSOLVED_GAS, fleet.as_of)
    rows = []
    for name, provenance, modes, gas_day, gas_due_on in zip(
        fleet.nameplates.index.tolist(),
        fleet.nameplates["provenance"].tolist(),
        coverage.untested_modes(found),
        coverage.last_day_of(Technique.DISSOLVED_GAS).tolist(),
        due["due_on"][due["technique"] == Technique.DISSOLVED_GAS].to_numpy(),
        strict=True,
    ):
        has_gas = gas_day is not None and gas_day >= oldest_valid
        gas = _gas_text(gas_day, has_gas)
        if own := by_transformer.get(name):
            row, reason = _of_findings(own)
            reason = sentences(reason, None if has_gas else gas)
        else:
            verdict = Verdict.ROUTINE if has_gas else Verdict.NO_DATA
            row = _words(verdict, _ACTIONS[verdict]) | {"due_on": gas_due_on}
            reason = sentences(gas, _untested_text(modes) if has_gas else None)
        if name in fleet.records.with_predecessor:
            reason = sentences(reason, say("verdict.predecessor"))
        rows.append(
            {
                **row,
                "transformer_id": name,
                "provenance": provenance,
                "untested_modes": " ".join(modes) or None,
                "untested_modes_pt": _in_portuguese(modes),
                **mart_columns(reason=reason),
            }
        )
    return typed_table(rows, _TYPES)


def _of_findings(own: list[Row]) -> tuple[dict[str, Any], Message]:
    """From one transformer's findings, gravest first."""
    first, verdict = own[0], Verdict(own[0].verdict)
    action, due_on = _ACTIONS[verdict], first.due_on
    urgent = [one for one in own if one.verdict in (Verdict.INVESTIGATE, Verdict.TAKE_OUT)]
    if verdict == Verdict.REPLACE and urgent:
        action, due_on = Action.REPLACE_NOW, min(one.due_on for one in [first, *urgent])
    elif verdict == Verdict.MAINTAIN and not any(one.needs_outage for one in own):
        action = Action.WATCH
    copied = ("mode", "mode_pt", "remedy", "remedy_pt", "is_confirmed")
    row = _words(verdict, action) | {name: getattr(first, name) for name in copied}
    urgency = max(Verdict(one.verdict).urgency for one in own)
    return row | {"due_on": due_on, "urgency": urgency}, _reason([one._asdict() for one in own])


def _reason(own: list[Finding]) -> Message:
    """The leading finding's, after any that is due sooner. None that calls for work goes unsaid."""

    def task(template: str, one: Finding) -> Message:
        day = one["due_on"].date()
        return say(template, mode=Mode(one["mode"]), remedy=Remedy(one["remedy"]), day=day)

    leading, pressing = own[0], more_pressing(own)
    said = [reason_of(leading)]
    if pressing:
        why = reason_of(pressing)
        said = [task("verdict.first", pressing), why, task("verdict.then", leading), *said]
    others = [one for one in own[1:] if one is not pressing and one["verdict"] != Verdict.WATCH]
    return sentences(*said, *(task("verdict.also", one) for one in others))


def _words(verdict: Verdict, action: Action) -> dict[str, Any]:
    return {
        **mart_columns(verdict=verdict, action=action),
        "gravity": GRAVITY.index(verdict),
        "urgency": verdict.urgency,
    }


def _gas_text(day: date | None, is_current: bool) -> Message:
    if day is None:
        return say("verdict.no_gas")
    return say("verdict.clean" if is_current else "verdict.old_gas", day=day)


@cache
def _in_portuguese(modes: tuple[Mode, ...]) -> str | None:
    return joined(modes).text("pt") or None


@cache
def _untested_text(modes: tuple[Mode, ...]) -> Message | None:
    return say("verdict.untested", modes=listed(modes)) if modes else None
