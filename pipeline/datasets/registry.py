"""The assets, and the names that other systems know them by."""

from pipeline.datasets.common import (
    COMMISSIONED_ON,
    LINE_ID,
    PROVENANCE,
    SUBSTATION,
    TRANSFORMER_ID,
)
from pipeline.datasets.model import Column, Dataset, Kind

TRANSFORMERS = Dataset(
    "transformers",
    "transformer",
    (
        TRANSFORMER_ID,
        SUBSTATION,
        Column("manufacturer", Kind.TEXT, "Who built it"),
        COMMISSIONED_ON,
        Column("rated_mva", Kind.NUMBER, "Rated power", "MVA"),
        Column("hv_kv", Kind.NUMBER, "Rated voltage of the high-voltage winding", "kV"),
        Column("cooling", Kind.TEXT, "Cooling code, such as ONAN, ONAF, ONAN/ONAF, OFAF or ODAF"),
        Column("thermal_class", Kind.INTEGER, "55 for plain kraft paper, 65 for upgraded", "K"),
        Column(
            "hv_connection",
            Kind.TEXT,
            "Connection of the high-voltage winding",
            choices={"delta": (), "star": ()},
        ),
        Column("has_tap_changer", Kind.BOOLEAN, "Has an on-load tap changer"),
        Column("has_capacitive_bushings", Kind.BOOLEAN, "Has capacitive bushings"),
        Column(
            "fluid",
            Kind.TEXT,
            "Insulating fluid; blank is scored as mineral oil",
            choices={
                "mineral": (),
                "natural_ester": (),
                "synthetic_ester": (),
                "silicone": (),
                "other": (),
            },
        ),
        Column("replacement_cost", Kind.NUMBER, "Cost of a new unit", "money"),
        Column("retired_on", Kind.DATE, "Day it left service"),
        Column(
            "retired_reason", Kind.TEXT, "Why it left service", choices={"failure": (), "other": ()}
        ),
        Column("top_oil_rise_k", Kind.NUMBER, "Top-oil rise at rated load", "K"),
        Column("hot_spot_gradient_k", Kind.NUMBER, "Hot spot over top oil at rated load", "K"),
        Column("loss_ratio", Kind.NUMBER, "Load loss over no-load loss at rated load"),
        PROVENANCE,
    ),
    key=("transformer_id",),
)

LINES = Dataset(
    "lines",
    "line",
    (
        LINE_ID,
        Column("voltage_kv", Kind.NUMBER, "Rated voltage", "kV"),
        Column("length_km", Kind.NUMBER, "Length", "km"),
        Column("from_substation", Kind.TEXT, "The substation at one end"),
        Column("to_substation", Kind.TEXT, "The substation at the other end"),
        COMMISSIONED_ON,
        PROVENANCE,
    ),
    key=("line_id",),
)

ALIASES = Dataset(
    "aliases",
    "system, alias and start of validity",
    (
        Column("system", Kind.TEXT, "The system that uses the alias", required=True),
        Column("alias", Kind.TEXT, "That system's id for the asset", required=True),
        Column("asset_id", Kind.TEXT, "The asset's id in the registry", required=True),
        Column("valid_from", Kind.DATE, "First day the alias means this asset"),
        Column("valid_to", Kind.DATE, "Last day the alias means this asset"),
    ),
    key=("system", "alias", "valid_from"),
)
