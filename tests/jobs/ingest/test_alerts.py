"""Doubts are raised, shown, dismissed and ended; what would destroy good data is held back."""

import json

import pandas as pd
import pytest

from pipeline.jobs.ingest import steps

GAS = "transformer_id,sampled_at,h2_ppm,ch4_ppm,c2h2_ppm,c2h4_ppm,c2h6_ppm\n"
OIL = "transformer_id,sampled_at,breakdown_kv,water_ppm,colour\n"


def gas(day, values="20,8,0,3,40", transformers=("T1", "T2", "T3")):
    return GAS + "".join(f"{name},{day},{values}\n" for name in transformers)


def alerts(workspace, columns="kind, asset_id"):
    return workspace.rows(f"SELECT {columns} FROM mart.data_alert ORDER BY alert_id")


def newest_batch(workspace):
    return workspace.rows("SELECT max(batch_id) FROM raw.batch")[0][0]


@pytest.fixture
def fleet(workspace):
    rows = "".join(f"T{number},1990,50\n" for number in (1, 2, 3))
    workspace.load("transformers", "transformer_id,commissioned_on,rated_mva\n" + rows)
    return workspace


def test_swapped_columns_are_loaded_and_doubted_until_they_are_corrected(fleet):
    fleet.load("chromatography", gas("2020-01-01"))
    done = fleet.load("chromatography", gas("2021-01-01", "22,8,41,3,0"), name="lab.csv")

    assert "acetylene and ethane appear swapped" in done.err
    assert "acetylene and ethane appear swapped" in fleet.cli("status").out
    assert "acetileno e etano" in alerts(fleet, "reason_pt")[0][0]
    assert fleet.rows("SELECT count(*) FROM core.chromatography WHERE c2h2_ppm = 41") == [(3,)]

    fleet.load("chromatography", gas("2021-01-01", "22,8,0,3,41", ["T1", "T2"]))
    assert alerts(fleet, "alert_id, kind, asset_id") == [(1, "swapped_columns", "T3")]
    fleet.load("chromatography", gas("2021-01-01", "22,8,0,3,41", ["T3"]))
    assert alerts(fleet) == []
    fleet.cli("batches", "rollback", newest_batch(fleet))
    assert alerts(fleet) == [("swapped_columns", "T3")]


def test_a_sample_in_percent_is_doubted_until_a_treatment_or_the_user_explains_it(fleet):
    fleet.load("chromatography", gas("2020-01-01", "800,200,350,300,40", ["T1", "T2"]))
    fleet.load("chromatography", gas("2020-03-01", "2,1,0.5,1,0.2", ["T1", "T2"]))
    assert alerts(fleet) == [("wrong_scale", "T1"), ("wrong_scale", "T2")]
    fleet.cli("score", "--as-of", "2020-06-01")
    assert "as if in percent" in " ".join(fleet.cli("explain", "T1").out.split())

    order = "order_id,transformer_id,closed_at,kind\n1,T1,2020-02-01,oil_treatment\n"
    fleet.load("work_orders", order)
    assert alerts(fleet) == [("wrong_scale", "T2")]

    fleet.cli("score", "--as-of", "2020-06-01")
    fleet.cli("alerts", "dismiss", 2)
    assert fleet.rows("SELECT count(*) FROM mart.outdated_score") == [(1,)]
    fleet.load("chromatography", gas("2020-05-01", "3,1,0.6,1,0.2", ["T2"]))
    assert "No open alerts" in fleet.cli("alerts").out
    assert "no open alert 2" in fleet.cli("alerts", "dismiss", 2, code=1).err


def test_a_file_sent_again_in_ppb_is_doubted_until_it_is_put_back(fleet):
    for values, expected in (
        ("20,8,0,3,40", []),
        ("20000,8000,0,3000,40000", [("wrong_scale", None)]),
        ("20,8,0,3,40", []),
    ):
        fleet.inbox("chromatography", gas("2020-01-01", values))
        steps.load_all(fleet.project)
        assert alerts(fleet) == expected
    assert fleet.rows("SELECT max(h2_ppm) FROM core.chromatography") == [(20,)]


def test_a_blank_column_erases_nothing_until_it_is_forced(fleet):
    acetylene = "SELECT count(c2h2_ppm), max(h2_ppm) FROM core.chromatography"
    fleet.load("chromatography", gas("2020-01-01", "20,8,<5,3,40"), name="lab.csv")
    fleet.load("chromatography", gas("2020-01-01", "21,8,,3,40"), name="lab.csv")
    assert fleet.rows(acetylene) == [(3, 21)]
    assert fleet.rows("SELECT DISTINCT below_detection FROM core.chromatography") == [("c2h2_ppm",)]
    assert alerts(fleet, "kind, is_held, column_names") == [("held_column", True, "c2h2_ppm")]

    fleet.cli("batches", "force", 3)
    assert (fleet.rows(acetylene), alerts(fleet)) == ([(0, 21)], [])
    assert "nothing of batch 3" in fleet.cli("batches", "force", 3, code=1).err


