"""The user's own columns of a registry, read from its rows as they came."""

from dataclasses import asdict

import pandas as pd

from pipeline.sources.mapping.headers import find_header
from pipeline.warehouse.connection import Transaction
from pipeline.warehouse.loads.batches import Batch
from pipeline.warehouse.loads.chunks import Part


def of_rows(batch: Batch, part: Part, accepted: pd.DataFrame) -> pd.DataFrame:
    """Give `asset_id`, `valid_from`, `name` and `value` for each accepted row and attribute."""
    received = part.received.remove_column(0)
    lines = pd.Index(part.received.column(0).to_numpy()).get_indexer(accepted["source_row"])
    rows = accepted.reindex(columns=["valid_from"]).astype("datetime64[us]")
    rows["asset_id"] = accepted[batch.declaration.key[0]]
    tables = []
    for name in batch.attributes:
        cells = received.column(find_header(received.column_names, name)).take(lines)
        values = pd.Series(cells.to_pylist(), rows.index, "str").str.normalize("NFC")
        values = values.str.replace(r"\s+", " ", regex=True).str.strip()
        tables.append(rows.assign(name=name, value=values.mask(values == "")))
    return pd.concat(tables)


def keep(transaction: Transaction, batch: Batch, values: pd.DataFrame) -> None:
    """Keep the value of each asset's newest row that has one."""
    values = values.sort_values("valid_from", na_position="first", kind="stable")
    newest = values.groupby(["asset_id", "name"], as_index=False)["value"].last().astype(object)
    columns = newest.where(newest.notna(), None).to_dict("list")
    transaction.run("load/merge/keep_attributes", **asdict(batch), **columns)
