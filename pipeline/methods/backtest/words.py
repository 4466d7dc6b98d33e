"""The coded words of the backtest's tables."""

from enum import StrEnum


class Model(StrEnum):
    TRANSFORMER_FAILURE = "transformer_failure"
    TRANSFORMER_MAJOR_FAILURE = "transformer_major_failure"
    LINE_TRIP = "line_trip"


class Conclusion(StrEnum):
    TOO_FEW_EVENTS = "too few events"
    NO_SKILL_SHOWN = "no skill shown"
    BETTER_THAN_CHANCE = "better than chance"
    BETTER_THAN_BASELINE = "better than baseline"


class FailureKind(StrEnum):
    RETIRED = "retired"
    LONG_OUTAGE = "long outage"
    SHORT_OUTAGE = "short outage"


class AlarmOutcome(StrEnum):
    FAILED = "failed"
    REPAIRED = "repaired"
    RETIRED = "retired"
    CAME_TO_NOTHING = "came to nothing"
    TOO_SOON_TO_SAY = "too soon to say"
