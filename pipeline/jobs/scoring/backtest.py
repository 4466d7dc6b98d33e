"""The backtest job: hold the forecasts of past dates against what then happened."""

import logging
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import NamedTuple

import pandas as pd

from pipeline.errors import GridhealthError
from pipeline.jobs.scoring import past_forecasts
from pipeline.jobs.scoring.scores.outages import observed_assets
from pipeline.local_time import local_days
from pipeline.methods.backtest import alarms, measures
from pipeline.methods.backtest.cases import cases
from pipeline.methods.backtest.history import (
    History,
    as_dates,
    day_number,
    line_history,
    transformer_history,
)
from pipeline.methods.backtest.words import AlarmOutcome, FailureKind, Model
from pipeline.methods.risk.assets import list_assets
from pipeline.methods.risk.lines.fit import DAYS_A_MONTH
from pipeline.project import Project
from pipeline.warehouse.scores import backtest as stored
from pipeline.warehouse.scores.snapshot import snapshots

log = logging.getLogger(__name__)

YEAR_DAYS = 365
_MOST_EVES = 24  # Each costs the scoring of a date.


class Backtest(NamedTuple):
    """The tables of mart, by name."""

    backtest: pd.DataFrame
    backtest_band: pd.DataFrame
    backtest_failure: pd.DataFrame
    backtest_alarm: pd.DataFrame


@dataclass(frozen=True)
class Records:
    """What happened, as it is known now."""

    transformers: History
    lines: History
    corrective_work: pd.DataFrame

    @property
    def major_failures(self) -> History:
        failures = self.transformers.failures
        major = failures[failures["kind"] != FailureKind.SHORT_OUTAGE]
        return replace(self.transformers, failures=major)

    def alarms(self, verdicts: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Every alarm's outcome; and the repairs among those, which may have averted a failure."""
        outcomes = alarms.alarm_outcomes(verdicts, self.transformers, self.corrective_work)
        return outcomes, outcomes[outcomes["outcome"] == AlarmOutcome.REPAIRED]


def run(
    project: Project, first: date, last: date, until: date | None = None, years: int = 1
) -> Backtest:
    """Tests the forecasts of `first` to `last` on the records up to `until`; stores the result.

    The transformers' forecasts look `years` ahead.
    """
    until = min(until or project.today(), project.today())
    if first >= until:
        raise GridhealthError(f"nothing is known of the time after {first}: give an earlier --from")
    dates = monthly_dates(first, min(last, until))
    with project.warehouse() as warehouse:
        records = read_records(project, first, until)
        if records.transformers.assets.empty and records.lines.assets.empty:
            raise GridhealthError(
                "there is nothing to test: load transformers, or lines and their outages"
            )
        verdicts, line_forecasts = past_forecasts.on_dates(project, dates)
        outcomes, repairs = records.alarms(verdicts)
        # Before the records began, a failure left no trace.
        since = project.config.life.records_since or first
        recorded = verdicts[verdicts["day"] >= day_number(since) - 1]
        if len(recorded) < len(verdicts):
            log.warning("the transformers' forecasts before records_since, %s, are left out", since)
        ahead = (12 * years, horizon_days(years), past_forecasts.within(recorded, years))
        trials = [
            (Model.TRANSFORMER_FAILURE, *ahead, records.transformers),
            (Model.TRANSFORMER_MAJOR_FAILURE, *ahead, records.major_failures),
        ]
        for months in past_forecasts.LINE_HORIZONS_MONTHS:
            forecasts = line_forecasts[line_forecasts["months"] == months]
            trials.append(
                (Model.LINE_TRIP, months, months * DAYS_A_MONTH, forecasts, records.lines)
            )

        summaries, bands = [], []
        for model, months, days, forecasts, history in trials:
            # Horizons that overlapped would count one failure many times.
            is_apart = forecasts["day"].isin([day_number(day) for day in dates[::months]])
            found = cases(forecasts[is_apart], history, repairs, days)
            key = {"model": model.value, "horizon_months": months}
            bands.append(measures.bands(found).assign(**key))
            if len(history.assets):
                scope = {
                    "first_date": first,
                    "last_date": dates[-1],
                    "observed_until": as_dates(pd.Series([history.end]))[0],
                    "provenance": history.assets["provenance"].max(),  # Synthetic sorts last.
                }
                summaries.append(key | scope | measures.summary(found, history.baseline))

        result = Backtest(
            pd.DataFrame(summaries),
            pd.concat(bands, ignore_index=True),
            _failures(project, records.transformers, verdicts, dates, years),
            outcomes.assign(day=as_dates(outcomes["day"])).rename(
                columns={"asset_id": "transformer_id", "day": "outcome_on"}
            ),
        )
        with warehouse.transaction() as writing:
            stored.replace(writing, result._asdict())
    return result


def horizon_days(years: int) -> int:
    """Round down, so that a horizon ends by its anniversary whatever the leap years."""
    return int(365.25 * years)


def monthly_dates(first: date, last: date) -> list[date]:
    """A month apart from `first`. From a month's last day, they are the months' last days."""
    one_day = timedelta(days=1)
    shift = one_day if (first + one_day).day == 1 else timedelta(0)
    months = range(12 * (last.year - first.year + 1))
    dates = ((first + shift + pd.DateOffset(months=count)).date() - shift for count in months)
    return [day for day in dates if day <= last]


def read_records(project: Project, first: date, until: date) -> Records:
    with project.warehouse() as warehouse, warehouse.transaction(read_only=True) as reading:
        zone = warehouse.timezone
        known = snapshots(reading, zone)(until)
        transformers, lines, outages = known["transformers"], known["lines"], known["outages"]
        assets = list_assets(transformers, lines, known["network_components"])
        _, start = observed_assets(known, project.config, assets)
        orders = known["work_orders"].query("kind == 'corrective'")
        if known["line_lifetimes"]["line_id"].isin(start.index).any():
            log.warning(
                "line_lifetimes has no dates: its later failures flatter the lines' result."
            )
    of_transformers = outages[~outages["asset_id"].isin(lines["line_id"])]
    closed = local_days(orders["closed_at"], zone).astype(float)
    return Records(
        transformer_history(transformers, of_transformers, first, until, zone),
        line_history(lines, outages, start, until, zone),
        pd.DataFrame({"asset_id": orders["transformer_id"], "day": closed}),
    )


def _failures(
    project: Project, history: History, verdicts: pd.DataFrame, dates: list[date], years: int
) -> pd.DataFrame:
    """A warning may come days before a failure, so the eves of the newest major ones are scored."""
    days = history.failures["day"]
    covered = days.between(day_number(dates[0]) + 1, day_number(dates[-1]) + horizon_days(years))
    failures = history.failures[covered]
    major = failures.loc[failures["kind"] != FailureKind.SHORT_OUTAGE, "day"]
    eves = sorted(set(as_dates(major - 1)) - set(dates))[-_MOST_EVES:]
    each = map(past_forecasts.of_transformers, past_forecasts.unpublished(project, eves, "life"))
    on_eves = [rows[rows["asset_id"].isin(failures["asset_id"])] for rows in each]
    return alarms.verdicts_before(
        failures, pd.concat([verdicts, *on_eves], ignore_index=True), history
    )
