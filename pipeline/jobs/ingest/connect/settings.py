"""A source's settings, as they grow from flags and answers."""

from pydantic import ValidationError

from pipeline.config import Source, explain
from pipeline.datasets import DATASETS, Dataset
from pipeline.errors import GridhealthError
from pipeline.sources.mapping import derived
from pipeline.sources.refusal import Settings

_RESULTS = {name for dataset in DATASETS.values() for name in derived.results(dataset)}


def merged(settings: Settings, more: Settings) -> Settings:
    result = dict(settings)
    for name, value in more.items():
        old = result.get(name)
        if name == "decimal" and isinstance(old, str) and isinstance(value, dict):
            old = {"*": old}
        elif name == "decimal" and isinstance(old, dict) and isinstance(value, str):
            value = {"*": value}
        result[name] = old | value if isinstance(old, dict) and isinstance(value, dict) else value
    return result


def for_dataset(settings: Settings, dataset: Dataset) -> Settings:
    """Without the entries about other datasets' columns: one set of flags serves a whole file."""
    ours = {"", "*", *derived.with_helpers(dataset).names}
    result = dict(settings)
    for name in ("map", "set", "units", "values", "decimal"):
        if isinstance(entries := result.get(name), dict):
            result[name] = {k: v for k, v in entries.items() if (v if name == "map" else k) in ours}
    if elsewhere := [h for h, name in settings.get("map", {}).items() if name in _RESULTS - ours]:
        result["map"] |= dict.fromkeys(elsewhere, "")
    if not dataset.registries:
        result.pop("register_assets", None)
    return {name: value for name, value in result.items() if value != {}}


def columns_named(settings: Settings) -> set[str]:
    named = {column for name in ("set", "units", "values") for column in settings.get(name, ())}
    return named.union(filter(None, settings.get("map", {}).values()))


def as_source(dataset: Dataset, settings: Settings) -> Source:
    try:
        return Source(**{"dataset": dataset.name} | settings)
    except ValidationError as error:
        raise GridhealthError(explain(error)) from None
