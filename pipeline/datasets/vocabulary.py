"""The allowed values of coded columns, each with the other words that mean it."""

Choices = dict[str, tuple[str, ...]]

GRADES: Choices = {"A": (), "B": (), "C": (), "D": (), "E": ()}

TECHNIQUES: Choices = {
    "excitation_current": (),
    "insulation_power_factor": (),
    "turns_ratio": (),
    "insulation_resistance": (),
    "winding_resistance": (),
    "bushing_tests": (),
    "bushing_cts": (),
    "dissolved_gas": (),
    "oil_quality": (),
    "particles": (),
    "paper_dp": (),
    "dbds": (),
    "bushing_inspection": (),
    "inspection": (),
}

# The unit in which core holds each test's value and reference value.
TEST_UNITS: dict[str, str] = {
    "excitation_current": "mA",
    "insulation_power_factor": "%",
    "insulation_resistance": "MΩ",
    "polarisation_index": "ratio",
    "absorption_index": "ratio",
    "turns_ratio": "ratio",
    "winding_resistance": "mΩ",
    "leakage_reactance": "%",
    "bushing_power_factor": "%",
    "bushing_capacitance": "pF",
    "bushing_resistance_conductor_tap": "MΩ",
    "bushing_resistance_conductor_ground": "MΩ",
    "bushing_resistance_tap_ground": "MΩ",
    "ct_insulation_resistance": "MΩ",
    "ct_ratio": "ratio",
    "ct_winding_resistance": "mΩ",
}
TESTS: Choices = dict.fromkeys(TEST_UNITS, ())

# The parts that Silva's Table 3.8 rates, then the other groups of Dias's Tables 3.26 and 3.27.
COMPONENTS: Choices = {
    "general": (),
    "bushings": (),
    "main_tank": (),
    "cooling": (),
    "conservator": (),
    "foundation": (),
    "grounding": (),
    "gaskets": (),
    "connections": (),
    "oil_leaks": (),
    "oil_level": (),
    "tap_changer": (),
    "protection": (),
    "breather": (),
    "other": (),
}

# Dias, Table 3.28.
FINDINGS: Choices = {
    "adequate": (),
    "inadequate": (),
    "good": (),
    "acceptable": (),
    "poor": (),
    "not_applicable": (),
    "none": (),
    "few": (),
    "many": (),
    "slight": (),
    "severe": (),
    "misadjusted": (),
    "not_working": (),
}

# The five groups of Cordeiro et al.
CAUSES: Choices = {
    "construction": (),
    "environment": (),
    "maintenance": (),
    "own_cause": (),
    "third_party": (),
    "unknown": (),
}
