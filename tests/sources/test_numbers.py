import math

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from pipeline.sources import limits
from pipeline.sources.cells.numbers import read_number, read_numbers
from pipeline.sources.table import Cells


def gases(*rows, header="H2"):
    return f"Trafo;Data;{header}\n" + "".join(f"T1;2020-01-01;{row}\n" for row in rows)


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1.355,90", "2.500", "7"], [1355.9, 2500, 7]),
        (["1,355.90", "2,500", "7"], [1355.9, 2500, 7]),
        (["1.355", "12", "2.500", "0,5"], [1355, 12, 2500, 0.5]),
        (["1.355", "12", "0.125"], [1.355, 12, 0.125]),
        (["1,355", "1234,567"], [1.355, 1234.567]),
        (["1.355", "1.000.000"], [1355, 1e6]),
        (["1 355,9", "1\xa0355", "1'355", "１２"], [1355.9, 1355, 1355, 12]),
        (["1,5E3", "+2", "−3", ",5"], [1500, 2, -3, 0.5]),
        (["12 ppm", "120 ppb", "0.5%"], [12, 0.12, 5000]),
        (["", "-", "NULL", "n/a", "NaN", "#N/A", "0"], [*[None] * 6, 0]),
    ],
)
def test_the_whole_column_decides_the_mark(read, cells, values, any_chunk_size):
    result = read(gases(*(f"{cell};1" for cell in cells), header="H2;CO"))
    assert (result["h2_ppm"], result.problems) == (values, {})


def test_each_column_has_its_own_mark(read):
    result = read(gases("1.355,90;1,355.90", "2.500;2.500", header="H2;CO"))
    assert (result["h2_ppm"], result["co_ppm"]) == ([1355.9, 2500], [1355.9, 2.5])


def test_other_columns_settle_a_doubtful_one(read, any_chunk_size):
    result = read(gases("4.506;1", "3.100;2", "980;0,5", header="CO2;H2"))
    assert result["co2_ppm"] == [4506, 3100, 980]
    assert '"CO2" with a decimal comma' in result.notices


def test_our_own_headers_between_commas_mean_a_point(read, refusal):
    assert read("transformer_id,sampled_at,h2_ppm\nT1,2020-01-01,1.355\n")["h2_ppm"] == [1.355]
    assert "--decimal" in refusal('transformer_id,sampled_at,h2_ppm\nT1,2020-01-01,"1,355"\n')
    assert "--decimal" in refusal("Trafo,Data,Hidrogênio\nT1,2020-01-01,1.355\n")


@pytest.mark.parametrize(
    "rows",
    [
        ["12;1", "1.355;1"],
        ["1,5;1", "1.355;1", "2.5;1"],
        ["1,5;1", "2.5;1"],
        ["1.355;0,5"] * 9 + ["12.5;0,5"],
    ],
)
def test_a_mark_that_the_file_cannot_settle_is_refused(refusal, rows, any_chunk_size):
    message = refusal(gases(*rows, header="H2;CO"))
    assert 'column "H2"' in message and "line " in message and "--decimal" in message


def test_the_setting_settles_it(read):
    assert read(gases("1.355"), decimal=",")["h2_ppm"] == [1355]
    assert read(gases("1.355"), decimal=".")["h2_ppm"] == [1.355]


def test_a_stray_mark_is_a_problem_of_its_row(read, any_chunk_size):
    result = read(gases("1,5", "2,5", "3.5"))
    assert result["h2_ppm"] == [1.5, 2.5, None]
    assert result.problems == {4: 'h2_ppm: "3.5" is not a number with a decimal comma'}


def test_late_evidence_never_leaves_earlier_rows_misread(refusal, monkeypatch):
    monkeypatch.setattr(limits, "CHUNK_ROWS", 1)
    rows = 'T1,2020-01-01,1.355\nT1,2020-01-02,"0,5"\n'
    assert "--decimal" in refusal("transformer_id,sampled_at,h2_ppm\n" + rows)


def test_below_detection_stays_marked(read):
    result = read(gases("<0,1;ND", "< LQ;2", "3;n.d.", "4;", header="C2H2;H2"))
    assert (result["c2h2_ppm"], result["h2_ppm"]) == ([0.1, 0, 3, 4], [0, 2, 0, None])
    assert result["below_detection"] == ["h2_ppm c2h2_ppm", "c2h2_ppm", "h2_ppm", None]


def test_marks_of_our_own_export_are_kept(read):
    result = read(gases("<1;0;co2_ppm", header="CO;CO2;below_detection"))
    assert result["below_detection"] == ["co_ppm co2_ppm"]


def test_an_undetermined_breakdown_voltage_is_not_zero(read):
    result = read(gases("ND;ND", header="Rigidez dielétrica (kV);DBDS"), "oil_tests")
    assert (result["breakdown_kv"], result["dbds_ppm"]) == ([None], [0])


