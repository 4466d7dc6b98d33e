"""The coded words of the backtest's tables."""

from pipeline.methods.vocabulary import Word


class Model(Word):
    TRANSFORMER_FAILURE = "transformer_failure", "falha de transformador"
    TRANSFORMER_MAJOR_FAILURE = "transformer_major_failure", "falha grave de transformador"
    LINE_TRIP = "line_trip", "desligamento forçado de linha"


class Conclusion(Word):
    TOO_FEW_EVENTS = "too few events", "eventos insuficientes"
    NO_SKILL_SHOWN = "no skill shown", "sem acerto demonstrado"
    BETTER_THAN_CHANCE = "better than chance", "melhor que o acaso"
    BETTER_THAN_BASELINE = "better than baseline", "melhor que a referência"


class FailureKind(Word):
    RETIRED = "retired", "desativado"
    LONG_OUTAGE = "long outage", "desligamento longo"
    SHORT_OUTAGE = "short outage", "desligamento curto"


class AlarmOutcome(Word):
    FAILED = "failed", "falhou"
    REPAIRED = "repaired", "reparado"
    RETIRED = "retired", "desativado"
    CAME_TO_NOTHING = "came to nothing", "sem consequência"
    TOO_SOON_TO_SAY = "too soon to say", "cedo para dizer"
