"""How to read a source: the reading keys of a `[sources.NAME]` section."""

from datetime import date, datetime
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    field_validator,
    model_validator,
)

from pipeline.datasets import DATASETS
from pipeline.sources.patterns import QUANTITY, field_names


def _known_timezone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise ValueError(
            f'"{name}" is not a time zone; try America/Sao_Paulo, or Etc/GMT+3 for UTC-3'
        ) from None
    return name


def _as_list(given: Any) -> Any:
    return given if isinstance(given, list) else [given]


Constant = str | int | float | bool | datetime | date
Timezone = Annotated[str, AfterValidator(_known_timezone)]
Words = Annotated[list[Constant], BeforeValidator(_as_list)]
Mark = Literal[".", ","]


class Mapped(BaseModel):
    """Where our columns come from: for a whole source, or for one of the rows of a wide line."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    map: dict[str, str] = Field({}, description='Their header -> our column, or "" to ignore it')
    set: dict[str, Constant] = Field(
        {}, description="Our column -> a constant, which may hold {row}, {file} or {Their header}"
    )
    units: dict[str, str] = Field({}, description="Our column -> the unit that the source uses")

    @property
    def patterns(self) -> list[str]:
        """The keys of `map` that stand for many headers, such as "Tap {tap} {point}"."""
        return [header for header in self.map if field_names(header)]


class Pivot(BaseModel):
    """A long table's columns. What is left out is told from the table."""

    model_config = ConfigDict(extra="forbid", frozen=True)

    name: str | None = Field(None, description="The header over the tags or analytes")
    value: str | None = Field(None, description="The header over the values")
    unit: str | None = Field(None, description="The header over their units")
    pattern: Annotated[list[str], BeforeValidator(_as_list)] = Field(
        [], description='How a tag divides, such as "*.{transformer_id}.{quantity}"; or several'
    )

    @field_validator("pattern")
    @classmethod
    def _names_the_quantity(cls, patterns: list[str]) -> list[str]:
        if not all(QUANTITY in field_names(pattern) for pattern in patterns):
            raise ValueError("a pattern needs {quantity}, the part that says what was measured")
        return patterns


class ReadOptions(Mapped):
    values: dict[str, dict[str, Constant]] = Field(
        {}, description='Our column -> their word -> our value; "*" is any word that we cannot read'
    )
    missing: list[str | int | float] = Field([], description="More words that mean no value")
    unpivot: list[Mapped] = Field([], description="The rows that each line of a wide table holds")
    pivot: Pivot | None = Field(
        None, description="The columns of a table with a line for each value"
    )
    headers: list[str] = Field([], description="The columns in order, of a file with no header")
    keep: dict[str, Words] = Field({}, description="Their header -> the words of the rows to read")
    skip: dict[str, Words] = Field({}, description="Their header -> the words of rows to leave out")
    good_quality: Words = Field([], description="The quality flags that mean a good reading")
    also_feeds: list[str] = Field(
        [], description="Datasets that other sources read from it; their columns get no notice"
    )
    attributes: list[str] = Field(
        [], description="Headers of a registry's own columns to keep, such as Region"
    )
    date_order: Literal["dmy", "mdy"] | None = Field(None, description="Day first or month first")
    decimal: Mark | dict[str, Mark] | None = Field(
        None, description='The decimal mark; or our column -> its mark, with "*" for the others'
    )
    encoding: str | None = Field(None, description="A text file's encoding, such as cp850")
    separator: str | None = Field(None, description='One character, "tab" or "space"')
    sheet: str | None = Field(None, description="The name of a workbook's sheet")
    timezone: Timezone | None = Field(
        None, description="The zone of times that state none; the default is the project's"
    )
    breaker_types: list[str] = Field(
        ["CB"], description="The types of a network file's switches that are breakers: CB, LBS, DS"
    )
    assume_breakers: bool = Field(
        False, description="Put a breaker at each end of a network's branches that has none"
    )

    def decimal_of(self, column: str) -> Mark | None:
        marks = self.decimal
        return marks.get(column, marks.get("*")) if isinstance(marks, dict) else marks

    @model_validator(mode="after")
    def _quantity_on_both_sides(self) -> Self:
        for entry in self.unpivot:
            for header, name in entry.map.items():
                if (QUANTITY in field_names(header)) != (name == "{quantity}"):
                    raise ValueError(
                        f'in unpivot, "{header}" needs {{quantity}} on both sides of ='
                    )
        return self

    @field_validator("also_feeds")
    @classmethod
    def _known_datasets(cls, names: list[str]) -> list[str]:
        if unknown := [name for name in names if name not in DATASETS]:
            raise ValueError(f'"{unknown[0]}" is no dataset; use one of {", ".join(DATASETS)}')
        return names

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
