"""A main-tank sample's diagnosis, in sentences."""

from typing import Any

import numpy as np
import pandas as pd

from pipeline.methods.standards.gas import ieee
from pipeline.methods.standards.gas.gases import FAULT_GASES, FAULTS, NAMES
from pipeline.methods.standards.gas.origin import PAPER_SIGNS
from pipeline.methods.standards.gas.status import GasCheck

_TOLD = [
    *("fault", "second_fault", "fault_confidence", "ieee_status"),
    *("stray_gassing", "paper_sign", "tap_changer_leak"),
]


def reasons(results: pd.DataFrame, checks: dict[str, GasCheck], fluid: np.ndarray) -> list[str]:
    """One for each row of `results`, which has the diagnosis's other columns."""
    statuses = np.column_stack([check.status for check in checks.values()]).tolist()
    told = []
    for row, found in enumerate(results[_TOLD].itertuples(index=False)):
        by_gas = dict(zip(checks, statuses[row], strict=True))
        if not any(by_gas.values()):
            told.append("Not diagnosed: no gas was measured.")
            continue
        parts = _what_it_is(found)
        if fluid[row] in ieee.FLUIDS:
            over = "; ".join(checks[gas].describe(row) for gas, own in by_gas.items() if own > 1)
            limits = "" if fluid[row] == "mineral" else f" for {fluid[row].replace('_', ' ')}"
            parts.append(f"Status {found.ieee_status}{limits}: {over or 'no gas over a limit'}.")
        else:
            parts.append("No IEEE status: the limits and the zones are for mineral oil.")
            if checks["c2h2"].rising[row]:
                parts.append(f"Even so, {checks['c2h2'].describe(row)}.")
        if blank := [NAMES[gas] for gas in FAULT_GASES if not by_gas[gas]]:
            parts.append(f"Not measured: {', '.join(blank)}.")
        told.append(" ".join(parts))
    return told


def _what_it_is(found: Any) -> list[str]:
    parts = []
    if found.fault in FAULTS:
        doubt = f" ({found.fault_confidence:.0%} sure; else {found.second_fault})"
        parts.append(
            f"{found.fault}: {FAULTS[found.fault]}{doubt if found.fault_confidence > 0 else ''}."
        )
    if found.stray_gassing:
        parts.append("The pattern is that of stray gassing, which the fluid does with no fault.")
    if found.tap_changer_leak:
        parts.append("Acetylene is over twice the hydrogen: tap-changer oil may be leaking in.")
    if found.paper_sign in PAPER_SIGNS:
        parts.append(PAPER_SIGNS[found.paper_sign])
    return parts
