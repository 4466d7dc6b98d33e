"""Tables kept incrementally, a transformer at a time: only what a change affects is redone."""

from collections.abc import Sequence

import pandas as pd

from pipeline import resources
from pipeline.datasets import DATASETS
from pipeline.warehouse import frames
from pipeline.warehouse.connection import Transaction


def enrol(transaction: Transaction, series: str) -> list[str]:
    """Every transformer that the series covers, with the new ones."""
    transaction.lock(f"series {series}")
    transaction.execute(
        "INSERT INTO work.series_state (series, transformer_id) "
        "SELECT %(series)s, transformer_id FROM core.transformers EXCEPT "
        "SELECT series, transformer_id FROM work.series_state",
        series=series,
    )
    return transaction.column(
        "SELECT transformer_id FROM work.series_state WHERE series = %(series)s ORDER BY 1",
        series=series,
    )


def hold(transaction: Transaction, series: str, transformer_ids: list[str]) -> None:
    """Keep other runs off these transformers until the transaction ends."""
    transaction.execute(
        "SELECT FROM work.series_state WHERE series = %(series)s "
        "AND transformer_id = ANY (%(ids)s) ORDER BY transformer_id FOR UPDATE",
        series=series,
        ids=transformer_ids,
    )


def stale(
    transaction: Transaction,
    series: str,
    inputs: Sequence[str],
    parameters_hash: str,
    transformer_ids: list[str],
) -> pd.DataFrame:
    """`transformer_id` and `from_day` of those that need computing."""
    return frames.select(
        transaction,
        resources.sql("scoring/stale_series"),
        series=series,
        inputs=list(inputs),
        dated=[name for name in inputs if DATASETS[name].time],
        parameters_hash=parameters_hash,
        transformer_ids=transformer_ids,
    )


def days_to_read(transaction: Transaction, inputs: Sequence[str], stale: pd.DataFrame) -> pd.Series:
    """For each stale transformer, the span of days from `from_day` on that has records."""
    spans = ", ".join(
        f"(SELECT max({dataset.time})::date - greatest(min({dataset.time})::date, from_day) "
        f"FROM core.{dataset.name} WHERE transformer_id = s.transformer_id)"
        for dataset in (DATASETS[name] for name in inputs)
        if dataset.key[:2] == ("transformer_id", dataset.time)
    )
    days = transaction.column(
        f"SELECT 1 + greatest(0, {spans}) FROM unnest(%(ids)s::text[], %(days)s::date[]) "
        "WITH ORDINALITY AS s (transformer_id, from_day, place) ORDER BY place",
        ids=stale["transformer_id"].tolist(),
        days=stale["from_day"].dt.date.tolist(),
    )
    return pd.Series(days, index=stale.index)


def replace(
    transaction: Transaction,
    series: str,
    redone: pd.DataFrame,
    rows: pd.DataFrame,
    tick: int,
    parameters_hash: str,
) -> None:
    """Replace the working copy's rows from each `from_day` on."""
    since = "unnest(%(ids)s::text[], %(days)s::date[]) AS redone (transformer_id, from_day)"
    transaction.execute(
        f"""
        {_delete_from(f"work.{series}", since)};
        UPDATE work.series_state s
        SET tick = %(tick)s, parameters_hash = %(parameters_hash)s,
            unpublished_from = least(unpublished_from, redone.from_day)
        FROM {since}
        WHERE s.series = %(series)s AND s.transformer_id = redone.transformer_id
        """,
        ids=redone["transformer_id"].tolist(),
        days=redone["from_day"].dt.date.tolist(),
        series=series,
        tick=tick,
        parameters_hash=parameters_hash,
    )
    if len(rows):
        from_day = rows["transformer_id"].map(redone.set_index("transformer_id")["from_day"])
        frames.insert(transaction, f"work.{series}", rows[rows["day"] >= from_day])


def publish(transaction: Transaction, series: str) -> None:
    """Bring the mart table level with the working copy, up to the newest date scored."""
    behind = "s.series = %(series)s AND s.unpublished_from <= %(newest)s"
    parameters = {
        "series": series,
        "newest": transaction.value("SELECT max(as_of) FROM mart.score_run"),
    }
    ids = transaction.column(
        f"SELECT transformer_id FROM work.series_state s WHERE {behind} ORDER BY 1 FOR UPDATE",
        **parameters,
    )
    if not ids:
        return
    behind += " AND s.transformer_id = ANY (%(ids)s)"
    since = (
        f"(SELECT transformer_id, unpublished_from FROM work.series_state s WHERE {behind}) "
        "AS redone (transformer_id, from_day)"
    )
    columns = ", ".join(
        transaction.column(
            "SELECT quote_ident(attname) FROM pg_attribute WHERE attrelid = %(table)s::regclass "
            "AND attnum > 0 AND NOT attisdropped ORDER BY attnum",
            table=f"mart.{series}",
        )
    )
    transaction.execute(
        f"""
        {_delete_from(f"mart.{series}", since)};
        INSERT INTO mart.{series} ({columns})
        SELECT w.* FROM work.series_state s, LATERAL (
            SELECT {columns} FROM work.{series}
            WHERE transformer_id = s.transformer_id
                AND day BETWEEN s.unpublished_from AND %(newest)s
            OFFSET 0
        ) w
        WHERE {behind};
        UPDATE work.series_state s SET unpublished_from = %(newest)s + 1 WHERE {behind};
        """,
        ids=ids,
        **parameters,
    )


def _delete_from(table: str, redone: str) -> str:
    """OFFSET 0 keeps this an index scan for each transformer, however long the history."""
    return f"""
        DELETE FROM {table} WHERE ctid = ANY (ARRAY(
            SELECT stale.ctid FROM {redone}, LATERAL (
                SELECT ctid FROM {table}
                WHERE transformer_id = redone.transformer_id AND day >= redone.from_day OFFSET 0
            ) stale
        ))"""


def forget_changes(transaction: Transaction, inputs: dict[str, Sequence[str]]) -> None:
    """Drop the changes that every series reading them has taken in."""
    pairs = [(series, dataset) for series, datasets in inputs.items() for dataset in datasets]
    transaction.execute(
        """
        DELETE FROM work.asset_change c WHERE NOT EXISTS (
            SELECT FROM (SELECT * FROM unnest(%(series)s, %(datasets)s)) reads (series, dataset)
            LEFT JOIN work.series_state s
                ON s.series = reads.series AND s.transformer_id = c.asset_id
            WHERE reads.dataset = c.dataset AND coalesce(s.tick, -1) < c.tick
        )
        """,
        series=[series for series, _ in pairs],
        datasets=[dataset for _, dataset in pairs],
    )
