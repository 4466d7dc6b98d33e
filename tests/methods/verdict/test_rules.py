"""The rule table, its words, and the changes that a config can make."""

import pytest
from pydantic import ValidationError

from pipeline.methods.verdict.settings import VerdictSettings
from pipeline.words import catalogue
from pipeline.words.codes import Technique
from tests.methods.verdict.stories import ARC, ago, gas, oil, score


def test_every_rule_has_its_advice():
    rules = VerdictSettings().rule_table()
    assert {f"advice.{name}" for name in rules.findings} == {
        name for name in catalogue.entries("en") if name.startswith("advice.")
    }
    assert set(rules.tests) == set(Technique)


def test_a_config_changes_thresholds_deadlines_and_the_oils_standard():
    changes = {"gases": {"c2h2": {"grave": 500}}, "findings": {"active_fault": {"days": 2}}}
    found = score(
        {
            "arc": [gas(400), gas(30, ARC), gas(10, ARC, 2)],
            "oil": [oil(10, breakdown_kv=53, water_ppm=26)],
        },
        verdict={"rules": changes, "oil_standard": "dias"},
    )["finding"]
    assert found["rule"].tolist() == ["active_fault", "wet_oil"]
    assert str(found["due_on"][0].date()) == ago(8)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"finding": {}}, "finding is unknown; the tables are findings, gases"),
        ({"findings": {"arc": {"days": 1}}}, "findings.arc is unknown; use not_worth_repair"),
        ({"findings": {"arcing": {"verdict": "panic"}}}, "findings.arcing.verdict: Input should"),
        ({"findings": {"arcing": {"verdict": "routine"}}}, "a finding is watch at the least"),
        ({"gases": {"c2h2": {"grave": 1}}}, "gases.c2h2: serious must not be over grave"),
        ({"limits": {"dbds_ppm": [50, 20]}}, "limits.dbds_ppm: the limits must rise"),
        ({"tests": {"dbds": {"grades": ["", "", "x"]}}}, '"x" is no finding'),
    ],
)
def test_a_bad_change_is_refused_with_its_place(changes, message):
    with pytest.raises(ValidationError, match=message):
        VerdictSettings(rules=changes)
