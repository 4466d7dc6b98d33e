"""Outages, and the spells of lines between them."""

from dataclasses import replace

from pipeline.datasets import headers, vocabulary
from pipeline.datasets.common import LINE_ID, RECORD_ID
from pipeline.datasets.model import Column, Dataset, Kind
from pipeline.datasets.operations import NOTE

_CAUSE = Column(
    "cause", Kind.TEXT, "The group of the cause", choices=vocabulary.CAUSES, synonyms=headers.CAUSE
)

OUTAGES = Dataset(
    "outages",
    "outage of an asset, or step of its restoration",
    (
        Column(
            "asset_id",
            Kind.TEXT,
            "The line, transformer or component",
            required=True,
            synonyms=headers.ASSET_ID,
        ),
        Column(
            "started_at",
            Kind.INSTANT,
            "When it went out",
            required=True,
            synonyms=headers.STARTED_AT,
        ),
        Column(
            "ended_at",
            Kind.INSTANT,
            "When it came back; blank while it is out",
            synonyms=headers.ENDED_AT,
        ),
        Column(
            "kind",
            Kind.TEXT,
            "Forced or planned; blank is scored as forced",
            choices=vocabulary.OUTAGE_KINDS,
            synonyms=headers.OUTAGE_KIND,
        ),
        _CAUSE,
        Column("customers", Kind.INTEGER, "Customers interrupted", synonyms=headers.CUSTOMERS),
        replace(RECORD_ID, synonyms=headers.EVENT_ID),
        Column("cause_text", Kind.TEXT, "The cause, in the source's words", text_of="cause"),
        NOTE,
    ),
    key=("asset_id", "started_at"),
    record_key=("record_id", "asset_id"),
    step=("ended_at", "customers"),
    asset="asset_id",
    registries=("lines", "transformers", "network_components"),
    time="started_at",
)

LINE_LIFETIMES = Dataset(
    "line_lifetimes",
    "spell of a line in service, for histories kept as durations",
    (
        Column("record_id", Kind.TEXT, "The record", required=True, synonyms=headers.RECORD_ID),
        LINE_ID,
        Column(
            "days", Kind.NUMBER, "Length of the spell", "days", required=True, synonyms=headers.DAYS
        ),
        _CAUSE,
        Column(
            "failed",
            Kind.BOOLEAN,
            "The spell ended in a failure",
            default=True,
            synonyms=headers.FAILED,
        ),
    ),
    key=("record_id", "line_id"),
    asset="line_id",
    registries=("lines",),
)
