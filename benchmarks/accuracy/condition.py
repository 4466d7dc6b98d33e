"""The figures of docs/methods/reliability.md.

Run with `python -m benchmarks.accuracy.condition`.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from pipeline import demo
from pipeline.methods.scores.reliability.inference import fleet_priors, network
from pipeline.methods.scores.reliability.model import UNIFORM
from pipeline.methods.standards.grading.evidence import grade_matrix
from pipeline.methods.standards.grading.structure import CLASSES, GRADES, SUBSYSTEMS, TECHNIQUES
from pipeline.methods.standards.grading.weights import load_weights

PUBLISHED = Path(demo.__file__).parent / "published"
REAL_UNITS = 15
# Dias's Table 4.3: the specialists' grades of TR1 to TR20, and "-" where they gave none.
SUBSYSTEM_EXPERTS = {
    "electric_circuit": "BBBBBBB-BBBBBB-ABCDE",
    "magnetic_core": "BBBBABB-ABABBB-ABCDE",
    "dielectric": "BBCBCBBBAAEBBB-ABCDE",
    "liquid_insulation": "ABBBCAABAB-ABBEABCDE",
    "solid_insulation": "ADBBBAABACCDBDCABCDE",
    "insulation_system": "ADBBCAABABEDBCEABCDE",
    "interfaces": "ABAAAAABBCBBBB-ABCDE",
}


def specialists() -> dict[str, float]:
    """Percent agreement by Dias's Table 4.2, on all 20 units and on the 15 real ones."""
    grades = _published_grades()
    experts = pd.read_csv(PUBLISHED / "dias_results.csv")["expert_class"].map(CLASSES.index)
    weights = load_weights()

    def left_out(unit: int, pseudo_count: float) -> float:
        # The shipped default counts these same units, so the unit leaves that too.
        others = grades[[other for other in range(REAL_UNITS) if other != unit]]
        counts = (others[:, :, None] == np.arange(len(GRADES))).sum(axis=0)
        without = weights.model_copy(
            update={
                "default_counts": dict(zip(TECHNIQUES, counts.tolist(), strict=True)),
                "pseudo_count": pseudo_count,
            }
        )
        priors = fleet_priors(others, without)
        return network(weights, monotone=True).reliability(grades[[unit]], priors)[0]

    scores = {"published": network(weights, monotone=False).reliability(grades, UNIFORM)}
    for count in (weights.pseudo_count, 0.02, 0.2, 0.5, 1, 2):
        name = "reliability" if count == weights.pseudo_count else f"pseudo_count {count}"
        scores[name] = np.array([left_out(unit, count) for unit in range(len(grades))])
    figures = {}
    for name, score in scores.items():
        ours = pd.Series(weights.class_of(score)).map(CLASSES.index)
        points = np.where(ours // 3 == experts // 3, 100, np.where(abs(ours - experts) == 1, 50, 0))
        figures |= {name: points.mean(), f"{name}, real units": points[:REAL_UNITS].mean()}
    return figures


def subsystem_agreement() -> dict[str, float]:
    """Percent agreement of the published network, where it gives one grade: Table 4.3.

    The same grade counts 1 and a neighbouring one 0.5.
    """
    chances = network(load_weights(), monotone=False).subsystems(_published_grades(), UNIFORM)
    figures = {}
    for node, letters in SUBSYSTEM_EXPERTS.items():
        ours, experts = chances[:, SUBSYSTEMS.index(node)], pd.Index(GRADES).get_indexer([*letters])
        points = np.maximum(100 - 50 * abs(ours.argmax(axis=1) - experts), 0)
        figures[node] = points[(ours.max(axis=1) > 1 - 1e-9) & (experts >= 0)].mean()
    return figures | {"mean": np.mean(list(figures.values()))}


def _published_grades() -> np.ndarray:
    evidence = pd.read_csv(PUBLISHED / "dias_evidence.csv")[list(TECHNIQUES)]
    return grade_matrix(pd.Series(evidence.to_numpy().ravel()))


def main() -> None:
    _show("Agreement with Dias's specialists, %", specialists())
    _show("The same for the subsystems, %", subsystem_agreement())


def _show(title: str, figures: dict[str, float]) -> None:
    print(title)
    for name, value in figures.items():
        print(f"  {name:46} {value:.4g}")


if __name__ == "__main__":
    main()
