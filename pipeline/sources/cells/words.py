"""Text, coded words, yes and no, and the words for no value."""

import re
import unicodedata
from collections.abc import Mapping

from pipeline.datasets import Column, Kind
from pipeline.datasets.wording import fold, key, words

# "NA" or "None" may be somebody's code, so text has fewer words for nothing than numbers have.
_NO_TEXT = frozenset({"", *words(r"-, --, ---, –, —, null, (null), \n, n/a, #n/a, #n/d, nan")})
_NO_VALUE = _NO_TEXT | frozenset(
    words(
        "na, n.a., n/d, s/d, s/i, none, nat, <na>, nulo, missing, no data, not measured, "
        "not tested, sem dados, nao medido, nao realizado, nao informado, sin datos, no medido, "
        "0000-00-00, 0000-00-00 00:00:00, 00/00/0000"
    )
)
_TRUTH = {
    "true": words("t, yes, y, 1, x, sim, s, si, verdadeiro, verdadero, v"),
    "false": words("f, no, n, 0, não, falso"),
}
_OUTCOMES = {
    "true": words("failed, fail, failure, failed to open, falha, falhou, não abriu, falla, falló"),
    "false": words("ok, success, opened, censored, sucesso, abriu, censurado, éxito, abrió"),
}
_EXCEL_TEXT = re.compile(r'="(.*)"')
_INVISIBLE = str.maketrans({"\xa0": " ", "\u202f": " ", "\u200b": None, "\ufeff": None})


def is_missing(cell: str) -> bool:
    """Whether a cell that should hold a number, a date or a code says that it holds none."""
    return fold(cell) in _NO_VALUE


def clean_text(cell: str) -> str | None:
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell).translate(_INVISIBLE).strip()
    # Exports write ="007" to keep a spreadsheet from dropping the zeros.
    if wrapped := _EXCEL_TEXT.fullmatch(cell):
        cell = wrapped[1].strip()
    return None if cell.lower() in _NO_TEXT else cell


def word_key(cell: str) -> str:
    """As `key`, but a number keeps its sign and point: 0.1 is not 01, nor -1 a 1."""
    if number := re.fullmatch(r"([-+]?\d+)(?:[.,]0*)?|[-+\d.,]+", cell):
        return number[1] or cell
    return key(cell)


def meanings(column: Column) -> Mapping[str, str]:
    """The `word_key` of each word that a coded or yes-no column knows -> its value."""
    tables = [column.choices]
    if column.kind is Kind.BOOLEAN:
        tables = [_TRUTH, _OUTCOMES] if column.name == "failed" else [_TRUTH]
    return {
        word_key(word): value
        for table in tables
        for value, others in table.items()
        for word in (value, *others)
    }
