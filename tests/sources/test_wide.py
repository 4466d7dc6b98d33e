"""Wide layouts, and the units of electrical tests."""

import pytest

from tests.support import PUBLISHED

HEADER = "transformer_id,tested_at,test,value,unit,reference_value\n"
PHASES = [
    {"map": {f"Fase {phase}": "value"}, "set": {"test": "winding_resistance", "point": point}}
    for phase, point in (("A", "H1"), ("B", "H2"))
]


@pytest.mark.parametrize(
    ("cells", "value", "unit", "reference"),
    [
        ("insulation_resistance,1.1,GΩ,2", 1100, "MΩ", 2000),
        ("insulation_resistance,2 Gohm,,3", 2000, "MΩ", 3000),
        ("insulation_resistance,900,MOHM,", 900, "MΩ", None),
        ("winding_resistance,900,MOHM,", 900, "mΩ", None),
        ("winding_resistance,0.25,Ω,", 250, "mΩ", None),
        ("winding_resistance,250,µΩ,", 0.25, "mΩ", None),
        ("Corrente de excitação,0.02,A,", 20, "mA", None),
        ("turns_ratio,10.02,,10", 10.02, "ratio", 10),
        ("bushing_capacitance,0.4,nF,0.38", 400, "pF", 380),
    ],
)
def test_a_test_converts_to_its_own_unit(read, cells, value, unit, reference):
    result = read(f"{HEADER}T1,2020-01-01,{cells}\n", "electrical_tests")
    assert result["value"] + result["unit"] + result["reference_value"] == [value, unit, reference]


@pytest.mark.parametrize(
    "cells",
    [
        "turns_ratio,0.2,%,",
        "winding_resistance,1,MΩ,",
        "insulation_resistance,1,mΩ,",
        "excitation_current,1,furlongs,",
    ],
)
def test_a_wrong_unit_is_a_problem_of_its_row(read, cells):
    result = read(f"{HEADER}T1,2020-01-01,{cells}\n", "electrical_tests")
    assert result["value"] == [None] and "does not convert" in result.problems[2]


def test_a_line_gives_a_row_for_each_filled_cell(read, any_chunk_size):
    content = (
        "Trafo;Data;Fase A (Ω);Fase B;Tap\n"
        "T1;2020-01-01;0,25;251,5;1\nT2;2020-01-01;;-;1\nT3;2020-01-01;x;7;2\nT4;2020-01-01\n"
    )
    result = read(content, "electrical_tests", unpivot=PHASES)
    assert result["source_row"] == [2, 2, 4, 4, 5]
    assert result["point"] == ["H1", "H2", "H1", "H2", None]
    assert result["value"] == [250, 251.5, None, 7, None]
    assert result["tap"] == ["1", "1", "2", "2", None]
    assert list(result.problems) == [4, 5]


def test_the_letter_of_a_phase_is_not_a_unit(read):
    unpivot = [{"map": {"Fase A": "value"}, "set": {"test": "excitation_current"}}]
    content = "Trafo;Data;Fase A\nT1;2020-01-01;20\n"
    assert read(content, "electrical_tests", unpivot=unpivot)["value"] == [20]


def test_rows_of_one_line_may_differ_in_their_columns(read):
    unpivot = [
        {"map": {"TTR": "value", "Plate": "reference_value"}, "set": {"test": "turns_ratio"}},
        {"map": {"IR": "value"}, "set": {"test": "EE_RI"}, "units": {"value": "GΩ"}},
    ]
    content = "Tag,Date,TTR,Plate,IR\nT1,2020-01-01,10.1,10,2\nT2,2020-01-01,,10,3\n"
    result = read(content, "electrical_tests", unpivot=unpivot)
    assert (result["value"], result["reference_value"]) == ([10.1, 2000, 3000], [10, None, None])


def test_a_column_for_each_transformer(read):
    unpivot = [{"map": {t: "load_mva"}, "set": {"transformer_id": t}} for t in ("T1", "T2")]
    content = "Time,T1,T2\n2018-02-17 23:00,1,2\n2018-02-17 23:00,3,4\n"
    result = read(content, "loading", zone="America/Sao_Paulo", unpivot=unpivot)
    assert result["transformer_id"] == ["T1", "T2"] * 2
    assert result["measured_at"] == ["2018-02-18 01:00"] * 2 + ["2018-02-18 02:00"] * 2


def test_a_column_for_each_technique(read):
    unpivot = [{"map": {"{technique}": "grade"}}]
    path = PUBLISHED / "dias_evidence.csv"
    result = read(path, "grades", unpivot=unpivot, set={"graded_at": "2019-01-01"})
    lines = path.read_text().splitlines()[1:]
    assert result["grade"] == [cell for line in lines for cell in line.split(",")[1:] if cell]
