"""The warehouse stays small, and every row can still be traced and rolled back."""

import json

import pandas as pd

from pipeline.jobs.ingest import housekeeping, steps
from pipeline.jobs.ingest.deliveries import from_files
from pipeline.warehouse.loads import quarantine
from pipeline.warehouse.server import vacuum


def history(hours, names=("T1", "T2")):
    times = pd.date_range("2020-01-01", periods=hours, freq="h").strftime("%Y-%m-%dT%H:%M:%SZ")
    rows = [
        (name, at, f"{30 + n * 7919 % 1000 / 100}") for name in names for n, at in enumerate(times)
    ]
    return pd.DataFrame(rows, columns=["transformer_id", "measured_at", "load_mva"])


def shown(workspace, batch):
    return [line.partition(",")[2] for line in workspace.cli("batches", "show", batch).out.split()]


def test_a_history_sent_again_stores_only_its_new_rows(fleet):
    for hours in (2000, 2010, 2020):
        fleet.load("loading", history(hours), name="history.csv")
    stored = "SELECT length(received || typed || coalesce(typed_addresses, '')) FROM raw.chunk"
    first, *later = fleet.rows(stored + " WHERE batch_id > 2 ORDER BY batch_id")
    assert max(later)[0] < first[0] / 5
    assert shown(fleet, 5) == history(2020).to_csv(index=False).split()

    fleet.cli("batches", "rollback", 3)
    assert fleet.rows(
        "SELECT batch_id, count(*), max(source_row) FROM core.loading GROUP BY 1 ORDER BY 1"
    ) == [(4, 4020, 4021), (5, 20, 4041)]


def test_retention_makes_old_batches_final_and_spares_what_others_need(fleet):
    fleet.load("loading", history(10), name="small.csv")
    fleet.load("loading", history(1, ["T9"]), name="waiting.csv")
    for hours in (400, 410):
        fleet.load("loading", history(hours), name="history.csv")
    with fleet.warehouse.transaction() as transaction:
        transaction.execute("UPDATE raw.batch SET loaded_at = '2020-01-01' WHERE batch_id < 6")
    fleet.configure("[history]\nkeep_raw_days = 30")

    housekeeping.tidy(fleet.project)

    assert fleet.rows("SELECT batch_id FROM raw.chunk ORDER BY 1") == [(4,), (5,), (6,)]
    assert "keep_raw_days" in fleet.cli("batches", "rollback", 5, code=1).err
    assert shown(fleet, 6) == history(410).to_csv(index=False).split()
    fleet.cli("batches", "rollback", 6)
    fleet.load("transformers", "transformer_id\nT9\n")
    assert fleet.rows("SELECT count(*) FROM core.loading") == [(801,)]


def test_a_failing_file_is_read_again_only_when_it_or_its_settings_change(fleet, monkeypatch):
    reads, read_file = [], from_files.read_file
    monkeypatch.setattr(from_files, "read_file", lambda *a: reads.append(a) or read_file(*a))
    fleet.inbox("loading", history(600).assign(ambient_c=99))
    [first], [second] = steps.load_all(fleet.project), steps.load_all(fleet.project)
    assert first == second and "ambient_c is 99" in second.error and len(reads) == 1

    vacuum.where_needed(fleet.warehouse)
    assert fleet.rows("SELECT pg_relation_size('core.loading')") == [(0,)]

    fleet.configure("[quality]\nmax_rejected_share = 1")
    assert steps.load_all(fleet.project)[0].tally.loaded == 1200


def test_rows_that_wait_in_runs_are_listed_once_and_released(fleet, monkeypatch):
    monkeypatch.setattr(quarantine, "_ROWS_FOR_RUNS", 20)
    odd = 'a "b",\n\\c'
    for hours in (30, 48):
        fleet.load("loading", history(hours, ["old", "T1", "gone"]).assign(note=odd), name="a.csv")
    assert fleet.counts() == (144, 18, 30, 96)
    assert fleet.rows("SELECT count(*) FROM raw.quarantine") == [(4,)]
    listed = json.loads(fleet.cli("quarantine", "--format", "json").out)
    assert len(listed) == 96 and listed[1]["source_row"] > listed[0]["source_row"]
    assert listed[1]["received"] == history(2, ["old"]).assign(note=odd).iloc[1].to_dict()

    fleet.load("aliases", "system,alias,asset_id,valid_from\nscada,old,T2,2020-01-02\n")
    assert fleet.rows("SELECT count(*) FROM core.loading WHERE transformer_id = 'T2'") == [(24,)]
    assert "Dismissed 72" in fleet.cli("quarantine", "dismiss", "--dataset", "loading").out
