"""The reliability of 100,000 synthetic units, beside pgmpy at a query a unit."""

import time

import numpy as np

from pipeline.methods.scores.reliability.inference import Network, fleet_priors
from pipeline.methods.scores.reliability.model import build_model
from pipeline.methods.standards.grading.structure import GRADES, LEAF, MISSING, TECHNIQUES
from pipeline.methods.standards.grading.weights import load_weights

UNITS = 100_000
PEER_UNITS = 300
ROUNDS = 3


def measure() -> dict[str, float]:
    """Processor seconds, the best of a few rounds. pgmpy's are scaled up from a sample."""
    from pgmpy.inference import VariableElimination

    states = [MISSING, *range(len(GRADES))]
    shares = [0.25, 0.3, 0.3, 0.1, 0.03, 0.02]
    grades = np.random.default_rng(0).choice(states, (UNITS, len(TECHNIQUES)), p=shares)
    weights = load_weights()
    priors = fleet_priors(grades, weights)
    model = build_model(weights, priors, monotone=True)
    inference = VariableElimination(model)
    cases = [
        {
            name: GRADES[grade]
            for name, grade in zip(TECHNIQUES, row, strict=True)
            if grade != MISSING
        }
        for row in grades[:PEER_UNITS]
    ]

    seconds = peer_seconds = np.inf
    for _ in range(ROUNDS):
        start = time.process_time()
        ours = Network(model).reliability(grades, priors)
        middle = time.process_time()
        theirs = [inference.query([LEAF], case, show_progress=False).values[0] for case in cases]
        seconds = min(seconds, middle - start)
        peer_seconds = min(peer_seconds, (time.process_time() - middle) * UNITS / PEER_UNITS)
    return {
        "peer_seconds": peer_seconds,
        "seconds": seconds,
        "times_faster": peer_seconds / seconds,
        "max_difference": float(np.abs(ours[:PEER_UNITS] - theirs).max()),
    }
