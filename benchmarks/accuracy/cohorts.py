"""Lifetimes by cohort, on synthetic fleets and on a real one: the figures of docs/methods/life.md.

Run with `python -m benchmarks.accuracy.cohorts [FOLDER OF THIRD-PARTY FILES]`.
"""

import argparse
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.accuracy import in_memory
from pipeline.config import Config
from pipeline.jobs.scoring import past_forecasts
from pipeline.jobs.scoring.backtest import horizon_days
from pipeline.methods.backtest import measures
from pipeline.methods.backtest.cases import cases
from pipeline.methods.backtest.history import transformer_history

AS_OF = date(2025, 12, 31)
RECORDS = pd.to_datetime(["1979-07-01", "2008-03-31"])  # Of the real fleet, about
# The shape; the spread of the makers' log hazards; and what a design since 1985 adds to one.
TRUTHS = {
    "age alone": (3.0, 0.0, 0.0),
    "makers differ": (3.0, 0.7, 0.0),
    "new designs are worse": (3.0, 0.0, 1.5),
    "both": (3.0, 0.7, 1.5),
    "random failures": (1.0, 0.0, 0.0),
}


def synthetic_fleet(seed: int, units: int, truth: str) -> pd.DataFrame:
    """Return a synthetic registry of 20 years' records, with `true_life` and `true_5y`.

    Its cooling, thermal class and voltage never matter.
    """
    (shape, of_makers, of_design), random = TRUTHS[truth], np.random.default_rng(seed)
    age, maker = random.uniform(0.1, 65, units), random.choice(8, units, p=np.arange(1, 9) / 36)
    ratio = np.exp(random.normal(0, of_makers, 8)[maker] + of_design * (age < 41))
    scale = (85 if shape > 1 else 200) * ratio ** (-1 / shape)
    left = scale * random.weibull(shape, units) - age

    def day(years: np.ndarray) -> pd.Series:
        return pd.Series(pd.Timestamp(AS_OF) + pd.to_timedelta(np.floor(years * 365.25), "D"))

    fleet = {
        "transformer_id": [f"T{number:06}" for number in range(units)],
        "manufacturer": [f"Maker {number}" for number in maker],
        "cooling": random.choice(["ONAN", "ONAF", "OFAF"], units),
        "thermal_class": np.where(age + random.normal(0, 5, units) > 50, 55, 65),
        "hv_kv": random.choice([69, 138, 230], units),
        "commissioned_on": day(-age),
        "retired_on": day(np.minimum(left, 0)).where(left <= 0),
        "retired_reason": pd.Series(["failure"] * units).where(left <= 0),
        "true_life": left,
        "true_5y": -np.expm1((age / scale) ** shape - ((age + 5) / scale) ** shape),
    }
    return pd.DataFrame(fleet)[left > -20].reset_index(drop=True)


def scored(fleet: pd.DataFrame, **given: Any) -> pd.DataFrame:
    """Return the lives of a synthetic fleet beside the truth. It has no lightning to allow for."""
    config = Config(life={"random_failure_rate": 0})
    lives = in_memory.score(AS_OF, config, transformers=fleet, **given)["transformer_life"]
    return lives.merge(fleet, on="transformer_id")


def expected_auc(score: pd.Series, chance: pd.Series) -> float:
    """Return the AUC to be expected of a score, if each fails with its true `chance`."""
    failures, sound = chance.groupby(score).sum(), (1 - chance).groupby(score).sum()
    return failures @ (sound.cumsum() - sound / 2) / (failures.sum() * sound.sum())


