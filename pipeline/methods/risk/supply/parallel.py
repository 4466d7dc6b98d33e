"""Whether the transformers in parallel with a failed one can carry its load."""

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from pipeline.methods.standards.thermal.load_year import SEASONS, LoadYear, season_of


def parallel_groups(transformers: pd.DataFrame) -> pd.Series:
    """A number for each group: one substation, and one `parallel_group` or else one `hv_kv`.

    A transformer with no substation stands alone, as does a spare.
    """
    stands_alone = transformers["substation"].isna() | transformers["is_spare"].fillna(False)
    keys = transformers[["substation", "parallel_group"]].assign(
        hv_kv=transformers["hv_kv"].where(transformers["parallel_group"].isna()),
        alone=transformers["transformer_id"].where(stands_alone),
    )
    return keys.groupby(list(keys), dropna=False).ngroup()


def shortfalls(
    transformers: pd.DataFrame,
    year: LoadYear,
    long_emergency_mva: np.ndarray,
    assumed_share: float,
    load_growth: float = 0.0,
) -> pd.DataFrame:
    """For each transformer, the load that would go unserved without it: at worst, and on average.

    `transformers` holds whole groups, in order of `group`, with the registry's columns. The lately
    retired are among them: they carry nothing now, but their load is part of the year's.
    `long_emergency_mva` is by transformer and season.
    """
    _, starts, group = np.unique(transformers["group"], return_index=True, return_inverse=True)
    load, is_measured = _group_loads(transformers, year, group, assumed_share)
    load *= 1 + load_growth

    in_service = transformers["retired_on"].isna().to_numpy()
    own = long_emergency_mva.reshape(-1, len(SEASONS)) * in_service[:, None]
    others = np.add.reduceat(own, starts)[group] - own
    transfer = transformers["transfer_mva"].fillna(0).to_numpy()
    backing = np.take_along_axis(others, season_of(year.days), axis=1) + transfer[:, None]
    # fmax makes nothing of the hours with no reading, and `hours` leaves them out.
    unserved = load[group] - backing[:, :, None].astype(load.dtype)
    np.fmax(unserved, 0, out=unserved)
    hours = (~np.isnan(load)).sum(axis=(1, 2))[group]
    return pd.DataFrame(
        {
            "asset_id": transformers["transformer_id"],
            "load_basis": np.where(is_measured[group], "measured load", "assumed load"),
            "partners": np.bincount(group, in_service)[group].astype(int) - 1,
            "has_substation": transformers["substation"].notna(),
            "group_peak_mva": np.fmax.reduce(load, axis=(1, 2))[group].astype(float),
            "shortfall_mva": unserved.max(axis=(1, 2)).astype(float).round(4),
            "mean_shortfall_mva": (unserved.sum(axis=(1, 2), dtype=float) / hours).round(4),
        }
    )[in_service & ~transformers["is_spare"].fillna(False).to_numpy(bool)]


def _group_loads(
    transformers: pd.DataFrame, year: LoadYear, group: np.ndarray, assumed_share: float
) -> tuple[np.ndarray, np.ndarray]:
    """Each group's MVA by day and hour, and whether it was measured.

    Parallel transformers share load by their ratings, so one with no reading in an hour is taken to
    be as loaded as those that have one.
    """
    rated = transformers["rated_mva"].to_numpy(year.load_pu.dtype)
    ratings = csr_array((rated, (group, np.arange(len(group)))))

    def in_mva(per_unit: np.ndarray) -> np.ndarray:
        return (ratings @ per_unit.reshape(len(group), -1)).reshape(-1, *per_unit.shape[1:])

    is_read = ~np.isnan(year.load_pu)
    since, until = (transformers[[n]].to_numpy("M8[D]") for n in ("commissioned_on", "retired_on"))
    was_there = ~((year.days < since) | (year.days >= until))[:, :, None] | is_read
    with np.errstate(invalid="ignore"):
        share = in_mva(np.fmax(year.load_pu, 0)) / in_mva(is_read)
    is_measured = ~np.isnan(share).all(axis=(1, 2))
    assumed = assumed_share * in_mva(np.isnat(until)[:, :, None])
    load = np.where(is_measured[:, None, None], share * in_mva(was_there), assumed)
    return load, is_measured


def with_shortfalls(assets: pd.DataFrame, found: pd.DataFrame) -> pd.DataFrame:
    """`assets` with the columns of `shortfalls`: blank for all but the transformers found."""
    numbers = (
        "has_substation",
        "partners",
        "group_peak_mva",
        "shortfall_mva",
        "mean_shortfall_mva",
    )
    types = {"asset_id": "str", "load_basis": "str"} | dict.fromkeys(numbers, "float64")
    by_id = found.reindex(columns=list(types)).astype(types).set_index("asset_id")
    ids = assets["asset_id"].where(assets["kind"] == "transformer")
    return assets.join(by_id.reindex(ids).set_axis(assets.index))
