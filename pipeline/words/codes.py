"""The coded words of the results. The catalogues name them, under [code]."""

from enum import StrEnum

GRADES = ("A", "B", "C", "D", "E")
"""From best to worst. In arrays, a grade is its place here."""


class Verdict(StrEnum):
    """From the least urgent to the most: the one order of every list, queue and comparison."""

    ROUTINE = "routine"
    WATCH = "watch"
    NO_DATA = "no data"
    RESAMPLE = "resample"
    MAINTAIN = "maintain"
    REPLACE = "replace"
    INVESTIGATE = "investigate"
    TAKE_OUT = "take out"

    @property
    def urgency(self) -> int:
        return _URGENCY[self]


_URGENCY = {verdict: place for place, verdict in enumerate(Verdict)}


class Mode(StrEnum):
    """The ways in which a transformer fails."""

    MAIN_TANK_FAULT = "main_tank_fault"
    TAP_CHANGER = "tap_changer"
    BUSHING = "bushing"
    WINDING = "winding"
    PAPER = "paper"
    MOISTURE = "moisture"
    OIL = "oil"
    SULPHUR = "sulphur"
    OVERLOAD = "overload"
    EXTERNAL = "external"


class Remedy(StrEnum):
    # These three mend nothing.
    MONITOR = "monitor"
    TEST_AGAIN = "test again"
    LOCATE = "locate the fault"

    REPAIR_INSIDE = "repair inside"
    DRY = "dry"
    FILTER = "filter"
    RECLAIM = "reclaim"
    PASSIVATE = "passivate"
    OVERHAUL_TAP_CHANGER = "overhaul the tap changer"
    CHANGE_BUSHING = "change the bushing"
    REDUCE_LOAD = "reduce load"
    CHECK_MONITOR = "check the monitor"
    REPAIR = "repair"
    REPLACE = "replace"


class Outlay(StrEnum):
    """What the work plan spends on, besides remedies."""

    PROVISION = "provision"
    BUY_SPARE = "buy a spare"


class Technique(StrEnum):
    # Dias's fourteen.
    EXCITATION_CURRENT = "excitation_current"
    INSULATION_POWER_FACTOR = "insulation_power_factor"
    TURNS_RATIO = "turns_ratio"
    INSULATION_RESISTANCE = "insulation_resistance"
    WINDING_RESISTANCE = "winding_resistance"
    BUSHING_TESTS = "bushing_tests"
    BUSHING_CTS = "bushing_cts"
    DISSOLVED_GAS = "dissolved_gas"
    OIL_QUALITY = "oil_quality"
    PARTICLES = "particles"
    PAPER_DP = "paper_dp"
    DBDS = "dbds"
    BUSHING_INSPECTION = "bushing_inspection"
    INSPECTION = "inspection"
    # Those that only the verdict reads.
    TAP_CHANGER_GAS = "tap_changer_gas"
    TAP_CHANGER_OIL = "tap_changer_oil"
    LEAKAGE_REACTANCE = "leakage_reactance"
    INFRARED = "infrared"
    FREQUENCY_RESPONSE = "frequency_response"
    PARTIAL_DISCHARGE = "partial_discharge"
    LOADING = "loading"


class OilCondition(StrEnum):
    """The classes of IEC 60422."""

    GOOD = "good"
    FAIR = "fair"
    POOR = "poor"


class Action(StrEnum):
    # For a transformer.
    OPERATE_NORMALLY = "operate normally"
    WATCH = "watch"
    TEST_FIRST = "test first"
    INVESTIGATE_URGENTLY = "investigate urgently"
    PLAN_OUTAGE = "plan outage"
    PLAN_REPLACEMENT = "plan replacement"
    REPLACE_NOW = "replace now"
    KEEP_OUT = "keep out of service"
    # Only in the papers' own tables: Dias's for gas, and Silva's for the health index.
    EXERCISE_CAUTION = "exercise caution"
    CONSIDER_REMOVAL = "consider removal"
    NORMAL_MAINTENANCE = "normal maintenance"
    PERIODIC_FOLLOW_UP = "periodic follow-up"
    # For a line.
    COLLECT_OUTAGE_RECORDS = "collect outage records"
    ROUTINE_PATROL = "routine patrol"
    FIND_THE_CAUSE = "find the cause"
    INSPECT_STRUCTURES = "inspect structures"
    CHECK_VEGETATION = "check vegetation and shielding"
    INSPECT_FITTINGS = "inspect fittings"
    REVIEW_LOADING = "review loading and insulation"
    SECURE_RIGHT_OF_WAY = "secure right of way"
    # For a breaker.
    CORRECT_LINKS = "correct its links"
    OVERHAUL = "overhaul"
    TRIP_TEST = "trip test"
    ROUTINE_MAINTENANCE = "routine maintenance"


class Criticality(StrEnum):
    """Dias's Table 4.5, from class A to class E."""

    VERY_LOW = "very low"
    LOW = "low"
    CONSIDERABLE = "considerable"
    HIGH = "high"
    VERY_HIGH = "very high"
    UNASSESSED = "unassessed"


class EventKind(StrEnum):
    GAS_RELAY_ALARM = "gas_relay_alarm"
    GAS_RELAY_TRIP = "gas_relay_trip"
    DIFFERENTIAL_TRIP = "differential_trip"
    PRESSURE_TRIP = "pressure_trip"
    TEMPERATURE_TRIP = "temperature_trip"
    OTHER_TRIP = "other_trip"
    THROUGH_FAULT = "through_fault"
    SWITCHED_OUT = "switched_out"
    TO_WORKSHOP = "to_workshop"
    ENERGISED = "energised"
    NOTE = "note"


TRIPS = tuple(kind for kind in EventKind if kind.endswith("_trip"))
"""By the transformer's own protection."""


class ServiceState(StrEnum):
    IN_SERVICE = "in service"
    SWITCHED_OUT = "switched out"
    IN_WORKSHOP = "in workshop"
    SPARE = "spare"


class Decision(StrEnum):
    ACCEPT = "accept"
    DEFER = "defer"
    OVERRIDE = "override"
    CLOSE = "close"


class CaseStatus(StrEnum):
    OPEN = "open"
    ACCEPTED = "accepted"
    DEFERRED = "deferred"
    OVERRIDDEN = "overridden"
    CLOSED = "closed"
