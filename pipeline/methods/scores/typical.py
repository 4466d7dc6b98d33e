"""Typical prices and failure rates by rating and voltage, for assets that state none."""

from itertools import pairwise

import numpy as np
import pandas as pd

# Ours: placeholders for a 25 MVA, 138 kV transformer, and for a line and a busbar of that voltage.
_MVA, _KV = 25.0, 138.0
_TRANSFORMER_PRICE, _LINE_PRICE_A_KM, _BUSBAR_PRICE = 5_000_000.0, 300_000.0, 200_000.0

# CIGRE TB 642's major failures a year of substation transformers: of all, and from each voltage up.
FAILURE_RATE = 0.0053
_RATE_FROM_KV = {69: 0.0094, 100: 0.0043, 200: 0.0050, 300: 0.0060, 500: 0.0057, 700: 0.0033}


def transformer_price(rated_mva: pd.Series, hv_kv: pd.Series) -> pd.Series:
    return (_TRANSFORMER_PRICE * _scale(rated_mva, _MVA, 0.7) * _scale(hv_kv, _KV, 0.2)).round(-3)


def line_price_a_km(voltage_kv: pd.Series) -> pd.Series:
    return (_LINE_PRICE_A_KM * _scale(voltage_kv, _KV, 0.8)).round()


def busbar_price(voltage_kv: pd.Series) -> pd.Series:
    return (_BUSBAR_PRICE * _scale(voltage_kv, _KV, 0.8)).round()


def transformer_failure_rate(hv_kv: pd.Series) -> pd.Series:
    """Failures a year. A voltage that is blank, or below the survey's, takes the overall rate."""
    rates = np.array([FAILURE_RATE, *_RATE_FROM_KV.values()])
    band = np.searchsorted(list(_RATE_FROM_KV), hv_kv.fillna(0), side="right")
    return pd.Series(rates[band], hv_kv.index)


def voltage_class(hv_kv: pd.Series) -> pd.Series:
    """Name the survey's class of each voltage, such as "100-199 kV"."""
    edges = [0, *_RATE_FROM_KV]
    names = [f"{low}-{high - 1} kV" for low, high in pairwise(edges)] + [f"{edges[-1]}+ kV"]
    return pd.cut(hv_kv, [*edges, np.inf], right=False, labels=names).astype("str")


def _scale(size: pd.Series, reference: float, exponent: float) -> pd.Series:
    """The factor on the reference's price; 1 where the size is not known."""
    return (size.where(size > 0, reference) / reference) ** exponent
