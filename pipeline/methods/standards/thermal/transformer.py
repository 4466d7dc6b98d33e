"""One transformer's readings, turned into its days."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from pipeline.methods.standards.thermal import cooling, readings
from pipeline.methods.standards.thermal.ageing import (
    REGIMES,
    ambient_rating_pu,
    limits_passed,
    paper_ageing,
)
from pipeline.methods.standards.thermal.design import Design
from pipeline.methods.standards.thermal.harmonics import SPECTRUM_LASTS
from pipeline.methods.standards.thermal.load_year import pack_days
from pipeline.methods.standards.thermal.model import temperatures
from pipeline.methods.standards.thermal.settings import ThermalSettings

Columns = dict[str, np.ndarray]
_HEAT_STATE = ("state_us", "state_top_oil_c", "state_winding_k", "state_oil_flow_k")
STATE = (*_HEAT_STATE, *cooling.STATE)

# Oil this far below the measured ambient is a dead sensor, which would hide the ageing.
_OIL_BELOW_AMBIENT_K = 15.0
_MOST_SPIKES_SHARE = 0.2


@dataclass(frozen=True)
class Readings:
    """One transformer's readings, in time order and with no instant repeated."""

    at: np.ndarray
    """Microseconds since 1970."""
    day: np.ndarray
    """Local days since 1970."""
    hour: np.ndarray
    """Of the local day, from 0 to 23."""
    has_load: np.ndarray
    """A load was logged, even if in MVA for a transformer with no rating."""
    load_pu: np.ndarray
    ambient_c: np.ndarray
    top_oil_c: np.ndarray
    climate_c: np.ndarray
    cooling_stage: np.ndarray


def days_of(
    series: Readings,
    design: Design,
    spectra: Columns | None,
    carried: Mapping[str, float],
    settings: ThermalSettings,
) -> Columns:
    """A row for each day after the `carried` one. Earlier readings serve only as context."""
    load, ambient, top_oil, spikes = _cleaned(series, settings)
    is_new = series.day > carried.get("day", -np.inf)
    new_days = series.day[is_new]
    days = new_days[np.flatnonzero(np.diff(new_days, prepend=-np.inf))]
    logged = _ByDay(new_days, days)
    measured_c = logged.highest(top_oil[is_new])
    impossible_c = _lasting(series.top_oil_c[is_new], readings.TOP_OIL_C[1], logged)
    impossible_pu = _lasting(np.abs(series.load_pu[is_new]), readings.IMPOSSIBLE_LOAD_PU, logged)
    shares = cooling.cooling_shares(
        series.cooling_stage[is_new], load[is_new], design, settings.fans_off_share, carried
    )
    usable = np.flatnonzero(is_new & ~np.isnan(load))
    # With less cooling, the rated rises are reached at that much less load.
    heating = load[usable] / shares[0][~np.isnan(load[is_new])]
    at, load, ambient, top_oil = series.at[usable], load[usable], ambient[usable], top_oil[usable]
    is_climate = np.isnan(ambient)
    ambient = np.where(is_climate, series.climate_c[usable], ambient)

    state = [carried.get(name, np.nan) for name in _HEAT_STATE]
    steps = readings.step_minutes(at, state[0], series.at[series.has_load], settings.gap_hours)
    factors = _loss_factors_at(spectra, at) if spectra else None
    heat = temperatures(
        design,
        steps,
        heating,
        ambient,
        measured_top_oil_c=top_oil,
        start=tuple(np.nan_to_num(state[1:])),
        loss_factors=(factors["load"], factors["winding"]) if factors else None,
    )

    hot_spot = heat.hot_spot_c
    hours = np.where(np.isinf(steps), 0.0, steps / 60)
    oil_passed, hot_spot_passed = limits_passed(
        heat.top_oil_c, hot_spot, design.thermal_class, settings.standard
    )
    regime = np.maximum(oil_passed, hot_spot_passed)
    is_modelled = np.isnan(top_oil)
    daily = _ByDay(series.day[usable], days)
    return {
        "day": days,
        "hours": daily.total(hours),
        "max_load_pu": daily.highest(load),
        "max_top_oil_c": np.fmax(daily.highest(heat.top_oil_c), measured_c),
        "measured_top_oil_c": np.fmax(measured_c, impossible_c),
        "impossible_load_pu": impossible_pu,
        "max_hot_spot_c": daily.highest(hot_spot),
        "life_lost_hours": daily.total(hours * paper_ageing(hot_spot, design, settings)),
        **{f"hours_{name}": daily.total(hours * (regime == i)) for i, name in enumerate(REGIMES)},
        "hours_over_top_oil_limit": daily.total(hours * (oil_passed > 0)),
        "hours_over_hot_spot_limit": daily.total(hours * (hot_spot_passed > 0)),
        "hours_over_rating": daily.total(hours * (heating > 1)),
        "hours_over_ambient_rating": daily.total(
            hours * (heating > ambient_rating_pu(design, ambient))
        ),
        "harmonic_loss_factor": (
            daily.highest(factors["eddy"]) if factors else np.full(len(days), np.nan)
        ),
        "spikes": logged.total(spikes[is_new]),
        "hourly": pack_days(days, series.day[usable], series.hour[usable], load, ambient),
        "climate_hours": daily.total(hours * (is_modelled & is_climate)),
        "climate_readings": daily.total(is_modelled & is_climate),
        "ambient_readings": daily.total(is_modelled & ~is_climate),
        **{
            name: daily.latest(values, before)
            for name, values, before in zip(_HEAT_STATE, (at, *heat), state, strict=True)
        },
        **{name: logged.latest(one, 1) for name, one in zip(cooling.STATE, shares, strict=True)},
    }


