"""What a title, an upper header, a heading or a note says of the values under it."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from pipeline.datasets import Column, Kind, vocabulary
from pipeline.datasets.laboratory import CHROMATOGRAPHY, OIL_TESTS
from pipeline.datasets.wording import fold, key, tokens, words
from pipeline.sources.cells import units, zones
from pipeline.sources.cells.numbers import is_number
from pipeline.sources.cells.words import apparatus_in, names_other_apparatus, names_tap_changer
from pipeline.sources.mapping import hints
from pipeline.sources.mapping.header_notes import BRACKETS, without_method
from pipeline.sources.mapping.headers import Matcher
from pipeline.sources.options import ReadOptions
from pipeline.sources.refusal import refusal
from pipeline.sources.table import Table

_AFTER_LABEL = re.compile(
    r"(?i)\b(?:in|em|en|units?|uom|unidades?|unidad)\b:?\s+([^\s,;()]+?)[.)]?(?=[\s,;)]|$)"
)
_MULTIPLIER = re.compile(r"(?i)[x×] ?1[.,]?00+|thousands?|milhares|miles de .*")
_ZONE = re.compile(r"\b(?:UTC|GMT)(?: ?[-+]\d[\d:]*)?|\b[A-Z]\w+/[\w/+-]+|\b[A-Z]{2,3}T\b")
_OF_TIME = re.compile(
    r"(?i)\b(times|timestamps|(time ?)?zone|tz|fuso|huso|hor[aá]ri[oa]s?|horas)\b"
)
_ZONE_HEADER = re.compile("timezone|zonahoraria|timeoffset")
_ZONE_IN_WORDS = re.compile(
    r"(?:time ?zone|[fh]uso(?: horario)?|zona horaria) ?: ?(?!local)((?:sao |buenos |new )?\w+)"
    r"|(\w+) (?:standard|daylight|summer|prevailing|european) time\b"
    r"|\b(?:hora|horario)s? (?:(?:oficial|local|del?|d[oa]|verao) )*((?:sao |buenos )?\w+)"
    r"|((?:new )?\w+) time\b(?! ?zone)"
)
_OF_ALL_VALUES = words(
    "all, values, results, readings, concentrations, temperatures, unit, units, uom, todos, "
    "valores, resultados, leituras, lecturas, concentracoes, concentraciones, temperaturas, "
    "unidade, unidades, unidad, value, result, concentration, valor, resultado"
)
_QUOTIENT = re.compile(r"[a-zµμ]{1,4}/[a-zA-Z]{1,2}3?")
# These need the oil's density, so they convert to nothing.
_BY_VOLUME = re.compile(r"(?i)[mµμun]?(g|mol)/(m?l|d?m[3³])$")
_GASES = words("gas, gases, dga, cromatografia")
_TEMPERATURES = {"temp", "temps", "temperature", "temperatura"}
STATUS_WORDS = words("status, state, estado, situacao, estatus, validity")
_VOID = re.compile(
    r"(?<!not )(?<!nao )(?<!no )\b(cancell?ed|void(ed)?|deleted|invalid(ated)?|duplicate|rejected"
    r"|discarded|superseded|withdrawn|(cancel|anul|elimin|rechaz|rejeit|recus|descart|invalid)"
    r"ad[oa]s?|(excluid|invalid)[oa]s?|(not|nao|no) valid[oa]?)\b"
)
_NO_RESULTS = re.compile(
    r"\b(limite?s?|thresholds?|typical|tipic[oa]s?|rates?|ta[xs]as?|forecasts?|previsao|pronostico"
    r"|reference (values|ranges)|valores referencia|previous|prior|anterior(es)?|previos)\b"
)
_OF_LIMITS = words(
    "reference, referencia, values, valores, alarm, alarme, alarma, detection, normal, acceptance, "
    "recommended, generation, gassing, change, increase, geracao, generacion, crescimento, "
    "variacao, variacion, concentrations, ieee, iec, nbr, astm, per, for, table, load, carga"
)
_DRAWN = re.compile(r"\b(sampl|drawn|taken|amostra|colet|colhid|retirad|muestr|tomad|extraid)")
# A phrase of these and a tap changer's name says only where the sample was drawn.
_OF_A_SAMPLE = words(
    "oltc, ltc, cdc, cdbc, cbc, on, load, tap, changer, diverter, selector, seletor, switch, "
    "comutador, conmutador, cambiador, tomas, derivacoes, derivaciones, sob, bajo, carga, chave, "
    "desviadora, ruptor, oil, oleo, aceite, compartment, compartimento, compartimiento, tank, "
    "tanque, sample, samples, amostra, amostras, muestra, muestras, sampling, point, ponto, punto, "
    "coleta, muestreo, dga, gas, gases, dissolved, dissolvidos, disueltos, cromatografia, results, "
    "resultados, analysis, analise, analisis, report, laudo, informe, equipment, equipamento, "
    "equipo, a, b, c"
)
UNIT_WORDS = words("unit, units, uom, unidade, unidades, unidad, unid, und, un")
_LABORATORY = [Matcher(dataset, ReadOptions()) for dataset in (CHROMATOGRAPHY, OIL_TESTS)]


@dataclass(frozen=True)
class UnitStatement:
    unit: str
    subjects: frozenset[str]
    """The columns that it speaks of; none if it names none."""
    is_vague: bool = False
    """It names something that we do not know, as "Saturation (%)" does."""

    def may_concern(self, columns: Sequence[Column]) -> bool:
        columns = [c for c in columns if c.name in self.subjects or not self.subjects]
        converts = (units.conversion(self.unit, units.unit_of(column)) for column in columns)
        is_of_load = any(column.name == "load_mva" for column in columns)
        # MW over a load does not convert, and must be refused for that.
        is_power = is_of_load and any(units.conversion(self.unit, u) for u in ("MW", "Mvar", "A"))
        if _BY_VOLUME.match(self.unit):
            return any(column.unit == "ppm" for column in columns)
        return any(converts) or is_power or (bool(columns) and not units.is_unit(self.unit))


def upper_headers(table: Table, at: int) -> list[tuple[str, bool]]:
    """List what stands over a column, the nearest first, and whether it is in that very column.

    An upper header reaches to the next on its right, and no further than the one above it. A title
    or a caption stands over them all.
    """
    found, least = [(table.title, False)] * bool(table.title), 0
    for number, row in enumerate(table.above):
        filled = [cell for cell in row if cell]
        if all(map(any, table.above[number:])) and not any(map(_is_caption, filled)):
            starts = [position for position, cell in enumerate(row[: at + 1]) if cell]
            if starts and starts[-1] >= least:
                least = starts[-1]
                found += [(row[least], 0 < least == at)] * (row[least] != table.headers[at])
        elif filled:
            text = (": " if len(filled) == 2 else " ").join(cell.rstrip(":") for cell in filled)
            found.append((text, False))
    return found[::-1]


def _is_caption(cell: str) -> bool:
    return ":" in cell or is_number(cell) or key(cell) in ("units", "uom", "timezone")


def units_in(text: str, matcher: Matcher) -> Iterator[UnitStatement]:
    """Find each "Furans (ppb)", "values in kVA" or "Units: %". "500 kVA" is only a rating."""
    for clause in re.split(r"[;,.]\s+(?![^(]*\))|(?<=\))\s+(?=\D)", without_method(text)):
        if is_number(clause.rpartition(":")[2].strip()):
            continue
        found = [*BRACKETS.findall(clause), *_AFTER_LABEL.findall(clause), *clause.split()[-1:]]
        for unit in dict.fromkeys(each.strip("()[] ") for each in found):
            is_amount = re.search(
                rf"(?<![^\W_])[\d.,]+ ?{re.escape(unit)}|{re.escape(unit)}\)?(: ?| )\d", clause
            )
            if (_is_unit(unit) and not is_amount) or _MULTIPLIER.fullmatch(unit):
                rest = clause.replace(unit, " ")
                subjects = subjects_of(rest, matcher)
                is_general = {*tokens(rest)} & {*_OF_ALL_VALUES} or {*tokens(rest)} <= {
                    "in",
                    "en",
                    "em",
                }
                yield UnitStatement(unit, subjects, is_vague=not subjects and not is_general)
                break


def _is_unit(text: str) -> bool:
    """Tell a unit from a lone letter, which is more often a name, as in "Bank (A)"."""
    return text == "%" or (len(text) > 1 and units.is_unit(text)) or bool(_BY_VOLUME.match(text))


def holds_zones(header: str, cells: Sequence[str]) -> bool:
    """Tell whether a column gives the rows' time zone. A bare "Zone" is more often a district."""
    said = set(tokens(header))
    if said & {"utc", "gmt", "fuso", "huso", "tz", "timezone"} or _ZONE_HEADER.search(key(header)):
        return any(zones.is_zone(c) or zones.region_of(fold(c)) or zone_in_words(c) for c in cells)
    are_named = all(zones.is_zone(cell) and len(cell) > 2 and not is_number(cell) for cell in cells)
    return bool(said & {"zone", "zona", "offset"} and cells) and are_named


