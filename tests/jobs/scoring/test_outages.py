"""The line forecasts and outage indicators, on snapshots in memory."""

import numpy as np
import pandas as pd
import pytest

from pipeline.config import Config
from pipeline.jobs.scoring.scores.outages import score_outages
from pipeline.methods.risk.assets import list_assets
from pipeline.methods.risk.lines.advice import line_adviser
from pipeline.methods.risk.lines.outages import in_days, spells, timeline
from pipeline.methods.risk.settings import GridSettings
from tests.jobs.scoring.outage_log import LINES, LOG, outage
from tests.support import frame, snapshot


def score(as_of="2024-12-31", settings=None, **data):
    known = snapshot(as_of, **data)
    assets = list_assets(known["transformers"], known["lines"], known["network_components"])
    return score_outages(known, Config(grid=GridSettings(**settings or {})), assets)[0]


def actions(tables):
    advise = line_adviser(tables["line_forecast"])
    return {line: advise(line).action for line in tables["line_forecast"]["line_id"]}


SINCE_2024 = {"observed_from": "2024-01-01"}


def test_spells_merge_reclosures_and_leave_out_time_out_of_service():
    day_one = in_days(pd.Timestamp("2024-01-01", tz="UTC"))
    start, end = pd.Series(day_one, ["L1", "L2"]), day_one + 100
    found = spells(timeline(frame("outages", LOG[::-1]), start, end, 5), start, start + 100)
    assert found["line_id"].tolist() == ["L1", "L1", "L1", "L2"]
    assert found["days"].tolist() == pytest.approx([10, 48 - 5, 40, 100], abs=0.01)
    assert found["failed"].tolist() == [True, True, False, False]
    assert found["cause"][0] == "environment"


def test_spells_match_a_count_hour_by_hour():
    for seed in range(10):
        random = np.random.default_rng(seed)
        began = np.sort(random.choice(np.arange(-30, 500), 25, replace=False))
        back, planned = began + random.integers(1, 30, 25), random.random(25) < 0.3
        hours = np.arange(-40, 600)
        out = (hours >= began[:, None]) & (hours < back[:, None])
        forced, in_service = out[~planned].any(axis=0), ~out.any(axis=0) & (hours >= 0)
        failures = hours[forced & ~np.roll(forced, 1) & (hours >= 0)]
        expected = np.diff([0, *(in_service[hours < hour].sum() for hour in [*failures, 600])])

        at = [pd.to_datetime(hour, unit="h") for hour in (began, back)]
        log = outage(*at, kind=np.where(planned, "planned", "forced"))
        start = pd.Series(0.0, ["L1"])
        found = spells(timeline(frame("outages", log), start, 25, 5), start, start + 25)
        assert (24 * found["days"].fillna(0)).tolist() == pytest.approx(expected)


def test_a_line_that_never_failed_counts_from_the_start_of_observation_or_its_commissioning():
    lines = [
        *LINES,
        {"line_id": "young", "commissioned_on": "2024-12-01"},
        {"line_id": "elsewhere", "provenance": "published"},
    ]
    stated = score(lines=lines, outages=LOG, settings=SINCE_2024)["line_forecast"]
    assert stated["days_observed"].tolist()[1:] == [366, 31, 0]
    assert stated["relative_rate"][0] > 1 > stated["relative_rate"][1]
    assert score(lines=lines, outages=LOG)["line_forecast"]["days_observed"][1] == 356


def test_the_outage_that_opens_the_log_counts_against_its_line_but_not_in_the_fit():
    tables = score(lines=LINES, outages=LOG[:1])
    assert tables["line_forecast"]["failures"].tolist() == [1, 0]
    assert tables["line_fit"]["failures"].tolist() == [0, 0]


def test_no_log_is_no_sign_of_health():
    tables = score(lines=LINES, settings={"observed_from": "2000-01-01"})
    assert tables["outage_indicators"].empty
    assert tables["line_fit"]["status"].tolist() == ["not fitted", "fallback"]
    assert tables["line_forecast"]["failure_probability_1y"].tolist() == pytest.approx([0.36] * 2)
    assert actions(tables) == {"L1": "collect outage records", "L2": "collect outage records"}


def test_an_outage_whose_end_was_never_logged_hides_no_later_failure():
    log = [outage("2024-02-01", None), outage("2024-06-01", "2024-06-02")]
    tables = score(lines=LINES, outages=log, settings=SINCE_2024)
    assert tables["line_forecast"]["failures"][0] == 2
    row = tables["outage_indicators"].iloc[0]
    assert (row["outages_without_end"], row["mean_time_to_repair_hours"]) == (1, 24)
    assert np.isnan(row["availability"])


def test_a_log_gone_quiet_is_warned_of(caplog):
    log = [outage(f"2020-01-{day}", f"2020-01-{day} 01:00") for day in range(10, 25)]
    score(lines=LINES, outages=log)
    assert "has nothing since 2020-01-24" in caplog.text


