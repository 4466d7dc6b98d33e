"""Classes each result of an oil sample as good, fair or poor."""

from pathlib import Path

import numpy as np
import pandas as pd
from pydantic import FiniteFloat, TypeAdapter

from pipeline.methods.condition import datafile
from pipeline.methods.condition.limits import Limits, Table
from pipeline.methods.gas.gases import is_below_detection
from pipeline.methods.oil import water

GOOD, FAIR, POOR = range(3)
WETNESS = ("water_ppm", "breakdown_kv")
OXIDATION = (
    "acidity_mg_koh_g",
    "interfacial_tension_mn_m",
    "power_factor_100c_pct",
    "power_factor_25c_pct",
)

# With no rated voltage, the middle class of every standard.
_ASSUMED_KV = 138.0
# Ours. Oil this near saturation has lost much of its strength, whatever its ppm.
_POOR_SATURATION_PCT = 50
# Ours. Paper is wet if its whole range lies over the first, and dry if under the second.
_WET_PAPER_PCT, _DRY_PAPER_PCT = 3.0, 2.5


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
        if name in (*WETNESS, *OXIDATION)
    }


def classify(samples: pd.DataFrame, standard: str, tables: dict[str, Borders]) -> pd.DataFrame:
    """A row for each result that has a table, on its sample's index.

    `samples` has the columns of oil_tests, `hv_kv` and `fluid`. The result has `property`, `value`,
    `condition` (GOOD to POOR) and `limit`, and on the rows of water in a main tank's mineral oil
    `relative_saturation_pct`, `paper_water_low_pct` and `paper_water_high_pct`.
    """
    hv_kv = samples["hv_kv"].fillna(_ASSUMED_KV).to_numpy(float)
    parts = []
    for name in (*WETNESS, *OXIDATION):
        value = samples[name].to_numpy(float)
        if tables.get(f"ieee_{name}", tables["iec_breakdown_kv"]).lower_is_better:
            value = np.where(is_below_detection(samples, name), 0, value)
        table_names = _table_names(samples, name, standard, tables)
        condition, limit = np.full((2, len(samples)), np.nan)
        for table in set(table_names) - {""}:
            rows = (table_names == table) & ~np.isnan(value)
            condition[rows], limit[rows], _ = tables[table].grade(value[rows], hv_kv[rows])
        part = pd.DataFrame(
            {"property": name, "value": value, "condition": condition, "limit": limit},
            samples.index,
        )
        if name == "water_ppm":
            is_mineral_tank = table_names == f"{standard}_water_ppm"
            part = _with_temperature(part, samples["oil_temperature_c"].where(is_mineral_tank))
        parts.append(part.dropna(subset="condition"))
    return pd.concat(parts)


def _table_names(
    samples: pd.DataFrame, name: str, standard: str, tables: dict[str, Borders]
) -> np.ndarray:
    """The table that judges one property in each sample, or ""."""
    is_mineral = samples["fluid"].eq("mineral")
    is_main = samples["compartment"].eq("main")
    own = f"{standard}_{name}"
    if name == "breakdown_kv":
        # The methods differ by half, so a stated one overrules the standard's own.
        method = samples["breakdown_method"].fillna("astm_d1816_2mm" if standard == "ieee" else "")
        choices = [
            (method.str.startswith("astm"), method),
            (~(is_mineral & is_main), "other_breakdown_kv"),
            (is_main, own if own in tables else "iec_breakdown_kv"),
        ]
    else:
        choices = [(is_mineral & is_main, own if own in tables else f"ieee_{name}")]
    if name == "water_ppm":
        choices += [
            (samples["fluid"].str.endswith("ester"), "ester_water_ppm"),
            (is_mineral, "tap_changer_water_ppm"),
        ]
    applies, names = zip(*choices, strict=True)
    return np.select(applies, [np.asarray(one, dtype=object) for one in names], "")


def _with_temperature(results: pd.DataFrame, temperature_c: pd.Series) -> pd.DataFrame:
    """Hot oil draws water out of dry paper, and cold oil leaves it in wet paper."""
    ppm, celsius = results["value"].to_numpy(), temperature_c.to_numpy(float)
    saturation = water.relative_saturation_pct(ppm, celsius)
    low, high = water.paper_water_pct(ppm, celsius)
    by_ppm = results["condition"].to_numpy()
    condition = np.select(
        [saturation >= _POOR_SATURATION_PCT, low > _WET_PAPER_PCT, high < _DRY_PAPER_PCT],
        [POOR, np.maximum(by_ppm, FAIR), np.minimum(by_ppm, FAIR)],
        by_ppm,
    )
    return results.assign(
        condition=condition,
        limit=results["limit"].where(by_ppm > GOOD),
        relative_saturation_pct=saturation,
        paper_water_low_pct=low,
        paper_water_high_pct=high,
    )
