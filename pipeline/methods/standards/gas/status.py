"""Holds each gas of each sample against the limits of IEEE C57.104-2019."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pipeline.methods.standards.gas.ieee import Limits
from pipeline.methods.standards.gas.trend import Trend
from pipeline.words import Message, listed, say


@dataclass(frozen=True)
class GasCheck:
    """One gas in every sample."""

    gas: str
    level: np.ndarray
    trend: Trend
    limits: Limits
    is_monitor: np.ndarray
    noise_ppm: np.ndarray
    """What measurement alone could add to a rise."""

    @cached_property
    def jumped(self) -> np.ndarray:
        return self.trend.change > self.limits.change + self.noise_ppm

    @cached_property
    def climbing(self) -> np.ndarray:
        # The limits of rate are a few ppm a year, which a monitor's drift alone can pass.
        fitted_rise = self.trend.rate * self.trend.span_days / 365.25
        beyond_drift = ~self.is_monitor | (fitted_rise > self.limits.change + self.noise_ppm)
        risen = self.trend.rise > self.noise_ppm
        return (self.trend.rate > self.limits.rate) & risen & beyond_drift

    @property
    def rising(self) -> np.ndarray:
        return self.jumped | self.climbing

    @property
    def high(self) -> np.ndarray:
        return self.level > self.limits.p90

    @cached_property
    def status(self) -> np.ndarray:
        """1 to 3; 0 where the gas was not measured."""
        third = (self.level > self.limits.p95) | self.climbing
        return np.select([np.isnan(self.level), third, self.high | self.jumped], [0, 3, 2], 1)

    def describe(self, row: int) -> Message:
        """What lifts a sample above status 1."""
        level, limits, trend = self.level[row], self.limits, self.trend
        findings = []
        if level > limits.p95[row]:
            findings.append(say("diagnosis.above", percentile=95, limit=limits.p95[row]))
        elif level > limits.p90[row]:
            findings.append(say("diagnosis.above", percentile=90, limit=limits.p90[row]))
        if self.climbing[row]:
            findings.append(say("diagnosis.rising", rate=trend.rate[row], limit=limits.rate[row]))
        elif self.jumped[row]:
            rise = {"change": trend.change[row], "count": trend.change_days[row]}
            findings.append(say("diagnosis.rose", **rise, limit=limits.change[row]))
        name = say(f"name.{self.gas}")
        return say("diagnosis.gas", gas=name, level=level, findings=listed(findings))
