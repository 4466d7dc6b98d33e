"""A case's id says what it is, so that a backfill gives the same one: T1:moisture:2024-03-14."""

from datetime import date
from typing import NamedTuple

from pipeline.words.codes import Mode


class CaseId(NamedTuple):
    transformer_id: str
    mode: Mode
    opened_on: date

    def __str__(self) -> str:
        return f"{self.transformer_id}:{self.mode}:{self.opened_on}"


def parse_case_id(text: str) -> CaseId | None:
    if text.count(":") < 2:
        return None
    transformer_id, mode, day = text.strip().rsplit(":", 2)
    try:
        return CaseId(transformer_id, Mode(mode.lower()), date.fromisoformat(day))
    except ValueError:
        return None