def holds_units(header: str, cells: Sequence[str]) -> bool:
    """Tell whether a column with these distinct cells gives the units of another."""
    degrees = ("C", "F", "K") if _TEMPERATURES & set(tokens(header)) else ()
    stated = [cell for cell in cells if _is_unit(cell) or cell in degrees]
    stated = [cell for cell in stated if units.conversion(cell, None) is None]  # Not "none"
    # A column headed "Unit" may hold transformers instead.
    if set(tokens(header)) & set(UNIT_WORDS):
        return bool(stated) or any(_QUOTIENT.fullmatch(cell) for cell in cells)
    return bool(stated) and all(units.is_unit(cell) or cell in stated for cell in cells)


def subjects_of(text: str, matcher: Matcher) -> frozenset[str]:
    """Name the number columns that a phrase mentions."""
    said = tokens(text)[:30]
    phrases = [" ".join(said[at : at + size]) for size in (1, 2, 3) for at in range(len(said))]
    columns = {
        column.name
        for known in (matcher, *_LABORATORY)
        for phrase in phrases
        for column in known.match(phrase).columns
        if column.unit and len(phrase) > 1
    }
    rest = set(said) - {*UNIT_WORDS, *_OF_ALL_VALUES, "in", "en", "are", "is", "scale"}
    if rest and rest <= _TEMPERATURES:  # "Temp unit" speaks of every temperature.
        columns |= {column.name for column in matcher.dataset.columns if column.unit == "°C"}
    columns |= {"furfural_ppm" for word in said if word.startswith("furanic")}
    if not columns and set(said) & set(_GASES):
        columns = {column.name for column in CHROMATOGRAPHY.columns if column.unit}
    return frozenset(columns)


