"""IEEE status, rates, monitors and the next sample."""

import numpy as np
import pandas as pd
import pytest

from pipeline.methods.standards.gas.diagnosis import MEMORY_DAYS, diagnose
from pipeline.methods.standards.gas.gases import FAULTS
from tests.support import frame

QUIET = {"h2": 10, "ch4": 5, "c2h2": 0, "c2h4": 3, "c2h6": 2, "co": 100, "co2": 900}
START = pd.Timestamp("2020-01-01")


def diagnosed(days=(0,), age=np.nan, fluid=None, treated_after=np.inf, other=None, **gases):
    registry = {name: gases.pop(name, None) for name in ("has_tap_changer", "tap_changer_type")}
    days = np.array(days, dtype=float)
    at = START + pd.to_timedelta(days, unit="D")
    columns = {f"{gas}_ppm": ppm for gas, ppm in (QUIET | gases).items()} | (other or {})
    samples = frame("chromatography", {"transformer_id": "T", "sampled_at": at, **columns})
    treated_at = pd.Series(START, samples.index).where(days > treated_after)
    return diagnose(
        samples.assign(
            day=at.normalize(), age_years=age, fluid=fluid, treated_at=treated_at, **registry
        ),
        0.5,
    )


def last(*arguments, **options):
    return diagnosed(*arguments, **options).iloc[-1]


@pytest.mark.parametrize(
    ("gas", "o2", "age", "p90", "p95"),
    [
        ("h2", 10_000, np.nan, 80, 200),
        ("h2", 10_001, np.nan, 40, 90),
        ("h2", np.nan, 40, 40, 90),
        ("ch4", 1000, 9.9, 45, 100),
        ("ch4", 1000, 10, 90, 150),
        ("c2h4", 1000, 30.9, 50, 95),
        ("c2h4", 1000, 31, 90, 175),
        ("c2h2", 1000, 40, 1, 4),
        ("c2h6", 20_000, 5, 15, 30),
        ("co", 1000, 20, 900, 1100),
        ("co2", 20_000, 20, 5500, 8000),
    ],
)
def test_status_at_the_percentiles(gas, o2, age, p90, p95):
    levels = [p90, p90 + 0.1, p95, p95 + 0.1]
    # Too far apart for one to be another's history.
    rows = diagnosed(np.arange(4) * 2 * MEMORY_DAYS, age=age, o2=o2, n2=50_000, **{gas: levels})
    assert rows["ieee_status"].tolist() == [1, 2, 2, 3]
    assert rows[[f"{gas}_p90_ppm", f"{gas}_p95_ppm"]].to_numpy().tolist() == [[p90, p95]] * 4


def test_low_gases_name_no_fault():
    assert last().fault == "none"
    zeros = last(**dict.fromkeys(QUIET, 0))
    assert zeros[["duval_triangle", "duval_pentagon", "fault"]].tolist() == ["none"] * 3
    assert zeros.ieee_status == 1
    blank = last(**dict.fromkeys(QUIET, np.nan))
    assert blank[["fault", "ieee_status", "next_sample_due", "action"]].isna().all()


def test_a_change_between_samples_is_status_2():
    assert last([0, 30], h2=[10, 35]).ieee_status == 1
    row = last([0, 30], h2=[10, 36])
    assert (row.ieee_status, row.rising_gases) == (2, "h2")
    assert "rose 26 in 30 days (limit 25)" in row.reason


def test_the_rate_is_a_least_squares_slope_through_the_last_six_samples():
    rng = np.random.default_rng(2)
    days, h2 = np.cumsum(rng.integers(40, 260, 30)), rng.uniform(5, 30, 30)
    rates = diagnosed(days, h2=h2)["h2_rate_ppm_year"]
    for i, rate in enumerate(rates):
        used = [j for j in range(max(i - 5, 0), i + 1) if days[i] - days[j] <= 731]
        enough = len(used) >= 3 and days[i] - days[used[0]] >= 120
        expected = np.polyfit(days[used] / 365.25, h2[used], 1)[0] if enough else np.nan
        assert rate == pytest.approx(expected, nan_ok=True, abs=1e-6)
    assert rates.notna().sum() > 20


def test_the_limit_of_rate_depends_on_the_span():
    # 18 ppm a year is under the 25 of a short span and over the 10 of a long one.
    assert last([0, 91, 183], h2=[10, 14.5, 19]).ieee_status == 1
    assert last([0, 183, 365], h2=[10, 19, 28]).ieee_status == 3


def test_weekly_sampling_keeps_the_rate():
    days = np.array([0, 90, 180, *range(187, 240, 7)])
    assert last(days, h2=10 + days / 10).h2_rate_ppm_year == pytest.approx(36.525)


def test_an_oil_treatment_starts_the_trend_again():
    days, h2 = [0, 100, 200, 300, 400, 500], [900, 900, 900, 2, 14, 26]
    assert last(days, h2=h2).h2_rate_ppm_year < 0
    assert last(days, h2=h2, treated_after=250).h2_rate_ppm_year == pytest.approx(43.83)


