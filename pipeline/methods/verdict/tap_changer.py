"""What a tap changer's own gas says of its contacts."""

from collections.abc import Iterator

import pandas as pd

from pipeline.methods.standards.gas import tap_changer
from pipeline.methods.verdict.fleet import Fleet, Observation, Row, Standing, histories
from pipeline.methods.verdict.gas_samples import independent, ppm_of
from pipeline.words import say, sentences
from pipeline.words.codes import Mode, Technique

# Ours. Hot contacts make at least this much methane for their ethylene.
_LEAST_METHANE_SHARE = 0.05


def tap_changer_observations(fleet: Fleet, samples: pd.DataFrame) -> Iterator[Observation]:
    """`samples` is the result of `gas_samples`."""
    key_gases = samples[["ch4_ppm", "c2h4_ppm", "c2h2_ppm"]]
    samples = samples[samples["compartment"].eq("tap_changer") & key_gases.notna().all(axis=1)]
    if samples.empty:
        return
    samples = samples[independent(samples, ~samples["is_void"].to_numpy())]
    samples = fleet.since_work(samples, ["source"], Mode.TAP_CHANGER)
    samples = samples.assign(series=samples["source"]).sort_values("series", kind="stable")
    samples = pd.concat([samples, tap_changer.judge(samples, ppm_of(samples))], axis=1)
    for history in histories(samples, ["source"], samples["tap_changer_fault"] != "none"):
        is_vacuum = history[0].tap_changer_type == "vacuum"
        # An arc is no danger where the contacts are meant to break it in the oil.
        harmless = ("none",) if is_vacuum else ("none", "arcing")
        standing = Standing.of([sample.tap_changer_fault not in harmless for sample in history])
        if not (rule := _rule(history, standing, fleet)):
            continue
        sample, is_confirmed = (
            history[-2 if rule == "disputed" else -1],
            standing == Standing.CONFIRMED,
        )
        is_untold = pd.isna(sample.tap_changer_type) and not sample.tap_changer_worsening
        facts = sentences(
            say(
                "tap.gas",
                ethylene=sample.c2h4_ppm,
                acetylene=sample.c2h2_ppm,
                day=sample.day,
                zone=sample.duval_triangle if is_vacuum else sample.duval_triangle_2,
                fault=say(f"tap.{sample.tap_changer_fault}"),
            ),
            say("tap.worsening") if sample.tap_changer_worsening else None,
            say("fact.confirmed") if is_confirmed else None,
            say("tap.no_type") if is_untold else None,
        )
        yield Observation(
            sample.transformer_id,
            rule,
            Technique.TAP_CHANGER_GAS,
            history[-1].at,
            facts,
            is_confirmed,
        )


def _rule(history: list[Row], standing: Standing, fleet: Fleet) -> str | None:
    last, limits = history[-1], fleet.rules.limits
    is_type_known = pd.notna(last.tap_changer_type)
    has_moved = any(sample.tap_changer_worsening for sample in history[-3:])
    is_grave = (
        last.c2h4_ppm >= max(limits.runaway_ethylene_ppm, last.c2h2_ppm)
        and last.ch4_ppm >= _LEAST_METHANE_SHARE * last.c2h4_ppm
    )
    if standing == Standing.DISPUTED and has_moved:
        return "disputed"
    if standing == Standing.ODD:
        if is_grave and last.tap_changer_fault != "undetermined":
            return "grave_tap_gas"
        return "alarming_result" if is_grave or last.tap_changer_fault == "coking" else "odd_result"
    if standing == Standing.CONFIRMED:
        is_growing = last.c2h4_ppm > history[-2].c2h4_ppm * (1 + limits.noise_share)
        if is_grave and (has_moved or is_growing):
            return "coked_tap_changer"
        # Some types always run in these zones, but it takes a year of no growth to show that.
        is_steady = any(
            (last.day - earlier.day).days >= 2 * limits.steady_days
            and last.c2h4_ppm <= earlier.c2h4_ppm * (1 + limits.noise_share)
            for earlier in history
        )
        is_much = (
            last.tap_changer_fault == "coking" and last.c2h4_ppm >= fleet.rules.gases["c2h4"].grave
        )
        is_fault = is_grave or has_moved or is_type_known or (is_much and not is_steady)
        return "hot_tap_changer" if is_fault else "marginal"
    was_normal = any(sample.duval_triangle_2 == "N" for sample in history)
    return (
        "marginal" if last.tap_changer_fault == "arcing" and (was_normal or is_type_known) else None
    )
