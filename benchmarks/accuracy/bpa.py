"""The line forecast against BPA's 1999 log: `python -m benchmarks.accuracy.bpa FOLDER`."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import mannwhitneyu

from pipeline.methods.risk.lines import outages
from pipeline.methods.risk.lines.fit import DAYS_A_MONTH
from pipeline.methods.risk.lines.models import score_lines
from pipeline.methods.risk.settings import GridSettings

_KM_A_MILE = 1.609344
_OPENS = pd.Timestamp("1999-01-01", tz="UTC")
# The first day forecast, and the horizon in months.
SPLITS = [("1999-07-01", 6), ("1999-03-01", 6), ("1999-04-01", 6), ("1999-05-01", 6)]
SPLITS += [("1999-08-01", 1), ("1999-10-01", 1), ("1999-12-01", 1)]


def read(path: Path) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The lines and their outages, as the datasets hold them."""
    rows = pd.read_csv(path).query("LineType == 'L'")
    lines = pd.DataFrame(
        {
            "line_id": rows["Name"],
            "voltage_kv": rows["Voltage(kV)"],
            "length_km": rows["Length(miles)"] * _KM_A_MILE,
            "retired_on": pd.NaT,
            "provenance": "own",
        }
    )
    log = pd.DataFrame(
        {
            "asset_id": rows["Name"],
            "started_at": pd.to_datetime(rows["Out Datetime"], utc=True),
            "ended_at": pd.to_datetime(rows["In Datetime"].str.strip(), utc=True),
            "kind": rows["OutageType"].map({"Auto": "forced", "Plan": "planned"}),
            "cause": "unknown",
        }
    )
    return lines.drop_duplicates("line_id", ignore_index=True), log


def trial(lines: pd.DataFrame, log: pd.DataFrame, first_day: str, months: int) -> dict[str, float]:
    """Fits the log before `first_day`, and holds the forecast against the months that followed."""
    settings, now = GridSettings(), pd.Timestamp(first_day, tz="UTC")
    horizon = pd.Timedelta(days=months * DAYS_A_MONTH)
    past = log[log["started_at"] < now]
    past = past.assign(ended_at=past["ended_at"].where(past["ended_at"] < now))
    start, stop = (pd.Series(outages.in_days(at), lines["line_id"]) for at in (_OPENS, now))
    timeline = outages.timeline(past, start, outages.in_days(now), settings.reclosure_minutes)
    spells = outages.spells(timeline, start, stop)
    curves = score_lines(lines, spells, settings.default_line_trips_per_year).reliability
    curves = curves[(curves["model"] == "forecast") & (curves["months"] == months)]
    forecast = 1 - curves["reliability"].to_numpy()

    def tripped(since: pd.Timestamp, until: pd.Timestamp) -> np.ndarray:
        is_trip = (log["kind"] == "forced") & log["started_at"].between(since, until, "left")
        return lines["line_id"].isin(log.loc[is_trip, "asset_id"]).to_numpy()

    def auc(score: np.ndarray) -> float:
        pairs = happened.sum() * (~happened).sum()
        return mannwhitneyu(score[happened], score[~happened]).statistic / pairs

    happened = tripped(now, now + horizon)
    one_rate = 1 - (1 - tripped(_OPENS, now).mean()) ** (horizon / (now - _OPENS))
    return {
        "expected": forecast.sum(),
        "tripped": happened.sum(),
        "brier": np.mean((forecast - happened) ** 2),
        "one_rate_brier": np.mean((one_rate - happened) ** 2),
        "auc": auc(forecast),
        "length_auc": auc(lines["length_km"].to_numpy()),
    }


def main() -> None:
    lines, log = read(Path(sys.argv[1]) / "bpa_lines_1999.csv")
    print(pd.DataFrame([trial(lines, log, *split) for split in SPLITS], SPLITS).round(3))
    halves = pd.DataFrame(
        trial(lines.sample(frac=0.5, random_state=seed), log, *SPLITS[0]) for seed in range(100)
    )
    print("Of 100 random halves of the lines, each fitted anew:")
    print(f"  beat one rate: {(halves['brier'] < halves['one_rate_brier']).sum()}")
    print(f"  within 0.03 of length's AUC: {(halves['auc'] > halves['length_auc'] - 0.03).sum()}")


if __name__ == "__main__":
    main()
