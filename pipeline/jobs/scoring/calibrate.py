"""The calibrate job: fit the findings' failure rates to the project's own history."""

from dataclasses import dataclass, replace
from datetime import date

import pandas as pd

from pipeline.errors import GridhealthError
from pipeline.jobs.scoring import backtest, past_forecasts
from pipeline.methods.backtest import measures
from pipeline.methods.backtest.calibration import fit_rates
from pipeline.methods.backtest.cases import cases
from pipeline.methods.backtest.history import day_number, day_numbers
from pipeline.methods.scores.life.settings import LifeSettings
from pipeline.project import Project
from pipeline.warehouse import frames

_BORNE_BY_ALL = "random_failure_rate"
_MOST_YEARS = 15


@dataclass(frozen=True)
class Calibration:
    fitted_dates: list[date]
    tested_dates: list[date]
    rates: pd.DataFrame
    """By key of `[life]`: years, failures, current and fitted. Empty with no failure to fit."""
    trial: pd.DataFrame
    """The columns of mart.backtest on the tested dates, "before" and "after"."""
    is_synthetic: bool


def run(project: Project, first: date | None, last: date | None) -> Calibration:
    """Fits the first two thirds of the years, and tests on the rest. It changes nothing."""
    with project.warehouse():
        dates = _yearly_dates(project, first, last)
        split = len(dates) * 2 // 3
        records = backtest.read_records(project, dates[0], project.today())
        forecasts, findings = _forecasts(project, dates)
        _, repairs = records.alarms(forecasts)

        def cases_of(rows: pd.DataFrame) -> pd.DataFrame:
            return cases(rows, records.major_failures, repairs, backtest.YEAR_DAYS)

        before = cases_of(forecasts)
        is_tested = before["day"] >= day_number(dates[split])
        rates = _fit(before[~is_tested], findings, project.config.life)
        trial = {"before": before[is_tested]}
        if len(rates):
            life = project.config.life.model_copy(update=rates["fitted"].to_dict())
            adopted = replace(project, config=project.config.model_copy(update={"life": life}))
            trial["after"] = cases_of(_forecasts(adopted, dates[split:])[0])
    summaries = [measures.summary(rows, "age") for rows in trial.values()]
    is_synthetic = (records.transformers.assets["provenance"] == "synthetic").any()
    return Calibration(
        dates[:split], dates[split:], rates, pd.DataFrame(summaries, list(trial)), is_synthetic
    )


def _yearly_dates(project: Project, first: date | None, last: date | None) -> list[date]:
    """Those whose year ahead has ended. By default, the years' ends that have gas samples."""
    with project.warehouse() as warehouse, warehouse.transaction(read_only=True) as reading:
        sampled = frames.query(reading, "scoring/sampled_years").iloc[0]
    if sampled.isna().any() and not (first and last):
        raise GridhealthError("no gas sample shows which years to fit: give --from and --to")
    last = last or date(sampled["last_year"], 12, 31)
    last = min(last, date.fromordinal(project.today().toordinal() - backtest.YEAR_DAYS))
    first = first or date(max(sampled["first_year"], last.year - _MOST_YEARS), 12, 31)
    dates = backtest.monthly_dates(first, last)[::12]
    if len(dates) < 2:
        raise GridhealthError(
            f"from {first} there are not two whole years of history, one to fit and one to test"
        )
    return dates


def _forecasts(project: Project, dates: list[date]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The transformers' forecasts, and the findings in them."""
    forecasts, findings = [], []
    for tables in past_forecasts.unpublished(project, dates, "life"):
        forecasts.append(past_forecasts.of_transformers(tables))
        findings.append(tables["finding"].dropna(subset="rate_setting"))
    return pd.concat(forecasts, ignore_index=True), pd.concat(findings, ignore_index=True)


def _fit(fitted: pd.DataFrame, findings: pd.DataFrame, settings: LifeSettings) -> pd.DataFrame:
    # It is likelier that failures are not recorded than that none happened.
    if not fitted["failed"].any():
        return pd.DataFrame(columns=["years", "failures", "current", "fitted"])
    keys = [findings["transformer_id"], day_numbers(findings["as_of"]), findings["rate_setting"]]
    borne = findings.groupby(keys).size().unstack(fill_value=0)
    borne = borne.reindex(pd.MultiIndex.from_frame(fitted[["asset_id", "day"]]), fill_value=0)
    borne = borne.loc[:, borne.any()].assign(**{_BORNE_BY_ALL: 1})
    current, defaults = (pd.Series(one.model_dump()) for one in (settings, LifeSettings()))
    rates = fit_rates(fitted, borne, current, defaults)
    limits = LifeSettings.model_json_schema()["properties"]
    allowed = [min(rate, limits[key]["maximum"]) for key, rate in rates["fitted"].items()]
    return rates[["years", "failures"]].assign(
        current=current, fitted=[float(f"{rate:.2g}") for rate in allowed]
    )
