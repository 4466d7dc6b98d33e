"""All that one sample's mix of gases says, with no history."""

import numpy as np

from pipeline.methods.standards.gas.confidence import second_opinion
from pipeline.methods.standards.gas.fault import identify
from pipeline.methods.standards.gas.gases import FAULT_GASES, Gases
from pipeline.methods.standards.gas.origin import origins

# A sample with a fault gas over this share of its limit is told what its fault would be.
_NEAR_LIMIT = 0.5


def read_pattern(gases: Gases, fluid: np.ndarray, usual_ppm: Gases) -> dict[str, np.ndarray]:
    """`fault`, `second_fault`, `fault_confidence`, `stray_gassing`, `paper_sign` and the zones.

    `usual_ppm` is the most of each gas that is no sign of a fault, such as its 90th percentile.
    """
    high = {gas: gases[gas] > limit for gas, limit in usual_ppm.items()}
    # A gas that creeps up at a level of no concern is watched, but is too little to name a fault.
    methods = identify(gases, fluid, np.any([high[gas] for gas in FAULT_GASES], axis=0))
    near_limit = np.any([gases[gas] > _NEAR_LIMIT * usual_ppm[gas] for gas in FAULT_GASES], axis=0)
    # Only mineral oil has labelled faults to calibrate on.
    opinion = second_opinion(gases, methods, near_limit & (fluid == "mineral"))
    return methods | opinion | origins(gases, fluid, high, methods)
