"""The sizes past which a source is refused, and the size of a chunk."""

from pipeline.errors import GridhealthError

MEGABYTE = 1_000_000

CHUNK_ROWS = 250_000
CHUNK_CELLS = 4_000_000
CHUNK_BYTES = 32 * MEGABYTE

CELL_BYTES = 100_000
COLUMNS = 2_000
LINE_BYTES = 4 * MEGABYTE
LINES_IN_A_CELL = 200
LINES_ABOVE_HEADER = 100
TOP_ROWS = 200  # Looked at to find the header, or to turn a report that lies on its side.

# Real exports pack 5 to 50 times. A small file may pack as well as it likes.
PACKING_RATIO = 250
FREELY_UNPACKED_BYTES = 64 * MEGABYTE

# These are held in memory whole.
UNPACKED_WORKBOOK_BYTES = 1_000 * MEGABYTE
SHEET_CELLS = 8_000_000
JSON_OBJECT_BYTES = 50 * MEGABYTE
PDF_PAGES = 200
PDF_SECONDS = 20
PDF_MEMORY_BYTES = 500 * MEGABYTE
SHEETS = 1_000
NESTED_TABLES = 20
ARCHIVE_MEMBERS = 10_000

# A sheet saved as CSV may end in a million empty rows.
BLANK_LINES = 1_100_000


def rows_per_chunk(columns: int) -> int:
    return max(1, min(CHUNK_ROWS, CHUNK_CELLS // max(columns, 1)))


def check_columns(count: int) -> None:
    if count > COLUMNS:
        raise GridhealthError(
            f"has {count:,} columns, and the limit is {COLUMNS:,}. Export fewer columns."
        )


def check_unpacked(size: int, packed: int) -> None:
    if size > FREELY_UNPACKED_BYTES + PACKING_RATIO * packed:
        raise GridhealthError(
            f"unpacks to more than the limit of {PACKING_RATIO} times its size. If it is a true "
            "export, unpack it first, or export it as CSV."
        )


def check_members(count: int) -> None:
    if count > ARCHIVE_MEMBERS:
        raise GridhealthError(
            f"holds more than the limit of {ARCHIVE_MEMBERS:,} files. Unpack it first."
        )


def check_sheets(count: int) -> None:
    if count > SHEETS:
        raise GridhealthError(
            f"has more than the limit of {SHEETS:,} sheets or tables. Export only the one to read."
        )


def check_sheet(name: str, cells: int) -> None:
    if cells > SHEET_CELLS:
        raise GridhealthError(
            f'sheet "{name}" spans {cells:,} cells, and the limit is {SHEET_CELLS:,}. Clear any '
            "stray cell far from the table, save the sheet as CSV, or name another with `sheet` "
            "(--sheet)."
        )


def oversized_cell(place: str) -> GridhealthError:
    return GridhealthError(
        f"{place}: a cell is longer than the limit of {CELL_BYTES:,} bytes. "
        "Shorten it, or export without its column."
    )
