"""Corrections, old files, rollback and quarantine's way out."""

import csv
import json
import random

import pytest

from pipeline import resources
from pipeline.jobs.ingest import load, steps

GAS = "transformer_id,sampled_at,h2_ppm,ch4_ppm\n"


def gas(workspace, columns="h2_ppm, ch4_ppm", table="core.chromatography"):
    return workspace.rows(f"SELECT {columns} FROM {table} ORDER BY sampled_at, transformer_id, 1")


def test_a_correction_replaces_a_value_and_keeps_the_old_one(fleet):
    fleet.load("chromatography", GAS + "T1,2020-01-01,100,1\n")
    fleet.load("chromatography", GAS + "T1,2020-01-01,10,1\n")

    assert gas(fleet) == [(10, 1)]
    assert gas(fleet, "h2_ppm, batch_id, replaced_by_batch_id", "core.chromatography_history") == [
        (100, 3, 4)
    ]


def test_an_old_file_undoes_nothing_even_when_saved_anew(fleet):
    old = GAS + "T1,2020-01-01,100,1\nT1,2020-02-01,-1,\n"
    fleet.load("chromatography", old, name="old.csv")
    fleet.load("chromatography", GAS + "T1,2020-01-01,10,1\n")

    assert "already loaded" in fleet.load("chromatography", old, name="old.csv").out
    resaved = fleet.load("chromatography", old.replace(",", ";"), name="old.csv")

    assert "--force" in resaved.err
    assert fleet.counts() == (2, 0, 1, 1)
    assert gas(fleet) == [(10, 1)]
    assert fleet.rows("SELECT count(*) FROM raw.quarantine") == [(1,)]

    fleet.load("chromatography", old, "--force", name="old.csv")
    assert gas(fleet) == [(100, 1)]


def test_a_file_can_take_back_its_own_correction(fleet):
    for version, value in enumerate((1, 2, 1)):
        text = GAS + f"T1,2020-01-01,{value},1\nT2,2020-01-01,{version},1\n"
        fleet.load("chromatography", text, name="export.csv")
    assert gas(fleet) == [(1, 1), (2, 1)]


def test_a_blank_clears_only_the_same_files_value(fleet):
    fleet.load("chromatography", GAS + "T1,2020-01-01,1,2\nT2,2020-01-01,1,2\n", name="a.csv")
    fleet.load("chromatography", GAS + "T1,2020-01-01,5,\n", name="b.csv")
    fleet.load("chromatography", GAS + "T2,2020-01-01,1,\n", name="a.csv")
    assert gas(fleet, "transformer_id, h2_ppm, ch4_ppm") == [("T1", 5, 2), ("T2", 1, None)]


def test_two_systems_fill_in_one_registry_row(workspace):
    workspace.load("transformers", "transformer_id,rated_mva,provenance\nT1,25,synthetic\n")
    workspace.load("transformers", "transformer_id,substation\nT1,North\n")
    assert workspace.rows("SELECT rated_mva, substation, provenance FROM core.transformers") == [
        (25, "North", "synthetic")
    ]


def test_a_below_detection_mark_follows_its_value(fleet):
    fleet.load("chromatography", GAS + "T1,2020-01-01,<2,<1\n")
    fleet.load("chromatography", "transformer_id,sampled_at,h2_ppm\nT1,2020-01-01,7\n")
    assert gas(fleet, "h2_ppm, ch4_ppm, below_detection") == [(7, 1, "ch4_ppm")]


def test_an_outage_closes_and_an_older_log_does_not_reopen_it(fleet):
    header = "asset_id,started_at,ended_at\n"
    fleet.load("outages", header + "L1,2020-01-01 10:00,\n")
    fleet.load("outages", header + "L1,2020-01-01 10:00,2020-01-01 12:00\n")
    fleet.load("outages", header + "L1,2020-01-01T10:00,\n")
    assert fleet.rows("SELECT extract(epoch FROM ended_at - started_at) FROM core.outages") == [
        (7200,)
    ]


