"""What the main tank's gas says: of a fault in it, of a leaking tap changer, and of hot paper."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pipeline.methods.standards.gas import ieee, tap_changer
from pipeline.methods.standards.gas.gases import FAULTS, GASES, Gases
from pipeline.methods.standards.gas.pattern import read_pattern
from pipeline.methods.verdict.fleet import Fleet, Observation, Row, histories
from pipeline.methods.verdict.gas_history import (
    COMPANIONS,
    GasHistory,
    companions_of,
    gas_history,
    is_slip,
)
from pipeline.methods.verdict.gas_samples import independent, ppm_of
from pipeline.methods.verdict.movement import Movement, Size
from pipeline.methods.verdict.settings import GasRule
from pipeline.words import Message, listed, say, sentences
from pipeline.words.codes import Mode, Technique


def main_tank_observations(fleet: Fleet, samples: pd.DataFrame) -> Iterator[Observation]:
    """`samples` is the result of `gas_samples`."""
    in_tank = samples[samples["compartment"] == "main"]
    if in_tank.empty:
        return
    rules = {fluid: _gas_rules(fleet, fluid) for fluid in in_tank["fluid"].unique()}
    ppm, typical = ppm_of(in_tank), _typical_ppm(in_tank, rules)
    is_unusual = np.any([ppm[gas] > typical[gas] for gas in ppm], axis=0)
    counts = independent(in_tank, is_unusual)

    leads = []
    for own in histories(in_tank[counts], ["source"], is_unusual[counts]):
        treatments = fleet.oil_treatments.get(own[0].transformer_id, [])
        history = gas_history(own, treatments, rules[own[0].fluid], fleet)
        yield from _carbon_oxides(history)
        for gas, rule in _leading_gases(history, fleet):
            sample = next(s for s in history.samples[::-1] if s.at == history.gases[gas].now.at)
            leads.append((history, gas, rule, sample))
    if leads:
        diagnoses = _diagnoses([sample for *_, sample in leads], samples, rules)
        for (history, gas, rule, _), diagnosis in zip(leads, diagnoses, strict=True):
            yield _observe(history, gas, _excused(history, gas, rule, diagnosis, fleet), diagnosis)


def _gas_rules(fleet: Fleet, fluid: str) -> dict[str, GasRule]:
    """The rule table's, with the fluid's own 90th percentile as typical where that is higher."""
    own = ieee.OTHER_FLUIDS.get(fluid, {})
    return {
        gas: rule.model_copy(update={"typical": np.fmax(rule.typical, own.get(gas, 0))})
        for gas, rule in fleet.rules.gases.items()
    }


def _typical_ppm(samples: pd.DataFrame, rules: dict[str, dict[str, GasRule]]) -> Gases:
    codes, fluids = pd.factorize(samples["fluid"])
    return {gas: np.array([rules[fluid][gas].typical for fluid in fluids])[codes] for gas in GASES}


def _diagnoses(
    leading: list[Row], samples: pd.DataFrame, rules: dict[str, dict[str, GasRule]]
) -> Iterator[Row]:
    """What the gas methods make of each leading sample's mix."""
    leads = samples.loc[[sample.row for sample in leading]]
    pattern = read_pattern(
        ppm_of(leads), leads["fluid"].to_numpy(object), _typical_ppm(leads, rules)
    )
    of_leads = np.isin(samples["transformer"], leads["transformer"])
    switches = samples[of_leads & samples["compartment"].eq("tap_changer")]
    both = pd.concat([leads, switches], ignore_index=True)
    is_leak = tap_changer.leaks(both, ppm_of(both), both.index < len(leads))[: len(leads)]
    age_years = (leads["day"] - leads["commissioned_on"]).dt.days.to_numpy() / 365.25
    wanted = ("fault", "second_fault", "fault_confidence", "stray_gassing", "paper_sign")
    columns = {name: pattern[name] for name in wanted}
    table = pd.DataFrame(columns | {"tap_changer_leak": is_leak, "age_years": age_years})
    return table.itertuples(index=False)


def _leading_gases(history: GasHistory, fleet: Fleet) -> Iterator[tuple[str, str]]:
    """The fault gas that calls for most, and its rule; and the same of those no longer measured."""
    order = list(fleet.rules.findings)
    oldest_valid = fleet.validity.oldest_valid_day(Technique.DISSOLVED_GAS, fleet.as_of)
    gases = {gas: moved for gas in COMPANIONS if (moved := history.gases.get(gas)) and moved.size}
    for is_current in (True, False):
        found = {
            gas: _rule(history, gas, fleet)
            for gas, moved in gases.items()
            if (moved.now.day >= oldest_valid) == is_current
        }
        if found:
            yield min(found.items(), key=lambda pair: (order.index(pair[1]), -gases[pair[0]].size))


