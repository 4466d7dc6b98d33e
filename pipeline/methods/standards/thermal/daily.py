"""A fleet's loading, turned into one row per transformer and day."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pipeline.local_time import midnights
from pipeline.methods.standards.thermal.ageing import REGIMES
from pipeline.methods.standards.thermal.cooling import logged_stages
from pipeline.methods.standards.thermal.design import design_of, normal_life_hours
from pipeline.methods.standards.thermal.harmonics import loss_factors
from pipeline.methods.standards.thermal.readings import HOUR
from pipeline.methods.standards.thermal.settings import ThermalSettings
from pipeline.methods.standards.thermal.totals import TOTALS, running_totals
from pipeline.methods.standards.thermal.transformer import STATE, Columns, Readings, days_of

COLUMNS = (
    *("transformer_id", "day", "standard", "coverage", "max_load_pu", "max_top_oil_c"),
    *("max_hot_spot_c", "ageing_factor", "life_lost_hours", "life_used"),
    *(f"hours_{regime}" for regime in REGIMES),
    *("hours_over_top_oil_limit", "hours_over_hot_spot_limit"),
    *("hours_over_rating", "hours_over_ambient_rating"),
    *("harmonic_loss_factor", "spikes", "ambient_source", "assumed"),
    *STATE,
    *TOTALS,
    *("hourly", "measured_top_oil_c", "impossible_load_pu"),
)


def daily_ageing(
    loading: pd.DataFrame,
    transformers: pd.DataFrame,
    settings: ThermalSettings,
    timezone: str = "UTC",
    harmonics: pd.DataFrame | None = None,
    carried: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Temperatures and ageing for each local day that has readings.

    `loading` has transformer_id, measured_at and the readings of that dataset, and
    `transformers` the registry's nameplate columns, with a row for each `valid_from`, oldest
    first. Each day has the nameplate of that day. The result has COLUMNS (Silva, chapter 2).

    `carried` holds, for some transformers, the last row of an earlier result. Their rows then start
    after it, and `loading` need only reach back as far as the look-back stated in `readings`.
    """
    if loading.empty:
        return pd.DataFrame(columns=COLUMNS)
    calendar = _Calendar(loading["measured_at"], timezone)
    nameplates: dict[str, list[dict]] = {}
    for row in transformers.to_dict("records"):
        nameplates.setdefault(row["transformer_id"], []).append(row)
    spectra = {} if harmonics is None else _spectra(harmonics, settings)
    states = {} if carried is None else _states(carried)
    at = _microseconds(loading["measured_at"])
    values = {
        name: loading[name].to_numpy(dtype=float)
        for name in ("load_pu", "load_mva", "ambient_c", "top_oil_c")
    }
    stages = logged_stages(loading)
    climate = np.resize(settings.climate_c, 12)[calendar.month]
    labels, results = [], []
    for transformer, rows in _rows_by_transformer(loading["transformer_id"], at):
        versions, state = nameplates.get(transformer, [{}]), states.get(transformer, {})
        changes = np.array([each["valid_from"] for each in versions[1:]], "datetime64[D]")
        day = np.searchsorted(calendar.starts, at[rows], side="right") - 1
        version = np.searchsorted(changes.astype(int), calendar.first_day + day, side="right")
        rated = np.array([each.get("rated_mva") or np.nan for each in versions])[version]
        pu, mva = values["load_pu"][rows], values["load_mva"][rows]
        columns = (
            at[rows],
            calendar.first_day + day,
            np.minimum((at[rows] - calendar.starts[day]) // HOUR, 23),
            ~(np.isnan(pu) & np.isnan(mva)),
            np.where(np.isnan(pu), mva / rated, pu),
            values["ambient_c"][rows],
            values["top_oil_c"][rows],
            climate[day],
            stages[rows],
        )
        for number, nameplate in enumerate(versions):
            end = np.searchsorted(version, number, side="right")
            series = Readings(*(column[:end] for column in columns))
            if end and series.day[-1] > state.get("day", -np.inf):
                design = design_of(nameplate, settings.standard)
                days = days_of(series, design, spectra.get(transformer), state, settings)
                results.append(days | running_totals(days, state))
                labels.append((transformer, ", ".join(design.assumed) or None))
                state = {name: results[-1][name][-1] for name in ("day", *STATE, *TOTALS)}
    if not results:
        return pd.DataFrame(columns=COLUMNS)
    return _table(labels, results, calendar, settings)


class _Calendar:
    """The local days that some instants span."""

    def __init__(self, instants: pd.Series, timezone: str) -> None:
        first, last = (at.tz_convert(timezone).date() for at in (instants.min(), instants.max()))
        days = pd.date_range(first, periods=(last - first).days + 2)
        self.first_day = int(np.datetime64(first, "D").astype(int))
        self.month = days.month.to_numpy() - 1
        self.starts = _microseconds(pd.Series(midnights(days, timezone)))
        self.hours = np.diff(self.starts) / HOUR


def _microseconds(instants: pd.Series) -> np.ndarray:
    return instants.to_numpy(dtype="datetime64[us]").astype(np.int64)


def _rows_by_transformer(ids: pd.Series, at: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
    """Each transformer's rows in time order; of a repeated instant, the last."""
    codes, names = pd.factorize(ids, sort=True)
    order = np.argsort(codes, kind="stable")
    for transformer, rows in zip(
        names, np.split(order, np.cumsum(np.bincount(codes))), strict=False
    ):
        rows = rows[np.argsort(at[rows], kind="stable")]
        yield transformer, rows[np.append(np.diff(at[rows]) > 0, True)]


def _spectra(harmonics: pd.DataFrame, settings: ThermalSettings) -> dict[str, Columns]:
    if harmonics.empty:
        return {}
    factors = loss_factors(harmonics, settings)
    columns = {name: factors[name].to_numpy() for name in ("eddy", "load", "winding")}
    columns["at"] = _microseconds(factors["measured_at"])
    return {
        transformer: {name: values[rows] for name, values in columns.items()}
        for transformer, rows in factors.groupby("transformer_id").indices.items()
    }


def _states(carried: pd.DataFrame) -> dict[str, dict[str, float]]:
    states = carried.set_index("transformer_id")[[*STATE, *TOTALS]].astype(float)
    day = carried["day"].to_numpy(dtype="datetime64[D]").astype(int)
    return states.assign(day=day).to_dict("index")


def _table(
    labels: list[tuple[str, str | None]],
    results: list[Columns],
    calendar: _Calendar,
    settings: ThermalSettings,
) -> pd.DataFrame:
    days = {name: np.concatenate([result[name] for result in results]) for name in results[0]}
    transformer_of_row = np.repeat(
        np.arange(len(labels)), [len(result["day"]) for result in results]
    )
    ids, assumed = (
        pd.array(texts, dtype="str").take(transformer_of_row) for texts in zip(*labels, strict=True)
    )
    hours = np.where(days["hours"] > 0, days["hours"], np.nan)
    sources = pd.array(["top oil", "measured", "climate", "mixed", None], dtype="str")
    source = (days["ambient_readings"] > 0) + 2 * (days["climate_readings"] > 0)
    table = days | {
        "transformer_id": ids,
        "day": days["day"].astype("datetime64[D]").astype("datetime64[us]"),
        "standard": settings.standard,
        "coverage": np.minimum(days["hours"] / calendar.hours[days["day"] - calendar.first_day], 1),
        "ageing_factor": days["life_lost_hours"] / hours,
        "life_lost_hours": np.where(np.isnan(hours), np.nan, days["life_lost_hours"]),
        "life_used": days["total_life_lost_hours"] / normal_life_hours(settings),
        "hourly": pd.array(days["hourly"], dtype="str"),
        "spikes": days["spikes"].astype(int),
        "ambient_source": sources.take(np.where(np.isnan(days["max_load_pu"]), -1, source)),
        "assumed": assumed,
    }
    return pd.DataFrame({name: table[name] for name in COLUMNS})
