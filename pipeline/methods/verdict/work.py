"""Which work orders can have mended, or only hidden, a fault of each subject."""

from collections import defaultdict
from datetime import date
from typing import NamedTuple

import pandas as pd

from pipeline.methods.verdict.settings import Rules

TREATMENT, TANK_OPENED = "oil_treatment", "tank_opened"
# An order that names no part is taken as general. One on "other" names a part that is not these.
_OF_THE_TANK = ("main_tank", "general")
_WITH_OIL_OF_THEIR_OWN = ("tap_changer", "bushings")


class Work(NamedTuple):
    day: date
    at: pd.Timestamp
    began: date
    """The day of its first order, where it took two."""
    is_repair: bool = True
    """False if it only takes away the signs, as degassing does."""


class WorkDone:
    """The closed orders of the transformers in service."""

    def __init__(self, orders: pd.DataFrame, rules: Rules) -> None:
        self._rules = rules
        self._done: dict[tuple[int, str], list[Work]] = defaultdict(list)
        for transformer, at, day, kind, part in zip(
            orders["transformer"].tolist(),
            orders["at"].tolist(),
            orders["day"].to_numpy("datetime64[D]").tolist(),
            orders["kind"].tolist(),
            orders["component"].fillna("general").tolist(),
            strict=True,
        ):
            if kind != "preventive":
                is_treatment = kind == TREATMENT and part not in _WITH_OIL_OF_THEIR_OWN
                name = TREATMENT if is_treatment else part
                self._done[transformer, name].append(Work(day, at, day))

    def named(self, transformer: int, name: str) -> list[Work]:
        """List the repairs of a part, the treatments of the main oil, or the tank's openings."""
        if name != TANK_OPENED:
            return self._done.get((transformer, name), [])
        # Nothing inside is repaired without the oil being processed.
        return [
            max(repair, treatment)._replace(began=min(repair.day, treatment.day))
            for part in _OF_THE_TANK
            for repair in self.named(transformer, part)
            for treatment in self.named(transformer, TREATMENT)
            if abs(repair.day - treatment.day).days <= self._rules.limits.repair_days
        ]

    def on(self, transformer: int, subject: str, part: str) -> list[Work]:
        """List the work that bears on a subject, oldest first."""
        rule = self._rules.subjects[subject]
        names = [part if name == "own_part" else name for name in rule.mended_by]
        repairs = [work for name in names for work in self.named(transformer, name)]
        hiding = [work for name in rule.hidden_by for work in self.named(transformer, name)]
        return sorted([*repairs, *(work._replace(is_repair=False) for work in hiding)])
