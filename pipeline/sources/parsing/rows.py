"""What takes several columns of a row to work out: test units, detection marks and instants."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from pipeline.datasets import Dataset, Kind
from pipeline.datasets.vocabulary import TEST_UNITS
from pipeline.sources.cells import units
from pipeline.sources.chunk import SOURCE_ROW, bad_cells_frame
from pipeline.sources.mapping import derived
from pipeline.sources.mapping.header_notes import PER_TEST
from pipeline.sources.mapping.plan import RowPlan
from pipeline.sources.parsing.clock import Clock
from pipeline.sources.parsing.columns import BELOW_DETECTION, Values
from pipeline.sources.table import Block, quoted

# Working columns, which no chunk keeps.
PROBLEM = " problem"
"""None, or a tuple of (column, reason). The column is None where the whole row is bad."""
_OFFSET = " offset of {}"


def assemble(
    dataset: Dataset, plan: RowPlan, read: Mapping[str, Values], block: Block
) -> pd.DataFrame:
    """One row for each of the block's, with its times still as the clock showed them."""
    columns = {SOURCE_ROW: block.source_rows} | {name: each.values for name, each in read.items()}
    columns |= {_OFFSET.format(n): v.offsets for n, v in read.items() if v.offsets is not None}
    rows = pd.DataFrame(columns)
    rows[PROBLEM] = pd.Series(np.full(len(block), None), dtype=object)
    for name, values in read.items():
        add_problems(rows, values.problems, derived.column_behind(dataset, name))
    if BELOW_DETECTION in dataset.by_name:
        rows[BELOW_DETECTION] = _below_detection(dataset, read, len(block))
    if "test" in read and "value" in read:
        _convert_tests(rows, plan, read)
    return rows


def add_problems(
    rows: pd.DataFrame, problems: Mapping[int, str], column: str | None = None
) -> None:
    """Notes, by position, why a column's cell is bad; with no column, why the whole row is."""
    if problems:
        reasons = rows[PROBLEM].to_numpy(object, copy=True)
        for position, reason in problems.items():
            reasons[position] = (*(reasons[position] or ()), (column, reason))
        rows[PROBLEM] = pd.Series(reasons, dtype=object)


def problems_of(rows: pd.DataFrame) -> tuple[pd.Series, pd.DataFrame]:
    """`Chunk.problems` and `Chunk.bad_cells`."""
    found = rows[PROBLEM].dropna()
    reasons = ["; ".join(reason for _, reason in problems) for problems in found]
    cells = [
        (position, column, reason)
        for position, problems in found.items()
        if all(column for column, _ in problems)
        for column, reason in problems
    ]
    return pd.Series(reasons, found.index, "str"), bad_cells_frame(cells)


def _below_detection(dataset: Dataset, read: Mapping[str, Values], size: int) -> pd.Series:
    """The marks in the cells, with those of a file that is already in our columns."""
    marks = np.full(size, "", object)
    given = pd.Series(read[BELOW_DETECTION].values) if BELOW_DETECTION in read else None
    for name in filter(read.__contains__, dataset.names):
        if (below := read[name].below) is not None:
            if given is not None:
                below = below | given.str.contains(rf"\b{name}\b").to_numpy(bool)
            marks[below] += f" {name}"
    return pd.Series(marks, dtype="str").str.lstrip().replace("", None)


def _convert_tests(rows: pd.DataFrame, plan: RowPlan, read: Mapping[str, Values]) -> None:
    """A unit in the cell wins, then the row's `unit`, then the header's."""
    ours = rows["test"].map(TEST_UNITS).astype("str")
    theirs = rows["unit"] if "unit" in rows else pd.Series(None, rows.index, "str")
    for name in filter(read.__contains__, PER_TEST):
        if stated := plan.mappings[name].unit:
            theirs = theirs.fillna(stated) if name == "value" else pd.Series(stated, rows.index)
        if read[name].units is not None:
            theirs = pd.Series(read[name].units, dtype="str").fillna(theirs)
        values = rows[name].to_numpy(copy=True)
        problems: dict[int, str] = {}
        pairs = pd.DataFrame({"theirs": theirs, "ours": ours}).groupby(["theirs", "ours"])
        for (unit, target), positions in pairs.indices.items():
            if pd.isna(unit) or pd.isna(target):
                continue
            if convert := units.conversion(unit, target):
                values[positions] = convert(values[positions])
                continue
            reason = f"{name}: {quoted(unit)} does not convert to {target}, the unit of this test"
            problems |= {at: reason for at in positions if not np.isnan(values[at])}
            values[positions] = np.nan
        rows[name] = values
        add_problems(rows, problems, name)
    rows["unit"] = ours


