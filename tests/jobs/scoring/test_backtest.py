"""`backtest` and `calibrate`, on a synthetic fleet in which arcing transformers fail."""

import tomllib

import numpy as np
import pandas as pd
import pytest

from tests.workspace import Workspace

YEARS = (2019, 2020, 2021)
SOUND = {"h2_ppm": 10, "ch4_ppm": 5, "c2h2_ppm": 0, "c2h4_ppm": 3, "c2h6_ppm": 4, "co_ppm": 150}
ARCING = SOUND | {"h2_ppm": 400, "ch4_ppm": 90, "c2h2_ppm": 160, "c2h4_ppm": 140, "c2h6_ppm": 15}
SPAN = ("--from", "2020-12-31", "--to", "2020-12-31")


def records():
    """Each year 15 of 150 transformers start to arc. Next June 12 fail, and 3 are repaired."""
    random = np.random.default_rng(0)
    fleet, gas, orders = [], [], []
    for number in range(150):
        own = {"transformer_id": f"T{number}"}
        arcs_in = YEARS[number // 15] if number < 45 else None
        row = own | {"commissioned_on": random.integers(1975, 2010), "provenance": "synthetic"}
        if arcs_in and number % 15 < 12:
            row |= {"retired_on": f"{arcs_in + 1}-06-15", "retired_reason": "failure"}
        elif arcs_in:
            orders.append(own | {"order_id": number, "closed_at": f"{arcs_in + 1}-02-01"})
        fleet.append(row)
        for year in range(2018, (arcs_in or 2021) + 1 if "retired_on" in row else 2022):
            for month, levels in ((5, SOUND), (11, ARCING if year == arcs_in else SOUND)):
                # Samples with the very same figures would be copies.
                co2 = {"co2_ppm": year + 10 * month}
                gas.append(own | levels | co2 | {"sampled_at": f"{year}-{month:02}-01"})
    length = random.lognormal(4, 1, 100).round()
    lines = pd.DataFrame({"line_id": [f"L{n}" for n in range(100)], "length_km": length})
    trips = lines["line_id"].repeat(random.poisson(length / 25))
    at = pd.Timestamp("2019-01-01") + pd.to_timedelta(random.integers(1400, size=len(trips)), "D")
    return {
        "transformers": pd.DataFrame(fleet),
        "lines": lines,
        "chromatography": pd.DataFrame(gas),
        "work_orders": pd.DataFrame(orders).assign(kind="corrective"),
        "outages": pd.DataFrame({"asset_id": trips, "started_at": at, "ended_at": at}),
    }


def project_of(datasets, new_database, tmp_path_factory):
    project = Workspace(tmp_path_factory.mktemp("backtest"), new_database(migrated=True))
    for name, rows in datasets.items():
        project.load(name, rows)
    return project


@pytest.fixture(scope="module")
def tested(new_database, tmp_path_factory):
    project = project_of(records(), new_database, tmp_path_factory)
    return project, project.cli("backtest", *SPAN).out


def test_it_finds_the_planted_skill(tested):
    project, printed = tested
    rows = project.sql("SELECT * FROM mart.backtest").set_index(["model", "horizon_months"])
    row = rows.loc["transformer_failure", 12]
    assert row[["assets", "events", "censored"]].tolist() == [138, 12, 3]
    assert row["conclusion"] == "better than baseline"
    assert rows.loc["line_trip", 6]["auc_low"] > 0.5
    assert "transformer_failure within 12 months (synthetic data)" in printed
    assert project.rows(
        "SELECT was_alarmed, verdict_on::text, days_standing, count(*) FROM mart.backtest_failure "
        "GROUP BY 1, 2, 3"
    ) == [(True, "2021-06-14", 166, 12)]
    outcomes = project.rows("SELECT outcome, count(*) FROM mart.backtest_alarm GROUP BY 1")
    assert dict(outcomes) == {"failed": 12, "repaired": 3}


def test_nothing_after_a_date_leaks_into_its_forecast(tested, new_database, tmp_path_factory):
    """A project that was never told the future forecasts the same."""
    then = records()
    for name, time in [
        ("chromatography", "sampled_at"),
        ("work_orders", "closed_at"),
        ("outages", "started_at"),
    ]:
        then[name] = then[name][then[name][time] < "2021-01-01"]
    is_later = then["transformers"]["retired_on"] > "2021"
    then["transformers"].loc[is_later, ["retired_on", "retired_reason"]] = None
    project = project_of(then, new_database, tmp_path_factory)
    project.cli("score", "--as-of", "2020-12-31")
    for query in (
        "SELECT transformer_id, failure_probability_1y FROM mart.transformer_life ORDER BY 1",
        "SELECT transformer_id, verdict FROM mart.verdict ORDER BY 1",
        "SELECT line_id, months, reliability FROM mart.line_reliability WHERE model = 'forecast' "
        "ORDER BY 1, 2",
    ):
        pd.testing.assert_frame_equal(project.sql(query), tested[0].sql(query))


def test_a_project_that_keeps_few_scores_gets_the_same_result(tested):
    project, printed = tested
    project.configure("[history]\nkeep_days = 1\n")
    assert project.cli("backtest", *SPAN).out == printed
    project.configure("")


def test_a_longer_horizon_holds_the_later_failures_too(tested):
    project, _ = tested
    printed = project.cli("backtest", *SPAN, "--years", 5, "--until", "2025-12-31").out
    assert "transformer_failure within 60 months" in printed
    [(events, expected)] = project.rows(
        "SELECT events, expected FROM mart.backtest WHERE model = 'transformer_failure'"
    )
    [(stated,)] = project.rows(
        "SELECT sum(failure_probability_5y) FROM mart.transformer_life_history "
        "WHERE as_of = '2020-12-31'"
    )
    # The three that were repaired count only until then.
    assert events == 24
    assert stated - 3 < expected < stated


def test_calibrate_raises_a_rate_that_was_too_low_and_changes_nothing(tested):
    project, _ = tested
    before = project.results()
    printed = project.cli("calibrate", "--from", "2019-12-31", "--to", "2020-12-31").out
    assert "the fitted rates did better" in printed
    fitted = tomllib.loads(printed[printed.index("[life]") :])["life"]
    assert fitted["active_fault_rate"] > 2 * project.project.config.life.active_fault_rate
    assert project.results() == before


def test_with_nothing_to_go_on_both_commands_say_so(workspace):
    assert "nothing to test" in workspace.cli("backtest", *SPAN, code=1).err
    assert "--from and --to" in workspace.cli("calibrate", code=1).err
    workspace.load("transformers", "transformer_id,commissioned_on\nT1,1990\n")
    assert "Nothing can be concluded" in workspace.cli("backtest", *SPAN).out
    years = ("--from", "2019-12-31", "--to", "2020-12-31")
    assert "Nothing can be fitted" in workspace.cli("calibrate", *years).out
