"""Whether the transformers in parallel with a failed one can carry its load."""

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from pipeline.methods.standards.thermal.load_year import SEASONS, LoadYear, season_of

_NEVER = np.datetime64("NaT", "D")
_FIGURES = [
    *("has_substation", "partners", "partners_out", "group", "cooling_share", "group_peak_mva"),
    *("group_mean_mva", "shortfall_mva", "mean_shortfall_mva", "usual_shortfall_mva"),
    "to_move_mva",
]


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
    growth: np.ndarray,
) -> pd.DataFrame:
    """For each transformer, the load that would go unserved without it: at worst, and on average.

    `transformers` holds whole groups, in order of `group`, with the registry's columns. The lately
    retired are among them: they carry nothing now, but their load is part of the year's.
    Those that `is_out` back nobody, except in the usual and yearly figures, which are for the plan.
    `long_emergency_mva` is by transformer and season. `growth` has a factor on the load for each
    year of the plan, the first being today's.
    """
    _, starts, group = np.unique(transformers["group"], return_index=True, return_inverse=True)
    load, is_measured = _group_loads(transformers, year, group, assumed_share)

    is_there = transformers["retired_on"].isna().to_numpy()
    is_out = transformers["is_out"].to_numpy(bool) & is_there
    ratings = long_emergency_mva.reshape(-1, len(SEASONS))
    transfer = transformers[["transfer_mva"]].fillna(0).to_numpy()
    hours = (~np.isnan(load)).sum(axis=(1, 2))

    def unserved(backing: np.ndarray, factor: float) -> tuple[np.ndarray, np.ndarray]:
        by_day = np.take_along_axis(backing + transfer, season_of(year.days), axis=1)
        worst = np.fmax(np.fmax.reduce(factor * daily_peak[group] - by_day, axis=1), 0)
        short, mean = np.flatnonzero(worst), np.zeros(len(group))
        # fmax makes nothing of the hours with no reading, and `hours` leaves them out.
        excess = np.fmax(float(factor) * load[group[short]] - by_day[short, :, None], 0)
        mean[short] = excess.sum(axis=(1, 2)) / hours[group[short]]
        return worst.round(4), mean.round(4)

    daily_peak = np.fmax.reduce(load, axis=2).astype(float)
    backs = is_there & ~is_out
    own = ratings * backs[:, None]
    others = np.add.reduceat(own, starts)[group] - own
    worst, mean = unserved(others, growth[0])
    usual = ratings * is_there[:, None]
    usual = np.add.reduceat(usual, starts)[group] - usual
    usual_means = {factor: unserved(usual, factor)[1] for factor in set(growth)}
    to_move, _ = unserved(others + _going_later(transformers, group, ratings), growth[0])
    return pd.DataFrame(
        {
            "asset_id": transformers["transformer_id"],
            "load_basis": np.where(is_measured[group], "measured load", "assumed load"),
            "partners": np.bincount(group, backs)[group] - backs,
            "partners_out": np.bincount(group, is_out)[group] - is_out,
            "has_substation": transformers["substation"].notna(),
            "group_peak_mva": growth[0] * np.fmax.reduce(daily_peak, axis=1)[group],
            "group_mean_mva": growth[0] * (np.nansum(load, axis=(1, 2)) / hours)[group],
            "shortfall_mva": worst,
            "mean_shortfall_mva": mean,
            "usual_shortfall_mva": usual_means[growth[0]],
            "yearly_shortfall_mva": list(np.column_stack([usual_means[f] for f in growth])),
            "to_move_mva": to_move,
            **transformers[["group", "cooling_share"]],
        }
    )[is_there & ~transformers["is_spare"].to_numpy(bool)]


def _going_later(transformers: pd.DataFrame, group: np.ndarray, ratings: np.ndarray) -> np.ndarray:
    """Sum the ratings of the take-outs that are due after each one, and still carry load then."""
    out_by = transformers["out_by"].to_numpy()
    order = np.argsort(out_by, kind="stable")[: np.count_nonzero(~np.isnat(out_by))][::-1]
    later = np.zeros_like(ratings)
    later[order] = pd.DataFrame(ratings[order]).groupby(group[order]).cumsum() - ratings[order]
    return later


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
    # Since an idle transformer's last reading, its load has been in the others' readings.
    last_read = np.fmax.reduce(np.where(is_read.any(axis=2), year.days, _NEVER), axis=1)[:, None]
    has_left = transformers[["is_idle"]].to_numpy(bool) & ~(year.days < last_read)
    was_there = ~((year.days < since) | (year.days >= until) | has_left)[:, :, None] | is_read
    with np.errstate(invalid="ignore"):
        share = in_mva(np.fmax(year.load_pu, 0)) / in_mva(is_read)
    is_measured = ~np.isnan(share).all(axis=(1, 2))
    assumed = assumed_share * in_mva(np.isnat(until)[:, :, None])
    load = np.where(is_measured[:, None, None], share * in_mva(was_there), assumed)
    return load, is_measured


def with_shortfalls(assets: pd.DataFrame, found: pd.DataFrame) -> pd.DataFrame:
    """`assets` with the columns of `shortfalls`: blank for all but the transformers found."""
    types = {"asset_id": "str", "load_basis": "str", "yearly_shortfall_mva": "object"}
    types |= dict.fromkeys(_FIGURES, "float64")
    by_id = found.reindex(columns=list(types)).astype(types).set_index("asset_id")
    ids = assets["asset_id"].where(assets["kind"] == "transformer")
    return assets.join(by_id.reindex(ids).set_axis(assets.index))
