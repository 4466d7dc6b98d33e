"""The limits of IEEE C57.104-2019, for mineral oil, from third-party transcriptions."""

from typing import NamedTuple

import numpy as np

# Each entry is a pair: O2/N2 up to 0.2 (sealed), then above 0.2 or unknown (breathing).
SEALED_O2_N2 = 0.2

# Tables 1 and 2, in ppm, by age: unknown, under 10, 10 to 30, over 30 years.
PERCENTILE_90 = {
    "h2": ((80, 75, 75, 100), (40, 40, 40, 40)),
    "ch4": ((90, 45, 90, 110), (20, 20, 20, 20)),
    "c2h2": ((1, 1, 1, 1), (2, 2, 2, 2)),
    "c2h4": ((50, 20, 50, 90), (50, 25, 60, 60)),
    "c2h6": ((90, 30, 90, 150), (15, 15, 15, 15)),
    "co": ((900, 900, 900, 900), (500, 500, 500, 500)),
    "co2": ((9000, 5000, 10000, 10000), (5000, 3500, 5500, 5500)),
}
PERCENTILE_95 = {
    "h2": ((200, 200, 200, 200), (90, 90, 90, 90)),
    "ch4": ((150, 100, 150, 200), (50, 60, 60, 30)),
    "c2h2": ((2, 2, 2, 4), (7, 7, 7, 7)),
    "c2h4": ((100, 40, 95, 175), (100, 80, 125, 125)),
    "c2h6": ((175, 70, 175, 250), (40, 30, 40, 40)),
    "co": ((1100, 1100, 1100, 1100), (600, 600, 600, 600)),
    "co2": ((12500, 7000, 14000, 14000), (7000, 5000, 8000, 8000)),
}

# Table 3, in ppm between two samples. For acetylene any rise counts.
CHANGE = {
    "h2": (40, 25),
    "ch4": (30, 10),
    "c2h2": (0, 0),
    "c2h4": (20, 20),
    "c2h6": (25, 7),
    "co": (250, 175),
    "co2": (2500, 1750),
}

# Table 4, in ppm a year, by the span of the samples: 4 to 9 months, 10 to 24 months.
RATE = {
    "h2": ((50, 20), (25, 10)),
    "ch4": ((15, 10), (4, 3)),
    "c2h2": ((0, 0), (0, 0)),
    "c2h4": ((10, 7), (7, 5)),
    "c2h6": ((15, 9), (3, 2)),
    "co": ((200, 100), (100, 80)),
    "co2": ((1750, 1000), (1000, 800)),
}
_TEN_MONTHS_DAYS = 303


class Limits(NamedTuple):
    """One gas's limits for each sample."""

    p90: np.ndarray
    p95: np.ndarray
    change: np.ndarray
    rate: np.ndarray


def limits(gas: str, o2_n2: np.ndarray, age_years: np.ndarray, span_days: np.ndarray) -> Limits:
    breathing = (~(np.round(o2_n2, 9) <= SEALED_O2_N2)).astype(int)
    age = np.select([age_years < 10, age_years < 31, age_years >= 31], [1, 2, 3], 0)
    long_span = (span_days >= _TEN_MONTHS_DAYS).astype(int)
    return Limits(
        np.array(PERCENTILE_90[gas], dtype=float)[breathing, age],
        np.array(PERCENTILE_95[gas], dtype=float)[breathing, age],
        np.array(CHANGE[gas], dtype=float)[breathing],
        np.array(RATE[gas], dtype=float)[breathing, long_span],
    )