def test_a_record_id_lets_a_correction_change_the_date(fleet):
    header = "record_id,transformer_id,sampled_at,h2_ppm\n"
    fleet.load("chromatography", header + "7,T1,2020-01-01,1\n8,T1,2020-01-01,2\n")
    fleet.load("chromatography", header + "7,T1,2020-03-01,1\n")
    assert gas(fleet, "record_id, sampled_at::date::text") == [
        ("8", "2020-01-01"),
        ("7", "2020-03-01"),
    ]
    assert (
        "moved to another asset" in fleet.load("chromatography", header + "7,T2,2020-03-01,1\n").err
    )


def test_a_source_of_higher_priority_keeps_its_value(fleet):
    fleet.configure(
        '[sources.reference]\ndataset = "chromatography"\nfiles = "reference.csv"\npriority = 1\n'
    )
    fleet.write("reference.csv", GAS + "T1,2020-01-01,1,1\n")
    fleet.inbox("chromatography", GAS + "T1,2020-01-01,2,2\n")
    steps.load_all(fleet.project)
    assert gas(fleet) == [(1, 1)]

    fleet.load("chromatography", GAS + "T1,2020-01-01,3,3\n")
    assert gas(fleet) == [(3, 3)]


@pytest.mark.parametrize("seed", range(2))
def test_a_rollback_equals_never_having_loaded_the_batch(new_workspace, seed):
    chance = random.Random(seed)
    files = [
        (
            chance.choice(["a.csv", "b.csv"]),
            GAS
            + "".join(
                f"{chance.choice(['T1', 'T1', 'T9'])},2020-01-0{chance.randint(1, 4)},"
                f"{chance.choice([1, 2, 3, -1])},{chance.choice(['', 1, 2])}\n"
                for _ in range(6)
            ),
        )
        for _ in range(4)
    ]
    wrong = chance.randrange(3)
    mended, clean = new_workspace(), new_workspace()
    for workspace, skipped in ((mended, None), (clean, wrong)):
        workspace.load("transformers", "transformer_id\nT1\n")
        for place, (name, text) in enumerate(files):
            if place != skipped:
                workspace.load("chromatography", text, name=name)

    mended.cli("batches", "rollback", wrong + 2)

    assert mended.results() == clean.results()
    counts = (
        "SELECT rows_loaded, rows_rejected FROM raw.batch WHERE status = 'loaded' ORDER BY batch_id"
    )
    assert mended.rows(counts) == clean.rows(counts)


def test_the_nightly_run_leaves_a_rolled_back_file_alone(fleet):
    fleet.inbox("chromatography", GAS + "T1,2020-01-01,1,1\n")
    fleet.cli("run")
    fleet.cli("batches", "rollback", 3)
    fleet.cli("run")
    assert gas(fleet) == gas_diagnosed(fleet) == []


def gas_diagnosed(workspace):
    return workspace.rows("SELECT transformer_id FROM mart.gas_diagnosis")


def test_a_rollback_takes_the_assets_it_registered_but_orphans_no_record(fleet):
    fleet.load("chromatography", GAS + "T1,2020-01-01,1,1\n")
    fleet.load("chromatography", GAS + "oops,2020-01-01,1,1\n", "--register-assets")

    fleet.cli("batches", "rollback", 4)
    assert "such as T1" in fleet.cli("batches", "rollback", 1, code=1).err
    assert fleet.rows("SELECT transformer_id FROM core.transformers ORDER BY 1") == [
        ("T1",),
        ("T2",),
    ]


def test_an_exported_row_fixed_and_loaded_leaves_quarantine(fleet):
    fleet.load("chromatography", GAS + "T1,2020-01-01,-12,1\nT1,2020-02-01,=1+1,1\n")
    path = fleet.root / "to fix.csv"
    fleet.cli("quarantine", "export", path)
    with path.open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert [row["h2_ppm"] for row in rows] == ["-12", "'=1+1"]

    fleet.load("chromatography", [row | {"h2_ppm": 12} for row in rows])

    assert gas(fleet) == [(12, 1), (12, 1)]
    assert "No rows" in fleet.cli("quarantine").out


