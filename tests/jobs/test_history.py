"""Corrections, old files, rollback and quarantine's way out."""

import csv
import json
import random

import pytest

from pipeline import resources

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
    old = GAS + "T1,2020-01-01,100,1\nT1,2020-02-01,-1,1\n"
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
    fleet.cli("run")
    assert gas(fleet) == [(1, 1)]

    fleet.load("chromatography", GAS + "T1,2020-01-01,3,3\n")
    assert gas(fleet) == [(3, 3)]


@pytest.mark.parametrize("seed", range(4))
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
    assert [row["h2_ppm"] for row in rows] == ["'-12", "'=1+1"]

    fleet.load("chromatography", [row | {"h2_ppm": 12} for row in rows])

    assert gas(fleet) == [(12, 1), (12, 1)]
    assert "No rows" in fleet.cli("quarantine").out


def test_retry_applies_a_changed_suite(fleet):
    fleet.load("loading", "transformer_id,measured_at,load_pu,ambient_c\nT1,2020-01-01,1,-99\n")
    assert "0 rows" in fleet.cli("quarantine", "retry").out
    assert fleet.counts() == (1, 0, 0, 1)

    suite = json.loads((resources.folder("expectations") / "loading.json").read_text())
    suite["expectations"] = [
        rule for rule in suite["expectations"] if rule["kwargs"].get("column") != "ambient_c"
    ]
    fleet.write("suites/loading.json", json.dumps(suite))
    fleet.configure('[quality]\nsuites = "suites"')

    assert "1 rows" in fleet.cli("quarantine", "retry").out
    assert fleet.counts() == (1, 1, 0, 0)
    assert fleet.rows("SELECT ambient_c, source_row FROM core.loading") == [(-99, 2)]


def test_a_dismissed_row_does_not_come_back(fleet):
    fleet.load("chromatography", GAS + "T1,2020-01-01,-1,1\n")
    fleet.cli("quarantine", "dismiss", "--batch", 3)
    fleet.load("chromatography", GAS + "T1,2020-01-01,-1,1\nT1,2020-02-01,1,1\n")
    assert json.loads(fleet.cli("quarantine", "--format", "json").out) == []
