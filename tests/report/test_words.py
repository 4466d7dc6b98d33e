"""The catalogues have the words that the scripts ask for, and name every code that they show."""

import re
from pathlib import Path

import pytest

from pipeline.errors import GridhealthError
from pipeline.jobs.results import report
from pipeline.methods.risk.lines.fit import CAUSES
from pipeline.methods.scores.life.tables import FACTORS
from pipeline.methods.standards.grading import structure
from pipeline.report import duval, site
from pipeline.report.tones import TONES, WORK
from pipeline.words.codes import Technique, Verdict

STATIC = Path(site.__file__).with_name("static")


def blanks(words, prefix=""):
    """The {names} of each sentence, by its dotted key."""
    found = {}
    for key, value in words.items():
        if isinstance(value, dict):
            found |= blanks(value, f"{prefix}{key}.")
        else:
            found[prefix + key] = set(re.findall(r"\{(\w+)\}", str(value)))
    return found


def test_every_key_in_the_scripts_has_words():
    scripts = "".join(path.read_text(encoding="utf-8") for path in STATIC.rglob("*.js"))
    used = set(re.findall(r'\b(?:say|empty|leftOut)\(\s*"([\w.]+)"', scripts))
    used |= {
        f"columns.{key}" for key in re.findall(r'\b(?:c|markC|dayC|barC)olumn\(\s*"(\w+)"', scripts)
    }
    used |= {f"{key}.lead" for key in re.findall(r'\bcard\(\s*"(\w+)"', scripts)}
    assert len(used) > 150
    assert used - blanks(site.words("en")).keys() == set()


def test_every_code_has_a_label():
    labels = site.words("pt")["labels"]
    assert set(labels["nodes"]) >= {*Technique, *structure.PARENTS}
    assert set(labels["factors"]) >= set(FACTORS)
    zones = {zone for figure in duval.figures().values() for zone, _ in figure["zones"]}
    assert set(labels["faults"]) >= zones
    assert set(labels["tap_changer"]) == {"none", "arcing", "overheating", "coking", "undetermined"}
    assert set(labels["paper_signs"]) == {"involved", "possible", "overheated"}
    assert set(labels["causes"]) >= set(CAUSES)


def test_a_new_verdict_cannot_miss_its_tone_or_its_list():
    assert set(Verdict) == set(TONES)
    listed = {verdict for verdicts in WORK.values() for verdict in verdicts}
    assert listed == {verdict for verdict in Verdict if verdict.urgency > Verdict.NO_DATA.urgency}


def test_an_unknown_language_is_refused(workspace):
    with pytest.raises(GridhealthError, match='no language "fr": use en or pt'):
        report.write(workspace.project, "fr")
