"""What to do about a transformer."""

from collections.abc import Callable, Mapping
from typing import Any

import pandas as pd

from pipeline.methods.vocabulary import Action, Advice

# An action from a transformer's life -> the milder actions from its tests that it displaces.
_DISPLACES = {
    Action.REPLACE_NOW: (Action.TEST_FIRST, Action.WATCH, Action.OPERATE_NORMALLY),
    Action.PLAN_REPLACEMENT: (Action.WATCH, Action.OPERATE_NORMALLY),
}
_OF_LIFE = ["transformer_id", "condition", "action"]


def transformer_adviser(tables: Mapping[str, pd.DataFrame]) -> Callable[[str], Advice]:
    conditions, lives = (
        {row.transformer_id: row for row in table.astype(object).itertuples()}
        for table in (tables["transformer_reliability"], tables["transformer_life"][_OF_LIFE])
    )
    return lambda name: _for_transformer(conditions.get(name), lives.get(name))


def _for_transformer(condition: Any, life: Any) -> Advice:
    if condition is None:
        return Advice(Action.TEST_FIRST, "No test of it is on record.")
    why = condition.reason.rstrip(".") + "."
    why = why[0].upper() + why[1:]
    if life is not None and condition.action in _DISPLACES.get(life.action, ()):
        is_worn = life.condition in ("poor", "very poor")
        cause = f"Its health is {life.condition}." if is_worn else "Its paper is nearly spent."
        return Advice(Action(life.action), f"{cause} {why}")
    return Advice(Action(condition.action), why)
