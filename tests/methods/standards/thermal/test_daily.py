import numpy as np
import pandas as pd
import pytest

from pipeline.local_time import start_of
from pipeline.methods.standards.thermal.daily import daily_ageing
from pipeline.methods.standards.thermal.readings import LOOK_BACK, LOOK_BACK_LOADS
from pipeline.methods.standards.thermal.settings import ThermalSettings
from tests.support import frame

# At rated load and 30 °C its top oil is 85 °C and its hot spot 110 °C: an ageing factor of 1.
UNIT = {
    "transformer_id": "T",
    "rated_mva": 20,
    "cooling": "ONAF",
    "thermal_class": 65,
    "top_oil_rise_k": 55,
    "hot_spot_gradient_k": 25,
    "loss_ratio": 5,
}


def steady(days=3, step="1h", start="2025-01-01", **columns):
    begin = pd.Timestamp(start, tz="UTC")
    at = pd.date_range(begin, begin + pd.Timedelta(days=days), freq=step, inclusive="left")
    base = {"transformer_id": "T", "measured_at": at, "load_pu": 1.0, "ambient_c": 30.0}
    return frame("loading", base | columns)


def run(loading, unit=UNIT, timezone="UTC", harmonics=None, **settings):
    units = frame("transformers", [unit])
    return daily_ageing(loading, units, ThermalSettings(**settings), timezone, harmonics)


@pytest.mark.parametrize("step", ["1min", "15min", "1h", "6h", "24h"])
def test_a_day_at_the_reference_hot_spot_loses_a_day_whatever_the_step(step):
    day = run(steady(step=step)).iloc[-1]
    columns = ["max_top_oil_c", "max_hot_spot_c", "ageing_factor", "life_lost_hours", "coverage"]
    assert day[columns].tolist() == pytest.approx([85, 110, 1, 24, 1])
    assert day["ambient_source"] == "measured"


def test_reverse_flow_repeats_and_disorder_change_nothing():
    clean = steady(load_pu=np.linspace(0.25, 1.25, 72))
    messy = clean.assign(load_pu=np.nan, load_mva=-20 * clean["load_pu"])
    messy = pd.concat([messy.assign(load_mva=3.0), messy.sample(frac=1, random_state=0)])
    pd.testing.assert_frame_equal(run(messy), run(clean))


@pytest.mark.parametrize(
    ("cooling", "logged", "running_mva"),
    [
        ("ONAN/ONAF/ONAF", {"fans_running": "no"}, 24),
        ("ONAN/ONAF/ONAF", {"cooling_stage": "first", "fans_running": "yes"}, 32),
        ("ONAN/ONAF/ONAF", {"fans_running": "yes"}, 40),
        ("ONAN/ONAF", {"cooling_stage": "first"}, 40),
        ("ONAN", {"fans_running": "no"}, 40),
        (None, {"cooling_stage": "none"}, 24),
        ("ONAF", {}, 40),
    ],
)
def test_the_hot_spot_follows_the_cooling_that_runs(cooling, logged, running_mva):
    day = run(steady(load_pu=0.8, **logged), UNIT | {"cooling": cooling}).iloc[-1]
    pu = 32 / running_mva
    assert day["max_hot_spot_c"] == pytest.approx(
        30 + 55 * ((1 + 5 * pu**2) / 6) ** 0.8 + 25 * pu**1.3
    )
    assert day["max_load_pu"] == pytest.approx(0.8)


def test_a_stage_holds_over_nights_and_lowers_the_rating_only_once_it_is_overloaded():
    fans = pd.Series({0: "no", 72: "yes"}).reindex(range(96))
    loading = steady(4, load_pu=np.repeat([0.5, 0.9, 0.5, 0.5], 24), fans_running=fans)
    whole = run(loading)
    assert whole["available_cooling_share"].tolist() == pytest.approx([1, 0.6, 0.6, 1])
    units = frame("transformers", [UNIT])
    resumed = daily_ageing(loading[12:], units, ThermalSettings(), carried=whole[:1])
    assert resumed["max_hot_spot_c"].tolist() == whole["max_hot_spot_c"][1:].tolist()


