"""The network's nodes and arcs (Dias, Appendix I), and its scales."""

from pipeline.words.codes import GRADES

CLASSES = tuple(grade + sign for grade in GRADES for sign in ("+", "", "-"))
MISSING = -1
"""In arrays a grade is its place in GRADES, or this."""

TECHNIQUES = (
    "excitation_current",
    "insulation_power_factor",
    "turns_ratio",
    "insulation_resistance",
    "winding_resistance",
    "bushing_tests",
    "bushing_cts",
    "dissolved_gas",
    "oil_quality",
    "particles",
    "paper_dp",
    "dbds",
    "bushing_inspection",
    "inspection",
)
LEAF = "transformer"

# Each node comes after its parents.
PARENTS: dict[str, tuple[str, ...]] = {
    "electric_circuit": ("excitation_current", "winding_resistance", "turns_ratio"),
    "magnetic_core": ("excitation_current", "turns_ratio"),
    "dielectric": ("insulation_resistance", "insulation_power_factor"),
    "liquid_insulation": ("oil_quality", "particles"),
    "solid_insulation": ("dissolved_gas", "paper_dp", "dbds"),
    "insulation_system": ("dielectric", "liquid_insulation", "solid_insulation"),
    "interfaces": ("bushing_tests", "bushing_inspection"),
    LEAF: (
        "electric_circuit",
        "magnetic_core",
        "insulation_system",
        "interfaces",
        "inspection",
        "bushing_cts",
    ),
}
SUBSYSTEMS = tuple(node for node in PARENTS if node != LEAF)
ARCS = tuple((parent, child) for child, parents in PARENTS.items() for parent in parents)


def techniques_of(node: str) -> set[str]:
    """The techniques that bear on a node."""
    if node in TECHNIQUES:
        return {node}
    return set().union(*map(techniques_of, PARENTS[node]))
