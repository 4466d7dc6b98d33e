"""The demo's files, read back by its own config, are the fleet that was generated."""

from datetime import date

import pandas as pd
import pytest

from pipeline import config
from pipeline.datasets import DATASETS
from pipeline.demo import fleet, operations, project
from pipeline.sources import database
from pipeline.sources.databases.address import Address
from pipeline.sources.files import read_file
from pipeline.sources.options import ReadOptions

TODAY = date(2026, 3, 10)
# Rows that differ on purpose. A wrong date or serial at the laboratory touches both its datasets.
MISTAKES = {"chromatography": 3, "oil_tests": 3, "electrical_tests": 1, "outages": 1, "loading": 1}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("a demo")
    project.write(folder, TODAY)
    return folder


@pytest.fixture(scope="module")
def frames():
    written = {"events": operations.events(TODAY), "decisions": operations.decisions(TODAY)}
    return fleet.generate(today=TODAY) | written


def rows_of(chunks):
    chunks = list(chunks)
    assert [problem for chunk in chunks for problem in chunk.problems] == []
    return pd.concat([chunk.rows for chunk in chunks], ignore_index=True)


def under_registry_ids(rows, dataset, aliases, zone):
    by_alias = {}
    for alias in aliases.itertuples():
        by_alias.setdefault(alias.alias, []).append(alias)

    def registry_id(name, day):
        for alias in by_alias.get(name, ()):
            if not day < alias.valid_from and not day > alias.valid_to:
                return alias.asset_id
        return "unknown"

    days = rows[dataset.time].dt.tz_convert(zone).dt.tz_localize(None).dt.normalize()
    return rows.assign(**{dataset.asset: list(map(registry_id, rows[dataset.asset], days))})


def read_back(folder, dataset, aliases):
    settings = config.read(folder / "gridhealth.toml")
    zone = settings.timezone
    for path in folder.glob(f"inbox/{dataset.name}/*.csv"):
        yield rows_of(read_file(path, dataset, ReadOptions(), zone))
    for source in settings.sources.values():
        if source.dataset != dataset.name:
            continue
        if source.files:
            (path,) = folder.glob(source.files)
            chunks = read_file(path, dataset, source.read_options(), zone)
        else:
            with database.fetch(Address.parse(source.url, folder), source.query, zone) as fetched:
                chunks = list(fetched.chunks(dataset, source.read_options(), zone))
        own = aliases[aliases.system == source.system]
        rows = rows_of(chunks)
        yield under_registry_ids(rows, dataset, own, zone) if len(own) else rows


@pytest.mark.parametrize("dataset", DATASETS.values(), ids=DATASETS)
def test_every_value_comes_back_but_the_planted_mistakes(folder, frames, dataset):
    expected = frames[dataset.name]
    read = pd.concat(read_back(folder, dataset, frames["aliases"]))
    assert len(read) == len(expected)
    matched = expected.merge(read[list(expected)])
    assert len(expected) - len(matched) == MISTAKES.get(dataset.name, 0)


def test_one_bay_tag_means_two_transformers_that_both_had_outages(frames):
    aliases = frames["aliases"]
    shared = aliases[aliases.duplicated(["system", "alias"], keep=False)]
    before, after = shared.sort_values("valid_from", na_position="first").itertuples()
    assert after.valid_from - before.valid_to == pd.Timedelta(days=1)
    last = frames["outages"].groupby("asset_id").started_at.max().dt.tz_localize(None)
    assert last[before.asset_id] < after.valid_from + pd.Timedelta(hours=3) < last[after.asset_id]
