import pandas as pd
import pytest

from tests.methods.scores.life.rows import graded, sample, unit

SIX_PULSE = {1: 100, 5: 20, 7: 14, 11: 9, 13: 8}


def spectrum(name, currents, day="2025-06-01"):
    return [
        {"transformer_id": name, "measured_at": day, "harmonic_order": order, "current_a": current}
        for order, current in currents.items()
    ]


def cool(name, days):
    hours = {"total_hours": 24 * days, "recent_hours": 24 * days}
    return {"transformer_id": name, "total_life_lost_hours": 1, "recent_life_lost_hours": 1} | hours


def test_the_two_factors_join_the_extended_index_alone(assessed):
    given = {
        "transformers": [unit("T", 1995)],
        "grades": graded("T", "A" * 8),
        "oil_tests": [sample("T", paper_dp=300)],
    }
    without = assessed(**given).transformer_life
    spectra = spectrum("T", SIX_PULSE) + spectrum("T", {1: 100}, "2025-07-01")
    lives = assessed(newest_spectra=spectra, **given).transformer_life
    # By IEEE C57.110, eddy loss is 47,021 / 10,741 = 4.38 times: 0.08 of it adds 27% to load loss.
    # A DP of 300 has used (1/300 - 1/1000) / (1/200 - 1/1000) = 58%.
    life = lives.iloc[0]
    assert life[["thermal_ageing_grade", "harmonic_loading_grade"]].tolist() == ["C", "E"]
    # The eight grades weigh 62 of the main tank's 91.
    assert life["health_index"] == 100
    assert life["extended_health_index"] == pytest.approx((62 * 100 + 10 * 50) / (62 + 10 + 4))
    assert life["extended_coverage"] == pytest.approx(76 / 105)
    same = lives.columns[~lives.columns.str.match("extended|harmonic")]
    pd.testing.assert_frame_equal(lives[same], without[same])


def test_missing_evidence_is_not_good_health(assessed):
    clean = {1: 100, 5: 1, 7: 1}
    names = ["none", "fundamental", "stale", "a month", "untested", "clean", "a year", "old load"]
    lives = assessed(
        transformers=[unit(name, 2000) for name in names],
        grades=[row for name in names if name != "untested" for row in graded(name, "A" * 8)],
        newest_spectra=[
            *spectrum("fundamental", {1: 100}),
            *spectrum("stale", clean, "2024-12-01"),
            *spectrum("untested", clean),
            *spectrum("clean", clean),
        ],
        loading=[
            cool("a month", 30),
            cool("a year", 365),
            cool("old load", 365) | {"recent_hours": 0},
        ],
    ).transformer_life.set_index("transformer_id")
    assert lives["extended_health_index"].dropna().to_dict() == {"clean": 100, "a year": 100}
