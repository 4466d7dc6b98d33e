"""Rows of one delivery that share a key: the last counts, and one that differs is a conflict."""

import numpy as np
import pandas as pd

from pipeline.datasets.model import Dataset


class Duplicates:
    """Remembers two hashes of each row, so that a delivery of any length can be judged."""

    def __init__(self, dataset: Dataset) -> None:
        self._dataset = dataset
        self._seen: list[pd.DataFrame] = []

    def add(self, rows: pd.DataFrame) -> None:
        """`rows` are accepted ones, indexed by their position in the delivery."""
        key = self._hash(rows, self._dataset.key)
        if self._dataset.record_key and "record_id" in rows:
            key = key.where(rows["record_id"].isna(), self._hash(rows, self._dataset.record_key))
        values = self._hash(rows, tuple(self._dataset.names))
        self._seen.append(rows[["source_row"]].assign(key=key, values=values))

    def superseded(self) -> pd.DataFrame:
        """By position: each one's `source_row`, the `kept_row`, and whether it `differs`."""
        rows = pd.concat(self._seen or [pd.DataFrame(columns=["source_row", "key", "values"])])
        rows = rows[rows.duplicated("key", keep=False)]
        kept = rows.groupby("key").transform("last")
        rows = rows.assign(kept_row=kept["source_row"], differs=rows["values"] != kept["values"])
        return rows[rows.duplicated("key", keep="last")]

    def _hash(self, rows: pd.DataFrame, names: tuple[str, ...]) -> pd.Series:
        # A sum over the filled cells, so that an absent column equals a blank one.
        total = pd.Series(0, rows.index, "uint64")
        for name in rows.columns.intersection(names):
            cells = pd.util.hash_pandas_object(rows[name], index=False).to_numpy()
            named = pd.util.hash_array(cells ^ pd.util.hash_array(np.array([name], object)))
            total += named * rows[name].notna().to_numpy()
        return total
