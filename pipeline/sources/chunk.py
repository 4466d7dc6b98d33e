"""What every reader yields."""

from dataclasses import dataclass, field

import pandas as pd
import pyarrow as pa

SOURCE_ROW = "source_row"
QUARANTINE_PREFIX = "quarantine_"
"""Of the columns that an export of quarantined rows adds to the source's own."""
QUARANTINE_MARK = f"{QUARANTINE_PREFIX}reason"


@dataclass(frozen=True)
class Chunk:
    """A run of a source's rows, typed as the dataset declares."""

    rows: pd.DataFrame
    """`source_row`, and each column of the dataset that the source supplies, on a RangeIndex.

    `source_row` (int64) is the line or row number that a person would look for. It repeats where
    a wide row became several. Every chunk of a source has the same columns. A cell that could not
    be read is null. Defaults are not filled in.
    """

    problems: pd.Series
    """Why a row could not be read (column, value and cause), indexed like `rows`. Usually empty."""

    received: pa.Table
    """The rows as they came: `source_row`, then text under the source's own unique headers."""

    notices: tuple[str, ...] = ()
    """What the user should hear once: columns ignored, a footer skipped, a unit converted."""

    fraction_read: float | None = None
    """How much of the source has been read, where that is known."""

    is_pivoted: bool = False
    """The rows were joined from several lines, or read from columns."""

    bad_cells: pd.DataFrame = field(default_factory=lambda: bad_cells_frame([]))
    """`column` and `reason` of each cell that could not be read, indexed like `rows`.

    It lists only the rows of `problems` that have nothing else wrong with them.
    """


def bad_cells_frame(cells: list[tuple[int, str, str]]) -> pd.DataFrame:
    """`Chunk.bad_cells`, from each cell's position, column and reason."""
    positions = pd.Index([cell[0] for cell in cells], "int64")
    return pd.DataFrame([cell[1:] for cell in cells], positions, ["column", "reason"], "str")
