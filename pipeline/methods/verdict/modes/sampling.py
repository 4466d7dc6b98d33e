"""What else a main tank's gas samples show: air in a sealed tank, and gases left unmeasured."""

from collections.abc import Iterator
from functools import partial

import pandas as pd

from pipeline.methods.verdict.fleet import Fleet
from pipeline.methods.verdict.modes.gas_samples import LABORATORIES, PPM
from pipeline.methods.verdict.visits import Level, Result, bare_records, sample_records, signs
from pipeline.words import listed, say
from pipeline.words.codes import Technique

_KEY_GASES = ("c2h2", "c2h4")


def air_results(fleet: Fleet, samples: pd.DataFrame) -> Iterator[Result]:
    """Read the oxygen of sealed transformers. Only one that once held little has sprung a leak."""
    limits = fleet.rules.limits
    is_sealed = ~samples["is_free_breathing"].to_numpy(bool, na_value=True)
    rows = samples[is_sealed & samples["compartment"].eq("main") & samples["o2_ppm"].notna()]
    rows = fleet.notable(rows, rows["o2_ppm"] >= limits.sealed_oxygen_ppm)
    least: dict[int, float] = {}
    for record in sample_records(rows, rows["transformer"].to_numpy(), [*PPM, "o2_ppm"], limits):
        ppm = record.figures["o2_ppm"]
        if "o2_ppm" not in record.doubts:
            least[record.transformer] = min(ppm, least.get(record.transformer, ppm))
        level, old = Level.GOOD, least.get(record.transformer, ppm)
        if ppm >= limits.sealed_oxygen_ppm:
            level = Level.SERIOUS if old < limits.fall_share * ppm else Level.MARGINAL
        template = {Level.GOOD: "gas.no_air", Level.MARGINAL: "gas.air"}.get(
            level, "gas.air_came_in"
        )
        says = partial(say, template, ppm=ppm, old=old, day=record.day)
        yield Result(record, "air", "o2_ppm", Technique.DISSOLVED_GAS, level, says, "o2")


def missing_gas_results(samples: pd.DataFrame) -> Iterator[Result]:
    """Report a key gas that no laboratory has measured since the last full sample."""
    rows = samples[samples["compartment"].eq("main") & samples["source"].eq(LABORATORIES)]
    if not (rows["is_full"] & rows[[f"{gas}_ppm" for gas in _KEY_GASES]].isna().any(axis=1)).any():
        return
    transformer, day = rows["transformer"], rows["day"]
    last_day = day.where(rows["is_full"]).groupby(transformer).transform("max")
    day_before = day.where(rows["is_full"] & (day < last_day)).groupby(transformer).transform("max")
    measured_on = (
        pd.DataFrame({gas: day.where(rows[f"{gas}_ppm"].notna()) for gas in _KEY_GASES})
        .groupby(transformer)
        .transform("max")
    )
    is_missing = ~measured_on.ge(last_day, axis=0)
    # A gas that was there last time has more likely been lost than not been measured.
    was_there = (is_missing & measured_on.ge(day_before, axis=0)).any(axis=1)
    is_lacking = rows["is_full"] & (day == last_day) & is_missing.any(axis=1)
    for record, missing, is_dropped in zip(
        bare_records(rows[is_lacking]),
        is_missing[is_lacking].to_numpy(),
        was_there[is_lacking],
        strict=True,
    ):
        gases = [
            say(f"name.{gas}") for gas, lacks in zip(_KEY_GASES, missing, strict=True) if lacks
        ]
        says = partial(say, "gas.lacking", day=record.day, gases=listed(gases))
        yield Result(
            record,
            "missing_gas",
            "key_gases",
            Technique.DISSOLVED_GAS,
            Level.SLIGHT,
            says,
            "key_gases",
            signs=signs(dropped=is_dropped),
        )
