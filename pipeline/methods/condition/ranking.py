"""From a fleet's grades to each unit's reliability, action and place in the queue."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from pipeline.methods.condition import advice
from pipeline.methods.condition.evidence import grade_matrix
from pipeline.methods.condition.model import UNIFORM
from pipeline.methods.condition.network import fleet_priors, network
from pipeline.methods.condition.settings import ConditionSettings
from pipeline.methods.condition.structure import (
    GRADES,
    MISSING,
    SUBSYSTEMS,
    TECHNIQUES,
    techniques_of,
)
from pipeline.methods.condition.weights import Weights, load_weights

_BEST, _WORST = 0, len(GRADES) - 1


class Assessment(NamedTuple):
    transformers: pd.DataFrame
    subsystems: pd.DataFrame


class _Scores(NamedTuple):
    expected: np.ndarray
    subsystems: np.ndarray
    spread: np.ndarray


def assess(
    transformers: pd.DataFrame,
    evidence: pd.DataFrame,
    active_faults: Mapping[str, str],
    settings: ConditionSettings,
) -> Assessment:
    """`evidence` is `grade_fleet`'s; `active_faults` names the fault of each unit that has one."""
    weights = load_weights(settings.weights_file)
    all_grades = grade_matrix(evidence["grade"])
    scores = _with_fleet_priors(all_grades, transformers["provenance"].to_numpy(object), weights)

    in_service = transformers["retired_on"].isna().to_numpy()
    units, grades = transformers[in_service], all_grades[in_service]
    last_grades = grade_matrix(evidence["last_grade"])[in_service]
    ids = units["transformer_id"].to_numpy(object)
    known = grades != MISSING
    assessed = known.any(axis=1)

    def score(filled: np.ndarray, *, monotone: bool = True) -> np.ndarray:
        if not len(filled):
            return np.empty(0)
        return network(weights, monotone=monotone).reliability(filled, UNIFORM).round(9)

    expected = scores.expected[in_service].round(9)
    reliability = np.where(assessed, expected, np.nan)
    published = np.where(assessed, score(grades, monotone=False), np.nan)
    high = score(np.where(known, grades, _BEST))
    next_test = _next_test(scores.spread[in_service], grades, last_grades, units)
    cases = advice.Cases(
        grades=grades,
        last_grades=last_grades,
        expected=expected,
        classes=np.where(assessed, weights.class_of(reliability), advice.UNASSESSED),
        best_classes=weights.class_of(high),
        active_faults=np.array([active_faults.get(name, "") for name in ids], dtype=object),
        next_test=next_test,
        is_thin=known.mean(axis=1) <= settings.thin_evidence_share,
    )
    table = pd.DataFrame(
        {
            "transformer_id": ids,
            "provenance": units["provenance"].to_numpy(object),
            "published_reliability": published,
            "published_class": np.where(assessed, weights.class_of(published), np.array(None)),
            "reliability": reliability,
            "reliability_class": cases.classes,
            "reliability_low": score(np.where(known, grades, _WORST)),
            "reliability_high": high,
            "evidence_share": known.mean(axis=1),
            "next_test": next_test,
            **advice.advise(cases),
        }
    )
    text = table.select_dtypes(exclude=["number", "bool"]).columns
    return Assessment(
        table.astype(dict.fromkeys(text, "str")),
        _subsystems(ids[assessed], scores.subsystems[in_service][assessed], known[assessed]),
    )


def _with_fleet_priors(grades: np.ndarray, provenance: np.ndarray, weights: Weights) -> _Scores:
    """Own, published and synthetic units are separate fleets: none lends another its priors."""
    scores = _Scores(
        np.empty(len(grades)),
        np.empty((len(grades), len(SUBSYSTEMS), len(GRADES))),
        np.empty(grades.shape),
    )
    for kind in set(provenance):
        rows = provenance == kind
        fleet, priors = grades[rows], fleet_priors(grades[rows], weights)
        model = network(weights, monotone=True)
        scores.expected[rows] = model.reliability(fleet, priors)
        scores.subsystems[rows] = model.subsystems(fleet, priors)
        scores.spread[rows] = model.spread_by_test(fleet, priors)
    return scores


def _next_test(
    spread: np.ndarray, grades: np.ndarray, last_grades: np.ndarray, units: pd.DataFrame
) -> np.ndarray:
    """The missing test that would tell most, but first any that expired at D or E."""
    worth = spread.round(12) + advice.lapsed(grades, last_grades) * last_grades
    # With nothing known, gas comes first: it needs no outage, and it sees most kinds of fault.
    worth[(grades == MISSING).all(axis=1), TECHNIQUES.index("dissolved_gas")] = np.inf
    plain_bushings = ~units["has_capacitive_bushings"].to_numpy(bool, na_value=True)
    worth[plain_bushings, TECHNIQUES.index("bushing_tests")] = -1
    best = np.where(worth.max(axis=1) >= 0, worth.argmax(axis=1), -1)
    return np.array([*TECHNIQUES, None], dtype=object)[best]


def _subsystems(ids: np.ndarray, probabilities: np.ndarray, known: np.ndarray) -> pd.DataFrame:
    bears = np.array([[t in techniques_of(node) for node in SUBSYSTEMS] for t in TECHNIQUES])
    return pd.DataFrame(
        {
            "transformer_id": pd.array(ids.repeat(len(SUBSYSTEMS)), dtype="str"),
            "node": pd.array(SUBSYSTEMS * len(ids), dtype="str"),
            **{
                f"probability_{letter.lower()}": probabilities[:, :, grade].ravel().round(12)
                for grade, letter in enumerate(GRADES)
            },
            "evidence_share": (known.astype(float) @ bears / bears.sum(axis=0)).ravel(),
        }
    )
