"""Each method's answer for a sample, and the one fault drawn from them all."""

import numpy as np

from pipeline.methods.standards.gas.gases import (
    FAULT_GASES,
    NONE,
    UNDETERMINED,
    Gases,
    among,
    only_where,
    shares,
)
from pipeline.methods.standards.gas.pentagons import PENTAGON_1, pentagon_point, pentagon_zone
from pipeline.methods.standards.gas.ratios import Ratios, iec_ratio, ratios_of, rogers
from pipeline.methods.standards.gas.triangles import TRIANGLE_1, TRIANGLE_3

_DISCHARGES = ("D1", "D2")
# Less is a trace that oil holds with no discharge (IEEE C57.104-2019, lowest 90th percentile).
_TRACE_ACETYLENE_PPM = 1.0


def identify(gases: Gases, fluid: np.ndarray, abnormal: np.ndarray) -> dict[str, np.ndarray]:
    """The methods' columns. A fault is named only where a fault gas is `abnormal`.

    A method that lacks one of its gases gives None: a blank is not a zero.
    """
    ch4, c2h4, c2h2 = shares(gases, TRIANGLE_1.gases)
    x, y = pentagon_point(gases)
    ratios = ratios_of(gases)
    lacks_three = np.isnan(gases["ch4"] + gases["c2h4"] + gases["c2h2"])
    lacks_five = lacks_three | np.isnan(gases["h2"] + gases["c2h6"])
    lacks_all = np.logical_and.reduce([np.isnan(gases[gas]) for gas in FAULT_GASES])

    triangle = TRIANGLE_1.zones(gases)
    pentagon = only_where(~lacks_five, pentagon_zone(PENTAGON_1, x, y))
    fault = _combine(gases, ratios, triangle, pentagon)
    triangle_3 = np.full(len(fluid), None, dtype=object)
    for name, figure in TRIANGLE_3.items():
        own = {gas: ppm[fluid == name] for gas, ppm in gases.items()}
        triangle_3[fluid == name] = zones = figure.zones(own)
        fault[fluid == name] = _in_other_fluid(own, zones)
    fault[lacks_three] = UNDETERMINED
    fault[~abnormal & ~lacks_three] = NONE
    return {
        "duval_triangle": triangle,
        "duval_pentagon": pentagon,
        "iec_ratio": only_where(~lacks_five, iec_ratio(ratios)),
        "rogers": only_where(~lacks_five, rogers(ratios)),
        "fault": only_where(~lacks_all, fault),
        "triangle_ch4_pct": ch4,
        "triangle_c2h4_pct": c2h4,
        "triangle_c2h2_pct": c2h2,
        "pentagon_x": x,
        "pentagon_y": y,
        "duval_triangle_3": triangle_3,
    }


def _combine(
    gases: Gases, ratios: Ratios, triangle: np.ndarray, pentagon: np.ndarray
) -> np.ndarray:
    """The kind of fault comes from the gas that only it makes; its severity from a vote."""
    # Only an arc or a spark makes acetylene in quantity. The pentagon settles the mixed zone.
    mixed = (triangle == "DT") & among(pentagon, (*_DISCHARGES, None))
    discharge = (among(triangle, _DISCHARGES) | mixed) & (gases["c2h2"] > _TRACE_ACETYLENE_PPM)

    # Corona is cold: it makes hydrogen, some methane and next to no ethylene. The triangle has
    # no hydrogen axis. CH4/H2 below 0.2 is IEC 60599's widest limit for it.
    hydrogen_leads = (ratios.ch4_h2 < 0.2) & (gases["h2"] > 5 * (gases["c2h4"] + gases["c2h6"]))
    corona = hydrogen_leads | (pentagon == "PD") | ((triangle == "PD") & np.isnan(gases["h2"]))

    return np.select(
        [discharge, corona],
        [_energy(ratios, triangle, pentagon), "PD"],
        _temperature(gases, ratios, pentagon),
    ).astype(object)


def _energy(ratios: Ratios, triangle: np.ndarray, pentagon: np.ndarray) -> np.ndarray:
    """D1 or D2 by three votes: power flowing through an arc heats the oil, and adds ethylene."""
    # IEC 60599's limits for D2, without CH4/H2, which does not part it from D1.
    by_ratio = (ratios.c2h2_c2h4 <= 2.5) & ~(ratios.c2h4_c2h6 <= 2)
    by_triangle = triangle != "D1"
    by_pentagon = np.where(among(pentagon, _DISCHARGES), pentagon == "D2", by_triangle)
    return np.where(np.sum([by_ratio, by_triangle, by_pentagon], axis=0) >= 2, "D2", "D1")


def _temperature(gases: Gases, ratios: Ratios, pentagon: np.ndarray) -> np.ndarray:
    """The middle of three thermometers, as ethylene overtakes methane and ethane with heat."""
    with np.errstate(invalid="ignore"):
        ethylene_pct = np.round(100 * gases["c2h4"] / (gases["ch4"] + gases["c2h4"]), 9)
    by_triangle = (ethylene_pct >= 20).astype(int) + (ethylene_pct >= 50)
    by_ratio = np.where(
        np.isnan(ratios.c2h4_c2h6),
        by_triangle,
        (ratios.c2h4_c2h6 >= 1).astype(int) + (ratios.c2h4_c2h6 > 4),
    )
    by_pentagon = np.select(
        [among(pentagon, ("S", "T1")), pentagon == "T2", pentagon == "T3"], [0, 1, 2], by_triangle
    )
    middle = np.sort([by_triangle, by_ratio, by_pentagon], axis=0)[1]
    return np.array(["T1", "T2", "T3"])[middle]


def _in_other_fluid(gases: Gases, zone: np.ndarray) -> np.ndarray:
    """Triangle 3 decides, as the pentagon and the ratios are mineral oil's. It has blind spots."""
    has_acetylene = gases["c2h2"] > _TRACE_ACETYLENE_PPM
    rules: list[tuple[np.ndarray, np.ndarray | str]] = [
        (among(zone, _DISCHARGES) & has_acetylene, zone),
        ((zone == "DT") & has_acetylene, "D2"),
        # An ester's ethane is no sign of heat, so corona is not held against it.
        (gases["h2"] > 5 * np.maximum(gases["ch4"], gases["c2h4"]), "PD"),
        # Ethane leads, with hardly any ethylene: the triangle's shares are those of traces.
        (gases["c2h6"] > 10 * gases["c2h4"], "T1"),
        (among(zone, ("T2", "T3")), zone),
    ]
    return np.select([fits for fits, _ in rules], [fault for _, fault in rules], "T1")
