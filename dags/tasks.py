"""The tasks after the loads that both DAGs have."""

from datetime import date
from typing import Any

from airflow.sdk import TriggerRule, get_current_context, task
from airflow.sdk.exceptions import AirflowFailException

from pipeline.errors import GridhealthError

from .common import CAUSE, opened_project, project_folder
from .loading import SOURCE_FAILED


@task(map_index_template="shard {{ task.op_kwargs.shard }}")
def refresh_series(shard: int, shards: int) -> None:
    """Bring the gas diagnoses and the thermal ageing up to date, for one shard of the fleet."""
    from pipeline.jobs.scoring import incremental

    with opened_project() as project:
        incremental.refresh(project, shard, shards)


def refresh_shards(shards: int) -> Any:
    return refresh_series.partial(shards=shards).expand(shard=list(range(shards)))


@task(trigger_rule=TriggerRule.ALL_DONE)
def notify(published: str | None = None) -> None:
    """Send the notifications. Fails if any task has, so that the run ends failed."""
    from pipeline.jobs.results import notify as job
    from pipeline.project import Project

    context = get_current_context()
    causes = _failed_tasks(context["ti"])
    failure = "; ".join(
        f"{name}: {cause or 'see its log in Airflow'}"
        for name, cause in causes.items()
        if cause != SOURCE_FAILED
    )
    is_backfill = context["dag_run"].run_type == "backfill"
    as_of = date.fromisoformat(published) if published and not is_backfill else None
    try:
        project = Project.open(project_folder())
    except (GridhealthError, OSError) as error:
        job.without_warehouse(context["ti"].dag_id, failure or str(error))
        raise AirflowFailException(str(error)) from None
    job.after_run(project, context["ti"].dag_id, failure or None, as_of)
    if causes:
        raise AirflowFailException(f"these tasks failed: {', '.join(causes)}")


def _failed_tasks(ti: Any) -> dict[str, str | None]:
    """Each failed task of this run, and the cause that it left. A killed one leaves none."""
    states = ti.get_task_states(dag_id=ti.dag_id, run_ids=[ti.run_id])[ti.run_id]
    causes = {}
    for name in sorted(name for name, state in states.items() if state == "failed"):
        task_id, _, index = name.rpartition("_")  # A mapped task is TASK_INDEX.
        if not index.isdigit():
            task_id, index = name, "-1"
        causes[name] = ti.xcom_pull(task_ids=task_id, key=CAUSE, map_indexes=int(index))
    return causes
