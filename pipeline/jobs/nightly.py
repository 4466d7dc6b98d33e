"""The jobs that load and then score: the nightly run, and the backfill."""

import logging
from dataclasses import dataclass
from datetime import date

from pipeline.errors import GridhealthError
from pipeline.jobs.ingest import steps
from pipeline.jobs.ingest.batch.loading import Outcome
from pipeline.jobs.results import notify
from pipeline.jobs.scoring import backfill, parallel
from pipeline.jobs.scoring import run as scoring
from pipeline.project import Project

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Run:
    loads: list[Outcome]
    """A failed load does not stop the scoring: pass these to `load.raise_failures`."""
    scored: list[date]


def nightly(project: Project, as_of: date, *, with_report: bool | None = None) -> Run:
    """`with_report` overrides the config's `report.refresh`."""
    scoring.check_date(project, as_of)
    with notify.afterwards(project, "gridhealth run") as published, project.warehouse():
        loads = steps.load_all(project)
        dates = [as_of, *scoring.dates_to_catch_up(project, as_of)]
        scoring.score_dates(project, dates, advises=True)
        published(as_of)
        if project.config.report.refresh if with_report is None else with_report:
            _refresh_report(project, loads)
    return Run(loads, dates)


def _refresh_report(project: Project, loads: list[Outcome]) -> None:
    from pipeline.jobs.results import report

    try:
        report.write(project)
    except (GridhealthError, OSError) as error:
        for outcome in loads:  # The caller will not get to tell of these.
            if outcome.error:
                log.error("%s", outcome.error)
        raise GridhealthError(
            f"the scores are published, but the report is out of date ({error}). "
            "Mend that, or set `refresh = false` under [report]"
        ) from None


def backfill_range(project: Project, first: date, last: date, every: str) -> Run:
    """Sources are loaded whole, since a score rests on records from before the range too."""
    wanted = backfill.dates_between(first, last, every)
    scoring.check_date(project, wanted[-1])
    with project.warehouse():
        loads = steps.load_all(project, reread_from=first)
        dates = backfill.dates_to_score(project, wanted)
        parallel.score_dates(project, dates)
    return Run(loads, dates)


def backfill_outdated(project: Project) -> Run:
    with project.warehouse():
        dates = scoring.outdated_dates(project)
        parallel.score_dates(project, dates)
    return Run([], dates)
