from datetime import date

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from pipeline.jobs.scoring.backtest import monthly_dates
from pipeline.methods.backtest import alarms, measures
from pipeline.methods.backtest.calibration import fit_rates
from pipeline.methods.backtest.cases import cases
from pipeline.methods.backtest.history import (
    History,
    as_dates,
    day_number,
    line_history,
    transformer_history,
)
from tests.support import frame


def events(**days):
    rows = [(asset, day) for asset, own in days.items() for day in np.atleast_1d(own)]
    return pd.DataFrame(rows, columns=["asset_id", "day"]).astype({"day": float})


def history(ids, failures, end=10_000, retired=None, size=1.0):
    assets = pd.DataFrame({"provenance": "own", "since": -365.0, "size": size}, list(ids))
    until = [(retired or {}).get(asset, np.inf) for asset in assets.index]
    return History(assets.assign(until=until), failures, end, "length")


def simulated(seed, truth):
    """2,000 assets' cases. `truth(forecast, length)` gives each one's real chance."""
    random = np.random.default_rng(seed)
    ids = pd.Series([f"A{n}" for n in range(2000)])
    forecast, length = random.beta(0.5, 6, 2000), random.lognormal(4, 1, 2000)
    failed = ids[random.random(2000) < truth(forecast, length)]
    past = history(ids, events(**dict.fromkeys(failed, 100)), size=length)
    forecasts = pd.DataFrame({"asset_id": ids, "day": 0.0, "probability": forecast})
    return cases(forecasts, past, events(), 365)


def test_planted_skill_is_found_and_the_measures_match_their_definitions():
    found = simulated(0, lambda forecast, _: forecast)
    row = measures.summary(found, "length")
    assert row["conclusion"] == "better than baseline"
    assert "of the right size" in row["reason"]

    forecast, failed = found["probability"], found["failed"]
    wins = stats.mannwhitneyu(forecast[failed], forecast[~failed]).statistic
    assert row["auc"] == pytest.approx(wins / failed.sum() / (~failed).sum())
    assert row["brier"] == pytest.approx(((forecast - failed) ** 2).mean())
    riskiest = forecast.nlargest(200).index
    assert row["top_tenth_share"] == pytest.approx(failed[riskiest].sum() / failed.sum())
    share = row["top_tenth_share"]
    by_theory = 2 * 1.96 * np.sqrt(share * (1 - share) / failed.sum())
    assert row["top_tenth_share_high"] - row["top_tenth_share_low"] == pytest.approx(by_theory, 0.2)

    bands = measures.bands(found)
    assert bands[["forecasts", "events"]].sum().tolist() == [2000, failed.sum()]
    assert bands["events"].between(bands["events_low"], bands["events_high"]).mean() > 0.7


def test_no_skill_is_found_where_failures_are_random():
    rows = [measures.summary(simulated(seed, lambda *_: 0.05), "length") for seed in range(3)]
    assert {row["conclusion"] for row in rows} == {"no skill shown"}
    assert "too high" in rows[0]["reason"]


def test_a_baseline_that_ranks_as_well_is_not_beaten():
    found = simulated(0, lambda forecast, length: (forecast + length / 1000) / 2)
    assert measures.summary(found, "length")["conclusion"] == "better than chance"


def test_censored_and_unfinished_horizons_are_no_survivors():
    past = history(
        ["fails", "sound", "retired", "repaired", "same day"],
        events(fails=[50, 120], **{"same day": 0}),
        end=150,
        retired={"retired": 25},
    )
    forecasts = events(**dict.fromkeys(past.assets.index, (0, 100))).assign(probability=0.19)
    row = measures.summary(cases(forecasts, past, events(repaired=50), 100), "length")
    assert [row[name] for name in ("forecasts", "censored", "unfinished", "events")] == [5, 2, 5, 1]
    assert row["expected"] == pytest.approx(3 * 0.19 + (1 - 0.81**0.25) + 0.1)
    assert row["brier"] == pytest.approx((0.81**2 + 2 * 0.19**2) / 3)
    assert row["reason"].startswith("Nothing can be concluded")
    assert np.isnan(row["auc_low"])


def test_the_baselines_know_only_the_past():
    forecasts = events(a=0, b=0, c=0, d=0).assign(probability=0.5)
    for future in ({}, {"b": 1, "c": 2, "d": 3}):
        found = cases(forecasts, history("abcd", events(a=-9, **future)), events(), 365)
        assert found["by_one_rate"].tolist() == pytest.approx([0.25] * 4)


