"""What the main tank's gas says: of a fault in it, of a leaking tap changer, and of hot paper."""

from collections.abc import Iterator
from functools import partial
from itertools import compress, groupby
from typing import NamedTuple

import numpy as np
import pandas as pd

from pipeline.methods.standards.gas import ieee, tap_changer
from pipeline.methods.standards.gas.gases import (
    FAULT_GASES,
    FAULTS,
    GASES,
    TOO_COOL_FOR_ACETYLENE,
    Gases,
)
from pipeline.methods.standards.gas.pattern import read_pattern
from pipeline.methods.verdict.fleet import Fleet, groups, typed_rows
from pipeline.methods.verdict.modes.gas_samples import LABORATORIES, PPM, ppm_of, shift_scales
from pipeline.methods.verdict.modes.monitors import held_against_samples
from pipeline.methods.verdict.modes.movement import GasHistory, Movement, Reading
from pipeline.methods.verdict.records import believed
from pipeline.methods.verdict.settings import GasRule
from pipeline.methods.verdict.visits import Level, Record, Result, sample_records, signs
from pipeline.methods.verdict.work import TREATMENT
from pipeline.words import Message, listed, say, sentences
from pipeline.words.codes import Technique

# No fault makes one gas alone. These come with each.
COMPANIONS = {
    "c2h2": ("h2", "c2h4"),
    "c2h4": ("ch4", "c2h6", "c2h2"),
    "h2": ("ch4", "c2h2"),
    "ch4": ("c2h4", "c2h6", "h2"),
    "c2h6": ("ch4", "c2h4"),
}
GasRules = dict[str, dict[str, GasRule]]
"""By fluid and gas."""


class _Sample(NamedTuple):
    place: int
    history: int
    source: int
    fluid: str
    scales: dict[str, float]


class _Gas(NamedTuple):
    """One gas of one sample."""

    sample: _Sample
    record: Record
    name: str
    moved: Movement
    others: dict[str, Movement]
    """How each gas stood on that day."""
    is_slip: bool
    has_fallen: bool


class _Diagnosis(NamedTuple):
    fault: str | None
    second_fault: str | None
    fault_confidence: float
    paper_sign: str | None
    is_stray: bool
    is_leak: bool


def main_tank_results(fleet: Fleet, samples: pd.DataFrame) -> Iterator[Result]:
    """Read each gas of each sample. `samples` is the result of `gas_samples`."""
    rows = samples[samples["compartment"] == "main"]
    rules = {fluid: gas_rules(fleet, fluid) for fluid in rows["fluid"].unique()}
    ppm, typical = ppm_of(rows), _typical_ppm(rows, rules)
    scales = shift_scales(rows, fleet)
    is_unusual = np.any([ppm[g] > typical[g] * np.minimum(scales[g], 1) for g in GASES], axis=0)
    rows = rows.assign(**{f"{gas}_scale": scale for gas, scale in scales.items()})
    rows = fleet.notable(rows, is_unusual | rows["doubts"].notna())
    if rows.empty:
        return
    of_rows = rows[[f"{gas}_scale" for gas in GASES]].to_numpy().tolist()
    rows = _by_source(rows.assign(scales=[dict(zip(GASES, own, strict=True)) for own in of_rows]))
    records = sample_records(rows, rows["history"].to_numpy(), PPM, fleet.rules.limits)
    pairs = zip(typed_rows(rows, _Sample), records, strict=True)
    gases = [
        gas
        for _, history in groupby(pairs, lambda pair: pair[0].history)
        for gas in _movements(list(history), rules, fleet)
    ]
    places = sorted({gas.sample.place for gas in gases if gas.moved.level > Level.GOOD})
    diagnoses = dict(zip(places, _diagnoses(rows.take(places), samples, rules, fleet), strict=True))
    results = [
        _result(gas, diagnoses.get(gas.sample.place), rules[gas.sample.fluid][gas.name], fleet)
        for gas in gases
    ]
    is_laboratory = (rows["source"] == LABORATORIES).tolist()
    yield from held_against_samples(results, list(compress(records, is_laboratory)), fleet)


def _by_source(rows: pd.DataFrame) -> pd.DataFrame:
    """Number the histories: the laboratories' together, and each monitor's.

    So a dead monitor clears nothing that a laboratory found. A monitor's history goes on with the
    laboratories' samples once it falls silent, and begins with any that bear its name.
    """
    is_monitor = rows["source"] != LABORATORIES
    ends = rows[is_monitor].groupby(["transformer", "source"], as_index=False)["at"].max()
    shared = rows[~is_monitor].drop(columns="source").merge(ends.rename(columns={"at": "end"}))
    shared = shared[(shared["at"] > shared["end"]) | (shared["origin"] == shared["source"])]
    rows = pd.concat([rows, shared[list(rows)]]).sort_values(["transformer", "source", "at"])
    return rows.assign(history=groups(rows, ["transformer", "source"]), place=range(len(rows)))


