"""What every failure mode's rules are given, and what they return."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from enum import Enum, auto
from functools import cached_property
from itertools import groupby
from operator import attrgetter
from typing import Any, NamedTuple

import pandas as pd

from pipeline.methods.advice.records import Records
from pipeline.methods.advice.settings import Rules, VerdictSettings
from pipeline.methods.advice.wording import Text
from pipeline.methods.condition.settings import ConditionSettings
from pipeline.methods.vocabulary import Mode, Technique

Row = Any
"""A frame's row, with its columns as attributes."""

# Ours. Opening the tank means processing its oil, within about this time.
_REPAIR_AND_TREATMENT = pd.Timedelta(days=60)
# Ours. Coarse results can repeat by chance, but not every figure within this time.
_COPY_WITHIN = pd.Timedelta(days=60)


class Observation(NamedTuple):
    """A result that meets one of the rules under `[findings]`."""

    transformer_id: str
    rule: str
    technique: Technique
    at: pd.Timestamp
    facts: Text
    is_confirmed: bool = False
    mode: Mode | None = None
    """For a rule that names none; by default, the technique's."""


@dataclass(frozen=True)
class Fleet:
    """The transformers in service on a date."""

    as_of: date
    records: Records
    settings: VerdictSettings
    validity: ConditionSettings

    @cached_property
    def rules(self) -> Rules:
        return self.settings.rule_table()

    @cached_property
    def nameplates(self) -> pd.DataFrame:
        """By id. A sample from a tap changer proves that there is one."""
        registry = self.records("transformers")
        registry = registry[registry["retired_on"].isna()].set_index("transformer_id")
        gas = self.records("chromatography")
        sampled = registry.index.isin(gas["transformer_id"][gas["compartment"] == "tap_changer"])
        return registry.assign(
            fluid=registry["fluid"].fillna("mineral"),
            has_tap_changer=registry["has_tap_changer"].mask(sampled, True),
        )

    def rows(self, dataset: str, *nameplate: str) -> pd.DataFrame:
        """A dataset's records by transformer and time, with those columns of the nameplate."""
        rows = self.records(dataset)
        rows = rows[rows["transformer_id"].isin(self.nameplates.index)]
        rows = rows.sort_values(["transformer_id", "at"], kind="stable", ignore_index=True)
        return rows.join(self.nameplates[list(nameplate)], on="transformer_id")

    @cached_property
    def oil_treatments(self) -> pd.DataFrame:
        """The main tank's, each with `is_repair`: the tank was also opened for corrective work."""
        orders = self.rows("work_orders")
        treatments = orders[orders["kind"].eq("oil_treatment")]
        treatments = treatments[~treatments["component"].isin(["tap_changer", "bushings"])]
        inside = orders["component"].fillna("general").isin(["main_tank", "general", "other"])
        repairs = orders.loc[inside & orders["kind"].eq("corrective"), ["transformer_id", "at"]]
        pairs = treatments.reset_index().merge(repairs, on="transformer_id")
        together = pairs["index"][(pairs["at_x"] - pairs["at_y"]).abs() <= _REPAIR_AND_TREATMENT]
        return treatments.assign(is_repair=treatments.index.isin(together))

    @cached_property
    def last_work(self) -> dict[Mode, dict[str, pd.Timestamp]]:
        """When each transformer last had work that could have mended each mode."""
        orders, treatments = self.rows("work_orders"), self.oil_treatments
        is_corrective, part = orders["kind"].eq("corrective"), orders["component"]
        work = {
            **dict.fromkeys((Mode.MOISTURE, Mode.OIL, Mode.SULPHUR), treatments),
            **dict.fromkeys(
                (Mode.MAIN_TANK_FAULT, Mode.WINDING), treatments[treatments["is_repair"]]
            ),
            Mode.TAP_CHANGER: orders[part.eq("tap_changer") & orders["kind"].ne("preventive")],
            Mode.BUSHING: orders[part.eq("bushings") & is_corrective],
        }
        return {
            mode: dict(zip(rows["transformer_id"], rows["at"], strict=True))
            for mode, rows in work.items()
        }

    def since_work(self, rows: pd.DataFrame, by: Sequence[str], mode: Mode) -> pd.DataFrame:
        """Each group's rows since that mode was last worked on; all, if there are none since."""
        worked_at = pd.to_datetime(rows["transformer_id"].map(self.last_work[mode].get), utc=True)
        is_since = rows["at"] > worked_at
        return rows[is_since == is_since.groupby([rows[name] for name in by]).transform("max")]


def histories(rows: pd.DataFrame, by: Sequence[str], is_notable: pd.Series) -> Iterator[list[Row]]:
    """Each group's rows, oldest first, but only of groups with a notable one: most have none."""
    rows = rows[is_notable.groupby([rows[name] for name in by]).transform("any").astype(bool)]
    rows = rows.sort_values([*by, "at"], kind="stable")
    rows = rows.assign(day=rows["day"].dt.date)
    for _, history in groupby(rows.itertuples(index=False), attrgetter(*by)):
        yield list(history)


def split(history: list[Row], column: str) -> list[list[Row]]:
    """A history for each value of a column."""
    key = attrgetter(column)
    return [list(rows) for _, rows in groupby(sorted(history, key=key), key)]


def without_copies(rows: pd.DataFrame, by: Sequence[str], results: Sequence[str]) -> pd.DataFrame:
    """Leaves out a record that repeats every figure of a recent one. `rows` is in order of time."""
    same = rows.groupby([*by, *results], dropna=False)["at"]
    return rows[~(same.diff() <= _COPY_WITHIN)]


class Standing(Enum):
    """Where a run of good and bad results leaves matters."""

    CLEAR = auto()
    ODD = auto()
    """Only the last is bad."""
    CONFIRMED = auto()
    DISPUTED = auto()
    """One good result after two bad ones."""

    @classmethod
    def of(cls, are_bad: Sequence[bool]) -> "Standing":
        third, second, last = [False, False, *are_bad][-3:]
        if last:
            return cls.CONFIRMED if second else cls.ODD
        return cls.DISPUTED if second and third else cls.CLEAR
