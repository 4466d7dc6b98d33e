import csv

import openpyxl
import pandas as pd
import pytest

TRAPS = ["+1", "=HYPERLINK(0)", "@SUM(1)", "Subestação 007"]


@pytest.fixture
def scored(workspace):
    workspace.load("transformers", [{"transformer_id": name, "rated_mva": 12.5} for name in TRAPS])
    workspace.cli("score", "--as-of", "2020-01-31")
    return workspace


def test_csv_defuses_formulas(scored):
    scored.cli("export")
    with (scored.root / "export" / "dim_asset.csv").open(encoding="utf-8-sig") as file:
        rows = [
            (row["asset_id"], row["rated_mva"], row["voltage_kv"]) for row in csv.DictReader(file)
        ]
    assert rows == [(name, "12.5", "") for name in ("'+1", "'=HYPERLINK(0)", "'@SUM(1)", TRAPS[3])]


def test_xlsx_holds_text_as_text(scored):
    scored.cli("export", "--format", "xlsx")
    sheet = openpyxl.load_workbook(scored.root / "export" / "gridhealth.xlsx")["dim_asset"]
    assert [(cell.value, cell.data_type) for cell in sheet["A"][1:]] == [(t, "s") for t in TRAPS]


def test_parquet_keeps_values_and_types(scored):
    scored.cli("export", "--format", "parquet")
    assets = pd.read_parquet(scored.root / "export" / "dim_asset.parquet")
    assert assets["asset_id"].tolist() == TRAPS
    assert assets["voltage_kv"].dtype == "float64"


def test_an_unknown_table_is_named(scored):
    assert 'did you mean "evidence"' in scored.cli("export", "evidense", code=1).err


def test_a_users_view_of_any_types_is_exported(workspace):
    with workspace.warehouse.transaction() as transaction:
        transaction.execute(
            "CREATE VIEW mart.mine AS SELECT '{}'::json AS notes, round(2.25, 1) AS share, "
            "1::smallint AS few, ARRAY[1, 2] AS list, 'NaN'::real AS \"odd one\""
        )
    for format in ("csv", "xlsx", "parquet"):
        workspace.cli("export", "mine", "--format", format)
    mine = pd.read_parquet(workspace.root / "export" / "mine.parquet")
    assert mine.iloc[0, :4].tolist() == ["{}", 2.3, 1, "{1,2}"]


@pytest.mark.parametrize("name", ["dim_date.csv", "dim_date.parquet", "gridhealth.xlsx"])
def test_a_full_disk_is_named_and_leaves_no_file(workspace, name):
    table = "score_run" if name.endswith("xlsx") else "dim_date"
    (folder := workspace.root / "export").mkdir()
    (folder / f".{name}.part").symlink_to("/dev/full")
    said = workspace.cli("export", table, "--format", name.partition(".")[2], code=1).err
    assert name in said and "disk is full" in said
    assert not list(folder.iterdir())