def test_a_gap_is_no_step():
    days = run(steady().drop(range(26, 36)))
    # Ten readings are missing, and the one after them has no step of its own.
    assert days["life_lost_hours"].tolist() == pytest.approx([23, 13, 24])
    assert days["coverage"][1] == pytest.approx(13 / 24)


def test_monthly_peaks_give_a_load_history_and_no_ageing():
    days = run(steady(days=100, step="31D", load_pu=[0.5, 0.6, 1.1, 1.6]))
    assert days["life_lost_hours"].isna().all()
    assert days[["load_months", "load_points"]].iloc[-1].tolist() == [4, 4 + 4 + 2 + 0]


def test_a_month_counts_once_by_its_peak():
    loading = steady(days=45, load_pu=0.5)
    loading.loc[100, "load_pu"] = 1.4
    assert run(loading)[["load_months", "load_points"]].iloc[-1].tolist() == [2, 1 + 4]


@pytest.mark.parametrize("hour", [24, 30, 47])
@pytest.mark.parametrize(
    ("column", "value"),
    [("load_pu", 40), ("load_pu", 2.2), ("ambient_c", 55), ("top_oil_c", 150), ("top_oil_c", 0)],
)
def test_a_spike_spoils_nothing(column, value, hour):
    loading = steady(top_oil_c=85.0 if column == "top_oil_c" else np.nan)
    loading.loc[hour, column] = value
    days = run(loading)
    assert days["max_hot_spot_c"].tolist() == pytest.approx([110] * 3)
    assert days["life_lost_hours"].sum() == pytest.approx(71)
    assert days["spikes"].tolist() == [0, 1, 0]


@pytest.mark.parametrize("hour", [30, 47])
def test_a_sustained_overload_is_no_spike(hour):
    loading = steady(load_pu=0.5)
    loading.loc[[hour, hour + 1], "load_pu"] = 1.9
    days = run(loading)
    assert days["max_load_pu"].max() == 1.9
    assert days["hours_over_rating"].sum() == 2


def test_with_no_ambient_the_climate_of_the_month_is_used_and_named():
    days = run(steady(start="2025-02-01", ambient_c=np.nan), climate_c=(0, 20, *[0] * 10))
    assert days["max_top_oil_c"].tolist() == pytest.approx([75] * 3)
    assert set(days["ambient_source"]) == {"climate"}


def test_measured_top_oil_replaces_the_model():
    day = run(steady(top_oil_c=95.0)).iloc[-1]
    assert (day["max_hot_spot_c"], day["ambient_source"]) == (pytest.approx(120), "top oil")
    assert day["ageing_factor"] == pytest.approx(2.709, abs=1e-3)


def test_a_load_with_no_rating_is_unknown_rather_than_cold():
    days = run(steady(load_pu=np.nan, load_mva=10.0), unit={"transformer_id": "T"})
    assert days[["max_hot_spot_c", "life_lost_hours", "ambient_source"]].isna().all(axis=None)
    assert (days["coverage"] == 0).all()
    assert "thermal_class" in days["assumed"][0]


@pytest.mark.parametrize(
    ("standard", "top_oil", "regime"),
    [
        ("nbr", 94, "normal"),
        ("nbr", 100, "long_emergency"),
        ("nbr", 108, "short_emergency"),
        ("nbr", 111, "beyond_limits"),
        ("ieee", 100, "planned_overload"),
        ("ieee", 108, "long_emergency"),
    ],
)
def test_regimes_follow_tables_2_4_and_2_6(standard, top_oil, regime):
    day = run(steady(top_oil_c=float(top_oil)), standard=standard).iloc[-1]
    assert day[f"hours_{regime}"] == 24
    assert day["hours_over_top_oil_limit"] == 24 * (top_oil > 105)
    assert day["hours_over_hot_spot_limit"] == 24 * (top_oil + 25 > 120)


