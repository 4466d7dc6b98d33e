"""Every catalogue says the same things, and only things that the code asks for."""

import re
import tomllib
from enum import StrEnum

import pytest
from babel import Locale

from pipeline.datasets.vocabulary import FINDINGS
from pipeline.methods.scores.life.tables import FACTORS, TABLES
from pipeline.methods.standards.gas.gases import FAULTS, GASES
from pipeline.methods.standards.grading import structure
from pipeline.methods.standards.grading.limits import load_limits
from pipeline.words import catalogue, codes
from tests.support import ROOT

ENGLISH = catalogue.entries("en")


def sources(*patterns):
    paths = (path for pattern in patterns for path in ROOT.glob(pattern))
    return "\n".join(p.read_text(encoding="utf-8") for p in paths if p.parent != catalogue.FOLDER)


def table(name):
    return {key.removeprefix(f"{name}.") for key in ENGLISH if key.startswith(f"{name}.")}


@pytest.mark.parametrize("language", catalogue.languages())
def test_a_catalogue_has_the_english_keys_and_placeholders(language):
    def names(text):
        return set(re.findall(r"\{(\w+)", text))

    own = catalogue.entries(language)
    # Only the shipped translation must be whole.
    assert own.keys() == ENGLISH.keys() if language == "pt" else own.keys() <= ENGLISH.keys()
    assert Locale.parse(own["format.locale"], sep="-").language == language.split("_")[0]
    for key, entry in own.items():
        english = ENGLISH[key] if isinstance(ENGLISH[key], str) else ENGLISH[key]["other"]
        for form in [entry] if isinstance(entry, str) else entry.values():
            assert names(form) == names(english), key
        # The report's scripts choose no plural forms.
        assert isinstance(entry, str) or ("count" in names(english) and key[:7] != "report."), key


def test_no_key_that_the_code_names_is_missing():
    # Only a module that says something: others have dotted names of their own.
    texts = (path.read_text(encoding="utf-8") for path in ROOT.glob("pipeline/**/*.py"))
    python = "".join(text for text in texts if re.search(r"pipeline\.words|\.noting\(", text))
    named = set(re.findall(r'"([a-z_]+(?:\.\w+)+)"', python))
    dashboard = tomllib.loads(sources("pipeline/report/dashboard.toml"))
    named |= {chart["title"] for charts in dashboard.values() for chart in charts}
    tables = {key.rpartition(".")[0] for key in ENGLISH}
    keys = {name for name in named - tables if name.rpartition(".")[0] in tables}
    assert len(keys) > 200
    assert {key for key in keys - ENGLISH.keys() if not key.endswith((".csv", ".toml"))} == set()


def test_no_key_is_unused():
    """A key is named whole, or its table is named where a key is put together from a code."""
    python = sources("pipeline/**/*.py")
    scripts = sources("pipeline/**/*.js", "pipeline/**/*.html")
    whole = set(re.findall(r"[\w.]+", python + sources("pipeline/report/*.toml")))
    whole |= {f"report.{name.removeprefix('words.')}" for name in re.findall(r"[\w.]+", scripts)}
    data = sources("pipeline/**/*.toml", "sql/**/*.sql")
    words = set(re.findall(r"\w+", python + scripts + data))
    in_scripts = re.findall(r"[\"`.](\w+)", scripts)
    open_tables = {*re.findall(r'f"([\w.]+)\.\{', python), "report"}
    open_tables |= {f"{parent}.{name}" for parent in ("report", "labels") for name in in_scripts}
    open_tables |= {"report.forecast_fit", "report.published_fit"}  # By the model's name

    def is_used(key):
        name, _, last = key.rpartition(".")
        return key in whole or (name in open_tables and {*re.findall(r"\w+", last)} <= words)

    assert [key for key in ENGLISH if not is_used(key)] == []


def test_every_coded_word_has_one_name():
    kinds = [k for k in vars(codes).values() if isinstance(k, type) and issubclass(k, StrEnum)]
    coded = {word for kind in kinds for word in kind} | {*structure.PARENTS, *TABLES["conditions"]}
    assert coded <= table("code")
    assert table("factor") == set(FACTORS) - set(codes.Technique)
    assert table("reading") == set(load_limits()) - {f"{gas}_ppm" for gas in GASES}
    assert table("inspected") == set(FINDINGS)
    assert table("diagnosis.faults") == set(FAULTS)


@pytest.mark.parametrize(
    ("number", "text", "cause"),
    [
        (1, "[fact", "is wrong: Expected"),
        (2, 'fact.confirmed = "El de {dia}."', "at fact.confirmed: the English has no {dia}"),
        (3, 'fact.confirmed = "El de {day."', "at fact.confirmed: expected"),
        (4, 'fact.confirmado = ""', "at fact.confirmado: the English catalogue has no such key"),
        (5, 'format.locale = "xx-YY"', "at format.locale: unknown locale"),
        (6, 'format.date = "%d/%m/%Y"', "at format.date: it is no CLDR pattern"),
    ],
)
def test_a_broken_catalogue_is_refused_by_its_key(tmp_path, monkeypatch, number, text, cause):
    (tmp_path / f"broken{number}.toml").write_text(text)
    monkeypatch.setattr(catalogue, "FOLDER", tmp_path)
    with pytest.raises(ValueError, match=f"broken{number}.toml.*{re.escape(cause)}"):
        catalogue.known(f"broken{number}")
