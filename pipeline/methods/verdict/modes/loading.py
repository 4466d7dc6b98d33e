"""What the load and the oil's temperature say: of heat now, and of paper that ages fast."""

from collections.abc import Callable, Iterator
from functools import partial

import pandas as pd

from pipeline.local_time import midnights
from pipeline.methods.standards.thermal.readings import IMPOSSIBLE_LOAD_PU, TOP_OIL_C
from pipeline.methods.verdict.fleet import Fleet
from pipeline.methods.verdict.settings import Thresholds
from pipeline.methods.verdict.visits import Level, Result, bare_records, level_of, signs
from pipeline.words import say
from pipeline.words.codes import Technique

# Past this, the figure says only that the paper is burning or that a reading is wrong.
_HIGHEST_FACTOR_TOLD = 100


def heat_results(fleet: Fleet, days: pd.DataFrame) -> Iterator[Result]:
    """Read the hot days, and those that follow. `days` has the rows of `hot_days`."""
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


def ages_fast(totals: pd.DataFrame, limits: Thresholds) -> pd.Series:
    """Tell the rows of `life_loading`, with `paper_life_years`, that make a finding."""
    is_short = totals["paper_life_years"] <= limits.least_paper_years
    return is_short | (_ageing_factor(totals, limits) > limits.ageing_factor[0])


def _ageing_factor(totals: pd.DataFrame, limits: Thresholds) -> pd.Series:
    has_enough = (totals["recent_hours"] / 24).round() >= limits.ageing_days
    return (totals["recent_life_lost_hours"] / totals["recent_hours"]).where(has_enough)


def ageing_results(
    fleet: Fleet, days: pd.DataFrame, is_on_file: Callable[[int, Technique], bool]
) -> Iterator[Result]:
    """Read each day's totals of the transformers that age fast, oldest first."""
    limits, days = fleet.rules.limits, _dated(fleet.in_service(days), fleet)
    days = days.assign(factor=_ageing_factor(days, limits)).reset_index(drop=True)
    rows = _where_it_changes(days, sum(days["factor"] > limit for limit in limits.ageing_factor))
    columns = rows["level"], rows["factor"].fillna(0), (rows["recent_hours"] / 24).round()
    for record, passed, times, count in zip(bare_records(rows), *columns, strict=True):
        template = "paper.ageing" if times <= _HIGHEST_FACTOR_TOLD else "paper.ageing_over"
        told = round(min(times, _HIGHEST_FACTOR_TOLD), 1)
        says = partial(say, template, factor=told, days=count, day=record.day)
        yield Result(
            *(record, "ageing", "factor", Technique.LOADING, level_of(passed), says, "factor"),
            is_certain=True,
            settles_since=record.day,
        )

    rows = _where_it_changes(days, days["paper_life_years"] <= limits.least_paper_years)
    estimates = rows["level"], rows["paper_life_years"]
    for record, is_short, years in zip(bare_records(rows), *estimates, strict=True):
        says = partial(say, "paper.estimate", years=round(years, 1))
        # It is only an estimate, which a test of the paper answers.
        is_tested = is_on_file(record.transformer, Technique.PAPER_DP)
        level = (Level.MARGINAL if is_tested else Level.SLIGHT) if is_short else Level.GOOD
        yield Result(record, "paper_life", "years", Technique.PAPER_DP, level, says, "years")


def _where_it_changes(days: pd.DataFrame, level: pd.Series) -> pd.DataFrame:
    """Keep each transformer's last day, and the days on which its level changes."""
    level = level.astype("int64")
    has_changed = level != level.groupby(days["transformer"]).shift(fill_value=0)
    return days.assign(level=level)[has_changed | ~days["transformer"].duplicated(keep="last")]


def _dated(rows: pd.DataFrame, fleet: Fleet) -> pd.DataFrame:
    return rows.assign(at=midnights(rows["day"], fleet.records.timezone))
