"""What else a main tank's gas samples show: air in a sealed tank, and gases left unmeasured."""

from collections import defaultdict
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
    """Report the key gases that a day's full sample lacks, until a laboratory measures them."""
    rows = samples[samples["compartment"].eq("main") & samples["source"].eq(LABORATORIES)]
    measured = rows[[f"{gas}_ppm" for gas in _KEY_GASES]].notna().set_axis(_KEY_GASES, axis=1)
    lacking = rows["transformer"][rows["is_full"] & ~measured.all(axis=1)]
    rows = rows[["transformer", "day", "at", "is_full"]].join(measured)
    rows = rows[rows["transformer"].isin(lacking)]
    days = rows.groupby(["transformer", "day"], as_index=False).max()
    missing: dict[int, list[str]] = defaultdict(list)
    lately: dict[int, set[str]] = defaultdict(set)
    for record, row in zip(bare_records(days), days.to_dict("records"), strict=True):
        own, has = record.transformer, {gas for gas in _KEY_GASES if row[gas]}
        if not (row["is_full"] or has.intersection(missing[own])):
            lately[own] |= has
            continue
        missing[own] = [g for g in (_KEY_GASES if row["is_full"] else missing[own]) if g not in has]
        # A gas that was there last time has more likely been lost than not been measured.
        is_dropped, lately[own] = lately[own].intersection(missing[own]), has
        gases = listed(say(f"name.{gas}") for gas in missing[own])
        yield Result(
            record,
            "missing_gas",
            "key_gases",
            Technique.DISSOLVED_GAS,
            Level.SLIGHT if missing[own] else Level.GOOD,
            partial(say, "gas.lacking", day=record.day, gases=gases),
            "key_gases",
            signs=signs(dropped=is_dropped),
        )
