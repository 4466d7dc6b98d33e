"""A monitor that the laboratory contradicts sample after sample needs checking."""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import partial
from statistics import median
from typing import NamedTuple

import numpy as np
import pandas as pd

from pipeline.methods.standards.gas.gases import GASES
from pipeline.methods.verdict.fleet import Fleet
from pipeline.methods.verdict.modes.gas_samples import (
    LABORATORIES,
    PPM,
    laboratory_samples,
    sourced_rows,
)
from pipeline.methods.verdict.records import believed
from pipeline.methods.verdict.visits import Level, Record, Result, sample_records
from pipeline.methods.verdict.work import TREATMENT
from pipeline.words import Message, say
from pipeline.words.codes import Technique


class Comparison(NamedTuple):
    """One gas of a laboratory's sample, with what a monitor read then."""

    record: Record
    laboratory_ppm: float
    monitor_ppm: float
    side: int
    """1 if the monitor read more than the noise allows, -1 if less, else 0."""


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
    first, last = bias.newest[0].record, bias.newest[-1]
    # A sample says nothing of gas that a treatment took before it.
    treated = [work.day for work in fleet.work.named(first.transformer, TREATMENT)]
    start = max([bias.trusted_on, *(day for day in treated if day <= last.record.day)])
    for day, ppm in zip(ppm_by_day.index, ppm_by_day, strict=True):
        side = _side(ppm, last.monitor_ppm, bias.gas, fleet)
        days = (day.date() - last.record.day).days
        # A monitor that has come down has been reset, and what it reads from then on is new.
        if (days > 0 and side < 0) or days > fleet.rules.limits.on_file_days:
            return
        if side <= 0 and day.date() > start:
            yield day


def _comparisons(fleet: Fleet) -> Iterator[tuple[int, str, list[Comparison]]]:
    rows, limits = sourced_rows(fleet), fleet.rules.limits
    readings = rows[rows["source"].ne(LABORATORIES) & rows["compartment"].eq("main")]
    if readings.empty:
        return
    days = believed(readings).groupby(["day", "transformer", "source"])[PPM].median().reset_index()
    samples = laboratory_samples(fleet)
    samples = samples[samples["transformer"].isin(days["transformer"])].drop(columns="source")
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
            made.sort(key=lambda one: (one.record.day, -abs(one.monitor_ppm - one.laboratory_ppm)))
            yield source, gas, list({one.record.day: one for one in made}.values())


def _side(ppm: float, other_ppm: float, gas: str, fleet: Fleet) -> int:
    low, high = sorted((ppm, other_ppm))
    if high <= low * (1 + fleet.rules.limits.noise_share) + fleet.rules.gases[gas].step:
        return 0
    return 1 if ppm > other_ppm else -1


def _bias_text(gas: str, newest: Sequence[Comparison]) -> Message:
    bias_ppm, last = median(one.monitor_ppm - one.laboratory_ppm for one in newest), newest[-1]
    return say(
        "gas.reads_high" if bias_ppm > 0 else "gas.reads_low",
        gas=say(f"name.{gas}"),
        bias=abs(bias_ppm),
        count=len(newest),
        day=last.record.day,
        read=last.monitor_ppm,
        ppm=last.laboratory_ppm,
    )
