"""Loads the sources, and scores past dates as they would have been scored then.

Give `from` and `to`, or neither for the dates that late records have affected. Dates that are up
to date are skipped, so running it again resumes.
"""

import math
from datetime import date
from typing import TYPE_CHECKING

from airflow.sdk import DAG, Param, TriggerRule, get_current_context, task

from pipeline.errors import GridhealthError

from .common import CORE, MART, dag_options, opened_project, settings
from .loading import Steps, load_sources, skip_unless_planned
from .tasks import notify, refresh_shards

if TYPE_CHECKING:
    from pipeline.project import Project

# A task's imports cost as much as scoring several dates.
_FEWEST_DATES_A_TASK = 10
_MOST_TASKS = 64


def build() -> DAG:
    schedule = settings().schedule
    with DAG(
        "gridhealth_backfill",
        description="Score a range of past dates",
        doc_md=__doc__,
        schedule=None,
        params={
            "from": Param(None, "The first date", type=["null", "string"], format="date"),
            "to": Param(None, "The last date", type=["null", "string"], format="date"),
            "every": Param(
                "day", "month scores each month's last day", enum=["day", "week", "month"]
            ),
        },
        **dag_options(schedule),
    ) as dag:
        planned, loaded = load_sources(_reread_from)
        groups = loaded >> choose_dates(planned)
        groups >> refresh_shards(schedule.shards) >> score_dates.expand(dates=groups) >> notify()
    return dag


@task(trigger_rule=TriggerRule.ALL_DONE, outlets=[CORE])
def choose_dates(planned: Steps | None) -> list[list[str]]:
    """Share out the dates that are not yet scored, or are out of date."""
    skip_unless_planned(planned)
    from pipeline.jobs.ingest import steps
    from pipeline.jobs.scoring import backfill
    from pipeline.jobs.scoring import run as scoring

    with opened_project() as project:
        steps.finish(project)
        wanted = _range(project) or scoring.outdated_dates(project)
        dates = [str(day) for day in backfill.dates_to_score(project, wanted)]
    size = max(_FEWEST_DATES_A_TASK, math.ceil(len(dates) / _MOST_TASKS))
    return [dates[start : start + size] for start in range(0, len(dates), size)]


@task(outlets=[MART], map_index_template="from {{ task.op_kwargs.dates[0] }}")
def score_dates(dates: list[str]) -> None:
    """Score and publish some dates. A retry skips those that are done."""
    from pipeline.jobs.scoring import backfill
    from pipeline.jobs.scoring import run as scoring

    with opened_project() as project:
        wanted = [date.fromisoformat(day) for day in dates]
        scoring.score_dates(project, backfill.dates_to_score(project, wanted))


def _reread_from(project: "Project") -> date | None:
    """Called by the first task, so that a wrong range fails before anything loads."""
    return date.fromisoformat(get_current_context()["params"]["from"]) if _range(project) else None


def _range(project: "Project") -> list[date]:
    from pipeline.jobs.scoring import backfill
    from pipeline.jobs.scoring import run as scoring

    params = get_current_context()["params"]
    first, last = params["from"], params["to"]
    if not first and not last:
        return []
    if not first or not last:
        raise GridhealthError('give both "from" and "to", or neither')
    first, last = date.fromisoformat(first), date.fromisoformat(last)
    if first.year < 1900:
        raise GridhealthError(f"{first} is before 1900: correct it")
    dates = backfill.dates_between(first, last, params["every"])
    scoring.check_date(project, dates[-1])
    return dates
