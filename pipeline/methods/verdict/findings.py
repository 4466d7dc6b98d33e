"""From observations to one finding for each transformer and failure mode."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from typing import Any

import pandas as pd

from pipeline.local_time import local_days
from pipeline.methods.verdict.fleet import Fleet, Observation
from pipeline.words import mart_columns, say, sentences
from pipeline.words.codes import Mode, Remedy, Technique, Verdict

_DIELECTRIC = (Technique.INSULATION_POWER_FACTOR, Technique.INSULATION_RESISTANCE)
GRAVITY = (
    *("no data", "routine", "watch", "resample", "maintain"),
    *("investigate", "take out", "replace"),
)
"""The order of the released column `gravity`."""
_TEXT = (
    *("transformer_id", "mode", "mode_pt", "rule", "verdict", "verdict_pt", "remedy", "remedy_pt"),
    *("technique", "rate_setting", "reason", "reason_pt", "reason_message"),
)
_TYPES = (
    dict.fromkeys(_TEXT, "str")
    | dict.fromkeys(("is_confirmed", "needs_outage", "heat_worsens"), "bool")
    | {"observed_at": "datetime64[us, UTC]", "added_failure_rate": "float64", "days": "int64"}
)


def findings(
    fleet: Fleet,
    observations: Iterable[Observation],
    grades: pd.DataFrame,
    rates: Mapping[str, float],
) -> pd.DataFrame:
    """The rows of `mart.finding`, each transformer's gravest first.

    `grades` is the result of `newest_grades`, and `rates` gives each rate of `[life]` by name.
    """
    rules = fleet.rules.findings
    rank = {
        name: (-GRAVITY.index(rule.verdict), place)
        for place, (name, rule) in enumerate(rules.items())
    }
    by_transformer = defaultdict(list)
    for observation in _still_standing(fleet, observations, grades):
        by_transformer[observation.transformer_id].append(observation)

    rows = []
    for _, own in sorted(by_transformer.items()):
        by_mode = defaultdict(list)
        for one in sorted(_taken_together(own, fleet), key=lambda one: (rank[one.rule], one.at)):
            by_mode[_mode(one, fleet)].append(one)
        rows += [_row(mode, found, fleet, rates) for mode, found in by_mode.items()]
    table = typed_table(rows, _TYPES)
    observed_on = local_days(table["observed_at"], fleet.records.timezone)
    due_on = observed_on + table.pop("days").to_numpy().astype("timedelta64[D]")
    return table.assign(due_on=due_on.astype("datetime64[us]"))


def typed_table(rows: list[dict[str, Any]], dtypes: dict[str, str]) -> pd.DataFrame:
    """With those columns and types, even if there are no rows."""
    return pd.DataFrame(
        {
            name: pd.Series([row.get(name) for row in rows], dtype=dtype)
            for name, dtype in dtypes.items()
        }
    )


def _mode(observation: Observation, fleet: Fleet) -> Mode:
    rules = fleet.rules
    named = rules.findings[observation.rule].mode or observation.mode
    return named or rules.tests[observation.technique].mode


def _still_standing(
    fleet: Fleet, observations: Iterable[Observation], grades: pd.DataFrame
) -> Iterator[Observation]:
    """What an engineer's later grade, later work or the passing of time has left of each."""
    rows = grades[grades["is_given"]]
    tests = zip(rows["transformer_id"].tolist(), rows["technique"].tolist(), strict=True)
    given = dict(zip(tests, rows["at"].tolist(), strict=True))
    oldest_valid = {name: fleet.validity.oldest_valid_day(name, fleet.as_of) for name in Technique}

    def day(at: pd.Timestamp) -> date:
        return at.tz_convert(fleet.records.timezone).date()

    for one in observations:
        if given.get((one.transformer_id, one.technique), one.at) > one.at:
            continue
        mode, verdict = _mode(one, fleet), fleet.rules.findings[one.rule].verdict
        is_mild = verdict == Verdict.WATCH
        worked_at = fleet.last_work.get(mode, {}).get(one.transformer_id, one.at)
        has_expired = day(one.at) < oldest_valid[one.technique]
        retest = one._replace(mode=mode, is_confirmed=False)
        if verdict == Verdict.REPLACE or not (has_expired or worked_at > one.at):
            yield one
        elif worked_at > one.at and not is_mild:
            facts = sentences(one.facts, say("fact.worked", day=day(worked_at)))
            yield retest._replace(rule="unproven_repair", at=worked_at, facts=facts)
        elif not is_mild:
            yield retest._replace(rule="lapsed")


def _taken_together(own: list[Observation], fleet: Fleet) -> list[Observation]:
    """What one transformer's observations mean for each other."""
    by_rule = {one.rule: one for one in own}
    faults = [one for one in own if one.rule == "winding_fault"]
    wet = by_rule.get("wet_oil")
    if wet and faults and all(one.technique in _DIELECTRIC for one in faults):
        explained = wet._replace(rule="wet_insulation", facts=sentences(wet.facts, faults[0].facts))
        own = [explained, *(one for one in own if one not in (wet, *faults))]
    worn = by_rule.get("spent_paper") or by_rule.get("worn_paper")
    costly = [one for one in own if fleet.rules.findings[one.rule].remedy == Remedy.REPAIR_INSIDE]
    if worn and worn.is_confirmed and costly:
        own = [worn._replace(rule="not_worth_repair", at=costly[0].at), *own]
    return own


def _row(mode: Mode, found: list[Observation], fleet: Fleet, rates: Mapping[str, float]) -> dict:
    """The first observation leads. Others that call for as much are told too."""
    rules, first = fleet.rules.findings, found[0]
    rule = rules[first.rule]
    facts = dict.fromkeys(one.facts for one in found if one.rule == first.rule)
    others = {one.rule: one for one in found if rules[one.rule].verdict == Verdict.MAINTAIN}
    others.pop(first.rule, None)
    reason = sentences(
        *facts,
        say(f"advice.{first.rule}"),
        *(sentences(one.facts, say(f"advice.{name}")) for name, one in others.items()),
    )
    # The highest, so that a graver finding never lowers the risk.
    settings = [rate for one in found if (rate := rules[one.rule].rate)]
    setting = max(settings, key=rates.__getitem__, default=None)
    return {
        "transformer_id": first.transformer_id,
        "rule": first.rule,
        **mart_columns(mode=mode, verdict=rule.verdict, remedy=rule.remedy, reason=reason),
        "technique": first.technique.value,
        "is_confirmed": bool(first.is_confirmed),
        "needs_outage": rule.remedy in fleet.rules.limits.outage_remedies
        or rule.verdict == Verdict.TAKE_OUT,
        "heat_worsens": any(rules[one.rule].heat for one in found),
        "observed_at": first.at,
        "days": rule.days,
        "rate_setting": setting,
        "added_failure_rate": rates[setting] if setting else 0.0,
    }
