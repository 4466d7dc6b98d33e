"""Scoring many dates on several cores of one machine."""

import logging
import multiprocessing
import os
import signal
import threading
from concurrent.futures import ProcessPoolExecutor, as_completed
from datetime import date
from logging.handlers import BufferingHandler

from pipeline import progress
from pipeline.jobs.scoring import incremental
from pipeline.jobs.scoring import run as scoring
from pipeline.project import Project

log = logging.getLogger(__name__)

# A task reads every dataset once, and a process imports for seconds: both must pay for themselves.
_DATES_A_TASK = 10
# Each holds the datasets in memory, and all write to one server.
_MOST_PROCESSES = 4


def score_dates(project: Project, dates: list[date]) -> None:
    """As `score.score_dates`, in no fixed order."""
    processes = min(len(dates) // _DATES_A_TASK, os.cpu_count() or 1, _MOST_PROCESSES)
    if processes < 2:
        scoring.score_dates(project, dates)
        return
    incremental.refresh(project)
    tasks = [dates[start : start + _DATES_A_TASK] for start in range(0, len(dates), _DATES_A_TASK)]
    pool = ProcessPoolExecutor(processes, multiprocessing.get_context("spawn"), _start_worker)
    try:
        with progress.step(f"Scoring {len(dates)} dates") as advance:
            futures = [pool.submit(_score, project, task) for task in tasks]
            for done, future in enumerate(as_completed(futures), 1):
                for warning in future.result():
                    log.warning("%s", warning)
                advance(done / len(tasks))
    finally:
        pool.shutdown(cancel_futures=True)


def _start_worker() -> None:
    """A worker ends at once with Ctrl-C or with its parent. Its transaction then rolls back."""

    def follow_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=follow_parent, daemon=True).start()
    logging.captureWarnings(True)


def _score(project: Project, dates: list[date]) -> list[str]:
    """Gives the warnings, for the parent to show."""
    heard = BufferingHandler(capacity=10_000)
    logging.getLogger("pipeline").handlers = [heard]
    scoring.score_dates(project, dates)
    return [record.getMessage() for record in heard.buffer]
