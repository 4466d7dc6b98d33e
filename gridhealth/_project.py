"""A project and its warehouse."""

from __future__ import annotations

import fcntl
import os
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gridhealth._inputs import as_file, one_kind_of_error
from pipeline.errors import GridhealthError

if TYPE_CHECKING:
    import pandas as pd

    from pipeline import project
    from pipeline.jobs.ingest.batch.loading import Outcome


@dataclass(frozen=True)
class Loaded:
    """How a batch's rows fared. All counts are 0 for content that had been loaded before."""

    dataset: str
    batch_id: int | None
    read: int
    loaded: int
    unchanged: int
    rejected: int


class Project:
    """The folder of a `gridhealth.toml`. With `create`, what is missing there is made first.

    The config is read again by each call. The embedded warehouse runs only during a call, unless
    `gridhealth db start` keeps it running.
    """

    def __init__(self, folder: str | os.PathLike[str], *, create: bool = False) -> None:
        self.folder = Path(folder).expanduser().resolve()
        with one_kind_of_error():
            if create:
                from pipeline.jobs.admin import init

                init.create(self.folder)
            self._open()

    def __repr__(self) -> str:
        return f"Project({str(self.folder)!r})"

    def load(
        self,
        dataset: str,
        path_or_frame: str | os.PathLike[str] | pd.DataFrame,
        *,
        force: bool = False,
        replace: bool = False,
        **options: Any,
    ) -> Loaded:
        """Load a file or a frame, as `gridhealth load` does. Bad rows go to quarantine.

        `options` are a source's keys, such as `map`, `date_order` and `register_assets`.
        """
        from pipeline.config import Source
        from pipeline.jobs.ingest import load

        with one_kind_of_error(), ExitStack() as stack:
            opened = self._open()
            source = Source.model_validate({**options, "dataset": dataset, "files": ""})
            if isinstance(path_or_frame, str | os.PathLike):
                path = Path(path_or_frame).expanduser()
            else:
                # Always one name, so that a later frame corrects an earlier one, as a file would.
                opened.private_folder.mkdir(mode=0o700, exist_ok=True)
                lock = stack.enter_context((opened.private_folder / "frame.lock").open("w"))
                fcntl.flock(lock, fcntl.LOCK_EX)
                path = opened.private_folder / "frame.parquet"
                stack.enter_context(as_file(path_or_frame, path))
            outcomes = load.load_by_hand(opened, source, [path], force=force, replace_all=replace)
            return _counted(outcomes)[0]

    def score(self, as_of: date | str | None = None) -> date:
        """Score what is loaded as of a date, by default today. Gives that date."""
        from pipeline.jobs.scoring.run import score_dates

        with one_kind_of_error():
            opened = self._open()
            day = opened.today() if as_of is None else _day(as_of)
            score_dates(opened, [day], advises=True)
        return day

    def decide(
        self,
        id: str,
        decision: str,
        *,
        by: str,
        reason: str,
        until: date | str | None = None,
        verdict: str | None = None,
        mode: str | None = None,
        on: date | str | None = None,
    ) -> str:
        """Accept, defer, override or close a case, as `gridhealth decide` does. Gives its id."""
        from pipeline.jobs.ingest.decide import Asked, decide

        with one_kind_of_error():
            last_day, day = (None if given is None else _day(given) for given in (until, on))
            asked = Asked(id, decision, by or "", reason or "", last_day, verdict, mode, day)
            return decide(self._open(), asked)

    def run(self) -> list[Loaded]:
        """The nightly job. A source that fails raises, once the rest is loaded and scored."""
        from pipeline.jobs.nightly import nightly

        with one_kind_of_error():
            opened = self._open()
            return _counted(nightly(opened, opened.today()).loads)

    def sql(self, query: str) -> pd.DataFrame:
        """The result of one read-only query. Tables of `mart` and `core` need no prefix."""
        import pandas as pd

        from pipeline.warehouse import user_query

        with (
            one_kind_of_error(),
            self._open().warehouse() as warehouse,
            user_query.run(warehouse, query) as result,
        ):
            rows = list(result.rows)
        return pd.DataFrame.from_records(rows, columns=result.columns, coerce_float=True)

    def _open(self) -> project.Project:
        from pipeline import project

        return project.Project.open(self.folder)


def _counted(outcomes: list[Outcome]) -> list[Loaded]:
    from pipeline.jobs.ingest.load import raise_failures

    raise_failures(outcomes)
    return [
        Loaded(
            o.dataset, o.batch_id, o.tally.read, o.tally.loaded, o.tally.unchanged, o.tally.rejected
        )
        for o in outcomes
    ]


def _day(given: date | str) -> date:
    if isinstance(given, date):
        return given.date() if isinstance(given, datetime) else given
    try:
        return date.fromisoformat(given)
    except (TypeError, ValueError):
        raise GridhealthError(f'"{given}" is no date: write it as 2024-12-31') from None
