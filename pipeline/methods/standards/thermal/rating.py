"""The peak load that a transformer can carry in each season (Silva, sections 2.1 and 2.6).

A design day is repeated until the temperatures settle, and scaled up until it meets a limit.
"""

from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from pipeline.methods.standards.thermal.ageing import (
    ageing_factor,
    paper_ageing,
    temperature_limits,
)
from pipeline.methods.standards.thermal.design import GUIDES, NAMEPLATE_COLUMNS, Design, design_of
from pipeline.methods.standards.thermal.load_year import SEASONS, LoadYear, season_of
from pipeline.methods.standards.thermal.model import Temperatures, steady_rises
from pipeline.methods.standards.thermal.settings import ThermalSettings

# Each rating's column, and the column that names what binds it.
_RATINGS = {
    "normal_mva": "limited_by",
    "long_emergency_mva": "long_emergency_limited_by",
    "short_emergency_mva": "short_emergency_limited_by",
}
_LIMITS = np.array(["hot spot", "top oil", "ageing", "current"], dtype=object)
_HEAVIEST_DAYS = 7
_SHORT_EMERGENCY_MINUTES = 30
_HALVINGS = 15  # To within 0.0001 per unit.


@dataclass(frozen=True)
class _DesignDays:
    """Transformers of one cooling and class, a row for each and each season. Columns are hours."""

    design: Design
    """With a column of values in place of each constant that differs between them."""
    loss_factors: tuple[np.ndarray, np.ndarray] | None
    shape: np.ndarray
    """The load as a share of its peak."""
    ambient_c: np.ndarray

    def settled(self, peak_pu: np.ndarray) -> Temperatures:
        """The temperatures at the end of each hour, once they repeat from day to day."""
        hours = np.arange(self.shape.shape[1])
        hours_ago = (hours - hours[:, None]) % len(hours)
        targets = self._targets(peak_pu[:, None] * self.shape, self.ambient_c)
        weights = (np.exp(-60 * hours_ago / minutes) for minutes in self.design.lag_minutes)
        return Temperatures(
            *(t @ (w / w.sum(axis=0)) for t, w in zip(targets, weights, strict=True))
        )

    def after_short_emergency(self, load_pu: np.ndarray, start: Temperatures) -> Temperatures:
        """For an emergency that begins at each hour of the day in turn."""
        targets = self._targets(load_pu[:, None], self.ambient_c)
        memory = np.exp(-_SHORT_EMERGENCY_MINUTES / np.array(self.design.lag_minutes))
        return Temperatures(
            *(t + m * (s - t) for t, m, s in zip(targets, memory, start, strict=True))
        )

    def _targets(self, load_pu: np.ndarray, ambient_c: np.ndarray) -> Temperatures:
        rise, gradient = steady_rises(self.design, load_pu, self.loss_factors)
        k21 = self.design.k21
        return Temperatures(ambient_c + rise, k21 * gradient, (k21 - 1) * gradient)


