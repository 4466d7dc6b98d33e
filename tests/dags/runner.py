"""Runs DAGs with Airflow's `dag.test()`, all in one process, which spares each task its imports.

Reads one JSON request a line, and answers on the file descriptor given as the argument.
"""

import json
import os
import sys
import time
from datetime import datetime
from unittest import mock

from airflow.dag_processing.dagbag import DagBag
from airflow.utils.db import initdb


def main():
    initdb()
    # dag.test() waits a second for each task that a failure keeps from running.
    sleep = time.sleep
    time.sleep = lambda seconds: sleep(min(seconds, 0.01))
    with os.fdopen(int(sys.argv[1]), "w") as answers:
        for line in sys.stdin:
            request = json.loads(line)
            when = request["logical_date"]
            with mock.patch.dict(os.environ, request["environment"]):
                # Parsed anew, since a run writes its conf into the DAG's params.
                dag = DagBag().dags[request["dag_id"]]
                # So that three dates are enough to be shared among tasks.
                sys.modules["dags.backfill"]._FEWEST_DATES_A_TASK = 2
                run = dag.test(
                    logical_date=when and datetime.fromisoformat(when), run_conf=request["conf"]
                )
            tasks = [(task.task_id, task.state) for task in run.get_task_instances()]
            print(json.dumps([run.state, sorted(tasks)]), file=answers, flush=True)


main()
