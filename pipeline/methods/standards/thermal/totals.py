"""Running totals on a transformer's days, so that its last row sums up its history."""

from collections.abc import Mapping

import numpy as np

from pipeline.methods.standards.thermal.transformer import Columns

TOTALS = (
    "total_hours",
    "total_life_lost_hours",
    "total_climate_hours",
    "month_peak_pu",
    "load_months",
    "load_points",
)

# Silva, section 3.1.1: the tops of the bands N0 to N3 of a month's peak load.
_LOAD_BANDS_PU = (0.6, 1.0, 1.3, 1.5)


def running_totals(days: Columns, carried: Mapping[str, float]) -> Columns:
    """Totals to the end of each day, going on from the `carried` day's.

    `load_points / load_months` is Silva's equation 3.1, with the month under way counted in.
    """

    def after(name: str, values: np.ndarray) -> np.ndarray:
        return np.cumsum(np.append(carried.get(name, 0.0), values))[1:]

    month = np.append(carried.get("day", days["day"][0]), days["day"]).astype("datetime64[D]")
    month = month.astype("datetime64[M]")
    is_same_month = month[1:] == month[:-1]
    peaks = np.append(carried.get("month_peak_pu", np.nan), days["max_load_pu"])
    for one_month in np.split(peaks, np.flatnonzero(~is_same_month) + 1):
        np.fmax.accumulate(one_month, out=one_month)
    is_known = (~np.isnan(peaks)).astype(float)
    points = is_known * (len(_LOAD_BANDS_PU) - np.searchsorted(_LOAD_BANDS_PU, peaks))
    sums = ("hours", "life_lost_hours", "climate_hours")
    return {
        **{f"total_{name}": after(f"total_{name}", days[name]) for name in sums},
        "month_peak_pu": peaks[1:],
        # Each day replaces what its month had contributed so far.
        "load_months": after("load_months", is_known[1:] - is_same_month * is_known[:-1]),
        "load_points": after("load_points", points[1:] - is_same_month * points[:-1]),
    }
