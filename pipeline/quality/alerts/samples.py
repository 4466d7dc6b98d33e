"""Gas and oil samples, each judged against what oil can hold and against its own history.

Samples come in time order, with their results (null below detection) and:
`asset_id`, `observed_at`, `compartment`, `batch_id`, `origin`;
`series`, shared by the samples of one compartment between two oil treatments;
`is_accepted`, true where a user has dismissed a doubt about the values.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from pipeline.quality.alerts import columns as whole_columns
from pipeline.quality.alerts.doubt import Doubt, DoubtKind, by_batch, named
from pipeline.words import say

# Results that are possible, but far more often a wrong unit. All in ppm.
_LEAST_RESOLVED, _LEAST_CO2, _LEAST_AIR = 0.2, 5, 200
_MOST = {"co_ppm": 50_000, "co2_ppm": 300_000, "furfural_ppm": 20, "water_ppm": 5_000}
_MOST_PERCENT = 100
_AIR, _CARBON_OXIDES = ["o2_ppm", "n2_ppm"], ["co_ppm", "co2_ppm"]
# No fault in the oil multiplies these a hundredfold, so they tell a wrong unit from a true fault.
_STEADY_GASES = (*_CARBON_OXIDES, *_AIR)
_JUMP = 100
_GASES_TO_AGREE = 3

_TOO_LITTLE, _FELL, _ROSE = say("alert.too_little"), say("alert.fell"), say("alert.rose")
_GONE = say("alert.gone")


def wrong_values(
    samples: pd.DataFrame,
    replaced: pd.DataFrame,
    results: Sequence[str],
    batch_ids: Collection[int],
    already_doubted: Collection[int] = (),
) -> list[Doubt]:
    """The batches `batch_ids` are judged as a whole too, and no value is doubted twice.

    `replaced` holds the samples that those batches corrected, with the correcting `batch_id`.
    """
    is_gas = "h2_ppm" in results
    implausible = _implausible(samples[~samples["is_accepted"]], results, is_gas)
    trusted = _without(samples, implausible)
    doubts: list[Doubt] = []
    for batch_id in sorted(batch_ids):
        found = whole_columns.of_samples(
            samples[(samples["batch_id"] == batch_id) & ~samples["is_accepted"]],
            replaced[replaced["batch_id"] == batch_id],
            trusted[trusted["batch_id"] < batch_id],
            results,
            is_already_doubted=batch_id in already_doubted,
        )
        doubts += found
        trusted = _without(trusted, found)
    unexplained = _without(samples, doubts)
    for doubt in implausible:
        has_more = unexplained.loc[doubt.records.index, list(doubt.columns)].notna().any(axis=1)
        doubts += [replace(doubt, records=doubt.records[has_more])] if has_more.any() else []
    return doubts + (_jumps(trusted, list(results)) if is_gas else [])


def _without(samples: pd.DataFrame, doubts: list[Doubt]) -> pd.DataFrame:
    """Blank the values in doubt. The rest of each sample still counts."""
    samples = samples.copy() if doubts else samples
    for doubt in doubts:
        samples.loc[doubt.records.index, list(doubt.columns)] = np.nan
    return samples


def _implausible(samples: pd.DataFrame, results: Sequence[str], is_gas: bool) -> list[Doubt]:
    doubts = _too_little(samples, results) if is_gas else []
    for column in (name for name in _MOST if name in results and samples[name].max() > _MOST[name]):
        measured = _without(samples, doubts)
        measured = measured[measured[column] > 0]
        is_high = measured[column] > _MOST[column]
        # Where most of a batch is too high, its lower values are in the same wrong unit.
        is_high |= is_high.groupby(measured["batch_id"]).transform("mean") > 0.5
        high = measured[is_high]
        high = high.assign(example=high[column].map("{:g} ppm".format))
        words = say("alert.too_much", column=named([column]))
        # With no carbon oxide that could be in ppm, the unit is the whole sample's.
        is_whole = np.full(len(high), is_gas)
        for name in _CARBON_OXIDES if is_gas else ():
            is_whole &= ~(high[name] < _MOST[name] / 10).to_numpy()
        doubts += by_batch(DoubtKind.IMPLAUSIBLE_VALUE, high[is_whole], results, words)
        doubts += by_batch(DoubtKind.IMPLAUSIBLE_VALUE, high[~is_whole], [column], words)
    return doubts


def _too_little(samples: pd.DataFrame, results: Sequence[str]) -> list[Doubt]:
    """Doubt a sample with less gas than any oil holds; or only its air, if that alone is short."""
    gases = samples[[name for name in results if name not in _AIR]]
    largest, co2, n2 = gases.max(axis=1), samples["co2_ppm"], samples["n2_ppm"]
    is_measured = ((gases > 0).sum(axis=1) >= _GASES_TO_AGREE) | co2.notna()
    is_empty = (largest < _LEAST_RESOLVED) & is_measured
    # A true fault must not be doubted for its CO2 alone.
    is_empty |= (co2 > 0) & (co2 < _LEAST_CO2) & (largest <= _MOST_PERCENT)
    lacks_air = (n2 > 0) & (n2 < _LEAST_AIR) & ~is_empty
    kind, air_words = DoubtKind.IMPLAUSIBLE_VALUE, say("alert.too_little_air")
    is_both = samples["o2_ppm"] <= _MOST_PERCENT
    return [
        *by_batch(kind, samples[is_empty], results, _TOO_LITTLE),
        *by_batch(kind, samples[lacks_air & is_both], _AIR, air_words),
        *by_batch(kind, samples[lacks_air & ~is_both], ["n2_ppm"], air_words),
    ]


def _jumps(samples: pd.DataFrame, gases: list[str]) -> list[Doubt]:
    """Samples in which all gases moved together from the last undoubted sample."""
    is_steady = np.isin(gases, _STEADY_GASES)
    fault_gases = [gas for gas in gases if gas not in _STEADY_GASES]
    series = samples["series"]
    previous = samples[gases].groupby(series).ffill().groupby(series).shift()
    directions = _direction(samples[gases].to_numpy(), previous.to_numpy(), is_steady)

    if not directions.any():
        return []

    # A doubted sample is no baseline, so the few series with a jump are gone through in order.
    jumps = []
    for _, rows in samples[series.isin(series[directions != 0])].groupby(series):
        baseline = np.full(len(gases), np.nan)
        values = rows[gases].to_numpy()
        for label, now, is_accepted in zip(rows.index, values, rows["is_accepted"], strict=True):
            if not is_accepted and (direction := _direction(now, baseline, is_steady)):
                at = np.nanargmax(np.abs(baseline - now))
                example = f"{gases[at]} {baseline[at]:g} -> {now[at]:g}"
                jumps.append((label, int(direction), example))
            else:
                baseline = np.where(np.isnan(now), baseline, now)
    if not jumps:
        return []
    found = pd.DataFrame(jumps, columns=["label", "direction", "example"]).set_index("label")
    jumped = samples.join(found, how="inner")
    return [
        *by_batch(DoubtKind.WRONG_SCALE, jumped[jumped["direction"] == -1], gases, _FELL),
        *by_batch(
            DoubtKind.IMPLAUSIBLE_VALUE, jumped[jumped["direction"] == -2], fault_gases, _GONE
        ),
        *by_batch(DoubtKind.WRONG_SCALE, jumped[jumped["direction"] > 0], gases, _ROSE),
    ]


def _direction(now: np.ndarray, before: np.ndarray, is_steady: np.ndarray) -> np.ndarray:
    """Return 1 where every gas rose a hundredfold, -1 where every gas fell so, and else 0.

    It is -2 where only the fault gases did, and to nothing, as when a monitor's sensor dies.
    """

    def all_of(comparable: np.ndarray, moved: np.ndarray) -> np.ndarray:
        count = (comparable & ~np.isnan(now)).sum(axis=-1)
        return np.asarray((count >= _GASES_TO_AGREE) & ((comparable & moved).sum(axis=-1) == count))

    has_risen = now >= before * _JUMP
    fell = all_of(before >= 5, now <= before / _JUMP)
    rose = all_of(before >= 1, has_risen) & (is_steady & (before >= 50) & has_risen).any(axis=-1)
    is_gone = all_of((before >= 5) & ~is_steady, now < _LEAST_RESOLVED)
    return np.select([rose, fell, is_gone], [1, -1, -2], 0)