def gas_rules(fleet: Fleet, fluid: str) -> dict[str, GasRule]:
    """Take as typical the table's limit or the fluid's if higher, but the fleet's own if lower."""
    published, own = ieee.OTHER_FLUIDS.get(fluid, {}), fleet.peers.typical_ppm.get(fluid, {})
    rules = {}
    for gas, rule in fleet.rules.gases.items():
        typical = min(np.fmax(rule.typical, published.get(gas, 0)), own.get(gas, np.inf))
        rules[gas] = rule.model_copy(update={"typical": typical})
    return rules


def _typical_ppm(samples: pd.DataFrame, rules: GasRules) -> Gases:
    codes, fluids = pd.factorize(samples["fluid"])
    return {gas: np.array([rules[fluid][gas].typical for fluid in fluids])[codes] for gas in GASES}


def _movements(
    history: list[tuple[_Sample, Record]], rules: GasRules, fleet: Fleet
) -> Iterator[_Gas]:
    """Hold each day's gases against the believed ones of earlier days."""
    (first, opening), limits = history[0], fleet.rules.limits
    usual = fleet.peers.typical_ppm.get(first.fluid, {})
    pasts, as_reported = (
        {
            gas: GasHistory(rule, limits, usual.get(gas, 0))
            for gas, rule in rules[first.fluid].items()
        }
        for _ in range(2)
    )
    raised = {gas for gas in FAULT_GASES for sample, _ in history if sample.scales[gas] > 1}
    treatments = [work.day for work in fleet.work.named(opening.transformer, TREATMENT)]
    followed = set(GASES if opening.transformer in fleet.in_question else ())
    standing: dict[str, Movement] = {}
    for day, visit in groupby(history, lambda pair: pair[1].day):
        while treatments and treatments[0] < day:
            treated_on, standing = treatments.pop(0), {}
            for past in (*pasts.values(), *as_reported.values()):
                past.treat(treated_on)
        standing, new, new_as_reported, found = dict(standing), {}, {}, []
        # Lowest first, so that a day's highest reading of each gas is the one that stays.
        for ppm, name, sample, record in sorted(_figures(visit), key=lambda one: one[:2]):
            column, moved = f"{name}_ppm", pasts[name].movement(_net(sample, record, name))
            reported = as_reported[name].movement(Reading(day, ppm)) if name in raised else moved
            if column not in record.doubts:
                standing[name] = moved
                if column not in record.repeats:
                    new[name], new_as_reported[name] = moved, reported
            elif name not in FAULT_GASES and moved.level < Level.SLIGHT:
                continue  # A doubt about a usual carbon oxide is no reason for another sample.
            judged, moved = _despite_shift(record, column, moved, reported)
            if moved.level > Level.GOOD or column in judged.doubts:
                followed.add(name)
            found.append((sample, judged, name, moved))
        for sample, record, name, moved in found:
            if name in followed:
                is_slip = _is_slip(sample, record, pasts)
                has_fallen = pasts[name].has_fallen(moved.now)
                yield _Gas(sample, record, name, moved, standing, is_slip, has_fallen)
        for name, moved in new.items():
            pasts[name].add(moved)
            if name in raised:
                as_reported[name].add(new_as_reported[name])


def _despite_shift(
    record: Record, column: str, net: Movement, reported: Movement
) -> tuple[Record, Movement]:
    """Keep a rise that is serious as reported. A shift is an estimate, and can only doubt it."""
    if reported.level < Level.SERIOUS or reported.level <= net.level:
        return record, net
    if net.level < Level.SERIOUS:
        record = record._replace(doubts={column: say("gas.only_shift"), **record.doubts})
    return record, reported


def _net(sample: _Sample, record: Record, gas: str) -> Reading:
    """Read a gas as its laboratory would have reported it before any shift."""
    scale = sample.scales[gas]
    return Reading(record.day, record.figures[f"{gas}_ppm"] / scale, scale=scale)


def _figures(
    visit: Iterator[tuple[_Sample, Record]],
) -> Iterator[tuple[float, str, _Sample, Record]]:
    for sample, record in visit:
        for column, ppm in record.figures.items():
            yield ppm, column.removesuffix("_ppm"), sample, record


def _is_slip(sample: _Sample, record: Record, pasts: dict[str, GasHistory]) -> bool:
    """Tell whether the carbon oxides changed as no fault changes them: a slip, or another oil."""
    leaps = []
    for gas in ("co", "co2"):
        past, ppm = pasts[gas], record.figures.get(f"{gas}_ppm")
        if ppm is not None and past.readings and f"{gas}_ppm" not in record.doubts:
            if past.has_fallen(_net(sample, record, gas)):
                return True
            leaps.append(
                ppm > max(past.limits.slip_factor * past.readings[-1].ppm, past.rule.typical)
            )
    # An arc through paper multiplies the monoxide alone.
    return leaps == [True, True]


