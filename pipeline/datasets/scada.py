"""What SCADA and power quality meters record."""

from pipeline.datasets import headers
from pipeline.datasets.common import MEASURED_AT, TRANSFORMER_ID
from pipeline.datasets.model import Column, Dataset, Kind
from pipeline.datasets.wording import words

_FAN_STATES = {
    "no": words(
        "0, 0.0, n, false, off, stopped, failed, tripped, não, desligado, desligada, desligados, "
        "parado, parados, apagado, apagados"
    ),
    "yes": words(
        "1, 1.0, y, true, on, running, sim, sí, ligado, ligada, ligados, encendido, encendidos"
    ),
}
_COOLING_STAGES = {
    "none": words("0, stage 0, off, natural, ONAN, KNAN, OA, desligado, apagado"),
    "first": words("1, stage 1, ONAF1, ONAF 1, FA1, estágio 1, etapa 1"),
    "second": words("2, stage 2, ONAF2, ONAF 2, FA2, estágio 2, etapa 2"),
    "all": words("on, full, forced, ONAF, KNAF, OFAF, ODAF, FA, FOA, ligado, encendido"),
}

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
            Kind.TEXT,
            "Whether its forced cooling is on; this holds until the next reading that says",
            choices=_FAN_STATES,
            synonyms=words(
                "fans, fan, fans on, fan on, fan running, fan status, fans status, fan state, "
                "cooling on, cooling status, forced cooling, ventiladores, ventiladores ligados, "
                "ventilação, ventilação forçada, ventilación, ventilación forzada"
            ),
        ),
        Column(
            "cooling_stage",
            Kind.TEXT,
            "The banks of fans or pumps that are on",
            choices=_COOLING_STAGES,
            synonyms=words(
                "fan stage, fan banks, cooling mode, estágio de ventilação, "
                "estágio de resfriamento, etapa de ventilación, etapa de enfriamiento"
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
