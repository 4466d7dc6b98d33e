"""Columns that several datasets share."""

from pipeline.datasets import headers
from pipeline.datasets.model import Column, Kind

TRANSFORMER_ID = Column(
    "transformer_id", Kind.TEXT, "The transformer", required=True, synonyms=headers.TRANSFORMER_ID
)
LINE_ID = Column("line_id", Kind.TEXT, "The line", required=True, synonyms=headers.LINE_ID)
SUBSTATION = Column("substation", Kind.TEXT, "The substation", synonyms=headers.SUBSTATION)
COMMISSIONED_ON = Column(
    "commissioned_on",
    Kind.DATE,
    "First day in service; a year is 1 January",
    synonyms=headers.COMMISSIONED_ON,
)
MEASURED_AT = Column(
    "measured_at", Kind.INSTANT, "When it was measured", required=True, synonyms=headers.MEASURED_AT
)
RECORD_ID = Column(
    "record_id", Kind.TEXT, "The source's own id of the record", synonyms=headers.RECORD_ID
)
PROVENANCE = Column(
    "provenance",
    Kind.TEXT,
    "Whether the asset is the utility's own, a published case, or synthetic",
    choices={"own": (), "published": (), "synthetic": ()},
    default="own",
)
