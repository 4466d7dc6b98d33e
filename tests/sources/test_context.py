"""A unit, a zone, a compartment, a status or an id counts, wherever it stands."""

import csv
import json
import random
import zipfile
from pathlib import Path

import pandas as pd
import pytest
import xlsxwriter

import gridhealth as api
from tests.workspace import gridhealth

CASES = Path(__file__).with_name("cases")
GAS, OIL, LOAD, FLEET = "chromatography", "oil_tests", "loading", "transformers"
LTC, DAY = "tap_changer", "2024-03-14"
SITE = {"map": {"site": "transformer_id", "value": "load_mva"}}
UNNAMED = {"set": {"transformer_id": "T1", "sampled_at": DAY}}


def table(header, *rows, above=""):
    lines = (f"T1,{DAY} 0{hour}:00,{row}\n" for hour, row in enumerate(rows))
    return f"{above}Transformer,Date,{header}\n{''.join(lines)}"


@pytest.mark.parametrize(
    ("name", "dataset", "options", "expected"),
    [
        (
            "format_unit.xlsx",
            FLEET,
            {},
            {"rated_mva": [0.75, 1.5, 0.3], "hv_kv": [13.8, 34.5, 0.48]},
        ),
        ("format_scaled.xlsx", LOAD, {}, {"load_mva": [0.8, 0.95, 1.2]}),
        ("format_less_than.xlsx", GAS, {}, {"below_detection": ["c2h2_ppm"] * 2}),
        ("upper_header_unit.xlsx", OIL, {}, {"furfural_ppm": [0.012]}),
        ("sampling_point.csv", GAS, {}, {"compartment": [LTC]}),
        ("backslash.csv", FLEET, {}, {"substation": ['North "old" yard', "South"]}),
        ("unit_column.csv", LOAD, SITE, {"load_mva": [0.412, 0.398, 3.2, None]}),
        (
            "short_oil_headers.csv",
            OIL,
            {},
            {"furfural_ppm": [1.8], "acidity_mg_koh_g": [0.21], "breakdown_kv": [38]},
        ),
        ("furfural_only.csv", OIL, {}, {"furfural_ppm": [0.34]}),
        ("outages.geojson", "outages", {}, {"customers": [12, 340]}),
        ("single_quotes.csv", "lines", {}, {"length_km": [41.5, 12.25]}),
        ("csv_in_one_column.xlsx", GAS, UNNAMED, {"c2h2_ppm": [21.5, 0]}),
        (
            "kva_unstated.csv",
            FLEET,
            {"units": {"rated_mva": "kVA"}},
            {"rated_mva": [0.015, 0.0375, 0.1125, 0.63]},
        ),
        (
            "zone_column.csv",
            LOAD,
            {},
            {"measured_at": [*(f"2024-11-03 0{h}:30" for h in "456"), "2024-11-13 07:30"]},
        ),
        (
            "date_hour_minute.csv",
            LOAD,
            {},
            {"measured_at": [f"{DAY} {t}" for t in ("00:00", "00:15", "00:30", "00:45", "01:00")]},
        ),
    ],
)
def test_a_file_that_was_misread(read, name, dataset, options, expected):
    result = read(CASES / name, dataset, **options)
    assert {column: result[column] for column in expected} == expected
    assert len(result.problems) == (name == "unit_column.csv")


def test_twenty_four_hours_are_the_next_midnight(read):
    assert read(CASES / "time_24h.xlsx", LOAD)["measured_at"][-1] == "2024-03-15 00:00"


@pytest.mark.parametrize(
    ("value", "code", "ppm", "is_below"),
    [
        (1.3, '[<2]"<2";0', 2, True),
        (7.25, '[<2]"<2";0', 7.25, False),
        (0, '0;-0;"ND"', 0, True),
        (0, '_(* #,##0_);_(* (#,##0);_(* "-"_);_(@_)', 0, False),
        (450, "0\\ \\p\\p\\b", 0.45, False),
        (450, 'General" ppb"', 0.45, False),
        (2_500_000, "0.0,,", 2.5, False),
        (2500, '0.0,"k"', 2500, False),
        (12.5, "[Red][$R$-416] #,##0.00", 12.5, False),
        (1250, "0.00E+00", 1250, False),
        (3, '0" bubbles"', None, False),
    ],
)
def test_a_cell_is_read_as_its_format_shows_it(read, tmp_path, value, code, ppm, is_below):
    with xlsxwriter.Workbook(path := tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["H2", "CO"])
        sheet.write_row(1, 0, [value, 1], book.add_format({"num_format": code}))
    result = read(path, map={"CO": ""}, **UNNAMED)
    assert (result["h2_ppm"], result["below_detection"] == ["h2_ppm"]) == ([ppm], is_below)


