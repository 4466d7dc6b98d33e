"""How sure a fault's name is, and the next likeliest one.

A multinomial logistic model ranks the six faults from the rules' answer, the other methods' votes
and the gases' shares. Its constants are in confidence.toml.
"""

import tomllib
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from pipeline.methods.standards.gas.gases import FAULT_GASES, FAULTS, Gases, shares

VOTERS = ("duval_triangle", "duval_pentagon", "iec_ratio")
_NAMES = np.array(list(FAULTS), dtype=object)


class Weights(NamedTuple):
    by_answer: np.ndarray
    """A row for each fault that the rules may name, a column for each true fault."""
    by_share: np.ndarray
    """A row for each fault gas, a column for each true fault."""
    by_vote: np.ndarray
    """One for each of the VOTERS."""
    calibration: np.ndarray
    """The log-odds that a name is right: a constant, and a weight for each of `signs_of_truth`."""


class Evidence(NamedTuple):
    """What the model sees. Samples run down the first axis."""

    answer: np.ndarray
    """A column for each fault, true where `fault` names it."""
    root_shares: np.ndarray
    votes: np.ndarray
    """By sample, fault and voter."""

    @classmethod
    def of(cls, gases: Gases, methods: dict[str, np.ndarray]) -> "Evidence":
        answers = np.column_stack([methods[voter] for voter in VOTERS])[:, None, :]
        # The pentagon's stray gassing lies between corona and mild heat.
        stray = (answers == "S") & np.isin(_NAMES, ("PD", "T1"))[:, None]
        return cls(
            methods["fault"][:, None] == _NAMES,
            np.sqrt(shares(gases, FAULT_GASES).T / 100),
            (answers == _NAMES[:, None]) | stray,
        )

    def chances(self, weights: Weights) -> np.ndarray:
        """Of each fault, in each sample."""
        odds = np.exp(
            self.answer @ weights.by_answer
            + self.root_shares @ weights.by_share
            + self.votes @ weights.by_vote
        )
        return odds / odds.sum(axis=1, keepdims=True)

    def signs_of_truth(self, chances: np.ndarray) -> np.ndarray:
        """Columns of: one, the model's chance of the named fault, and whether all voters agree."""
        unanimous = (self.votes.all(axis=2) & self.answer).any(axis=1)
        return np.column_stack(
            [np.ones(len(chances)), (chances * self.answer).sum(axis=1), unanimous]
        )

    def second_and_confidence(self, weights: Weights) -> tuple[np.ndarray, np.ndarray]:
        """The likeliest fault but the named one, and the chance that the named one is right."""
        chances = self.chances(weights)
        confidence = 1 / (1 + np.exp(-self.signs_of_truth(chances) @ weights.calibration))
        return (
            _NAMES[np.where(self.answer, -1, chances).argmax(axis=1)],
            np.where(self.answer.any(axis=1), np.round(confidence, 2), np.nan),
        )


@cache
def fitted_weights() -> Weights:
    tables = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    return Weights(**{name: np.array(table) for name, table in tables.items()})


def second_opinion(
    gases: Gases, methods: dict[str, np.ndarray], wanted: np.ndarray
) -> dict[str, np.ndarray]:
    """`second_fault` and `fault_confidence` of the `wanted` samples that have all five gases.

    `methods` is the result of `identify`. Where it names no fault, the second is the likeliest.
    """
    rows = wanted & ~np.isnan(methods["pentagon_x"])
    second, confidence = np.full(len(rows), None, dtype=object), np.full(len(rows), np.nan)
    evidence = Evidence.of(
        {gas: ppm[rows] for gas, ppm in gases.items()},
        {name: column[rows] for name, column in methods.items()},
    )
    second[rows], confidence[rows] = evidence.second_and_confidence(fitted_weights())
    return {"second_fault": second, "fault_confidence": confidence}