def test_retry_applies_a_changed_suite(fleet):
    rows = "T1,2020-01-01,,-99\nT2,2020-01-01,1,-98\n"
    fleet.load("loading", "transformer_id,measured_at,load_pu,ambient_c\n" + rows)
    assert "0 rows" in fleet.cli("quarantine", "retry").out
    assert fleet.counts() == (2, 1, 0, 1)

    suite = json.loads((resources.folder("expectations") / "loading.json").read_text())
    suite["expectations"] = [
        rule for rule in suite["expectations"] if rule["kwargs"].get("column") != "ambient_c"
    ]
    fleet.write("suites/loading.json", json.dumps(suite))
    fleet.configure('[quality]\nsuites = "suites"')

    assert "2 rows" in fleet.cli("quarantine", "retry").out
    assert fleet.counts() == (2, 2, 0, 0)
    assert fleet.rows("SELECT sum(rows_with_bad_cells) FROM mart.load_quality") == [(0,)]
    loaded = fleet.rows("SELECT ambient_c, source_row FROM core.loading ORDER BY 1")
    assert loaded == [(-99, 2), (-98, 3)]


def test_a_dismissed_row_does_not_come_back(fleet):
    fleet.load("chromatography", GAS + "T1,2020-01-01,-1,1\n")
    fleet.cli("quarantine", "dismiss", "--batch", 3)
    fleet.load("chromatography", GAS + "T1,2020-01-01,-1,1\nT1,2020-02-01,1,1\n")
    assert json.loads(fleet.cli("quarantine", "--format", "json").out) == []


def exported(workspace, *flags):
    """The quarantined rows, with the unknown asset TX put right."""
    path = workspace.root / "exported.txt"
    done = workspace.cli("quarantine", "export", path, *flags)
    return path.read_text(encoding="utf-8-sig").replace("TX", "T2"), done.err


def test_exported_rows_keep_their_signs_dashes_and_units_row(fleet):
    header = "transformer_id;measured_at;Load;Ambient;top_oil_c\n;;kVA;°F;\n"
    fleet.load("loading", header + "TX;2020-01-01;500;-4,0;-\n")

    fleet.load("loading", exported(fleet)[0])

    assert fleet.rows("SELECT load_mva, ambient_c, top_oil_c FROM core.loading") == [
        (0.5, -20, None)
    ]


def test_an_export_does_not_turn_a_thousands_point_into_a_decimal_point(fleet):
    fleet.configure('[sources.lab]\ndataset = "chromatography"\nfiles = "lab.txt"\ndecimal = ","')
    fleet.write("lab.txt", "transformer_id;sampled_at;h2_ppm\nTX;2020-01-01;1.355\n")
    steps.load_all(fleet.project)
    fixed, advice = exported(fleet)

    assert "--source lab" in advice
    assert "--decimal" in fleet.load("chromatography", fixed, code=1).err
    fleet.load("chromatography", fixed, "--source", "lab")
    assert gas(fleet, "h2_ppm") == [(1355,)]


def test_a_source_of_lower_priority_fills_in_what_the_higher_leaves_blank(fleet):
    fleet.configure(
        '[sources.reference]\ndataset = "chromatography"\nfiles = "reference.csv"\npriority = 1\n'
    )
    fleet.write("reference.csv", GAS + "T1,2020-01-01,1,\n")
    fleet.inbox("chromatography", GAS + "T1,2020-01-01,,2\n", "a.csv")
    fleet.inbox("chromatography", GAS + "T1,2020-01-01,9,\n", "b.csv")
    steps.load_all(fleet.project)
    assert gas(fleet) == [(1, 2)]