def _cleaned(series: Readings, settings: ThermalSettings) -> tuple[np.ndarray, ...]:
    """Load, ambient and top oil with sensor faults blanked, and how many each reading had."""
    at, day = series.at, series.day
    load = np.abs(series.load_pu)
    bad_load = readings.load_spikes(load, series.has_load, day, settings.spike_load_pu)
    bad_ambient = readings.temperature_spikes(series.ambient_c, at, day, readings.AMBIENT_C)
    ambient = readings.fill_from_recent(np.where(bad_ambient, np.nan, series.ambient_c), at)
    bad_oil = readings.temperature_spikes(series.top_oil_c, at, day, readings.TOP_OIL_C)
    bad_oil |= series.top_oil_c < ambient - _OIL_BELOW_AMBIENT_K
    return (
        np.where(bad_load, np.nan, load),
        ambient,
        np.where(bad_oil, np.nan, series.top_oil_c),
        bad_load.astype(float) + bad_ambient + bad_oil,
    )


def _lasting(values: np.ndarray, most: float, daily: "_ByDay") -> np.ndarray:
    """Return each day's highest value if too many are impossible to be spikes, and else NaN."""
    is_lasting = daily.total(values > most) > _MOST_SPIKES_SHARE * daily.total(~np.isnan(values))
    return np.where(is_lasting, daily.highest(values), np.nan)


def _loss_factors_at(spectra: Columns, at: np.ndarray) -> Columns:
    """The newest spectrum's factors at each reading; with none, a pure sine's losses."""
    newest = np.searchsorted(spectra["at"], at, side="right") - 1
    applies = (newest >= 0) & (at - spectra["at"][newest] <= SPECTRUM_LASTS.total_seconds() * 1e6)
    without = {"eddy": np.nan, "load": 1.0, "winding": 1.0}
    return {name: np.where(applies, spectra[name][newest], x) for name, x in without.items()}


class _ByDay:
    """Reduces readings in time order to days, some of which may have none."""

    def __init__(self, day_of_reading: np.ndarray, days: np.ndarray) -> None:
        starts = np.searchsorted(day_of_reading, days)
        self._ends = np.searchsorted(day_of_reading, days, side="right")
        self._has_readings = starts < self._ends
        self._starts = starts[self._has_readings]

    def total(self, values: np.ndarray) -> np.ndarray:
        return self._reduce(np.add, values, 0.0)

    def highest(self, values: np.ndarray) -> np.ndarray:
        return self._reduce(np.fmax, values, np.nan)

    def latest(self, values: np.ndarray, before: float) -> np.ndarray:
        return np.append(before, values)[self._ends]

    def _reduce(self, operation: np.ufunc, values: np.ndarray, empty: float) -> np.ndarray:
        result = np.full(len(self._ends), empty)
        result[self._has_readings] = operation.reduceat(values, self._starts, dtype=float)
        return result
