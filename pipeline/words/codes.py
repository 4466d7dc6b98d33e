"""The coded words of the results, each with its Portuguese."""

from enum import StrEnum
from typing import Self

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


class Verdict(Word):
    """From the least urgent to the most: the one order of every list, queue and comparison."""

    ROUTINE = "routine", "rotina"
    WATCH = "watch", "acompanhar"
    NO_DATA = "no data", "sem dados"
    RESAMPLE = "resample", "repetir o ensaio"
    MAINTAIN = "maintain", "fazer manutenção"
    REPLACE = "replace", "substituir"
    INVESTIGATE = "investigate", "investigar"
    TAKE_OUT = "take out", "retirar de operação"

    @property
    def urgency(self) -> int:
        return _URGENCY[self]


_URGENCY = {verdict: place for place, verdict in enumerate(Verdict)}


class Mode(Word):
    """The ways in which a transformer fails."""

    MAIN_TANK_FAULT = "main_tank_fault", "falha no tanque principal"
    TAP_CHANGER = "tap_changer", "comutador"
    BUSHING = "bushing", "bucha"
    WINDING = "winding", "enrolamento"
    PAPER = "paper", "papel"
    MOISTURE = "moisture", "umidade"
    OIL = "oil", "óleo"
    SULPHUR = "sulphur", "enxofre"
    OVERLOAD = "overload", "sobrecarga"
    EXTERNAL = "external", "partes externas"


class Remedy(Word):
    # These three mend nothing.
    MONITOR = "monitor", "monitorar"
    TEST_AGAIN = "test again", "ensaiar de novo"
    LOCATE = "locate the fault", "localizar a falha"

    REPAIR_INSIDE = "repair inside", "reparar a parte ativa"
    DRY = "dry", "secar"
    FILTER = "filter", "filtrar"
    RECLAIM = "reclaim", "regenerar"
    PASSIVATE = "passivate", "passivar"
    OVERHAUL_TAP_CHANGER = "overhaul the tap changer", "revisar o comutador"
    CHANGE_BUSHING = "change the bushing", "trocar a bucha"
    REDUCE_LOAD = "reduce load", "reduzir a carga"
    REPAIR = "repair", "reparar"
    REPLACE = "replace", "substituir"


class Technique(Word):
    # Dias's fourteen.
    EXCITATION_CURRENT = "excitation_current", "corrente de excitação"
    INSULATION_POWER_FACTOR = "insulation_power_factor", "fator de potência do isolamento"
    TURNS_RATIO = "turns_ratio", "relação de transformação"
    INSULATION_RESISTANCE = "insulation_resistance", "resistência de isolamento"
    WINDING_RESISTANCE = "winding_resistance", "resistência dos enrolamentos"
    BUSHING_TESTS = "bushing_tests", "ensaios das buchas"
    BUSHING_CTS = "bushing_cts", "TCs de bucha"
    DISSOLVED_GAS = "dissolved_gas", "gases dissolvidos"
    OIL_QUALITY = "oil_quality", "físico-químico do óleo"
    PARTICLES = "particles", "partículas"
    PAPER_DP = "paper_dp", "grau de polimerização"
    DBDS = "dbds", "DBDS"
    BUSHING_INSPECTION = "bushing_inspection", "inspeção das buchas"
    INSPECTION = "inspection", "inspeção"
    # Those that only the verdict reads.
    TAP_CHANGER_GAS = "tap_changer_gas", "gases do comutador"
    TAP_CHANGER_OIL = "tap_changer_oil", "óleo do comutador"
    LEAKAGE_REACTANCE = "leakage_reactance", "reatância de dispersão"
    INFRARED = "infrared", "termografia"
    FREQUENCY_RESPONSE = "frequency_response", "resposta em frequência"
    PARTIAL_DISCHARGE = "partial_discharge", "descargas parciais"
    LOADING = "loading", "carregamento"


class OilCondition(Word):
    """The classes of IEC 60422."""

    GOOD = "good", "bom"
    FAIR = "fair", "regular"
    POOR = "poor", "ruim"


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


def spoken(name: str) -> str:
    """A node's name as a sentence would have it."""
    capitals = {"dbds": "DBDS", "paper_dp": "paper DP", "bushing_cts": "bushing CTs"}
    return capitals.get(name, name.replace("_", " "))
