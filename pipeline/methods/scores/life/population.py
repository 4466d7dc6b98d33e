"""The transformers being assessed, and each one's newest records. Times are years since 1970."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
import pandas as pd

DAY = 1 / 365.25
_YEAR_IN_MICROSECONDS = 365.25 * 86_400e6


def years(times: pd.Series) -> np.ndarray:
    """Dates or instants as years since 1970; NaN for a blank."""
    since = times.to_numpy(dtype="datetime64[us]") - np.datetime64(0, "us")
    return since / np.timedelta64(1, "us") / _YEAR_IN_MICROSECONDS


def year_of(day: date | None) -> float:
    return years(pd.Series([day], dtype="datetime64[us]"))[0]


def instants(times: np.ndarray) -> pd.DatetimeIndex:
    """The inverse of `years`, to the millisecond."""
    milliseconds = np.round(times * _YEAR_IN_MICROSECONDS / 1000)
    return pd.DatetimeIndex(milliseconds.astype("datetime64[ms]"), tz="UTC").as_unit("us")


@dataclass(frozen=True)
class Population:
    registry: pd.DataFrame
    today: float

    def __len__(self) -> int:
        return len(self.registry)

    @cached_property
    def ids(self) -> pd.Index:
        return pd.Index(self.registry["transformer_id"])

    @cached_property
    def in_service(self) -> np.ndarray:
        return self.registry["retired_on"].isna().to_numpy()

    @cached_property
    def is_mineral(self) -> np.ndarray:
        return self.registry["fluid"].fillna("mineral").eq("mineral").to_numpy()

    @cached_property
    def judged_at(self) -> np.ndarray:
        """Today, or for a retired transformer its last day: it informs the fits as it was then."""
        return np.fmin(years(self.registry["retired_on"]), self.today)

    @cached_property
    def age(self) -> np.ndarray:
        return np.maximum(self.judged_at - years(self.registry["commissioned_on"]), 0)

    def position(self, ids: pd.Series) -> np.ndarray:
        """Each id's row in the registry, or -1."""
        codes, distinct = pd.factorize(ids)
        return self.ids.get_indexer(distinct)[codes]

    def aligned(self, rows: pd.DataFrame) -> pd.DataFrame:
        """A frame with at most one row per transformer, laid out as the registry is."""
        return rows.set_index("transformer_id").reindex(self.ids)

    def current(self, rows: pd.DataFrame, time: str, valid_years: float) -> pd.DataFrame:
        """Unexpired rows, oldest first, with their `transformer`'s position and time `at`."""
        transformer, at = self.position(rows["transformer_id"]), years(rows[time])
        kept = np.flatnonzero(
            (transformer >= 0) & (self.judged_at[transformer] - at <= valid_years)
        )
        kept = kept[np.argsort(at[kept], kind="stable")]
        return rows.iloc[kept].assign(transformer=transformer[kept], at=at[kept])

    def highest(
        self, transformer: np.ndarray | pd.Series, values: np.ndarray | pd.Series
    ) -> np.ndarray:
        """Each transformer's highest value; NaN if it has none."""
        result = np.full(len(self), np.nan)
        np.fmax.at(result, np.asarray(transformer), np.asarray(values))
        return result

    def newest(self, rows: pd.DataFrame, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each transformer's newest value, blanks aside, and its time. Of a tie, the highest."""
        transformer, at = (
            rows["transformer"].to_numpy(),
            np.where(np.isnan(values), np.nan, rows["at"]),
        )
        newest_at = self.highest(transformer, at)
        return self.highest(
            transformer, np.where(at == newest_at[transformer], values, np.nan)
        ), newest_at


def last_visit(rows: pd.DataFrame, of: Sequence[str], point: Sequence[str]) -> pd.DataFrame:
    """Of `current` rows, each group's newest month; a point measured again replaces itself."""
    newest = rows.groupby(list(of))["at"].transform("max")
    return rows[newest - rows["at"] <= 30 * DAY].drop_duplicates([*of, *point], keep="last")