def _diagnoses(
    unusual: pd.DataFrame, samples: pd.DataFrame, rules: GasRules, fleet: Fleet
) -> list[_Diagnosis]:
    """Tell what the gas methods make of each unusual sample's mix."""
    if unusual.empty:
        return []
    unusual = believed(unusual.reset_index(drop=True))
    fluid = unusual["fluid"].to_numpy(object)
    pattern = read_pattern(ppm_of(unusual), fluid, _typical_ppm(unusual, rules))
    is_theirs = samples["transformer"].isin(unusual["transformer"])
    switches = believed(samples[is_theirs & samples["compartment"].eq("tap_changer")])
    both = pd.concat([unusual, switches], ignore_index=True)
    is_leak = tap_changer.leaks(both, ppm_of(both), both.index < len(unusual))[: len(unusual)]
    age_years = (unusual["day"] - unusual["commissioned_on"]).dt.days.to_numpy() / 365.25
    may_stray = (fluid == "natural_ester") | (age_years <= fleet.rules.limits.stray_gassing_years)
    is_stray = may_stray & (pattern["stray_gassing"] == True)  # noqa: E712 (it may hold None)
    return typed_rows(pd.DataFrame(pattern).assign(is_stray=is_stray, is_leak=is_leak), _Diagnosis)


def _result(gas: _Gas, diagnosis: _Diagnosis | None, rule: GasRule, fleet: Fleet) -> Result:
    moved, level, is_fault_gas = gas.moved, gas.moved.level, gas.name in FAULT_GASES
    if not is_fault_gas:
        # Paper makes carbon oxides as it ages, so only a fast rise of the monoxide is a fault.
        level = min(level, Level.SERIOUS if gas.name == "co" and moved.is_rising else Level.SLIGHT)
    result = Result(
        gas.record,
        "gas" if is_fault_gas else "carbon_oxides",
        f"{gas.name}_ppm",
        Technique.DISSOLVED_GAS,
        level,
        partial(_movement_text, gas.name, moved),
        gas.name,
        "" if gas.sample.source == LABORATORIES else f"monitor {gas.sample.source}",
    )
    if level == Level.GOOD or diagnosis is None:
        return result
    companions = [
        name
        for name in COMPANIONS.get(gas.name, ())
        if (other := gas.others.get(name)) and (other.is_rising or other.level > Level.MARGINAL)
    ]
    is_alone = not companions and not any(
        other.level >= Level.SERIOUS for name, other in gas.others.items() if name != gas.name
    )
    # No harmless origin excuses a grave rise.
    is_leak = level < Level.GRAVE and gas.name == "c2h2" and diagnosis.is_leak and is_alone
    is_stray = level < Level.GRAVE and moved.is_rising and diagnosis.is_stray
    is_unexplained = is_fault_gas and level >= Level.SERIOUS and not (is_leak or is_stray)
    return result._replace(
        signs=signs(
            rising=moved.is_rising,
            steady=moved.is_steady,
            coherent=companions and not gas.is_slip,
            runaway=moved.is_rising
            and moved.now.ppm - moved.before.ppm >= fleet.rules.limits.runaway_ethylene_ppm,
            known=moved.is_rising and moved.before.ppm > rule.typical,
            much=moved.now.ppm >= rule.grave,
            leak=is_leak,
            stray=is_stray,
        ),
        weight=moved.now.ppm / rule.grave,
        remark=partial(_remark, gas, companions, diagnosis) if is_unexplained else None,
        is_certain=moved.is_steady or (moved.before.is_treatment and not moved.is_rising),
        settles_since=moved.before.day if moved.is_steady and not gas.has_fallen else None,
    )


def _movement_text(gas: str, moved: Movement) -> Message:
    template = "gas.rose" if moved.is_rising else "gas.steady" if moved.is_steady else "gas.level"
    now, before = moved.now, moved.before
    if moved.level == Level.GOOD:
        template = "gas.level"
    elif before.is_treatment:
        template = "gas.rose_since_treatment" if moved.is_rising else "gas.since_treatment"
    name = say(f"name.{gas}")
    ppm, old = now.ppm * now.scale, before.ppm * before.scale
    said = say(template, gas=name, ppm=ppm, day=now.day, old=old, since=before.day)
    return said if now.scale == 1 else sentences(said, say("gas.net", ppm=now.ppm))


def _remark(gas: _Gas, companions: list[str], diagnosis: _Diagnosis) -> Message:
    if gas.is_slip:
        return say("gas.slip")
    if not companions:
        return say("gas.alone")
    acetylene = gas.others.get("c2h2")
    is_new = acetylene is not None and acetylene.level > Level.MARGINAL
    fault, second = (
        name if name in FAULTS and not (is_new and name in TOO_COOL_FOR_ACETYLENE) else None
        for name in (diagnosis.fault, diagnosis.second_fault)
    )
    named = say("gas.acetylene") if is_new else None
    if fault and second:
        named = say(
            "gas.faults",
            fault=say(f"fault.{fault}"),
            percent=round(100 * diagnosis.fault_confidence),
            second=say(f"fault.{second}"),
        )
    elif fault:
        named = say("gas.fault", fault=say(f"fault.{fault}"))
    return sentences(
        say("gas.with", gases=listed(say(f"name.{name}") for name in companions)),
        named,
        say("gas.paper") if fault and diagnosis.paper_sign == "involved" else None,
    )
