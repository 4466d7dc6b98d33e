from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError

from pipeline.datasets import DATASETS
from pipeline.sources.mapping.headers import Matcher
from pipeline.sources.options import ReadOptions

MATCHERS = {name: Matcher(dataset, ReadOptions()) for name, dataset in DATASETS.items()}


def meant(header, dataset="chromatography"):
    return [column.name for column in MATCHERS[dataset].match(header).columns]


@pytest.mark.parametrize(
    ("column", "headers"),
    [
        (
            "h2_ppm",
            ["Hidrógeno (ppm)", "H₂", " h2\n[µL/L]", "Hydrogen (H2) (ppm)", "H2 - Hydrogen"],
        ),
        ("co_ppm", ["CO", "MONÓXIDO DE CARBONO", "CO (ppm) ASTM D3612", "CO (NBR 7070)"]),
        ("co2_ppm", ["CO₂", "co2 ppm", "Dióxido de carbono, ppm"]),
        ("transformer_id", ["Nº de série", "N° DE SERIE", "TransformerId", "Serial No."]),
        ("sampled_at", ["Data da Coleta", "DATA_COLETA", "Fecha de muestreo", "Sample Date"]),
    ],
)
def test_headers_as_people_write_them(column, headers):
    assert [meant(header) for header in headers] == [[column]] * len(headers)


@pytest.mark.parametrize(
    "header", ["ID", "CO2/CO", "H2O", "H2 rate", "Transformer MVA", "Data da análise", "CH4/H2"]
)
def test_a_header_that_only_resembles_ours_is_not_taken(header):
    assert meant(header) == []


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.data())
def test_case_and_spacing_never_matter(data):
    dataset = data.draw(st.sampled_from(list(DATASETS.values())))
    column = data.draw(st.sampled_from(dataset.columns))
    header = data.draw(st.sampled_from([column.name.replace("_", " "), *column.synonyms]))
    case = data.draw(st.sampled_from([str.upper, str.lower, str.title]))
    gap = data.draw(st.sampled_from(["_", "  ", "\n", "\xa0", "-"]))
    assert column.name in meant(f" {case(header).replace(' ', gap)} ", dataset.name)


@settings(derandomize=True, max_examples=200, deadline=None)
@given(
    st.text("()[]%°/_- \n,.ºΩ₂") | st.text(st.characters(min_codepoint=0x400, max_codepoint=0x1CFF))
)
def test_noise_is_no_header(header):
    assert meant(header) == []


def test_a_missing_column_names_the_nearest_headers(refusal):
    message = refusal("Transfromer,Date,H2\nT1,2020-01-01,1\n")
    assert 'The nearest: "Transfromer"' in message and "--set transformer_id=" in message


def test_id_is_an_asset_only_in_a_registry(read, refusal):
    assert read("ID,MVA\nT1,25\n", "transformers")["transformer_id"] == ["T1"]
    assert "an asset's id or a record's" in refusal("ID,Start\n1,2020-01-01\n", "outages")


def test_two_headers_for_one_column_need_a_choice(read, refusal):
    content = "Serial,Tag,Date,H2,H2\n1,T1,2020-01-01,5,6\n"
    assert '"Serial", "Tag" all mean transformer_id' in refusal(content)
    result = read(content, map={"tag": "transformer_id", "H2 #2": "h2_ppm"})
    assert (result["transformer_id"], result["h2_ppm"]) == (["T1"], [6])
    assert read(content, map={"Serial": "", "H2": ""})["transformer_id"] == ["T1"]
    assert read("Serial,transformer_id,Date,H2\n1,T1,2020-01-01,5\n")["transformer_id"] == ["T1"]


def test_a_header_that_could_be_two_columns_is_not_guessed(read, refusal):
    oil = read("Tag,Date,Power factor,Water\nT1,2020-01-01,1,2\n", "oil_tests")
    assert "power_factor_25c_pct" not in oil.rows and '"Power factor" could be' in oil.notices
    loading = "Tag,Date,Load,Ambient\nT1,2020-01-01,500,20\n"
    assert "load_mva or load_pu" in refusal(loading, "loading")
    assert read(loading, "loading", units={"load_mva": "kVA"})["load_mva"] == [0.5]


def test_constants_stand_in_for_what_the_file_lacks(read):
    constants = {
        "transformer_id": "{file}/{Bay}-{row}",
        "sampled_at": date(2020, 1, 31),
        "compartment": "Comutador",
        "co_ppm": 1.355,
    }
    result = read("Bay;H2\nA;1,5\n;2\n", name="north.csv", set=constants)
    assert result["transformer_id"] == ["north/A-2", None]
    assert result["sampled_at"] == ["2020-01-31 00:00"] * 2
    assert (result["compartment"], result["co_ppm"]) == (["tap_changer"] * 2, [1.355] * 2)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"map": {"H2": "hydrogen"}}, '"hydrogen", which is not a column'),
        ({"map": {"Methan": "ch4_ppm"}}, '"Methan", which is not there'),
        ({"map": {"H2": "co_ppm"}, "set": {"co_ppm": 1}}, "Keep one"),
        ({"set": {"sampled_at": "soon"}}, '`set` (--set) gives sampled_at: "soon" is not a date'),
        ({"set": {"laboratory": "{Lab}"}}, '"Lab", which is not there'),
        ({"values": {"compartment": {"x": "roof"}}, "set": {"compartment": "main"}}, '"roof"'),
        ({"units": {"h2_ppm": "kV"}}, '"kV" is not a unit that converts'),
    ],
)
def test_a_wrong_option_is_refused(refusal, options, cause):
    assert cause in refusal("Tag,Date,H2\nT1,2020-01-01,1\n", **options)


@pytest.mark.parametrize("option", ["encoding", "separator", "timezone", "decimal", "date_order"])
def test_an_option_is_checked_before_any_file_is_read(option):
    with pytest.raises(ValidationError, match=option):
        ReadOptions(**{option: "nonsense"})
