"""The life-cycle figures of docs/methods/life.md.

Run with `python -m benchmarks.accuracy.life [FOLDER OF THIRD-PARTY FILES]`.
"""

import argparse
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.accuracy import in_memory
from pipeline.config import Config
from pipeline.methods.scores.life.lifetime import fit_weibull

AS_OF = date(2025, 12, 31)
_TODAY = pd.Timestamp(AS_OF)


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
                "grade": np.array(list("ABC"))[
                    np.round(since_built * rate / 35 + random.normal(0, 0.5, units))
                    .clip(0, 2)
                    .astype(int)
                ],
            }
        )[left > 0]
        for technique in (
            *("dissolved_gas", "oil_quality", "insulation_power_factor", "inspection"),
            *("bushing_tests", "turns_ratio", "winding_resistance", "insulation_resistance"),
        )
    )
    tables = in_memory.score(
        AS_OF, Config(), transformers=transformers[left > -25], grades=grades.reset_index(drop=True)
    )
    scored = tables["transformer_life"].set_index("transformer_id")
    wear = ((since_built + 1) ** 3 - since_built**3) * (rate / 55) ** 3
    scored = scored.join(pd.DataFrame({"true_life": left, "true_1y": -np.expm1(-wear)}, ids))
    low, high = scored["remaining_life_low_years"], scored["remaining_life_high_years"]
    return scored.assign(is_covered=scored["true_life"].between(low, high))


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


if __name__ == "__main__":
    main()
