"""Which work orders can have mended, or only hidden, a fault of each subject."""

from collections import defaultdict
from datetime import date
from typing import NamedTuple

import pandas as pd

from pipeline.methods.verdict.case_ids import parse_case_id
from pipeline.methods.verdict.settings import Rules
from pipeline.words.codes import Mode

TREATMENT, TANK_OPENED = "oil_treatment", "tank_opened"
# An order that names no part is taken as general. One on "other" names a part that is not these.
_OF_THE_TANK = ("main_tank", "general")
_INSIDE_THE_TANK = (Mode.MAIN_TANK_FAULT, Mode.WINDING)
_WITH_OIL_OF_THEIR_OWN = ("tap_changer", "bushings")


class Work(NamedTuple):
    day: date
    at: pd.Timestamp
    began: date
    """The day of its first order, where it took two."""
    is_treatment: bool = False
    is_repair: bool = True
    """False if it can take away the signs and leave the fault, as degassing does."""
    only_test: str = ""
    """The one test whose fault it can mend, if not any of its subject."""


class WorkDone:
    """The closed orders of the transformers in service."""

    def __init__(self, orders: pd.DataFrame, rules: Rules) -> None:
        self._rules = rules
        self._done: dict[tuple[int, str], list[Work]] = defaultdict(list)
        for transformer, own_id, case_id, at, day, kind, part in zip(
            orders["transformer"].tolist(),
            orders["transformer_id"].tolist(),
            orders["case_id"].fillna("").tolist(),
            orders["at"].tolist(),
            orders["day"].to_numpy("datetime64[D]").tolist(),
            orders["kind"].tolist(),
            orders["component"].fillna("general").tolist(),
            strict=True,
        ):
            is_treatment = kind == TREATMENT
            if is_treatment and part not in _WITH_OIL_OF_THEIR_OWN:
                name = TREATMENT
            else:
                name = part if kind == "corrective" else f"{kind} of {part}"
            work, case = Work(day, at, day, is_treatment), parse_case_id(case_id)
            if kind == "corrective" and case and case.transformer_id == own_id:
                # It repairs the case that it names, unless its part says otherwise, and no other.
                is_inside = case.mode in _INSIDE_THE_TANK
                if part in ("general", "other") or (part == "main_tank" and is_inside):
                    self._done[transformer, f"case of {case.mode}"].append(work)
                if part == "general" and not is_inside:
                    continue
            self._done[transformer, name].append(work)

    def named(self, transformer: int, name: str) -> list[Work]:
        """List the work of a name that `[subjects]` uses."""
        if name != TANK_OPENED:
            return self._done.get((transformer, name), [])
        # Nothing inside is repaired without the oil being processed.
        return [
            max(repair, treatment)._replace(
                began=min(repair.day, treatment.day), is_treatment=False
            )
            for part in _OF_THE_TANK
            for repair in self.named(transformer, part)
            for treatment in self.named(transformer, TREATMENT)
            if abs(repair.day - treatment.day).days <= self._rules.limits.repair_days
        ]

    def repairs(self, transformer: int) -> list[Work]:
        """List the repairs of anything in the oil: the active part, a bushing, the tap changer."""
        names = (TANK_OPENED, "main_tank", *_WITH_OIL_OF_THEIR_OWN)
        cases = (f"case of {mode}" for mode in (*_INSIDE_THE_TANK, Mode.BUSHING, Mode.TAP_CHANGER))
        return [work for name in (*names, *cases) for work in self.named(transformer, name)]

    def on(self, transformer: int, subject: str, part: str) -> list[Work]:
        """List the work that bears on a subject, oldest first."""
        rule = self._rules.subjects[subject]
        names = [part if name == "own_part" else name for name in rule.mended_by]
        names += [f"case of {rule.mode}"] * bool(names)
        repairs = [work for name in names for work in self.named(transformer, name)]
        for test, name in rule.also_mended.items():
            repairs += [work._replace(only_test=test) for work in self.named(transformer, name)]
        hiding = [work for name in rule.hidden_by for work in self.named(transformer, name)]
        return sorted([*repairs, *(work._replace(is_repair=False) for work in hiding)])
