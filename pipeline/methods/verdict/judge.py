"""The mart's rows: each transformer's cases, their findings, and its one verdict."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, partial
from typing import Any, NamedTuple

import pandas as pd

from pipeline.methods.verdict.case_rows import closed_case_row, decision_row, open_case_row
from pipeline.methods.verdict.cases import CaseBook, decisions_of
from pipeline.methods.verdict.coverage import Coverage
from pipeline.methods.verdict.findings import Finding, follow_findings
from pipeline.methods.verdict.fleet import Fleet
from pipeline.methods.verdict.modes import oil
from pipeline.methods.verdict.modes.bushings import bushing_results
from pipeline.methods.verdict.modes.electrical import electrical_results
from pipeline.methods.verdict.modes.events import event_results, fault_duty, open_forced_outages
from pipeline.methods.verdict.modes.gas_samples import gas_samples
from pipeline.methods.verdict.modes.grades import Grade, grade_results, newest_grades
from pipeline.methods.verdict.modes.inspections import inspection_results
from pipeline.methods.verdict.modes.loading import ageing_results, heat_results
from pipeline.methods.verdict.modes.main_tank import main_tank_results
from pipeline.methods.verdict.modes.monitor_bias import bias_results, biases, without_refuted
from pipeline.methods.verdict.modes.paper import paper_results
from pipeline.methods.verdict.modes.sampling import air_results, missing_gas_results
from pipeline.methods.verdict.modes.tap_changer import tap_changer_results
from pipeline.methods.verdict.pressing import FindingRow, calls_for_nothing, more_pressing
from pipeline.methods.verdict.reasons import reason
from pipeline.methods.verdict.visits import Result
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
_DATE, _INSTANT = "datetime64[us]", "datetime64[us, UTC]"
_SHARED_TYPES = {"due_on": _DATE} | dict.fromkeys(
    (
        *("transformer_id", "case_id", "verdict", "verdict_pt", "mode", "mode_pt"),
        *("remedy", "remedy_pt", "reason", "reason_pt", "reason_message"),
    ),
    "str",
)
_FINDING_TYPES = (
    _SHARED_TYPES
    | dict.fromkeys(("rule", "technique", "rate_setting", "status"), "str")
    | dict.fromkeys(("is_confirmed", "needs_outage", "heat_worsens"), "bool")
    | {"observed_at": _INSTANT, "added_failure_rate": "float64", "deferred_until": _DATE}
)
_VERDICT_TYPES = (
    _SHARED_TYPES
    | dict.fromkeys(("provenance", "action", "action_pt", "rules_verdict"), "str")
    | dict.fromkeys(("untested_modes", "untested_modes_pt"), "str")
    | dict.fromkeys(("service_state", "service_state_pt"), "str")
    | {"gravity": "int64", "urgency": "int64", "is_confirmed": "boolean"}
)
_CASE_TYPES = (
    _SHARED_TYPES
    | dict.fromkeys(
        ("status", "status_pt", "rules_verdict", "decided_by", "decision_reason"), "str"
    )
    | dict.fromkeys(("opened_on", "raised_on", "decided_on", "until", "closed_on"), _DATE)
    | {"urgency": "int64", "is_overdue": "bool", "evidence_at": _INSTANT}
)
_DECISION_TYPES = {"decided_at": _INSTANT, "is_in_force": "bool"} | dict.fromkeys(
    ("transformer_id", "case_id", "given_mode", "given_case_id", "decision", "decided_by"), "str"
)


class Inputs(NamedTuple):
    """What the verdict takes from the other methods."""

    evidence: pd.DataFrame
    """The result of `grade_fleet`."""
    loading: pd.DataFrame
    """The query `life_loading`."""
    ageing_days: pd.DataFrame
    """Its rows of each day for those that age fast, with `paper_life_years` by the load alone."""
    hot_days: pd.DataFrame
    """The query `hot_days`."""
    rates: Mapping[str, float]
    """Each rate of `[life]`, by name."""


class _Followed(NamedTuple):
    """One transformer's cases, as rows."""

    open: list[FindingRow]
    """Most urgent first."""
    closed: list[dict[str, Any]]
    decisions: list[dict[str, Any]]
    findings: list[Finding]
    """Those of the open cases, each with the day by which its test is due."""


def judge(fleet: Fleet, inputs: Inputs) -> dict[str, pd.DataFrame]:
    """Return the cases, findings, verdicts, due tests and oil classes, by table."""
    monitors = biases(fleet)
    gas, classed = gas_samples(fleet, without_refuted(fleet, monitors)), oil.classed_oil(fleet)
    loading, grades = fleet.in_service(inputs.loading), newest_grades(fleet)
    coverage = Coverage(fleet, gas, classed, inputs.evidence, loading)
    results = [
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
        *ageing_results(fleet, inputs.ageing_days, coverage.is_on_file),
        *inspection_results(fleet),
    ]
    results += [*grade_results(fleet, results)]
    results += [*event_results(fleet, gas, results), *bias_results(monitors)]
    why = partial(reason, grades=grades, is_on_file=coverage.is_on_file)
    followed = dict(_follow(fleet, results, why, coverage, inputs.rates))
    every = followed.values()
    table = _table([row for own in every for row in own.open], _FINDING_TYPES)
    due, gas_due_on = coverage.tests_due([one for own in every for one in own.findings])
    verdicts = _verdict_rows(fleet, followed, coverage, coverage.untested_modes(table), grades)
    dated = [{"due_on": day} | row for day, row in zip(gas_due_on, verdicts, strict=True)]
    return {
        "cases": _table([row for own in every for row in own.open + own.closed], _CASE_TYPES),
        "case_decision": _table([row for own in every for row in own.decisions], _DECISION_TYPES),
        "finding": table,
        "verdict": _table(dated, _VERDICT_TYPES).join(fault_duty(fleet)),
        "test_due": due,
        "oil_condition": oil.oil_condition(fleet, classed),
    }


