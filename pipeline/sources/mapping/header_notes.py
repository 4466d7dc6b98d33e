"""What a header says beside its name: a unit, a time zone or a test method."""

import re
import unicodedata
from collections.abc import Iterator, Sequence

from pipeline.datasets import Column
from pipeline.datasets.wording import key, tokens
from pipeline.sources.cells import units
from pipeline.sources.cells.dates import read_offset

BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_STANDARD = re.compile(
    r"(?:(?:\b(?:ABNT|ASTM|IEC|ISO|NBR|EN|DIN|BS|UNE|IS)[ -]*)+D?[ -]?|\bD-?)\d{3,}[\w-]*(:\d{4})?"
)
_METHOD = re.compile(
    r"(?i)\b(hplc|gc(-ms|-ecd)?|karl[ -]fischer|kf|head ?space|coulometric|potentiometric|"
    r"m[eé]t(hod|odo))\b|[/@]? ?\b(1|2|2[.,]5) ?mm( gap)?\b"
)
_BREAKDOWN_METHODS = {
    "astm_d877": re.compile(r"(?i)d[ -]?877"),
    "astm_d1816_1mm": re.compile(r"(?i)1816([_-]1\b|.*\b1 ?mm)|/ ?1 ?mm"),
    "astm_d1816_2mm": re.compile(r"(?i)1816([_-]2\b|.*\b2 ?mm)|/ ?2 ?mm"),
    "iec_60156": re.compile("60156"),
}
_BREAK = re.compile(r"[\s_,:/-]+|(?=[%°º])")
_LINK_TO_UNIT = re.compile(r"\s(in|em|en)$", re.IGNORECASE)
# The unit of these is the row's test's own.
PER_TEST = ("value", "reference_value")


def by_unit(columns: Sequence[Column], unit: str | None) -> tuple[Column, ...]:
    """Those that the unit suits. If it suits none, the first, which will refuse it by name."""
    if len(columns) < 2 or not unit or not units.is_unit(unit):
        return tuple(columns)
    return tuple([column for column in columns if converts(unit, column)] or columns[:1])


def bare_key(header: str) -> str:
    """The header's key without what it has in brackets."""
    return key(BRACKETS.sub(" ", header))


def converts(unit: str, column: Column) -> bool:
    if column.name in PER_TEST:
        return unit == "-" or units.is_unit(unit)
    return units.conversion(unit, units.unit_of(column)) is not None


def stated_note(header: str, column: Column) -> str | None:
    """The unit or time zone in a header that the user mapped, whose name is not one of ours."""
    notes = list(filter(None, map(str.strip, BRACKETS.findall(without_method(header)))))
    if notes:
        return next(filter(units.is_unit, notes), notes[-1])
    for _, ending in _endings(header):
        # The last letter of "Phase A" is no unit, unless it is one of this very column.
        if len(ending) > 1 or ending == "%":
            return ending
        if column.name not in PER_TEST and converts(ending, column):
            return ending
    return None


def breakdown_method(header: str) -> str | None:
    """The test that a breakdown voltage's header names. Their limits differ by half."""
    return next((name for name, said in _BREAKDOWN_METHODS.items() if said.search(header)), None)


def without_method(header: str) -> str:
    """ "Furfural (HPLC, ppb)" gives "Furfural (ppb)". Other words there may change the meaning."""
    header = _METHOD.sub(" ", _STANDARD.sub(" ", header))
    header = re.sub(r"(?<=[(\[])[\s,;-]+(?=\D)|[\s,;/-]+(?=[)\]])|[\s,;-]+$", "", header)
    return re.sub(r"\(\)|\[\]", "", header).strip()


def unit_in_name(name: str, column: Column) -> str | None:
    """The unit that a synonym such as "kW" ends in, where it is not the column's own."""
    *_, ending = "", *tokens(name)
    return ending if units.conversion(ending, column.unit) not in (None, units.SAME) else None


def readings(header: str) -> Iterator[tuple[str, str | None]]:
    """Each way to take a header as a name and a note, the most literal first."""
    header = unicodedata.normalize("NFC", header).strip()
    yield header, None
    header = without_method(header)
    yield header, None
    brackets = list(BRACKETS.finditer(header))
    for bracket in reversed(brackets):
        yield header[: bracket.start()] + " " + header[bracket.end() :], bracket[1].strip() or None
    if len(brackets) > 1:
        notes = [bracket[1].strip() for bracket in brackets]
        yield BRACKETS.sub(" ", header), " ".join(notes)
    for name, ending in _endings(header):
        yield _LINK_TO_UNIT.sub("", name), ending
    # A ratio such as CO2/CO has no space before it; a unit that we do not know has.
    if unknown := re.fullmatch(r"(.+?)\s+([^\s()]+/[^\s()]+)", header):
        yield unknown[1], unknown[2]


def _endings(header: str) -> Iterator[tuple[str, str]]:
    """Each split of a header into a name, and a unit or a zone at its end."""
    for gap in _BREAK.finditer(header):
        name, ending = header[: gap.start()], header[gap.end() :]
        is_zone = ending[:3].lower() in ("utc", "gmt") and read_offset(ending) is not None
        if name and (is_zone or units.is_unit(ending)):
            yield name, ending
