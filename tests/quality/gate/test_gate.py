import json
import logging

import numpy as np
import pandas as pd
import pytest

from pipeline.datasets import DATASETS
from pipeline.errors import GridhealthError
from pipeline.quality.gate.validator import Check, validate
from tests.support import frame, real_file

# The filters that the gate installs are reset by pytest for each test.
pytestmark = pytest.mark.filterwarnings("ignore:Series.values returning")

DAY = "2020-03-01"
NOW = pd.Timestamp.now("UTC")
GOOD = {
    "transformers": {"transformer_id": "T1"},
    "aliases": {"system": "lab", "alias": "7", "asset_id": "T1"},
    "chromatography": {"transformer_id": "T1", "sampled_at": DAY, "h2_ppm": 5},
    "oil_tests": {"transformer_id": "T1", "sampled_at": DAY, "water_ppm": 5},
    "electrical_tests": {"transformer_id": "T1", "tested_at": DAY},
    "loading": {"transformer_id": "T1", "measured_at": DAY, "load_mva": 5},
    "outages": {"asset_id": "L1", "started_at": DAY},
    "line_lifetimes": {"record_id": "1", "line_id": "L1", "days": 3},
    "network_links": {"from_id": "A", "to_id": "B"},
}
# What differs from the good row, and the words of the reason; None where the row must pass.
CASES = {
    "transformers": [
        ({"commissioned_on": NOW.tz_localize(None) + pd.Timedelta(days=900)}, None),
        ({"commissioned_on": DAY, "retired_on": DAY, "thermal_class": 55}, None),
        ({"retired_on": DAY}, None),
        ({"thermal_class": 60}, "thermal_class is 60, but must be 55 or 65"),
        ({"rated_mva": 0}, "rated_mva is 0, but must be above 0 and at most 3,000 MVA"),
        ({"commissioned_on": "1899-12-31"}, "commissioned_on is 1899-12-31, but"),
        ({"commissioned_on": "0201-01-01"}, "must be between 1901-01-01 and 2100-01-01"),
        ({"retired_reason": "failure"}, "retired_on is blank, but a unit with a retired_reason"),
        (
            {"commissioned_on": DAY, "retired_on": "2019-01-01"},
            "retired_on is 2019-01-01 and commissioned_on is 2020-03-01, "
            "but retired_on must not be before commissioned_on",
        ),
    ],
    "aliases": [
        ({"valid_from": DAY, "valid_to": "9999-12-31"}, None),
        ({"valid_from": DAY, "valid_to": "2020-02-29"}, "must not be before valid_from"),
    ],
    "chromatography": [
        ({"h2_ppm": 90_000}, None),
        ({"h2_ppm": None, "n2_ppm": 0}, None),
        ({"sampled_at": NOW + pd.Timedelta(hours=20)}, None),
        ({"sampled_at": NOW + pd.Timedelta(hours=30)}, "between 1900-01-01 and tomorrow"),
        ({"h2_ppm": None}, "h2_ppm is blank, but a sample must have at least one gas"),
        ({"h2_ppm": np.inf}, "h2_ppm is inf"),
        ({"compartment": "x" * 500}, 'x…", but must be main or tap_changer'),
        (
            {"transformer_id": None, "co_ppm": -0.5},
            "transformer_id is blank, but must have a value; "
            "co_ppm is -0.5, but must be between 0 and 1,000,000 ppm",
        ),
    ],
    "oil_tests": [
        ({"water_ppm": None, "iso4406_code": "17/15/12"}, None),
        ({"iso4406_code": "15/12"}, None),
        ({"iso4406_code": "-/15/12"}, None),
        ({"iso4406_code": "15"}, 'iso4406_code is "15", but a particle count must be'),
        ({"iso4406_code": "45/12"}, "ISO 4406"),
        ({"paper_dp": 0}, "paper_dp is 0"),
        ({"water_ppm": None}, "at least one result"),
    ],
    "electrical_tests": [
        ({"test": "bushing_power_factor", "value": -0.2}, None),
        ({"test": "insulation_resistance", "value": 2e6}, None),
        ({"test": "insulation_power_factor", "value": 2e6}, "where test is insulation_power_f"),
        ({"test": "turns_ratio", "value": 5, "reference_value": 0}, "reference_value is 0"),
    ],
    "loading": [
        ({"load_mva": -22.7}, None),
        ({"load_mva": None, "ambient_c": -40}, None),
        ({"load_mva": None}, "a reading must have a load or a temperature"),
        ({"load_pu": 85}, "load_pu is 85"),
        ({"top_oil_c": -9999}, "top_oil_c is -9999"),
    ],
    "outages": [
        ({"ended_at": DAY, "customers": 0}, None),
        ({"started_at": NOW + pd.Timedelta(days=30), "kind": "planned"}, None),
        ({"started_at": NOW + pd.Timedelta(days=30)}, "where kind is not planned"),
        ({"ended_at": "2020-02-29 23:59"}, "ended_at is 2020-02-29 23:59 UTC and started_at is"),
    ],
    "line_lifetimes": [({"days": 0}, None), ({"days": -1}, "days is -1")],
    "network_links": [({}, None), ({"to_id": "A"}, "two different components")],
}