def _rule(history: GasHistory, gas: str, fleet: Fleet) -> str:
    moved, limits = history.gases[gas], fleet.rules.limits
    is_coherent = bool(companions_of(history, gas))
    if moved.is_steady:
        is_much = gas in ("c2h2", "c2h4") and moved.now.ppm >= fleet.rules.gases[gas].grave
        return "much_old_gas" if is_much else "steady_gas"
    if moved.doubtful_fall and (moved.doubtful_fall.day - moved.now.day).days >= limits.steady_days:
        return "disputed"
    if not moved.is_confirmed:
        if moved.size == Size.GRAVE and is_coherent and not is_slip(history.samples):
            return "grave_gas"
        if moved.size >= Size.SERIOUS:
            return "alarming_result"
        was_unusual = moved.is_rising and moved.before.ppm > fleet.rules.gases[gas].typical
        return "unsettled_gas" if was_unusual else "unusual_gas"
    if moved.size < (Size.SERIOUS if moved.is_rising else Size.GRAVE):
        return "unsettled_gas"
    if moved.is_rising and is_coherent:
        if gas == "c2h2" and moved.size == Size.GRAVE:
            return "arcing"
        if gas == "c2h4" and moved.now.ppm - moved.before.ppm >= limits.runaway_ethylene_ppm:
            return "runaway_heat"
    is_hot = gas == "c2h2" or (gas == "c2h4" and moved.size == Size.GRAVE)
    return "active_fault" if is_hot else "gassing"


def _excused(history: GasHistory, gas: str, rule: str, diagnosis: Row, fleet: Fleet) -> str:
    """The rule, once harmless origins are allowed for. Neither excuses a grave rise."""
    moved = history.gases[gas]
    if moved.size == Size.GRAVE or not moved.is_confirmed:
        return rule
    others_active = any(
        history.gases[other].size >= Size.SERIOUS
        for other in COMPANIONS
        if other != gas and other in history.gases
    )
    if gas == "c2h2" and diagnosis.tap_changer_leak:
        if others_active or companions_of(history, gas):
            return rule
        return "growing_leak" if rule == "active_fault" else "steady_leak"
    may_stray = history.samples[0].fluid == "natural_ester" or (
        diagnosis.age_years <= fleet.rules.limits.stray_gassing_years
    )
    return "stray_gassing" if diagnosis.stray_gassing and may_stray and moved.is_rising else rule


def _observe(history: GasHistory, gas: str, rule: str, diagnosis: Row) -> Observation:
    moved, support = history.gases[gas], None
    is_believed = rule in ("arcing", "runaway_heat", "active_fault", "grave_gas", "gassing")
    if is_believed or rule == "alarming_result":
        companions = [say(f"name.{other}") for other in companions_of(history, gas)]
        support = say("gas.with", gases=listed(companions)) if companions else say("gas.alone")
        if not moved.is_confirmed and is_slip(history.samples):
            support = say("gas.slip")
    fall, treatment = moved.doubtful_fall, history.hidden_by
    facts = sentences(
        _movement_text(gas, moved),
        support,
        say("fact.confirmed") if moved.is_confirmed and moved.size >= Size.SERIOUS else None,
        _fault_text(diagnosis) if is_believed else None,
        fall and say("gas.fall", ppm=fall.ppm, day=fall.day),
        treatment and say("gas.degassed", day=treatment.day),
    )
    at = fall.at if fall and rule == "disputed" else moved.now.at
    transformer_id = history.samples[0].transformer_id
    return Observation(transformer_id, rule, Technique.DISSOLVED_GAS, at, facts, moved.is_confirmed)


def _carbon_oxides(history: GasHistory) -> Iterator[Observation]:
    """Paper makes them as it ages, so only a fast rise of the monoxide is a fault."""
    others_rose = any(moved.is_rising for gas, moved in history.gases.items() if gas in COMPANIONS)
    mode = Mode.MAIN_TANK_FAULT if others_rose and is_slip(history.samples) else Mode.PAPER
    for gas in ("co", "co2"):
        if (moved := history.gases.get(gas)) and moved.size > Size.USUAL:
            rule = "carbon_oxides"
            if gas == "co" and moved.is_rising and moved.size >= Size.SERIOUS:
                rule = "hot_paper" if moved.is_confirmed else "odd_result"
            yield Observation(
                history.samples[0].transformer_id,
                rule,
                Technique.DISSOLVED_GAS,
                moved.now.at,
                sentences(_movement_text(gas, moved)),
                moved.is_confirmed,
                mode,
            )


def _movement_text(gas: str, moved: Movement) -> Message:
    template = "gas.rose" if moved.is_rising else "gas.steady" if moved.is_steady else "gas.level"
    now, before = moved.now, moved.before
    if before.is_treatment:
        template = "gas.rose_since_treatment" if moved.is_rising else "gas.since_treatment"
    name = say(f"name.{gas}")
    return say(template, gas=name, ppm=now.ppm, day=now.day, old=before.ppm, since=before.day)


def _fault_text(diagnosis: Row) -> Message | None:
    if diagnosis.fault not in FAULTS:
        return None
    fault = say(f"fault.{diagnosis.fault}")
    if diagnosis.second_fault in FAULTS:
        second, percent = say(f"fault.{diagnosis.second_fault}"), 100 * diagnosis.fault_confidence
        named = say("gas.faults", fault=fault, percent=round(percent), second=second)
    else:
        named = say("gas.fault", fault=fault)
    return sentences(named, say("gas.paper") if diagnosis.paper_sign == "involved" else None)