def zone_in(text: str) -> str | None:
    """Find the zone of "All times in UTC" or "Time zone: America/Lima", and not a print's time."""
    if re.search(r"\d:\d\d(:\d\d)? ?\(?[A-Z]", text):
        return None
    found = next(filter(zones.is_zone, _ZONE.findall(text)), None)
    is_stated = found and (found.startswith(("UTC", "GMT")) or _OF_TIME.search(text))
    return found if is_stated else None


def zone_in_words(text: str) -> str | None:
    """Find the region of "Hora de Lima", or else the words of a zone that we cannot place."""
    is_of_printing = re.search(r"(?<![-+\d])\d+[:h]\d\d", text)
    found = () if is_of_printing else _ZONE_IN_WORDS.findall(fold(text))
    return next(filter(None, (zones.region_of("".join(f)) or f[0] or f[1] for f in found)), None)


def is_tap_changer(text: str) -> bool:
    """Tell whether a phrase says that its samples are a tap changer's, and nothing else."""
    return names_tap_changer(text) and _is_only_of_samples(tokens(text))


def _is_only_of_samples(said: Iterable[str]) -> bool:
    return all(word in _OF_A_SAMPLE or re.fullmatch(r"t[rx]?|.*\d.*", word) for word in said)


def speaks_of(names: Callable[[str], bool], text: str) -> bool:
    """Tell a heading that names a part from a caption of the nameplate, such as "OLTC: yes"."""
    return names(text) and not any(map(names, re.findall(r"(\w+(?: \w+)?): ?\S", text)))


def check_titles(titles: Iterable[str], matcher: Matcher) -> None:
    """Refuse a title that names other apparatus. Bushings have electrical tests of ours."""
    for text in (text for text in titles if not matcher.disregards(text)):
        is_ours = matcher.is_of_tests and re.search("(?i)bushing|bucha|boquilla", text)
        if speaks_of(names_other_apparatus, text) and not is_ours:
            may_ask = not is_other_apparatus(text)  # Else `connect` leaves the sheet out.
            raise refusal(hints.doubtful_heading(text, "names other apparatus", may_ask=may_ask))


def says_drawn_elsewhere(note: str) -> bool:
    """Tell whether a note speaks of sampling something other than the main tank."""
    # In Portuguese, "no" is a place and no denial.
    clauses = re.split(r"[.;] | (?:with|com|con) ", fold(note).replace(" no ", " "))
    return any(apparatus_in(c) in ("tap_changer", "other") for c in clauses if _DRAWN.search(c))


def is_void(status: str) -> bool:
    return bool(_VOID.search(" ".join(tokens(status))))


def voids_sample(line: str) -> bool:
    """Tell a line such as "Status: cancelled" or "Sample rejected" from a remark."""
    rest = _VOID.sub("", " ".join(tokens(line))).split()
    is_bare = _is_only_of_samples(rest) and "duplicate" not in fold(line)  # A second print
    return is_void(line) and (is_bare or bool(set(rest) & set(STATUS_WORDS)))


def heads_no_results(heading: str) -> bool | None:
    """Tell whether a heading is of limits, rates, forecasts or earlier results. None if unsure."""
    rest, found = _NO_RESULTS.subn("", " ".join(tokens(BRACKETS.sub(" ", heading))))
    if not found or re.search(r": ?\S", heading):
        return False
    return _is_only_of_samples(set(rest.split()) - set(_OF_LIMITS)) or None


def analytes(name: str, matcher: Matcher) -> frozenset[str]:
    """Name the results that a line of a laboratory's report may be, of gas or of oil."""
    known = (matcher, *_LABORATORY)
    columns = (column for each in known for column in each.quantities(name))
    return frozenset(c.name for c in columns if c.kind is Kind.NUMBER)


def has_unit(name: str, matcher: Matcher) -> bool:
    return any(matcher.note(name, column) for column in matcher.quantities(name))


def is_other_apparatus(text: str) -> bool:
    """Tell whether a phrase is only the name of a bushing or a breaker, as "Bushing H1" is."""
    rest = (w for w in tokens(text) if not names_other_apparatus(f"{w} gas {w}"))
    if names_other_apparatus(text) and _is_only_of_samples(rest):
        return True
    name = key(re.sub(r"\S*\d\S*", "", text))
    return len(name) > 2 and name in map(key, vocabulary.APPARATUS["other"])


def is_main_tank(text: str) -> bool:
    return any(name in key(text) for name in ("maintank", "tanqueprincipal", "cubaprincipal"))
