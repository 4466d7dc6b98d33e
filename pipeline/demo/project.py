"""The demo project: a config, five source systems and the inboxes, with a few mistakes in them."""

import shutil
from datetime import date
from pathlib import Path

import pandas as pd

from pipeline.demo import fleet, operations, systems
from pipeline.demo.identities import as_known_to

_CONFIG = Path(__file__).with_name("gridhealth.toml")
_UNKNOWN_SERIAL = "0099999"
# The system that keeps each dataset, and the columns that say which asset and when.
_KEEPERS = {
    "chromatography": ("laboratory", "transformer_id", "sampled_at"),
    "oil_tests": ("laboratory", "transformer_id", "sampled_at"),
    "electrical_tests": ("test_crew", "transformer_id", "tested_at"),
    "inspections": ("maintenance", "transformer_id", "inspected_at"),
    "work_orders": ("maintenance", "transformer_id", "closed_at"),
    "outages": ("protection", "asset_id", "started_at"),
    "breaker_operations": ("protection", "breaker_id", "operated_at"),
}


def write(folder: Path, today: date) -> None:
    """Write the demo into `folder`, over its own files if they are there."""
    frames = fleet.generate(today=today)
    for name, (system, asset, time) in _KEEPERS.items():
        rows = frames[name]
        rows[asset] = as_known_to(system, frames["aliases"], rows[asset], rows[time])
    _make_mistakes(frames)
    frames |= {"events": operations.events(today), "decisions": operations.decisions(today)}

    sources = folder / "sources"
    laboratory, protection = sources / "laboratory", sources / "protection"
    laboratory.mkdir(parents=True, exist_ok=True)
    protection.mkdir(exist_ok=True)
    systems.write_laboratory(laboratory, frames["chromatography"], frames["oil_tests"])
    systems.write_workbook(sources / "field_tests.xlsx", frames["electrical_tests"], today)
    systems.write_maintenance(
        sources / "maintenance.db", frames["work_orders"], frames["inspections"]
    )
    systems.write_protection(protection, frames["outages"], frames["breaker_operations"])
    systems.write_historian(sources / "historian.csv", frames.pop("loading"))

    for name in frames.keys() - _KEEPERS:
        inbox = folder / "inbox" / name
        inbox.mkdir(parents=True, exist_ok=True)
        _times_as_text(frames[name]).to_csv(inbox / "demo.csv", index=False)
    shutil.copyfile(_CONFIG, folder / _CONFIG.name)


def _make_mistakes(frames: dict[str, pd.DataFrame]) -> None:
    """What the quarantine is for. None of them touches a unit's newest result."""
    gases, tests = frames["chromatography"], frames["electrical_tests"]
    gases.loc[1000, "h2_ppm"] = -12
    gases.loc[2000, "sampled_at"] += pd.DateOffset(years=100)
    gases.loc[3000, "transformer_id"] = _UNKNOWN_SERIAL
    frames["oil_tests"].loc[4000, "breakdown_kv"] = 720  # 72.0, with the comma lost
    tests.loc[tests.index[tests.test == "insulation_power_factor"][300], "value"] = 450
    frames["outages"].loc[500, "ended_at"] -= pd.Timedelta(days=30)
    frames["loading"].loc[5000, "ambient_c"] = -9999  # A sensor's code for "no reading"


def _times_as_text(rows: pd.DataFrame) -> pd.DataFrame:
    """Format each distinct instant once, where `to_csv` would format every row's."""
    texts = {}
    for name in rows.select_dtypes("datetimetz"):
        codes, instants = pd.factorize(rows[name])
        texts[name] = instants.strftime("%Y-%m-%dT%H:%M:%SZ")[codes].where(codes >= 0)
    return rows.assign(**texts)
