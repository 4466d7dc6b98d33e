"""The coded words of the results, each with its Portuguese."""

from enum import StrEnum
from typing import NamedTuple, Self

GRADES = ("A", "B", "C", "D", "E")
"""From best to worst. In arrays, a grade is its place here."""


class Word(StrEnum):
    """A word that is stored in English. `pt` is its translation."""

    pt: str

    def __new__(cls, english: str, portuguese: str = "") -> Self:
        word = str.__new__(cls, english)
        word._value_, word.pt = english, portuguese
        return word

    @classmethod
    def portuguese(cls) -> dict[str, str]:
        return {word.value: word.pt for word in cls}


class Action(Word):
    # For a transformer.
    OPERATE_NORMALLY = "operate normally", "operar normalmente"
    WATCH = "watch", "acompanhar"
    TEST_FIRST = "test first", "ensaiar primeiro"
    INVESTIGATE_URGENTLY = "investigate urgently", "investigar com urgência"
    PLAN_OUTAGE = "plan outage", "programar a retirada de operação"
    PLAN_REPLACEMENT = "plan replacement", "planejar a substituição"
    REPLACE_NOW = "replace now", "substituir imediatamente"
    # Only in the papers' own tables: Dias's for gas, and Silva's for the health index.
    EXERCISE_CAUTION = "exercise caution", "exercer cautela"
    CONSIDER_REMOVAL = "consider removal", "considerar a remoção do serviço"
    NORMAL_MAINTENANCE = "normal maintenance", "manutenção normal"
    PERIODIC_FOLLOW_UP = "periodic follow-up", "acompanhamento periódico"
    # For a line.
    COLLECT_OUTAGE_RECORDS = "collect outage records", "levantar o histórico de desligamentos"
    ROUTINE_PATROL = "routine patrol", "inspeção de rotina"
    FIND_THE_CAUSE = "find the cause", "investigar a causa"
    INSPECT_STRUCTURES = "inspect structures", "inspecionar as estruturas"
    CHECK_VEGETATION = "check vegetation and shielding", "verificar vegetação e blindagem"
    INSPECT_FITTINGS = "inspect fittings", "inspecionar ferragens e conexões"
    REVIEW_LOADING = "review loading and insulation", "rever carregamento e isolamento"
    SECURE_RIGHT_OF_WAY = "secure right of way", "proteger a faixa de servidão"
    # For a breaker.
    CORRECT_LINKS = "correct its links", "corrigir as ligações"
    OVERHAUL = "overhaul", "fazer revisão geral"
    TRIP_TEST = "trip test", "ensaiar a abertura"
    ROUTINE_MAINTENANCE = "routine maintenance", "manutenção de rotina"


class Criticality(Word):
    """Dias's Table 4.5, from class A to class E."""

    VERY_LOW = "very low", "muito baixo"
    LOW = "low", "baixo"
    CONSIDERABLE = "considerable", "considerável"
    HIGH = "high", "alto"
    VERY_HIGH = "very high", "muito alto"
    UNASSESSED = "unassessed", "não avaliado"


class Advice(NamedTuple):
    action: Action
    why: str
