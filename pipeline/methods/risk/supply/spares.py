"""How many spares each group of interchangeable transformers needs."""

import numpy as np
import pandas as pd
from scipy.special import pdtr, pdtrc, pdtrik

from pipeline.methods.risk.supply.settings import SupplySettings


def spare_groups(transformers: pd.DataFrame) -> pd.Series:
    """The registry's `spare_group`, else voltage and rating; blank where neither is known."""
    kv, mva = (
        transformers[name].map("{:g}".format, na_action="ignore").astype("str")
        for name in ("hv_kv", "rated_mva")
    )
    return transformers["spare_group"].fillna((kv + " kV, ").fillna("") + mva + " MVA")


def failures_in_lead_time(yearly_chance: np.ndarray, settings: SupplySettings) -> np.ndarray:
    return -np.log1p(-np.minimum(yearly_chance, 0.999)) * settings.spare_lead_time_months / 12


def count_spares(transformers: pd.DataFrame, settings: SupplySettings) -> pd.DataFrame:
    """The rows of mart.spares, from spare_group, is_spare, provenance and a yearly `probability`.

    Each failure takes a spare, and orders another. So the group runs out if more transformers fail
    within one lead time than it holds spares; failures are taken to be a Poisson process.
    """
    is_spare = transformers["is_spare"].fillna(False).astype(bool)
    # One that is unfit goes back into service, or into stock, only once it is mended.
    is_unfit = transformers["is_unfit"]
    chance = transformers["mended_probability"].where(is_unfit).fillna(transformers["probability"])
    groups = (
        pd.DataFrame(
            {
                "spare_group": transformers["spare_group"],
                "transformers": ~is_spare,
                "spares_held": is_spare & ~is_unfit,
                "expected_failures": failures_in_lead_time(chance.to_numpy(float), settings)
                * ~is_spare,
                "synthetic": transformers["provenance"] == "synthetic",
                "own": transformers["provenance"] == "own",
            }
        )
        .groupby("spare_group", as_index=False)
        .sum()
    )
    expected, confidence = groups["expected_failures"].to_numpy(float), settings.spare_confidence
    needed = np.ceil(np.nan_to_num(pdtrik(confidence, expected)))
    needed[pdtr(0, expected) >= confidence] = 0
    has = [groups.pop("synthetic") > 0, groups.pop("own") > 0]
    return groups.assign(
        spares_needed=needed.astype(int),
        chance_of_running_out=pdtrc(groups["spares_held"].to_numpy(int), expected),
        confidence=confidence,
        lead_time_months=settings.spare_lead_time_months,
        provenance=np.select(has, ["synthetic", "own"], "published"),
    )


def outage_hours(spares: pd.DataFrame, settings: SupplySettings) -> pd.Series:
    """By spare group: the mean wait after a failure, for a spare if one is left, else a repair."""
    held, expected = (
        spares["spares_held"].to_numpy(int),
        spares["expected_failures"].to_numpy(float),
    )
    one_is_left = np.where(held > 0, pdtr(np.maximum(held - 1, 0), expected), 0)
    saved = max(settings.transformer_repair_hours - settings.spare_hours, 0)
    return pd.Series(settings.transformer_repair_hours - one_is_left * saved, spares["spare_group"])
