"""The rule table, its words, and the changes that a config can make."""

import pytest
from pydantic import ValidationError

from pipeline.datasets.vocabulary import COMPONENTS
from pipeline.methods.verdict.evidence import State
from pipeline.methods.verdict.settings import VerdictSettings
from pipeline.methods.verdict.visits import Level, Sign
from pipeline.words import catalogue
from pipeline.words.codes import EventKind, Remedy, Technique
from tests.methods.verdict.stories import ARC, ago, gas, oil, score
from tools import verdict_rules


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
        ({"findings": {"arc": {"days": 1}}}, "findings.arc is unknown; use trip_with_fault"),
        ({"findings": {"arcing": {"when": ["gas"]}}}, "findings.arcing.when cannot be changed"),
        ({"subjects": {}}, "subjects is unknown"),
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


def test_every_word_of_a_condition_is_one_that_a_fault_can_have():
    rules = VerdictSettings().rule_table()
    words = [
        *rules.subjects,
        *rules.gases,
        *Technique,
        *COMPONENTS,
        *State,
        *Sign,
        *EventKind,
        "out",
    ]
    own = {*words, *(level.name.lower() for level in Level)}
    assert len(own) == len(words) + len(Level), "a word has two meanings"
    of_others = {f"+{word}" for word in (*own, *rules.findings, *(r.name.lower() for r in Remedy))}
    used = {word for rule in rules.findings.values() for line in rule.when for word in line.split()}
    assert used <= own | of_others
    assert set(Sign) <= used


def test_every_finding_is_reached_by_a_condition_or_a_grade():
    rules = VerdictSettings().rule_table()
    graded = {name for test in rules.tests.values() for name in test.grades}
    assert {name for name, rule in rules.findings.items() if not rule.when} <= graded


def test_the_manuals_table_is_that_of_the_rules():
    assert verdict_rules.page() == verdict_rules.PAGE.read_text(encoding="utf-8")
