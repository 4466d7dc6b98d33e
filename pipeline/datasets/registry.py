"""The assets, and the names that other systems know them by."""

from dataclasses import replace

from pipeline.datasets import headers, vocabulary
from pipeline.datasets.common import (
    COMMISSIONED_ON,
    LINE_ID,
    PROVENANCE,
    SUBSTATION,
    TRANSFORMER_ID,
)
from pipeline.datasets.model import Column, Dataset, Kind
from pipeline.datasets.wording import words

_VALID_FROM = Column(
    "valid_from",
    Kind.DATE,
    "The day from which the row's values hold; blank for a correction",
    synonyms=words("effective from, válido desde, válido a partir de, início da vigência"),
)

TRANSFORMERS = Dataset(
    "transformers",
    "transformer",
    (
        replace(TRANSFORMER_ID, synonyms=headers.REGISTERED_TRANSFORMER),
        SUBSTATION,
        Column("manufacturer", Kind.TEXT, "Who built it", synonyms=headers.MANUFACTURER),
        COMMISSIONED_ON,
        Column("rated_mva", Kind.NUMBER, "Rated power", "MVA", synonyms=headers.RATED_MVA),
        Column(
            "hv_kv",
            Kind.NUMBER,
            "Rated voltage of the high-voltage winding",
            "kV",
            synonyms=headers.HV_KV,
        ),
        Column(
            "cooling",
            Kind.TEXT,
            "Cooling code, such as ONAN, ONAF, ONAN/ONAF, OFAF or ODAF",
            synonyms=headers.COOLING,
        ),
        Column(
            "thermal_class",
            Kind.INTEGER,
            "55 for plain kraft paper, 65 for upgraded",
            "K",
            synonyms=headers.THERMAL_CLASS,
        ),
        Column(
            "hv_connection",
            Kind.TEXT,
            "Connection of the high-voltage winding",
            choices=vocabulary.CONNECTIONS,
            synonyms=headers.HV_CONNECTION,
        ),
        Column(
            "has_tap_changer",
            Kind.BOOLEAN,
            "Has an on-load tap changer",
            synonyms=headers.HAS_TAP_CHANGER,
        ),
        Column(
            "tap_changer_type",
            Kind.TEXT,
            "How the tap changer switches, which decides what gas is normal in its oil",
            choices={
                "compartment": words(
                    "separate compartment, on tank, bolt on, reactive, reactor, compartimento, "
                    "compartimento separado, externo, reativo"
                ),
                "in_tank": words(
                    "in tank resistor, resistive, resistor, interno, imerso, resistivo"
                ),
                "vacuum": words("vacuum interrupter, vácuo, a vácuo, vacío"),
            },
            synonyms=words("oltc type, ltc type, tipo de comutador, tipo de cambiador"),
        ),
        Column(
            "has_capacitive_bushings",
            Kind.BOOLEAN,
            "Has capacitive bushings",
            synonyms=headers.HAS_CAPACITIVE_BUSHINGS,
        ),
        Column(
            "fluid",
            Kind.TEXT,
            "Insulating fluid; blank is scored as mineral oil",
            choices=vocabulary.FLUIDS,
            synonyms=headers.FLUID,
        ),
        Column(
            "replacement_cost",
            Kind.NUMBER,
            "Cost of a new unit",
            "money",
            synonyms=headers.REPLACEMENT_COST,
        ),
        Column("retired_on", Kind.DATE, "Day it left service", synonyms=headers.RETIRED_ON),
        Column(
            "retired_reason",
            Kind.TEXT,
            "Why it left service",
            choices=vocabulary.RETIREMENT_REASONS,
            synonyms=headers.RETIRED_REASON,
        ),
        Column(
            "top_oil_rise_k",
            Kind.NUMBER,
            "Top-oil rise at rated load",
            "K",
            synonyms=headers.TOP_OIL_RISE,
        ),
        Column(
            "hot_spot_gradient_k",
            Kind.NUMBER,
            "Hot spot over top oil at rated load",
            "K",
            synonyms=headers.HOT_SPOT_GRADIENT,
        ),
        Column(
            "loss_ratio",
            Kind.NUMBER,
            "Load loss over no-load loss at rated load",
            synonyms=headers.LOSS_RATIO,
        ),
        Column(
            "parallel_group",
            Kind.TEXT,
            "Transformers of a substation that share it back each other up; blank goes by hv_kv",
            synonyms=("grupo paralelo",),
        ),
        Column(
            "transfer_mva",
            Kind.NUMBER,
            "Load that other substations can take over if it fails",
            "MVA",
            synonyms=("transfer capacity", "capacidade de transferência"),
        ),
        Column(
            "is_spare",
            Kind.BOOLEAN,
            "Held in reserve, and carrying no load",
            synonyms=("spare", "reserva"),
        ),
        Column(
            "spare_group",
            Kind.TEXT,
            "Transformers that share it are interchangeable; blank goes by hv_kv and rated_mva",
        ),
        Column(
            "paper_water_pct",
            Kind.NUMBER,
            "Water in its paper by weight, for ageing with water and oxygen",
            "%",
        ),
        Column(
            "is_free_breathing",
            Kind.BOOLEAN,
            "Its oil is open to the air, for ageing with water and oxygen",
            synonyms=("free breathing",),
        ),
        PROVENANCE,
        _VALID_FROM,
    ),
    key=("transformer_id",),
    is_versioned=True,
)

LINES = Dataset(
    "lines",
    "line",
    (
        replace(LINE_ID, synonyms=headers.REGISTERED_LINE),
        Column("voltage_kv", Kind.NUMBER, "Rated voltage", "kV", synonyms=headers.VOLTAGE),
        Column("length_km", Kind.NUMBER, "Length", "km", synonyms=headers.LENGTH),
        Column(
            "from_substation",
            Kind.TEXT,
            "The substation at one end",
            synonyms=headers.FROM_SUBSTATION,
        ),
        Column(
            "to_substation",
            Kind.TEXT,
            "The substation at the other end",
            synonyms=headers.TO_SUBSTATION,
        ),
        COMMISSIONED_ON,
        Column(
            "retired_on",
            Kind.DATE,
            "Day it left service",
            synonyms=(*headers.RETIRED_ON, "dat desativação"),
        ),
        PROVENANCE,
        _VALID_FROM,
    ),
    key=("line_id",),
    is_versioned=True,
)

ALIASES = Dataset(
    "aliases",
    "system, alias and start of validity",
    (
        Column(
            "system",
            Kind.TEXT,
            "The system that uses the alias",
            required=True,
            synonyms=headers.SYSTEM,
        ),
        Column(
            "alias",
            Kind.TEXT,
            "That system's id for the asset",
            required=True,
            synonyms=headers.ALIAS,
        ),
        Column(
            "asset_id",
            Kind.TEXT,
            "The asset's id in the registry",
            required=True,
            synonyms=headers.REGISTERED_ASSET,
        ),
        Column(
            "valid_from",
            Kind.DATE,
            "First day the alias means this asset",
            synonyms=headers.VALID_FROM,
        ),
        Column(
            "valid_to", Kind.DATE, "Last day the alias means this asset", synonyms=headers.VALID_TO
        ),
    ),
    key=("system", "alias", "valid_from"),
)
