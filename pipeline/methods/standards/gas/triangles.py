"""Duval's triangles 1 to 5, each a short table of rules, from third-party transcriptions."""

import math
from typing import NamedTuple

import numpy as np

from pipeline.methods.standards.gas.gases import NONE, Gases, shares

Ranges = dict[str, tuple[float, float]]
"""For some of a triangle's gases: the least share in percent, and the share that is too much."""

ALL = math.inf


class Triangle(NamedTuple):
    gases: tuple[str, str, str]
    """The gas of the top corner, then of the right one and the left one."""
    rules: tuple[tuple[str, Ranges], ...]
    """A point lies in the zone of the first rule that it meets."""

    def zones(self, ppm: Gases) -> np.ndarray:
        """The zone of each sample: `none` if all three gases are zero, None if one is blank."""
        share = dict(zip(self.gases, shares(ppm, self.gases), strict=True))
        total = np.sum([ppm[gas] for gas in self.gases], axis=0)
        zones = np.full(len(total), None, dtype=object)
        for zone, ranges in reversed(self.rules):
            within = [
                (share[gas] >= low) & (share[gas] < top) for gas, (low, top) in ranges.items()
            ]
            zones[np.all([total > 0, *within], axis=0)] = zone
        zones[total == 0] = NONE
        return zones


def _main_tank(d1_d2: float, t1_t2: float, t2_t3: float) -> Triangle:
    """Triangles 1 and 3 differ only in these three borders, in percent of ethylene."""
    return Triangle(
        ("ch4", "c2h4", "c2h2"),
        (
            ("PD", {"ch4": (98, ALL)}),
            ("T1", {"c2h2": (0, 4), "c2h4": (0, t1_t2)}),
            ("T2", {"c2h2": (0, 4), "c2h4": (0, t2_t3)}),
            ("T3", {"c2h2": (0, 15), "c2h4": (t2_t3, ALL)}),
            ("D1", {"c2h2": (13, ALL), "c2h4": (0, d1_d2)}),
            ("D2", {"c2h2": (29, ALL)}),
            ("D2", {"c2h2": (13, ALL), "c2h4": (0, math.nextafter(40, ALL))}),
            ("DT", {}),
        ),
    )


TRIANGLE_1 = _main_tank(23, 20, 50)

# For tap changers that break their arc in oil.
TRIANGLE_2 = Triangle(
    ("ch4", "c2h4", "c2h2"),
    (
        ("N", {"ch4": (2, 19), "c2h4": (6, 23)}),
        ("D1", {"ch4": (0, 19), "c2h4": (0, 23)}),
        ("X1", {"c2h4": (0, 23)}),
        ("X3", {"c2h2": (15, ALL)}),
        ("T2", {"c2h4": (0, 50)}),
        ("T3", {}),
    ),
)

# By fluid. A natural ester is taken to be soybean, which nearly all in service are.
TRIANGLE_3 = {
    "natural_ester": _main_tank(25, 43, 63),
    "synthetic_ester": _main_tank(26, 39, 68),
    "silicone": _main_tank(9, 16, 46),
}

# Parts the faults of low temperature: stray gassing (S), mild heat (O), charring paper (C).
TRIANGLE_4 = Triangle(
    ("h2", "ch4", "c2h6"),
    (
        ("PD", {"c2h6": (0, 1), "ch4": (2, 15)}),
        ("O", {"c2h6": (30, ALL), "h2": (0, 9)}),
        ("ND", {"c2h6": (46, ALL)}),
        ("C", {"c2h6": (0, 24), "ch4": (36, ALL)}),
        ("C", {"c2h6": (24, 30), "h2": (0, 15)}),
        ("S", {}),
    ),
)

# Parts the hot faults: in the oil only (T2, T3), or charring paper (C).
TRIANGLE_5 = Triangle(
    ("ch4", "c2h4", "c2h6"),
    (
        ("PD", {"c2h4": (0, 1), "c2h6": (2, 15)}),
        ("S", {"c2h4": (0, 10), "c2h6": (15, 54)}),
        ("O", {"c2h4": (0, 10)}),
        ("C", {"c2h4": (0, 49), "c2h6": (12, 30)}),
        ("C", {"c2h4": (49, 70), "c2h6": (14, 30)}),
        ("T2", {"c2h4": (0, 35), "c2h6": (0, 12)}),
        ("ND", {"c2h4": (0, 35)}),
        ("T3", {}),
    ),
)
