"""Good rows load, bad ones wait with their reason, and the counts add up."""

import json
from datetime import UTC, datetime

import pandas as pd
import pytest

from pipeline.jobs.ingest import steps

GAS = "transformer_id,sampled_at,h2_ppm,ch4_ppm\n"


def daily_samples(count, bad=0):
    days = pd.date_range("2020-01-01", periods=count).strftime("%Y-%m-%d")
    return GAS + "".join(f"T1,{day},{-1 if i < bad else 5},\n" for i, day in enumerate(days))


def hourly_loading(hours, unit="T1", load=0.5):
    times = pd.date_range("2015-01-01", periods=hours, freq="h").strftime("%Y-%m-%dT%H:%M:%SZ")
    return pd.DataFrame({"transformer_id": unit, "measured_at": times, "load_pu": load})


def test_each_row_goes_to_core_or_to_quarantine_with_its_place(fleet):
    done = fleet.load(
        "chromatography",
        GAS + "T1,2020-01-01,90000,\nT1,2020-02-01,-4,\nT1,2020-03-01,lots,\nT9,2020-01-01,1,1\n",
        name="lab.csv",
    )

    assert "3 of 4 rows quarantined" in done.err
    assert fleet.counts() == (4, 1, 0, 3)
    assert fleet.rows(
        "SELECT h2_ppm, ch4_ppm, compartment, origin, source_row "
        "FROM core.chromatography JOIN raw.batch USING (batch_id)"
    ) == [(90000, None, "main", "lab.csv", 2)]
    rejected = fleet.rows(
        "SELECT source_row, kind, reason, received FROM mart.quarantine ORDER BY 1"
    )
    assert [row[:2] for row in rejected] == [
        (3, "invalid"),
        (4, "unreadable"),
        (5, "unknown_asset"),
    ]
    assert "h2_ppm" in rejected[0][2]
    assert json.loads(rejected[1][3])["h2_ppm"] == "lots"


def test_a_second_run_changes_nothing(fleet):
    fleet.inbox("chromatography", daily_samples(5, bad=1))
    fleet.cli("run", "--as-of", "2021-01-01")
    before = fleet.results(), fleet.rows("SELECT * FROM raw.batch ORDER BY 1")

    fleet.cli("run", "--as-of", "2021-01-01")

    assert (fleet.results(), fleet.rows("SELECT * FROM raw.batch ORDER BY 1")) == before


@pytest.mark.parametrize(("rows", "bad", "loaded"), [(100, 20, 80), (100, 21, 0), (10, 9, 1)])
def test_too_many_bad_rows_fail_a_large_batch_whole(fleet, rows, bad, loaded):
    done = fleet.load("chromatography", daily_samples(rows, bad), code=0 if loaded else 1)

    assert fleet.rows("SELECT count(*) FROM core.chromatography") == [(loaded,)]
    assert fleet.counts() == (rows, loaded, 0, rows - loaded)
    if not loaded:
        assert "21 of 100 rows are bad" in done.err.splitlines()[-1]
        assert fleet.rows("SELECT count(*) FROM mart.quarantine") == [(0,)]


def test_the_share_is_a_setting(fleet):
    fleet.configure("[quality]\nmax_rejected_share = 0.5")
    fleet.load("chromatography", daily_samples(100, 40))
    assert fleet.counts() == (100, 60, 0, 40)


def test_the_last_of_conflicting_rows_wins_and_an_exact_twin_is_unchanged(fleet):
    fleet.load("chromatography", GAS + "T1,2020-01-01,1,1\nT1,2020-01-01,2,1\nT1,2020-01-01,2,1\n")

    assert fleet.counts() == (3, 1, 1, 1)
    assert fleet.rows("SELECT h2_ppm, source_row FROM core.chromatography") == [(2, 4)]
    assert fleet.rows("SELECT source_row, kind FROM mart.quarantine") == [(2, "conflict")]


def test_compartments_and_laboratories_are_separate_records(fleet):
    fleet.load(
        "chromatography",
        "transformer_id,sampled_at,compartment,laboratory,h2_ppm\n"
        "T1,2020-01-01,,,1\nT1,2020-01-01,tap_changer,,2\nT1,2020-01-01,main,North,3\n",
    )
    assert fleet.counts() == (3, 3, 0, 0)


def test_users_text_stays_text(workspace):
    name = 'x\'); DROP TABLE core.lines; -- "100%" %(a)s {{ b }} \\N \\.'
    workspace.load("transformers", [{"transformer_id": name}, {"transformer_id": "007"}])
    grade = {"graded_at": "2020-01-01", "technique": "dbds", "grade": "A"}
    workspace.load("grades", [{"transformer_id": name, **grade}])
    workspace.cli("score", "--as-of", "2020-06-01")

    scored = workspace.rows("SELECT transformer_id FROM mart.transformer_reliability ORDER BY 1")
    assert scored == [("007",), (name,)]
    assert workspace.rows("SELECT transformer_id FROM core.grades") == [(name,)]


def test_local_times_are_stored_as_instants(fleet):
    fleet.configure('timezone = "America/Sao_Paulo"')
    fleet.load("chromatography", GAS + "T1,2020-06-01 21:30,1,1\n")
    assert fleet.rows("SELECT sampled_at FROM core.chromatography") == [
        (datetime(2020, 6, 2, 0, 30, tzinfo=UTC),)
    ]


