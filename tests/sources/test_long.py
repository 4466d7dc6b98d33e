"""Tables with a line for each value."""

import random
import sqlite3
from contextlib import closing

import pytest

from pipeline.datasets import DATASETS
from pipeline.errors import GridhealthError
from pipeline.sources import database, limits
from pipeline.sources.databases.address import Address
from pipeline.sources.options import ReadOptions

LABORATORY = """Sample ID,Equipment,Sample date,Test,Qualifier,Result,Unit,Method
S1,T1,2024-03-14,Hydrogen (H2),,25,µL/L,D3612
S1,T1,2024-03-14,Acetylene,<,1,ppm,D3612
S1,T1,2024-03-14,Moisture,,12,mg/kg,D1533
S1,T1,2024-03-14,Moisture,,1.5,%,calculated
S1,T1,2024-03-14,2-Furfural,,45,ppb,D5837
S2,T2,2024-03-14,Furfural,,0.2,ppm,D5837
S2,T2,2024-03-14,H2,,ND,ppm,D3612
"""


def tags(*lines, header="Tag,Time,Value"):
    return "\n".join([header, *lines, ""])


@pytest.mark.parametrize("seed", range(4))
def test_lines_in_any_order_give_the_wide_table_back(read, monkeypatch, seed):
    chance = random.Random(seed)
    monkeypatch.setattr(limits, "CHUNK_ROWS", [60, 250_000][seed % 2])
    quantities = {"MVA": "load_mva", "OIL_TEMP": "top_oil_c", "TAMB": "ambient_c"}
    values = {
        (f"S_T{number}", f"2024-03-14 0{hour}:00", quantity): chance.randrange(900) / 10
        for number in range(70)
        for hour in range(2)
        for quantity in quantities
        if chance.random() < 0.7
    }
    lines = [f"{asset}_{name},{time},{value}" for (asset, time, name), value in values.items()]
    chance.shuffle(lines)
    result = read(tags(*lines), "loading")
    keys = list(zip(result["transformer_id"], result["measured_at"], strict=True))
    assert sorted(keys) == sorted({key[:2] for key in values})
    for quantity, column in quantities.items():
        assert result[column] == [values.get((*key, quantity)) for key in keys]


def test_each_analyte_has_its_own_unit_and_qualifier(read):
    gas, oil = read(LABORATORY), read(LABORATORY, "oil_tests")
    assert (gas["h2_ppm"], gas["below_detection"]) == ([25, 0], ["c2h2_ppm", "h2_ppm"])
    assert (oil["furfural_ppm"], oil["water_ppm"]) == ([0.045, 0.2], [12, None])
    assert '"Moisture (%)"' in oil.notices and "none of our columns: 3" in oil.notices


def test_a_second_test_of_one_analyte_keeps_the_samples_other_results(read):
    result = read(LABORATORY + "S1,T1,2024-03-14,Hydrogen (H2),,27,µL/L,D3612\n")
    assert (result["h2_ppm"], result["c2h2_ppm"]) == ([25, 0, 27], [1, None, 1])


def test_the_repeated_hour_stays_two_readings(read):
    lines = ["T1.MVA,2023-11-05 01:00,1", "T1.MVA,2023-11-05 01:00,2", "T1.TOT,2023-11-05 01:00,50"]
    result = read(tags(*lines), "loading", zone="America/Chicago")
    assert result["measured_at"] == ["2023-11-05 06:00", "2023-11-05 07:00"]
    assert (result["load_mva"], result["top_oil_c"]) == ([1, 2], [50, None])


def test_a_pattern_that_makes_two_transformers_one_is_refused(refusal):
    content = tags("NORTH.T1.MVA,2024-03-14,1", "SOUTH.T1.MVA,2024-03-14,2")
    message = refusal(content, "loading", pivot={"pattern": "*.{transformer_id}.{quantity}"})
    assert 'line 3: "SOUTH.T1.MVA" and "NORTH.T1.MVA" both' in message


def test_a_tag_is_given_a_meaning_by_map(read, refusal):
    content = tags("T1.TT101,2024-03-14,122,degF", header="Tag,Time,Value,Units")
    assert "end of a tag" in refusal(content, "loading")
    assert read(content, "loading", map={"TT101": "top_oil_c"})["top_oil_c"] == [50]


def test_a_mapped_value_column_is_read_as_it_stands(read):
    result = read(tags("T1.MVA,2024-03-14,5"), "loading", map={"Value": "load_mva"})
    assert (result["transformer_id"], result["load_mva"]) == (["T1.MVA"], [5])


def test_some_transformers_have_their_load_and_others_its_parts(read):
    lines = ["T1.MVA,2024-03-14,9", "T2.kW,2024-03-14,-4000", "T2.MVAR,2024-03-14,3"]
    assert read(tags(*lines), "loading")["load_mva"] == [9, -5]


def test_a_ragged_line_is_a_bad_row_of_its_own(read):
    result = read(tags("T1.MVA,2024-03-14,9", "T1.TOT,2024-03-14,5,5"), "loading")
    assert (result["load_mva"], list(result.problems)) == ([9, None], [3])


def test_ours_may_come_after_many_other_tags(read, monkeypatch):
    monkeypatch.setattr(limits, "CHUNK_ROWS", 2)
    lines = [f"T1.BREAKER,2024-03-0{day},1" for day in "1234"] + ["T1.MVA,2024-03-14,9"]
    assert read(tags(*lines), "loading")["load_mva"] == [9]


def test_a_wide_table_with_a_result_and_a_key_gas_is_not_long(read):
    result = read("Serial,Date,H2,C2H2,Key gas,Result\nT1,2024-03-14,5,9,Acetylene,3\n")
    assert result["c2h2_ppm"] == [9]


def test_a_query_is_reshaped_too_but_never_read_in_part(tmp_path, gather):
    with closing(sqlite3.connect(tmp_path / "h.db")) as connection:
        connection.executescript(
            "CREATE TABLE h (n, tag, time, value); INSERT INTO h VALUES "
            "(1, 'T1.MVA', '2024-03-14', 1.355), (2, 'T1.TOT', '2024-03-14', 50)"
        )

    def read(watermark):
        address, loading = Address.parse("sqlite:///h.db", tmp_path), DATASETS["loading"]
        with database.fetch(address, "SELECT * FROM h", "UTC", watermark) as fetched:
            return gather(fetched.chunks(loading, ReadOptions(), "UTC"), loading)

    result = read("time")
    assert (result["load_mva"], result["top_oil_c"]) == ([1.355], [50])
    with pytest.raises(GridhealthError, match="only a part"):
        read("n")


@pytest.mark.parametrize("header", ["Tag,Time,Value", "Point,Time,Value,Status"])
def test_a_night_with_no_lines_is_no_failure(read, header):
    assert read(tags(header=header), "loading").chunks == []


def test_the_time_of_each_analysis_does_not_split_a_sample(read):
    lines = ["T1,2024-03-14,10:00,H2,5,15:00", "T1,2024-03-14,10:00,CO,6,15:20"]
    result = read(tags(*lines, header="Tag,Sample date,Sample time,Gas,Result,Analysis time"))
    assert (result["sampled_at"], result["co_ppm"]) == (["2024-03-14 10:00"], [6])
