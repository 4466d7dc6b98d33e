"""The verdict, as the maintenance list takes it."""

from collections.abc import Callable, Mapping

import pandas as pd

from pipeline.methods.vocabulary import Action, Advice

_UNREGISTERED = Advice(Action.TEST_FIRST, "No test of it is on record.")


def transformer_adviser(tables: Mapping[str, pd.DataFrame]) -> Callable[[str], Advice]:
    verdicts = tables["verdict"][["transformer_id", "action", "reason"]].to_numpy(object)
    advice = {name: Advice(Action(action), reason) for name, action, reason in verdicts}
    return lambda name: advice.get(name, _UNREGISTERED)
