"""The tasks that load every source. XCom carries only the names of sources and files."""

import logging
from collections.abc import Callable
from dataclasses import asdict
from datetime import date
from typing import TYPE_CHECKING, Any

from airflow.sdk import Connection, TriggerRule, conf, get_current_context, task
from airflow.sdk.exceptions import (
    AirflowException,
    AirflowFailException,
    AirflowNotFoundException,
    AirflowSkipException,
)

from pipeline.errors import GridhealthError

from .common import CAUSE, opened_project, project_folder

if TYPE_CHECKING:
    from pipeline.project import Project
    from pipeline.sources.databases.address import Address

log = logging.getLogger(__name__)

Steps = list[dict[str, Any]]
RereadFrom = Callable[["Project"], date | None]

SOURCE_FAILED = "see mart.source_status"
"""The cause left by a task whose failure is notified as its source's."""

_CONNECTION_FIELDS = ("conn_type", "login", "password", "host", "port", "schema", "extra")


def load_sources(reread_from: RereadFrom = lambda project: None) -> tuple[Any, Any]:
    """Add the tasks to the current DAG. Gives the records' steps, and the task that loads them."""

    @task
    def survey() -> Steps:
        """List what the registries' sources have to offer."""
        with opened_project() as project:
            return _plan(project, reread_from(project), registries=True)

    @task(trigger_rule=TriggerRule.ALL_DONE)
    def follow_registry(surveyed: Steps | None) -> Steps:
        """Release the quarantined rows whose assets are now known, and list the other sources."""
        skip_unless_planned(surveyed)
        with opened_project() as project:
            return _plan(project, reread_from(project), registries=False)

    registries: Any = survey()
    records = follow_registry(registries)
    load.override(task_id="load_registries").expand(step=registries) >> records
    return records, load.override(task_id="load_records").expand(step=records)


@task(map_index_template="{{ label | default('') }}")
def load(step: dict[str, Any]) -> None:
    """Load a source or some of its new files, after whatever must be merged before them."""
    from pipeline.jobs.ingest import steps

    context: Any = get_current_context()
    mine = steps.Step(**step)
    context["label"] = mine.label
    with opened_project() as project:
        outcomes = steps.perform(project, mine, _address)
    for outcome in outcomes:
        if not (outcome.is_repeat or outcome.error):
            log.info(
                "%s: batch %s, %s", outcome.origin, outcome.batch_id, outcome.tally.as_columns()
            )
    if errors := [outcome.error for outcome in outcomes if outcome.error]:
        context["ti"].xcom_push(CAUSE, SOURCE_FAILED)
        # No retry: a bad file stays bad, a query has had its own, and the scores are waiting.
        raise AirflowFailException("\n".join(errors))


def skip_unless_planned(steps: Steps | None) -> None:
    """A task that runs after failed loads has nothing to do if they were not even planned."""
    if steps is None:
        raise AirflowSkipException("an earlier task failed")


def _plan(project: "Project", reread_from: date | None, *, registries: bool) -> Steps:
    from pipeline.jobs.ingest import steps

    most = conf.getint("core", "max_map_length", fallback=1024)
    planned = steps.plan(project, registries=registries, most_steps=most, reread_from=reread_from)
    return [asdict(step) for step in planned]


def _address(name: str) -> "Address":
    """An Airflow connection. Its hook logs in, if its provider is installed."""
    from pipeline.sources.databases.address import Address

    try:
        connection = Connection.get(name)
    except AirflowNotFoundException:
        raise GridhealthError(f'Airflow has no connection "{name}": add it') from None
    fields = {field: getattr(connection, field) for field in _CONNECTION_FIELDS}
    address = Address.of_airflow_fields(fields, project_folder())
    # SQLite's hook could write, and one with a cursor of its own gives rows that are not tuples.
    if connection.conn_type == "sqlite" or "cursor" in connection.extra_dejson:
        return address
    try:
        hook = connection.get_hook()
    except (AirflowException, ImportError):
        return address
    return address.opened_by(hook.get_conn) if hasattr(hook, "get_sqlalchemy_engine") else address