def test_a_column_that_stops_coming_is_missed_until_it_returns(fleet):
    fleet.load("chromatography", gas("2020-01-01"))
    for day in ("2021-01-01", "2022-01-01"):
        fleet.load("chromatography", gas(day, "20,8,3,40").replace("c2h2_ppm,", ""))
    assert alerts(fleet, "kind, column_names") == [("missing_column", "c2h2_ppm")]

    fleet.load("chromatography", gas("2023-01-01"))
    assert alerts(fleet) == []
    fleet.cli("batches", "rollback", 5)
    assert alerts(fleet, "alert_id") == [(1,)]


def loading(start, hours, load=30.0, transformer="T1"):
    times = pd.date_range(start, periods=hours, freq="h").strftime("%Y-%m-%dT%H:%M:%SZ")
    loads = [load * (1 + hour % 24 / 100) for hour in range(hours)]
    return pd.DataFrame({"transformer_id": transformer, "measured_at": times, "load_mva": loads})


def test_a_source_that_shrinks_is_not_fresh(fleet):
    for hours, state in ((100, "fresh"), (2, "stale"), (101, "fresh"), (0, "stale")):
        fleet.inbox("loading", loading("2020-01-01", hours))
        steps.load_all(fleet.project)
        assert fleet.rows("SELECT state FROM mart.source_status") == [(state,)]
    assert alerts(fleet) == [("shrunk", None)]


def test_load_a_thousand_times_too_low_is_doubted_but_not_its_recovery(fleet):
    fleet.load("loading", loading("2020-01-01", 48))
    assert "1,000 times too low" in fleet.load("loading", loading("2020-01-03", 48, 0.03)).err
    fleet.load("loading", pd.concat([loading("2020-01-05", 48), loading("2020-01-07", 48, 0)]))
    fleet.load("loading", loading("2020-01-05", 48, 0.03, "T2"))  # Told by its rating.
    assert alerts(fleet) == [("wrong_scale", "T1"), ("wrong_scale", "T2")]

    fleet.load("loading", loading("2020-01-03", 48))
    fleet.cli("batches", "rollback", 5)
    assert alerts(fleet) == []


def test_placeholder_dates_copies_and_twin_ids_are_doubted(fleet):
    fleet.load("chromatography", gas("1900-01-01", transformers=["T1"]) + "T2,2020-01-01,9,8,0,3,4")
    fleet.load("chromatography", GAS + "T2,2020-01-02,9,8,0,3,4\n")
    for hour in (10, 13):
        fleet.load(
            "outages",
            f"asset_id,started_at,ended_at\nT3,2020-01-01 {hour}:07,2020-01-01 {hour}:52\n",
        )
    done = fleet.load(
        "chromatography", gas("2020-01-01", transformers=["t-01"]), "--register-assets"
    )

    assert '"t-01" ~ "T1"' in done.err
    assert alerts(fleet) == [
        ("implausible_date", "T1"),
        ("duplicate_record", "T2"),
        ("duplicate_record", "T3"),
        ("similar_ids", "t-01"),
    ]
    fleet.cli("batches", "rollback", 6)
    assert len(alerts(fleet)) == 3
    assert (
        'the registry has "T2"'
        in fleet.load("chromatography", gas("2021-01-01", transformers=["T 2"])).err
    )


def network(count, damaged=""):
    return "component_id,kind\n" + "".join(f"B{n},breaker\n" for n in range(count)) + damaged


def test_a_network_cut_short_or_damaged_loses_nothing(workspace):
    def size_after(text):
        workspace.inbox("network_components", text)
        steps.load_all(workspace.project)
        return workspace.rows("SELECT count(*) FROM core.network_components")[0][0]

    assert size_after(network(39)) == size_after(network(3)) == 39
    assert "36 of 39" in alerts(workspace, "reason")[0][0]
    assert size_after(network(38, "B38,,breaker\n")) == size_after(network(38, "B,38\n")) == 39
    assert (size_after(network(38)), alerts(workspace)) == (38, [])
    assert size_after(network(3)) == 38
    workspace.cli("batches", "force", newest_batch(workspace))
    assert (size_after(network(3)), alerts(workspace)) == (3, [])


def test_a_source_that_lists_all_removes_its_own_unlisted_records(fleet):
    fleet.configure(
        '[sources.lab]\ndataset = "chromatography"\nfiles = "lab*.txt"\nlists_all = true'
    )
    fleet.load("chromatography", gas("2019-01-01", transformers=["T3"]))
    fleet.write("lab1.txt", gas("2020-01-01", transformers=["T1"]))
    for text in (gas("2020-01-01", transformers=["T2", "T3"]), gas("2020-01-01", "-1,,,,", ["T2"])):
        fleet.write("lab2.txt", text)
        steps.load_all(fleet.project)
    held = "SELECT transformer_id FROM core.chromatography ORDER BY sampled_at, 1"
    assert fleet.rows(held) == [("T3",), ("T1",), ("T2",)]
    fleet.cli("batches", "rollback", 4)
    assert len(fleet.rows(held)) == 4


