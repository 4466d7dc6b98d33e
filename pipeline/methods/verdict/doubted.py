"""Samples that clear nothing, and so ask for another: those under an alert, or short of a gas."""

from collections.abc import Iterator
from math import isnan

import pandas as pd

from pipeline.methods.standards.gas.gases import FAULT_GASES
from pipeline.methods.verdict.fleet import Fleet, Observation, Row, histories
from pipeline.words import listed, name_of, reason_of, say, sentences
from pipeline.words.codes import Mode, Technique

_SAMPLE = ["transformer_id", "sampled_at", "compartment"]


def doubt_observations(fleet: Fleet) -> Iterator[Observation]:
    """For each doubted sample that no believed one has followed."""
    if fleet.records.doubted.empty:
        return
    doubted = fleet.in_service(fleet.records.doubted).fillna({"column_names": ""})
    doubted = doubted[doubted["kind"] != "duplicate_record"]
    for (dataset, columns), alerts in doubted.groupby(["dataset", "column_names"]):
        believed = fleet.rows(dataset)
        believed = believed[believed[columns.split() or ["at"]].notna().any(axis=1)]
        last_believed = believed.groupby(["transformer_id", "compartment"])["at"].max().to_dict()
        samples = alerts.merge(fleet.records.as_loaded(dataset), on=_SAMPLE)
        samples = samples.sort_values("sampled_at", kind="stable")
        for sample in samples.drop_duplicates(
            ["transformer", "compartment"], keep="last"
        ).itertuples():
            followed_at = last_believed.get((sample.transformer_id, sample.compartment))
            if followed_at is None or followed_at <= sample.sampled_at:
                yield _observe(sample, columns.split(), fleet)


def _observe(sample: Row, columns: list[str], fleet: Fleet) -> Observation:
    is_main, rule, mode = sample.compartment == "main", "doubted", None
    if sample.dataset == "chromatography":
        technique = Technique.DISSOLVED_GAS if is_main else Technique.TAP_CHANGER_GAS
        serious = [
            f"{gas}_ppm"
            for gas in FAULT_GASES
            if getattr(sample, f"{gas}_ppm") >= fleet.rules.gases[gas].serious
        ]
        if is_main and serious:
            rule, columns = "alarming_result", [*dict.fromkeys([*serious, *columns])]
    elif not is_main:
        technique = Technique.TAP_CHANGER_OIL
    elif {"furfural_ppm", "paper_dp"} & set(columns):
        technique = Technique.PAPER_DP
    elif "dbds_ppm" in columns:
        technique = Technique.DBDS
    else:
        technique = Technique.OIL_QUALITY
        mode = Mode.MOISTURE if {"water_ppm", "breakdown_kv"} & set(columns) else None
    figures = [
        say("word.figure", column=name_of(name), value=getattr(sample, name))
        for name in columns
        if pd.notna(getattr(sample, name))
    ]
    day = sample.sampled_at.tz_convert(fleet.records.timezone).date()
    facts = sentences(
        say("fact.doubted", day=day, figures=listed(figures)) if figures else None,
        say("fact.alert", reason=reason_of(sample._asdict())),
    )
    return Observation(sample.transformer_id, rule, technique, sample.sampled_at, facts, mode=mode)


def lacking_gas_observations(samples: pd.DataFrame) -> Iterator[Observation]:
    """A laboratory's newest sample with no acetylene or no ethylene clears nothing."""
    lacks = samples[["c2h2_ppm", "c2h4_ppm"]].isna().any(axis=1)
    counts = samples["compartment"].eq("main") & samples["is_full"] & ~samples["is_monitor"]
    if not (lacks & counts).any():
        return
    for *earlier, last in histories(samples[counts], ["transformer"], lacks[counts]):
        same_day = [sample for sample in [*earlier, last] if sample.day == last.day]
        gases = [gas for gas in ("c2h2", "c2h4") if all(_lacks(one, gas) for one in same_day)]
        if gases:
            # A gas that was there last time has more likely been lost than not been measured.
            was_there = any(not _lacks(sample, gas) for sample in earlier[-1:] for gas in gases)
            names = listed(say(f"name.{gas}") for gas in gases)
            yield Observation(
                last.transformer_id,
                "dropped_gas" if was_there else "unmeasured_gas",
                Technique.DISSOLVED_GAS,
                last.at,
                say("gas.lacking", day=last.day, gases=names),
            )


def _lacks(sample: Row, gas: str) -> bool:
    return isnan(getattr(sample, f"{gas}_ppm"))
