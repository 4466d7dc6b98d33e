"""From each system's id for an asset to the registry's."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from pipeline.datasets import DATASETS, Dataset
from pipeline.local_time import local_days
from pipeline.quality.alerts.ids import near_ids
from pipeline.warehouse import frames, templates
from pipeline.warehouse.connection import Transaction
from pipeline.warehouse.loads.batches import Batch


@dataclass(frozen=True)
class Registry:
    """The assets that a dataset may name, and the aliases of one system (of all, if it is '')."""

    known: frozenset[str]
    aliases: pd.DataFrame
    system: str
    timezone: str

    @classmethod
    def read(cls, transaction: Transaction, batch: Batch, timezone: str) -> "Registry":
        known = frozenset(
            asset_id
            for name in batch.declaration.registries
            for asset_id in transaction.column(f"SELECT {DATASETS[name].key[0]} FROM core.{name}")
        )
        aliases = frames.query(transaction, "load/identity/aliases_of_system", system=batch.system)
        if not batch.system:
            # With no system named, the registry's own ids come first.
            aliases = aliases[~_among(aliases["alias"], known)]
        return cls(known, aliases, batch.system, timezone)

    def days(self, dataset: Dataset, rows: pd.DataFrame) -> pd.Series:
        """Each row's local date; NaT where the dataset has no time."""
        if dataset.time is None:
            return pd.Series(index=rows.index, dtype="datetime64[us]")
        return pd.Series(local_days(rows[dataset.time], self.timezone), rows.index, "M8[us]")

    def is_alias(self, given: pd.Series) -> pd.Series:
        return _among(given, self._alias_names)

    def resolve(self, given: pd.Series, days: pd.Series) -> pd.Series:
        """The asset meant by each id on its day; null where the registry cannot tell.

        `days` need only cover the ids that are aliases.
        """
        aliased = self.is_alias(given)
        if aliased.any():
            asked = pd.DataFrame({"alias": given[aliased], "day": days.loc[given.index[aliased]]})
            meant = asked.merge(self._meanings(asked.drop_duplicates()), how="left")["asset_id"]
            given = given.mask(aliased, meant.set_axis(asked.index))
        known = _among(given, self.known)
        return given if known.all() else given.where(known)

    def explain(self, dataset: Dataset, given: pd.Series) -> pd.Series:
        """Why these ids could not be resolved."""
        places, distinct = pd.factorize(given)
        reasons = self._explain_each(dataset, pd.Series(distinct, dtype="str"))
        return reasons.take(places).set_axis(given.index)

    def _explain_each(self, dataset: Dataset, given: pd.Series) -> pd.Series:
        named = f'{dataset.asset} "' + given + '"'
        scope = f' for system "{self.system}"' if self.system else ""
        registries = " or ".join(dataset.registries)
        near = near_ids(given, self.known) if len(given) else {}
        hint = ('; the registry has "' + given.map(near).astype("str") + '"').fillna("")
        return (named + f" is not in {registries}, nor in aliases{scope}" + hint).mask(
            self.is_alias(given),
            named + f" is in aliases, but not for exactly one asset of {registries} on that date",
        )

    @cached_property
    def _alias_names(self) -> frozenset[str]:
        return frozenset(self.aliases["alias"].tolist())

    def _meanings(self, asked: pd.DataFrame) -> pd.DataFrame:
        pairs = asked.merge(self.aliases, on="alias")
        pairs = pairs[~(pairs["day"] < pairs["valid_from"]) & ~(pairs["day"] > pairs["valid_to"])]
        # Within a system a newer alias ends an older one, whether or not that was closed.
        pairs = pairs.sort_values("valid_from", na_position="first")
        superseded = pairs.duplicated(["alias", "day", "system"], keep="last")
        pairs = pairs[~superseded | pairs["day"].isna()]
        meanings = pairs[["alias", "day", "asset_id"]].drop_duplicates()
        return meanings.drop_duplicates(["alias", "day"], keep=False)


def _among(ids: pd.Series, names: frozenset[str]) -> pd.Series:
    """`isin` converts its values one by one, so it is given only those that occur."""
    return ids.isin(names.intersection(ids.unique().tolist()))


def register(transaction: Transaction, batch: Batch, new: pd.DataFrame) -> int:
    """Add assets (`asset_id`, `source_row`, `file`) to the dataset's first registry."""
    registry = DATASETS[batch.declaration.registries[0]]
    columns, values = "", ""
    if registry.name == "network_components":
        columns, values = ", kind, source_file", ", 'breaker', file"
    if registry.is_versioned:
        columns, values = ", row_key", ", md5(jsonb_build_array(asset_id, NULL)::text)::uuid"
    return transaction.execute(
        f"""
        WITH added AS (
            INSERT INTO {templates.table(registry)}
                ({registry.key[0]}, batch_id, source_row{columns})
            SELECT asset_id, %(batch_id)s, source_row{values}
            FROM unnest(%(asset_id)s, %(source_row)s, %(file)s) AS new (asset_id, source_row, file)
            ON CONFLICT DO NOTHING
            RETURNING {registry.key[0]} AS asset_id
        )
        INSERT INTO touched SELECT %(registry)s, asset_id, '1900-01-01' FROM added
        """,
        batch_id=batch.batch_id,
        registry=registry.name,
        **new.to_dict("list"),
    )


def keep_alias_uses(transaction: Transaction, batch: Batch, uses: pd.DataFrame) -> None:
    """Note which asset each `given_id` was taken for on each `day`."""
    transaction.execute("CREATE TEMP TABLE alias_used (given_id text, day date, asset_id text)")
    frames.insert(transaction, "alias_used", uses)
    transaction.run("load/identity/keep_alias_uses", batch_id=batch.batch_id, system=batch.system)


def unused(registry: Dataset, asset: str) -> str:
    """An SQL condition: no record names this asset."""
    conditions = (
        f"NOT EXISTS (SELECT FROM {templates.table(dataset)} WHERE {dataset.asset} = {asset})"
        for dataset in DATASETS.values()
        if registry.name in dataset.registries
    )
    return " AND ".join(conditions) or "true"


def has_vanished_unused(transaction: Transaction, batch: Batch) -> bool:
    """Tell whether an asset that a list kept only for its records has since lost them all."""
    return bool(
        transaction.value(
            "SELECT count(*) FROM raw.batch, unnest(vanished_assets) AS vanished "
            f"WHERE batch_id = %(batch_id)s AND {unused(batch.declaration, 'vanished')}",
            batch_id=batch.batch_id,
        )
    )


def unregister_unused(transaction: Transaction, batch: Batch) -> None:
    registry = DATASETS[batch.declaration.registries[0]]
    transaction.execute(
        f"""
        WITH gone AS (
            DELETE FROM {templates.table(registry)} r
            WHERE batch_id = %(batch_id)s AND {unused(registry, f"r.{registry.key[0]}")}
            RETURNING {registry.key[0]} AS asset_id
        )
        INSERT INTO touched SELECT %(registry)s, asset_id, '1900-01-01' FROM gone
        """,
        batch_id=batch.batch_id,
        registry=registry.name,
    )


def orphans(transaction: Transaction, registry: Dataset) -> list[str]:
    """The assets that this transaction took out of a registry, though they have records."""
    return transaction.column(
        f"SELECT DISTINCT asset_id FROM touched t WHERE asset_id NOT IN "
        f"(SELECT {registry.key[0]} FROM core.{registry.name}) "
        f"AND NOT ({unused(registry, 't.asset_id')}) ORDER BY 1"
    )