def test_a_bad_cell_costs_only_its_value(fleet):
    oil = "SELECT breakdown_kv, water_ppm, colour FROM core.oil_tests ORDER BY transformer_id"
    rows = "T1,2024-03-14,17,51,25\nT2,2024-03-14,60,wet,<9\n"
    rows += "T3,2024-03-14,,,25\nT9,2024-03-14,1,1,25\n"
    fleet.load("oil_tests", OIL + rows, name="oil.csv")

    assert fleet.rows(oil) == [(17, 51, None), (60, None, None)]
    assert fleet.rows("SELECT count(below_detection) FROM core.oil_tests") == [(0,)]
    assert fleet.counts() == (4, 2, 0, 2)
    kinds = fleet.rows("SELECT kind, reason FROM mart.quarantine ORDER BY source_row")
    assert [kind for kind, _ in kinds] == ["bad_cell", "bad_cell", "invalid", "unknown_asset"]
    assert "wet" in kinds[1][1] and "colour is 9" in kinds[1][1]
    fleet.cli("score", "--as-of", "2024-06-01")
    assert "colour is 25" in fleet.cli("explain", "T1").out

    # A cell that goes bad does not erase the value that it had, and a blank mends a bad one.
    fleet.load("oil_tests", OIL + "T1,2024-03-14,17,lots,2.5\nT2,2024-03-14,60,,\n", name="oil.csv")
    assert fleet.rows(oil) == [(17, 51, 2.5), (60, None, None)]
    assert fleet.rows("SELECT batch_id FROM mart.quarantine WHERE kind = 'bad_cell'") == [(3,)]


def test_a_bad_cell_whose_blank_would_mean_something_costs_the_row(fleet):
    fleet.load("outages", "asset_id,started_at,ended_at\nT1,2020-01-01,soon\n")
    assert fleet.counts() == (1, 0, 0, 1)


def test_a_suite_may_judge_the_whole_batch_and_may_only_warn(fleet):
    def expect(kind, severity, **kwargs):
        return {"type": f"expect_{kind}_to_be_between", "kwargs": kwargs, "severity": severity}

    suite = [
        expect("column_mean", "warning", column="load_mva", max_value=20),
        expect("column_values", "critical", column="load_mva", max_value=100, mostly=0.9),
        expect("table_row_count", "critical", min_value=5),
    ]
    fleet.write("suites/loading.json", json.dumps({"expectations": suite}))
    fleet.configure('[quality]\nsuites = "suites"')
    rows = loading("2020-01-01", 10).assign(load_mva=[200] + [10] * 9)

    assert 'must have a mean at most 20 MVA" (29)' in fleet.load("loading", rows, name="a.csv").err
    assert (fleet.counts(), alerts(fleet)) == ((10, 10, 0, 0), [("expectation", None)])
    assert 'in 90% of rows" (1 / 9)' in fleet.load("loading", rows[:9], code=1).err
    assert "row count at least 5" in fleet.load("loading", rows[1:3], code=1).err
    fleet.load("loading", rows.assign(load_mva=10), name="a.csv")
    assert alerts(fleet) == []


def test_a_laboratorys_shift_is_one_alert_across_deliveries_until_dismissed(workspace):
    def deliver(day, numbers, factor):
        rows = (f"T{n},{day},A,12,8,0,4,6,{(600 + 3 * n) * factor},5000" for n in numbers)
        workspace.load("chromatography", "\n".join([header, *rows]))

    header = "transformer_id,sampled_at,laboratory,h2,ch4,c2h2,c2h4,c2h6,co,co2"
    workspace.load("transformers", "transformer_id\n" + "\n".join(f"T{n}" for n in range(20)))
    deliver("2023-03-01", range(20), 1)
    deliver("2024-03-20", range(10), 1.67)
    deliver("2024-04-01", range(10, 17), 1.67)
    workspace.cli("score", "--as-of", "2024-05-01")
    [(alert_id, kind, reason)] = workspace.rows(
        "SELECT alert_id, kind, reason FROM mart.data_alert"
    )
    assert kind == "laboratory_shift"
    assert "since 2024-03-20, carbon monoxide is about 1.67 times what it was, across 17" in reason
    assert workspace.rows("SELECT count(*) FROM mart.finding") == [(0,)]
    assert "1.67 times" in workspace.cli("explain", "T3").out

    # A late file moves the shift's day, and the alert stays dismissed.
    workspace.cli("alerts", "dismiss", str(alert_id))
    deliver("2024-03-05", range(17, 20), 1.67)
    workspace.cli("score", "--as-of", "2024-05-01")
    assert not workspace.rows("SELECT * FROM mart.data_alert")
    assert workspace.rows("SELECT count(*) FROM mart.finding WHERE mode = 'paper'") == [(20,)]
