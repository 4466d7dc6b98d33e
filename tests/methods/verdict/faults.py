"""A kind of fault for every failure mode, as synthetic records of any severity."""

from collections.abc import Callable
from typing import NamedTuple

from tests.methods.verdict.stories import (
    ARC,
    COKING,
    CORONA,
    HOT,
    ago,
    gas,
    grade,
    heat,
    oil,
    reading,
    seen,
    switch,
)

TREATMENT = [("oil_treatment", None)]
TANK = [("corrective", "main_tank"), *TREATMENT]
GAS_DAYS, OIL_DAYS, ELECTRICAL_DAYS, PAPER_DAYS = 730, 1096, 2922, 3653


class Kind(NamedTuple):
    test: Callable
    """The records of a visit, from its day, a severity (0 is sound, 1 serious) and a scatter."""
    technique: str | None
    """Its test, if that can be given a grade."""
    repair: list
    other_test: Callable
    """A day's sound result that does not measure what is at fault."""
    valid_days: int


def repair(part):
    return [("corrective", part)]


def in_tank(fault, times=1.0):
    return lambda day, worse, scatter: [gas(day, fault, times * worse, co2=2400 + 200 * scatter)]


def air(day, worse, scatter):
    return [gas(day, co2=2400 + 200 * scatter, more={"o2_ppm": 900 + 11000 * worse})]


def coking(day, worse, scatter):
    return [switch(day, COKING, worse / 2, h2=2000 + 99 * scatter)]


def in_oil(**ranges):
    def visit(day, worse, scatter):
        values = {name: sound * (bad / sound) ** worse for name, (sound, bad) in ranges.items()}
        return [oil(day, colour=2 + scatter, **values)]

    return visit


def bushing(day, worse, scatter):
    return [
        reading(day, "bushing_power_factor", 0.3 + 0.4 * worse + scatter / 100, 0.3),
        reading(day, "bushing_capacitance", 400 + 15 * worse + scatter, 400),
    ]


def ratio(day, worse, scatter):
    return [
        reading(day, "turns_ratio", 10 + 0.09 * worse + scatter / 100, 10, "H1"),
        reading(day, "turns_ratio", 10 - scatter / 100, 10, "H2"),
    ]


def resistance(day, worse, scatter):
    values = {"H1": 500 + scatter, "H2": 500 * (1 + 0.04 * worse), "H3": 500 - scatter}
    return [reading(day, "winding_resistance", v, None, at, tap="5") for at, v in values.items()]


def core(day, worse, scatter):
    values = {"core": (900 + scatter) / 120**worse, "frame": 800 + scatter}
    return [reading(day, "insulation_resistance", v, point=at) for at, v in values.items()]


def top_oil(day, worse, scatter):
    return [heat(day, top_oil_c=min(80 + 27 * worse + scatter, 159))]


def leak(day, worse, scatter):
    return [seen(day, "Oil leaks", "severe" if worse >= 1 else "none")]


def infrared(day, worse, scatter):
    return [grade(day, "infrared", "ACDE"[min(int(2 * worse), 3)])]


def only_gas(name, ppm):
    return lambda day: [("chromatography", {"sampled_at": ago(day), name: ppm + day / 99})]


def only_oil(name, value):
    return lambda day: [oil(day, **{name: value * (1 + day / 999)})]


def only_reading(test, value, reference, point):
    return lambda day: [reading(day, test, value * (1 + day / 1e5), reference, point)]


def paint(day):
    return [seen(day, "Paint", "good")]


_CO, _H2 = only_gas("co_ppm", 251), only_gas("h2_ppm", 11)
_LOSS, _X2 = (
    only_oil("power_factor_25c_pct", 0.05),
    only_reading("bushing_power_factor", 0.3, 0.3, "X2"),
)
_OF_SAMPLES = {
    "arc": Kind(in_tank(ARC, 0.2), "dissolved_gas", TANK, _CO, GAS_DAYS),
    "hot spot": Kind(in_tank(HOT), "dissolved_gas", TANK, _H2, GAS_DAYS),
    "corona": Kind(in_tank(CORONA), "dissolved_gas", TANK, only_gas("c2h2_ppm", 0), GAS_DAYS),
    "hot paper": Kind(in_tank({"co": 1000}), "dissolved_gas", [], _H2, GAS_DAYS),
    "air": Kind(air, None, repair("conservator"), _CO, GAS_DAYS),
    "tap gas": Kind(coking, None, repair("tap_changer"), _H2, GAS_DAYS),
    "wet": Kind(
        in_oil(water_ppm=(10, 35), breakdown_kv=(70, 38)), "oil_quality", TREATMENT, _LOSS, OIL_DAYS
    ),
    "water": Kind(
        in_oil(water_ppm=(10, 35)), "oil_quality", TREATMENT, only_oil("breakdown_kv", 70), OIL_DAYS
    ),
    "acid": Kind(in_oil(acidity_mg_koh_g=(0.08, 0.21)), "oil_quality", TREATMENT, _LOSS, OIL_DAYS),
    "sulphur": Kind(in_oil(dbds_ppm=(15, 60)), "dbds", TREATMENT, _LOSS, PAPER_DAYS),
    "furfural": Kind(in_oil(furfural_ppm=(0.7, 1.5)), "paper_dp", [], _LOSS, PAPER_DAYS),
    "paper": Kind(
        in_oil(paper_dp=(600, 320)), "paper_dp", [], only_oil("furfural_ppm", 0.1), PAPER_DAYS
    ),
}
_OF_INSTRUMENTS = {
    "bushing": Kind(bushing, "bushing_tests", repair("bushings"), _X2, ELECTRICAL_DAYS),
    "ratio": Kind(
        ratio, "turns_ratio", TANK, only_reading("turns_ratio", 10, 10, "H3"), ELECTRICAL_DAYS
    ),
    "resistance": Kind(resistance, "winding_resistance", TANK, _X2, ELECTRICAL_DAYS),
    "core": Kind(
        core,
        "insulation_resistance",
        TANK,
        only_reading("insulation_resistance", 9000, None, "HV-LV"),
        ELECTRICAL_DAYS,
    ),
    "heat": Kind(top_oil, None, [], lambda day: [heat(day, load_pu=0.5)], OIL_DAYS),
}
# What a person saw has no figures to be copied, and one look settles it either way.
_OF_PEOPLE = {
    "leak": Kind(leak, "inspection", repair("oil_leaks"), paint, OIL_DAYS),
    "infrared": Kind(infrared, "infrared", repair("connections"), paint, OIL_DAYS),
}
KINDS = _OF_SAMPLES | _OF_INSTRUMENTS | _OF_PEOPLE
OF_SAMPLES, MEASURED = list(_OF_SAMPLES), [*_OF_SAMPLES, *_OF_INSTRUMENTS]
