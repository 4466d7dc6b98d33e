"""A main-tank sample's diagnosis, in sentences."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from pipeline.methods.standards.gas import ieee
from pipeline.methods.standards.gas.gases import FAULT_GASES, FAULTS, TOO_COOL_FOR_ACETYLENE
from pipeline.methods.standards.gas.status import GasCheck
from pipeline.words import Message, joined, say, sentences

_TOLD = [
    *("fault", "second_fault", "fault_confidence", "ieee_status"),
    *("stray_gassing", "paper_sign", "tap_changer_leak"),
]


def reasons(results: pd.DataFrame, checks: dict[str, GasCheck], fluid: np.ndarray) -> pd.Series:
    """Return a message for each row of `results`, which has the diagnosis's other columns."""
    statuses = np.column_stack([check.status for check in checks.values()]).tolist()
    told = []
    for row, found in enumerate(results[_TOLD].itertuples(index=False)):
        by_gas = dict(zip(checks, statuses[row], strict=True))
        if not any(by_gas.values()):
            told.append(say("diagnosis.no_gas"))
            continue
        parts = [*_what_it_is(found)]
        if found.fault in TOO_COOL_FOR_ACETYLENE and checks["c2h2"].rising[row]:
            parts.append(say("gas.acetylene"))
        if fluid[row] in ieee.FLUIDS:
            over = tuple(checks[gas].describe(row) for gas, own in by_gas.items() if own > 1)
            parts.append(_status(found.ieee_status, fluid[row], over))
        else:
            parts.append(say("diagnosis.no_status"))
            if checks["c2h2"].rising[row]:
                parts.append(say("diagnosis.even_so", over=checks["c2h2"].describe(row)))
        if blank := [say(f"name.{gas}") for gas in FAULT_GASES if not by_gas[gas]]:
            parts.append(say("diagnosis.unmeasured", gases=joined(blank)))
        told.append(sentences(*parts))
    return pd.Series(told, results.index, object)


@lru_cache(maxsize=64)  # Most samples have no gas over a limit.
def _status(status: int, fluid: str, over: tuple[Message, ...]) -> Message:
    key = "diagnosis.status" if fluid == "mineral" else "diagnosis.status_in_fluid"
    gases = joined(over, "; ") if over else say("diagnosis.none_over")
    return say(key, status=status, fluid=say(f"labels.fluids.{fluid}"), over=gases)


def _what_it_is(found: Any) -> Iterator[Message]:
    if found.fault in FAULTS:
        key = "diagnosis.likely_fault" if found.fault_confidence > 0 else "diagnosis.fault"
        doubt = {"confidence": found.fault_confidence, "second": str(found.second_fault)}
        yield say(key, code=found.fault, fault=say(f"diagnosis.faults.{found.fault}"), **doubt)
    if found.stray_gassing:
        yield say("diagnosis.stray_gassing")
    if found.tap_changer_leak:
        yield say("diagnosis.leak")
    if pd.notna(found.paper_sign):
        yield say(f"diagnosis.paper.{found.paper_sign}")