@pytest.mark.parametrize(
    "cell", ["about 5", "inf", "1e999", "1,2,3", "1 5", "1\05", "10²", ">LOD", "5 kV", "0x1F", "."]
)
def test_what_is_no_number_is_a_problem(read, cell):
    result = read(gases("1", cell))
    assert result["h2_ppm"] == [1, None] and list(result.problems) == [3]


def test_a_bound_is_a_problem_where_no_mark_can_be_kept(read):
    assert "is a bound" in read(gases("<1", header="load_pu"), "loading").problems[2]


def test_a_count_is_whole(read):
    result = read(gases("12,0", "1.200", "1,5", "", header="Clientes"), "outages")
    assert result["customers"] == [12, 1200, None, None] and list(result.problems) == [4]


def test_a_source_may_have_its_own_words(read):
    rows = gases("-9999", "-9999,0", "Bad", ">LOD", "erro", "1,5")
    result = read(rows, missing=[-9999, "bad"], values={"h2_ppm": {">LOD": 70.125, "*": ""}})
    assert (result["h2_ppm"], result.problems) == ([70.125, 1.5], {})


@pytest.mark.parametrize(
    ("dataset", "header", "cell", "column", "value"),
    [
        ("oil_tests", "Furfural (ppb)", "120", "furfural_ppm", 0.12),
        ("oil_tests", "IFT [dyn/cm]", "40", "interfacial_tension_mn_m", 40),
        ("oil_tests", "Fator de potência a 100 °C (%)", "0,5", "power_factor_100c_pct", 0.5),
        ("loading", "Carga (kVA)", "12500", "load_mva", 12.5),
        ("loading", "Load %", "85", "load_pu", 0.85),
        ("loading", "top_oil_f", "212", "top_oil_c", 100),
        ("loading", "Ambient (℉)", "-40", "ambient_c", -40),
        ("transformers", "Top-oil rise (°F)", "99", "top_oil_rise_k", 55),
        ("transformers", "Custo de reposição", "R$ 5.000.000,00", "replacement_cost", 5e6),
        ("lines", "Length in miles", "10", "length_km", 16.09344),
    ],
)
def test_units_convert(read, dataset, header, cell, column, value):
    content = gases(cell, header=header).replace("Trafo", "Equipamento")
    assert read(content, dataset)[column] == [value]


def test_a_unit_comes_from_the_options_or_a_units_row(read):
    assert read(gases("500", header="H2 (mol)"), units={"h2_ppm": "ppb"})["h2_ppm"] == [0.5]
    assert read("Trafo;Data;Carga\n;;kVA\nT1;2020-01-01;500\n", "loading")["load_mva"] == [0.5]


@pytest.mark.parametrize("header", ["H2 (mol)", "H2 kV", "H2 mol/L", "H2 (‰)", "H2\n;;mg/L"])
def test_a_unit_that_does_not_convert_is_refused(refusal, header):
    message = refusal(gases("1", header=header))
    assert "leave the column out" in message and "h2_ppm=ppm" not in message


def test_megawatts_are_not_megavolt_amperes(refusal):
    assert '"MW"' in refusal(gases("1;2", header="Load (MW);Ambient"), "loading")
    assert '"MW"' in refusal(gases("1", header="P_MW"), "loading", map={"P_MW": "load_mva"})


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.decimals(-(10**9), 10**9, places=2), st.sampled_from([".,", ",.", ", ", ".'", ".", ","]))
def test_a_number_reads_back_in_any_locale(value, marks):
    text = f"{value:,f}".translate({ord("."): marks[0], ord(","): marks[1:]})
    numeral = read_number(text)
    point_and_comma = (numeral.point, numeral.comma)
    right, wrong = point_and_comma if marks[0] == "." else reversed(point_and_comma)
    assert right == float(value) and math.isnan(wrong)


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.lists(st.text("0123456789" * 2 + ".,-", min_size=1, max_size=8), min_size=1, max_size=4))
@example(["01.355", "-1.355", "0.355", "1234.567", "1.5e1", "9" * 400, "-.355", "1."])
def test_the_fast_path_agrees_with_the_slow_one(cells):
    readings = read_numbers(Cells.of_text(pa.array(cells))).readings
    np.testing.assert_array_equal(readings["."], [read_number(cell).point for cell in cells])
    np.testing.assert_array_equal(readings[","], [read_number(cell).comma for cell in cells])


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.text() | st.text("01.,eE+-< '%$²٣"))
def test_any_text_gives_a_finite_number_or_none(cell):
    numeral = read_number(cell)
    assert not math.isinf(numeral.point) and not math.isinf(numeral.comma)