def rows(dataset, *changes):
    return frame(dataset, [GOOD[dataset] | change for change in changes])


@pytest.mark.parametrize("dataset", CASES)
def test_bad_rows_get_their_reason_and_extreme_ones_pass(dataset):
    changes, expected = zip(*CASES[dataset], strict=True)
    reasons = validate(DATASETS[dataset], rows(dataset, *changes)).reasons
    assert list(reasons.index) == [i for i, words in enumerate(expected) if words]
    for i, reason in reasons.items():
        assert expected[i] in reason


@pytest.mark.parametrize("dataset", DATASETS.values(), ids=DATASETS)
def test_a_blank_row_is_rejected_for_each_required_column(dataset):
    required = [column.name for column in dataset.columns if column.required]
    (reason,) = validate(dataset, frame(dataset.name, [{}])[required]).reasons
    assert all(f"{name} is blank" in reason for name in required)


def test_an_absent_column_is_blank():
    given = rows("loading", {})[["transformer_id", "measured_at"]]
    assert "a load or a temperature" in validate(DATASETS["loading"], given).reasons[0]
    assert validate(DATASETS["loading"], given.assign(top_oil_c=50.0)).reasons.empty


def test_no_rows_is_no_error():
    verdict = validate(DATASETS["loading"], frame("loading"))
    assert (len(verdict.reasons), verdict.checks) == (0, [])


def test_thousands_of_rejections_match_a_plain_calculation(capfd, caplog, recwarn):
    random = np.random.default_rng(1)
    size = 5000
    given = rows("loading", *[{}] * size)
    given["load_mva"] = random.choice([np.nan, -20, 6000, 5000], size)
    given["ambient_c"] = random.choice([np.nan, 25, 70.01, -70], size)
    given.index = random.permutation(size) * 3
    before = given.copy()

    verdict = validate(DATASETS["loading"], given)

    hot = given.ambient_c > 70
    bad = hot | (given.load_mva > 5000) | (given.load_mva.isna() & given.ambient_c.isna())
    assert list(verdict.reasons.index) == list(given.index[bad])
    assert verdict.reasons.str.contains("ambient_c is 70.01").equals(hot[bad].rename(None))
    name = "ambient_c must be between -70 and 70 °C"
    assert Check(name, "ambient_c", size, hot.sum()) in verdict.checks
    assert given.equals(before)
    assert capfd.readouterr() == ("", "")
    assert not [r for r in caplog.records if r.levelno >= logging.WARNING] and not recwarn.list