def make_instants(dataset: Dataset, rows: pd.DataFrame, clock: Clock) -> list[str]:
    """Turns each column of clock readings into UTC, and returns what the user should hear."""
    notices = []
    for column in dataset.columns:
        name = column.name
        if column.kind is not Kind.INSTANT or name not in rows:
            continue
        written = rows[name].to_numpy("M8[us]")
        offsets = rows[_OFFSET.format(name)].to_numpy("m8[us]")
        if derived.TIME_ZONE.name in rows:
            offsets = _with_zones(rows, written, offsets, clock)
        instants, is_local = written - offsets, np.isnat(offsets)
        if is_local.any():
            wall = np.where(is_local, written, np.datetime64("NaT"))
            # The end of a period lies, for an instant, in the hour that it closes.
            early = np.zeros(len(wall), "m8[us]")
            if name == dataset.time:
                early[clock.period_ends(wall, _series(dataset, rows))] = 1
            before, after = clock.candidates(wall - early)
            later = _came_later(dataset, rows, name, clock, wall - early, (before, after))
            instants = np.where(is_local, np.where(later, after, before) + early, instants)
            if (skipped := before > after).any():
                _refuse_collisions(dataset, rows, name, clock, instants, skipped)
                notices.append(f"Moved forward the times in an hour that {clock.zone} skips.")
        rows[name] = pd.Series(instants).dt.tz_localize("UTC")
    return notices


def _with_zones(
    rows: pd.DataFrame, written: np.ndarray, offsets: np.ndarray, clock: Clock
) -> np.ndarray:
    """Give each time that states no offset that of its row's zone."""
    offsets = offsets.copy()
    is_open = np.isnat(offsets) & ~np.isnat(written)
    for zone, positions in rows.groupby(derived.TIME_ZONE.name).indices.items():
        positions = positions[is_open[positions]]
        if zone != clock.zone.key:
            offsets[positions] = clock.offsets_in(zone, written[positions])
            reason = (
                f"time_zone: {quoted(zone)} does not give this time one offset; say which with "
                f'values = {{ time_zone = {{ {quoted(zone)} = "UTC+H" }} }}'
            )
            add_problems(rows, dict.fromkeys(positions[np.isnat(offsets[positions])], reason))
    return offsets


def _series(dataset: Dataset, rows: pd.DataFrame) -> pd.DataFrame:
    """What tells one run of readings from another, the asset first."""
    names = dict.fromkeys((dataset.asset, *dataset.key))
    present = [name for name in names if name != dataset.time and name in rows]
    return rows[present] if present else pd.DataFrame({"all": ""}, rows.index)


def _came_later(
    dataset: Dataset,
    rows: pd.DataFrame,
    name: str,
    clock: Clock,
    wall: np.ndarray,
    candidates: tuple[np.ndarray, np.ndarray],
) -> np.ndarray:
    before, after = candidates
    if name == dataset.time:
        return clock.second_times(wall, before < after, _series(dataset, rows))
    if dataset.time not in rows:
        return np.zeros(len(rows), bool)
    # An end in the repeated hour is the earlier instant, unless that is before the start.
    return (before < after) & (before < rows[dataset.time].dt.tz_localize(None).to_numpy())


def _refuse_collisions(
    dataset: Dataset,
    rows: pd.DataFrame,
    name: str,
    clock: Clock,
    instants: np.ndarray,
    skipped: np.ndarray,
) -> None:
    """A time that does not exist must not displace the true reading of an hour later."""
    if name != dataset.time:
        return
    near = np.isin(instants, np.unique(instants[skipped]))
    keys = _series(dataset, rows).assign(instant=instants, moved=skipped)[near]
    is_taken = ~keys.groupby(list(keys.columns[:-1]), dropna=False)["moved"].transform("all")
    positions = keys.index[keys["moved"] & is_taken].tolist()
    reason = (
        f"does not exist in {clock.zone}, and the next hour has its own row; if the source's "
        "clock ignores daylight saving, set `timezone` (--timezone) to its fixed zone: "
        "UTC-3 is Etc/GMT+3"
    )
    add_problems(rows, {at: f'{name}: "{rows[name].iloc[at]}" {reason}' for at in positions})
    instants[positions] = np.datetime64("NaT")
