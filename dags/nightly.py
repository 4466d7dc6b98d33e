"""Loads every source, then scores the local day that the run is for, as `gridhealth run` does.

A source that fails stops neither the others nor the scores, but the run ends failed.
"""

from dataclasses import asdict
from datetime import UTC, date, datetime, time
from typing import Any
from zoneinfo import ZoneInfo

from airflow.sdk import DAG, CronTriggerTimetable, TriggerRule, get_current_context, task

from pipeline.jobs.scoring.registry import SCORES

from .common import CORE, MART, dag_options, opened_project, settings
from .loading import Steps, load_sources, skip_unless_planned
from .tasks import notify, refresh_shards


def build() -> DAG:
    config = settings()
    at = config.schedule.at
    with DAG(
        "gridhealth_nightly",
        description="Load every source, then compute every score",
        doc_md=__doc__,
        schedule=CronTriggerTimetable(f"{at.minute} {at.hour} * * *", timezone=config.timezone),
        **dag_options(config.schedule),
    ) as dag:
        planned, loaded = load_sources()
        night: Any = begin(planned)
        last = loaded >> night >> refresh_shards(config.schedule.shards)
        for name in SCORES:
            last = last >> stage.override(task_id=f"score_{name}")(night, name)
        published = last >> publish(night)
        catch_up(published) >> report() >> notify(published)
    return dag


def day_of(run_type: str, logical_date: datetime | None, run_after: datetime, zone: str) -> date:
    """The date that a run scores."""
    if run_type == "manual" and logical_date and logical_date.astimezone(UTC).time() == time():
        # What Airflow makes of a bare date. West of Greenwich it would be the day before.
        return logical_date.astimezone(UTC).date()
    return (logical_date or run_after).astimezone(ZoneInfo(zone)).date()


@task(trigger_rule=TriggerRule.ALL_DONE, outlets=[CORE])
def begin(planned: Steps | None) -> Any:
    """Fix the date to score, and note how far the loads have come."""
    skip_unless_planned(planned)
    from pipeline.jobs.ingest import steps
    from pipeline.jobs.scoring import run as scoring

    run = get_current_context()["dag_run"]
    with opened_project() as project:
        as_of = day_of(run.run_type, run.logical_date, run.run_after, project.config.timezone)
        scoring.check_date(project, as_of)
        steps.finish(project)
        inputs = asdict(scoring.begin(project))
    return {"key": f"{run.dag_id} {run.run_id}", "as_of": str(as_of), "inputs": inputs}


@task
def stage(night: dict[str, Any], name: str) -> None:
    """Compute one score. Its tables wait in the warehouse, unseen, until `publish`."""
    from pipeline.jobs.scoring import run as scoring

    with opened_project() as project:
        scoring.stage(project, night["key"], date.fromisoformat(night["as_of"]), name)


@task(outlets=[MART])
def publish(night: dict[str, Any]) -> str:
    """Show all the date's scores at once."""
    from pipeline.jobs.scoring import run as scoring

    as_of = date.fromisoformat(night["as_of"])
    with opened_project() as project:
        scoring.publish_staged(project, night["key"], as_of, scoring.Inputs(**night["inputs"]))
    return str(as_of)


@task
def catch_up(published: str) -> None:
    """Score again the recent dates that late records have affected."""
    from pipeline.jobs.scoring import run as scoring

    with opened_project() as project:
        scoring.score_dates(
            project, scoring.dates_to_catch_up(project, date.fromisoformat(published))
        )


@task
def report() -> str | None:
    """Write the HTML report of the newest date, unless `report.refresh` is off. Gives its path."""
    from pipeline.jobs.results import report as job

    with opened_project() as project:
        return str(job.write(project)) if project.config.report.refresh else None
