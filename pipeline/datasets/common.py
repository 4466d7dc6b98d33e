"""Columns that several datasets share."""

from pipeline.datasets.model import Column, Kind

TRANSFORMER_ID = Column("transformer_id", Kind.TEXT, "The transformer", required=True)
LINE_ID = Column("line_id", Kind.TEXT, "The line", required=True)
SUBSTATION = Column("substation", Kind.TEXT, "The substation")
COMMISSIONED_ON = Column("commissioned_on", Kind.DATE, "First day in service; a year is 1 January")
MEASURED_AT = Column("measured_at", Kind.INSTANT, "When it was measured", required=True)
RECORD_ID = Column("record_id", Kind.TEXT, "The source's own id of the record")
PROVENANCE = Column(
    "provenance",
    Kind.TEXT,
    "Whether the asset is the utility's own, a published case, or synthetic",
    choices={"own": (), "published": (), "synthetic": ()},
    default="own",
)