def test_a_large_file_is_appended_and_an_overlapping_one_merged(fleet):
    first = hourly_loading(40_000)
    fleet.load("loading", first)
    assert fleet.counts() == (40_000, 40_000, 0, 0)

    second = hourly_loading(40_010)
    second.loc[7, "load_pu"] = 0.9
    fleet.load("loading", second)

    assert fleet.counts() == (40_010, 11, 39_999, 0)
    assert fleet.rows("SELECT count(*), max(load_pu) FROM core.loading") == [(40_010, 0.9)]
    assert fleet.rows("SELECT load_pu FROM core.loading_history") == [(0.5,)]


def test_one_bad_file_stops_no_other_and_fails_the_run(fleet):
    fleet.inbox("chromatography", "nothing,useful\n1,2\n", "a.csv")
    fleet.inbox("chromatography", daily_samples(2), "b.csv")
    fleet.inbox("chromatography", "half a transfer", "c.csv.part")
    fleet.inbox("chromatografy", daily_samples(2))

    done = fleet.cli("run", "--as-of", "2021-01-01", code=1)

    assert "a.csv" in done.err.splitlines()[-1]
    assert "inbox/chromatografy/rows.csv" in done.err
    assert fleet.rows("SELECT count(*) FROM core.chromatography") == [(2,)]
    assert fleet.rows("SELECT count(*) FROM mart.score_run") == [(1,)]
    assert fleet.rows("SELECT state FROM mart.source_status") == [("failed",)]


def test_a_batch_can_be_read_back_as_it_came(fleet):
    fleet.load("chromatography", 'Transformer ID;Sampled at;H2;Note\nT1;31/01/2020;"1,5";hello\n')
    assert fleet.cli("batches", "show", 3).out.splitlines() == [
        "source_row,Transformer ID,Sampled at,H2,Note",
        '2,T1,31/01/2020,"1,5",hello',
    ]


LINKS = "from_id,to_id\n"


def links(workspace):
    return [
        "".join(row)
        for row in workspace.rows("SELECT from_id, to_id FROM core.network_links ORDER BY 1, 2")
    ]


def test_a_link_leaves_the_network_with_its_source_and_can_return(workspace):
    for text, expected in (
        ("a,b\nb,c\n", ["ab", "bc"]),
        ("a,b\n", ["ab"]),
        ("a,b\nb,c\n", ["ab", "bc"]),
    ):
        workspace.inbox("network_links", LINKS + text)
        steps.load_all(workspace.project)
        assert links(workspace) == expected
    assert workspace.rows("SELECT from_id FROM core.network_links_history") == [("b",)]


def test_the_files_of_a_source_together_are_the_network(workspace):
    north = workspace.inbox("network_links", LINKS + "a,b\nb,c\n", "north.csv")
    workspace.inbox("network_links", LINKS + "b,c\nc,d\n", "south.csv")
    steps.load_all(workspace.project)
    north.unlink()
    steps.load_all(workspace.project)
    assert links(workspace) == ["bc", "cd"]


def test_a_rejected_component_is_not_taken_for_a_removed_one(workspace):
    header = "component_id,kind,cost\n"
    workspace.load("network_components", header + "a,busbar,5\nb,busbar,6\n", name="net.csv")
    workspace.load("network_components", header + "a,busbar,-5\n", name="net.csv")
    assert workspace.rows("SELECT component_id, cost FROM core.network_components") == [("a", 5)]


def test_a_network_file_by_hand_replaces_others_only_when_told(workspace):
    workspace.load("network_links", LINKS + "a,b\n")
    assert "--replace" in workspace.load("network_links", LINKS + "c,d\n").err
    assert links(workspace) == ["ab", "cd"]
    workspace.load("network_links", LINKS + "c,d\n", "--replace")
    assert links(workspace) == ["cd"]


def test_two_readings_of_one_file_leave_each_other_alone(fleet):
    fleet.configure(
        "".join(
            f'[sources.{phase}]\ndataset = "electrical_tests"\nfiles = "tests.csv"\n'
            f'map = {{ {phase} = "value" }}\nset = {{ point = "{phase}", test = "turns_ratio" }}\n'
            for phase in ("H1", "H2")
        )
    )
    fleet.write("tests.csv", "transformer_id,tested_at,H1,H2\nT1,2020-01-01,n0ne,5\n")
    steps.load_all(fleet.project)

    assert steps.load_all(fleet.project) == []
    assert fleet.rows("SELECT point FROM core.electrical_tests") == [("H2",)]
    assert fleet.rows("SELECT kind FROM mart.quarantine") == [("unreadable",)]


def test_equal_files_are_both_loaded_where_their_names_are_the_ids(fleet):
    for unit in ("T1", "T2"):
        text = "sampled_at,h2_ppm\n2020-01-01,1\n"
        fleet.load("chromatography", text, "--set", "transformer_id={file}", name=f"{unit}.csv")
    assert fleet.rows("SELECT count(DISTINCT transformer_id) FROM core.chromatography") == [(2,)]
