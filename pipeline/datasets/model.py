"""What a dataset's declaration is made of."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property


class Kind(StrEnum):
    """A column's type. The value is its name in PostgreSQL."""

    TEXT = "text"
    NUMBER = "double precision"
    INTEGER = "bigint"
    BOOLEAN = "boolean"
    DATE = "date"
    INSTANT = "timestamp with time zone"

    @property
    def dtype(self) -> str:
        """The pandas dtype of such a column, in every frame of the pipeline."""
        return _DTYPES[self]


_DTYPES = {
    Kind.TEXT: "str",
    Kind.NUMBER: "float64",
    Kind.INTEGER: "Int64",
    Kind.BOOLEAN: "boolean",
    Kind.DATE: "datetime64[us]",
    Kind.INSTANT: "datetime64[us, UTC]",
}


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    description: str
    unit: str | None = None
    required: bool = False
    synonyms: tuple[str, ...] = ()
    """Other headers that mean this column."""
    choices: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """Each allowed value, with the other words that mean it."""
    default: str | bool | None = None
    """What a blank or absent cell means."""
    text_of: str | None = None
    """The coded column whose cell it keeps as written, unless it has a header of its own."""


@dataclass(frozen=True)
class Dataset:
    name: str
    grain: str
    """Completes "One row per ..."."""
    columns: tuple[Column, ...]
    key: tuple[str, ...]
    """What tells two true records apart."""
    record_key: tuple[str, ...] | None = None
    """The key of a row that has the source's own `record_id`; None where the dataset has none."""
    step: tuple[str, str] | None = None
    """Where a record may have several rows: the columns of each one's end, and of its size."""
    shared_id: str | None = None
    """Where a record may cover several assets, with a row for each: the column of its id."""
    asset: str | None = None
    """The column that names an asset of the registry."""
    registries: tuple[str, ...] = ()
    """The datasets in which that asset may be listed."""
    time: str | None = None
    """When the record happened."""
    is_snapshot: bool = False
    """The source lists everything there is, so a row taken out of it is removed."""
    is_versioned: bool = False
    """An asset may have a row for each `valid_from`."""
    stored_in: str | None = None
    """The table that loads write, where core.NAME shows only some of its rows."""

    @property
    def full_key(self) -> tuple[str, ...]:
        """Give what tells two rows apart: the key, and a version's date."""
        return (*self.key, "valid_from") if self.is_versioned else self.key

    @cached_property
    def by_name(self) -> Mapping[str, Column]:
        return {column.name: column for column in self.columns}

    @property
    def names(self) -> list[str]:
        return list(self.by_name)

    def __hash__(self) -> int:
        return hash(self.name)
