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
