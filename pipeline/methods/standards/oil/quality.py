"""Classes each result of an oil sample as good, fair or poor."""

from pathlib import Path

import numpy as np
import pandas as pd
from pydantic import FiniteFloat, TypeAdapter

from pipeline.methods.standards.gas.gases import is_below_detection
from pipeline.methods.standards.grading import datafile
from pipeline.methods.standards.grading.limits import Limits, Table
from pipeline.methods.standards.oil import water

GOOD, FAIR, POOR = range(3)
WETNESS = ("water_ppm", "breakdown_kv")
OXIDATION = (
    "acidity_mg_koh_g",
    "interfacial_tension_mn_m",
    "power_factor_100c_pct",
    "power_factor_25c_pct",
)
_PROPERTIES = [*WETNESS, *OXIDATION]
WATER_COLUMNS = ["relative_saturation_pct", "paper_water_low_pct", "paper_water_high_pct"]

# With no rated voltage, the middle class of every standard.
_ASSUMED_KV = 138.0
# Ours. By percent of saturation, water is at best and at worst this, whatever its ppm.
_SATURATION_PCT = (5, 15, 30, 50)
_AT_BEST, _AT_WORST = (GOOD, GOOD, GOOD, FAIR, POOR), (GOOD, FAIR, POOR, POOR, POOR)
# Ours. Less than this is never poor: freezing oil is near saturation however dry it is.
_LEAST_POOR_PPM = 15
# Ours. Paper is wet if its whole range lies over this.
_WET_PAPER_PCT = 3.0


class Borders(Table):
    label: str = ""
    limits: dict[str, tuple[FiniteFloat, FiniteFloat]]  # type: ignore[assignment]


_check_tables = TypeAdapter(dict[str, Borders]).validate_python


def load_borders(override: Path | None, dias: Limits) -> dict[str, Borders]:
    """The tables of limits.toml, and Dias's: his A and B are good, C fair, D and E poor."""
    tables = datafile.load(Path(__file__).with_name("limits.toml"), override, _check_tables)
    return tables | {
        f"dias_{name}": Borders(
            meets=table.meets,
            by=table.by,
            limits={column: (b, c) for column, (_, b, c, _) in table.limits.items()},
        )
        for name, table in dias.items()
        if name in _PROPERTIES
    }


def classify(samples: pd.DataFrame, standard: str, tables: dict[str, Borders]) -> pd.DataFrame:
    """A row for each result that has a table.

    `samples` has the columns of oil_tests, `hv_kv` and `fluid`. The result has its `sample`'s
    place, `property`, `value`, `condition` (GOOD to POOR) and `limit`; and for water in a main
    tank's mineral oil, WATER_COLUMNS.
    """
    hv_kv = samples["hv_kv"].to_numpy(float, na_value=_ASSUMED_KV)
    value = samples[_PROPERTIES].to_numpy(float, copy=True).T
    condition, limit = np.full((2, *value.shape), np.nan)
    water_columns = np.full((len(WATER_COLUMNS), *value.shape), np.nan)
    for column, (name, choices) in enumerate(_tables_for(samples, standard, tables).items()):
        for table, applies in choices.items():
            if tables[table].lower_is_better:
                value[column, is_below_detection(samples, name)] = 0
            rows = applies & ~np.isnan(value[column]) & np.isnan(condition[column])
            graded = tables[table].grade(value[column, rows], hv_kv[rows])
            condition[column, rows], limit[column, rows] = graded.grade, graded.limit
        if name == "water_ppm":
            celsius = samples["oil_temperature_c"].to_numpy(float)
            celsius = np.where(choices[f"{standard}_water_ppm"], celsius, np.nan)
            by_ppm = condition[column].copy()
            condition[column], water_columns[:, column] = _with_temperature(
                value[column], celsius, by_ppm
            )
            limit[column, (by_ppm == GOOD) | (by_ppm != condition[column])] = np.nan
    properties, sample = cells = np.nonzero(~np.isnan(condition))
    return pd.DataFrame(
        {
            "sample": sample,
            "property": pd.Categorical.from_codes(properties, _PROPERTIES),
            "value": value[cells],
            "condition": condition[cells],
            "limit": limit[cells],
            **{
                name: values[cells]
                for name, values in zip(WATER_COLUMNS, water_columns, strict=True)
            },
        }
    )


def _tables_for(
    samples: pd.DataFrame, standard: str, tables: dict[str, Borders]
) -> dict[str, dict[str, np.ndarray]]:
    """For each property, its tables and the samples that each applies to. The first one wins."""
    is_mineral = samples["fluid"].eq("mineral").to_numpy()
    is_mineral_tank = is_mineral & samples["compartment"].eq("main").to_numpy()
    choices = {
        name: {own if (own := f"{standard}_{name}") in tables else f"ieee_{name}": is_mineral_tank}
        for name in _PROPERTIES
    }
    choices["water_ppm"] |= {
        "ester_water_ppm": samples["fluid"].str.endswith("ester").to_numpy(bool),
        "tap_changer_water_ppm": is_mineral,
    }
    # The methods differ by half, so a stated one overrules the standard's own.
    method = samples["breakdown_method"].fillna("astm_d1816_2mm" if standard == "ieee" else "")
    choices["breakdown_kv"] = {
        **{name: method.eq(name).to_numpy() for name in tables if name.startswith("astm")},
        "dias_breakdown_kv" if standard == "dias" else "iec_breakdown_kv": is_mineral_tank,
        "other_breakdown_kv": ~is_mineral_tank,
    }
    return choices


def _with_temperature(
    ppm: np.ndarray, celsius: np.ndarray, by_ppm: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Hot oil draws water out of dry paper, and cold oil leaves it in wet paper."""
    saturation = water.relative_saturation_pct(ppm, celsius)
    low, high = water.paper_water_pct(ppm, celsius)
    band = np.digitize(saturation, _SATURATION_PCT)
    band = np.where(ppm < _LEAST_POOR_PPM, np.minimum(band, len(_SATURATION_PCT) - 1), band)
    condition = np.clip(by_ppm, np.take(_AT_BEST, band), np.take(_AT_WORST, band))
    condition = np.where(low > _WET_PAPER_PCT, np.maximum(condition, FAIR), condition)
    condition = np.where(np.isnan(saturation), by_ppm, condition)
    return condition, np.array([saturation, low, high])
