"""Against the worked examples of CNAIM v2.1, and the tests of the R package CNAIM."""

from datetime import date

import numpy as np
import pandas as pd
import pytest

from pipeline.methods.scores.cnaim import score
from pipeline.methods.scores.cnaim.fleet import cnaim_columns
from tests.support import snapshot

BEFORE = dict(zip(score.GASES, [10, 10, 10, 10, 5], strict=True))
AFTER = dict(zip(score.GASES, [50, 25, 25, 25, 10], strict=True))
OIL = {"water_ppm": 15, "acidity_mg_koh_g": 0.2, "breakdown_kv": 25}


def columns(transformer=(), peak=None, **samples):
    row = {"transformer_id": "T", "commissioned_on": "1980-01-01", "hv_kv": 66, **dict(transformer)}
    dated = {
        name: [
            {"transformer_id": "T", "sampled_at": f"{2010 + n}-01-01", **results}
            for n, results in enumerate(rows)
        ]
        for name, rows in samples.items()
    }
    datasets = snapshot("2023-01-01", transformers=[row], **dated).__getitem__
    peaks = pd.DataFrame({"transformer_id": ["T"], "max_load_pu": [peak]}, dtype=object)
    return cnaim_columns(date(2023, 1, 1), datasets, peaks).reindex(["T"]).iloc[0]


def test_examples_4_and_5():
    initial = score.initial_score(np.array([40.0]), 60 / np.array([1.1, 1.1 * 0.9]))
    assert initial == pytest.approx([2.90173651, 2.43382404])

    gas = score.gas_modifier(pd.DataFrame([AFTER]), pd.DataFrame([BEFORE]))
    oil = score.oil_modifier(pd.DataFrame([OIL]), np.array([False]))
    furfural = score.furfural_modifier(pd.Series([np.nan]))
    assert np.ravel([gas, oil]) == pytest.approx([1.5, 1040 / 220, 1.2, 5.5])
    no_collar = oil._replace(collar=np.zeros(1))
    assert score.health_score(initial[:1], [gas, no_collar, furfural]) == pytest.approx(
        4.7395, 1e-4
    )
    assert score.band(score.health_score(initial[:1], [gas, oil, furfural])) == ["HI3"]


def test_probabilities():
    found = score.failure_probability(np.array([1, 5.5, 7, 10]))
    assert found == pytest.approx([0.012939, 0.027451, 0.050385, 0.129394], abs=1e-6)


def test_a_transformer_of_1980_aged_43_with_every_default():
    found = columns()
    assert found["cnaim_health_score"] == pytest.approx(3.931585, abs=1e-3)
    assert found["cnaim_band"] == "HI2"
    assert found["cnaim_defaults"].startswith(
        "load, gas, gas trend, water, acidity, breakdown, furfural, location"
    )


def test_each_result_is_the_main_tanks_newest():
    gas = [AFTER, BEFORE, AFTER, {"co_ppm": 1}, {"compartment": "tap_changer", "c2h2_ppm": 900}]
    found = columns(peak=0.6, chromatography=gas, oil_tests=[OIL, {"furfural_ppm": 0.1}])
    by_age = 0.5 * 11 ** (43 * 1.05 / 50)
    assert found["cnaim_health_score"] == pytest.approx(by_age * (1.5 + 0.2 / 1.5), abs=1e-2)
    assert found["cnaim_defaults"].startswith("location")


def test_what_is_blank_or_of_another_fluid_moves_no_score():
    untested = columns()["cnaim_health_score"]
    assert columns(oil_tests=[{"water_ppm": 5}])["cnaim_health_score"] == untested
    assert columns({"fluid": "silicone"}, oil_tests=[OIL])["cnaim_health_score"] == untested
    assert columns({"commissioned_on": None}).isna().all()