def test_hot_weather_lowers_the_rating_by_table_2_2():
    day = run(steady(load_pu=0.95, ambient_c=40.0)).iloc[-1]
    assert (day["hours_over_rating"], day["hours_over_ambient_rating"]) == (0, 24)


def spectrum(at, currents):
    rows = {"harmonic_order": list(currents), "current_a": list(currents.values())}
    return frame("harmonics", rows | {"transformer_id": "T", "measured_at": at})


def test_harmonics_raise_the_losses_from_their_measurement_on():
    days = run(steady(days=4), harmonics=spectrum("2025-01-02", {1: 100, 5: 20}))
    eddy, stray = (1 + 0.04 * 25) / 1.04, (1 + 0.04 * 5**0.8) / 1.04
    top_oil = 30 + 55 * ((1 + 5 * (0.8 + 0.08 * eddy + 0.12 * stray)) / 6) ** 0.8
    hot_spot = top_oil + 25 * ((0.8 + 0.08 * eddy) / 0.88) ** 0.8
    assert days["max_hot_spot_c"][[0, 3]].tolist() == pytest.approx([110, hot_spot])
    assert days["harmonic_loss_factor"][3] == pytest.approx(eddy)


def test_a_spectrum_with_no_fundamental_is_left_out():
    days = run(steady(), harmonics=spectrum("2025-01-01", {5: 20, 7: 10}))
    assert days["max_hot_spot_c"].tolist() == pytest.approx([110] * 3)


def test_a_day_on_which_midnight_is_skipped_is_whole_at_23_hours():
    days = run(steady(days=5, start="2018-11-02"), timezone="America/Sao_Paulo").set_index("day")
    assert days.loc["2018-11-04", ["life_lost_hours", "coverage"]].tolist() == pytest.approx(
        [23, 1]
    )


@pytest.mark.parametrize("seed", range(6))
def test_night_by_night_equals_one_long_run_to_the_bit(seed):
    random = np.random.default_rng(seed)
    count, timezone = (200, 60)[seed % 2], "America/Sao_Paulo"
    minutes = random.choice([[5, 60, 60, 60, 200, 2000], [360, 360, 360, 720, 60]][seed % 2], count)

    def sensor(mean, spread, spike, blanks):
        values = random.normal(mean, spread, count)
        values[random.random(count) < 0.15] = spike
        return np.where(random.random(count) < blanks, np.nan, values)

    start = pd.Timestamp("2018-10-27", tz="UTC")
    loading = frame(
        "loading",
        {
            "transformer_id": "T",
            "measured_at": start + pd.to_timedelta(minutes.cumsum(), "min"),
            "load_pu": sensor(0.8, 0.3, 2.4, 0.15),
            "ambient_c": sensor(25, 5, 58, 0.4),
            "top_oil_c": sensor(70, 10, 140, 0.7),
        },
    )
    units, settings = frame("transformers", [UNIT]), ThermalSettings()
    harmonics = spectrum("2018-10-30 12:00", {1: 100, 5: 20})
    whole = daily_ageing(loading, units, settings, timezone, harmonics)

    nights, at = [], loading["measured_at"]
    for day in whole["day"]:
        begin, end = (start_of((day + pd.Timedelta(days=n)).date(), timezone) for n in (0, 1))
        last_loads = at[(at < begin) & loading["load_pu"].notna()].tail(LOOK_BACK_LOADS)
        since = min([begin - pd.Timedelta(microseconds=LOOK_BACK), *last_loads])
        tonight = loading[(at >= since) & (at < end)]
        carried = nights[-1] if nights else None
        nights.append(daily_ageing(tonight, units, settings, timezone, harmonics, carried))
    pd.testing.assert_frame_equal(pd.concat(nights, ignore_index=True), whole, check_exact=True)
