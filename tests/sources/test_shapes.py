"""Filters, flags, reports on their side, patterns, nested JSON, and values that are worked out."""

import json
import math

import pytest


def readings(header, *rows):
    lines = (f"T1,2024-03-14 0{hour}:00,{row}\n" for hour, row in enumerate(rows))
    return f"Transformer,Time,{header}\n{''.join(lines)}"


def test_a_filtered_column_is_still_read(read):
    content = "Asset,Start,Type,Voltage\nL1,2024-03-14,Auto,115\nL2,2024-03-14,Plan,115\nL3,x\n"
    result = read(content, "outages", keep={"type": ["AUTO"]})
    assert (result["kind"], list(result.problems)) == (["forced", None], [4])


def test_a_filter_that_leaves_nothing_says_so(read, refusal):
    content = readings("MVA,Bay", "5,Spare 1", "6,")
    result = read(content, "loading", skip={"Bay": ["spare*", ""]})
    assert result.rows.empty and 'rules out by "Bay": 2' in result.notices
    assert 'The nearest: "Bay"' in refusal(content, "loading", skip={"Bays": "x"})


@pytest.mark.parametrize(
    ("header", "rows", "options", "loads"),
    [
        ("MVA,Quality", ["1,192", "0,0", "0,24", "2,216"], {}, [1, 2]),
        ("MVA,Quality", ["1,0", "0,1"], {"good_quality": [0]}, [1]),
        ("MVA,Status", ["1,Good", "0,Bad: Comm failure", "2,Alarm"], {}, [1, 2]),
        ("MVA,Questionable", ["1,False", "0,True"], {}, [1]),
        ("MVA,Quality,Oil temp,Quality", ["0,Bad,50,Good", "1,Good,0,Bad"], {}, [None, 1]),
        ("MVA,Oil temp,Load quality", ["0,50,Bad"], {}, [None]),
        ("MVA,Quality flag", ["1,Good", "0,Bad"], {}, [1]),
        ("MVA,Oil temp,Qualidade da carga", ["0,50,Ruim"], {}, [None]),
        ("MVA,Breaker status", ["1,Failed"], {}, [1]),
    ],
)
def test_a_flagged_value_is_no_reading(read, header, rows, options, loads):
    assert read(readings(header, *rows), "loading", **options)["load_mva"] == loads


def test_flags_that_could_mean_either_are_refused(refusal):
    assert "good_quality" in refusal(readings("MVA,Quality", "1,0", "0,1"), "loading")


@pytest.mark.parametrize("header", ["Quality", "Status"])
def test_oil_of_bad_quality_is_not_thrown_away(read, header):
    result = read(readings(f"Water,{header}", "60,Bad"), "oil_tests")
    assert result["water_ppm"] == [60] and header in result.notices


def test_a_gas_over_its_range_is_a_bad_cell_and_not_a_blank(read):
    assert list(read(readings("H2,CO", "Over Range,1")).problems) == [2]


def test_a_breakers_sample_is_not_its_transformers(read):
    result = read(readings("Apparatus type,C2H2", "OCB,900", "TRN,0", "LTC,700"))
    assert (result["c2h2_ppm"], result["compartment"]) == ([0, 700], [None, "tap_changer"])


@pytest.mark.parametrize(
    ("header", "row", "load"),
    [
        ("P (MW),Q (Mvar)", "-4,3", -5),
        ("Load_kW,kvar", "4000,-3000", 5),
        ("MW,PF", "9,0.9", 10),
        ("Current (kA),Voltage (V)", "0.1,138000", math.sqrt(3) * 13.8),
        ("MVA,MW,MVAr", "7,x,3", 7),
    ],
)
def test_load_is_worked_out_from_its_parts(read, header, row, load):
    result = read(readings(header, row), "loading")
    assert result["load_mva"] == pytest.approx([load]) and not result.problems


