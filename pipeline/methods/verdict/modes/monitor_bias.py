"""A monitor that the laboratory contradicts sample after sample needs checking."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from statistics import median
from typing import NamedTuple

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
from pipeline.methods.verdict.visits import Level, Record, Result, Sign, sample_records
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
    part: str
    gas: str
    newest: Sequence[Comparison]
    """The newest comparisons, as many as it takes to find a monitor wrong."""
    side: int
    """That of them all, if they are so many and of one side; else 0."""


def biases(fleet: Fleet) -> list[Bias]:
    """Return each monitor's bias in each gas at each sample, oldest first."""
    needed, found = fleet.rules.limits.contradicting_samples, []
    for (part, gas), comparisons in _comparisons(fleet):
        for end in range(1, len(comparisons) + 1):
            newest = comparisons[max(end - needed, 0) : end]
            found.append(Bias(part, gas, newest, int(sum(one.side for one in newest) / needed)))
    return found


def bias_results(found: Sequence[Bias]) -> Iterator[Result]:
    """Raise a finding where a monitor is biased. A sample that agrees with it clears that."""
    for part, gas, newest, side in found:
        if side or not newest[-1].side:
            yield Result(
                newest[-1].record,
                "monitor",
                f"{gas}_ppm",
                Technique.DISSOLVED_GAS,
                Level.SLIGHT if side else Level.GOOD,
                partial(_bias_text, gas, newest),
                "monitor",
                part,
                is_certain=True,
            )


def mark_biased(results: Iterable[Result], found: Sequence[Bias], fleet: Fleet) -> Iterator[Result]:
    """Mark the readings of a monitor that reads too high, up to the level that was refuted."""
    newest = {(bias.part, bias.gas): bias for bias in found}
    for result in results:
        bias = newest.get((result.part, result.test))
        if bias and bias.side > 0 and result.level > Level.MARGINAL:
            ppm, refuted_ppm = result.record.figures[result.quantity], bias.newest[-1].monitor_ppm
            is_since = result.day >= bias.newest[0].record.day
            if is_since and _side(ppm, refuted_ppm, bias.gas, fleet) <= 0:
                remark = partial(_bias_text, bias.gas, bias.newest)
                yield result._replace(signs=result.signs | {Sign.BIASED}, remark=remark)
                continue
        yield result


def _comparisons(fleet: Fleet) -> Iterator[tuple[tuple[str, str], list[Comparison]]]:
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
    for source, own in read.groupby("source"):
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
            yield (f"monitor {source}", gas), list({one.record.day: one for one in made}.values())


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
