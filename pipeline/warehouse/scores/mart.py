"""Writing a scoring run to mart, all at once."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from datetime import date

import pandas as pd
import pyarrow as pa

from pipeline.warehouse import frames
from pipeline.warehouse.connection import Transaction


@dataclass(frozen=True)
class ScoreRun:
    """A row of mart.score_run."""

    as_of: date
    version: str
    parameters: str
    parameters_hash: str
    inputs: str
    input_tick: int


def published_tick(transaction: Transaction, as_of: date) -> int:
    """How far the loads had come when a date was last scored; -1 if it never was."""
    tick: int = transaction.value(
        "SELECT coalesce(max(input_tick), -1) FROM mart.score_run WHERE as_of = %(as_of)s",
        as_of=as_of,
    )
    return tick


def write(transaction: Transaction, run: ScoreRun, tables: Mapping[str, pd.DataFrame]) -> bool:
    """Replace a date's scores, unless a run that saw newer data got there first."""
    transaction.lock(f"scores of {run.as_of}")
    published = published_tick(transaction, run.as_of)
    if published > run.input_tick:
        return False
    if published >= 0:
        _delete_dates(transaction, [run.as_of])
    values = asdict(run)
    transaction.execute(
        f"INSERT INTO mart.score_run (scored_at, {', '.join(values)}) "
        f"VALUES (now(), {', '.join(f'%({name})s' for name in values)})",
        **values,
    )
    for name, frame in tables.items():
        frames.insert(transaction, f"mart.{name}_history", frame.assign(as_of=str(run.as_of)))
    # What follows, up to the commit, is shared by all dates.
    transaction.lock("mart")
    transaction.run("scoring/refresh_assets")
    transaction.run("scoring/refresh_attributes")
    return True


def expire(transaction: Transaction, keep_days: int, keep_month_ends: bool) -> None:
    """Delete the scores of dates more than `keep_days` before the newest."""
    expired = transaction.column(
        """
        SELECT as_of FROM mart.score_run
        WHERE as_of < (SELECT max(as_of) FROM mart.score_run) - %(keep_days)s
            AND NOT (%(keep_month_ends)s AND extract(day FROM as_of + 1) = 1)
        FOR UPDATE SKIP LOCKED  -- A date that is being scored again expires after that.
        """,
        keep_days=keep_days,
        keep_month_ends=keep_month_ends,
    )
    if expired:
        _delete_dates(transaction, expired)


def score_tables(transaction: Transaction) -> list[str]:
    """The plain names of the tables that are kept by date."""
    return transaction.column("SELECT name FROM work.score_table ORDER BY name")


def _delete_dates(transaction: Transaction, dates: list[date]) -> None:
    tables = ["score_run", *(f"{name}_history" for name in score_tables(transaction))]
    transaction.execute(
        ";".join(
            f"DELETE FROM mart.{frames.quoted(table)} WHERE as_of = ANY (%(dates)s)"
            for table in tables
        ),
        dates=dates,
    )


def stage(transaction: Transaction, run_key: str, tables: Mapping[str, pd.DataFrame]) -> None:
    """Keep one task's tables, unseen, for the tasks that follow it."""
    for name, frame in tables.items():
        transaction.execute(
            "INSERT INTO work.staged_table (run_key, name, content) "
            "VALUES (%(run_key)s, %(name)s, %(content)s) "
            "ON CONFLICT (run_key, name) DO UPDATE SET content = excluded.content",
            run_key=run_key,
            name=name,
            content=frames.pack(pa.Table.from_pandas(frame)),
        )


def staged(transaction: Transaction, run_key: str) -> dict[str, pd.DataFrame]:
    rows = transaction.rows(
        "SELECT name, content FROM work.staged_table WHERE run_key = %(run_key)s", run_key=run_key
    )
    return {row["name"]: frames.unpack(row["content"]).to_pandas() for row in rows}


def unstage(transaction: Transaction, run_key: str) -> None:
    """Drop a run's staged tables, and those of runs that never finished."""
    transaction.execute(
        "DELETE FROM work.staged_table "
        "WHERE run_key = %(run_key)s OR staged_at < now() - interval '7 days'",
        run_key=run_key,
    )