def seasonal_ratings(
    transformers: pd.DataFrame, year: LoadYear, settings: ThermalSettings
) -> pd.DataFrame:
    """The rows of mart.transformer_rating: for each transformer in turn, each of SEASONS.

    `transformers` has the registry's columns, `bars_overload`, `cooling_share`, and the harmonic
    factors on loss, `load_loss_factor` and `winding_loss_factor`. `year` has a row for each.
    """
    shape, ambient, peak_pu = _design_days(year, settings)
    each = np.repeat(np.arange(len(transformers)), len(SEASONS))
    rows = transformers.iloc[each].reset_index(drop=True)
    designs = _designs(transformers, settings).iloc[each].reset_index(drop=True)
    rated_mva = rows["rated_mva"].to_numpy(float)
    factors = rows[["load_loss_factor", "winding_loss_factor"]].to_numpy(float)
    current_limits = _current_limits(rated_mva)

    pu, limit = np.empty((len(rows), 3)), np.empty((len(rows), 3), dtype=object)
    for alike in designs.groupby(["cooling", "thermal_class"]).indices.values():
        days = _DesignDays(
            _stacked(designs.iloc[alike]),
            (factors[alike, :1], factors[alike, 1:]) if (factors[alike] != 1).any() else None,
            shape[alike],
            ambient[alike],
        )
        has_rises = designs["has_rises"].to_numpy()[alike]
        pu[alike], limit[alike] = _ratings_pu(days, current_limits[alike], has_rises, settings)
    share = rows[["cooling_share"]].to_numpy(float)
    no_overload = np.minimum(pu[:, :1], 1)
    is_barred = rows[["bars_overload"]].to_numpy(bool) & (pu > no_overload)
    pu = np.where(is_barred, no_overload, pu) * share
    limit[is_barred] = "finding"
    limit[share[:, 0] < 1, 0] = "cooling"

    return rows[["transformer_id", "provenance", "rated_mva"]].assign(
        season=np.tile(SEASONS, len(transformers)),
        **dict(zip(_RATINGS, (pu.T * rated_mva).round(6), strict=True)),
        **dict(zip(_RATINGS.values(), limit.T, strict=True)),
        peak_mva=(peak_pu * rated_mva).round(3),
        ambient_c=ambient.mean(axis=1).round(1),
        basis=np.where(np.isnan(peak_pu), "flat load", "measured load"),
        assumed=designs["assumed"],
    )


def without_ratings(ratings: pd.DataFrame, unfit_ids: pd.Series) -> pd.DataFrame:
    """Set to zero the ratings of transformers that must carry no load."""
    is_unfit = ratings["transformer_id"].isin(unfit_ids)
    return ratings.assign(
        **{name: ratings[name].mask(is_unfit, 0.0) for name in _RATINGS},
        **{name: ratings[name].mask(is_unfit, "out of service") for name in _RATINGS.values()},
    )


def _design_days(year: LoadYear, settings: ThermalSettings) -> tuple[np.ndarray, ...]:
    """For each transformer and season: hourly load shape and ambient, and the peak load per unit.

    Shape and ambient are the means of the season's heaviest days. An hour with no reading takes the
    day's highest; a season with none, a flat load in the climate's warmest month of that season.
    """
    climate = np.roll(np.resize(settings.climate_c, 12), 1).reshape(-1, 3).max(axis=1)
    # Of days with the same load, the warmer counts as the heavier.
    weight = np.fmax(year.load_pu, 0).sum(axis=2, dtype=float) + 1e-7 * year.ambient_c.sum(axis=2)
    day_peak = np.fmax.reduce(year.load_pu, axis=2)
    season_of_day, row = season_of(year.days), np.arange(len(weight))[:, None]
    seasons = []
    for season, climate_c in enumerate(climate):
        counts = (season_of_day == season) & (day_peak > 0)
        heaviest = np.argsort(np.where(counts, -weight, np.inf), kind="stable")[:, :_HEAVIEST_DAYS]
        is_read = counts[row, heaviest, None] & ~np.isnan(year.load_pu[row, heaviest])
        load, ambient = (
            _hourly_means(values[row, heaviest], is_read, blank)
            for values, blank in ((year.load_pu, 1.0), (year.ambient_c, climate_c))
        )
        peak = np.fmax.reduce(np.where(counts, day_peak, np.nan), axis=1).astype(float)
        seasons.append((load / load.max(axis=1, keepdims=True), ambient, peak))
    return tuple(np.concatenate(np.stack(part, axis=1)) for part in zip(*seasons, strict=True))


def _hourly_means(values: np.ndarray, is_read: np.ndarray, blank: float) -> np.ndarray:
    with np.errstate(invalid="ignore"):
        means = np.where(is_read, values, 0).sum(axis=1, dtype=float) / is_read.sum(axis=1)
    highest = np.nan_to_num(np.fmax.reduce(means, axis=1, keepdims=True), nan=blank)
    return np.where(np.isnan(means), highest, means)


