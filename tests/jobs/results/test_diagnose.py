"""`diagnose` and `bayesnet`, which need no warehouse."""

import io

import pandas as pd

from tests.support import real_file
from tests.workspace import gridhealth


def diagnosed(path, *options):
    done = gridhealth("diagnose", path, *options)
    assert done.code == 0, done.err
    return pd.read_csv(io.StringIO(done.out), keep_default_na=False)


def written(tmp_path, *lines):
    path = tmp_path / "gases.csv"
    path.write_text("\n".join(lines) + "\n")
    return path


def test_a_row_out_for_each_row_in(tmp_path):
    rows = {
        "31,192,0,31,130": "T1",
        "10,5,<5,3,2": "none",
        ",,,,": "",
        "5,abc,1,1,1": "",
        "-4,1,1,1,1": "",
        "1,2": "",
        "0,0,0,0,0": "none",
        "100,60,80,80,10": "D2",
    }
    found = diagnosed(written(tmp_path, "H2,CH4,C2H2,C2H4,C2H6", *rows))
    assert found["fault"].tolist() == list(rows.values())
    assert found["source_row"].tolist() == list(range(2, 10))
    assert "abc" in found["reason"][3]


def test_ids_and_dates_give_a_trend_and_an_id_is_never_a_formula(tmp_path):
    path = written(
        tmp_path,
        "transformer_id,sampled_at,H2,CH4,C2H2,C2H4,C2H6",
        "=T1,2024-06-01,10,5,6,3,2",
        "T2,2024-06-01,10,5,6,3,2",
        "=T1,2024-01-01,10,5,0,3,2",
        "T2,some day,10,5,6,3,2",
    )
    found = diagnosed(path)
    assert found["active_fault"].tolist() == [True, False, False, False]
    assert found["transformer_id"][0] == "'=T1"
    assert found["fault"][3] == "D1"
    assert "some day" in found["reason"][3]


def test_dated_rows_with_no_ids_are_not_taken_for_one_unit(tmp_path):
    rows = [f"2024-01-{day:02},10,5,{60 * (day == 20)},3,2" for day in range(1, 25)]
    found = diagnosed(written(tmp_path, "sampled_at,H2,CH4,C2H2,C2H4,C2H6", *rows))
    assert found["fault"].tolist() == ["none"] * 19 + ["D1"] + ["none"] * 4


def test_a_header_alone_and_a_table_with_no_gas(tmp_path):
    assert diagnosed(written(tmp_path, "H2,CH4,C2H2,C2H4,C2H6")).empty
    done = gridhealth("diagnose", written(tmp_path, "transformer_id,colour", "T1,3"))
    assert done.code == 1
    assert "--map" in done.err


def test_the_iec_tc_10_cases():
    path = real_file("gas_faults_iec_tc10.xlsx")
    labels = pd.read_excel(path, engine="calamine")["fault"]
    codes = {"PD": 0, "D1": 1, "D2": 2, "T1": 3, "T2": 3, "T3": 4}
    found = diagnosed(path)
    assert (found["duval_triangle"].map(codes) == labels).sum() == 100
    assert (found["fault"].map(codes) == labels).sum() >= 100


def test_the_labelled_faults_are_among_the_first_two_and_confidence_tells():
    path = real_file("gas_labelled.csv")
    found = diagnosed(path).join(pd.read_csv(path)["label"]).query("label != 'Normal'")
    answers = found[["fault", "second_fault"]]
    either = answers.isin(["T1", "T2"]).mul(found["label"] == "T12", axis=0)
    is_right = answers.eq(found["label"], axis=0) | either
    assert is_right.any(axis=1).mean() >= 0.8
    confidence = pd.to_numeric(found["fault_confidence"]).dropna()
    for _, band in confidence.groupby(confidence > 0.65):
        assert abs(is_right["fault"][band.index].mean() - band.mean()) < 0.06


def test_a_real_monitors_noise_raises_no_alarm():
    found = diagnosed(real_file("gas_monitor_u5a.csv"))
    assert len(found) == 3884
    assert (found["ch4_ppm"] > found["ch4_p95_ppm"]).any()
    assert (found["fault"] == "none").all()
    # Its carbon oxides do rise, year after year.
    assert set(found["rising_gases"]) <= {"", "co", "co co2"}


def test_the_network_exports_with_no_project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = gridhealth("bayesnet", "--format", "bif", "--published").out
    assert text.count("variable ") == text.count("probability (") == 22
