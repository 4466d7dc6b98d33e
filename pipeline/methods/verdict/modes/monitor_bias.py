"""A monitor that the laboratory contradicts sample after sample needs checking."""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from pipeline.methods.standards.gas.gases import GASES
from pipeline.methods.verdict.fleet import Fleet
from pipeline.methods.verdict.modes.gas_samples import (
    LABORATORIES,
    PPM,
    laboratory_samples,
    shift_scales,
    sourced_rows,
)
from pipeline.methods.verdict.records import believed
from pipeline.methods.verdict.visits import Level, Record, Result, sample_records
from pipeline.methods.verdict.work import TREATMENT
from pipeline.words import Message, figure, listed, say
from pipeline.words.codes import Technique

# Ours. How many times a drifting monitor's bias can grow from one sample to the next.
_MOST_GROWTH = 2


class Comparison(NamedTuple):
    """One gas of a laboratory's sample, with what a monitor read then."""

    record: Record
    laboratory_ppm: float
    monitor_ppm: float
    side: int
    """1 if the monitor read more than the noise allows, -1 if less, else 0."""

    @property
    def bias_ppm(self) -> float:
        return self.monitor_ppm - self.laboratory_ppm


class Bias(NamedTuple):
    source: int
    gas: str
    newest: Sequence[Comparison]
    """The newest comparisons, as many as it takes to find a monitor wrong."""
    side: int
    """That of them all, if they are so many and of one side; else 0."""
    trusted_on: date
    """The day of the last sample that did not find it too high."""


def biases(fleet: Fleet) -> list[Bias]:
    """Return each monitor's bias in each gas at each sample, oldest first."""
    needed, found = fleet.rules.limits.contradicting_samples, []
    for source, gas, comparisons in _comparisons(fleet):
        trusted_on = date.min
        for end, last in enumerate(comparisons, 1):
            newest = comparisons[max(end - needed, 0) : end]
            side = int(sum(one.side for one in newest) / needed)
            trusted_on = trusted_on if last.side > 0 else last.record.day
            found.append(Bias(source, gas, newest, side, trusted_on))
    return found


def bias_results(found: Sequence[Bias]) -> Iterator[Result]:
    """Raise a finding where a monitor is biased. A sample that agrees with it clears that."""
    for source, gas, newest, side, _ in found:
        if side or not newest[-1].side:
            yield Result(
                newest[-1].record,
                "monitor",
                f"{gas}_ppm",
                Technique.DISSOLVED_GAS,
                Level.SLIGHT if side else Level.GOOD,
                partial(_bias_text, gas, newest),
                "monitor",
                f"monitor {source}",
                is_certain=True,
            )


def without_refuted(fleet: Fleet, found: Sequence[Bias]) -> pd.DataFrame:
    """Return `sourced_rows`, with a gas blank on the days on which its monitor read too high."""
    rows = sourced_rows(fleet)
    too_high = [bias for bias in found if bias.side > 0]
    if not too_high:
        return rows
    levels, places = rows[PPM].copy(), rows.groupby("source").indices
    for bias in too_high:
        own, column = rows.iloc[places[bias.source]], f"{bias.gas}_ppm"
        days = _refuted_days(bias, own.groupby("day")[column].median().dropna(), fleet)
        levels.loc[own.index[own["day"].isin(list(days))], column] = np.nan
    return rows.assign(**levels)


def _refuted_days(bias: Bias, ppm_by_day: pd.Series, fleet: Fleet) -> Iterator[pd.Timestamp]:
    *_, before, last = bias.newest
    limits, rule = fleet.rules.limits, fleet.rules.gases[bias.gas]
    # A leap that one sample denies is no part of the drift that the others showed.
    level = min(last.monitor_ppm, last.laboratory_ppm + _MOST_GROWTH * before.bias_ppm)
    noise = limits.noise_share * level
    # On top of a large bias, a serious rise is smaller than the usual noise.
    most = level + min(noise + rule.step, max(rule.serious, limits.creep_share * noise))
    # A sample says nothing of gas that a treatment took before it.
    treated = [work.day for work in fleet.work.named(last.record.transformer, TREATMENT)]
    start = max([bias.trusted_on, *(day for day in treated if day <= last.record.day)])
    for day, ppm in zip(ppm_by_day.index, ppm_by_day, strict=True):
        days = (day.date() - last.record.day).days
        # A monitor that has come down has been reset, and what it reads from then on is new.
        if (days > 0 and _side(ppm, level, bias.gas, fleet) < 0) or days > limits.on_file_days:
            return
        if ppm <= most and day.date() > start:
            yield day


def _comparisons(fleet: Fleet) -> Iterator[tuple[int, str, list[Comparison]]]:
    rows, limits = sourced_rows(fleet), fleet.rules.limits
    readings = rows[rows["source"].ne(LABORATORIES) & rows["compartment"].eq("main")]
    if readings.empty:
        return
    days = believed(readings).groupby(["day", "transformer", "source"])[PPM].median().reset_index()
    samples = laboratory_samples(fleet)
    samples = samples[samples["transformer"].isin(days["transformer"])]
    # A laboratory that has shifted is no judge of a monitor.
    shifted = {f"{gas}_ppm": scale != 1 for gas, scale in shift_scales(samples, fleet).items()}
    samples = samples.assign(**{name: samples[name].mask(own) for name, own in shifted.items()})
    records = sample_records(samples, samples["transformer"].to_numpy(), PPM, limits)
    visits = samples[["day", "transformer"]].assign(place=range(len(records)))
    visits = visits.merge(days[["transformer", "source"]].drop_duplicates()).sort_values("day")
    read = pd.merge_asof(
        visits,
        days,
        on="day",
        by=["transformer", "source"],
        direction="nearest",
        tolerance=pd.Timedelta(days=limits.same_oil_days),
    )
    for source in read["source"].unique().tolist():
        own = read[read["source"] == source]
        for gas, column in zip(GASES, PPM, strict=True):
            made = [
                Comparison(
                    one, one.figures[column], ppm, _side(ppm, one.figures[column], gas, fleet)
                )
                for one, ppm in zip((records[at] for at in own["place"]), own[column], strict=True)
                if ppm >= 0 and column in one.figures and column not in one.repeats
            ]
            # Of one day's samples, that which comes nearest to the monitor counts.
            made.sort(key=lambda one: (one.record.day, -abs(one.bias_ppm)))
            yield source, gas, list({one.record.day: one for one in made}.values())


def _side(ppm: float, other_ppm: float, gas: str, fleet: Fleet) -> int:
    low, high = sorted((ppm, other_ppm))
    if high <= low * (1 + fleet.rules.limits.noise_share) + fleet.rules.gases[gas].step:
        return 0
    return 1 if ppm > other_ppm else -1


def _bias_text(gas: str, newest: Sequence[Comparison]) -> Message:
    last = newest[-1]
    return say(
        "gas.reads_high" if last.bias_ppm > 0 else "gas.reads_low",
        gas=say(f"name.{gas}"),
        biases=listed(figure(abs(one.bias_ppm)) for one in newest),
        count=len(newest),
        day=last.record.day,
        read=last.monitor_ppm,
        ppm=last.laboratory_ppm,
    )
