"""What the oil laboratory measures."""

from dataclasses import replace

from pipeline.datasets import headers, vocabulary
from pipeline.datasets.common import RECORD_ID, TRANSFORMER_ID
from pipeline.datasets.model import Column, Dataset, Kind
from pipeline.datasets.wording import words

_BREAKDOWN_METHODS = {
    "iec_60156": words("IEC 60156, IEC 156, 60156, NBR IEC 60156, NBR 10859, VDE, calota"),
    "astm_d1816_1mm": words("ASTM D1816 1 mm, ASTM D1816 1mm, D1816 1 mm, D1816 1mm"),
    "astm_d1816_2mm": words("ASTM D1816 2 mm, ASTM D1816 2mm, D1816 2 mm, D1816 2mm"),
    "astm_d877": words("ASTM D877, D877, NBR 6869, disco"),
}

_SAMPLE = (
    TRANSFORMER_ID,
    Column(
        "sampled_at",
        Kind.INSTANT,
        "When the sample was drawn",
        required=True,
        synonyms=headers.SAMPLED_AT,
    ),
    Column(
        "compartment",
        Kind.TEXT,
        "Where the sample was drawn",
        choices=vocabulary.COMPARTMENTS,
        default="main",
        synonyms=headers.COMPARTMENT,
    ),
    Column("laboratory", Kind.TEXT, "The laboratory or monitor", synonyms=headers.LABORATORY),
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
        (*_SAMPLE, *results, _BELOW_DETECTION, replace(RECORD_ID, synonyms=headers.SAMPLE_ID)),
        key=tuple(column.name for column in _SAMPLE),
        record_key=("record_id", "compartment", "laboratory"),
        asset="transformer_id",
        registries=("transformers",),
        time="sampled_at",
    )


CHROMATOGRAPHY = _samples(
    "chromatography",
    "dissolved gas sample",
    Column("h2_ppm", Kind.NUMBER, "Hydrogen", "ppm", synonyms=headers.H2),
    Column("ch4_ppm", Kind.NUMBER, "Methane", "ppm", synonyms=headers.CH4),
    Column("c2h2_ppm", Kind.NUMBER, "Acetylene", "ppm", synonyms=headers.C2H2),
    Column("c2h4_ppm", Kind.NUMBER, "Ethylene", "ppm", synonyms=headers.C2H4),
    Column("c2h6_ppm", Kind.NUMBER, "Ethane", "ppm", synonyms=headers.C2H6),
    Column("co_ppm", Kind.NUMBER, "Carbon monoxide", "ppm", synonyms=headers.CO),
    Column("co2_ppm", Kind.NUMBER, "Carbon dioxide", "ppm", synonyms=headers.CO2),
    Column("o2_ppm", Kind.NUMBER, "Oxygen", "ppm", synonyms=headers.O2),
    Column("n2_ppm", Kind.NUMBER, "Nitrogen", "ppm", synonyms=headers.N2),
)

OIL_TESTS = _samples(
    "oil_tests",
    "oil sample",
    Column(
        "breakdown_kv",
        Kind.NUMBER,
        "Dielectric breakdown voltage",
        "kV",
        synonyms=headers.BREAKDOWN,
    ),
    Column("water_ppm", Kind.NUMBER, "Water content", "ppm", synonyms=headers.WATER),
    Column(
        "acidity_mg_koh_g",
        Kind.NUMBER,
        "Neutralisation number",
        "mg KOH/g",
        synonyms=headers.ACIDITY,
    ),
    Column(
        "interfacial_tension_mn_m",
        Kind.NUMBER,
        "Interfacial tension",
        "mN/m",
        synonyms=headers.INTERFACIAL_TENSION,
    ),
    Column("colour", Kind.NUMBER, "Colour number, 0.5 to 8", synonyms=headers.COLOUR),
    Column(
        "power_factor_25c_pct",
        Kind.NUMBER,
        "The oil's power factor at 25 °C",
        "%",
        synonyms=headers.POWER_FACTOR_25C,
    ),
    Column(
        "power_factor_100c_pct",
        Kind.NUMBER,
        "The oil's power factor at 90-100 °C",
        "%",
        synonyms=headers.POWER_FACTOR_100C,
    ),
    Column("dbds_ppm", Kind.NUMBER, "Dibenzyl disulphide", "ppm", synonyms=headers.DBDS),
    Column("furfural_ppm", Kind.NUMBER, "2-furfural", "ppm", synonyms=headers.FURFURAL),
    Column(
        "paper_dp",
        Kind.NUMBER,
        "The paper's measured degree of polymerisation",
        synonyms=headers.PAPER_DP,
    ),
    Column(
        "iso4406_code",
        Kind.TEXT,
        "Particle count code, such as 15/12 or 17/15/12",
        synonyms=headers.ISO4406,
    ),
    Column(
        "oil_temperature_c",
        Kind.NUMBER,
        "The oil's temperature when it was sampled",
        "°C",
        synonyms=words(
            "oil temperature, oil temp, sample temperature, sample temp, temperature, top oil "
            "temperature, temperatura, temperatura do óleo, temperatura da amostra, temperatura "
            "del aceite, temperatura de la muestra"
        ),
    ),
    Column(
        "breakdown_method",
        Kind.TEXT,
        "How the breakdown voltage was measured",
        choices=_BREAKDOWN_METHODS,
        synonyms=words("bdv method, dielectric method, método da rigidez, método de rigidez"),
    ),
    Column(
        "passivator_ppm",
        Kind.NUMBER,
        "Metal passivator",
        "ppm",
        synonyms=words("passivator, metal passivator, irgamet, irgamet 39, passivador, pasivador"),
    ),
)
