"""The figures of docs/methods/reliability.md.

Run with `python -m benchmarks.accuracy.condition [FOLDER OF THIRD-PARTY FILES]`.
"""

import argparse
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from pipeline import demo
from pipeline.config import Config
from pipeline.datasets import DATASETS
from pipeline.methods.condition.evidence import grade_fleet, grade_matrix
from pipeline.methods.condition.model import UNIFORM
from pipeline.methods.condition.network import fleet_priors, network
from pipeline.methods.condition.ranking import assess
from pipeline.methods.condition.structure import CLASSES, GRADES, TECHNIQUES
from pipeline.methods.condition.weights import load_weights

PUBLISHED = Path(demo.__file__).parent / "published"
REAL_UNITS = 15
ARIAS_GAS = {
    "Hydrogen": "h2_ppm",
    "Methane": "ch4_ppm",
    "Acethylene": "c2h2_ppm",
    "Ethylene": "c2h4_ppm",
    "Ethane": "c2h6_ppm",
    "CO": "co_ppm",
    "CO2": "co2_ppm",
}
_ARIAS = ARIAS_GAS | {
    "DBDS": "dbds_ppm",
    "Power factor": "power_factor_100c_pct",
    "Interfacial V": "interfacial_tension_mn_m",
    "Dielectric rigidity": "breakdown_kv",
    "Water content": "water_ppm",
}


def specialists() -> dict[str, float]:
    """Percent agreement by Dias's Table 4.2, on all 20 units and on the 15 real ones."""
    evidence = pd.read_csv(PUBLISHED / "dias_evidence.csv")[list(TECHNIQUES)]
    grades = grade_matrix(pd.Series(evidence.to_numpy().ravel()))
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


def arias(path: Path) -> dict[str, float]:
    """Spearman's correlation with the authors' index, in which higher is worse."""
    table = pd.read_csv(path).rename(columns=_ARIAS)
    day = date(2025, 12, 31)
    table = table.assign(
        transformer_id=table.index.astype(str),
        sampled_at=pd.Timestamp(day, tz="UTC"),
        compartment="main",
        provenance="published",
    )

    def records(name: str) -> pd.DataFrame:
        rows = table if name in ("transformers", "chromatography", "oil_tests") else table[:0]
        return pd.DataFrame(
            {
                column.name: pd.Series(rows.get(column.name), rows.index, column.kind.dtype)
                for column in DATASETS[name].columns
            }
        )

    settings = Config().reliability
    evidence = grade_fleet(records, day, "UTC", settings)
    scores = assess(records("transformers"), evidence, {}, settings).transformers
    return {
        name: scores[name].corr(table["Health index"], method="spearman")
        for name in ("reliability", "published_reliability")
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path("../shared/real"))
    folder = parser.parse_args().folder
    _show("Agreement with Dias's specialists, %", specialists())
    path = folder / "health_index_arias.csv"
    if path.exists():
        _show("Rank correlation with the health index", arias(path))
    else:
        print(f"The health index is not compared, as {path} is absent")


def _show(title: str, figures: dict[str, float]) -> None:
    print(title)
    for name, value in figures.items():
        print(f"  {name:46} {value:.4g}")


if __name__ == "__main__":
    main()
