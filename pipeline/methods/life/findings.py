"""Critical findings: faults that no average may hide, and what each adds to the failure rate."""

import numpy as np
import pandas as pd

from pipeline.methods.life.factors import Factors
from pipeline.methods.life.fleet import Fleet
from pipeline.methods.life.settings import LifeSettings


def critical_findings(
    fleet: Fleet, factors: Factors, gas_faults: pd.DataFrame, settings: LifeSettings
) -> pd.DataFrame:
    """One row per unit. `gas_faults` has the `fault` and `active_fault` of those making gas."""
    faults = fleet.aligned(gas_faults)
    is_active = faults["active_fault"].to_numpy(bool, na_value=False)
    is_discharge = faults["fault"].isin(["D1", "D2"]).to_numpy()
    # Gravest first: a unit's gas counts once.
    kinds = {
        "arcing": (factors.has_acetylene | (is_active & is_discharge), settings.arcing_rate),
        "an active gas fault": (is_active, settings.active_fault_rate),
        "rising fault gas": (fleet.ids.isin(gas_faults["transformer_id"]), settings.gassing_rate),
    }
    found, rates = zip(*kinds.values(), strict=True)
    in_gas, has_e = np.any(found, axis=0), pd.notna(factors.failed_test)
    return pd.DataFrame(
        {
            "critical_finding": pd.array(
                np.where(in_gas, "dissolved_gas", factors.failed_test), dtype="str"
            ),
            "finding_kind": np.select(found, list(kinds), "grade E"),
            "finding_rate": np.select(found, rates, 0.0) + has_e * settings.grade_e_rate,
        }
    )
