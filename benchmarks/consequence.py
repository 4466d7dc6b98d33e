"""What ratings, lost supply and the work plan add to a large night, and what the plan gains."""

import tempfile
import time
from contextlib import ExitStack
from datetime import date
from pathlib import Path
from typing import Any
from unittest import mock

from benchmarks import harness
from benchmarks.harness import LAST_DAY, USUAL_UNITS, gridhealth
from pipeline.jobs.scoring.run import score_dates
from pipeline.jobs.scoring.scores import grid
from pipeline.methods.risk import losses
from pipeline.project import Project

# The demo's, for its 290 transformers.
_BUDGET = 20_000_000
_STEPS = {
    "ratings": (grid, "rate_transformers"),
    "cut_off": (losses, "cut_off"),
    "supply_costs": (losses, "supply_costs"),
    "plan": (grid, "work_plan"),
}


def _seconds_of_steps(project: Project, as_of: date) -> dict[str, float]:
    seconds = {}

    def timed(step: str, function: Any) -> Any:
        def run(*arguments: Any) -> Any:
            start = time.perf_counter()
            result = function(*arguments)
            seconds[f"{step}_seconds"] = time.perf_counter() - start
            return result

        return run

    with ExitStack() as patches:
        for step, (module, name) in _STEPS.items():
            patches.enter_context(
                mock.patch.object(module, name, timed(step, getattr(module, name)))
            )
        score_dates(project, [as_of])
    return seconds


def _night(transformers: int) -> dict[str, float]:
    with harness.running_project() as (root, _):
        budget = _BUDGET * transformers / USUAL_UNITS
        with (root / "gridhealth.toml").open("a") as config:
            config.write(f"\n[life]\nannual_budget = {budget}\n")
        harness.write_records(root, transformers)
        inbox = root / "inbox" / "loading"
        harness.write_loading(transformers, 365, inbox / "history.csv", root / "night.csv")
        gridhealth(root, "run", "--as-of", LAST_DAY)
        (root / "night.csv").rename(inbox / "night.csv")
        night = gridhealth(root, "run", "--as-of", LAST_DAY).seconds
        steps = _seconds_of_steps(Project.open(root), LAST_DAY)
    added = sum(steps.values())
    return steps | {"night_seconds": night, "share_added": added / (night - added)}


def _demo_plan() -> dict[str, float]:
    with tempfile.TemporaryDirectory() as folder:
        gridhealth(Path(folder), "demo")
        project = Project.open(next(Path(folder).rglob("gridhealth.toml")).parent)
        with project.warehouse() as warehouse, warehouse.transaction(read_only=True) as reading:
            [totals] = reading.rows("SELECT * FROM mart.work_plan_summary")
    names = ("cost", "total_risk_removed", "risk_left", "gap")
    return {f"demo_{name}": totals[name] for name in names}


def measure(transformers: int = 10 * USUAL_UNITS) -> dict[str, float]:
    return _demo_plan() | _night(transformers)
