"""The thermal model beside the transformer-thermal-model package, on one unit's hourly year."""

import time
from collections.abc import Callable

import numpy as np
import pandas as pd
from transformer_thermal_model.cooler import CoolerType
from transformer_thermal_model.model import Model
from transformer_thermal_model.schemas import InputProfile, UserTransformerSpecifications
from transformer_thermal_model.schemas.thermal_model.initial_state import InitialLoad
from transformer_thermal_model.transformer import PowerTransformer

from pipeline.methods.standards.thermal.daily import daily_ageing
from pipeline.methods.standards.thermal.design import design_of
from pipeline.methods.standards.thermal.model import temperatures
from pipeline.methods.standards.thermal.settings import ThermalSettings

NAMEPLATE = {
    "cooling": "ONAF",
    "thermal_class": 65,
    "top_oil_rise_k": 52.0,
    "hot_spot_gradient_k": 26.0,
    "loss_ratio": 6.0,
}
FLEET_UNITS = 50
ROUNDS = 5


def peer_model(readings: pd.DataFrame, cooling: str = "ONAF") -> Model:
    """The package's model of NAMEPLATE's unit, starting in the steady state as ours does."""
    specifications = UserTransformerSpecifications(
        no_load_loss=1.0,
        load_loss=NAMEPLATE["loss_ratio"],
        nom_load_sec_side=1.0,
        top_oil_temp_rise=NAMEPLATE["top_oil_rise_k"],
        winding_oil_gradient=NAMEPLATE["hot_spot_gradient_k"],
        hot_spot_fac=1.0,
    )
    profile = InputProfile.create(
        datetime_index=pd.DatetimeIndex(readings["measured_at"]).tz_localize(None),
        load_profile=readings["load_pu"].to_numpy(),
        ambient_temperature_profile=readings["ambient_c"].to_numpy(),
    )
    return Model(
        temperature_profile=profile,
        transformer=PowerTransformer(specifications, CoolerType[cooling]),
        initial_condition=InitialLoad(initial_load=readings["load_pu"].iloc[0]),
    )


def _synthetic_year() -> pd.DataFrame:
    random = np.random.default_rng(0)
    hour = np.arange(8760)
    cycle = np.sin(2 * np.pi * hour / 24)
    return pd.DataFrame(
        {
            "measured_at": pd.date_range("2025-01-01", periods=len(hour), freq="h", tz="UTC"),
            "load_pu": 0.7 + 0.3 * cycle + random.normal(0, 0.05, len(hour)),
            "ambient_c": 24 + 6 * cycle + random.normal(0, 1, len(hour)),
        }
    )


def _seconds(work: Callable[[], object], repeats: int = 1) -> float:
    start = time.process_time()
    for _ in range(repeats):
        work()
    return (time.process_time() - start) / repeats


def measure() -> dict[str, float]:
    """Processor seconds for a unit's year, the best of a few rounds, and the worst disagreement."""
    year = _synthetic_year()
    peer, design = peer_model(year), design_of(NAMEPLATE)
    at = year["measured_at"].to_numpy(dtype="datetime64[us]").astype(float)
    load, ambient = year["load_pu"].to_numpy(), year["ambient_c"].to_numpy()

    def hot_spot() -> np.ndarray:
        return temperatures(design, np.diff(at, prepend=-np.inf) / 60e6, load, ambient).hot_spot_c

    units = pd.DataFrame({"transformer_id": [f"T{i}" for i in range(FLEET_UNITS)], **NAMEPLATE})
    fleet = units[["transformer_id"]].astype("category").merge(year, how="cross")
    fleet = fleet.assign(load_mva=np.nan, top_oil_c=np.nan)
    rounds = [
        (
            _seconds(peer.run),
            _seconds(hot_spot, repeats=100),
            _seconds(lambda: daily_ageing(fleet, units, ThermalSettings())) / FLEET_UNITS,
        )
        for _ in range(ROUNDS)
    ]
    peer_seconds, seconds, daily_seconds = np.min(rounds, axis=0).tolist()
    difference = hot_spot() - peer.run().hot_spot_temp_profile.to_numpy()
    return {
        "peer_seconds": peer_seconds,
        "seconds": seconds,
        "times_faster": peer_seconds / seconds,
        "max_difference_k": float(np.abs(difference).max()),
        # With what the package does not do: spikes, gaps, ageing, regimes and daily rows.
        "daily_table_seconds": daily_seconds,
        "daily_table_times_faster": peer_seconds / daily_seconds,
    }
