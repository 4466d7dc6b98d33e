"""Electrical tests with a row for each visit, read by the parts of their headers."""

import random
from pathlib import Path

import pytest

CASES = Path(__file__).with_name("cases")
WINDING, INSULATION, RATIO = "winding_resistance", "insulation_resistance", "turns_ratio"


def measurements(read, content, columns=("test", "point", "tap", "value"), **options):
    result = read(content, "electrical_tests", **options)
    assert not result.problems
    cells = (result[n] if n in result.rows else [None] * len(result.rows) for n in columns)
    return list(zip(*cells, strict=True))


def visit(headers, cells, above=""):
    return f"{above}Equipo|Fecha|{headers}\nT1|2023-08-17|{cells}\n"


def test_excitation_by_phase_and_tap(read):
    assert measurements(
        read, CASES / "excitation_wide.csv", ("transformer_id", "point", "tap", "value")
    ) == [
        ("T1", "A", "1", 41.2),
        ("T1", "A", "9", 44.9),
        ("T1", "B", "1", 29.8),
        ("T1", "B", "9", 32.3),
    ]


def test_bushings_by_their_units(read):
    factor, capacitance = "bushing_power_factor", "bushing_capacitance"
    assert measurements(read, CASES / "bushings_wide.csv", ("test", "point", "value")) == [
        (factor, "C1 H1", 0.31),
        (factor, "C1 H2", 0.33),
        (capacitance, "C1 H1", 402.5),
        (capacitance, "C1 H2", 398.1),
        (factor, "C2 H1", 0.27),
        (factor, "C2 H2", 0.29),
    ]


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("Res. devanado AT fase U tap 3 a 75 °C (Ω)", (WINDING, "AT U", "3", 2000, 75)),
        ("Resistência ôhmica H1-H2 Posição 17 (mΩ)", (WINDING, "H1-H2", "17", 2, None)),
        ("R H2-H3 (µΩ) Tap 16L", (WINDING, "H2-H3", "16L", 0.002, None)),
        ("WR_X1X0_TAP_N_mohm", (WINDING, "X1X0", "N", 2, None)),
        ("Aislamiento AT a tierra 1 min 5 kV (GΩ)", (INSULATION, "AT tierra", None, 2000, None)),
        ("IR HV-LV @ 68°F [MΩ]", (INSULATION, "HV-LV", None, 2, 20)),
        ("Resistencia AT-BT", (INSULATION, "AT-BT", None, 2, None)),
        ("TTR Tap 1 H1-H2/X1-X0", (RATIO, "H1-H2/X1-X0", "1", 2, None)),
        ("Relación toma 5 fase C", (RATIO, "C", "5", 2, None)),
        ("Corrente de excitação fase A (A)", ("excitation_current", "A", None, 2000, None)),
        ("CHL %PF corr. 20°C", ("insulation_power_factor", "CHL", None, 2, 20)),
        ("FP bucha H1 (%)", ("bushing_power_factor", "H1", None, 2, None)),
        ("Capacitancia boquilla X2 C1 (nF)", ("bushing_capacitance", "X2 C1", None, 2000, None)),
        ("Índice de polarización AT-BT", ("polarisation_index", "AT-BT", None, 2, None)),
    ],
)
def test_a_header_is_read_by_its_parts(read, header, expected):
    columns = ("test", "point", "tap", "value", "temperature_c")
    assert measurements(read, visit(header, 2), columns) == [expected]


@pytest.mark.parametrize(
    "header",
    [
        "TTR H1 error (%)",
        "TTR H1 %",
        "IR HV-LV 10 min (MΩ)",
        "IR HV-LV limit",
        "CHL (mA)",
        "CH (pF)",
        "TTR 2",
        "Iexc A (W)",
        "Tan δ CH (‰)",
        "TTR Tap 1A",
        "Notes",
    ],
)
def test_what_is_no_reading_of_ours_is_left_out_and_named(read, header):
    result = read(visit(f"TTR H2|{header}", "10|7"), "electrical_tests")
    assert result["value"] == [10] and f'Ignored the columns "{header}"' in result.notices


def test_the_parts_may_come_in_any_order_and_language(read):
    chance = random.Random(27)
    names = ["Winding resistance", "Resistência do enrolamento", "Resistencia de devanados"]
    places = [
        (f"{w}{a}-{w}{b}", str(tap))
        for w in "HX"
        for a, b in ("12", "23", "31")
        for tap in range(1, 29)
    ]
    headers = []
    for point, tap in places:
        parts = [
            chance.choice(names),
            point,
            f"{chance.choice(['Tap', 'Toma', 'Pos.'])} {tap}",
            "75 °C",
            "(Ω)",
        ]
        headers.append(" ".join(chance.sample(parts, len(parts))))
    found = measurements(read, visit("|".join(headers), "|".join(map(str, range(1, 169)))))
    assert found == [(WINDING, *place, 1000 * n) for n, place in enumerate(places, 1)]


def test_headers_in_several_rows(read):
    content = (
        "Ensayos eléctricos\n"
        "Equipo|Fecha|Resistencia de devanados (Ω)||||Aislamiento (GΩ)|\n"
        "||Tap 1||Tap 2|||\n"
        "||H1|H2|H1|H2|AT-BT|AT-Tierra\n"
        "T1|2023-08-17|1|2||4|5|6\n"
    )
    assert measurements(read, content) == [
        (WINDING, "H1", "1", 1000),
        (WINDING, "H2", "1", 2000),
        (WINDING, "H2", "2", 4000),
        (INSULATION, "AT-BT", None, 5000),
        (INSULATION, "AT-Tierra", None, 6000),
    ]