@pytest.mark.parametrize(
    ("cell", "highest"),
    [("13,8/0,38", 13.8), ("69 kV / 230 kV", 230), ("138Y/79,7", 138), ("138-13,8", 138)]
    + [(cell, None) for cell in ("10/12/2020", "500/√3", "138 kV/480 V")],
)
def test_a_nameplate_gives_its_highest_figure(read, cell, highest):
    assert read(f"Serial;kV\nT1;{cell}\nT2;0,5\n", "transformers")["hv_kv"][0] == highest


def test_hours_ending_across_the_change_of_the_clocks(read):
    rows = "".join(f"T1,2023-11-05,{hour},1\n" for hour in ("1", "2", "2*", "3"))
    result = read(f"Tag,Date,Hour Ending,MVA\n{rows}", "loading", zone="America/Chicago")
    assert result["measured_at"] == [f"2023-11-05 0{hour}:00" for hour in "6789"]


@pytest.mark.parametrize(
    ("header", "column", "value"),
    [
        ("Furfural (ppb, HPLC)", "furfural_ppm", 0.045),
        ("Furfural HPLC ppb", "furfural_ppm", 0.045),
        ("Power factor (ASTM D924, 25 °C, %)", "power_factor_25c_pct", 45),
        ("Breakdown (D877, kV)", "breakdown_method", "astm_d877"),
        ("Breakdown (kV/1 mm)", "breakdown_method", "astm_d1816_1mm"),
    ],
)
def test_a_method_may_stand_beside_the_unit(read, header, column, value):
    assert read(readings(f'"{header}"', 45), "oil_tests")[column] == [value]


@pytest.mark.parametrize("header", ["Furfural (lab B, ppb)", "Water (%)", "Water (x1000, ppm)"])
def test_a_hint_never_fills_in_a_unit(refusal, header):
    message = refusal(readings(f'"{header}"', 45), "oil_tests")
    assert "=ppm" not in message and "leave the column out" in message


def test_causes_of_headers_and_of_cells_come_together(refusal):
    message = refusal("Date;H2 (mol);CO;CO\n01/02/2024;1;2;3\n")
    for cause in ("4 things", "transformer_id", '"mol"', '"CO #2"', "date_order"):
        assert cause in message


@pytest.mark.parametrize(
    ("phrase", "cause"),
    [
        ("Tree cut", "environment"),
        ("Bird or Animal", "environment"),
        ("EXTERNA - TERCEIROS - QUEDA DE ARVORE", "third_party"),
        ("Not weather related", "unknown"),
        ("Vehicle hit tree", "unknown"),
        ("Switched out for maintenance", "unknown"),
    ],
)
def test_a_cause_may_be_a_phrase(read, phrase, cause):
    assert read(f"Asset,Start,Cause\nL1,2024-03-14,{phrase}\n", "outages")["cause"] == [cause]


@pytest.mark.parametrize(
    ("content", "ids", "methane"),
    [
        (
            "Laudo\nEquipamento: T1\nParâmetro;Unidade;Limite;14/03/2022;20/03/2023\n"
            "Hidrogênio;ppm;100;5;7,5\nMetano;ppb;120;6000;8000\n",
            ["T1", "T1"],
            [6, 8],
        ),
        (
            "Serial,T1,,T2\nDate,2022-03-14,2023-03-14,2023-03-15\nH2,1,2,3\nCH4,4,5,6\n",
            ["T1", "T1", "T2"],
            [4, 5, 6],
        ),
        ("Serial,T1\nDate,2022-03-14\n\nGas,Limit,Result\nH2,100,5\nCH4,120,6\n", ["T1"], [6]),
        ("Transformer:,T1,Site:,North\nDate,H2,CH4\n2022-03-14,1,2\n", ["T1"], [2]),
    ],
)
def test_a_report_made_for_people(read, content, ids, methane):
    result = read(content)
    assert (result["transformer_id"], result["ch4_ppm"], result.problems) == (ids, methane, {})


