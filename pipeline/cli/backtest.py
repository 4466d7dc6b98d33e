"""`backtest` and `calibrate`."""

from datetime import date
from math import isnan
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pipeline.cli.common import date_option, open_project
from pipeline.cli.terminal import print_rows

if TYPE_CHECKING:
    import pandas as pd

_HEADINGS = ["expected", "AUC", "Brier", "in riskiest tenth"]


def backtest(
    context: typer.Context,
    first: Annotated[
        date, date_option("--from", help="The first date whose forecasts are tested.")
    ],
    last: Annotated[date, date_option("--to", help="The last such date.")],
    until: Annotated[
        date | None, date_option("--until", help="The day the records end. Default: today.")
    ] = None,
    years: Annotated[
        int,
        typer.Option(min=1, max=30, help="How many years a transformer's forecast looks ahead."),
    ] = 1,
) -> None:
    """Hold the forecasts of past dates against what then happened.

    Scores a date each month, unless it is up to date. The result replaces mart.backtest.

    \b
    Example:
      gridhealth backtest --from 2015-12-31 --to 2024-12-31
    """
    _check_order(first, last)
    project = open_project(context)
    from pipeline.jobs.scoring.backtest import run

    result = run(project, first, last, until, years)
    for row in result.backtest.to_dict("records"):
        sample = "" if row["provenance"] == "own" else f" ({row['provenance']} data)"
        months = "1 month" if row["horizon_months"] == 1 else f"{row['horizon_months']} months"
        print(f"{row['model']} within {months}{sample}: {row['conclusion']}\n{row['reason']}")
        if not isnan(row["auc_low"]):
            plain = {f"{row['baseline']} alone": "baseline_", "one rate": "one_rate_"}
            names = {"gridhealth": "", **plain}
            print_rows(["", *_HEADINGS], ([n, *_figures(row, key)] for n, key in names.items()))
        print()
    failures, alarms = result.backtest_failure, result.backtest_alarm
    for kind, warned in failures.groupby("kind")["was_alarmed"]:
        print(f"Failures ({kind}): {len(warned)}, of which {warned.sum()} followed an alarm")
    if len(alarms):
        outcomes = ", ".join(f"{n} {name}" for name, n in alarms["outcome"].value_counts().items())
        print(f"Alarms: {len(alarms)}, of which {outcomes}")
    if len(failures) or len(alarms):
        print("mart.backtest_failure and mart.backtest_alarm list each.")


def calibrate(
    context: typer.Context,
    first: Annotated[
        date | None, date_option("--from", help="The first date. Default: the first samples' year.")
    ] = None,
    last: Annotated[
        date | None, date_option("--to", help="The last date. Default: a year ago.")
    ] = None,
) -> None:
    """Fit the failure rates of findings to this project's history, and print the settings.

    The first two thirds of the years are fitted, and the rest test the fit. Nothing is changed.

    \b
    Example:
      gridhealth calibrate
    """
    _check_order(first, last)
    project = open_project(context)
    from pipeline.jobs.scoring.calibrate import run

    result = run(project, first, last)
    fitted, tested = (f"{on[0]} to {on[-1]}" for on in (result.fitted_dates, result.tested_dates))
    if result.is_synthetic:
        print("This is synthetic data.")
    if result.rates.empty:
        print(
            f"Nothing can be fitted, so keep the settings: in the years after {fitted}, too few "
            "failures are on record. No transformer was retired by one, or forced out for a week."
        )
        return
    print(f"Fitted to the major failures that followed the forecasts of {fitted}:")
    print_rows(["setting", *result.rates], result.rates.round({"years": 1}).itertuples())
    print(f"\nTested on the forecasts of {tested}, which were not fitted:")
    trials = result.trial.to_dict("index").items()
    print_rows(["", "events", *_HEADINGS], ([n, r["events"], *_figures(r)] for n, r in trials))
    print(f"\n{_advice(result.trial)}\nTo adopt them, set these in gridhealth.toml:\n\n[life]")
    for key, rate in result.rates["fitted"].items():
        print(f"{key} = {rate:g}")


def _advice(trial: "pd.DataFrame") -> str:
    before, after = trial["brier"]
    if trial["auc_low"].isna().any():
        return "Those dates have too few events: nothing can be concluded about the fitted rates."
    if after < before:
        return "On those dates the fitted rates did better."
    return "On those dates the fitted rates did no better, so there is little reason to change."


def _check_order(first: date | None, last: date | None) -> None:
    if first and last and last < first:
        raise typer.BadParameter(f"--to {last} is before --from {first}")


def _figures(row: dict[str, Any], prefix: str = "") -> list[str]:
    """The cells under _HEADINGS, from the columns of mart.backtest that start with `prefix`."""
    cells = [f"{row[f'{prefix}expected']:.1f}"]
    for name, style in (("auc", ".2f"), ("brier", ".4f"), ("top_tenth_share", ".0%")):
        value, low, high = (
            row.get(prefix + name + end, float("nan")) for end in ("", "_low", "_high")
        )
        interval = "" if isnan(low) else f" ({low:{style}} to {high:{style}})"
        cells.append("" if isnan(value) else f"{value:{style}}{interval}")
    return cells
