"""How to read a source: the reading keys of a `[sources.NAME]` section."""

from datetime import date, datetime
from typing import Annotated, Literal
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, field_validator


def _known_timezone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError(
            f'"{name}" is not a time zone; try America/Sao_Paulo, or Etc/GMT+3 for UTC-3'
        ) from None
    return name


Constant = str | int | float | bool | datetime | date
Timezone = Annotated[str, AfterValidator(_known_timezone)]


class Mapped(BaseModel):
    """Where our columns come from: for a whole source, or for one of the rows of a wide line."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    map: dict[str, str] = Field({}, description='Their header -> our column, or "" to ignore it')
    set: dict[str, Constant] = Field(
        {}, description="Our column -> a constant, which may hold {row}, {file} or {Their header}"
    )
    units: dict[str, str] = Field({}, description="Our column -> the unit that the source uses")


class ReadOptions(Mapped):
    values: dict[str, dict[str, Constant]] = Field(
        {}, description='Our column -> their word -> our value; "*" is any word that we cannot read'
    )
    missing: list[str | int | float] = Field([], description="More words that mean no value")
    unpivot: list[Mapped] = Field([], description="The rows that each line of a wide table holds")
    date_order: Literal["dmy", "mdy"] | None = Field(None, description="Day first or month first")
    decimal: Literal[".", ","] | None = Field(None, description="The decimal mark")
    encoding: str | None = Field(None, description="A text file's encoding, such as cp850")
    separator: str | None = Field(None, description='One character, "tab" or "space"')
    sheet: str | None = Field(None, description="The name of a workbook's sheet")
    timezone: Timezone | None = Field(
        None, description="The zone of times that state none; the default is the project's"
    )
    breaker_types: list[str] = Field(
        ["CB"], description="The types of a pandapower network's switches that are breakers"
    )
    assume_breakers: bool = Field(
        False, description="Put a breaker at each end of a network's branches that has none"
    )

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            "a".encode(name or "utf-8")
        except (LookupError, ValueError):
            raise ValueError(f'"{name}" is not an encoding; try utf-8 or cp1252') from None
        return name

    @field_validator("separator")
    @classmethod
    def _one_character(cls, given: str | None) -> str | None:
        if given is None:
            return None
        character = {"tab": "\t", "\\t": "\t", "space": " "}.get(given.lower(), given)
        if len(character) != 1 or not character.isascii() or character in '"\r\n\0':
            raise ValueError('a separator is one ASCII character, "tab" or "space"')
        return character
