"""When to sample again, and what to do meanwhile (Dias, Table 3.17, after IEEE C57.104-2008)."""

import numpy as np

from pipeline.words.codes import Action

_TOTAL_PPM = (720, 1920, 4630)

# Rows: total combustible gas. Columns: its rate is under 10, 10 to 30, over 30 ppm a day.
_INTERVAL_DAYS = np.array([[365, 91, 30], [91, 30, 30], [30, 7, 7], [7, 1, 1]])
_ACTION = np.array([[0, 1, 1], [1, 1, 1], [2, 2, 2], [2, 3, 3]])
_ACTIONS = (
    Action.OPERATE_NORMALLY,
    Action.EXERCISE_CAUTION,
    Action.PLAN_OUTAGE,
    Action.CONSIDER_REMOVAL,
)

# Ours: an arc adds little to the total, so the table alone could leave it for a year.
_ACTIVE_FAULT_DAYS = 7
_STATUS_3_FAULT_DAYS = 30
_STATUS_3_DAYS = 91


def follow_up(
    total_ppm: np.ndarray,
    ppm_a_day: np.ndarray,
    status_3: np.ndarray,
    fault: np.ndarray,
    active: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """The days to the next sample, and the action. An unknown rate counts as the lowest."""
    row = np.searchsorted(_TOTAL_PPM, np.round(np.nan_to_num(total_ppm), 9))
    column = (ppm_a_day >= 10).astype(int) + (ppm_a_day > 30)
    longest = np.select(
        [active, status_3 & fault, status_3],
        [_ACTIVE_FAULT_DAYS, _STATUS_3_FAULT_DAYS, _STATUS_3_DAYS],
        365,
    )
    action = np.maximum(_ACTION[row, column], active | status_3)
    return (
        np.minimum(_INTERVAL_DAYS[row, column], longest),
        np.array(_ACTIONS).astype(object)[action],
    )
