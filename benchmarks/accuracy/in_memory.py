"""The scores of transformers, from rows given in memory and with no warehouse."""

from datetime import date
from typing import Any

import pandas as pd

from pipeline.config import Config
from pipeline.datasets import DATASETS
from pipeline.jobs.scoring.registry import module
from pipeline.warehouse.scores.snapshot import Snapshot

_TOTALS = [
    *("load_months", "load_points", "total_hours", "total_life_lost_hours"),
    *("total_climate_hours", "recent_hours", "recent_life_lost_hours"),
]
_QUERIES = {
    "life_loading": {"transformer_id": "str", "day": "datetime64[us]"}
    | dict.fromkeys(_TOTALS, "float64"),
    "ageing_days": {"transformer_id": "str", "day": "datetime64[us]"}
    | dict.fromkeys(_TOTALS[2:], "float64"),
    "hot_days": {"transformer_id": "str", "day": "datetime64[us]"}
    | dict.fromkeys(("top_oil_c", "hot_spot_c", "load_pu"), "float64"),
    "attributes": dict.fromkeys(("asset_id", "name", "value"), "str"),
    "newest_spectra": {"transformer_id": "str", "measured_at": "datetime64[us, UTC]"}
    | {"harmonic_order": "Int64", "current_a": "float64"},
    "peak_loads": {"transformer_id": "str", "max_load_pu": "float64"},
    "dismissed_shifts": {"laboratory": "str", "quantity": "str", "since": "datetime64[us]"},
    "doubted_samples": {"sampled_at": "datetime64[us, UTC]"}
    | dict.fromkeys(
        ("dataset", "transformer_id", "compartment", "laboratory", "column_names"), "str"
    )
    | dict.fromkeys(("reason", "reason_pt", "reason_message"), "str"),
}


def score(
    as_of: date, config: Config, scores: tuple[str, ...] = ("verdict", "life"), **given: Any
) -> dict[str, pd.DataFrame]:
    """`given` has the rows of datasets and of queries by name. They may leave columns out."""

    def dataset(name: str) -> pd.DataFrame:
        columns = DATASETS[name].columns
        rows = _typed(given.get(name, ()), {column.name: column.kind.dtype for column in columns})
        return rows.fillna({c.name: c.default for c in columns if c.default is not None})

    def query(name: str, **_: Any) -> pd.DataFrame:
        rows = _typed(given.get(short := name.rpartition("/")[2], ()), _QUERIES[short])
        return rows[rows["day"] <= pd.Timestamp(as_of)] if "day" in rows else rows

    snapshot, tables = Snapshot(as_of, config.timezone, dataset, query), {}
    for name in scores:
        tables |= module(name).score(snapshot, config, tables)
    return tables


def _typed(rows: Any, dtypes: dict[str, str]) -> pd.DataFrame:
    rows = pd.DataFrame(rows).reindex(columns=list(dtypes)).astype(object)
    for name, dtype in dtypes.items():
        if dtype.startswith("datetime"):
            rows[name] = pd.to_datetime(rows[name], utc="UTC" in dtype, format="mixed")
    return rows.astype(dtypes)
