"""The explain job: what the mart holds on one asset, now and at its score before."""

from dataclasses import dataclass
from datetime import date
from difflib import get_close_matches

from pipeline import resources
from pipeline.errors import GridhealthError
from pipeline.jobs.results import alerts
from pipeline.jobs.scoring import parameters
from pipeline.jobs.scoring.registry import SCORES
from pipeline.project import Project
from pipeline.warehouse.connection import Transaction
from pipeline.warehouse.loads import changes
from pipeline.warehouse.scores import results
from pipeline.warehouse.scores.results import Row


@dataclass(frozen=True)
class Scores:
    as_of: date
    tables: dict[str, list[Row]]

    def row(self, table: str) -> Row:
        """The asset's one row of a table; empty if it has none."""
        return next(iter(self.tables[table]), {})


@dataclass(frozen=True)
class Explanation:
    asset: Row
    now: Scores
    before: Scores | None
    gas: Row
    """Its newest main-tank sample; empty if it has none."""
    transformers_ranked: int
    is_outdated: bool
    data: alerts.DataDoubts
    timeline: list[Row]
    planned_work: list[Row]


def read(project: Project, asset_id: str, as_of: date | None = None) -> Explanation:
    """As of the newest date scored, or the newest up to `as_of`."""
    with project.warehouse() as warehouse, warehouse.transaction(read_only=True) as transaction:
        dates = results.scored_dates(transaction, as_of or date.max)[:2]
        if not dates:
            until = f" up to {as_of}" if as_of else " yet"
            raise GridhealthError(f"nothing is scored{until}: run `gridhealth run` or `score`")
        asset = find_asset(transaction, asset_id, dates[0], warehouse.timezone)
        now, *before = (_scores(transaction, asset["asset_id"], day) for day in dates)
        about = {"id": asset["asset_id"], "day": now.as_of}
        gas = transaction.rows(resources.sql("report/explain/newest_gas_diagnosis"), **about)
        return Explanation(
            asset,
            now,
            next(iter(before), None),
            next(iter(gas), {}),
            transaction.value(resources.sql("report/explain/transformers_ranked"), day=now.as_of),
            now.as_of in changes.outdated_dates(transaction, parameters.digest(project.config)),
            alerts.of_asset(transaction, asset["asset_id"]),
            transaction.rows(resources.sql("report/explain/timeline"), **about),
            results.rows(transaction, "planned_work", transformer_id=asset["asset_id"]),
        )


def find_asset(transaction: Transaction, asset_id: str, day: date, timezone: str) -> Row:
    """By the registry's id, else by what any system called it on that day."""
    ids = transaction.column(resources.sql("report/explain/asset_ids"))
    meant = asset_id
    # A network file's id is in dim_asset even where an alias joins it to an asset of the registry.
    if results.sees_core(transaction) and not transaction.value(
        resources.sql("report/explain/is_scored_or_registered"), id=asset_id, day=day
    ):
        others = [name for name in ids if name != asset_id]
        meant = by_alias(transaction, asset_id, others, day, timezone) or asset_id
    if meant in ids:
        return results.rows(transaction, "dim_asset", asset_id=meant)[0]
    spelt = {name.casefold(): name for name in ids}
    close = get_close_matches(asset_id.casefold(), spelt, n=3)
    hint = (
        f"did you mean {' or '.join(spelt[name] for name in close)}?"
        if close
        else "mart.dim_asset lists them all"
    )
    raise GridhealthError(f'no scored asset has the id "{asset_id}"; {hint}')


def by_alias(
    transaction: Transaction, alias: str, ids: list[str], day: date, timezone: str
) -> str | None:
    # Imported here, as pandas would slow the usual call, by id.
    import pandas as pd

    from pipeline.warehouse import frames
    from pipeline.warehouse.loads.identity import Registry

    aliases = frames.query(transaction, "load/identity/aliases_of_system", system="")
    named = aliases.loc[aliases["alias"] == alias, "asset_id"]
    if named.empty:
        return None
    [meant] = Registry(frozenset(ids), aliases, "", timezone).resolve(
        pd.Series([alias]), pd.Series([day], dtype="datetime64[us]")
    )
    if pd.isna(meant):
        raise GridhealthError(
            f'the alias "{alias}" does not name exactly one scored asset on {day}; '
            f"give the id: {' or '.join(sorted(set(named)))}"
        )
    return meant


def _scores(transaction: Transaction, asset_id: str, day: date) -> Scores:
    tables = {
        table: results.rows(transaction, f"{table}_history", as_of=day, **{column: asset_id})
        for score in SCORES.values()
        for table, column in score.explained.items()
    }
    return Scores(day, tables)
