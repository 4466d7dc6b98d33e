"""IEEE status, rates, monitors and the next sample."""

import numpy as np
import pandas as pd
import pytest

from pipeline.methods.gas.diagnosis import MEMORY_DAYS, diagnose
from tests.support import frame

QUIET = {"h2": 10, "ch4": 5, "c2h2": 0, "c2h4": 3, "c2h6": 2, "co": 100, "co2": 900}
START = pd.Timestamp("2020-01-01")


def diagnosed(days=(0,), age=np.nan, fluid=None, treated_after=np.inf, other=None, **gases):
    days = np.array(days, dtype=float)
    at = START + pd.to_timedelta(days, unit="D")
    columns = {f"{gas}_ppm": ppm for gas, ppm in (QUIET | gases).items()} | (other or {})
    samples = frame("chromatography", {"transformer_id": "T", "sampled_at": at, **columns})
    treated_at = pd.Series(START, samples.index).where(days > treated_after)
    return diagnose(
        samples.assign(day=at.normalize(), age_years=age, fluid=fluid, treated_at=treated_at), 0.5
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
    for ppm, status in ((p90, 1), (p90 + 0.1, 2), (p95, 2), (p95 + 0.1, 3)):
        row = last(age=age, o2=o2, n2=50_000, **{gas: ppm})
        assert (row.ieee_status, row[f"{gas}_p90_ppm"], row[f"{gas}_p95_ppm"]) == (status, p90, p95)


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


def test_tap_changers_and_other_fluids_get_no_status():
    arcing = last(c2h2=900, other={"compartment": "tap_changer"})
    assert arcing[["fault", "ieee_status"]].isna().all()
    ester = last([0, 100], c2h2=[0, 50], fluid="natural_ester")
    assert pd.isna(ester.ieee_status)
    assert ester.active_fault
    assert "mineral oil" in ester.reason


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