def verdicts(**said):
    """From each transformer's verdicts, 100 days apart."""
    rows = [(one, 100.0 * n, word) for one, words in said.items() for n, word in enumerate(words)]
    found = pd.DataFrame(rows, columns=["asset_id", "day", "verdict"])
    return found.assign(mode="winding", probability=0.1)


def test_each_alarm_gets_what_came_of_it_first():
    alarm = ["routine", "investigate", "take out", "routine"]
    said = verdicts(
        **dict.fromkeys(["fails", "mended", "scrapped", "idle", "late"], alarm),
        fresh=[*["watch"] * 9, "replace"],
    )
    failures = events(fails=250, mended=400, late=600)
    past = history(said["asset_id"].unique(), failures, end=1000, retired={"scrapped": 310})
    found = alarms.alarm_outcomes(said, past, events(mended=220, fails=260, idle=50))
    assert dict(zip(found["asset_id"], found["outcome"], strict=True)) == {
        "fails": "failed",
        "mended": "repaired",
        "scrapped": "retired",
        "idle": "came to nothing",
        "late": "came to nothing",
        "fresh": "too soon to say",
    }


def test_a_failure_gets_the_verdict_from_before_its_day():
    said = verdicts(
        warned=["watch", "investigate", "take out"], sudden=["routine", "take out"], later=["watch"]
    )
    failures = events(warned=230, sudden=100, unscored=120, later=400).assign(kind="retired")
    found = alarms.verdicts_before(failures, said, history(failures["asset_id"], failures))
    assert found["verdict"].fillna("-").tolist() == ["routine", "-", "take out", "watch"]
    assert found["days_standing"].fillna(0).tolist() == [0, 0, 130, 0]
    assert found["was_alarmed"].tolist() == [False, False, True, False]


def test_a_trip_and_the_retirement_that_ends_it_are_one_failure():
    fleet = [
        {"transformer_id": "lost", "retired_on": "2020-05-01", "retired_reason": "failure"},
        {"transformer_id": "old", "retired_on": "2020-05-01", "retired_reason": "other"},
        {"transformer_id": "T"},
        {"transformer_id": "sample", "provenance": "synthetic"},
    ]
    log = {
        "asset_id": ["lost", "T", "T", "T", "sample"],
        "started_at": ["2020-03-01 01:00", *(f"2020-0{month}-10 12:00" for month in range(1, 5))],
        "ended_at": [None, "2020-01-11", "2020-02-20", "2020-03-30", None],
        "kind": [None, "forced", "forced", "planned", "forced"],
    }
    span = date(2020, 1, 1), date(2021, 1, 1), "America/Recife"
    found = transformer_history(frame("transformers", fleet), frame("outages", log), *span).failures
    assert sorted(zip(as_dates(found["day"]), found["kind"], strict=True)) == [
        (date(2020, 1, 10), "short outage"),
        (date(2020, 2, 10), "long outage"),
        (date(2020, 2, 29), "retired"),
    ]


def test_the_silence_after_a_log_has_ended_is_not_observed():
    log = frame("outages", {"asset_id": "L", "started_at": pd.date_range("1999-12-01", periods=28)})
    lines, start = frame("lines", [{"line_id": "L"}]), pd.Series({"L": 0.0})
    found = line_history(lines, log, start, date(2024, 1, 1), "UTC")
    assert found.end == day_number(date(1999, 12, 31))


def test_dates_from_a_months_end_stay_at_the_months_ends():
    assert [day.day for day in monthly_dates(date(2023, 11, 30), date(2024, 3, 30))] == [
        30,
        31,
        31,
        29,
    ]


@pytest.mark.parametrize(("size", "arcing", "gassing"), [(20_000, 0.8, 0.02), (0, 0.3, 0.1)])
def test_rates_move_from_their_defaults_to_the_truth_as_events_grow(size, arcing, gassing):
    random = np.random.default_rng(0)
    borne = pd.DataFrame(random.random((size, 2)) < 0.3, columns=["arcing", "gassing"]).astype(int)
    defaults, current = pd.Series([0.3, 0.1], borne.columns), pd.Series([0.2, 0.2], borne.columns)
    seen = pd.DataFrame(
        {
            "probability": 1 - np.exp(-0.01 - borne @ current),
            "failed": random.exponential(size=size) < 0.01 + borne @ [0.8, 0.02],
            "watched": 1.0,
        }
    )
    fitted = fit_rates(seen, borne, current, defaults)["fitted"]
    assert fitted.tolist() == pytest.approx([arcing, gassing], rel=0.2)
