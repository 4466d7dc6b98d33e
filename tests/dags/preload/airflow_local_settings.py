"""Airflow imports this as it starts. Tasks are forks, so they inherit these slow imports."""

import gc
import os
import sys
from importlib import import_module

if "--skip-serve-logs" in sys.argv and (
    "worker" in sys.argv or os.environ["AIRFLOW__CORE__EXECUTOR"] == "LocalExecutor"
):
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    from pipeline.jobs.scoring import registry

    for name in ("pipeline.jobs.nightly", "pipeline.jobs.results.report", "great_expectations"):
        import_module(name)
    for name in (*registry.SERIES, *registry.SCORES):
        registry.module(name)
    gc.freeze()  # Or each fork's first collection would copy them all.
