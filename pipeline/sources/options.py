"""How to read a source: the reading keys of a `[sources.NAME]` section."""

from typing import Literal

from pydantic import BaseModel, ConfigDict


class ReadOptions(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)

    map: dict[str, str] = {}
    """Their header -> our column."""
    set: dict[str, str | int | float | bool] = {}
    """Our column -> a constant."""
    date_order: Literal["dmy", "mdy"] | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None
    timezone: str | None = None
    """Of times that state none. The default is the project's."""
