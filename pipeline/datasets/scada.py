"""What SCADA and power quality meters record."""

from pipeline.datasets import headers
from pipeline.datasets.common import MEASURED_AT, TRANSFORMER_ID
from pipeline.datasets.model import Column, Dataset, Kind
from pipeline.datasets.wording import words

LOADING = Dataset(
    "loading",
    "transformer and instant",
    (
        TRANSFORMER_ID,
        MEASURED_AT,
        Column(
            "load_mva",
            Kind.NUMBER,
            "Apparent power; negative in reverse flow",
            "MVA",
            synonyms=headers.LOAD_MVA,
        ),
        Column("load_pu", Kind.NUMBER, "Load over rated power", "pu", synonyms=headers.LOAD_PU),
        Column("ambient_c", Kind.NUMBER, "Ambient temperature", "°C", synonyms=headers.AMBIENT),
        Column(
            "top_oil_c", Kind.NUMBER, "Measured top-oil temperature", "°C", synonyms=headers.TOP_OIL
        ),
        Column(
            "fans_running",
            Kind.BOOLEAN,
            "Its forced cooling is on; this holds until the next reading that says",
            synonyms=words(
                "fans, fan, fans on, fan on, fan running, fan status, fans status, fan state, "
                "cooling on, cooling status, forced cooling, ventiladores, ventiladores ligados, "
                "ventilação, ventilação forçada, ventilación, ventilación forzada"
            ),
        ),
        Column(
            "cooling_stage",
            Kind.INTEGER,
            "The banks of fans or pumps that are on: 0 for none, 1 or 2",
            synonyms=words(
                "fan stage, fan banks, estágio de ventilação, estágio de resfriamento, "
                "etapa de ventilación, etapa de enfriamiento"
            ),
        ),
    ),
    key=("transformer_id", "measured_at"),
    asset="transformer_id",
    registries=("transformers",),
    time="measured_at",
)

HARMONICS = Dataset(
    "harmonics",
    "transformer, instant and harmonic order",
    (
        TRANSFORMER_ID,
        MEASURED_AT,
        Column(
            "harmonic_order",
            Kind.INTEGER,
            "1 is the fundamental",
            required=True,
            synonyms=headers.HARMONIC_ORDER,
        ),
        Column(
            "current_a",
            Kind.NUMBER,
            "RMS current at that order",
            "A",
            required=True,
            synonyms=headers.CURRENT,
        ),
    ),
    key=("transformer_id", "measured_at", "harmonic_order"),
    asset="transformer_id",
    registries=("transformers",),
    time="measured_at",
)
