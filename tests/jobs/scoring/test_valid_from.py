"""The registry has a past, and each day is scored on the nameplate of that day."""

from datetime import date

import pandas as pd
import pytest

from pipeline.jobs.ingest import load, steps
from pipeline.warehouse.scores.snapshot import snapshots

DATED = "transformer_id,valid_from,rated_mva,substation\n"
UPRATED = date(2024, 1, 11)


def versions(workspace):
    return workspace.rows(
        "SELECT valid_from::text, rated_mva, substation, manufacturer "
        "FROM core.transformers_versions ORDER BY 1 NULLS FIRST"
    )


def alerts(workspace):
    return workspace.rows("SELECT kind, asset_id, column_names FROM mart.data_alert")


@pytest.fixture
def registered(workspace):
    workspace.load(
        "transformers",
        "transformer_id,rated_mva,substation,manufacturer,commissioned_on\nT1,40,North,Acme,1990\n",
        name="erp.csv",
    )
    return workspace


def test_an_uprating_and_a_move_leave_the_past_as_it_was(registered):
    def scores(as_of):
        registered.cli("score", "--as-of", as_of)
        return [
            registered.rows(
                f"SELECT * FROM mart.{table}_history WHERE as_of = '{as_of}' ORDER BY 2, 3, 4"
            )
            for table in ("transformer_life", "supply_risk", "transformer_rating")
        ]

    def days():
        return registered.sql("SELECT * FROM work.thermal_ageing ORDER BY day")

    hours = pd.date_range("2024-01-01", "2024-01-20 23:00", freq="h")
    readings = {"transformer_id": "T1", "measured_at": hours, "load_mva": 48, "ambient_c": 30}
    registered.load("loading", readings)
    past, old_days = scores("2024-01-10"), days()
    registered.load("transformers", DATED + f"T1,{UPRATED},60,South\n")

    assert scores("2024-01-10") == past
    scores("2024-01-20")
    now = days()
    pd.testing.assert_frame_equal(now[:10], old_days[:10])
    assert now["max_load_pu"].tolist() == pytest.approx([48 / 40] * 10 + [48 / 60] * 10)
    assert now["total_life_lost_hours"].iloc[-1] == pytest.approx(now["life_lost_hours"].sum())
    # Alone in its substation, it would leave all of the same 48 MVA unserved.
    assert registered.rows("SELECT unserved_mva FROM mart.supply_risk") == [
        (pytest.approx(48, 1e-3),)
    ]
    assert registered.rows("SELECT rated_mva, substation FROM mart.dim_asset") == [(60, "South")]
    assert alerts(registered) == []


def test_a_sample_is_diagnosed_for_the_fluid_of_its_day(workspace):
    workspace.load(
        "transformers",
        "transformer_id,valid_from,fluid\nOIL,,mineral\nESTER,,natural_ester\n"
        "REFILLED,,mineral\nREFILLED,2023-01-01,natural_ester\n",
    )
    samples = [
        {"transformer_id": name, "sampled_at": day, "h2_ppm": 5, "ch4_ppm": 5, "c2h6_ppm": 150}
        for name in ("OIL", "ESTER", "REFILLED")
        for day in ("2022-12-31", "2023-01-01")
    ]
    workspace.load("chromatography", samples)
    workspace.cli("score", "--as-of", "2023-01-01")
    found = workspace.sql("SELECT * FROM mart.gas_diagnosis")
    before, after = (rows.set_index("transformer_id")["reason"] for _, rows in found.groupby("day"))
    assert before["REFILLED"] == before["OIL"] != before["ESTER"]
    assert after["REFILLED"] == after["ESTER"] != after["OIL"]


def test_a_line_has_versions_too(fleet):
    fleet.load("lines", "line_id,valid_from,length_km\nL1,2023-01-01,250\n")
    with fleet.warehouse.transaction(read_only=True) as transaction:
        snapshot_of = snapshots(transaction, "UTC")
        lines = [snapshot_of(day)["lines"] for day in (date(2022, 12, 31), date(2023, 1, 1))]
    found = pd.concat(lines)[["voltage_kv", "length_km"]]
    assert found.to_numpy().tolist() == [[230, 100], [230, 250]]


