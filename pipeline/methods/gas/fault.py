"""Each method's answer for a sample, and the one fault drawn from them all."""

import numpy as np

from pipeline.methods.gas import duval
from pipeline.methods.gas.gases import FAULT_GASES, NONE, UNDETERMINED, Gases
from pipeline.methods.gas.ratios import Ratios, iec_ratio, ratios_of, rogers

_DISCHARGES = ("D1", "D2")
# Less is a trace that oil holds with no discharge (IEEE C57.104-2019, lowest 90th percentile).
_TRACE_ACETYLENE_PPM = 1.0


def identify(gases: Gases, abnormal: np.ndarray) -> dict[str, np.ndarray]:
    """The methods' columns. A fault is named only where a fault gas is `abnormal`.

    A method that lacks one of its gases gives None: a blank is not a zero.
    """
    ch4, c2h4, c2h2 = duval.triangle_point(gases)
    x, y = duval.pentagon_point(gases)
    ratios = ratios_of(gases)
    lacks_three = np.isnan(gases["ch4"] + gases["c2h4"] + gases["c2h2"])
    lacks_five = lacks_three | np.isnan(gases["h2"] + gases["c2h6"])
    lacks_all = np.logical_and.reduce([np.isnan(gases[gas]) for gas in FAULT_GASES])

    triangle = _unless(lacks_three, duval.triangle_zone(ch4, c2h4, c2h2))
    pentagon = _unless(lacks_five, duval.pentagon_zone(x, y))
    fault = _combine(gases, ratios, triangle, pentagon)
    fault[lacks_three] = UNDETERMINED
    fault[~abnormal & ~lacks_three] = NONE
    return {
        "duval_triangle": triangle,
        "duval_pentagon": pentagon,
        "iec_ratio": _unless(lacks_five, iec_ratio(ratios)),
        "rogers": _unless(lacks_five, rogers(ratios)),
        "fault": _unless(lacks_all, fault),
        "triangle_ch4_pct": ch4,
        "triangle_c2h4_pct": c2h4,
        "triangle_c2h2_pct": c2h2,
        "pentagon_x": x,
        "pentagon_y": y,
    }


def _combine(
    gases: Gases, ratios: Ratios, triangle: np.ndarray, pentagon: np.ndarray
) -> np.ndarray:
    """The kind of fault comes from the gas that only it makes; its severity from a vote."""
    # Only an arc or a spark makes acetylene in quantity. The pentagon settles the mixed zone.
    mixed = (triangle == "DT") & _among(pentagon, (*_DISCHARGES, None))
    discharge = (_among(triangle, _DISCHARGES) | mixed) & (gases["c2h2"] > _TRACE_ACETYLENE_PPM)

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
    by_pentagon = np.where(_among(pentagon, _DISCHARGES), pentagon == "D2", by_triangle)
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
        [_among(pentagon, ("S", "T1")), pentagon == "T2", pentagon == "T3"], [0, 1, 2], by_triangle
    )
    middle = np.sort([by_triangle, by_ratio, by_pentagon], axis=0)[1]
    return np.array(["T1", "T2", "T3"])[middle]


def _among(zones: np.ndarray, wanted: tuple[str | None, ...]) -> np.ndarray:
    return np.any([zones == zone for zone in wanted], axis=0)


def _unless(unknown: np.ndarray, answers: np.ndarray) -> np.ndarray:
    answers[unknown] = None
    return answers
