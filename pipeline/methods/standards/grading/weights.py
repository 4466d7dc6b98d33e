"""The weights of weights.toml, checked on load, and the weighted mean that they serve."""

from itertools import pairwise
from pathlib import Path
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, model_validator

from pipeline.methods.standards.grading import datafile
from pipeline.methods.standards.grading.structure import CLASSES, PARENTS, TECHNIQUES

Share = Annotated[float, Field(ge=0, le=1)]
Weight = Annotated[float, Field(gt=0, allow_inf_nan=False)]
Count = Annotated[float, Field(ge=0, allow_inf_nan=False)]
_PER_GRADE = Field(min_length=5, max_length=5)


class Weights(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    scores: Annotated[tuple[Share, ...], _PER_GRADE]
    acceleration: Annotated[tuple[Weight, ...], _PER_GRADE]
    leaf_acceleration: Annotated[tuple[Weight, ...], _PER_GRADE]
    grade_cuts: tuple[Share, Share, Share, Share]
    class_cuts: Annotated[tuple[Share, ...], Field(min_length=14, max_length=14)]
    default_units: Count
    pseudo_count: Weight
    parents: dict[str, dict[str, Weight]]
    findings: dict[str, tuple[Share, Weight]]
    default_counts: dict[str, Annotated[tuple[Count, ...], _PER_GRADE]]

    @model_validator(mode="after")
    def _check(self) -> Self:
        for name in ("scores", "grade_cuts", "class_cuts"):
            if any(better <= worse for better, worse in pairwise(getattr(self, name))):
                raise ValueError(f"{name} overlap: each must be lower than the one before")
        for node, parents in self.parents.items():
            if node not in PARENTS:
                raise ValueError(f"parents.{node} is unknown; the nodes are {', '.join(PARENTS)}")
            if set(parents) != set(PARENTS[node]):
                raise ValueError(f"parents.{node} must weigh exactly {', '.join(PARENTS[node])}")
        for technique, counts in self.default_counts.items():
            if technique not in TECHNIQUES or not sum(counts):
                raise ValueError(f"default_counts.{technique} must count a technique's grades")
        return self

    def __hash__(self) -> int:
        return hash(self.model_dump_json())

    def grade_of(self, means: np.ndarray) -> np.ndarray:
        """The place in GRADES of each weighted mean."""
        return _cuts_missed(means, self.grade_cuts)

    def class_of(self, reliabilities: np.ndarray) -> np.ndarray:
        return np.array(CLASSES, dtype=object)[_cuts_missed(reliabilities, self.class_cuts)]

    def weighted_grades(
        self, group: np.ndarray, step: np.ndarray, scale: np.ndarray | None = None
    ) -> np.ndarray:
        """The grade of each group's weighted mean, where no worse result can lift it.

        `step` is each result's row in `scale`, which lists (score, weight) from best to worst and
        is by default that of the grades.
        """
        score, weight = np.array([self.scores, self.acceleration]) if scale is None else scale.T
        grade = np.zeros(group.max(initial=-1) + 1, dtype=int)
        for cut in self.grade_cuts:
            # The mean reaches the cut when these sum to zero or more. The running minimum is the
            # monotone envelope: no result pulls the mean up more than a better one would.
            pull = np.minimum.accumulate(weight * (score - cut))
            grade += np.round(np.bincount(group, pull[step], len(grade)), 9) < 0
        return grade


def _cuts_missed(values: np.ndarray, cuts: tuple[float, ...]) -> np.ndarray:
    """A value on a cut belongs to the better side, whatever floating point made of it."""
    return (np.round(values, 9)[..., None] < np.array(cuts)).sum(axis=-1)


def _check_weights(contents: dict[str, Any]) -> Weights:
    return Weights.model_validate(contents)


def load_weights(override: Path | None = None) -> Weights:
    return datafile.load(Path(__file__).with_name("weights.toml"), override, _check_weights)
