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
        key = self._hash(rows, self._dataset.full_key)
        if self._dataset.record_key and "record_id" in rows:
            key = key.where(rows["record_id"].isna(), self._hash(rows, self._dataset.record_key))
        values = self._hash(rows, tuple(self._dataset.names))
        seen = rows[["source_row"]].assign(key=key, values=values)
        if step := self._dataset.step:
            seen = seen.assign(end=self._hash(rows, step[:1]), size=self._hash(rows, step[1:]))
        self._seen.append(seen)

    def superseded(self) -> pd.DataFrame:
        """By position: each one's `source_row`, the `kept_row`, and whether it `differs`."""
        rows = pd.concat(self._seen or [pd.DataFrame(columns=["source_row", "key", "values"])])
        rows = rows[rows.duplicated("key", keep=False)]
        if "end" in rows:
            rows = rows.assign(key=rows["key"] + _ends(rows))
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


def _ends(rows: pd.DataFrame) -> pd.Series:
    """The hash of each step's end. An open step shares that of the row which closes it.

    That is a row of its key and size, or of any size if it states none. A blank's hash is 0.
    """
    is_open = rows["end"] == 0
    end = rows["end"].astype("UInt64").mask(is_open)
    for peers in ([rows["key"], rows["size"]], [rows["key"]]):
        nearest = end.groupby(peers).bfill().groupby(peers).ffill()
        end = end.mask(is_open & end.isna(), nearest)
        is_open &= rows["size"] == 0
    return end.fillna(rows["size"]).astype("uint64")
