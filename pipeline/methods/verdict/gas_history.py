"""A main tank's gases since its oil was last treated, and whether they bear each other out."""

from math import isnan
from typing import NamedTuple

from pipeline.methods.verdict.fleet import Fleet, Row, Treatment
from pipeline.methods.verdict.movement import Movement, Reading, Size, movement
from pipeline.methods.verdict.settings import GasRule

# No fault makes one gas alone. Each gas, gravest first, with those that come with it.
COMPANIONS = {
    "c2h2": ("h2", "c2h4"),
    "c2h4": ("ch4", "c2h6", "c2h2"),
    "h2": ("ch4", "c2h2"),
    "ch4": ("c2h4", "c2h6", "h2"),
    "c2h6": ("ch4", "c2h4"),
}
# Ours. After degassing, about this share seeps back out of the paper.
_SEEPS_BACK = 0.1
# Ours. Degassed oil must stay clean for this long to show that an unrepaired fault has stopped.
_PROVING_DAYS = 90
# Ours. No fault halves a carbon oxide, or multiplies one by this much.
_SLIP_FACTOR = 8


class GasHistory(NamedTuple):
    samples: list[Row]
    gases: dict[str, Movement]
    hidden_by: Treatment | None = None
    """An oil treatment since, which took the gas away and mended nothing."""

    @property
    def is_active(self) -> bool:
        return any(self.gases[gas].size >= Size.SERIOUS for gas in COMPANIONS if gas in self.gases)


def gas_history(
    samples: list[Row], treatments: list[Treatment], rules: dict[str, GasRule], fleet: Fleet
) -> GasHistory:
    """Each gas's movement since the oil was last treated."""
    treatments = [one for one in treatments if one.at > samples[0].at]
    earlier = None
    if treatments:
        treatment = treatments[-1]
        before = [sample for sample in samples if sample.at < treatment.at]
        earlier, samples = (
            gas_history(before, treatments[:-1], rules, fleet),
            samples[len(before) :],
        )
        if not samples:
            return earlier

    gases = {}
    for gas, rule in rules.items():
        readings = [
            Reading(sample.at, sample.day, ppm)
            for sample in samples
            if not isnan(ppm := getattr(sample, f"{gas}_ppm"))
        ]
        if readings and earlier and gas in earlier.gases:
            old_ppm = earlier.gases[gas].now.ppm
            # Not every treatment degasses, so gas that was quiet may simply have stayed.
            stayed = 0 if earlier.is_active else min(old_ppm, readings[0].ppm)
            start_ppm = max(_SEEPS_BACK * old_ppm, stayed)
            readings.insert(0, Reading(treatment.at, treatment.day, start_ppm, is_treatment=True))
        if readings:
            gases[gas] = movement(readings, rule, fleet.rules.limits)
    history = GasHistory(samples, gases)

    if earlier and earlier.is_active and not treatment.is_repair:
        if history.is_active:
            # The fault before the treatment confirms the gas after it.
            again = {gas: moved._replace(is_confirmed=True) for gas, moved in gases.items()}
            return GasHistory(samples, again)
        proven_days = max(((s.at - treatment.at).days for s in samples if s.is_full), default=0)
        if proven_days < _PROVING_DAYS:
            return earlier._replace(hidden_by=treatment)
    return history


def companions_of(history: GasHistory, gas: str) -> list[str]:
    """The gases that bear this one out: rising too, or unusual with nothing to show them old."""
    return [
        other
        for other in COMPANIONS[gas]
        if (moved := history.gases.get(other))
        and (moved.is_rising or (moved.size > Size.USUAL and not moved.is_steady))
    ]


def is_slip(samples: list[Row]) -> bool:
    """Whether the carbon oxides show the last sample to be mistyped, or of another oil."""
    previous, last = samples[-2:] if len(samples) > 1 else samples * 2
    return any(
        2 * now < before or now > _SLIP_FACTOR * before > 0
        for now, before in ((last.co_ppm, previous.co_ppm), (last.co2_ppm, previous.co2_ppm))
    )
