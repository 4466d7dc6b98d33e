"""False alerts: sound records, real and synthetic, loaded a delivery at a time."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks import harness
from pipeline.config import Source
from pipeline.demo import fleet
from pipeline.jobs.ingest import load
from pipeline.project import Project

REAL = Path(__file__).parents[2] / "shared" / "real"
Delivery = tuple[str, str, pd.DataFrame, dict[str, Any]]
"""A name for the figures, the dataset, the rows, and how to read them."""


def _read(name: str, separator: str = ",") -> pd.DataFrame:
    if name.endswith(".xlsx"):
        return pd.read_excel(REAL / name, engine="calamine")
    return pd.read_csv(REAL / name, sep=separator, dtype=str, encoding="utf-8-sig")


def _by_period(rows: pd.DataFrame, column: str, period: str, **parsing: Any) -> list[pd.DataFrame]:
    times = pd.to_datetime(rows[column], utc=True, **parsing).dt.tz_localize(None)
    return [part for _, part in rows.groupby(times.dt.to_period(period))]


def _real() -> Iterator[Delivery]:
    yield "ons_lines", "lines", _read("ons_lines.csv", ";"), {"decimal": "."}
    for name, datasets in (
        ("health_index_arias.csv", ("chromatography", "oil_tests")),
        ("gas_faults_iec_tc10.xlsx", ("chromatography",)),
        ("gas_labelled.csv", ("chromatography",)),
    ):
        constants = {"transformer_id": name + " {row}", "sampled_at": "2020-01-01"}
        for dataset in datasets:
            yield name.partition(".")[0], dataset, _read(name), {"set": constants, "decimal": "."}
    normal = _read("gas_normal_units.csv").sort_values("sampled_at")
    is_second = normal.duplicated("transformer_id")
    yield "gas_normal_units", "chromatography", normal[~is_second], {}
    for start in range(0, is_second.sum(), 8):  # Small deliveries are the likeliest to mislead.
        yield "gas_normal_units", "chromatography", normal[is_second][start : start + 8], {}
    monitor = _read("gas_monitor_u5a.csv", ";")
    reading = {"set": {"transformer_id": "U5A"}, "date_order": "dmy", "decimal": ","}
    for rows in _by_period(monitor, "Timestamp", "Q", dayfirst=True):
        yield "gas_monitor_u5a", "chromatography", rows, reading
        yield "gas_monitor_u5a", "oil_tests", rows, reading
    reading = {"set": {"transformer_id": "ETT"}, "map": {"HUFL": "load_mva", "OT": "top_oil_c"}}
    for rows in _by_period(_read("ETTh1.csv"), "date", "M"):
        yield "ETTh1", "loading", rows, reading
    for name, start in (("bpa_outages_2024", "OutDatetime"), ("bpa_lines_1999", "Out Datetime")):
        for rows in _by_period(_read(f"{name}.csv"), start, "Q"):
            yield name, "outages", rows, {"map": {"Name": "asset_id"}, "date_order": "mdy"}


def _synthetic() -> Iterator[Delivery]:
    """The demo's fleet, with its faults and oil treatments."""
    records = fleet.generate(harness.USUAL_UNITS, today=harness.LAST_DAY, loading_days=0)
    for dataset in ("transformers", "work_orders"):
        yield "synthetic", dataset, records[dataset], {}
    for dataset in ("chromatography", "oil_tests"):
        for rows in _by_period(records[dataset], "sampled_at", "Q"):
            yield "synthetic", dataset, rows, {"decimal": "."}


def measure() -> dict[str, float]:
    figures: dict[str, float] = {"deliveries": 0, "rows": 0}
    with harness.running_project() as (root, warehouse):
        project = Project.open(root)
        deliveries = [*_synthetic(), *(_real() if REAL.exists() else ())]
        for number, (name, dataset, rows, reading) in enumerate(deliveries):
            rows.to_csv(path := root / f"{name}-{number}.csv", index=False)
            source = Source(dataset=dataset, files="", register_assets=True, **reading)
            load.raise_failures(load.load_by_hand(project, source, [path]))
            figures["deliveries"] += 1
            figures["rows"] += len(rows)
            figures[f"alerts_{name}"] = 0
        with warehouse.transaction() as transaction:
            for origin in transaction.column(
                "SELECT origin FROM raw.alert JOIN raw.batch USING (batch_id)"
            ):
                figures[f"alerts_{origin.rpartition('-')[0]}"] += 1
    return figures