def test_a_released_row_gives_what_a_later_row_with_its_key_lacks(fleet):
    fleet.load("chromatography", GAS + "SN-1,2020-01-01,1,2\n")
    fleet.load("chromatography", GAS + "T1,2020-01-01,5,\n")

    fleet.load("aliases", "system,alias,asset_id\nlab,SN-1,T1\n")

    assert gas(fleet) == [(5, 2)]
    assert fleet.rows("SELECT * FROM mart.quarantine") == []


def test_rows_that_stand_twice_under_two_readings_are_pointed_out(fleet):
    rows = GAS + "T1,01/02/2020,1,2\n"
    first = fleet.load("chromatography", rows, "--date-order", "mdy", name="a.csv")
    second = fleet.load("chromatography", rows, "--date-order", "dmy", name="a.csv")
    assert "twice" not in first.err
    assert "batches rollback 3" in second.err


def test_an_export_with_no_rows_does_not_remove_the_network(workspace):
    header = "component_id,kind\n"
    workspace.load("network_components", header + "B1,breaker\n", name="a.csv")

    assert "has no rows" in workspace.load("network_components", header, name="a.csv", code=1).err
    assert workspace.rows("SELECT component_id FROM core.network_components") == [("B1",)]

    workspace.load("network_components", header, "--replace", name="a.csv")
    assert workspace.rows("SELECT component_id FROM core.network_components") == []


def test_an_id_of_both_a_transformer_and_a_line_is_pointed_out(fleet):
    assert "both a transformer and a line" in fleet.load("transformers", "transformer_id\nL1\n").err


def test_a_source_that_replaces_a_correction_by_hand_says_so(fleet):
    fleet.load("chromatography", GAS + "T1,2020-01-01,10,\n")
    fleet.inbox("chromatography", GAS + "T1,2020-01-01,100,2\n")

    [outcome] = load.load_source(fleet.project, "inbox/chromatography")

    assert outcome.tally.merged.overwritten_manual_rows == 1
    assert gas(fleet) == [(100, 2)]


def test_a_source_ranks_by_its_priority_of_today(fleet):
    source = '[sources.lab]\ndataset = "chromatography"\nfiles = "lab.txt"\npriority = {}'
    for priority, value in ((5, 1), (-1, 2)):
        fleet.configure(source.format(priority))
        fleet.write("lab.txt", GAS + f"T1,2020-01-01,{value},1\n")
        steps.load_all(fleet.project)
    assert gas(fleet) == [(2, 1)]

    fleet.inbox("chromatography", GAS + "T1,2020-01-01,3,1\n")
    steps.load_all(fleet.project)
    assert gas(fleet) == [(3, 1)]


def test_a_blank_means_the_default_only_where_no_other_file_gave_a_value(workspace):
    header = "transformer_id,provenance\n"
    workspace.load("transformers", header + "T1,synthetic\nT2,synthetic\n", name="a.csv")
    workspace.load("transformers", header + "T1,\nT3,\n", name="b.csv")
    workspace.load("transformers", header + "T1,synthetic\nT2,\n", name="a.csv")
    found = workspace.rows("SELECT provenance FROM core.transformers ORDER BY transformer_id")
    assert found == [("synthetic",), ("own",), ("own",)]


@pytest.mark.parametrize("most_rows_by_index", [0, 10])
def test_small_and_large_batches_are_merged_alike(fleet, monkeypatch, most_rows_by_index):
    monkeypatch.setattr("pipeline.warehouse.loads.merge._MOST_ROWS_BY_INDEX", most_rows_by_index)
    same = "transformer_id,measured_at,load_mva\nT1,2024-01-01 00:00,5\n"
    fleet.load("loading", same + "T1,2024-01-01 01:00,6\n")
    fleet.load("loading", same + "T1,2024-01-01 01:00,7\nT1,2024-01-01 02:00,8\n")

    assert fleet.counts() == (3, 2, 1, 0)
    assert fleet.rows("SELECT load_mva FROM core.loading ORDER BY 1") == [(5,), (7,), (8,)]
