"""How well the line forecast predicts CHESF's records: `python -m benchmarks.accuracy.grid`.

The records ship with the package, so no folder of third-party files is needed.
"""

from importlib.resources import files

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.stats import weibull_min

from pipeline.methods.risk.lines.fit import COVARIATES
from pipeline.methods.risk.lines.forecast import ForecastModel, fit_forecast
from pipeline.methods.risk.settings import GridSettings


def chesf_spells() -> pd.DataFrame:
    folder = files("pipeline.demo") / "published"
    records = pd.read_csv(str(folder / "chesf_line_lifetimes.csv"))
    lines = pd.read_csv(str(folder / "chesf_lines.csv"))
    return records.merge(lines, on="line_id").assign(failed=True, is_current=False)


def log_density(model: ForecastModel, record: pd.DataFrame, history: pd.DataFrame) -> float:
    outlook, days = model.outlook(record, history), record["days"].to_numpy(float)
    return (np.log(outlook.hazard(days)) - outlook.cumulative_hazard(days)).item()


def plain_weibull(others: pd.DataFrame, own: pd.DataFrame) -> np.ndarray:
    """Log-densities of one line's records under a Weibull regression fitted to the others."""

    def log_densities(point: np.ndarray, records: pd.DataFrame) -> np.ndarray:
        scale = np.exp(point[1] + records[COVARIATES].to_numpy() @ point[2:] / 100)
        return weibull_min.logpdf(records["days"].to_numpy(), np.exp(point[0]), scale=scale)

    best = minimize(lambda point: -log_densities(point, others).mean(), [0, 6, 0, 0])
    return log_densities(best.x, own)


def forecast_scores(spells: pd.DataFrame) -> pd.DataFrame:
    """Each record's log-density, from a model fitted without any record of its line."""
    rows = []
    for line_id, own in spells.groupby("line_id"):
        others = spells[spells["line_id"] != line_id]
        model = fit_forecast(others, GridSettings().default_line_trips_per_year)
        for place in range(len(own)):
            record = own[place : place + 1]
            histories = (own.drop(record.index), own[:place], own[:0])
            rows.append([line_id, *(log_density(model, record, seen) for seen in histories)])
    names = ["forecast", "forecast_from_earlier_rows", "forecast_without_history"]
    return pd.DataFrame(rows, columns=["line_id", *names])


def measure() -> dict[str, float]:
    spells = chesf_spells()
    scores = forecast_scores(spells)
    scores["plain_weibull"] = np.concatenate(
        [plain_weibull(spells.drop(own.index), own) for _, own in spells.groupby("line_id")]
    )
    gain = (scores["forecast"] - scores["plain_weibull"]).groupby(scores["line_id"])
    totals, sizes = gain.sum().to_numpy(), gain.size().to_numpy()
    resampled = np.random.default_rng(0).integers(len(totals), size=(10_000, len(totals)))
    low, high = np.quantile(totals[resampled].sum(1) / sizes[resampled].sum(1), [0.025, 0.975])
    busiest = sizes.argmax()
    return scores.drop(columns="line_id").mean().to_dict() | {
        "gain_95_low": low,
        "gain_95_high": high,
        "gain_without_busiest_line": np.delete(totals, busiest).sum()
        / np.delete(sizes, busiest).sum(),
    }


def main() -> None:
    for name, value in measure().items():
        print(f"{name}: {value:.3f}")


if __name__ == "__main__":
    main()