def test_real_measurements_pass():
    def rejected(dataset, table):
        return list(validate(DATASETS[dataset], frame(dataset, table)).reasons)

    sample = {"transformer_id": "T1", "sampled_at": DAY}
    faults = pd.read_excel(real_file("gas_faults_iec_tc10.xlsx"), engine="calamine")
    faults = faults.rename(columns=lambda gas: f"{gas.lower()}_ppm").assign(**sample)
    assert rejected("chromatography", faults) == []

    arias = pd.read_csv(real_file("health_index_arias.csv")).iloc[:, :14]
    gases = ["h2", "o2", "n2", "ch4", "co", "co2", "c2h4", "c2h6", "c2h2", "dbds"]
    oil = ["power_factor_25c_pct", "interfacial_tension_mn_m", "breakdown_kv", "water_ppm"]
    arias = arias.set_axis([f"{gas}_ppm" for gas in gases] + oil, axis=1).assign(**sample)
    assert rejected("chromatography", arias) == rejected("oil_tests", arias) == []

    names = {"date": "measured_at", "HUFL": "load_mva", "OT": "top_oil_c"}
    load = pd.read_csv(real_file("ETTh1.csv")).rename(columns=names)
    assert rejected("loading", load.assign(transformer_id="T1")) == []

    names = {
        "cod_equipamento": "line_id",
        "val_niveltensao_kv": "voltage_kv",
        "val_comprimento": "length_km",
        "dat_entradaoperacao": "commissioned_on",
    }
    lines = pd.read_csv(real_file("ons_lines.csv"), sep=";").rename(columns=names)
    assert rejected("lines", lines) == []

    names = {"Name": "asset_id", "OutDatetime": "started_at", "InDatetime": "ended_at"}
    outages = pd.read_csv(real_file("bpa_outages_2024.csv")).rename(columns=names)
    assert rejected("outages", outages) == []


def own_suite(kind, **kwargs):
    return json.dumps({"expectations": [{"type": f"expect_{kind}", "kwargs": kwargs}]})


def test_a_projects_suite_replaces_ours_but_keys_stay_required(tmp_path):
    given = rows("loading", {"load_mva": 9000}, {"measured_at": "2019-01-01"})
    given = given.loc[[0, 1, 0]].reset_index(drop=True)
    given.loc[2, "transformer_id"] = None
    assert list(validate(DATASETS["loading"], given, tmp_path).reasons.index) == [0, 2]

    text = own_suite("column_values_to_be_between", column="measured_at", min_value="2020-01-01")
    (tmp_path / "loading.json").write_text(text)
    assert validate(DATASETS["loading"], given, tmp_path).reasons.to_dict() == {
        1: "measured_at is 2019-01-01 00:00 UTC, but must be no earlier than 2020-01-01",
        2: "transformer_id is blank, but must have a value",
    }


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"expectations": [\n,]}', "line 2"),
        ("[]", 'no list named "expectations"'),
        ('{"expectations": [3]}', "expectation 1: it needs"),
        (own_suite("magic", column="load_mva"), "expect_magic"),
        (own_suite("column_values_to_not_be_null", column="lod"), "no column 'lod'"),
        (own_suite("column_values_to_not_be_null", column="load_pu", severity="grave"), "severity"),
        (own_suite("column_values_to_be_between", column="load_pu", maximum=1), "maximum"),
        (
            own_suite("column_values_to_be_between", column="transformer_id", min_value=1),
            "could not be checked",
        ),
        (
            own_suite(
                "column_values_to_not_be_null",
                column="load_pu",
                row_condition={"type": "nullity", "column": {"name": "lod"}, "is_null": True},
            ),
            "could not be checked.*lod",
        ),
    ],
)
def test_a_broken_suite_fails_the_batch_and_says_why(tmp_path, text, cause):
    (tmp_path / "loading.json").write_text(text)
    with pytest.raises(GridhealthError, match=f"loading.json.*{cause}"):
        validate(DATASETS["loading"], rows("loading", {}), tmp_path)


def test_a_misspelt_folder_of_suites_is_not_passed_over(tmp_path):
    with pytest.raises(GridhealthError, match="expectatoins is no folder"):
        validate(DATASETS["loading"], rows("loading", {}), tmp_path / "expectatoins")
