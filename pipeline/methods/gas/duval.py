"""Duval's triangle 1 and pentagon 1, for mineral oil."""

import numpy as np

from pipeline.methods.gas.gases import NONE, Gases

# Corners as (% CH4, % C2H4, % C2H2), for drawing. `triangle_zone` settles the borders.
TRIANGLE_ZONES = {
    "PD": ((100, 0, 0), (98, 2, 0), (98, 0, 2)),
    "T1": ((98, 2, 0), (80, 20, 0), (76, 20, 4), (96, 0, 4), (98, 0, 2)),
    "T2": ((80, 20, 0), (50, 50, 0), (46, 50, 4), (76, 20, 4)),
    "T3": ((50, 50, 0), (0, 100, 0), (0, 85, 15), (35, 50, 15)),
    "D1": ((87, 0, 13), (64, 23, 13), (0, 23, 77), (0, 0, 100)),
    "D2": ((64, 23, 13), (47, 40, 13), (31, 40, 29), (0, 71, 29), (0, 23, 77)),
    "DT": (
        *((96, 0, 4), (46, 50, 4), (35, 50, 15), (0, 85, 15)),
        *((0, 71, 29), (31, 40, 29), (47, 40, 13), (87, 0, 13)),
    ),
}

# Degrees anticlockwise from the x axis.
PENTAGON_AXES = {"h2": 90, "c2h6": 162, "ch4": 234, "c2h4": 306, "c2h2": 18}

# Corners as (x, y). A point on a border belongs to the zone listed first: the graver one.
PENTAGON_ZONES = {
    "D2": ((4, 16), (32, -6.1), (24.3, -30), (0, -3), (0, 1.5)),
    "D1": ((0, 40), (38, 12.4), (32, -6.1), (4, 16), (0, 1.5)),
    "T3": ((0, -3), (24.3, -30), (23.5, -32.4), (1, -32.4), (-6, -4)),
    "T2": ((-6, -4), (1, -32.4), (-22.5, -32.4)),
    "T1": ((-6, -4), (-22.5, -32.4), (-23.5, -32.4), (-35, 3.1), (0, 1.5), (0, -3)),
    "PD": ((0, 33), (-1, 33), (-1, 24.5), (0, 24.5)),
    "S": ((0, 1.5), (-35, 3.1), (-38, 12.4), (0, 40), (0, 33), (-1, 33), (-1, 24.5), (0, 24.5)),
}

# An absent gas is given this share, so that the polygon of one or two gases still has an area.
_TRACE_PCT = 1e-6


def _shares(gases: Gases, names: tuple[str, ...]) -> np.ndarray:
    amounts = np.array([gases[name] for name in names], dtype=float)
    with np.errstate(invalid="ignore"):
        return np.round(100 * amounts / amounts.sum(axis=0), 9)


def triangle_point(gases: Gases) -> np.ndarray:
    """Rows of % CH4, % C2H4 and % C2H2; NaN where one is blank or all are zero."""
    return _shares(gases, ("ch4", "c2h4", "c2h2"))


def triangle_zone(ch4: np.ndarray, c2h4: np.ndarray, c2h2: np.ndarray) -> np.ndarray:
    """The zone of each point: the first rule that it meets."""
    rules = {
        NONE: np.isnan(ch4),
        "PD": ch4 >= 98,
        "T1": (c2h2 < 4) & (c2h4 < 20),
        "T2": (c2h2 < 4) & (c2h4 < 50),
        "T3": (c2h4 >= 50) & (c2h2 < 15),
        "D1": (c2h4 < 23) & (c2h2 >= 13),
        "D2": (c2h4 >= 23) & ((c2h2 >= 29) | ((c2h4 <= 40) & (c2h2 >= 13))),
    }
    return np.select(list(rules.values()), list(rules), "DT").astype(object)


def pentagon_point(gases: Gases) -> np.ndarray:
    """Rows of x and y: the area centroid of the polygon of the five gases' percentages."""
    shares = np.maximum(_shares(gases, tuple(PENTAGON_AXES)), _TRACE_PCT)
    corners = shares * np.exp(1j * np.radians(list(PENTAGON_AXES.values())))[:, None]
    # The polygon is five triangles with the same angle at the origin.
    areas = shares * np.roll(shares, -1, axis=0)
    centres = (corners + np.roll(corners, -1, axis=0)) / 3
    with np.errstate(invalid="ignore"):
        centroid = (areas * centres).sum(axis=0) / areas.sum(axis=0)
    return np.round([centroid.real, centroid.imag], 4) + 0.0


def pentagon_zone(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """The zone of each point. Just past the rounded rim, it is the nearest zone."""
    point = x + 1j * y
    distances = np.round([_distance(point, corners) for corners in PENTAGON_ZONES.values()], 9)
    zones = np.array(list(PENTAGON_ZONES), dtype=object)[distances.argmin(axis=0)]
    # Pure hydrogen lies on the axis that parts D1 from PD and S, and holds no acetylene.
    zones[(x == 0) & (y >= 24.5)] = "PD"
    zones[np.isnan(x)] = NONE
    return zones


def _distance(point: np.ndarray, corners: tuple[tuple[float, float], ...]) -> np.ndarray:
    """From each point to a polygon: zero inside."""
    starts = np.array([complex(*corner) for corner in corners])[:, None]
    edges = np.roll(starts, -1, axis=0) - starts
    offsets = point - starts
    along = np.clip((offsets * edges.conj()).real / abs(edges) ** 2, 0, 1)
    winding = np.angle((offsets - edges) * offsets.conj()).sum(axis=0)
    return np.where(abs(winding) > np.pi, 0.0, abs(offsets - along * edges).min(axis=0))
