"""Duval's figures as outlines to draw, traced from the rules that diagnose."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import Any

import numpy as np

from pipeline.methods.standards.gas import pentagons, triangles

Point = tuple[int, int]
"""Percent of a triangle's top gas, and of its right one."""

TRIANGLES = {
    "triangle": triangles.TRIANGLE_1,
    "triangle_2": triangles.TRIANGLE_2,
    **{f"triangle_3_{fluid}": figure for fluid, figure in triangles.TRIANGLE_3.items()},
    "triangle_4": triangles.TRIANGLE_4,
    "triangle_5": triangles.TRIANGLE_5,
}
PENTAGONS = {"pentagon": pentagons.PENTAGON_1, "pentagon_2": pentagons.PENTAGON_2}


@cache
def figures() -> dict[str, Any]:
    """For each figure, its `gases` and its `zones` as pairs of a name and corners."""
    return {
        **{
            name: {"gases": triangle.gases, "zones": list(outlines(triangle))}
            for name, triangle in TRIANGLES.items()
        },
        **{
            name: {"gases": pentagons.AXES, "zones": list(zones.items())}
            for name, zones in PENTAGONS.items()
        },
    }


def outlines(triangle: triangles.Triangle) -> Iterator[tuple[str, list[Point]]]:
    """Every border is a whole percent, so a zone is a patch of small triangles: trace its rim."""
    cells = [((a, b), (a + 1, b), (a, b + 1)) for a in range(100) for b in range(100 - a)]
    cells += [((a + 1, b), (a + 1, b + 1), (a, b + 1)) for a in range(99) for b in range(99 - a)]
    top, right = np.mean(cells, axis=1).T
    zones = triangle.zones(dict(zip(triangle.gases, (top, right, 100 - top - right), strict=True)))
    edges: dict[str, set[tuple[Point, Point]]] = defaultdict(set)
    for zone, (a, b, c) in zip(zones, cells, strict=True):
        edges[zone] |= {(a, b), (b, c), (c, a)}
    for zone, own in edges.items():
        # Two cells of a zone walk the edge between them in opposite directions.
        rim = sorted((start, end) for start, end in own if (end, start) not in own)
        while rim:
            start, end = rim.pop()
            loop = [start]
            while end != start:
                loop.append(end)
                _, end = rim.pop(bisect(rim, (end,)))
            steps = np.roll(loop, -1, axis=0) - loop
            turns = (steps != np.roll(steps, 1, axis=0)).any(axis=1)
            yield zone, [point for point, is_corner in zip(loop, turns, strict=True) if is_corner]
