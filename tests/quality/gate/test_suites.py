"""Each suite, held against its dataset's declaration."""

import json

import pytest

from pipeline import resources
from pipeline.datasets import DATASETS, Kind
from pipeline.datasets.vocabulary import TESTS

FOLDER = resources.folder("expectations")
each_dataset = pytest.mark.parametrize("dataset", DATASETS.values(), ids=DATASETS)


def arguments(dataset, kind, conditional=False):
    document = json.loads((FOLDER / f"{dataset.name}.json").read_text(encoding="utf-8"))
    assert document["name"] == dataset.name
    return [
        entry["kwargs"]
        for entry in document["expectations"]
        if entry["type"] == f"expect_column_values_to_{kind}"
        and (conditional or "row_condition" not in entry["kwargs"])
    ]


def test_there_is_one_suite_for_each_dataset():
    assert {path.name for path in FOLDER.iterdir()} == {f"{name}.json" for name in DATASETS}


@each_dataset
def test_exactly_the_required_columns_must_have_values(dataset):
    demanded = {kwargs["column"] for kwargs in arguments(dataset, "not_be_null")}
    assert demanded == {column.name for column in dataset.columns if column.required}


@each_dataset
def test_allowed_values_are_the_declared_ones(dataset):
    allowed = {k["column"]: set(k["value_set"]) for k in arguments(dataset, "be_in_set")}
    allowed.pop("thermal_class", None)
    assert allowed == {c.name: set(c.choices) for c in dataset.columns if c.choices}


@each_dataset
def test_every_number_and_time_is_bounded(dataset):
    ranges = arguments(dataset, "be_between", conditional=True) + arguments(dataset, "be_in_set")
    ordered = {c.name for c in dataset.columns if c.kind not in (Kind.TEXT, Kind.BOOLEAN)}
    assert ordered <= {kwargs["column"] for kwargs in ranges}


def test_each_electrical_test_has_one_range():
    ranged = []
    for kwargs in arguments(DATASETS["electrical_tests"], "be_between", conditional=True):
        if kwargs["column"] == "value":
            tests = kwargs["row_condition"]["parameter"]
            ranged += [tests] if isinstance(tests, str) else tests
    assert sorted(ranged) == sorted(TESTS)
