"""The figures of docs/methods/reliability.md and docs/methods/gas.md.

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
from pipeline.jobs.results.diagnose import diagnose_file
from pipeline.methods.condition.evidence import grade_fleet, grade_matrix
from pipeline.methods.condition.model import UNIFORM
from pipeline.methods.condition.network import fleet_priors, network
from pipeline.methods.condition.ranking import assess
from pipeline.methods.condition.structure import CLASSES, GRADES, TECHNIQUES
from pipeline.methods.condition.weights import load_weights
from pipeline.methods.gas.gases import FAULT_GASES
from pipeline.sources.options import ReadOptions

PUBLISHED = Path(demo.__file__).parent / "published"
REAL_UNITS = 15
METHODS = ("fault", "duval_triangle", "duval_pentagon", "iec_ratio", "rogers")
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


def iec_tc10(path: Path) -> dict[str, float]:
    """Percent right. The cases do not part T1 from T2."""
    labels = np.array(["PD", "D1", "D2", "T1", "T3"])[
        pd.read_excel(path, engine="calamine")["fault"]
    ]
    found = diagnose_file(Config(), path, ReadOptions())
    return {name: 100 * (found[name].replace("T2", "T1") == labels).mean() for name in METHODS}


def monitor(path: Path) -> dict[str, float]:
    found = diagnose_file(Config(), path, ReadOptions())
    rising = found["rising_gases"].str.split().explode()
    over_limit = [found[f"{gas}_ppm"] > found[f"{gas}_p90_ppm"] for gas in FAULT_GASES]
    return {
        "readings": len(found),
        "raw readings with a fault gas over its limit": np.any(over_limit, axis=0).sum(),
        "given a fault": (found["fault"] != "none").sum(),
        "with a fault gas rising": rising.isin(FAULT_GASES).sum(),
        "status 3": (found["ieee_status"] == 3).sum(),
        "status 3 with carbon monoxide rising": (rising == "co").sum(),
        "changes of status": (found["ieee_status"].diff().abs() > 0).sum(),
    }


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
    for title, measure, name in (
        ("IEC TC 10 cases right, %", iec_tc10, "gas_faults_iec_tc10.xlsx"),
        ("Online monitor", monitor, "gas_monitor_u5a.csv"),
        ("Rank correlation with the health index", arias, "health_index_arias.csv"),
    ):
        if (folder / name).exists():
            _show(title, measure(folder / name))
        else:
            print(f"{title}: not measured, as {folder / name} is absent")


def _show(title: str, figures: dict[str, float]) -> None:
    print(title)
    for name, value in figures.items():
        print(f"  {name:46} {value:.4g}")


if __name__ == "__main__":
    main()
