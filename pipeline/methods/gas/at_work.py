"""Which transformers have a fault that is making gas now."""

import pandas as pd


def faults_at_work(newest: pd.DataFrame) -> pd.DataFrame:
    """Of each transformer's newest diagnosed sample, those with a fault at work.

    That is an `active_fault`, or a `fault` of PD or T2 at `ieee_status` 3 with a fault gas among
    its `rising_gases`.
    """
    is_rising = newest["rising_gases"].str.contains(r"\b(?:h2|ch4|c2h4|c2h6)\b")
    is_gassing = newest["fault"].isin(["PD", "T2"]) & (newest["ieee_status"] == 3) & is_rising
    return newest[(newest["active_fault"] | is_gassing).fillna(False)].reset_index(drop=True)
