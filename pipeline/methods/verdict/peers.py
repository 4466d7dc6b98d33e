"""What the rest of the fleet tells about one transformer. The modules of survey/ find it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import NamedTuple

from pipeline.words import Message, say


class Shift(NamedTuple):
    """From a day on, a laboratory reports so many times as much of a quantity as before."""

    dataset: str
    laboratory: str
    """Empty for the samples that name none."""
    quantity: str
    since: date
    factor: float
    transformers: int
    is_allowed_for: bool = False


class FailedSister(NamedTuple):
    transformer_id: str
    day: date

    def due_on(self, days: int) -> date:
        return self.day + timedelta(days=days)

    def says(self) -> Message:
        return say("due.sister", sister=self.transformer_id, day=self.day)


@dataclass(frozen=True)
class Peers:
    shifts: Sequence[Shift] = ()
    typical_ppm: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    """The fleet's own limits of usual gas, by fluid and gas, where they are in force."""
    failed_sisters: Mapping[str, FailedSister] = field(default_factory=dict)
    """By the id of the transformer that is still in service."""
