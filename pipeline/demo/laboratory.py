"""Synthetic oil samples. Usual levels sit in grades A and B of Dias's Tables 3.16 to 3.25."""

from datetime import date

import numpy as np
import pandas as pd

from pipeline.demo.timeline import working_hours
from pipeline.demo.units import scatter, severity, visits

LABORATORY = "SYN-Lab"
ACETYLENE_LIMIT_PPM = 0.1

_GASES = ("h2_ppm", "ch4_ppm", "c2h2_ppm", "c2h4_ppm", "c2h6_ppm", "co_ppm", "co2_ppm")
_WHEN_NEW = (10, 4, 0, 2, 3, 110, 1000)
_ADDED_IN_A_LIFE = (28, 26, 0, 18, 22, 330, 2800)
_FAULT_GASES = {
    "arcing": (1450, 390, 520, 610, 55, 160, 300),
    "hot_spot": (290, 720, 6, 1250, 210, 90, 400),
    "partial_discharge": (2100, 135, 0, 0, 12, 20, 0),
    "overheated_paper": (45, 230, 0, 95, 120, 1150, 8500),
    "shorted_turns": (260, 150, 24, 170, 30, 420, 1500),
}
# A tap changer arcs at every operation; coked contacts add the gases of heat.
_SWITCHING = (420, 110, 750, 130, 25, 160, 1500)
_COKING = (900, 2600, 300, 7200, 1100, 200, 600)


def samples(
    units: pd.DataFrame, today: date, random: np.random.Generator
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """`chromatography` and `oil_tests`, row for row: each sample is analysed for both."""
    main = visits(units, 182, random, follow_ups=(6, 35, 66, 97, 140))
    switch = visits(units[units.has_tap_changer], 480, random, follow_ups=(35,))
    gases, oils = [], []
    for compartment, seen in (("main", main), ("tap_changer", switch)):
        sample = seen[["transformer_id"]].assign(
            sampled_at=working_hours(today, seen.day, random),
            compartment=compartment,
            laboratory=LABORATORY,
        )
        if compartment == "main":
            gases.append(sample.join(_main_gases(seen, random)))
            oils.append(sample.join(_oil(seen, random)).join(_special_tests(seen, random)))
        else:
            gases.append(sample.join(_switch_gases(seen, random)))
            oils.append(sample.join(_oil(seen.assign(treated=np.nan), random)))
    gas, oil = (
        pd.concat(parts).sort_values("sampled_at", kind="stable", ignore_index=True)
        for parts in (gases, oils)
    )
    return gas, oil


def _main_gases(seen: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    since_treatment = seen.day - seen.treated
    degassed = np.where(since_treatment > 0, 1 - 0.7 * np.exp(-since_treatment.abs() / 1500), 1)
    levels = (np.outer(seen.wear, _ADDED_IN_A_LIFE) + _WHEN_NEW) * degassed[:, None]
    for i, gas in enumerate(_GASES):
        levels[:, i] *= scatter(seen, 0.2 if gas.startswith("co") else 0.35, 0, random)
    for story, added in _FAULT_GASES.items():
        levels += np.outer(severity(seen, story), added)
    return _reported(seen, levels, oxygen=4500, random=random)


def _switch_gases(seen: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    levels = np.outer(scatter(seen, 0.4, 0.15, random), _SWITCHING)
    levels += np.outer(severity(seen, "coked_tap_changer"), _COKING)
    return _reported(seen, levels, oxygen=24000, random=random)


def _reported(
    seen: pd.DataFrame, levels: np.ndarray, oxygen: float, random: np.random.Generator
) -> pd.DataFrame:
    gases = pd.DataFrame(levels * random.lognormal(0, 0.035, levels.shape), columns=_GASES)
    gases["o2_ppm"] = oxygen * scatter(seen, 0.2, 0.08, random)
    gases["n2_ppm"] = 60000 * scatter(seen, 0.06, 0.03, random)
    gases = gases.round(1).round(dict.fromkeys(["co_ppm", "co2_ppm", "o2_ppm", "n2_ppm"], 0))
    undetected = gases.c2h2_ppm < ACETYLENE_LIMIT_PPM
    gases.loc[undetected, "c2h2_ppm"] = ACETYLENE_LIMIT_PPM
    gases["below_detection"] = pd.Series("c2h2_ppm", gases.index).where(undetected)
    return gases


def _oil(seen: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    aged = seen.wear * np.where(seen.day > seen.treated, 0.6, 1) * scatter(seen, 0.1, 0, random)
    aged = aged.clip(upper=1.5)
    wet = severity(seen, "wet_insulation")

    def measured(level: pd.Series, error: float, decimals: int) -> pd.Series:
        return (level * scatter(seen, error, error, random)).round(decimals)

    return pd.DataFrame(
        {
            "breakdown_kv": measured((89 - 27 * aged) * (1 - 0.6 * wet), 0.035, 0),
            "water_ppm": measured(4 + 16 * aged + 42 * wet, 0.1, 0),
            "acidity_mg_koh_g": measured(0.008 + 0.12 * aged**1.7, 0.08, 3),
            "interfacial_tension_mn_m": measured(48 - 20 * aged, 0.02, 1),
            "colour": (2 * (0.5 + 3.2 * aged**1.3)).round() / 2,
            "power_factor_25c_pct": measured(0.02 + 0.25 * aged**2 + 0.6 * wet, 0.1, 3),
            "power_factor_100c_pct": measured(0.12 + 1.7 * aged**2 + 4 * wet, 0.1, 2),
        }
    )


def _special_tests(seen: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """Furfural, DBDS and particles: in every fourth sample, and never at some units."""
    # Chains break at a steady rate, so 1/DP grows in step with wear.
    scissions = seen.wear * scatter(seen, 0.15, 0.02, random)
    paper_dp = 1 / (1 / 1200 + 0.0012 * scissions + 0.0018 * severity(seen, "overheated_paper"))
    corrosive = seen.story == "bad_batch"
    dbds = (np.where(corrosive, 125, 14) * scatter(seen, 0.2, 0.05, random)).round()
    has_dbds = corrosive | (seen.position % 9 == 0)
    fine = (8.5 + 6 * seen.wear + random.normal(0, 0.7, len(seen))).round().astype(int)
    results = pd.DataFrame(
        {
            "dbds_ppm": np.where(has_dbds, dbds, 0),
            "furfural_ppm": (10 ** (1.51 - 0.0035 * paper_dp)).round(3),  # Chendong's relation
            "iso4406_code": fine.astype("str") + "/" + (fine - 3).astype("str"),
            "below_detection": pd.Series("dbds_ppm", seen.index).where(~has_dbds),
        }
    )
    turn = seen.groupby("position").cumcount(ascending=False)
    planted = seen.story != ""
    skipped = (seen.position % 20 == 9) & ~planted
    return results[((turn + seen.position.where(~planted, 0)) % 4 == 0) & ~skipped]
