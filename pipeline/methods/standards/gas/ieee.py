"""IEEE's gas limits, from third-party transcriptions.

C57.104-2019 gives mineral oil's, and C57.155-2014 the esters'.
"""

from typing import NamedTuple

import numpy as np

from pipeline.methods.standards.gas.gases import among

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

# The 90th percentiles of other fluids, in ppm. A natural ester is taken to be soybean.
# Silicone's are one laboratory's limits. The esters have none for carbon dioxide.
OTHER_FLUIDS = {
    "natural_ester": {"h2": 112, "ch4": 20, "c2h2": 1, "c2h4": 18, "c2h6": 232, "co": 161},
    "synthetic_ester": {"h2": 64, "ch4": 104, "c2h2": 13, "c2h4": 150, "c2h6": 124, "co": 1344},
    "silicone": {
        "h2": 200,
        "ch4": 100,
        "c2h2": 1,
        "c2h4": 30,
        "c2h6": 30,
        "co": 3000,
        "co2": 30000,
    },
}
FLUIDS = ("mineral", *OTHER_FLUIDS)


class Limits(NamedTuple):
    """One gas's limits for each sample."""

    p90: np.ndarray
    p95: np.ndarray
    change: np.ndarray
    rate: np.ndarray


def limits(
    gas: str, fluid: np.ndarray, o2_n2: np.ndarray, age_years: np.ndarray, span_days: np.ndarray
) -> Limits:
    """One gas's limits in ppm and ppm a year. `span_days` is that of the samples behind the rate.

    Another fluid has only a 90th percentile. Its other limits (ours) are sealed mineral oil's,
    scaled as that percentile is; those of movement are never scaled down.
    """
    p90 = np.full(len(fluid), np.nan)
    for name, percentiles in OTHER_FLUIDS.items():
        p90[fluid == name] = percentiles.get(gas, np.nan)
    is_other = among(fluid, OTHER_FLUIDS)
    mineral = _mineral_limits(
        gas, np.where(is_other, 0, o2_n2), np.where(is_other, np.nan, age_years), span_days
    )
    scale = np.where(is_other, p90 / mineral.p90, 1)
    return Limits(
        np.where(is_other, p90, mineral.p90),
        np.round(mineral.p95 * scale),
        np.round(mineral.change * np.fmax(scale, 1)),
        np.round(mineral.rate * np.fmax(scale, 1)),
    )


def _mineral_limits(
    gas: str, o2_n2: np.ndarray, age_years: np.ndarray, span_days: np.ndarray
) -> Limits:
    breathing = (~(np.round(o2_n2, 9) <= SEALED_O2_N2)).astype(int)
    age = np.select([age_years < 10, age_years < 31, age_years >= 31], [1, 2, 3], 0)
    long_span = (span_days >= _TEN_MONTHS_DAYS).astype(int)
    return Limits(
        np.array(PERCENTILE_90[gas], dtype=float)[breathing, age],
        np.array(PERCENTILE_95[gas], dtype=float)[breathing, age],
        np.array(CHANGE[gas], dtype=float)[breathing],
        np.array(RATE[gas], dtype=float)[breathing, long_span],
    )
