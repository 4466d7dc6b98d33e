"""What the load and the oil's temperature say: of heat now, and of paper that ages fast."""

from collections.abc import Callable, Iterator
from functools import partial

import pandas as pd

from pipeline.local_time import midnights
from pipeline.methods.standards.thermal.readings import IMPOSSIBLE_LOAD_PU, TOP_OIL_C
from pipeline.methods.verdict.fleet import Fleet
from pipeline.methods.verdict.visits import Level, Result, bare_records, level_of, signs
from pipeline.words import say
from pipeline.words.codes import Technique

# Past this, the figure says only that the paper is burning or that a reading is wrong.
_HIGHEST_FACTOR_TOLD = 100


def heat_results(fleet: Fleet, days: pd.DataFrame) -> Iterator[Result]:
    """Read the last weeks of hot transformers. `days` has the rows of `hot_days`."""
    limits, days = fleet.rules.limits, _dated(fleet.in_service(days), fleet)
    scales = {
        "top_oil_c": (limits.top_oil_c, TOP_OIL_C[1]),
        "hot_spot_c": (limits.hot_spot_c, limits.highest_hot_spot_c),
        # A load that can be true is judged by the heat that it makes.
        "load_pu": ((IMPOSSIBLE_LOAD_PU,) * 3, IMPOSSIBLE_LOAD_PU),
    }
    for name, (borders, most) in scales.items():
        rows = days.dropna(subset=name)
        for record, value in zip(bare_records(rows), rows[name].tolist(), strict=True):
            is_absurd = name == "hot_spot_c" and value > most
            template, told = ("heat.beyond", most) if is_absurd else (f"heat.{name}", value)
            yield Result(
                record,
                "heat",
                name,
                Technique.LOADING,
                level_of(sum(value > border for border in borders)),
                partial(say, template, value=told, day=record.day),
                name,
                signs=signs(impossible=value > most),
                weight=(name == "top_oil_c") + value / most,
            )


def ageing_results(
    fleet: Fleet, loading: pd.DataFrame, is_on_file: Callable[[int, Technique], bool]
) -> Iterator[Result]:
    """Read the totals of `life_loading`, with `paper_life_years` where that is thermal."""
    limits, loading = fleet.rules.limits, _dated(loading, fleet)
    days = (loading["recent_hours"] / 24).round()
    factor = loading["recent_life_lost_hours"] / loading["recent_hours"]
    is_fast = (days >= limits.ageing_days) & (factor > limits.ageing_factor[0])
    for record, times, count in zip(
        bare_records(loading[is_fast]), factor[is_fast], days[is_fast], strict=True
    ):
        template = "paper.ageing" if times <= _HIGHEST_FACTOR_TOLD else "paper.ageing_over"
        told = round(min(times, _HIGHEST_FACTOR_TOLD), 1)
        says = partial(say, template, factor=told, days=count, day=record.day)
        level = level_of(sum(times > limit for limit in limits.ageing_factor))
        yield Result(
            record, "ageing", "factor", Technique.LOADING, level, says, "factor", is_certain=True
        )

    is_short = loading["paper_life_years"] <= limits.least_paper_years
    for record, years in zip(
        bare_records(loading[is_short]), loading["paper_life_years"][is_short], strict=True
    ):
        says = partial(say, "paper.estimate", years=round(years, 1))
        # It is only an estimate, which a test of the paper answers.
        is_tested = is_on_file(record.transformer, Technique.PAPER_DP)
        level = Level.MARGINAL if is_tested else Level.SLIGHT
        yield Result(record, "paper_life", "years", Technique.PAPER_DP, level, says, "years")


def _dated(rows: pd.DataFrame, fleet: Fleet) -> pd.DataFrame:
    return rows.assign(at=midnights(rows["day"], fleet.records.timezone))
