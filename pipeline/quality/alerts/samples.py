"""Gas and oil samples, each judged against what oil can hold and against its own history.

Samples come in time order, with their results (null below detection) and:
`asset_id`, `observed_at`, `compartment`, `batch_id`, `origin`;
`series`, shared by the samples of one compartment between two oil treatments;
`is_accepted`, true where a user has dismissed a doubt about the values.
"""

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from pipeline.quality.alerts import columns as whole_columns
from pipeline.quality.alerts.doubt import Doubt, DoubtKind, by_batch, named
from pipeline.words import say

# Results that are possible, but far more often a wrong unit. All in ppm.
_LEAST_RESOLVED, _LEAST_CO2, _LEAST_N2 = 0.2, 5, 200
_MOST = {"co_ppm": 50_000, "co2_ppm": 300_000, "furfural_ppm": 20, "water_ppm": 5_000}
# No fault in the oil multiplies these a hundredfold, so they tell a wrong unit from a true fault.
_STEADY_GASES = ("co_ppm", "co2_ppm", "o2_ppm", "n2_ppm")
_JUMP = 100
_GASES_TO_AGREE = 3

_TOO_LITTLE, _FELL, _ROSE = say("alert.too_little"), say("alert.fell"), say("alert.rose")


def wrong_values(
    samples: pd.DataFrame,
    replaced: pd.DataFrame,
    results: Sequence[str],
    batch_ids: Collection[int],
    already_doubted: Collection[int] = (),
) -> list[Doubt]:
    """The batches `batch_ids` are judged as a whole too, and that doubt is the only one told.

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
    explained = {doubt.batch_id for doubt in doubts}
    doubts += [doubt for doubt in implausible if doubt.batch_id not in explained]
    return doubts + (_jumps(trusted, list(results)) if is_gas else [])


def _without(samples: pd.DataFrame, doubts: list[Doubt]) -> pd.DataFrame:
    if not doubts:
        return samples
    return samples[~samples.index.isin(np.concatenate([doubt.records.index for doubt in doubts]))]


def _implausible(samples: pd.DataFrame, results: Sequence[str], is_gas: bool) -> list[Doubt]:
    doubts = []
    if is_gas:
        gases = samples[list(results)].to_numpy()
        largest = np.fmax.reduce(gases, axis=1)
        n2, co2 = samples["n2_ppm"].to_numpy(), samples["co2_ppm"].to_numpy()
        is_low = (largest < _LEAST_RESOLVED) & ((gases > 0).sum(axis=1) >= _GASES_TO_AGREE)
        is_low |= (n2 > 0) & (n2 < _LEAST_N2)
        # Percentages cannot pass 100, and a true fault must not be doubted for its CO2 alone.
        is_low |= (co2 > 0) & (co2 < _LEAST_CO2) & (largest <= 100)
        doubts += by_batch(DoubtKind.IMPLAUSIBLE_VALUE, samples[is_low], results, _TOO_LITTLE)
    for column in (name for name in _MOST if name in results and samples[name].max() > _MOST[name]):
        measured = _without(samples, doubts) if is_gas else samples
        measured = measured[measured[column] > 0]
        is_high = measured[column] > _MOST[column]
        # Where half a batch is too high, its lower values are in the same wrong unit.
        is_high |= is_high.groupby(measured["batch_id"]).transform("mean") >= 0.5
        high = measured[is_high].assign(
            example=measured.loc[is_high, column].map("{:g} ppm".format)
        )
        words = say("alert.too_much", column=named([column]))
        doubts += by_batch(
            DoubtKind.IMPLAUSIBLE_VALUE, high, results if is_gas else [column], words
        )
    return doubts


def _jumps(samples: pd.DataFrame, gases: list[str]) -> list[Doubt]:
    """Samples in which all gases moved together from the last undoubted sample."""
    is_steady = np.isin(gases, _STEADY_GASES)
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
                at = np.nanargmax(baseline + 0 * now)
                example = f"{gases[at]} {baseline[at]:g} -> {now[at]:g}"
                jumps.append((label, int(direction), example))
            else:
                baseline = np.where(np.isnan(now), baseline, now)
    if not jumps:
        return []
    found = pd.DataFrame(jumps, columns=["label", "direction", "example"]).set_index("label")
    jumped = samples.join(found, how="inner")
    return [
        *by_batch(DoubtKind.WRONG_SCALE, jumped[jumped["direction"] < 0], gases, _FELL),
        *by_batch(DoubtKind.WRONG_SCALE, jumped[jumped["direction"] > 0], gases, _ROSE),
    ]


def _direction(now: np.ndarray, before: np.ndarray, is_steady: np.ndarray) -> np.ndarray:
    """-1 where every gas fell a hundredfold, 1 where every gas rose so, and otherwise 0."""

    def all_of(comparable: np.ndarray, moved: np.ndarray) -> np.ndarray:
        count = (comparable & ~np.isnan(now)).sum(axis=-1)
        return np.asarray((count >= _GASES_TO_AGREE) & ((comparable & moved).sum(axis=-1) == count))

    has_risen = now >= before * _JUMP
    fell = all_of(before >= 5, now <= before / _JUMP)
    rose = all_of(before >= 1, has_risen) & (is_steady & (before >= 50) & has_risen).any(axis=-1)
    return np.asarray(rose.astype(int) - fell)