def test_rising_acetylene_is_an_active_fault_but_a_detection_limit_is_not():
    row = last([0, 365], c2h2=[0, 6])
    assert (row.fault, row.active_fault) == ("D1", True)
    assert row.next_sample_due == START + pd.Timedelta(days=365 + 7)
    assert not last([0, 365], c2h2=[30, 30]).active_fault
    assert last(c2h2=30).active_fault
    for c2h2, below in (
        ([0, 1, 5], [None, "c2h2_ppm", "c2h2_ppm"]),
        ([1, 1, 0.9], ["c2h2_ppm", "c2h2_ppm", None]),
    ):
        rows = diagnosed([0, 100, 200], c2h2=c2h2, other={"below_detection": below})
        assert (rows["ieee_status"] == 1).all()
        assert not rows["active_fault"].any()


@pytest.mark.parametrize(
    ("total", "ppm_a_day", "days", "action"),
    [
        (720, 9, 365, "operate normally"),
        (720, 10, 91, "exercise caution"),
        (720, 31, 30, "exercise caution"),
        (721, 0, 91, "exercise caution"),
        (1920, 30, 30, "exercise caution"),
        (1921, 0, 30, "plan outage"),
        (4630, 10, 7, "plan outage"),
        (4631, 0, 7, "plan outage"),
        (4631, 10, 1, "consider removal"),
    ],
)
def test_table_3_17(total, ppm_a_day, days, action):
    co = total - 20
    row = last([0, 2], co=[co - 2 * ppm_a_day, co], o2=1000, n2=50_000)
    assert (row.tdcg_ppm, row.tdcg_rate_ppm_day, row.action) == (total, ppm_a_day, action)
    assert row.next_sample_due == START + pd.Timedelta(days=2 + days)


def test_a_predecessors_gas_is_no_baseline():
    assert last([0, 200], c2h2=[300, 30], age=[-0.3, 0.2]).active_fault
    assert not last([0, 200], c2h2=[300, 30], age=[5, 5.5]).active_fault


def test_an_unknown_fluid_gets_no_status_but_its_acetylene_counts():
    row = last([0, 100], c2h2=[0, 50], fluid="other")
    assert pd.isna(row.ieee_status)
    assert row.active_fault
    assert "mineral oil" in row.reason


@pytest.mark.parametrize(
    ("fluid", "gas", "p90"),
    [("natural_ester", "c2h6", 232), ("synthetic_ester", "c2h2", 13), ("silicone", "h2", 200)],
)
def test_other_fluids_have_their_own_limits(fluid, gas, p90):
    rows = [last(fluid=fluid, age=5, **{gas: ppm}) for ppm in (p90, p90 + 1)]
    assert [row.ieee_status for row in rows] == [1, 2]
    assert (rows[0].fault, rows[1].high_gases) == ("none", gas)


def test_heat_in_an_ester_is_read_on_triangle_3():
    # 55% ethylene is T3 in mineral oil, and T2 in soybean ester.
    row = last([0, 300], fluid="natural_ester", ch4=[8, 450], c2h4=[6, 550], c2h6=[210, 500])
    assert (row.duval_triangle, row.duval_triangle_3, row.fault) == ("T3", "T2", "T2")
    assert (row.ieee_status, row.rising_gases, row.stray_gassing) == (3, "ch4 c2h4 c2h6", False)
    assert pd.isna(row.fault_confidence)
    ethane = last(fluid="natural_ester", ch4=3, c2h4=9, c2h6=600)
    assert (ethane.fault, ethane.stray_gassing) == ("T1", True)


def test_stray_gassing_is_told_from_corona_and_from_heat():
    stray = last(h2=290, ch4=20, c2h4=1, c2h6=25)
    assert (stray.duval_triangle_4, stray.stray_gassing) == ("S", True)
    assert not last(h2=29_000, ch4=2000, c2h4=1, c2h6=2500).stray_gassing
    warm = last(h2=9, ch4=120, c2h4=12, c2h6=305)
    assert (warm.duval_triangle_4, warm.stray_gassing) == ("O", False)
    assert pd.isna(warm.duval_triangle_5)
    assert not last().stray_gassing


def test_signs_of_paper():
    hot = {"h2": 754, "c2h6": 1127, "ch4": 2647, "c2h4": 2590, "c2h2": 6}
    assert last(**hot).paper_sign == "possible"
    assert last(**hot, co=1000, co2=2900).paper_sign == "involved"
    assert last(co=1000, co2=10_100).paper_sign == "overheated"
    # Sealed oil makes carbon monoxide with no fault at all.
    assert pd.isna(last(co=1000, co2=2900).paper_sign)
    assert pd.isna(last(co=0).co2_co_ratio)


