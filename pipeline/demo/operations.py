"""Synthetic events and decisions, so that the demo has a case of each status."""

from datetime import date

import pandas as pd

from pipeline.demo.units import STORIES

_DESK = "Synthetic asset desk"
# By a transformer's story: days ago, and the rest of the row.
_EVENTS: dict[str, list[tuple[int, dict[str, object]]]] = {
    "shorted_turns": [
        (3, {"kind": "through_fault", "current_ka": 11.5, "duration_ms": 140.0}),
        (2, {"kind": "differential_trip", "note": "Synthetic: 87T, phase B"}),
    ],
    "coked_tap_changer": [(4, {"kind": "switched_out"}), (1, {"kind": "to_workshop"})],
    "partial_discharge": [(6, {"kind": "note", "note": "Synthetic: acoustic survey is booked"})],
}
# The mode, the decision, its days, an override's verdict, and the reason.
_DECISIONS = {
    "partial_discharge": ("main_tank_fault", "accept", None, None, "A survey will locate it"),
    "wet_insulation": ("moisture", "defer", 45, None, "No outage before the peak has passed"),
    "overheated_paper": ("paper", "override", 60, "watch", "Its load has been moved away"),
    "bad_batch": ("sulphur", "close", None, None, "The maker found no copper sulphide"),
}


def events(today: date) -> pd.DataFrame:
    rows = [
        {"transformer_id": _first(story), "occurred_at": _noon(today, -days), **row}
        for story, own in _EVENTS.items()
        for days, row in own
    ]
    return pd.DataFrame(rows).astype({"occurred_at": "datetime64[us, UTC]"})


def decisions(today: date) -> pd.DataFrame:
    rows = [
        {
            "transformer_id": _first(story),
            "mode": mode,
            "decided_at": _noon(today, -1),
            "decision": decision,
            "decided_by": _DESK,
            "reason": reason,
            "until": days and _noon(today, days),
            "verdict": verdict,
        }
        for story, (mode, decision, days, verdict, reason) in _DECISIONS.items()
    ]
    return pd.DataFrame(rows).astype(dict.fromkeys(("decided_at", "until"), "datetime64[us, UTC]"))


def _first(story: str) -> str:
    return f"SYN-T{min(number for number, own in STORIES.items() if own == story):04}"


def _noon(today: date, days: int) -> pd.Timestamp:
    return pd.Timestamp(today, tz="UTC") + pd.Timedelta(days=days, hours=12)