def _follow(
    fleet: Fleet,
    results: Sequence[Result],
    why: Callable[[Sequence[Finding]], Message],
    coverage: Coverage,
    rates: Mapping[str, float],
) -> Iterator[tuple[int, _Followed]]:
    decisions = decisions_of(fleet)
    for transformer, steps in follow_findings(fleet, results, decisions.keys()):
        name, sample = fleet.nameplates.index[transformer], coverage.first_samples.get(transformer)
        book = CaseBook(name, fleet.rules)
        book.follow(steps, decisions.get(transformer, ()), fleet.as_of)
        live = [case for case in book.cases if not case.closed_on]
        live.sort(key=lambda case: (-case.verdict.urgency, case.findings[0].rank))
        yield (
            transformer,
            _Followed(
                [open_case_row(case, name, fleet, why, rates, sample) for case in live],
                [closed_case_row(case, name, fleet) for case in book.cases if case.closed_on],
                [decision_row(decision, case, name) for decision, case in book.outcomes],
                [
                    one._replace(due_on=max(one.due_on, case.put_off_until or one.due_on))
                    for case in live
                    for one in case.findings
                ],
            ),
        )


def _table(rows: list[dict[str, Any]], dtypes: dict[str, str]) -> pd.DataFrame:
    return pd.DataFrame(
        {name: pd.Series([row.get(name) for row in rows], dtype=to) for name, to in dtypes.items()}
    )


def _verdict_rows(
    fleet: Fleet,
    followed: Mapping[int, _Followed],
    coverage: Coverage,
    untested: list[tuple[Mode, ...]],
    grades: Mapping[tuple[int, str], Grade],
) -> Iterator[dict[str, Any]]:
    oldest_valid = fleet.oldest_valid_day(Technique.DISSOLVED_GAS)
    unexplained = dict(open_forced_outages(fleet))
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
        cases, sample = followed.get(transformer), coverage.first_samples.get(transformer)
        unfound = Verdict.ROUTINE if has_gas else Verdict.NO_DATA
        if cases and cases.open:
            row, why = _of_findings(cases.open), _reason(cases.open)
            why = sentences(why, None if has_gas else gas)
        else:
            row = _words(unfound, _ACTIONS[unfound]) | {"rules_verdict": unfound.value}
            why = sentences(gas, _untested_text(modes) if has_gas else None)
        if closures := cases and [one["decided"] for one in cases.closed if one["decided"]]:
            # Its gas may well show a fault, which a person has answered for.
            others = why if cases and cases.open else None if has_gas else gas
            why = sentences(others, *closures)
        if sample and sample.says() not in why:
            why = sentences(why, sample.says())
        if sister := coverage.owed_to_sisters.get(transformer):
            why = sentences(why, sister.says())
        if row["action"] != Action.KEEP_OUT and transformer in unexplained:
            why = sentences(why, unexplained[transformer])
        if name in fleet.records.with_predecessor:
            why = sentences(why, say("verdict.predecessor"))
        yield row | {
            "transformer_id": name,
            "provenance": provenance,
            "untested_modes": " ".join(modes) or None,
            "untested_modes_pt": _in_portuguese(modes),
            **mart_columns(service_state=fleet.service(transformer).state_on(fleet.as_of)),
            **mart_columns(reason=why),
        }


def _of_findings(own: list[FindingRow]) -> dict[str, Any]:
    """Take the verdict from one transformer's findings, most urgent first."""
    first, verdict = own[0], Verdict(own[0]["verdict"])
    copied = ("mode", "mode_pt", "remedy", "remedy_pt", "is_confirmed", "due_on", "case_id")
    row, action = {name: first[name] for name in copied}, _ACTIONS[verdict]
    by_rules = max((Verdict(one["rules_verdict"]) for one in own), key=lambda one: one.urgency)
    if verdict != Verdict.REPLACE and any(one["verdict"] == Verdict.REPLACE for one in own):
        # It is no less urgent for being worn out, but it is not worth mending.
        action = Action.REPLACE_NOW
    elif first["is_kept_out"]:
        action = Action.KEEP_OUT
    elif verdict == Verdict.MAINTAIN and not any(one["needs_outage"] for one in own):
        action = Action.WATCH
    return row | _words(verdict, action) | {"rules_verdict": by_rules.value}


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
    for one in (one for one in own[1:] if one is not pressing):
        if not calls_for_nothing(one):
            said.append(task("verdict.also", one))
        if one["decided"]:
            said.append(say("case.of_mode", mode=Mode(one["mode"]), said=one["decided"]))
    return sentences(*said)


def _words(verdict: Verdict, action: Action) -> dict[str, Any]:
    places = {"gravity": _GRAVITY.index(verdict), "urgency": verdict.urgency}
    return mart_columns(verdict=verdict, action=action) | places


@cache
def _in_portuguese(modes: tuple[Mode, ...]) -> str | None:
    return joined(modes).text("pt") or None


@cache
def _untested_text(modes: tuple[Mode, ...]) -> Message | None:
    return say("verdict.untested", modes=listed(modes)) if modes else None
