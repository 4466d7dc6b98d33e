"""What gridhealth says: coded words, messages, and one catalogue for each language."""

from typing import NamedTuple

from pipeline.words.catalogue import languages
from pipeline.words.codes import Action
from pipeline.words.columns import mart_columns, reason_of
from pipeline.words.message import (
    Message,
    Value,
    figure,
    joined,
    listed,
    name_of,
    say,
    sentences,
    verbatim,
    word,
)

__all__ = [
    "Advice",
    "Message",
    "Value",
    "figure",
    "joined",
    "languages",
    "listed",
    "mart_columns",
    "name_of",
    "reason_of",
    "say",
    "sentences",
    "verbatim",
    "word",
]


class Advice(NamedTuple):
    action: Action
    why: Message