def _designs(transformers: pd.DataFrame, settings: ThermalSettings) -> pd.DataFrame:
    """Each transformer's Design as a row. Fleets have few distinct nameplates."""
    nameplates = transformers.reindex(columns=NAMEPLATE_COLUMNS)
    alike = nameplates.groupby(NAMEPLATE_COLUMNS, dropna=False).ngroup()
    _, first, which = np.unique(alike, return_index=True, return_inverse=True)
    designs = [
        design_of(one, settings.standard) for one in nameplates.iloc[first].to_dict("records")
    ]
    table = pd.DataFrame(map(asdict, designs)).assign(
        has_rises=[not {"top_oil_rise_k", "hot_spot_gradient_k"} & {*d.assumed} for d in designs],
        assumed=pd.array([", ".join(design.assumed) or None for design in designs], dtype="str"),
    )
    return table.iloc[which]


def _stacked(designs: pd.DataFrame) -> Design:
    shared: dict[Any, Any] = designs.iloc[0].drop(["has_rises", "assumed"]).to_dict()
    own = (name for name in NAMEPLATE_COLUMNS if name not in ("cooling", "thermal_class"))
    return Design(**shared | {name: designs[name].to_numpy()[:, None] for name in own})


def _current_limits(rated_mva: np.ndarray) -> np.ndarray:
    table = GUIDES["current_limits"]
    size = np.searchsorted([table["medium_over_mva"], table["large_over_mva"]], rated_mva)
    return np.array(table["by_size"])[size]


def _ratings_pu(
    days: _DesignDays, current_limits: np.ndarray, has_rises: np.ndarray, settings: ThermalSettings
) -> tuple[np.ndarray, np.ndarray]:
    """The three ratings of each row, and the limit that binds each."""
    design = days.design
    normal_c, _, long_c, short_c = temperature_limits(design.thermal_class, settings.standard)
    # Rises that were only assumed must not promise more than the nameplate does at 30 °C.
    rated_c = np.ravel(30 + design.top_oil_rise_k + design.hot_spot_gradient_k)
    at_nameplate = ageing_factor(rated_c, design.thermal_class, settings.standard)
    normal_ageing = np.where(has_rises, 1, np.minimum(at_nameplate, 1))

    def too_hot(heat: Temperatures, limits_c: np.ndarray) -> list[np.ndarray]:
        return [heat.hot_spot_c.max(axis=1) > limits_c[1], heat.top_oil_c.max(axis=1) > limits_c[0]]

    def past_normal(peak_pu: np.ndarray) -> list[np.ndarray]:
        heat = days.settled(peak_pu)
        ageing = paper_ageing(heat.hot_spot_c, design, settings).mean(axis=1)
        return [*too_hot(heat, normal_c), ageing > normal_ageing]

    normal = _highest_load(past_normal, current_limits[:, 0])
    if (long_c == temperature_limits(65, settings.standard)[2]).all():
        days = _at_hottest_default(days, has_rises)
    long = _highest_load(lambda pu: too_hot(days.settled(pu), long_c), current_limits[:, 1])
    start = days.settled(normal[0])
    short = _highest_load(
        lambda pu: too_hot(days.after_short_emergency(pu, start), short_c), current_limits[:, 2]
    )
    pu, limit = (np.column_stack(part) for part in zip(normal, long, short, strict=True))
    # What can be carried for days can be carried for half an hour.
    return np.maximum.accumulate(pu, axis=1), limit


def _at_hottest_default(days: _DesignDays, has_rises: np.ndarray) -> _DesignDays:
    """Under limits that go by no class, weaker paper's lower rises would promise more overload."""
    rises = {
        name: np.fmax(getattr(days.design, name), np.where(has_rises, np.nan, default)[:, None])
        for name, default in GUIDES["defaults"]["65"].items()
    }
    return replace(days, design=replace(days.design, **rises))


def _highest_load(
    limits_passed: Callable[[np.ndarray], list[np.ndarray]], most_pu: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """By bisection. `limits_passed` says whether a load passes each of _LIMITS, in their order."""
    low, high = np.zeros_like(most_pu), most_pu
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        is_too_much = np.any(limits_passed(middle), axis=0)
        low, high = np.where(is_too_much, low, middle), np.where(is_too_much, middle, high)
    passed = np.array(limits_passed(high))
    return high.round(3), _LIMITS[np.where(passed.any(axis=0), passed.argmax(axis=0), -1)]
