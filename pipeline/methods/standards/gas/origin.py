"""Where a main tank's gas comes from: a fault in the oil, hot paper, or the oil itself."""

import numpy as np

from pipeline.methods.standards.gas.gases import FAULTS, Gases, among, only_where
from pipeline.methods.standards.gas.pentagons import PENTAGON_2, pentagon_zone
from pipeline.methods.standards.gas.triangles import TRIANGLE_4, TRIANGLE_5

_COOL, _HOT = ("PD", "T1", "T2"), ("T2", "T3")
# Ours. Corona can fall in the zones of stray gassing, but it makes hydrogen by the thousand.
_MOST_STRAY_HYDROGEN_PPM = 1000
# IEC 60599's limits of CO2/CO.
_BURNING_RATIO, _WARM_RATIO, _WARM_CO2_PPM = 3, 10, 10_000


def origins(
    gases: Gases, fluid: np.ndarray, high: dict[str, np.ndarray], methods: dict[str, np.ndarray]
) -> dict[str, np.ndarray]:
    """Duval's finer figures, `stray_gassing` and the signs of paper.

    `high` marks each gas over its 90th percentile, and `methods` is the result of `identify`.
    """
    fault, is_mineral = methods["fault"], fluid == "mineral"
    is_named = among(fault, FAULTS)

    def where_first_found(faults: tuple[str, ...], zones: np.ndarray) -> np.ndarray:
        found = among(methods["duval_triangle"], faults) | among(fault, faults)
        return only_where(is_mineral & found, zones)

    triangle_4 = where_first_found(_COOL, TRIANGLE_4.zones(gases))
    triangle_5 = where_first_found(_HOT, TRIANGLE_5.zones(gases))
    pentagon_2 = only_where(
        is_mineral & ~among(methods["duval_pentagon"], [None]),
        pentagon_zone(PENTAGON_2, methods["pentagon_x"], methods["pentagon_y"]),
    )

    looks_stray = np.where(
        fluid == "natural_ester", ~high["ch4"], (triangle_4 == "S") & (pentagon_2 == "S")
    )
    is_cold = ~high["c2h2"] & ~high["c2h4"] & (gases["h2"] <= _MOST_STRAY_HYDROGEN_PPM)

    co2_co = np.round(gases["co2"] / np.where(gases["co"] > 0, gases["co"], np.nan), 9)
    finer_zone = np.where(among(fault, _HOT), triangle_5, triangle_4)
    signs = {
        "involved": is_named & high["co"] & (co2_co < _BURNING_RATIO),
        "possible": is_named & (finer_zone == "C") & (pentagon_2 == "C"),
        "overheated": (co2_co > _WARM_RATIO) & (gases["co2"] > _WARM_CO2_PPM),
    }
    return {
        "duval_triangle_4": triangle_4,
        "duval_triangle_5": triangle_5,
        "duval_pentagon_2": pentagon_2,
        "stray_gassing": is_named & looks_stray & is_cold,
        "co2_co_ratio": co2_co,
        # Hot ester and silicone make carbon oxides of their own.
        "paper_sign": np.select(
            [is_mineral & sign for sign in signs.values()], list(signs), np.array(None)
        ),
    }
