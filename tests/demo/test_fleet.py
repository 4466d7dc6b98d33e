from datetime import date

import networkx as nx
import pandas as pd
import pytest

from pipeline.datasets import DATASETS
from pipeline.demo import fleet
from pipeline.demo.units import STORIES
from pipeline.quality.gate.validator import validate
from tests.support import PUBLISHED

TODAY = date(2026, 3, 10)
GENERATED = [one for name, one in DATASETS.items() if name not in ("events", "decisions")]


@pytest.fixture(scope="module")
def frames():
    return fleet.generate(today=TODAY, loading_days=2)


def planted(story):
    return [f"SYN-T{number:04}" for number, told in STORIES.items() if told == story]


def newest(frames, dataset):
    rows = frames[dataset].query("compartment == 'main'").groupby("transformer_id").last()
    serving = frames["transformers"].query("retired_on.isna()").transformer_id
    return rows[rows.index.isin(serving)]


def assert_consistent(frames, today):
    registry = frames["transformers"].set_index("transformer_id")
    for dataset in GENERATED:
        rows = frames[dataset.name]
        assert rows.dtypes.to_dict() == {name: dataset.by_name[name].kind.dtype for name in rows}
        assert not rows.duplicated([name for name in dataset.key if name in rows]).any()
        if dataset.asset:
            known = pd.concat(frames[name][DATASETS[name].key[0]] for name in dataset.registries)
            assert rows[dataset.asset].isin(known).all()
        if dataset.time:
            day = rows[dataset.time].dt.tz_convert("America/Sao_Paulo").dt.tz_localize(None)
            day, unit = day.dt.normalize(), rows[dataset.asset]
            assert (day < pd.Timestamp(today)).all()
            assert not (day.array < registry.commissioned_on.reindex(unit).array).any()
            assert not (day.array > registry.retired_on.reindex(unit).array).any()


def test_every_dataset_is_filled_and_passes_the_gate(frames):
    assert_consistent(frames, TODAY)
    for dataset in GENERATED:
        assert len(frames[dataset.name]) > 100
        assert list(validate(dataset, frames[dataset.name]).reasons) == []


@pytest.mark.parametrize(
    ("units", "today", "seed"),
    [(10, date(2028, 2, 29), 1), (45, date(2018, 11, 4), 2), (120, date(2030, 1, 1), 3)],
)
def test_other_sizes_dates_and_seeds_are_consistent(units, today, seed):
    frames = fleet.generate(units, today=today, seed=seed, loading_days=0)
    assert_consistent(frames, today)
    assert len(frames["transformers"].query("commissioned_on.notna() & retired_on.isna()")) == units


def test_a_seed_gives_the_same_fleet_again(frames):
    again = fleet.generate(today=TODAY, loading_days=2)
    assert all(again[name].equals(rows) for name, rows in frames.items())


def test_the_fleet_is_like_silvas(frames):
    units = frames["transformers"].query("provenance == 'synthetic'")
    assert units.retired_on.isna().sum() == 290
    assert units.rated_mva.between(12.5, 50).all() and set(units.hv_kv) == {69, 138}
    assert units.commissioned_on.dt.year.between(1949, 2016).all()
    assert (units.retired_reason == "failure").sum() >= 25
    records = [len(frames[d.name]) for d in GENERATED if d.time and d.name != "loading"]
    assert sum(records) == pytest.approx(68_000, rel=0.1)


def test_published_cases_are_untouched_and_synthetic_ones_say_so(frames):
    evidence = pd.read_csv(PUBLISHED / "dias_evidence.csv", index_col=0)
    grades = frames["grades"].pivot_table("grade", "transformer_id", "technique", aggfunc="first")
    assert grades.loc[evidence.index, evidence.columns].fillna("").equals(evidence.fillna(""))
    assert len(frames["line_lifetimes"]) == 316
    assert not frames["line_lifetimes"].line_id.str.startswith("SYN-").any()
    for name in ("transformers", "lines", "network_components"):
        ids = frames[name][DATASETS[name].key[0]]
        assert (ids.str.startswith("SYN-") == (frames[name].provenance == "synthetic")).all()
    for dataset in GENERATED:
        if dataset.asset and dataset.name not in ("grades", "line_lifetimes"):
            assert frames[dataset.name][dataset.asset].str.startswith("SYN-").all()


def test_most_units_are_sound_and_old_ones_less_so(frames):
    gas, oil = newest(frames, "chromatography"), newest(frames, "oil_tests")
    # Grade B's limits in Dias's Tables 3.16, 3.18 and 3.19.
    sound = gas.eval("h2_ppm <= 700 & c2h2_ppm <= 9 & c2h4_ppm <= 100 & co2_ppm <= 4000")
    sound &= oil.eval("interfacial_tension_mn_m >= 27 & acidity_mg_koh_g <= 0.1")
    built = frames["transformers"].set_index("transformer_id").commissioned_on.dt.year
    old = built[sound.index] < 1976
    assert sound.mean() > 0.7
    assert sound[old].mean() < sound[~old].mean() - 0.2


def test_planted_stories_show_in_the_samples(frames):
    gas = newest(frames, "chromatography")
    assert [gas.c2h2_ppm.idxmax()] == planted("arcing")
    assert [gas.c2h4_ppm.idxmax()] == planted("hot_spot")
    assert [gas.h2_ppm.idxmax()] == planted("partial_discharge")
    assert not gas.index.isin(planted("never_tested")).any()
    assert (gas.sampled_at[planted("overdue")].dt.year <= TODAY.year - 4).all()
    assert list(newest(frames, "oil_tests").query("dbds_ppm > 50").index) == planted("bad_batch")


def test_the_network_joins_every_unit_and_line_to_a_plant(frames):
    kinds = frames["network_components"].set_index("component_id").kind
    graph = nx.from_pandas_edgelist(frames["network_links"], "from_id", "to_id")
    assert set(graph) == set(kinds.index)
    assert all(graph.degree[breaker] == 2 for breaker in kinds.index[kinds == "breaker"])
    assert all("generator" in set(kinds[list(part)]) for part in nx.connected_components(graph))
    serving = frames["transformers"].query("provenance == 'synthetic' & retired_on.isna()")
    assert set(kinds.index[kinds == "transformer"]) == set(serving.transformer_id) - {"SYN-T0036"}


def test_loading_is_hourly_and_the_same_in_any_blocks(frames):
    blocks = list(fleet.hourly_loading(frames["transformers"], TODAY, days=2, block=100))
    assert [len(block) for block in blocks] == [100 * 48, 100 * 48, 89 * 48]
    assert pd.concat(blocks, ignore_index=True).equals(frames["loading"])