def test_an_undated_change_of_rating_is_an_alert_until_it_is_dated(registered):
    told = registered.load("transformers", "transformer_id,rated_mva\nT1,60\n").err
    assert "40 -> 60" in told and "`valid_from`" in told
    assert alerts(registered) == [("undated_change", "T1", "rated_mva")]

    registered.load("transformers", DATED + f"T1,{UPRATED},60,\n")
    assert len(alerts(registered)) == 1  # The past is still at 60.
    registered.load("transformers", DATED + f"T1,,40,\nT1,{UPRATED},60,\n", name="dated.csv")
    assert [row[:2] for row in versions(registered)] == [(None, 40), (str(UPRATED), 60)]
    assert alerts(registered) == []


def test_versions_inherit_and_an_undated_row_corrects_the_newest(registered):
    changes = DATED + "T1,2024-06-01,,South\nT1,2023-06-01,60,\n"
    expected = [
        (None, 40, "North", "Acme"),
        ("2023-06-01", 60, "North", "Acme"),
        ("2024-06-01", 60, "South", "Acme"),
    ]
    for again in ("", "\n"):
        registered.load("transformers", changes + again, name="changes.csv")
        assert versions(registered) == expected

    registered.load("transformers", "transformer_id,rated_mva,retired_on\nT1,60,2024-09-01\n")
    assert versions(registered) == expected
    assert registered.rows("SELECT retired_on FROM core.transformers") == [(date(2024, 9, 1),)]
    assert "quarantined" in registered.load("transformers", DATED + "T1,2099-01-01,90,\n").err

    for batch in (4, 3, 2):
        registered.cli("batches", "rollback", batch)
    assert registered.rows("SELECT rated_mva, valid_from FROM core.transformers") == [(40, None)]


def test_a_snapshot_of_only_the_present_keeps_the_past(workspace):
    workspace.configure("[sources.erp]\ndataset='transformers'\nfiles='erp.txt'\nsnapshots=true")
    workspace.load(
        "grades",
        "transformer_id,graded_at,technique,grade\nT1,2020-01-01,oil_quality,A",
        "--register-assets",
    )
    for row in ("T1,1990-01-01,40,North", "T1,2023-06-01,60,North", "T1,2023-05-01,60,North"):
        workspace.write("erp.txt", DATED + row)
        load.raise_failures(steps.load_all(workspace.project))
    assert [row[:2] for row in versions(workspace)] == [("1990-01-01", 40), ("2023-05-01", 60)]
    assert alerts(workspace) == []


def test_a_late_uprating_that_a_later_move_undoes_is_an_alert_until_that_is_restated(registered):
    registered.load("transformers", "transformer_id,valid_from,substation\nT1,2024-06-01,South\n")
    registered.load("transformers", DATED + "T1,2023-06-01,60,\n")
    assert alerts(registered) == [("undone_change", "T1", "rated_mva")]

    registered.load("transformers", DATED + "T1,2024-06-01,60,\n")
    assert alerts(registered) == []


def test_a_moved_transformer_brings_no_load_to_its_new_substation(workspace):
    workspace.load("transformers", DATED + "T1,,40,Old\nT1,2024-01-11,,New\nT3,,25,New\n")
    hours = pd.date_range("2024-01-01", "2024-02-29", freq="6h")
    loads = "".join(f"T1,{at},{34 if at.date() < UPRATED else 10}\nT3,{at},10\n" for at in hours)
    workspace.load("loading", f"transformer_id,measured_at,load_mva\n{loads}")
    workspace.cli("score", "--as-of", "2024-02-29")
    [(reason,)] = workspace.rows("SELECT reason FROM mart.supply_risk WHERE asset_id = 'T1'")
    assert "peak load of 20.0 MVA" in reason  # 10 each
