"""What a tap changer's own gas says of its contacts."""

from collections.abc import Iterator
from itertools import islice

import pandas as pd

from pipeline.methods.advice.fleet import Fleet, Observation, Row, Standing
from pipeline.methods.advice.gas_samples import diagnosed, independent_histories
from pipeline.methods.advice.wording import say, sentences
from pipeline.methods.vocabulary import Mode, Technique

# Under this, the gas methods find nothing in any type.
_LEAST_PPM = 10
# Ours. Hot contacts make at least this much methane for their ethylene.
_LEAST_METHANE_SHARE = 0.05


def tap_changer_observations(fleet: Fleet, samples: pd.DataFrame) -> Iterator[Observation]:
    """`samples` is the result of `gas_samples`."""
    key_gases = samples[["ch4_ppm", "c2h4_ppm", "c2h2_ppm"]]
    samples = samples[samples["compartment"].eq("tap_changer") & key_gases.notna().all(axis=1)]
    has_gas = samples[["c2h4_ppm", "c2h2_ppm"]].max(axis=1) >= _LEAST_PPM
    histories = [
        fleet.since_work(history, Mode.TAP_CHANGER)
        for history in independent_histories(samples, has_gas)
    ]
    series = [number for number, history in enumerate(histories) for _ in history]
    diagnoses = iter(diagnosed([row for history in histories for row in history], fleet, series))
    for history in histories:
        own = list(islice(diagnoses, len(history)))
        is_vacuum = history[0].tap_changer_type == "vacuum"
        # An arc is no fault where the contacts are meant to break it in the oil.
        harmless = ("none",) if is_vacuum else ("none", "arcing")
        standing = Standing.of([one.tap_changer_fault not in harmless for one in own])
        if rule := _rule(history, own, standing, fleet):
            place = -2 if standing == Standing.DISPUTED else -1
            sample, diagnosis = history[place], own[place]
            facts = sentences(
                say(
                    "tap.gas",
                    ethylene=sample.c2h4_ppm,
                    acetylene=sample.c2h2_ppm,
                    day=sample.day,
                    zone=diagnosis.duval_triangle if is_vacuum else diagnosis.duval_triangle_2,
                    fault=say(f"tap.{diagnosis.tap_changer_fault}"),
                ),
                say("tap.worsening") if diagnosis.tap_changer_worsening else None,
                say("fact.confirmed") if standing == Standing.CONFIRMED else None,
            )
            yield Observation(
                sample.transformer_id,
                rule,
                Technique.TAP_CHANGER_GAS,
                history[-1].at,
                facts,
                standing == Standing.CONFIRMED,
            )


def _rule(history: list[Row], diagnoses: list[Row], standing: Standing, fleet: Fleet) -> str | None:
    sample, diagnosis, limits = history[-1], diagnoses[-1], fleet.rules.limits
    is_type_known = pd.notna(sample.tap_changer_type)
    has_moved = any(one.tap_changer_worsening for one in diagnoses[-3:])
    is_grave = (
        diagnosis.tap_changer_fault == "coking"
        and sample.c2h4_ppm >= limits.runaway_ethylene_ppm
        and sample.ch4_ppm >= _LEAST_METHANE_SHARE * sample.c2h4_ppm
    )
    if standing == Standing.DISPUTED and (is_type_known or has_moved):
        return "disputed"
    if standing == Standing.ODD:
        if diagnosis.tap_changer_fault != "coking":
            return "odd_result"
        return "grave_tap_gas" if is_grave and has_moved else "alarming_result"
    if standing == Standing.CONFIRMED:
        if is_grave and has_moved:
            return "coked_tap_changer"
        # Some types always run in these zones.
        return "hot_tap_changer" if is_grave or has_moved or is_type_known else "marginal"
    was_normal = any(one.duval_triangle_2 == "N" for one in diagnoses)
    is_arcing = diagnosis.tap_changer_fault == "arcing"
    return "marginal" if is_arcing and (was_normal or is_type_known) else None