@pytest.mark.parametrize(
    "page",
    ["Serial: {}\nDate,H2,CH4\n2022-03-14,1,2\n", "Serial,{}\n\nDate,2022-03-14\nH2,1\nCH4,2\n"],
)
def test_a_second_transformers_report_is_not_given_to_the_first(refusal, page):
    assert "a file or sheet of its own" in refusal(page.format("T1") + page.format("T2"))


def test_the_date_of_a_report_is_not_that_of_its_samples(refusal):
    content = "Serial: T1\nDate: 2024-06-01\nDrawn,H2,CH4\n2022-03-14,1,2\n"
    assert "no header means sampled_at" in refusal(content)


def test_one_pattern_covers_every_tap_and_winding(read):
    content = readings("Tap 1 H1-H2 (mΩ),Tap 17 H2-H3 (Ω),Notes", "250,0.3,x")
    unpivot = [{"map": {"Tap {tap} {point}": "value"}, "set": {"test": "winding_resistance"}}]
    result = read(content, "electrical_tests", unpivot=unpivot)
    assert result["tap"] + result["point"] + result["value"] == [
        "1",
        "17",
        "H1-H2",
        "H2-H3",
        250,
        300,
    ]


def test_patterns_with_the_same_fields_fill_one_row(read):
    content = readings("TTR H1 found,TTR H1 plate,Excitation current H1 found", "10.1,10,25")
    pairs = {"{test} {point} found": "value", "{test} {point} plate": "reference_value"}
    result = read(content, "electrical_tests", unpivot=[{"map": pairs}])
    assert result["test"] == ["turns_ratio", "excitation_current"]
    assert (result["value"], result["reference_value"]) == ([10.1, 25], [10, None])


def test_a_phase_may_follow_the_quantity(read):
    entry = {"map": {"{quantity} {p}": "{quantity}"}, "set": {"transformer_id": "{Transformer}{p}"}}
    result = read(readings("H2 A (ppb),H2 B,CH4 A", "1000,2,3"), unpivot=[entry])
    assert (result["transformer_id"], result["h2_ppm"]) == (["T1A", "T1B"], [1, 2])


def test_a_column_for_each_tag(read):
    result = read("Time,N.T1.MVA,N.T2.MVA,N.T2.OilTemp,Ambient\n2024-03-14,5,6,50,20\n", "loading")
    assert (result["transformer_id"], result["top_oil_c"]) == (["N.T1", "N.T2"], [None, 50])
    assert result["ambient_c"] == [20, 20]


SAMPLE = {"date": "2024-03-14"}


@pytest.mark.parametrize(
    ("document", "dataset", "column", "value"),
    [
        (
            {"transformers": [{"id": "T1", "samples": [SAMPLE | {"id": 7, "gases": {"h2": 5}}]}]},
            "chromatography",
            "h2_ppm",
            5,
        ),
        (
            [
                {
                    "serial": "T1",
                    "samples": [
                        SAMPLE | {"results": [{"gas": "H2", "value": 5000, "unit": "ppb"}]}
                    ],
                }
            ],
            "chromatography",
            "h2_ppm",
            5,
        ),
        (
            {"Items": [{"Name": "T1.MVA", "Items": [SAMPLE | {"Value": 5, "Good": True}]}]},
            "loading",
            "load_mva",
            5,
        ),
        (
            [{"serial": "T1", "kv": 138, "bushings": [{"serial": "B1", "kv": 69}]}],
            "transformers",
            "hv_kv",
            138,
        ),
    ],
)
def test_nested_records(read, document, dataset, column, value):
    result = read(json.dumps(document), dataset)
    assert (result["transformer_id"], result[column]) == (["T1"], [value])


def test_a_substation_does_not_pass_for_its_transformer(read, refusal):
    content = json.dumps([{"id": "S1", "kv": 230, "units": [{"serial": "T1", "mva": 25}]}])
    assert '"top", "units"' in refusal(content, "transformers")
    result = read(content, "transformers", sheet="units")
    assert result["transformer_id"] == ["T1"] and "hv_kv" not in result.rows
