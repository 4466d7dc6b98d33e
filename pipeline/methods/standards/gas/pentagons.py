"""Duval's pentagons 1 and 2, for mineral oil, from third-party transcriptions."""

import numpy as np

from pipeline.methods.standards.gas.gases import NONE, Gases, shares

Corners = tuple[tuple[float, float], ...]

# Degrees anticlockwise from the x axis.
AXES = {"h2": 90, "c2h6": 162, "ch4": 234, "c2h4": 306, "c2h2": 18}

# Corners as (x, y). A point on a border belongs to the zone listed first: the graver one.
PENTAGON_1: dict[str, Corners] = {
    "D2": ((4, 16), (32, -6.1), (24.3, -30), (0, -3), (0, 1.5)),
    "D1": ((0, 40), (38, 12.4), (32, -6.1), (4, 16), (0, 1.5)),
    "T3": ((0, -3), (24.3, -30), (23.5, -32.4), (1, -32.4), (-6, -4)),
    "T2": ((-6, -4), (1, -32.4), (-22.5, -32.4)),
    "T1": ((-6, -4), (-22.5, -32.4), (-23.5, -32.4), (-35, 3.1), (0, 1.5), (0, -3)),
    "PD": ((0, 33), (-1, 33), (-1, 24.5), (0, 24.5)),
    "S": ((0, 1.5), (-35, 3.1), (-38, 12.4), (0, 40), (0, 33), (-1, 33), (-1, 24.5), (0, 24.5)),
}

# It parts heat another way: in the oil only (T3-H), charring paper (C), and under 250 °C (O).
PENTAGON_2: dict[str, Corners] = {
    **{zone: PENTAGON_1[zone] for zone in ("D2", "D1")},
    "C": ((-3.5, -3), (2.5, -32.4), (-21.5, -32.4), (-11, -8)),
    "T3-H": ((0, -3), (24.3, -30), (23.5, -32.4), (2.5, -32.4), (-3.5, -3)),
    "O": ((-3.5, -3), (-11, -8), (-21.5, -32.4), (-23.5, -32.4), (-35, 3.1), (0, 1.5), (0, -3)),
    **{zone: PENTAGON_1[zone] for zone in ("PD", "S")},
}

# An absent gas is given this share, so that the polygon of one or two gases still has an area.
_TRACE_PCT = 1e-6


def pentagon_point(gases: Gases) -> np.ndarray:
    """Rows of x and y: the area centroid of the polygon of the five gases' percentages."""
    percent = np.maximum(shares(gases, tuple(AXES)), _TRACE_PCT)
    corners = percent * np.exp(1j * np.radians(list(AXES.values())))[:, None]
    # The polygon is five triangles with the same angle at the origin.
    areas = percent * np.roll(percent, -1, axis=0)
    centres = (corners + np.roll(corners, -1, axis=0)) / 3
    with np.errstate(invalid="ignore"):
        centroid = (areas * centres).sum(axis=0) / areas.sum(axis=0)
    return np.round([centroid.real, centroid.imag], 4) + 0.0


def pentagon_zone(pentagon: dict[str, Corners], x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """The zone of each point. Just past the rounded rim, it is the nearest zone."""
    point = x + 1j * y
    distances = np.round([_distance(point, corners) for corners in pentagon.values()], 9)
    zones = np.array(list(pentagon), dtype=object)[distances.argmin(axis=0)]
    # Pure hydrogen lies on the axis that parts D1 from PD and S, and holds no acetylene.
    zones[(x == 0) & (y >= 24.5)] = "PD"
    zones[np.isnan(x)] = NONE
    return zones


def _distance(point: np.ndarray, corners: Corners) -> np.ndarray:
    """From each point to a polygon: zero inside."""
    starts = np.array([complex(*corner) for corner in corners])[:, None]
    edges = np.roll(starts, -1, axis=0) - starts
    offsets = point - starts
    along = np.clip((offsets * edges.conj()).real / abs(edges) ** 2, 0, 1)
    winding = np.angle((offsets - edges) * offsets.conj()).sum(axis=0)
    return np.where(abs(winding) > np.pi, 0.0, abs(offsets - along * edges).min(axis=0))
