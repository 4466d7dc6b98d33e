"""What follows a run of loads."""

from pipeline.jobs.ingest import alerts
from pipeline.project import Project


def tidy(project: Project) -> None:
    alerts.judge_open_again(project)