def test_indicators_by_asset_substation_and_system():
    settings = SINCE_2024 | {"customers_served": 2000, "substation_customers": {"North": 1000}}
    table = score(lines=LINES, outages=LOG, settings=settings)["outage_indicators"]
    rows = table.set_index("name").to_dict("index")
    assert list(rows) == ["L1", "L2", "North", "all"]
    assert (rows["L1"]["forced_outages"], rows["L1"]["planned_outages"]) == (2, 1)
    assert rows["L1"]["mean_time_to_repair_hours"] == pytest.approx((48 + 6 / 60) / 2)
    assert rows["L1"]["availability"] == pytest.approx(1 - (7 + 1 / 1440) / 366)
    assert (rows["L2"]["availability"], rows["L2"]["dec_hours"]) == (1, 0)
    assert rows["North"]["rate_per_100km_year"] == pytest.approx(365.25 / 366)
    assert rows["North"]["dec_hours"] == pytest.approx((100 * 24 + 50 * 36 + 10 * 120) / 1000)
    assert rows["all"]["fec"] == pytest.approx(160 / 2000)


def test_an_outage_over_the_local_new_year_counts_once_and_splits_its_downtime():
    log = [outage("2024-01-01 01:00", "2024-01-02 03:00")]  # From 22:00 in Recife.
    settings = {"observed_from": "2023-01-01", "customers_served": 10}
    tables = score(lines=LINES, outages=log, settings=settings, timezone="America/Recife")
    rows = tables["outage_indicators"].query("name == 'L1'")
    assert rows[["year", "forced_outages"]].to_numpy().tolist() == [[2023, 1], [2024, 0]]
    assert rows["availability"].tolist() == pytest.approx([1 - 2 / 8760, 1 - 1 / 366])
    assert np.isnan(rows["fec"].iloc[0])


def test_each_step_of_a_restoration_counts_its_own_customers_and_hours():
    steps = [(2, 4, 100), (2, 7, 600), (2, 9, 200), (3, 13, 100)]
    log = [
        outage(f"2024-01-10 {began}:00", f"2024-01-10 {ended}:00", customers=customers)
        for began, ended, customers in steps
    ]
    row = score(lines=LINES, outages=log, settings={"customers_served": 1000})["outage_indicators"]
    found = row.iloc[-1][["dec_hours", "fec", "forced_outages", "mean_time_to_repair_hours"]]
    assert found.tolist() == pytest.approx([5.6, 1.0, 1, 11])


def test_a_retired_line_is_observed_until_it_is_retired_and_then_not_forecast():
    data = {"lines": [LINES[0] | {"retired_on": "2024-07-01"}, LINES[1]], "outages": LOG}
    assert len(score("2024-06-30", SINCE_2024, **data)["line_forecast"]) == 2
    tables = score("2025-12-31", SINCE_2024, **data)
    assert set(tables["line_forecast"]["line_id"]) == {"L2"}
    assert set(tables["line_reliability"]["line_id"]) == {"L2"}
    assert tables["line_fit"]["failures"].tolist() == [2, 2]
    own = tables["outage_indicators"].query("name == 'L1'")
    assert own["rate_per_100km_year"].tolist() == pytest.approx([2 * 2 * 365.25 / 182])


def test_an_outage_carried_over_from_years_ago_does_not_open_the_log():
    days = pd.date_range("2024-01-01", periods=24, freq="15D")
    log = [outage("2019-01-01", "2024-03-01", kind="planned"), *(outage(day, day) for day in days)]
    assert score(lines=LINES, outages=log)["line_forecast"]["days_observed"][1] == 366


@pytest.mark.parametrize(
    ("cause", "action"), [("third_party", "secure right of way"), ("unknown", "find the cause")]
)
def test_a_lines_remedy_follows_its_own_causes_and_not_the_fleets(cause, action):
    days = pd.date_range("2024-01-01", periods=30, freq="12D")
    log = [outage(day, day, cause="environment") for day in days]
    log += [outage(day, day, "L2", cause=cause) for day in days[:3]]
    found = actions(score(lines=LINES, outages=log))
    assert found == {"L1": "check vegetation and shielding", "L2": action}


@pytest.mark.parametrize(
    ("years", "summer", "ratio"), [(4, 5, 5), (4, 1, 1), (1, 5, 1)], ids=["shown", "none", "short"]
)
def test_a_season_is_used_only_where_the_log_shows_one(years, summer, ratio):
    random = np.random.default_rng(0)
    days = pd.date_range(f"{2025 - years}-01-01", "2024-12-31")
    trips = days.repeat(random.poisson(np.where(days.month.isin([6, 7, 8]), summer, 1)))
    lines = [{"line_id": f"L{n}"} for n in range(400)]
    log = outage(trips, trips, [f"L{n}" for n in random.integers(400, size=len(trips))])
    curves = score(lines=lines, outages=log)["line_reliability"].query("model == 'forecast'")
    hazard = curves.groupby("months")["hazard"].mean()
    assert hazard[6] / hazard[1] == pytest.approx(ratio, rel=0.25)  # June over January.
