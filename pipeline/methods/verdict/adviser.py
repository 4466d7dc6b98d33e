"""The verdict, as the maintenance list takes it."""

from collections.abc import Callable, Mapping

import pandas as pd

from pipeline.words import Advice, reason_of, say
from pipeline.words.codes import Action

_UNREGISTERED = Advice(Action.TEST_FIRST, say("stakes.untested"))


def transformer_adviser(tables: Mapping[str, pd.DataFrame]) -> Callable[[str], Advice]:
    rows = tables["verdict"].filter(regex="^(transformer_id|action|reason.*)$").to_dict("records")
    advice = {row["transformer_id"]: Advice(Action(row["action"]), reason_of(row)) for row in rows}
    return lambda name: advice.get(name, _UNREGISTERED)
