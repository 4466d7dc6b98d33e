"""Synthetic inspections and work orders."""

from datetime import date

import numpy as np
import pandas as pd

from pipeline.demo.timeline import arrivals, working_hours
from pipeline.demo.units import scatter, severity, visits, wear

_STATE = ("good", "acceptable", "poor")
_COUNT = ("none", "few", "many")
_EXTENT = ("none", "slight", "severe")
# Each item's findings from best to worst, and the fault that shows in it.
_CHECKLIST = {
    "General condition": (_STATE, "shorted_turns"),
    "Bushing porcelain and seals": (_STATE, "failing_bushing"),
    "Tank corrosion": (_COUNT, None),
    "Fans and radiators": (_STATE, "overheated_paper"),
    "Conservator": (_STATE, None),
    "Foundation": (_STATE, None),
    "Grounding": (_STATE, None),
    "Gaskets": (_STATE, "wet_insulation"),
    "Terminal connections": (_STATE, None),
    "Oil leaks": (_EXTENT, "wet_insulation"),
    "Oil level": (_STATE, None),
    "Tap changer drive": (_STATE, "coked_tap_changer"),
}
_REPAIR_SHARES = {
    "oil_leaks": 0.3,
    "cooling": 0.3,
    "bushings": 0.1,
    "connections": 0.1,
    "oil_level": 0.08,
    "main_tank": 0.04,
    "conservator": 0.04,
    "grounding": 0.04,
}


def inspections(units: pd.DataFrame, today: date, random: np.random.Generator) -> pd.DataFrame:
    seen = visits(units, 560, random, follow_ups=(45,))
    visit = seen[["transformer_id"]].assign(inspected_at=working_hours(today, seen.day, random))
    parts = []
    for item, (findings, fault) in _CHECKLIST.items():
        decay = (0.1 + 0.75 * seen.wear) * scatter(seen, 0.16, 0.08, random)
        if fault:
            decay += severity(seen, fault)
        rows = visit.assign(item=item, finding=np.array(findings)[np.digitize(decay, [0.7, 1.2])])
        parts.append(rows[seen.has_tap_changer] if item.startswith("Tap changer") else rows)
    return pd.concat(parts).sort_index(kind="stable").reset_index(drop=True)


def work_orders(units: pd.DataFrame, today: date, random: np.random.Generator) -> pd.DataFrame:
    units = units[units.story != "never_tested"].reset_index(drop=True)
    repairs = arrivals(0.1 + 1.1 * wear(units, units.end) ** 2, units.last_visit, random)
    parts = random.choice(list(_REPAIR_SHARES), len(repairs), p=list(_REPAIR_SHARES.values()))
    treated = units.treated.dropna()
    orders = pd.concat(
        [
            repairs.assign(kind="corrective", component=parts),
            arrivals(0.4, units.last_visit, random).assign(kind="preventive", component="general"),
            pd.DataFrame({"position": treated.index, "day": treated, "kind": "oil_treatment"}),
        ]
    ).sort_values("day", kind="stable", ignore_index=True)
    return pd.DataFrame(
        {
            "order_id": "SYN-WO" + (orders.index + 100_001).astype("str"),
            "transformer_id": units.transformer_id.array.take(orders.position),
            # After any sample of that day, which therefore is of the oil as it was.
            "closed_at": working_hours(today, orders.day, random) + pd.Timedelta(hours=8),
            "kind": orders.kind,
            "component": orders.component.astype("str"),
        }
    )