def test_a_row_of_units(read):
    content = "Equipo|Fecha|IR HV-LV|IR HV-G\n||GΩ|MΩ\nT1|2023-08-17|2|3\n"
    assert measurements(read, content, ["value"]) == [(2000,), (3,)]


def test_the_user_or_a_title_names_the_test(read, refusal):
    content = visit("Devanado|Fase A|Fase B", "AT|10|11")
    expected = [(RATIO, "AT A", None, 10), (RATIO, "AT B", None, 11)]
    assert 'set = { test = "NAME" }' in refusal(content, "electrical_tests")
    assert measurements(read, content, set={"test": "TTR"}) == expected
    assert measurements(read, f"Prueba de relación de transformación 2023\n{content}") == expected


def test_a_nameplate_value_and_a_temperature_go_with_their_readings(read):
    headers = "TTR tap 1 nominal|TTR tap 1 H1|TTR tap 2 H1|Temp (°F)|WR H1 (mΩ)|WR H1 75°C (mΩ)"
    found = measurements(
        read, visit(headers, "10|10.1|9|77|250|298"), ("value", "reference_value", "temperature_c")
    )
    assert found == [(10.1, 10, 25), (9, None, 25), (250, None, 25)]


def test_two_columns_for_one_measurement_are_refused(read, refusal):
    content = visit("CH PF 2 kV|CH PF 10 kV", "0.3|0.4")
    assert 'map = { "CH PF 2 kV" = "" }' in refusal(content, "electrical_tests")
    assert measurements(read, content, ["value"], map={"CH PF 2 kV": ""}) == [(0.4,)]


def test_a_nameplate_a_row_number_and_a_temperature_are_no_phases(read):
    content = visit("N|HV|LV|T|H1|H2|Tap 1 R", "1|138|13.8|25|10|11|12")
    found = measurements(read, content, ("point", "value"), set={"test": "turns_ratio"})
    assert found == [("H1", 10), ("H2", 11), ("R", 12)]


def test_a_phase_in_brackets_is_no_unit(read):
    content = visit("Excitation (A)|Excitation (B)|Excitation (C)", "1|2|3")
    assert measurements(read, content, ("point", "value")) == [("A", 1), ("B", 2), ("C", 3)]


def test_a_long_table_stays_long_whatever_else_it_has(read):
    content = visit("Test|Point|Value|H1|H2", "TTR|H3|10|7|8")
    assert measurements(read, content) == [(RATIO, "H3", None, 10)]


@pytest.mark.parametrize(
    ("upper", "lower", "values"),
    [
        ("IR HV-LV (MΩ)||", "30 s|1 min|10 min", [2]),
        ("TTR H1||", "Nominal|Measured|Error", [2]),
        ("Bushing H1 C1||", "%|pF|", [1, 2]),
        ("Results||Limits", "TTR H1|TTR H2|TTR H1", [1, 2]),
    ],
)
def test_either_row_of_a_header_may_say_that_a_column_is_no_reading(read, upper, lower, values):
    content = f"Equipo|Fecha|{upper}\n||{lower}\nT1|2023-08-17|1|2|3\n"
    assert read(content, "electrical_tests")["value"] == values


@pytest.mark.parametrize(
    ("title", "headers", "cells", "expected"),
    [
        ("", "WR 1U-1V|WR fase W Tap 9a", "1|2", [("1U-1V", None, None), ("W", "9a", None)]),
        ("Winding resistance, tap 9, corrected to 75 °C", "H1|Temp", "1|25", [("H1", "9", 75)]),
        ("Winding resistance, 65 °C rise, tap 1 to 17", "H1|Temp", "1|25", [("H1", None, 25)]),
        ("", "WR H1 corrected|WR H2|Temp", "1|2|25", [("H1", None, None), ("H2", None, 25)]),
        (
            "",
            "Tap HV|WR H1|Temp HV (°C)|Tap LV|WR X1|Temp LV (°C)",
            "3|1|30|16|2|40",
            [("H1", "3", 30), ("X1", "16", 40)],
        ),
    ],
)
def test_a_reading_has_its_own_point_tap_and_temperature(read, title, headers, cells, expected):
    content = visit(headers, cells, f"{title}\n")
    assert measurements(read, content, ("point", "tap", "temperature_c")) == expected


@pytest.mark.parametrize(
    ("title", "headers", "ignored"),
    [
        ("Insulation resistance at 10 min", "HV-LV (MΩ)|HV-G (MΩ)", None),
        ("OLTC contact resistance", "Phase A (mΩ)|Phase B (mΩ)", None),
        ("Surge arrester leakage current", "Phase A (mA)|Phase B (mA)", None),
        ("", "WR H1 (mΩ)|WR H1 at 75 °C (mΩ)|Temp", "WR H1 (mΩ)"),
    ],
)
def test_a_reading_in_doubt_is_refused_until_answered(read, refusal, title, headers, ignored):
    content = visit(headers, "|7" + "|" * bool(ignored), f"{title}\n")
    assert f'map = {{ "{ignored or title}" = "" }}' in refusal(content, "electrical_tests")
    assert measurements(read, content, ["value"], map={ignored or title: ""}) == [(7,)]


def test_an_assumed_unit_has_a_notice(read):
    result = read(visit("WR H1|WR H2 (Ω)|TTR H1", "1|2|3"), "electrical_tests")
    assert 'With no unit stated, "WR H1" took' in result.notices
