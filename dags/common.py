"""What every task shares: the project, the retry policy, and how a failure is told."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any

from airflow.sdk import Asset, get_current_context
from airflow.sdk.exceptions import AirflowFailException

from pipeline import config
from pipeline.errors import GridhealthError

if TYPE_CHECKING:
    from pipeline.project import Project

PROJECT_VARIABLE = "GRIDHEALTH_PROJECT"
CAUSE = "cause"
"""The XCom key under which a failed task says why."""

CORE = Asset("gridhealth_core")
MART = Asset("gridhealth_mart")


def settings() -> config.Config:
    """The config at parse time.

    A broken one gives the defaults. An import error would stop the nights in silence, whereas a
    run fails and notifies.
    """
    try:
        return config.read(project_folder() / config.FILE_NAME)
    except (GridhealthError, OSError):
        return config.Config()


def dag_options(schedule: config.ScheduleSettings) -> dict[str, Any]:
    return {
        "catchup": False,
        "max_active_runs": 1,
        "tags": ["gridhealth"],
        "default_args": {
            "owner": "gridhealth",
            "retries": schedule.retries,
            "execution_timeout": timedelta(hours=schedule.timeout_hours),
        },
    }


def project_folder() -> Path:
    if not os.environ.get(PROJECT_VARIABLE):
        raise GridhealthError(f"set {PROJECT_VARIABLE} to the folder that has {config.FILE_NAME}")
    return Path(os.environ[PROJECT_VARIABLE]).expanduser()


@contextmanager
def opened_project() -> Iterator["Project"]:
    """The project, its warehouse running. Airflow retries a task unless the user must act first."""
    from pipeline.project import Project
    from pipeline.warehouse.connection import WarehouseUnavailableError

    try:
        project = Project.open(project_folder())
        with project.warehouse():
            yield project
    except GridhealthError as error:
        get_current_context()["ti"].xcom_push(CAUSE, str(error))
        if isinstance(error, WarehouseUnavailableError):
            raise
        raise AirflowFailException(str(error)) from None
