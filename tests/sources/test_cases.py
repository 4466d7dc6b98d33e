"""Exports as utilities' systems write them. The expected values are read off the files by eye."""

from pathlib import Path

import pytest

CASES = Path(__file__).with_name("cases")
GAS, OIL = "chromatography", "oil_tests"
MAIN, LTC = "main", "tap_changer"
BY_PHASE = [{"map": {"{phase}: {quantity}": "{quantity}"}, "set": {"transformer_id": "B-{phase}"}}]

# File, dataset, options, the columns as they must be, and a part of a notice.
READ = [
    ("furan_ppb.csv", OIL, {}, {"furfural_ppm": [0.045, 0.008]}, "from ppb"),
    (
        "lab_system.csv",
        GAS,
        {},
        {
            "transformer_id": ["TX-1", "TX-1", "TX-2", "TX-2", "TX-3", "TX-3"],
            "compartment": [MAIN, LTC, MAIN, LTC, LTC, LTC],
            "c2h2_ppm": [0, 1500, 0, 1200, 12, 1200],
        },
        "serialnum",
    ),
    (
        "lab_system.csv",
        OIL,
        {},
        {
            "breakdown_kv": [55, 30, 60, 33, 33, 33],
            "breakdown_method": ["astm_d1816_2mm"] * 6,
            "acidity_mg_koh_g": [0.02, 0.05, 0.01, 0.04, 0.04, 0.04],
            "power_factor_25c_pct": [0.02, 0.1, 0.01, 0.1, 0.1, 0.1],
            "power_factor_100c_pct": [0.6, 1.5, 0.4, 1.4, 1.4, 1.4],
            "oil_temperature_c": [45, 40, 50, 40, 40, 40],
        },
        "d877",
    ),
    (
        "no_header.csv",
        GAS,
        {"headers": ["Serial", "Date", "H2", "C2H2"]},
        {"source_row": [1, 2, 3], "h2_ppm": [900, 12, 15]},
        "",
    ),
    ("cut_off.csv", GAS, {}, {"c2h2_ppm": [0, 1]}, "line 3, the last, has no line end"),
    (
        "thousands_with_points.csv",
        GAS,
        {"decimal": {"co2_ppm": ",", "n2_ppm": ","}},
        {"c2h2_ppm": [0.5, 0.2], "co2_ppm": [1355, 2100], "n2_ppm": [61200, 58900]},
        "",
    ),
    (
        "nested.json",
        "transformers",
        {},
        {"transformer_id": ["TX-1", "TX-2", "TX-3"], "substation": ["North", "North", "South"]},
        "stations.transformers",
    ),
    ("scada_quality.csv", "loading", {}, {"load_mva": [21.5, 19]}, "flags as bad: 2"),
    ("work_orders.csv", "work_orders", {}, {"status": [*["done"] * 3, "cancelled", "open"]}, ""),
    (
        "work_orders.csv",
        "work_orders",
        {"keep": {"status": "close"}},
        {"order_id": ["1001", "1003"], "kind": ["corrective"] * 2},
        'rules out by "STATUS": 3',
    ),
    (
        "outage_same_start.csv",
        "outages",
        {},
        {"cause": ["environment"] * 2 + ["third_party"] * 2, "customers": [100, 600, 1, 1]},
        "",
    ),
    (
        "historian_long.csv",
        "loading",
        {},
        {
            "transformer_id": ["NORTH.T1"] * 3,
            "measured_at": [f"2024-03-14 0{hour}:00" for hour in range(3)],
            "load_mva": [21.5, None, 19.9],
            "top_oil_c": [55.2, 54.8, None],
        },
        '"NORTH.T1.MVA" is load_mva of "NORTH.T1"',
    ),
    (
        "historian_long.csv",
        "loading",
        {"pivot": {"pattern": "*.{transformer_id}.{quantity}"}},
        {"transformer_id": ["T1"] * 3},
        "",
    ),
    (
        "historian_wide.csv",
        "loading",
        {},
        {"load_mva": [21.5, 20.1, None, 19], "top_oil_c": [55.2, None, 54, None]},
        '"I/O Timeout"',
    ),
    (
        "lims_long.csv",
        GAS,
        {},
        {"h2_ppm": [25], "ch4_ppm": [12], "c2h2_ppm": [1], "below_detection": ["c2h2_ppm"]},
        "Analyte",
    ),
    (
        "samples_as_columns.xlsx",
        GAS,
        {},
        {
            "transformer_id": ["TX-9"] * 3,
            "sampled_at": ["2022-03-14 00:00", "2023-03-20 00:00", "2024-03-18 00:00"],
            "h2_ppm": [5, 7, 9],
            "co2_ppm": [11, 13, 15],
        },
        "each column as a record",
    ),
    ("scada_mw_mvar.csv", "loading", {}, {"load_mva": [25, 20]}, "MW and Mvar"),
    (
        "monitor_blank_rows.csv",
        GAS,
        {"set": {"transformer_id": "T1"}},
        {"h2_ppm": [15.8, 15, 14.2, 13.4, 12.6, 11.8]},
        "",
    ),
    (
        "monitor_phases.csv",
        GAS,
        {"unpivot": BY_PHASE},
        {"transformer_id": ["B-Red", "B-Yellow", "B-Blue"] * 2, "h2_ppm": [10, 11, 12, 13, 14, 15]},
        "3 groups",
    ),
    ("astm_headers.csv", OIL, {}, {"breakdown_kv": [52], "water_ppm": [11]}, ""),
    ("customers_thousands.csv", "outages", {}, {"customers": [1200, 15, 12600]}, ""),
    ("work_orders_html.xls", "work_orders", {}, {"order_id": ["1001"], "kind": ["corrective"]}, ""),
]


