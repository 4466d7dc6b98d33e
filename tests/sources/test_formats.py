"""Workbooks, Parquet, JSON and pandapower networks."""

import gzip
import io
import json
import zipfile
from datetime import date, datetime, time
from decimal import Decimal
from pathlib import Path

import openpyxl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from pipeline.sources import limits
from tests.support import real_file

GAS = [["Trafo", "Data", "H2"], ["T1", datetime(2020, 1, 13, 10, 30), 1.355]]
OIL = [["Trafo", "Data", "Acidez"], ["T1", date(2020, 1, 13), 0.02]]
RECORDS = [
    {"transformer_id": "007", "sampled_at": "2020-01-13T10:30:00Z", "h2_ppm": 1.355},
    {"transformer_id": 8, "sampled_at": "2020-01-14", "h2_ppm": "<0,5", "co": {"ppm": 2}},
]


def workbook(sheets, edit=lambda sheet: None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    edit(sheet)
    book.save(saved := io.BytesIO())
    return saved.getvalue()


def parquet(**columns):
    pq.write_table(pa.table(columns), saved := io.BytesIO())
    return saved.getvalue()


def test_a_sheets_numbers_and_text_are_each_read_as_what_they_are(read, any_chunk_size):
    rows = [*GAS, [], [12, "14/01/2020", "1.355"], ["T3", 43861, "0,5"], ["Total", None, 9]]
    shifted = [[], [None, None, "Report"], *([None, None, *row] for row in rows)]
    result = read(workbook({"Sheet": shifted}), name="export.xlsx")
    assert result["source_row"] == [4, 6, 7]
    assert result["transformer_id"] == ["T1", "12", "T3"]
    assert result["sampled_at"] == ["2020-01-13 10:30", "2020-01-14 00:00", "2020-01-31 00:00"]
    assert result["h2_ppm"] == [1.355, 1355, 0.5]


def test_a_cell_is_read_as_it_is_shown(read):
    def edit(sheet):
        sheet["A2"].number_format, sheet["D2"].number_format = "000", "0.00%"
        sheet["D3"].number_format = '0.00"%"'
        sheet.merge_cells("A2:A4")

    day = date(2020, 1, 13)
    rows = [[7, day, time(8), 0.0045], [None, day, time(9), 0.45], [None, day, None, "#DIV/0!"]]
    content = workbook({"Sheet": [["Trafo", "Data", "Hora", "FP 25 °C"], *rows]}, edit)
    result = read(content, "oil_tests", decimal=",")
    assert result["transformer_id"] == ["007"] * 3
    assert result["sampled_at"][:2] == ["2020-01-13 08:00", "2020-01-13 09:00"]
    assert result["power_factor_25c_pct"] == [0.45, 0.45, None] and list(result.problems) == [4]


def test_the_sheet_is_chosen_by_its_headers(read):
    content = workbook({"Notes": [["Read me"]], "Empty": [], "A": OIL, "B": GAS, "C": GAS[:1]})
    assert read(content)["h2_ppm"] == [1.355]
    assert read(content, "oil_tests")["acidity_mg_koh_g"] == [0.02]


def test_of_two_sheets_that_fit_one_must_be_named(read, refusal):
    content = workbook({"2019": GAS, "Março": [GAS[0], ["T2", "2020-03-01", 2]]})
    assert '"2019", "Março"' in refusal(content) and "--sheet" in refusal(content)
    assert read(content, sheet="marco")["transformer_id"] == ["T2"]
    assert 'no sheet "2021"' in refusal(content, sheet="2021")


def test_a_workbook_too_large_to_hold_is_refused_before_it_is_loaded(refusal, monkeypatch):
    stray = workbook({"Sheet": GAS}, lambda sheet: sheet.cell(1_000_000, 16_000, "x"))
    assert "spans 16,000,000,000 cells" in refusal(stray)
    monkeypatch.setattr(limits, "UNPACKED_WORKBOOK_BYTES", 1000)
    assert "unpacks to" in refusal(workbook({"Sheet": GAS}))


def test_an_xls_workbook(read):
    result = read(Path(__file__).with_name("synthetic_samples.xls"))
    assert (result["source_row"], result["transformer_id"]) == ([4, 5], ["007", "8"])
    assert result["sampled_at"] == ["2020-01-13 10:30", "2020-01-14 00:00"]
    assert result["h2_ppm"] == [1.355, 0.5]


def test_a_damaged_workbook_is_refused(refusal):
    content = workbook({"Sheet": GAS})
    newer_zip = bytearray(content)
    newer_zip[content.index(b"PK\x01\x02") + 6] = 91
    assert "is not a workbook" in refusal(bytes(newer_zip))

    sheetless = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(sheetless, "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"<sheet ", b"<shee7 "))
    assert "no sheets" in refusal(sheetless.getvalue())


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_parquet_keeps_its_types(read, pack, any_chunk_size):
    content = parquet(
        transformer_id=pa.array(["007", "T\0"]).dictionary_encode(),
        sampled_at=pa.array([1578911400 * 10**9 + 1, None], pa.timestamp("ns", "Asia/Tokyo")),
        Hydrogen=pa.array([1.355, float("nan")], pa.float32()),
        CO=[Decimal("1.355"), Decimal(2)],
        tags=[[1], []],
        record_id=[123456789012.0, 5.0],
    )
    result = read(pack(content), zone="America/Sao_Paulo")
    assert (result["source_row"], result["transformer_id"]) == ([1, 2], ["007", "T"])
    assert result["sampled_at"] == ["2020-01-13 10:30", None]
    assert (result["h2_ppm"], result["co_ppm"]) == ([1.355, None], [1.355, 2])
    assert result["record_id"] == ["123456789012", "5"]


@pytest.mark.parametrize(
    "content",
    [
        json.dumps(RECORDS),
        json.dumps(RECORDS, indent=2).encode("utf-16"),
        json.dumps({"count": 2, "result": {"rows": RECORDS}}, indent=1),
        gzip.compress("\n".join(map(json.dumps, RECORDS)).encode()),
    ],
    ids=["array", "utf16", "wrapped", "lines"],
)
def test_json_in_its_usual_shapes(read, content, any_chunk_size):
    result = read(content, name="export.txt")
    assert (result["source_row"], result["transformer_id"]) == ([1, 2], ["007", "8"])
    assert (result["h2_ppm"], result["co_ppm"]) == ([1.355, 0.5], [None, 2])


def test_a_bad_json_line_is_a_problem_of_its_row(read):
    result = read(f'{json.dumps(RECORDS[0])}\n\n{{"transformer_id": "T2", "sam', name="a.jsonl")
    assert result.problems == {3: "is not a JSON object"}
    assert result.received[1]["transformer_id"] == '{"transformer_id": "T2", "sam'


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (json.dumps(RECORDS, indent=1)[:-2], "line 14: is not valid JSON"),
        (json.dumps(RECORDS) * 2, "More follows"),
        (json.dumps({"a": RECORDS, "b": RECORDS}), "several arrays"),
        ("[" * 100_000, "nested too deeply"),
    ],
    ids=range(4),
)
def test_bad_json_is_refused(refusal, content, cause):
    assert cause in refusal(content, name="export.json")


@pytest.mark.parametrize("content", ["[]", '{"rows": []}'])
def test_json_may_hold_no_records(read, content):
    assert read(content, name="export.json").chunks == []


def test_a_pandapower_network_is_a_file_like_any_other(read, refusal):
    path = real_file("mv_oberrhein.json")
    usual = read(path, "network_components")["kind"]
    more = read(path, "network_components", breaker_types=["CB", "LBS"])["kind"]
    assert usual.count("busbar") == 179 and more.count("breaker") > usual.count("breaker") > 0
    assert "is a network model" in refusal(path, "outages")
