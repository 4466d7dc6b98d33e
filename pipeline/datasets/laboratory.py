"""What the oil laboratory measures."""

from pipeline.datasets.common import RECORD_ID, TRANSFORMER_ID
from pipeline.datasets.model import Column, Dataset, Kind

_SAMPLE = (
    TRANSFORMER_ID,
    Column("sampled_at", Kind.INSTANT, "When the sample was drawn", required=True),
    Column(
        "compartment",
        Kind.TEXT,
        "Where the sample was drawn",
        choices={"main": (), "tap_changer": ()},
        default="main",
    ),
    Column("laboratory", Kind.TEXT, "The laboratory or monitor"),
)
_BELOW_DETECTION = Column(
    "below_detection",
    Kind.TEXT,
    "The columns, separated by spaces, that were below detection: each holds the limit that the "
    "laboratory stated, or 0 where it stated none",
)


def _samples(name: str, grain: str, *results: Column) -> Dataset:
    return Dataset(
        name,
        grain,
        (*_SAMPLE, *results, _BELOW_DETECTION, RECORD_ID),
        key=tuple(column.name for column in _SAMPLE),
        record_key=("record_id", "compartment"),
        asset="transformer_id",
        registries=("transformers",),
        time="sampled_at",
    )


CHROMATOGRAPHY = _samples(
    "chromatography",
    "dissolved gas sample",
    Column("h2_ppm", Kind.NUMBER, "Hydrogen", "ppm"),
    Column("ch4_ppm", Kind.NUMBER, "Methane", "ppm"),
    Column("c2h2_ppm", Kind.NUMBER, "Acetylene", "ppm"),
    Column("c2h4_ppm", Kind.NUMBER, "Ethylene", "ppm"),
    Column("c2h6_ppm", Kind.NUMBER, "Ethane", "ppm"),
    Column("co_ppm", Kind.NUMBER, "Carbon monoxide", "ppm"),
    Column("co2_ppm", Kind.NUMBER, "Carbon dioxide", "ppm"),
    Column("o2_ppm", Kind.NUMBER, "Oxygen", "ppm"),
    Column("n2_ppm", Kind.NUMBER, "Nitrogen", "ppm"),
)

OIL_TESTS = _samples(
    "oil_tests",
    "oil sample",
    Column("breakdown_kv", Kind.NUMBER, "Dielectric breakdown voltage", "kV"),
    Column("water_ppm", Kind.NUMBER, "Water content", "ppm"),
    Column("acidity_mg_koh_g", Kind.NUMBER, "Neutralisation number", "mg KOH/g"),
    Column("interfacial_tension_mn_m", Kind.NUMBER, "Interfacial tension", "mN/m"),
    Column("colour", Kind.NUMBER, "Colour number, 0.5 to 8"),
    Column("power_factor_25c_pct", Kind.NUMBER, "The oil's power factor at 25 °C", "%"),
    Column("power_factor_100c_pct", Kind.NUMBER, "The oil's power factor at 90-100 °C", "%"),
    Column("dbds_ppm", Kind.NUMBER, "Dibenzyl disulphide", "ppm"),
    Column("furfural_ppm", Kind.NUMBER, "2-furfural", "ppm"),
    Column("paper_dp", Kind.NUMBER, "The paper's measured degree of polymerisation"),
    Column("iso4406_code", Kind.TEXT, "Particle count code, such as 15/12 or 17/15/12"),
)
