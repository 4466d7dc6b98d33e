"""Thermal ageing and the life cycle through the real pipeline."""

import numpy as np
import pandas as pd
import pytest

from pipeline.jobs.scoring.scores import thermal_ageing
from pipeline.methods.standards.thermal.daily import daily_ageing
from tests.support import frame

REGISTRY = pd.DataFrame(
    {
        "transformer_id": ["HEALTHY", "ARCING", "HOT", "GONE"],
        "commissioned_on": ["2023-01-01", "2023-01-01", "2023-01-01", "1970-01-01"],
        "retired_on": [None, None, None, "2020-01-01"],
        "manufacturer": "Maker",
        "rated_mva": 20,
        "cooling": "ONAF",
        "thermal_class": 65,
        "top_oil_rise_k": 55,
        "hot_spot_gradient_k": 25,
    }
)


def test_life_is_read_back_from_the_mart(workspace):
    hours = pd.date_range("2025-01-01", "2025-03-31 23:00", freq="h", tz="UTC")
    gases = {"sampled_at": "2025-01-15", "h2_ppm": 20, "ch4_ppm": 5, "c2h4_ppm": 5, "c2h6_ppm": 5}
    workspace.configure("[thermal]\nclimate_c = [40]\n[life]\nreplacement_cost = 5e6\n")
    workspace.inbox("transformers", REGISTRY)
    workspace.inbox("loading", {"transformer_id": "HOT", "measured_at": hours, "load_mva": -20})
    workspace.inbox(
        "chromatography",
        {"transformer_id": ["HEALTHY", "ARCING"], "c2h2_ppm": [0, 400]}
        | gases
        | {"h2_ppm": [20, 90]},
    )
    workspace.cli("run", "--as-of", "2025-02-28")

    day = workspace.sql("SELECT * FROM mart.thermal_ageing ORDER BY day DESC").iloc[0]
    assert (day["day"], day["ambient_source"]) == (pd.Timestamp("2025-02-28"), "climate")
    assert day[["max_hot_spot_c", "ageing_factor"]].tolist() == pytest.approx([120, 2.709], 1e-3)
    life = workspace.sql("SELECT * FROM mart.transformer_life").set_index("transformer_id")
    years = life["remaining_life_years"]
    assert set(life.index) == {"HEALTHY", "ARCING", "HOT"}
    assert years["ARCING"] < years["HEALTHY"] / 4
    # 731 days before the readings at the normal rate, then 59 at 120 °C. March has not happened.
    lost = 24 * (731 + 59 * 2.709)
    assert years["HOT"] == pytest.approx((180_000 - lost) / (2.709 * 8766), rel=1e-3)
    assert workspace.rows(
        "SELECT transformer_id, factor, grade FROM mart.health_factors "
        "WHERE grade IS NOT NULL ORDER BY 1"
    ) == [
        ("ARCING", "dissolved_gas", "D"),
        ("HEALTHY", "dissolved_gas", "A"),
        ("HOT", "load_history", "B"),
    ]
    assert workspace.rows("SELECT sum(units_planned), sum(cost) FROM mart.replacement_plan") == [
        (1, 5e6)
    ]
    assert workspace.rows("SELECT units FROM mart.life_cohorts ORDER BY 1") == [(1,), (3,)]
    assert workspace.rows("SELECT lifetime_basis FROM mart.life_model") == [("default",)]


def test_nights_and_a_late_reading_equal_one_long_run_and_read_little(workspace, monkeypatch):
    random = np.random.default_rng(0)
    at = pd.date_range("2025-01-20", periods=14 * 24, freq="h", tz="America/Sao_Paulo")
    loading = pd.DataFrame(
        {
            "transformer_id": "HOT",
            "measured_at": at.tz_convert("UTC"),
            "load_pu": random.uniform(0.4, 1.2, len(at)).round(3),
            "ambient_c": random.uniform(20, 30, len(at)).round(1),
        }
    )
    last_midnight = 13 * 24
    loading.loc[[last_midnight - 1, last_midnight], "load_pu"] = 1.9
    loading.loc[last_midnight - 2 : last_midnight + 1, "ambient_c"] = np.nan
    late = loading.index == last_midnight - 27
    spectrum = {"measured_at": at[30], "harmonic_order": [1, 5], "current_a": [100, 20]}
    spectrum = pd.DataFrame(spectrum).assign(transformer_id="HOT")
    readings_used = []

    def counting(readings, *arguments, **options):
        readings_used.append(len(readings))
        return daily_ageing(readings, *arguments, **options)

    monkeypatch.setattr(thermal_ageing, "daily_ageing", counting)
    workspace.configure('timezone = "America/Sao_Paulo"\n')
    workspace.inbox("transformers", REGISTRY)
    workspace.inbox("harmonics", spectrum)
    is_last_day = loading.index >= last_midnight
    for night, rows in enumerate([~is_last_day & ~late, late, is_last_day]):
        workspace.inbox("loading", loading[rows], f"{night}.csv")
        workspace.cli("run", "--as-of", "2025-02-02")

    assert readings_used == [last_midnight - 1, 2 * 24 + 6, 24 + 6]
    config = workspace.project.config
    whole = daily_ageing(
        frame("loading", loading),
        frame("transformers", REGISTRY),
        config.thermal,
        config.timezone,
        frame("harmonics", spectrum),
    )
    stored = workspace.sql("SELECT * FROM mart.thermal_ageing ORDER BY day")
    pd.testing.assert_frame_equal(
        stored, whole[stored.columns], check_exact=True, check_dtype=False
    )