@pytest.mark.parametrize(
    ("name", "dataset", "options", "columns", "notice"), READ, ids=[case[0] for case in READ]
)
def test_a_file_is_read_rightly(read, any_chunk_size, name, dataset, options, columns, notice):
    result = read(CASES / name, dataset, **options)
    assert {column: result[column] for column in columns} == columns
    assert result.problems == {} and notice in result.notices


@pytest.mark.parametrize(
    ("name", "dataset", "columns", "row", "cause"),
    [
        ("formula_nocache.xlsx", GAS, {"c2h2_ppm": [None, 2]}, 2, "no stored value"),
        (
            "excel_ids.csv",
            GAS,
            {"transformer_id": ["004711", "004712", None, "4713"]},
            4,
            "rounded",
        ),
        (
            "nameplate_slashes.csv",
            "transformers",
            {"hv_kv": [138, 69], "rated_mva": [50, 25]},
            3,
            "2011",
        ),
    ],
)
def test_one_cell_is_bad_and_the_rest_are_read(read, name, dataset, columns, row, cause):
    result = read(CASES / name, dataset)
    assert {column: result[column] for column in columns} == columns
    assert list(result.problems) == [row] and cause in result.problems[row]
    assert len(result.chunks[0].bad_cells) == 1


@pytest.mark.parametrize(
    ("name", "dataset", "options", "parts"),
    [
        ("no_header.csv", GAS, {}, ["no header", "--headers"]),
        ("no_header.csv", GAS, {"map": {"T1": "transformer_id"}}, ["no header"]),
        ("thousands_with_points.csv", GAS, {}, ['"61.200" can be 61.2', "61200", '"CO2"']),
        ("monitor_phases.csv", GAS, {}, ['"{part}: {quantity}" = "{quantity}"']),
        ("doubled_headers.csv", OIL, {}, ["breakdown_kv", "water_ppm", "acidity_mg_koh_g"]),
        ("upper_null.json", GAS, {}, ['line 2, column 58: "NULL"']),
    ],
)
def test_a_file_is_refused_with_its_causes(refusal, name, dataset, options, parts):
    message = refusal(CASES / name, dataset, **options)
    assert [part for part in parts if part not in message] == []


def test_periods_stamped_with_their_end_pass_through_the_repeated_hour(read):
    result = read(CASES / "dst_period_ending.csv", "loading", zone="Europe/Zurich")
    night = [f"2013-10-27 0{hour}:{minute}" for hour in "012" for minute in ("00", "30")]
    assert result["measured_at"] == ["2013-10-26 23:30", *night]
