from datetime import date

import numpy as np
import pandas as pd
import pytest

from benchmarks.accuracy import in_memory
from benchmarks.accuracy.condition import subsystem_agreement
from pipeline.config import Config
from pipeline.methods.standards.grading.structure import TECHNIQUES

ALL_A = dict.fromkeys(TECHNIQUES, "A")


def assessment(units, as_of="2024-12-31", nameplates=None):
    tables = in_memory.score(
        date.fromisoformat(as_of),
        Config(),
        ("verdict",),
        transformers=[{"transformer_id": u, **(nameplates or {}).get(u, {})} for u in units],
        grades=[
            {"transformer_id": u, "graded_at": "2024-01-01", "technique": t, "grade": grade}
            for u, grades in units.items()
            for t, grade in grades.items()
        ],
    )
    return tables["transformer_reliability"], tables["subsystem_reliability"]


def ranked(units, **options):
    table = assessment(units, **options)[0]
    return table.set_index("transformer_id").sort_values("priority")


def test_full_evidence_gives_the_criticality_of_table_4_5():
    table = ranked({grade: dict.fromkeys(TECHNIQUES, grade) for grade in "ABCDE"})
    assert table["reliability"].tolist() == [0.2, 0.4, 0.6, 0.8, 1]
    assert table["criticality"].tolist() == ["very high", "very high", "high", "low", "very low"]
    assert table["next_test"].isna().all()
    assert (table["reliability_low"] == table["reliability_high"]).all()


def test_missing_tests_neither_condemn_nor_reassure():
    unit = ranked({"T": {"dissolved_gas": "A", "oil_quality": "A", "dbds": "A"}}).loc["T"]
    assert unit.published_reliability == pytest.approx(0.31, abs=0.005)
    assert unit.reliability_low < 0.3 < 0.6 < unit.reliability < unit.reliability_high == 1
    assert unit.evidence_share == 3 / 14
    assert unit.action == "operate normally"
    assert unit.next_test not in ("dissolved_gas", "oil_quality", "dbds", None)


@pytest.mark.parametrize("units", [1, 2, 10])
@pytest.mark.parametrize("tested", [["dissolved_gas"], ["dissolved_gas", "oil_quality", "dbds"]])
def test_only_good_results_are_never_class_d_in_a_small_fleet(units, tested):
    unit = ranked({f"T{n}": dict.fromkeys(tested, "A") for n in range(units)}).iloc[0]
    assert (unit.reliability_class[0], unit.criticality) == ("C", "unassessed")


def test_thin_evidence_is_as_critical_as_its_results_prove():
    table = ranked({grade: {"dissolved_gas": grade} for grade in "BDE"})
    assert table["criticality"].to_dict() == {"E": "very high", "D": "high", "B": "unassessed"}


def test_known_danger_comes_first_and_no_evidence_is_not_health():
    table = ranked(
        {
            "healthy": ALL_A,
            "unknown": {},
            "worn": dict.fromkeys(TECHNIQUES, "C"),
            "gassing": ALL_A | {"dissolved_gas": "D"},
            "one bad sample": {"dissolved_gas": "E"},
        },
    )
    assert table.loc["unknown", "next_test"] == "dissolved_gas"
    assert table.index.tolist() == ["one bad sample", "gassing", "unknown", "worn", "healthy"]
    assert table["action"].tolist()[:4] == [*["investigate urgently"] * 2, "test first", "watch"]
    assert table.loc["gassing", "criticality"] == "high"
    assert table.loc["unknown", "reliability_class"] == "unassessed"
    assert table.loc["unknown", ["reliability", "published_reliability"]].isna().all()


def test_a_bad_result_is_not_forgotten_when_it_expires():
    units = {"good": ALL_A, "lapsed": ALL_A | {"dissolved_gas": "E"}}
    first = ranked(units, as_of="2026-06-01").iloc[0]
    assert (first.name, first.action, first.next_test) == ("lapsed", "test first", "dissolved_gas")
    assert "has expired and was never answered" in first.reason


def test_retired_units_inform_the_priors_but_synthetic_ones_do_not():
    others = {f"old {n}": dict.fromkeys(TECHNIQUES, "D") for n in range(20)}
    unit = {"T": {"dissolved_gas": "A"}}
    alone = ranked(unit).loc["T", "reliability"]
    retired = ranked(unit | others, nameplates={u: {"retired_on": "2024-06-01"} for u in others})
    assert retired.index.tolist() == ["T"]
    assert retired.loc["T", "reliability"] < alone - 0.1
    mixed = ranked(unit | others, nameplates={u: {"provenance": "synthetic"} for u in others})
    assert mixed.loc["T", "reliability"] == alone


def test_bounds_hold_and_a_worse_result_raises_no_unit():
    rng = np.random.default_rng(4)
    units = {
        f"T{n}": {t: rng.choice(list("AABBCD")) for t in TECHNIQUES if rng.random() < 0.7}
        for n in range(40)
    }
    before, subsystems = assessment(units)
    assert (
        before["reliability"].between(before["reliability_low"], before["reliability_high"]).all()
    )
    assert sorted(before["priority"]) == list(range(1, 41))
    np.testing.assert_allclose(subsystems.filter(like="probability").sum(axis=1), 1)
    for grades in units.values():
        technique = rng.choice(list(grades))
        grades[technique] = chr(ord(grades[technique]) + 1)
    assert (assessment(units)[0]["reliability"] <= before["reliability"]).all()


def test_an_empty_fleet_gives_empty_tables_of_the_same_types():
    for empty, full in zip(assessment({}), assessment({"T": ALL_A}), strict=True):
        assert empty.empty
        pd.testing.assert_series_equal(empty.dtypes, full.dtypes)


def test_equation_3_1_by_hand():
    subsystems = assessment({"T": ALL_A | {"oil_quality": "B", "particles": "D"}})[1]
    partial = subsystems.set_index("node")["reliability"]
    # Weights 8 and 1, accelerated by 3 and 100, on scores of 0.8 and 0.4.
    mean = (8 * 3 * 0.8 + 1 * 100 * 0.4) / (8 * 3 + 1 * 100)
    assert partial["liquid_insulation"] == pytest.approx(mean ** (1 / np.e))
    assert partial["dielectric"] == 1


def test_the_subsystems_agree_with_the_specialists_as_table_4_3_says():
    # The table prints 97.06 for the interfaces, with a B for TR10. Its evidence gives a C there.
    printed = [100, 100, 97.22, 100, 100, 86.84, 100]
    assert list(subsystem_agreement().values())[:-1] == pytest.approx(printed, abs=0.01)
