"""From a fleet's grades to each transformer's score by Dias's network, and its criticality."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from pipeline.methods.scores.reliability.inference import fleet_priors, network
from pipeline.methods.scores.reliability.model import UNIFORM
from pipeline.methods.standards.grading.evidence import grade_matrix
from pipeline.methods.standards.grading.settings import ConditionSettings
from pipeline.methods.standards.grading.structure import (
    GRADES,
    MISSING,
    SUBSYSTEMS,
    TECHNIQUES,
    techniques_of,
)
from pipeline.methods.standards.grading.weights import Weights, load_weights
from pipeline.words import mart_columns
from pipeline.words.codes import Criticality

_BEST, _C, _D, _WORST = (GRADES.index(letter) for letter in "ACDE")


class Assessment(NamedTuple):
    transformers: pd.DataFrame
    subsystems: pd.DataFrame


class _Scores(NamedTuple):
    expected: np.ndarray
    subsystems: np.ndarray
    partial: np.ndarray
    spread: np.ndarray


def assess(
    transformers: pd.DataFrame,
    evidence: pd.DataFrame,
    verdicts: pd.DataFrame,
    settings: ConditionSettings,
) -> Assessment:
    """The rows of `mart.transformer_reliability` and `mart.subsystem_reliability`.

    `evidence` is the result of `grade_fleet`. `verdicts` has the columns of `mart.verdict` and
    its findings' `dangerous` and `added_failure_rate`, in the registry's order.
    """
    weights = load_weights(settings.weights_file)
    all_grades = grade_matrix(evidence["grade"])
    scores = _with_fleet_priors(all_grades, transformers["provenance"].to_numpy(object), weights)

    in_service = transformers["retired_on"].isna().to_numpy()
    nameplates, grades = transformers[in_service], all_grades[in_service]
    last_grades = grade_matrix(evidence["last_grade"])[in_service]
    ids = nameplates["transformer_id"].to_numpy(object)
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
    next_test = _next_test(scores.spread[in_service], grades, last_grades, nameplates)
    classes = np.where(assessed, weights.class_of(reliability), Criticality.UNASSESSED.value)
    is_thin = known.mean(axis=1) <= settings.thin_evidence_share
    dangerous = verdicts["dangerous"].to_numpy(bool)
    criticality = _criticality(classes, weights.class_of(high), is_thin, dangerous)
    queue = np.lexsort((expected, -verdicts["added_failure_rate"].to_numpy(), -verdicts["urgency"]))
    table = pd.DataFrame(
        {
            "transformer_id": ids,
            "provenance": nameplates["provenance"].to_numpy(object),
            "published_reliability": published,
            "published_class": np.where(assessed, weights.class_of(published), np.array(None)),
            "reliability": reliability,
            "reliability_class": classes,
            "reliability_low": score(np.where(known, grades, _WORST)),
            "reliability_high": high,
            "evidence_share": known.mean(axis=1),
            "next_test": next_test,
            "dangerous": dangerous,
            **mart_columns(criticality=criticality),
            "priority": np.argsort(queue) + 1,
            **{name: verdicts[name].to_numpy(object) for name in ("action", "action_pt", "reason")},
        }
    )
    text = [*table.select_dtypes(exclude=["number", "bool"]), "criticality", "criticality_pt"]
    return Assessment(
        table.astype(dict.fromkeys(text, "str")),
        _subsystems(
            ids[assessed],
            scores.subsystems[in_service][assessed],
            scores.partial[in_service][assessed],
            known[assessed],
        ),
    )


def _criticality(
    classes: np.ndarray, best_classes: np.ndarray, is_thin: np.ndarray, dangerous: np.ndarray
) -> np.ndarray:
    """Table 4.5. Thin evidence counts only for what no result of the missing tests could undo."""
    letter, best = (
        pd.Index(GRADES).get_indexer([name[0] for name in names])
        for names in (classes, best_classes)
    )
    letter = np.where(is_thin, np.where(best >= _C, best, MISSING), letter)
    return np.array(list(Criticality), dtype=object)[
        np.where(dangerous, np.maximum(letter, _D), letter)
    ]


def _with_fleet_priors(grades: np.ndarray, provenance: np.ndarray, weights: Weights) -> _Scores:
    """Own, published and synthetic transformers are separate fleets, each with its priors."""
    scores = _Scores(
        np.empty(len(grades)),
        np.empty((len(grades), len(SUBSYSTEMS), len(GRADES))),
        np.empty((len(grades), len(SUBSYSTEMS))),
        np.empty(grades.shape),
    )
    for kind in set(provenance):
        rows = provenance == kind
        fleet, priors = grades[rows], fleet_priors(grades[rows], weights)
        model = network(weights, monotone=True)
        scores.expected[rows] = model.reliability(fleet, priors)
        scores.subsystems[rows] = model.subsystems(fleet, priors)
        scores.partial[rows] = model.partial_reliability(fleet, priors, weights)
        scores.spread[rows] = model.spread_by_test(fleet, priors)
    return scores


def _next_test(
    spread: np.ndarray, grades: np.ndarray, last_grades: np.ndarray, nameplates: pd.DataFrame
) -> np.ndarray:
    """The missing test that would tell most, but first any that expired at D or E."""
    worth = spread.round(12) + ((grades == MISSING) & (last_grades >= _D)) * last_grades
    # With nothing known, gas comes first: it needs no outage, and it sees most kinds of fault.
    worth[(grades == MISSING).all(axis=1), TECHNIQUES.index("dissolved_gas")] = np.inf
    plain_bushings = ~nameplates["has_capacitive_bushings"].to_numpy(bool, na_value=True)
    worth[plain_bushings, TECHNIQUES.index("bushing_tests")] = -1
    best = np.where(worth.max(axis=1) >= 0, worth.argmax(axis=1), -1)
    return np.array([*TECHNIQUES, None], dtype=object)[best]


def _subsystems(
    ids: np.ndarray, probabilities: np.ndarray, partial: np.ndarray, known: np.ndarray
) -> pd.DataFrame:
    bears = np.array([[t in techniques_of(node) for node in SUBSYSTEMS] for t in TECHNIQUES])
    return pd.DataFrame(
        {
            "transformer_id": pd.array(ids.repeat(len(SUBSYSTEMS)), dtype="str"),
            "node": pd.array(SUBSYSTEMS * len(ids), dtype="str"),
            **{
                f"probability_{letter.lower()}": probabilities[:, :, grade].ravel().round(12)
                for grade, letter in enumerate(GRADES)
            },
            "reliability": partial.ravel().round(9),
            "evidence_share": (known.astype(float) @ bears / bears.sum(axis=0)).ravel(),
        }
    )
