"""What holds for any history."""

import numpy as np
import pandas as pd

from benchmarks.accuracy import in_memory
from pipeline.config import Config
from pipeline.demo import fleet, units
from tests.methods.verdict.stories import (
    ARC,
    AS_OF,
    COKING,
    CORONA,
    HOT,
    gas,
    oil,
    reading,
    score,
    switch,
)

# Each kind of result on a day, from a severity of 0 (sound) upwards.
RESULTS = (
    lambda day, worse: [gas(day, ARC, worse)],
    lambda day, worse: [gas(day, HOT, worse)],
    lambda day, worse: [gas(day, CORONA, worse)],
    lambda day, worse: [gas(day, {"ch4": 150, "c2h6": 300, "c2h4": 20}, worse)],
    lambda day, worse: [switch(day, COKING, worse)],
    lambda day, worse: [oil(day, water_ppm=8 + 30 * worse, breakdown_kv=70 / (1 + worse))],
    lambda day, worse: [oil(day, acidity_mg_koh_g=0.02 + 0.2 * worse)],
    lambda day, worse: [oil(day, furfural_ppm=min(0.1 + 2 * worse, 20))],
    lambda day, worse: [
        reading(day, "bushing_power_factor", 0.3 + worse, 0.3),
        reading(day, "bushing_capacitance", 400 + 25 * worse, 400),
    ],
)
STEPS = (0.001, 0.01, 0.05, 0.15, 0.4, 1, 2.5, 6)


def ladders(count, seed):
    """Random pasts, each followed by ever worse last results."""
    random, stories = np.random.default_rng(seed), {}
    for number in range(count):
        result = RESULTS[number % len(RESULTS)]
        days = 5 + np.cumsum(random.choice([7, 30, 100, 200, 370], random.integers(0, 5)))[::-1]
        severities = np.cumsum(random.choice([0, 0, 0, 0.02, 0.2, 1], len(days)))
        severities = severities * random.lognormal(0, 0.1, len(days))
        past = [
            row
            for day, worse in zip(days.tolist(), severities, strict=True)
            for row in result(day, worse)
        ]
        for step, worse in enumerate(STEPS):
            last = result(5, severities.max(initial=0) + worse)
            stories[f"{number:04} {step}"] = [*past, *last]
    return stories


def test_a_worse_coherent_result_never_gives_a_milder_verdict():
    gravity = score(ladders(90, seed=1))["verdict"]["gravity"].to_numpy().reshape(-1, len(STEPS))
    assert (np.diff(gravity) >= 0).all()
    assert set(gravity.ravel()) >= set(range(7))


def test_the_order_of_the_records_does_not_matter():
    stories = ladders(9, seed=2)
    backwards = {name: rows[::-1] for name, rows in stories.items()}
    pd.testing.assert_frame_equal(score(stories)["finding"], score(backwards)["finding"])


def test_each_fault_planted_in_the_demo_gets_its_mode_and_remedy():
    datasets = fleet.generate(50, today=AS_OF, loading_days=0)
    verdicts = in_memory.score(AS_OF, Config(), ("verdict",), **datasets)["verdict"]
    verdicts = verdicts.set_index("transformer_id")[["verdict", "mode", "remedy"]].fillna("")
    found = {(story, *verdicts.loc[f"SYN-T{n:04}"]) for n, story in units.STORIES.items()}
    assert found == {
        ("arcing", "take out", "main_tank_fault", "repair inside"),
        ("hot_spot", "take out", "main_tank_fault", "repair inside"),
        ("partial_discharge", "investigate", "main_tank_fault", "locate the fault"),
        ("shorted_turns", "take out", "winding", "repair inside"),
        ("failing_bushing", "take out", "bushing", "change the bushing"),
        ("coked_tap_changer", "take out", "tap_changer", "overhaul the tap changer"),
        ("wet_insulation", "investigate", "moisture", "dry"),
        ("overheated_paper", "investigate", "paper", "reduce load"),
        ("bad_batch", "maintain", "sulphur", "passivate"),
        ("never_tested", "no data", "", ""),
        ("overdue", "no data", "", ""),
    }
