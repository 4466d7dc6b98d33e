"""What SCADA and power quality meters record."""

from pipeline.datasets import headers
from pipeline.datasets.common import MEASURED_AT, TRANSFORMER_ID
from pipeline.datasets.model import Column, Dataset, Kind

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
