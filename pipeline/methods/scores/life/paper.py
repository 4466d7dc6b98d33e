"""How much of the paper's life is used, and how long the rest will last."""

from collections.abc import Callable
from datetime import date

import numpy as np
import pandas as pd

from pipeline.methods.scores.life.population import Population, year_of
from pipeline.methods.standards.gas.gases import is_below_detection
from pipeline.methods.standards.grading.laboratory import dp_from_furfural
from pipeline.methods.standards.grading.settings import ConditionSettings

# Silva, section 2.4.
_NEW_DP, _END_DP = 1000.0, 200.0
# Drying at the factory costs some DP: over a shorter time that would pass for fast ageing.
_LEAST_YEARS_FOR_A_DP_RATE = 5.0
_LEAST_HOURS_FOR_A_THERMAL_RATE = 28 * 24 - 1
_HOURS_A_YEAR = 8766.0
_LONGEST_YEARS = 100.0
# Table 2.5: past these the paper ages faster than its temperature says.
_MOST_ACIDITY, _MOST_OXYGEN_PPM = 0.1, 3000.0


def paper_life(
    fleet: Population,
    datasets: Callable[[str], pd.DataFrame],
    loading: pd.DataFrame,
    normal_life_hours: float,
    validity: ConditionSettings,
) -> pd.DataFrame:
    """One row per transformer. The share used is the measured DP's, else the thermal estimate.

    Later furfural may worsen it. The rest is spent at the fastest of their rates.
    """
    oil = _main_tank(fleet, datasets("oil_tests"), validity.paper_valid_years)
    dp, furfural = oil["paper_dp"].where(oil["paper_dp"] > 0), oil["furfural_ppm"]
    is_superseded = oil["at"] <= fleet.newest(oil, dp.to_numpy())[1][oil["transformer"]]
    is_detected = (furfural > 0) & ~is_below_detection(oil, "furfural_ppm") & ~is_superseded
    furfural = furfural.where(is_detected & fleet.is_mineral[oil["transformer"]])
    measured, measured_rate = _by_dp(fleet, oil, dp)
    inferred, inferred_rate = _by_dp(fleet, oil, np.maximum(dp_from_furfural(furfural), 1))
    totals = fleet.aligned(loading)
    recorded, assumed, thermal_rate = _by_heat(fleet.age, totals, normal_life_hours)
    # Furfural is evidence of the unrecorded years, so it overrules what is assumed of them.
    thermal = np.where(inferred < assumed, np.maximum(recorded, inferred), assumed)
    rate = np.fmax.reduce([measured_rate, inferred_rate, thermal_rate])

    def used_and_left(by_heat: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        used = np.fmax(np.where(np.isnan(measured), by_heat, measured), inferred)
        left = np.minimum((1 - used) / np.maximum(rate, 1e-9), _LONGEST_YEARS)
        return used, np.where(used >= 1, 0.0, left)

    used, left = used_and_left(thermal)
    basis = np.full(len(fleet), None)
    for name, estimate in (("thermal", thermal), ("furfural", inferred), ("measured DP", measured)):
        basis[used == estimate] = name
    gas = _main_tank(fleet, datasets("chromatography"), validity.gas_valid_years)
    is_contaminated = (
        fleet.newest(oil, oil["acidity_mg_koh_g"].to_numpy())[0] >= _MOST_ACIDITY
    ) | (fleet.newest(gas, gas["o2_ppm"].to_numpy())[0] >= _MOST_OXYGEN_PPM)
    return pd.DataFrame(
        {
            "paper_life_used": used,
            "paper_life_years": left,
            "paper_life_high_years": used_and_left(recorded)[1],
            "paper_basis": pd.array(basis, dtype="str"),
            "thermal_understates": (basis == "thermal") & is_contaminated,
            "thermal_days": totals["total_hours"].to_numpy(float) / 24,
            "has_recent_load": totals["recent_hours"].gt(0).to_numpy(bool),
            "paper_assumed": fleet.registry["thermal_class"].isna().to_numpy(),
            "climate_assumed": totals["total_climate_hours"].gt(0).to_numpy(bool),
        }
    )


def thermal_paper_years(
    as_of: date,
    datasets: Callable[[str], pd.DataFrame],
    loading: pd.DataFrame,
    normal_life_hours: float,
    validity: ConditionSettings,
) -> np.ndarray:
    """For each row of `loading`, the paper's years left where only the load says so; else NaN."""
    if loading.empty:
        return np.empty(0)
    fleet = Population(datasets("transformers"), year_of(as_of))
    paper = paper_life(fleet, datasets, loading, normal_life_hours, validity).set_axis(fleet.ids)
    years = paper["paper_life_years"].where(paper["paper_basis"] == "thermal")
    return years.reindex(loading["transformer_id"]).to_numpy(float)


def thermal_paper_years_then(
    days: pd.DataFrame, transformers: pd.DataFrame, normal_life_hours: float
) -> np.ndarray:
    """For each day's totals, the paper's years left by the load alone."""
    since = transformers.set_index("transformer_id")["commissioned_on"]
    in_service = days["day"].to_numpy() - since.reindex(days["transformer_id"]).to_numpy()
    age = in_service / np.timedelta64(1, "h") / _HOURS_A_YEAR
    _, used, rate = _by_heat(age, days, normal_life_hours)
    return np.maximum(1 - used, 0) / np.maximum(rate, 1e-9)


def _main_tank(fleet: Population, samples: pd.DataFrame, valid_years: float) -> pd.DataFrame:
    samples = fleet.current(samples, "sampled_at", valid_years)
    return samples[samples["compartment"].eq("main")]


def _by_dp(fleet: Population, oil: pd.DataFrame, dp: pd.Series) -> tuple[np.ndarray, np.ndarray]:
    """The share used by now, and a year's. Chains break steadily: 1/DP is linear in time."""
    share = ((1 / dp - 1 / _NEW_DP) / (1 / _END_DP - 1 / _NEW_DP)).clip(lower=0)
    used, sampled_at = fleet.newest(oil, share.to_numpy())
    since = np.maximum(fleet.judged_at - sampled_at, 0)
    rate = used / np.maximum(fleet.age - since, _LEAST_YEARS_FOR_A_DP_RATE)
    return used + np.nan_to_num(rate * since), rate


def _by_heat(
    age: np.ndarray, totals: pd.DataFrame, life_hours: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Shares by equation 2.11: on record, over the whole life, and in a year like the last."""
    hours, lost, recent_hours, recent_lost = (
        totals[name].to_numpy(dtype=float)
        for name in (
            "total_hours",
            "total_life_lost_hours",
            "recent_hours",
            "recent_life_lost_hours",
        )
    )

    def mean_factor(life_lost: np.ndarray, covered: np.ndarray) -> np.ndarray:
        return life_lost / np.where(covered >= _LEAST_HOURS_FOR_A_THERMAL_RATE, covered, np.nan)

    mean = mean_factor(lost, hours)
    recent = mean_factor(recent_lost, recent_hours)
    # Hours with no readings age like those with them, but never faster than normal: one recorded
    # emergency is not repeated over thirty unrecorded years.
    unrecorded = np.maximum(age * _HOURS_A_YEAR - hours, 0) * np.minimum(mean, 1)
    used = np.where(lost >= life_hours, lost + np.nan_to_num(unrecorded), lost + unrecorded)
    yearly = np.where(np.isnan(recent), mean, recent) * _HOURS_A_YEAR
    return lost / life_hours, used / life_hours, yearly / life_hours
