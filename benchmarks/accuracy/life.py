"""The life-cycle figures of docs/methods/life.md.

Run with `python -m benchmarks.accuracy.life [FOLDER OF THIRD-PARTY FILES]`.
"""

import argparse
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.accuracy.condition import ARIAS_GAS
from pipeline.config import Config
from pipeline.datasets import DATASETS
from pipeline.jobs.scoring.scores import life
from pipeline.methods.condition.evidence import grade_fleet
from pipeline.methods.life.lifetime import fit_weibull
from pipeline.warehouse.snapshot import Snapshot

AS_OF = date(2025, 12, 31)
_TODAY = pd.Timestamp(AS_OF)
_ARIAS_OIL = {
    "Dielectric rigidity": "breakdown_kv",
    "Interfacial V": "interfacial_tension_mn_m",
    "Power factor": "power_factor_25c_pct",
    "Water content": "water_ppm",
}
_LOADING_TOTALS = [
    *("load_months", "load_points", "total_hours", "total_life_lost_hours"),
    *("total_climate_hours", "recent_hours", "recent_life_lost_hours"),
]
NO_LOADING = pd.DataFrame(columns=["transformer_id", "day", *_LOADING_TOTALS]).astype(
    {"transformer_id": "str", "day": "datetime64[us]"} | dict.fromkeys(_LOADING_TOTALS, float)
)
NO_GAS_FAULTS = pd.DataFrame(
    columns=["transformer_id", "fault", "active_fault", "ieee_status", "rising_gases"]
)


def _scored(**given: pd.DataFrame) -> pd.DataFrame:
    """transformer_life, by id, for datasets that may leave columns out."""

    def read(name: str) -> pd.DataFrame:
        columns = DATASETS[name].columns
        rows = given.get(name, pd.DataFrame()).reindex(columns=DATASETS[name].names).astype(object)
        rows = rows.fillna({c.name: c.default for c in columns if c.default is not None})
        return rows.astype({column.name: column.kind.dtype for column in columns})

    queries = {"life_loading": NO_LOADING, "newest_full_gas_samples": NO_GAS_FAULTS}
    snapshot, config = Snapshot(AS_OF, "UTC", read, lambda name, **_: queries[name]), Config()
    evidence = grade_fleet(snapshot.__getitem__, AS_OF, "UTC", config.reliability)
    tables = life.score(snapshot, config, {"evidence": evidence})
    return tables["transformer_life"].set_index("transformer_id")


def synthetic_fleet(seed: int, units: int, *, health_tells: bool) -> pd.DataFrame:
    """A synthetic fleet's scores beside the truth: `is_covered`, `true_1y` and `true_life`.

    Lifetimes are Weibull (shape 3, scale 55: not the defaults), and failures are on record for the
    last 25 years only. Test grades follow a unit's wear with noise. Where `health_tells`, units
    wear at different rates and the fast ones fail sooner; otherwise grades say nothing beyond age.
    """
    random = np.random.default_rng(seed)
    since_built = random.uniform(1, 65, units)
    rate = np.exp(random.normal(0, 0.25 * health_tells, units))
    left = 55 * random.weibull(3, units) / rate - since_built
    ids = np.array([f"T{number:05}" for number in range(units)])

    def day(years: np.ndarray) -> pd.Series:
        return pd.Series(_TODAY + pd.to_timedelta(np.floor(years * 365.25), "D"))

    transformers = pd.DataFrame(
        {
            "transformer_id": ids,
            "commissioned_on": day(-since_built),
            "retired_on": day(left).where(left <= 0),
            "retired_reason": pd.Series(["failure"] * units).where(left <= 0),
        }
    )
    grades = pd.concat(
        pd.DataFrame(
            {
                "transformer_id": ids,
                "graded_at": _TODAY.tz_localize("UTC"),
                "technique": technique,
                "grade": np.array(list("ABCD"))[
                    np.round(since_built * rate / 25 + random.normal(0, 0.7, units))
                    .clip(0, 3)
                    .astype(int)
                ],
            }
        )[left > 0]
        for technique in (
            *("dissolved_gas", "oil_quality", "insulation_power_factor", "inspection"),
            *("bushing_tests", "turns_ratio", "winding_resistance", "insulation_resistance"),
        )
    )
    scored = _scored(transformers=transformers[left > -25], grades=grades.reset_index(drop=True))
    wear = ((since_built + 1) ** 3 - since_built**3) * (rate / 55) ** 3
    scored = scored.join(pd.DataFrame({"true_life": left, "true_1y": -np.expm1(-wear)}, ids))
    low, high = scored["remaining_life_low_years"], scored["remaining_life_high_years"]
    return scored.assign(is_covered=scored["true_life"].between(low, high))


def arias_rank_correlation(path: Path) -> float:
    """Spearman's, with their index reversed so that agreement is positive."""
    theirs = pd.read_csv(path)
    theirs.index = pd.Index([f"T{n:03}" for n in theirs.index], name="transformer_id")

    def samples(names: dict[str, str]) -> pd.DataFrame:
        rows = theirs[list(names)].rename(columns=names).reset_index()
        return rows.assign(sampled_at=_TODAY.tz_localize("UTC"))

    ours = _scored(
        transformers=theirs.index.to_frame(index=False),
        chromatography=samples(ARIAS_GAS),
        oil_tests=samples(_ARIAS_OIL),
    )
    return float(ours["health_index"].corr(-theirs["Health index"], method="spearman"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path("../shared/real"))
    folder = parser.parse_args().folder

    age, event, entry = pd.read_csv(folder / "relife_transformer_lifetimes.csv").to_numpy().T
    for label, entries in (("with", entry), ("without", 0 * entry)):
        fit = fit_weibull(age, event == 1, entries)
        print(f"relife, {label} truncation: shape {fit.shape:.3f}, scale {fit.scale:.2f}")
    for health_tells in (True, False):
        fleets = [synthetic_fleet(seed, 450, health_tells=health_tells) for seed in range(40)]
        shares, units = [fleet["is_covered"].mean() for fleet in fleets], pd.concat(fleets)
        fifth = pd.qcut(units["failure_probability_1y"], 5, labels=False)
        chances = 100 * units[["failure_probability_1y", "true_1y"]]
        print(
            f"40 synthetic fleets, health tells {health_tells}: 90% intervals cover "
            f"{np.mean(shares):.1%}, from {min(shares):.1%} to {max(shares):.1%}\n"
            f"Percent a year, by fifths of the stated risk:\n"
            f"{chances.groupby(fifth).mean().T.assign(all=chances.mean()).round(2)}"
        )
    correlation = arias_rank_correlation(folder / "health_index_arias.csv")
    print(f"Rank correlation with Arias Velásquez and Mejía Lara: {correlation:.2f}")


if __name__ == "__main__":
    main()