def test_a_named_fault_has_another_second_and_a_confidence():
    ppm = np.random.default_rng(1).lognormal(2, 2, (5, 500))
    gases = dict(zip(("h2", "ch4", "c2h2", "c2h4", "c2h6"), ppm, strict=True))
    rows = diagnosed(np.arange(500) * 100, **gases)
    named = rows[rows["fault"] != "none"]
    assert named["second_fault"].isin(FAULTS).all()
    assert (named["second_fault"] != named["fault"]).all()
    assert named["fault_confidence"].between(0.2, 0.95).all()
    assert rows["fault_confidence"].count() == len(named) < 500
    assert last()[["second_fault", "fault_confidence"]].isna().all()
    assert pd.isna(last(h2=np.nan, c2h4=900).fault_confidence)


SWITCHING = {"ch4": 300, "c2h4": 400, "c2h2": 3000}
RESISTORS = {"ch4": 300, "c2h4": 900, "c2h2": 600}
COKED = {"ch4": 3500, "c2h4": 12_000, "c2h2": 1500}
LITTLE = {"ch4": 30, "c2h4": 9, "c2h2": 2}


@pytest.mark.parametrize(
    ("kind", "history", "fault", "worsening"),
    [
        (None, [SWITCHING, SWITCHING], "none", False),
        (None, [SWITCHING, {gas: 5 * ppm for gas, ppm in SWITCHING.items()}], "none", False),
        (None, [SWITCHING, COKED, COKED], "coking", True),
        (None, [COKED], "coking", False),
        (None, [LITTLE], "none", False),
        (None, [LITTLE | {"c2h4": 20}], "none", False),
        ("compartment", [RESISTORS, RESISTORS], "overheating", False),
        ("compartment", [SWITCHING | {"c2h4": 40}], "arcing", False),
        ("in_tank", [RESISTORS], "undetermined", False),
        ("in_tank", [RESISTORS, RESISTORS], "none", False),
        ("in_tank", [RESISTORS, COKED], "coking", True),
        ("vacuum", [LITTLE], "none", False),
        ("vacuum", [LITTLE, SWITCHING], "arcing", True),
    ],
)
def test_a_tap_changer_is_judged_by_its_type_and_its_past(kind, history, fault, worsening):
    row = last(
        np.arange(len(history)) * 365,
        other={"compartment": "tap_changer"},
        treated_after=100,
        tap_changer_type=kind,
        **pd.DataFrame(history),
    )
    assert (row.tap_changer_fault, row.tap_changer_worsening) == (fault, worsening)
    assert row[["fault", "ieee_status", "action"]].isna().all()
    assert pd.isna(row.duval_triangle_2) == (kind == "vacuum")


def test_a_tap_changer_with_a_blank_gas_is_not_called_normal():
    row = last(c2h2=np.nan, other={"compartment": "tap_changer"})
    assert row[["tap_changer_fault", "duval_triangle_2"]].isna().all()


def test_a_leak_needs_a_tap_changer_that_could_be_its_source():
    seeping = {"h2": 6, "c2h2": 22}
    assert last(**seeping, has_tap_changer=True).tap_changer_leak
    assert not last(**seeping).tap_changer_leak
    assert not last(**seeping, has_tap_changer=True, tap_changer_type="vacuum").tap_changer_leak
    assert not last(h2=60, c2h2=22, has_tap_changer=True).tap_changer_leak
    both = {"compartment": ["main", "tap_changer", "main"]}
    rich = diagnosed([0, 100, 200], h2=6, c2h2=[22, 3000, 22], other=both)
    assert rich["tap_changer_leak"].tolist() == [False, False, True]
    poor = last([0, 100, 200], h2=6, c2h2=[22, 30, 22], other=both, has_tap_changer=True)
    assert not poor.tap_changer_leak


def noisy_monitor(readings=3000):
    rng = np.random.default_rng(3)
    spikes = rng.random(readings) < 0.01
    spikes[:4] = False
    return np.arange(readings) / 4, {
        "h2": rng.normal(20, 4, readings),
        "ch4": abs(rng.normal(5, 2, readings)) + 50 * spikes,
        "c2h2": abs(rng.normal(0, 0.2, readings)),
    }


def test_a_monitors_noise_raises_no_alarm():
    days, gases = noisy_monitor()
    rows = diagnosed(days, **gases)
    assert (rows["ieee_status"] == 1).all()
    assert (rows["fault"] == "none").all()


def test_a_monitor_still_sees_a_fault():
    days, gases = noisy_monitor(800)
    gases["c2h2"][700:] += 10
    assert diagnosed(days, **gases)["active_fault"].tolist() == [False] * 703 + [True] * 97
    gases["h2"][700:] += 100
    assert diagnosed(days, **gases)["active_fault"].tolist() == [False] * 700 + [True] * 100


def test_a_row_depends_on_neither_the_future_nor_the_distant_past():
    days = np.arange(3000.0)
    h2 = 20 + days / 20 + np.random.default_rng(5).normal(0, 3, len(days))
    whole = diagnosed(days, h2=h2)
    pd.testing.assert_frame_equal(diagnosed(days[:900], h2=h2[:900]), whole[:900])
    cut = 2900 - MEMORY_DAYS
    recent = diagnosed(days[cut:], h2=h2[cut:]).tail(100).reset_index(drop=True)
    pd.testing.assert_frame_equal(recent, whole.tail(100).reset_index(drop=True))