def test_an_open_document_is_read_as_it_shows(read, tmp_path):
    def row(*cells):
        shown = (f"<table-cell {value}><p>{text}</p></table-cell>" for value, text in cells)
        return f"<table-row>{''.join(shown)}</table-row>"

    numbers = (('value="450"', "450 ppb"), ('value="800"', "0,80"), ('value="1200.4"', "1.200"))
    rows = row(("", "H2"), ("", "CO"), ("", "CO2")) + row(*numbers)
    with zipfile.ZipFile(path := tmp_path / "a.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("content.xml", f'<table name="a">{rows}</table>')
    result = read(path, **UNNAMED)
    assert result["h2_ppm"] + result["co_ppm"] + result["co2_ppm"] == [0.45, 0.8, 1200.4]


@pytest.mark.parametrize(
    ("content", "dataset", "expected"),
    [
        (table("H2,CO", "500,2000", above="Gases disueltos en ppb\n\n"), GAS, {"co_ppm": [2]}),
        (table("Carga", "412", above="Unidade: kVA\n"), LOAD, {"load_mva": [0.412]}),
        (table("Load", "412", above="Units,kVA\n"), LOAD, {"load_mva": [0.412]}),
        (
            table("Furfural,Water", "12,20", above=",,Furanos (ppb),\n"),
            OIL,
            {"furfural_ppm": [0.012], "water_ppm": [20]},
        ),
        (table("H2,Water", "500,20", above="Gases (ppb)\n"), OIL, {"water_ppm": [20]}),
        (table("MVA,Top oil,Ambient", "5,122,68", above=",,,Temperatures (°F),\n"), LOAD, None),
        (table("Gas,Result", "H2,500", above="All results in ppb\n"), GAS, {"h2_ppm": [0.5]}),
        (table("Gas,Result,Medida", "H2,500,ppb"), GAS, {"h2_ppm": [0.5]}),
        (
            table("H2,CO,Unidad", "500,2000,ppb", "1,2,ppm"),
            GAS,
            {"h2_ppm": [0.5, 1], "co_ppm": [2, 2]},
        ),
        (
            table("Furfural,Unit,Water,Unit", "12,ppb,20,ppm"),
            OIL,
            {"furfural_ppm": [0.012], "water_ppm": [20]},
        ),
        (
            table("Load,Load unit,Oil temp,Oil temp unit", "412,kVA,122,°F"),
            LOAD,
            {"load_mva": [0.412], "top_oil_c": [50]},
        ),
        ("Serial,Rating,UoM\nT1,750,kVA\nT2,40,MVA\n", FLEET, {"rated_mva": [0.75, 40]}),
        ("Line,Length,Units\nL1,1000,ft\n", "lines", {"length_km": [0.3048]}),
        (
            json.dumps({"serial": "T1", "units": "kVA", "rows": [{"time": DAY, "load": 412}]}),
            LOAD,
            {"load_mva": [0.412]},
        ),
        (table("MVA", "5", above="Horários em UTC-3\n"), LOAD, {"measured_at": [f"{DAY} 03:00"]}),
        (
            table("MVA", "5", above="Time zone: America/Lima\n"),
            LOAD,
            {"measured_at": [f"{DAY} 05:00"]},
        ),
        (
            table("MVA,Fuso", "5,-03:00", "5,America/Manaus"),
            LOAD,
            {"measured_at": [f"{DAY} 03:00", f"{DAY} 05:00"]},
        ),
        (
            f"Line,Start,End,TZ\nL1,{DAY} 01:00,{DAY} 02:00,PDT\n",
            "outages",
            {"ended_at": [f"{DAY} 09:00"]},
        ),
        (
            f"Name,Time,Value,TZ\nT1.MVA,{DAY} 01:00,5,EST\n",
            LOAD,
            {"measured_at": [f"{DAY} 06:00"]},
        ),
        (
            f"Tag,Fecha,Hora,Minuto,AM/PM,MVA\nT1,{DAY},1,5,PM,5\n",
            LOAD,
            {"measured_at": [f"{DAY} 13:05"]},
        ),
        (
            table("H2,Ponto de coleta", "1,Válvula inferior", "9,Dreno do comutador"),
            GAS,
            {"compartment": [None, LTC]},
        ),
        (
            table("H2", "900", above="Cromatografia do óleo do comutador\n"),
            GAS,
            {"compartment": [LTC]},
        ),
        (table("H2", "900", above="Compartment:,OLTC\n"), GAS, {"compartment": [LTC]}),
        (
            table("H2,CO,H2,CO", "1,2,3,4", above=",,Main tank,,OLTC,\n"),
            GAS,
            {"compartment": ["main", LTC], "co_ppm": [2, 4]},
        ),
        (f"Unit,Date,H2\nT7,{DAY},1\n", GAS, {"transformer_id": ["T7"]}),
    ],
)
def test_what_stands_around_a_value_is_obeyed(read, content, dataset, expected):
    result = read(content, dataset)
    expected = expected or {"top_oil_c": [50], "ambient_c": [20]}
    assert ({name: result[name] for name in expected}, result.problems) == (expected, {})


@pytest.mark.parametrize(
    ("content", "dataset", "line", "answer"),
    [
        (
            table("Furfural,Water", "12,20", above="Results (ppb)\n"),
            OIL,
            "units = { furfural_ppm",
            {"units": {"furfural_ppm": "ppb", "water_ppm": "ppm"}},
        ),
        (
            table("H2", "500") + "Note: all values in ppb\n",
            GAS,
            "units = { h2_ppm",
            {"units": {"h2_ppm": "ppb"}},
        ),
        (
            table("H2,Origen", "900,Cambiador de tomas"),
            GAS,
            'map = { "Origen" = "apparatus" }',
            {"map": {"Origen": "apparatus"}},
        ),
        (
            table("H2", "900", above="History of the tap changer\n"),
            GAS,
            "set = { compartment",
            {"set": {"compartment": "main"}},
        ),
        (
            table("H2,Status", "1,Final", "9,Void"),
            GAS,
            'skip = { "Status" = ["Void"] }',
            {"skip": {"Status": ["Void"]}},
        ),
        (
            f"Line,Start,Estado\nL1,{DAY},Cancelada\n",
            "outages",
            'map = { "Estado" = "" }',
            {"map": {"Estado": ""}},
        ),
        (
            table("MVA,Multiplier", "5,40"),
            LOAD,
            'map = { "Multiplier" = "" }',
            {"map": {"Multiplier": ""}},
        ),
        (
            "Serial,Potência,Tensão\nT1,75,13.8\n",
            FLEET,
            "units = { rated_mva",
            {"units": {"rated_mva": "kVA"}},
        ),
        (
            "Serial,Rating,Voltage\nT1,500,13800\n",
            FLEET,
            "units = { rated_mva",
            {"units": {"rated_mva": "kVA"}},
        ),
        (CASES / "kva_unstated.csv", FLEET, "units = { rated_mva", {"units": {"rated_mva": "MVA"}}),
    ],
)
def test_a_doubt_is_refused_with_the_line_that_answers_it(
    read, refusal, content, dataset, line, answer
):
    assert line in refusal(content, dataset)
    assert len(read(content, dataset, **answer).rows)


@pytest.mark.parametrize(
    "content",
    [
        CASES / "section_headings.csv",
        f"Equipo: T1\nFecha,H2\n{DAY},1\nSubestación Sur,\n2024-03-15,900\n",
        table("H2", "1") + f"OLTC,,\nT1,{DAY},900\n",
        table("H2", "1") + f"Values in ppb\nT1,{DAY},900\n",
    ],
)
def test_a_heading_among_the_rows_stops_the_file(refusal, any_chunk_size, content):
    assert "a file or sheet of its own" in refusal(content)


def test_a_zone_that_means_several_offsets_needs_saying(read):
    content = table("MVA,Time zone", "5,CST")
    assert 'values = { time_zone = { "CST"' in read(content, LOAD).problems[2]
    for options in ({"zone": "America/Chicago"}, {"values": {"time_zone": {"CST": "UTC-6"}}}):
        assert read(content, LOAD, **options)["measured_at"] == [f"{DAY} 06:00"]


INNOCENT_COLUMNS = [
    ("Zone", "West"), ("Zona", "3"), ("Unit", "A"), ("Business unit", "Grid"), ("Has OLTC", "Yes"),
    ("Tap changer type", "OLTC"), ("Notes", "LTC inspected in May"), ("Status", "Final"),
    ("Multiplier", "1"), ("Leaks", "None"), ("Result", "Normal"), ("Min", "5"), ("Phase", "C"),
    ("Valid", "Y"), ("Hora de coleta", ""), ("Sample state", "Not rejected"), ("LTC", "No"),
]  # fmt: skip
INNOCENT_TITLES = [
    "Transformer with OLTC, 500 kVA, 13.8 kV", "OLTC: yes", "Printed 2024-03-20 10:15 UTC",
    "Bank (A)", "Rated power (kVA): 500", "Results in ppm", "Laboratório Central (SP)",
    "Bushings: ABB", "Sampled after a Buchholz alarm", "Times in local time", "Subestación Lima",
]  # fmt: skip


@pytest.mark.parametrize(
    ("dataset", "header", "column"),
    [(GAS, "H2", "h2_ppm"), (OIL, "Breakdown", "breakdown_kv"), (LOAD, "Potência", "load_mva")],
)
def test_innocent_columns_and_titles_change_nothing(read, dataset, header, column):
    chance = random.Random(27)
    for title in INNOCENT_TITLES * 3:
        columns = chance.sample([(header, "41"), *chance.sample(INNOCENT_COLUMNS, 4)], 5)
        headers, cells = map(",".join, zip(*columns, strict=True))
        result = read(table(headers, cells, above=f'"{title}"\n'), dataset)
        assert result[column] == [41] and "compartment" not in result.rows, (title, headers)
        assert result[result.rows.columns[2]] == [f"{DAY} 00:00"]


def test_plain_ratings_are_still_mva(read):
    result = read("Serial,Rating,Voltage\nT1,40,138\nT2,750,500\nT3,10,13.8\nT4,25,\n", FLEET)
    assert result["rated_mva"] == [40, 750, 10, 25] and "states no unit" in result.notices


def test_a_sheets_name_may_be_its_compartment(read, tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "a.xlsx") as book:
        book.add_worksheet("OLTC").write_column(0, 0, ["C2H2", 900])
    assert read(path, **UNNAMED)["compartment"] == [LTC]


def test_a_path_that_ends_in_a_backslash_and_an_apostrophe_stay_as_they_are(read):
    result = read("Serial,Station,Make\nT1,\"C:\\yard\\\",O'Neil's\n", FLEET)
    assert result["substation"] + result["manufacturer"] == ["C:\\yard\\", "O'Neil's"]


def test_diagnose_doubts_what_a_load_would():
    done = gridhealth("diagnose", CASES / "gases_not_ppm.csv")
    assert "as if in percent" in done.err and done.out.count("Not diagnosed") == 2
    units = [f"--unit={gas}_ppm=%" for gas in ("h2", "ch4", "c2h2", "c2h4", "c2h6", "co")]
    done = gridhealth("diagnose", CASES / "gases_not_ppm.csv", *units)
    assert [row["fault"] for row in csv.DictReader(done.out.splitlines())] == ["D2", "D2"]


def test_a_quarantined_row_keeps_what_its_title_said(fleet):
    path = fleet.write("a.csv", table("H2", "lots", above="OLTC samples\nppb\nTimes in UTC-3\n"))
    fleet.cli("load", GAS, path)
    fleet.cli("quarantine", "export", path := fleet.root / "bad.csv")
    path.write_text(path.read_text().replace(",lots,", ",5000,"))
    fleet.cli("load", GAS, path)
    query = "SELECT compartment, h2_ppm, extract(hour FROM sampled_at) FROM core.chromatography"
    assert fleet.rows(query) == [(LTC, 5, 3)]


@pytest.mark.parametrize(
    ("content", "dataset", "expected"),
    [
        (
            f"Serial,T1\nDate,{DAY}\nWater,20\nFurans (ppb),\nFurfural,12\n",
            OIL,
            {"furfural_ppm": [0.012], "water_ppm": [20]},
        ),
        (
            f"Serial,T1\nDate,{DAY}\n\nGas,Limit,Result (ppb)\nH2,1,500\nCO,1,9\n",
            GAS,
            {"h2_ppm": [0.5]},
        ),
        (
            f"Serial: T1\n,Main tank,OLTC\nDate,{DAY},{DAY}\nH2,1,9\nCO,2,8\n",
            GAS,
            {"compartment": [None, LTC]},
        ),
        (table("Main: H2,OLTC: H2", "500,9000", above="All in ppb\n"), GAS, {"h2_ppm": [0.5, 9]}),
        (
            table("Load,Top oil", "412,122", above="Load (kVA) and top oil (°F)\n"),
            LOAD,
            {"load_mva": [0.412], "top_oil_c": [50]},
        ),
        (
            table("Potência", "5", above="Rated power (kVA),500,Voltage,13.8\n"),
            LOAD,
            {"load_mva": [5]},
        ),
        (table("H2,CO", "500,900", above=",,Laboratory A (ppb),\n"), GAS, {"co_ppm": [0.9]}),
        (table("Test,Result", "BDV,40") + "Note: water in ppm\n", OIL, {"breakdown_kv": [40]}),
        (table("H2,Breakdown,Units", "5,40,ppm"), OIL, {"breakdown_kv": [40]}),
        (
            table("Apparatus type,Description,H2", "LTC,OLTC,9", "TRN,Main,1"),
            GAS,
            {"compartment": [LTC, None]},
        ),
    ],
)
def test_context_meets_the_other_layouts(read, content, dataset, expected):
    result = read(content, dataset)
    assert ({name: result[name] for name in expected}, result.problems) == (expected, {})


@pytest.mark.parametrize(
    ("content", "dataset", "cause"),
    [
        (table("Furfural,Water", "12,20", above=",,HPLC (ppb),\n"), OIL, '"Water" may be in ppb'),
        (table("Potência", "5", above="Valores em MW\n"), LOAD, '"MW" is not a unit that'),
        (table("H2", "5", above="Saturation (%)\n"), GAS, '"H2" may be in %'),
        (table("H2,Parte", "900,Bucha H1"), GAS, '"Parte" = "apparatus"'),
        (table("Apparatus type,Sampling point,H2", "TRN,OLTC,9"), GAS, '"Sampling point" = '),
        (table("Gas,Result,Status", "H2,9,Void"), GAS, "skip = "),
    ],
)
def test_what_may_or_may_not_reach_a_value_is_refused(refusal, content, dataset, cause):
    assert cause in refusal(content, dataset)


@pytest.mark.parametrize("unit", ["", "mg/L"])
def test_a_missing_or_unknown_unit_among_others_is_a_bad_cell(read, unit):
    result = read(table("H2,Units", "500,ppb", f"700,{unit}"))
    assert (result["h2_ppm"], list(result.problems)) == ([0.5, None], [3])


def test_the_python_api_doubts_what_a_load_would(caplog):
    api.diagnose(pd.read_csv(CASES / "gases_not_ppm.csv").assign(Remark="x"))
    hours = pd.date_range(DAY, periods=48, freq="h")
    api.thermal_ageing(pd.DataFrame({"measured_at": hours, "load_mva": 0.02}), {"rated_mva": 40})
    for words in ("as if in percent", 'Ignored the columns "Remark"', "1,000 times"):
        assert words in caplog.text


MAIN, LIMA = {"set": {"compartment": "main"}}, {"timezone": "America/Lima"}


@pytest.mark.parametrize(
    ("content", "dataset", "line", "answer"),
    [
        (table("H2", "9", above="Bushing oil samples\n"), GAS, 'samples" = ""', MAIN),
        (table("H2", "9", above="Buchas\n"), GAS, '"Buchas" = ""', {"map": {"Buchas": ""}}),
        (table("H2", "9") + "Note: all were drawn from the OLTC\n", GAS, "compartment =", MAIN),
        (table("H2", "9") + "Obs: coletada no comutador\n", GAS, "compartment =", MAIN),
        (table("H2,OLTC", "1,No", "9,Yes"), GAS, '"OLTC" = ""', {"map": {"OLTC": ""}}),
        (
            table("H2,Sample type", "1,Oil", "9,Buchholz gas"),
            GAS,
            'skip = { "Sample type" = ["Buchholz gas"] }',
            {"skip": {"Sample type": ["Buchholz gas"]}},
        ),
        (
            table("Furfural,Water", "4,12", above="Furans in µg/L\n"),
            OIL,
            "--unit furfural_ppm=",
            {"units": {"furfural_ppm": "ppb"}},
        ),
        (table("MVA", "5", above="Horário de Brasília\n"), LOAD, "timezone =", LIMA),
        (table("MVA", "5", above="Fuso horário: Brasília\n"), LOAD, "timezone =", LIMA),
        (table("MVA", "5", above="Hora de Lima\n"), LOAD, "timezone =", LIMA),
        (table("MVA", "5", above="Times: Eastern Standard Time\n"), LOAD, "timezone =", LIMA),
        (table("MVA", "5", above="Time zone: Newfoundland\n"), LOAD, "timezone =", LIMA),
        (table("MVA", "5") + "All times are UTC-5\n", LOAD, "timezone =", LIMA),
        (f"Tag,Data/Hora (horário de Brasília),MVA\nT1,{DAY},5\n", LOAD, "timezone =", LIMA),
        (table("H2,Status", "9,Rejected"), GAS, '["Rejected"]', {"map": {"Status": ""}}),
        (table("H2,Estado", "9,Rechazada"), GAS, '["Rechazada"]', {"map": {"Estado": ""}}),
        (table("H2,Situação", "9,Amostra cancelada"), GAS, "skip =", {"map": {"Situação": ""}}),
        (table("H2,Valid", "1,Y", "9,N"), GAS, '["N"]', {"skip": {"Valid": ["N"]}}),
        (
            "Serial,Rating,HV kV\n" + "".join(f"T{n},{n},34.5\n" for n in (25, 50, 37.5, 75)),
            FLEET,
            "units = { rated_mva",
            {"units": {"rated_mva": "kVA"}},
        ),
    ],
)
def test_another_tank_unit_zone_or_status_in_words_is_refused_until_answered(
    read, refusal, content, dataset, line, answer
):
    assert line in refusal(content, dataset)
    assert len(read(content, dataset, **answer).rows)


def test_a_column_of_yes_and_no_may_be_the_apparatus(read):
    values = {"apparatus": {"Yes": LTC, "No": "transformer"}}
    result = read(table("H2,OLTC", "1,No", "9,Yes"), map={"OLTC": "apparatus"}, values=values)
    assert result["compartment"] == [None, LTC]


def test_a_zone_in_words_that_is_the_projects_needs_no_answer(read):
    content = table("MVA", "5", above="Horário de Brasília\n")
    assert read(content, LOAD, zone="America/Bahia")["measured_at"] == [f"{DAY} 03:00"]


def test_a_remark_on_the_tap_changer_is_no_sampling_point(read):
    assert read(table("H2", "9") + "Note: the OLTC was serviced in May\n")["h2_ppm"] == [9]


def test_an_end_is_in_the_zone_of_its_start(read):
    result = read(f"Line,Start (UTC-3),End\nL1,{DAY} 09:00,{DAY} 15:00\n", "outages")
    assert result["started_at"] + result["ended_at"] == [f"{DAY} 12:00", f"{DAY} 18:00"]


@pytest.mark.parametrize("unit", ["F", "°F"])
def test_one_column_gives_the_unit_of_every_temperature(read, unit):
    result = read(table("MVA,Top oil,Ambient,Temp unit", f"5,140,68,{unit}"), LOAD)
    assert result["top_oil_c"] + result["ambient_c"] == [60, 20]


def test_each_of_two_unit_columns_counts_even_if_it_does_not_convert(read):
    result = read(table("2-FAL,Unid.,Água,Unid.", "4,µg/L,12,ppm", "4,ppb,12,ppm"), OIL)
    assert (result["furfural_ppm"], list(result.problems)) == ([None, 0.004], [2])


def test_an_events_duration_in_seconds(read):
    assert read(table("Event,Duration (s)", "Through fault,0.1"), "events")["duration_ms"] == [100]
