"""Text, coded words, yes and no, and the words for no value."""

import re
import unicodedata
from collections.abc import Mapping

from pipeline.datasets import Column, Kind, vocabulary
from pipeline.datasets.wording import fold, key, keys, tokens, words

# "NA" or "None" may be somebody's code, so text has fewer words for nothing than numbers have.
_NO_TEXT = frozenset({"", *words(r"-, --, ---, –, —, null, (null), \n, n/a, #n/a, #n/d, nan")})
_NO_VALUE = _NO_TEXT | frozenset(
    words(
        "na, n.a., n/d, s/d, s/i, none, nat, <na>, nulo, missing, no data, not measured, "
        "not tested, sem dados, nao medido, nao realizado, nao informado, sin datos, no medido, "
        "0000-00-00, 0000-00-00 00:00:00, 00/00/0000"
    )
)
# What a historian writes in place of a number. "Over range" is not here: it means much.
_NO_READING = keys(
    "bad, bad input, bad data, bad value, bad quality, bad total, comm fail, comm failure, "
    "comm error, comms fail, i/o timeout, timeout, shutdown, intf shut, pt created, "
    "scan off, off scan, configure, calc failed, calc off, no result, no sample, "
    "no good data, not connect, not connected, arc off-line, offline, unit down, "
    "out of serv, invalid, invalid data, no value, no reading, tag not found, "
    "sensor fail, sensor fault, falha de comunicação, sem comunicação, sem leitura, "
    "inválido, sin comunicación, falla de comunicación, sin lectura"
)
_HISTORIAN_ERROR = re.compile(r"\[-\d+\] ")
TRUTH = {
    "true": words("t, yes, y, 1, x, sim, s, si, verdadeiro, verdadero, v"),
    "false": words("f, no, n, 0, não, falso"),
}
_OUTCOMES = {
    "true": words("failed, fail, failure, failed to open, falha, falhou, não abriu, falla, falló"),
    "false": words("ok, success, opened, censored, sucesso, abriu, censurado, éxito, abrió"),
}
# Within a phrase these say too little: "Causa externa", "Switching for maintenance".
_ONLY_ALONE = words("causa, const, amb, manut, terc, public, equipment, maintenance, ave, temporal")
_DENIALS = words("no, not, non, nao, sem, sin, without")
_TAP_CHANGER = re.compile(
    r"\b(o?ltc|cdc|cdbc|cbc|tap ?changer|diverter|selector|seletor|comutador|conmutador|cambiador"
    r"|desviadora|ruptor)\b"
)
_OTHER_APPARATUS = re.compile(
    r"\b(bushing|bucha|boquilla|breaker|disjuntor|interruptor|recloser|arrest[eo]r|para ?ra[iy]o"
    r"|current transformer|(buchholz|relay|free) gas|gas (buchholz|rele|livre|libre))(e?s)?\b"
)
# These make a phrase one about the transformer's make, and not about where a sample was drawn.
_HAVING = (*_DENIALS, *words("with, com, con, type, tipo, model, modelo, position, kv, mva, kva"))
_EXCEL_TEXT = re.compile(r'="(.*)"')
_INVISIBLE = str.maketrans({"\xa0": " ", "\u202f": " ", "\u200b": None, "\ufeff": None})


def is_missing(cell: str) -> bool:
    """Whether a cell that should hold a number, a date or a code says that it holds none."""
    return fold(cell) in _NO_VALUE


def is_no_reading(cell: str) -> bool:
    return key(cell) in _NO_READING or bool(_HISTORIAN_ERROR.match(cell))


def clean_id(cell: str) -> str:
    """An id without what a spreadsheet adds: the apostrophe of '007, or the decimals of 4713.0."""
    found = re.fullmatch(r"'([^']+)|(\d+)\.0", cell)
    return found[1] or found[2] if found else cell


def is_rounded_id(cell: str) -> bool:
    """1.23457E+11: a spreadsheet has lost the id's last digits."""
    return bool(re.fullmatch(r"\d([.,]\d+)?[eE]\+\d+", cell))


def group_of_phrase(phrase: str, column: Column) -> str | None:
    """The coded value that a phrase's words agree on, as in "Bird or Animal".

    In a path such as "INTERNA - MEIO AMBIENTE - CORROSAO", the first step that has a value decides.
    """
    known = meanings(column)
    for step in re.split(r"\s[-–>]\s|[:;|]", phrase):
        said, found = tokens(step), set()
        if word_key(step) in known:
            return known[word_key(step)]
        while said:
            runs = (end for end in range(min(len(said), 6), 0, -1) if "".join(said[:end]) in known)
            length = next(runs, 0)
            if length and (run := "".join(said[:length])) not in _ONLY_ALONE:
                found.add(known[run])
            elif said[0] in _DENIALS:
                break
            said = said[length or 1 :]
        if found:
            return found.pop() if len(found) == 1 else None
    return None


def names_tap_changer(phrase: str) -> bool:
    said = tokens(phrase)
    return bool(_TAP_CHANGER.search(" ".join(said))) and not set(said) & set(_HAVING)


def names_other_apparatus(phrase: str) -> bool:
    """Tell whether a phrase names a bushing, a breaker or the like, or a relay's free gas."""
    said = tokens(phrase)
    return bool(_OTHER_APPARATUS.search(" ".join(said))) and not set(said) & set(_HAVING)


def apparatus_in(phrase: str) -> str | None:
    """Tell what a sampling point such as "OLTC drain" or "Bottom valve" belongs to."""
    if names_tap_changer(phrase):
        return "tap_changer"
    if _OTHER_APPARATUS.search(" ".join(tokens(phrase))):
        return "other"
    return "transformer" if set(vocabulary.MAIN_TANK_POINTS) & set(tokens(phrase)) else None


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
        tables = [TRUTH, _OUTCOMES] if column.name == "failed" else [TRUTH]
    return {
        word_key(word): value
        for table in tables
        for value, others in table.items()
        for word in (value, *others)
    }
