"""Sources whose every export is the whole truth."""

import os
import random
from datetime import date
from pathlib import Path
from unittest import mock

import pandas as pd
import pytest

from pipeline.errors import GridhealthError
from pipeline.jobs.ingest import load, steps
from pipeline.jobs.ingest.deliveries import snapshots

SOURCE = "[sources.{0}]\ndataset = '{0}'\nfiles = 'exports/{0}*.csv'\nsnapshots = true\n"
TODAY = date(2024, 6, 1)
REGISTRY = "transformer_id,substation,retired_on\n"


def load_all(workspace):
    with mock.patch.dict(os.environ, workspace.environment):
        load.raise_failures(steps.load_all(workspace.project))


@pytest.mark.parametrize("name", ["exports/transformers_2024-0{}.csv", "exports/transformers.csv"])
def test_the_newest_snapshot_stands_with_its_old_values_and_its_blanks(workspace, name):
    workspace.configure(SOURCE.format("transformers"))
    for month, row in enumerate(("T1,North,", "T1,South,2024-02-01", "T1,North,"), 1):
        workspace.write(name.format(month), REGISTRY + row)
        load_all(workspace)
    assert workspace.rows("SELECT substation, retired_on FROM core.transformers") == [
        ("North", None)
    ]


@pytest.mark.parametrize(
    ("older", "newer", "date_order"),
    [
        ("z_2023-12-31.csv", "a_2024-01-01.csv", None),
        ("v2 202312.csv", "v2 20240101.csv", None),
        ("31-01-2024.csv", "01-02-2024.csv", "dmy"),
        ("12312023.csv", "01022024.csv", "mdy"),
        ("2024-01-31_0930.csv", "2024-01-31T20:24.csv", None),
        ("2023/12/erp.csv", "2024/01/erp.csv", None),
    ],
)
def test_the_newest_is_told_by_the_date_in_its_name(older, newer, date_order):
    files = [Path("/2030-01", name) for name in (newer, older)]
    assert snapshots.newest("erp", files, date_order, TODAY) == files[0]


@pytest.mark.parametrize(
    ("names", "cause"),
    [
        (["2024-01.csv", "final.csv"], '"final.csv" does not tell'),
        (["31-01-2024.csv", "01-02-2024.csv"], "date_order"),
        (["north 2024-01-31.csv", "south 2024-01-31.csv"], "of the same date"),
        (["2042-03-31.csv", "2024-05-31.csv"], '"2042-03-31.csv" is dated in the future'),
    ],
)
def test_the_newest_is_never_guessed(names, cause):
    with pytest.raises(GridhealthError, match=cause):
        snapshots.newest("erp", [Path("/exports", name) for name in names], None, TODAY)


@pytest.mark.parametrize("key", ["snapshots", "lists_all"])
def test_an_asset_that_vanishes_with_records_stays_under_one_alert(workspace, key):
    def deliver(*rows):
        workspace.write("exports/transformers.csv", REGISTRY + "\n".join(rows))
        load_all(workspace)
        return workspace.rows("SELECT alert_id, kind, asset_id FROM mart.data_alert")

    workspace.configure(SOURCE.format("transformers").replace("snapshots", key))
    deliver("T1,A,", "T2,A,", "T3,A,2020-01-01", "T4,A,")
    workspace.load(
        "grades",
        "transformer_id,graded_at,technique,grade\n"
        + "".join(f"{name},2019-01-01,oil_quality,A\n" for name in ("T2", "T3")),
    )
    assert deliver("T1,A,", "T4,A,") == deliver("T1,B,") == [(1, "vanished_asset", "T2")]
    assert workspace.rows("SELECT count(*) FROM core.transformers") == [(3,)]
    assert deliver("T1,B,", "T2,A,") == []


class Systems:
    """A registry, a laboratory and a work order system, which are edited at random."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.tables = {"transformers": {}, "chromatography": {}, "work_orders": {}}
        for _ in range(3):
            self.edit()

    def edit(self):
        pick = self.random.choice
        for _ in range(4):
            asset, record = f"T{pick(range(5))}", f"R{pick(range(6))}"
            dated = pick([None, None, "2022-01-01", "2023-01-01"])
            day = f"2024-01-0{pick(range(1, 3))}"
            rows = {
                "transformers": {
                    "transformer_id": asset,
                    "valid_from": dated,
                    "substation": pick(["North", "South", None]),
                    "rated_mva": pick([40, 60, None]),
                    "retired_on": pick([None, None, "2024-06-01"]),
                },
                "chromatography": {
                    "record_id": record,
                    "transformer_id": asset,
                    "sampled_at": day,
                    "h2_ppm": pick([10, 20]),
                    "co_ppm": pick([100, None]),
                },
                "work_orders": {
                    "order_id": record,
                    "transformer_id": asset,
                    "closed_at": day,
                    "kind": pick(["corrective", "preventive"]),
                    "component": pick(["bushings", None]),
                },
            }
            keys = [(asset, dated), record, (record, asset)]
            for (name, table), key in zip(self.tables.items(), keys, strict=True):
                if len(table) > 2 and self.random.random() < 0.35:
                    del table[pick(list(table))]
                table[key] = rows[name]
        # A list that leaves out the past keeps it, so each asset here lists its first version.
        registry = self.tables["transformers"]
        for (asset, _), row in list(registry.items()):
            registry.setdefault((asset, None), row | {"valid_from": None})

    def settle(self):
        """Delete the records of assets that the registry lacks, as a foreign key would."""
        listed = {asset for asset, _ in self.tables["transformers"]}
        for table in self.tables.values():
            for key in [key for key, row in table.items() if row["transformer_id"] not in listed]:
                del table[key]

    def export(self, workspace, month):
        for name, table in self.tables.items():
            rows = self.random.sample(list(table.values()), len(table))
            suffix = "" if name == "work_orders" else f"_2024-{month:02}"
            workspace.write(f"exports/{name}{suffix}.csv", rows)


def confirm_what_is_held(workspace):
    held = "SELECT min(batch_id) FROM mart.data_alert WHERE is_held"
    while batch_id := workspace.rows(held)[0][0]:
        workspace.cli("batches", "force", batch_id)


def core(workspace, table):
    rows = workspace.sql(f"SELECT * FROM core.{table}")
    rows = rows.drop(columns=["batch_id", "source_row"])
    return rows.sort_values(list(rows)).reset_index(drop=True)


@pytest.mark.parametrize("seed", [9])  # Each takes seconds: try more after changing the merge.
def test_any_history_of_a_source_leaves_core_as_a_fresh_load_would(new_workspace, seed):
    systems, lived, fresh = Systems(seed), new_workspace(), new_workspace()
    for workspace in (lived, fresh):
        workspace.configure("".join(map(SOURCE.format, systems.tables)))
    for month in range(1, 6):
        systems.edit()
        if month == 5:
            systems.settle()
        systems.export(lived, month)
        if month == 5 or systems.random.random() < 0.8:
            load_all(lived)
            confirm_what_is_held(lived)
    load_all(lived)  # An asset leaves on the night after its last record does.
    confirm_what_is_held(lived)
    systems.export(fresh, 5)
    load_all(fresh)

    for name, rows in systems.tables.items():
        table = "transformers_versions" if name == "transformers" else name
        assert len(core(fresh, table)) == len(rows)
        pd.testing.assert_frame_equal(core(lived, table), core(fresh, table))
    pd.testing.assert_frame_equal(core(lived, "transformers"), core(fresh, "transformers"))
