"""The verdict, as the maintenance list takes it."""

from collections.abc import Callable, Mapping

import pandas as pd

from pipeline.words import Advice, Text, say
from pipeline.words.codes import Action

_UNREGISTERED = Advice(Action.TEST_FIRST, say("stakes.untested"))


def transformer_adviser(tables: Mapping[str, pd.DataFrame]) -> Callable[[str], Advice]:
    columns = ["transformer_id", "action", "reason", "reason_pt"]
    verdicts = tables["verdict"][columns].to_numpy(object)
    advice = {name: Advice(Action(action), Text(*why)) for name, action, *why in verdicts}
    return lambda name: advice.get(name, _UNREGISTERED)
