"""How one gas has moved: whether it is rising or steady, and by how much."""

from dataclasses import dataclass, field
from datetime import date
from itertools import pairwise
from statistics import mean, median
from typing import NamedTuple

from pipeline.methods.verdict.settings import GasRule, Thresholds
from pipeline.methods.verdict.visits import Level


class Reading(NamedTuple):
    day: date
    ppm: float
    is_treatment: bool = False
    """No sample, but the level that an oil treatment is taken to have left."""
    scale: float = 1
    """What was reported, over `ppm`: the laboratory's shift that has been taken out."""


class Movement(NamedTuple):
    now: Reading
    before: Reading
    """What `now` is held against; `now` itself for a first sample."""
    level: Level
    is_rising: bool = False
    is_steady: bool = False
    """Shown not to be rising. A short history can be neither rising nor steady."""


@dataclass
class GasHistory:
    """One gas's believed readings since the oil was last treated, one a day."""

    rule: GasRule
    limits: Thresholds
    usual_ppm: float = 0
    """The fleet's own limit of usual gas. It excuses a level, and no rise."""
    readings: list[Reading] = field(default_factory=list)
    _levels: list[Level] = field(default_factory=list)
    _treated: Reading | None = None
    """The treatment that no reading has followed yet, with the level before it."""

    def treat(self, day: date) -> None:
        if self.readings or self._treated:
            old = self._treated or _usual(self.readings)
            self.readings, self._treated = [], Reading(day, old.ppm, is_treatment=True)

    def add(self, moved: Movement) -> None:
        past = self._past(moved.now)
        # A spike that the next sample refutes would make a later fault look like old gas.
        if past and self.has_fallen(moved.now) and self._is_spike(past):
            past.pop()
        self.readings, self._treated = [*past, moved.now], None
        self._levels.append(moved.level)

    def has_fallen(self, now: Reading) -> bool:
        """Tell whether the gas is lower than it can have become by itself."""
        return bool(self.readings) and now.ppm < self.limits.fall_share * self.readings[-1].ppm

    def _is_spike(self, past: list[Reading]) -> bool:
        stands_out = len(past) == 1 or past[-2].ppm < self.limits.fall_share * past[-1].ppm
        return stands_out and not past[-1].is_treatment and self._levels[-1] > Level.MARGINAL

    def _past(self, now: Reading) -> list[Reading]:
        if not self._treated or _days(self._treated, now) > self.limits.memory_days:
            return [one for one in self.readings if _days(one, now) <= self.limits.memory_days]
        # The last reading may be a clean one from the day of the treatment.
        was_active = self._levels[-1] != Level.MARGINAL and max(self._levels[-2:]) >= Level.SERIOUS
        old_ppm = self._treated.ppm
        # Not every treatment degasses, so gas that was quiet may simply have stayed.
        stayed = 0 if was_active else min(old_ppm, now.ppm)
        return [self._treated._replace(ppm=max(self.limits.seep_back_share * old_ppm, stayed))]

    def movement(self, now: Reading) -> Movement:
        """Hold a new reading against those before it."""
        past = self._past(now)
        moved = self._against(past, now)
        if not moved.is_rising and now.ppm <= self.usual_ppm:
            return moved._replace(level=Level.GOOD)
        # Gas that was serious and goes on rising stays serious, however slowly it rises.
        if (
            moved.level
            and moved.is_rising
            and self.readings
            and past
            and self._has_risen(past[-1], now)
        ):
            return moved._replace(level=max(moved.level, min(self._levels[-1], Level.SERIOUS)))
        return moved

    def _against(self, past: list[Reading], now: Reading) -> Movement:
        limits, first = self.limits, past[0] if past else now

        def rise(since: Reading) -> float:
            return (now.ppm - since.ppm) / max(_days(since, now) / limits.rise_days, 1)

        def rising(since: Reading, ppm: float) -> Movement:
            return Movement(now, since, self._level(now, ppm), is_rising=True)

        if _days(first, now) < limits.steady_days:
            # Too short a history to show gas old, so its level counts; but not what treatment left.
            has_risen = self._has_risen(first, now)
            ppm = 0 if first.is_treatment and not has_risen else now.ppm
            return Movement(now, first, self._level(now, ppm), has_risen)
        # To show that a rise has stopped takes three samples in that time, or two in twice that.
        lately = _usual_before(past[:-1], now, limits.steady_days)
        if not lately or _days(past[-1], now) >= 2 * limits.steady_days:
            lately = _usual(past)
        long_ago = _usual_before(past, now, limits.rise_days) or first
        is_creeping = self._has_risen(lately, now, limits.creep_share)
        if self._has_risen(lately, now) or (is_creeping and self._has_risen(long_ago, now)):
            before = max(lately, long_ago, key=rise)
            return rising(before, rise(before))
        # Within the noise, but too many ppm to dismiss: in one step, or in several running.
        if is_creeping and now.ppm - lately.ppm >= self.rule.grave:
            return rising(lately, self.rule.serious)
        run = [*past[-limits.climb_steps :], now]
        if self._climbs(run) and self._has_risen(run[0], now, limits.creep_share):
            return rising(run[0], min(rise(run[0]), self.rule.serious))
        return Movement(now, lately, min(self._level(now, 0), Level.MARGINAL), is_steady=True)

    def _has_risen(self, since: Reading, now: Reading, share_of_noise: float = 1) -> bool:
        return now.ppm > since.ppm * (1 + share_of_noise * self.limits.noise_share) + self.rule.step

    def _level(self, now: Reading, ppm: float) -> Level:
        if now.ppm <= self.rule.typical:
            return Level.GOOD
        return Level(Level.SLIGHT + (ppm >= self.rule.serious) + (ppm >= self.rule.grave))

    def _climbs(self, run: list[Reading]) -> bool:
        """Tell whether every step went up, with no sign of levelling off."""
        steps = [later.ppm - earlier.ppm for earlier, later in pairwise(run)]
        if len(steps) < self.limits.climb_steps or min(steps) <= 0:
            return False
        return steps[-1] >= self.limits.levelling_share * mean(steps)


def _usual_before(readings: list[Reading], now: Reading, days: int) -> Reading | None:
    earlier = [reading for reading in readings if _days(reading, now) >= days]
    return _usual(earlier) if earlier else None


def _usual(readings: list[Reading]) -> Reading:
    """Take the last, or the median of the last three if higher: a low one would fake a rise."""
    middle = median(reading.ppm for reading in readings[-3:])
    return readings[-1] if readings[-1].ppm >= middle else readings[-1]._replace(ppm=middle)


def _days(first: Reading, last: Reading) -> int:
    return (last.day - first.day).days
