"""The jobs that load and then score: the nightly run, and the backfill."""

from dataclasses import dataclass
from datetime import date

from pipeline.jobs import backfill, load, notify, parallel, score
from pipeline.jobs.loading import Outcome
from pipeline.project import Project


@dataclass(frozen=True)
class Run:
    loads: list[Outcome]
    """A failed load does not stop the scoring: pass these to `load.raise_failures`."""
    scored: list[date]


def nightly(project: Project, as_of: date) -> Run:
    score.check_date(project, as_of)
    with notify.afterwards(project, "gridhealth run", as_of), project.warehouse():
        loads = load.load_all(project)
        dates = [as_of, *score.dates_to_catch_up(project, as_of)]
        score.score_dates(project, dates)
    return Run(loads, dates)


def backfill_range(project: Project, first: date, last: date, every: str) -> Run:
    """Sources are loaded whole, since a score rests on records from before the range too."""
    wanted = backfill.dates_between(first, last, every)
    score.check_date(project, wanted[-1])
    with project.warehouse():
        loads = load.load_all(project, reread_from=first)
        dates = backfill.dates_to_score(project, wanted)
        parallel.score_dates(project, dates)
    return Run(loads, dates)


def backfill_outdated(project: Project) -> Run:
    with project.warehouse():
        dates = score.outdated_dates(project)
        parallel.score_dates(project, dates)
    return Run([], dates)