def synthetic_figures(truth: str, units: int, fleets: int) -> dict[str, float]:
    rows = []
    for seed in range(fleets):
        lives = scored(fleet := synthetic_fleet(seed, units, truth))
        stated, true = lives["failure_probability_5y"], lives["true_5y"]
        low, high = lives["remaining_life_low_years"], lives["remaining_life_high_years"]
        rows.append(
            {
                "failures": fleet["retired_on"].count(),
                "with cohorts": lives["cohort_hazard_ratio"].ne(1).any(),
                "AUC by age": expected_auc(lives["age_years"], true),
                "AUC": expected_auc(stated, true),
                "best AUC": expected_auc(true.round(12), true),
                "stated over true": stated.sum() / true.sum(),
                "intervals cover": lives["true_life"].between(low, high).mean(),
            }
        )
    return pd.DataFrame(rows).mean().to_dict()


def real_figures(path: Path) -> dict[str, Any]:
    fleet = pd.read_csv(path, parse_dates=["commissioned_on", "retired_on"])
    return backtested(fleet, 1997)


def backtested(fleet: pd.DataFrame, year: int) -> dict[str, Any]:
    """Return what `backtest --years 5` does for the end of a year, and for five years later."""
    dates, forecasts = [date(year, 12, 31), date(year + 5, 12, 31)], []
    for as_of in dates:
        tables = in_memory.score(as_of, Config(), transformers=fleet)
        dated = {name: rows.assign(as_of=pd.Timestamp(as_of)) for name, rows in tables.items()}
        forecasts.append(past_forecasts.within(past_forecasts.of_transformers(dated), 5))
    never = pd.Series(dtype="datetime64[us, UTC]")
    outages = pd.DataFrame({"asset_id": "", "started_at": never, "ended_at": never, "kind": ""})
    history = transformer_history(
        fleet.assign(provenance="own"), outages, dates[0], date(year + 10, 12, 31), "UTC"
    )
    found = cases(pd.concat(forecasts), history, history.failures.iloc[:0], horizon_days(5))
    each = {str(day): rows for day, (_, rows) in zip(dates, found.groupby("day"), strict=True)}
    return {name: measures.summary(rows, "age") for name, rows in (each | {"both": found}).items()}


def default_lifetime_by_age(path: Path) -> dict[str, tuple[float, int]]:
    """Return the failures that the default lifetime expects, and those that came."""
    fleet, life = pd.read_csv(path, parse_dates=["commissioned_on", "retired_on"]), Config().life

    def age_on(days: pd.Series | pd.Timestamp) -> pd.Series:
        return ((days - fleet["commissioned_on"]).dt.days / 365.25).clip(lower=0)

    entry, age = age_on(RECORDS[0]), age_on(fleet["retired_on"].fillna(RECORDS[1]))
    figures = {}
    for name, ages in {"up to 40": (0, 40), "past 40": (40, np.inf)}.items():
        since, until = (one.clip(*ages) / life.default_scale_years for one in (entry, age))
        came = (fleet["retired_reason"].eq("failure") & age.between(*ages, "right")).sum()
        figures[name] = (until**life.default_shape - since**life.default_shape).sum(), came
    return figures


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=Path("../shared/real"))
    path = parser.parse_args().folder / "fleet_failures_hong.csv"

    shown = ["events", "expected", "auc", "auc_low", "auc_high", "baseline_auc", "conclusion"]
    print(pd.DataFrame(real_figures(path)).T[shown].infer_objects().round(4).to_string())
    for ages, (expected, came) in default_lifetime_by_age(path).items():
        print(f"The default lifetime expects {expected:.1f} failures at ages {ages}; {came} came")
    figures = {truth: synthetic_figures(truth, 700, 20) for truth in TRUTHS}
    print(f"Means of 20 synthetic fleets:\n{pd.DataFrame(figures).T.round(3).to_string()}")
    fleets = (synthetic_fleet(seed, 700, "random failures") for seed in range(40))
    found = pd.DataFrame(backtested(fleet, 2015)["both"] for fleet in fleets)
    print(
        f"Backtests of 40 fleets whose failures are random: mean AUC {found['auc'].mean():.3f}, "
        f"and {(found['auc_low'] > 0.5).sum()} beat chance"
    )


if __name__ == "__main__":
    main()
