"""Reads an electrical test's header by its parts: test, point, tap, temperature and unit."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal, Self

from pipeline.datasets import vocabulary
from pipeline.datasets.wording import key, tokens, words
from pipeline.methods.standards.grading.points import is_point, parse_point
from pipeline.sources.cells import units
from pipeline.text import without_accents

_TESTS = {
    key(name): test
    for test, names in vocabulary.TESTS.items()
    for name in (test, *names, *vocabulary.TESTS_IN_HEADERS.get(test, ()))
}
_TEMPERATURE = re.compile(
    r"(?i)(?:\b(?:corr\w*|ref\w*)\.? )?(?:@ ?|\b(?:at|a|to|para) )?"
    r"(?<![\w.,])(\d\d\d?(?:[.,]\d)?) ?(?:[°º] ?([CF])?|([CF]))(?!\w)"
)
_TAP = re.compile(
    r"(?i)\b(?:(?:tape?|toma|derivac\w+|pos(?:ition|icion|icao)?|o?ltc|detc)[. :#]*)+"
    r"([-+]?\d+[LRABC]?|[A-E]|N|nom(?:inal)?|max|min|central|neutral)(?!\w)"
)
_DURATION = re.compile(r"(?i)(?<!\w)(\d+) ?(min\w*|'|s|se[cg]\w*)(?!\w)")
# 1V, 2V and 3V are terminals.
_TEST_VOLTAGE = re.compile(
    r"(?i)(?:@ ?|\b(?:at|a) )?(?<![\w.,])(?![123]V\b)[\d.,]+ ?k?V(?:[dc]c|ac)?(?!\w)"
)
_WORD = re.compile(r"%|[^\W_]+")
_TAP_COLUMN = re.compile(r"(?i)(?:(?:tape?|toma|derivac\w+|pos(?:ition|icion|icao)?)\b\W*)+")
_CORRECTED = re.compile(r"(?i)\b(corr|corrected|corr[ei]gid[oa]s?)\b(?!\.? (de )?exc)")
_RANGE = re.compile(r" ?(?:[-–,/]|to|a|and|e|y) ?\d\d?\b(?! ?[°º])")
_WATTS_OR_VOLTS = re.compile(r"(?i)(.*?)(?:[(\[][WV][)\]]|(?<!ase)(?<!\b[UVW]) [WV]\s*$)")
_UNITS = ("MΩ", "mΩ", "mA", "pF", "%")
_OF_TEMPERATURE = words("temp, temperature, temperatura")
_OF_REFERENCE = words(
    "nameplate, plate, placa, nominal, rated, reference, ref, referencia, calculated, calc, "
    "calculada, calculado, teorica, teorico, theoretical, expected"
)
_OF_BUSHING = words("bushing, bushings, bucha, buchas, boquilla, boquillas, buje, bujes, c1, c2")
_OF_RESISTANCE = words("resistance, resistencia, res")
_FILLERS = words(
    "measured, meas, medido, medida, reading, lectura, leitura, value, valor, test, prueba, "
    "ensaio, ensayo, de, del, da, do, of, the, in, en, em, vs, contra, entre, between, to, dc, "
    "winding, windings, enrolamento, devanado, bobinado, lado, side, ust, gst, corr, corrected, "
    "corregido, corregida, corrigido, corrigida"
)
_NO_READING = words(
    "error, erro, deviation, dev, desvio, desviacion, diff, difference, diferenca, diferencia, "
    "limit, limits, limite, limites, tolerance, tolerancia, min, max, average, promedio, media, "
    "previous, anterior, factory, fabrica, ambient, ambiente"
)
_OF_PHASE = words("phase, fase, ph")
_LONGEST_NAME = 7


@dataclass(frozen=True)
class Parts:
    test: str | None = None
    point: str = ""
    tap: str = ""
    temperature_c: float | None = None
    unit: str | None = None
    feeds: Literal["value", "reference_value", "temperature_c", "tap"] = "value"
    is_corrected: bool = False
    is_of_bushing: bool = False
    is_resistance: bool = False
    is_understood: bool = True
    """It has no other word, such as "limit" or "error", that may make it something else."""

    def under(self, upper: Self) -> Self:
        """Complete a header from the one above it."""
        return type(self)(
            self.test or upper.test,
            f"{upper.point} {self.point}".strip(),
            self.tap or upper.tap,
            upper.temperature_c if self.temperature_c is None else self.temperature_c,
            self.unit or upper.unit,
            upper.feeds if self.feeds == "value" else self.feeds,
            self.is_corrected or upper.is_corrected,
            self.is_of_bushing or upper.is_of_bushing,
            self.is_resistance or upper.is_resistance,
            self.is_understood and upper.is_understood,
        )

    def with_test(self, given: str | None) -> Self:
        """Settle the test: the header's own, else the user's, else the only one of its unit."""
        point = parse_point(self.point)
        test = self.test or given
        if test is None and self.unit:
            suited = {unit for unit in _UNITS if units.conversion(self.unit, unit)}
            if len(suited) > 1:  # Plain ohms
                suited = {"mΩ"} if point.phases else {"MΩ"} if point.path else set()
            # A power factor test set reports milliamperes too, but for no phase.
            by_unit = {
                "MΩ": "insulation_resistance",
                "mΩ": "winding_resistance",
                "mA": "excitation_current" if point.phases else None,
                "pF": "bushing_capacitance",
                "%": "insulation_power_factor" if self.is_of_bushing or point.path else None,
            }
            test = by_unit[suited.pop()] if suited else None
        if test is None and self.is_resistance and (point.phases or point.path):
            test = "winding_resistance" if point.phases else "insulation_resistance"
        if test in ("insulation_power_factor", "bushing_power_factor", "bushing_capacitance"):
            is_bushing = self.is_of_bushing or test == given or (point.phases and not point.path)
            # One test set gives both, often under one heading.
            if test == "bushing_capacitance" or units.conversion(self.unit or "%", "pF"):
                is_factor = self.unit == "%"
                test = "bushing_power_factor" if is_factor else "bushing_capacitance"
                return replace(
                    self,
                    test=test,
                    is_understood=self.is_understood and bool(is_bushing and not point.path),
                )
            test = "bushing_power_factor" if self.is_of_bushing else test
        return replace(self, test=test)


def is_part(cell: str) -> bool:
    """Tell whether a cell may be one of the rows of a test's header."""
    parts = parse(cell)
    return _is_no_reading(cell) or (parts.is_understood and parts != Parts())


def parse_upper(header: str) -> Parts:
    """Take an upper header apart. Its other words, as in "Results of 2024", are only a title."""
    parts = parse(header)
    if parts.is_understood or _is_no_reading(header):
        return parts
    return replace(parts, point=parts.point * is_point(parts.point), is_understood=True)


def parse_title(title: str) -> Parts:
    """Keep what a title can say of every column. "65 °C rise" and "OLTC 17" are the nameplate's."""
    parts = parse(title)
    is_of_test = bool(parts.test or parts.is_resistance)
    is_of_temperature = is_of_test or parts.is_corrected or parts.feeds == "temperature_c"
    holds = is_of_temperature and not {"ambient", "ambiente", "rise"} & {*tokens(title)}
    taps = [tap for tap in _TAP.finditer(without_accents(title)) if _TAP_COLUMN.search(tap[0])]
    is_one_tap = len(taps) == 1 and not _RANGE.match(taps[0].string, taps[0].end())
    return Parts(
        parts.test,
        tap=taps[0][1] if is_one_tap else "",
        temperature_c=parts.temperature_c if holds else None,
        unit=parts.unit if is_of_test or parts.unit != "%" else None,
        is_corrected=parts.is_corrected,
        is_of_bushing=parts.is_of_bushing and bool(parts.test),
    )


def seconds_in(text: str) -> set[int]:
    """Return the durations that a header or a title states."""
    return {int(n) * (1 if unit[0] in "sS" else 60) for n, unit in _DURATION.findall(text)}


def _is_no_reading(header: str) -> bool:
    return bool(set(tokens(header)) & set(_NO_READING) or _DURATION.search(header))


def named_test(text: str) -> str | None:
    return _TESTS.get(key(text))


@lru_cache(maxsize=4096)
def parse(header: str) -> Parts:
    """Take a header such as "Res. devanado AT fase U tap 3 a 75 °C (mΩ)" apart."""
    text = without_accents(header[:200].replace("º", "°").replace("_", " "))
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]|[HXY]\d)", " ", text)
    rest = parse_point(_TAP_COLUMN.sub(" ", text))
    if _TAP_COLUMN.search(text) and rest.winding and not (rest.phases or rest.rest or rest.path):
        return Parts(point=rest.winding, feeds="tap")  # Tap HV
    parts = Parts(is_corrected=bool(_CORRECTED.search(text)))
    if found := _TAP.search(text):
        parts, text = replace(parts, tap=found[1]), _TAP.sub(" ", text, 1)
    if found := _TEMPERATURE.search(text):
        degrees = float(found[1].replace(",", "."))
        is_fahrenheit = (found[2] or found[3] or "").upper() == "F"
        parts = replace(parts, temperature_c=(degrees - 32) / 1.8 if is_fahrenheit else degrees)
        text = _TEMPERATURE.sub(" ", text, 1)
    if seconds := seconds_in(text):
        # Insulation resistance is the reading after one minute.
        parts, text = replace(parts, is_understood=seconds == {60}), _DURATION.sub(" ", text)
    if found := re.search(r"[(\[]\s*(A|°? ?[CF])\s*[)\]]|° ?([CF])\b", text):
        unit = found[1] or found[2]
        # "(A)" is a phase, unless the header is a current's and names its phase besides.
        of_unit = (
            r"(?i)(?=.*(curr|corri?ente|exc)).*(phase|fase|[HXY]\d)"
            if unit == "A"
            else "(?i).*temp"
        )
        if found[2] or unit not in ("A", "C") or re.match(of_unit, text):
            parts, text = replace(parts, unit=unit), text.replace(found[0], " ")
    text = _TEST_VOLTAGE.sub(" ", text)
    parts = _with_words(parts, text)
    # After a phase, W and V are units. With no phase, the A of "Tap 1A" may be one.
    found = _WATTS_OR_VOLTS.match(text)
    is_other_unit = found and parse_point(_with_words(Parts(), found[1]).point).phases
    is_phase_in_tap = re.search(r"(?i)\d[ABC]", parts.tap) and not parse_point(parts.point).phases
    is_unknown = is_other_unit or is_phase_in_tap or set(text) & set("‰‱×^±")
    return replace(parts, is_understood=False) if is_unknown else parts


def _with_words(parts: Parts, text: str) -> Parts:
    found = list(_WORD.finditer(text))
    said = [word[0].lower() for word in found]
    is_unit = [_is_unit(word[0]) for word in found]
    parts = replace(parts, is_of_bushing=bool(set(said) & set(_OF_BUSHING)))
    point, at, previous = "", 0, 0
    while at < len(found):
        word, size = said[at], 1
        sizes = range(min(_LONGEST_NAME, len(found) - at), 0, -1)
        names = ((n, named_test(" ".join(said[at : at + n]))) for n in sizes)
        size, test = next(((n, test) for n, test in names if test), (1, None))
        if is_unit[at] or (word == "pf" and parts.test == "bushing_capacitance"):
            parts, size = replace(parts, unit=found[at][0]), 1
        elif test:
            # "Insulation PF" is the latter, and "PF of insulation" the former.
            is_vague = test == "insulation_resistance" and size == 1 and parts.test
            parts = parts if is_vague else replace(parts, test=test)
        elif word in _OF_TEMPERATURE:
            parts = replace(parts, feeds="temperature_c")
        elif word in _OF_REFERENCE:
            parts = replace(parts, feeds="reference_value")
        elif word in _OF_RESISTANCE:
            parts = replace(parts, is_resistance=True)
        elif word.isdigit() and not set(said[:at]) & set(_OF_PHASE):
            parts = replace(parts, is_understood=False)  # A tap, a phase or an attempt
        elif not _is_filler(found, at):
            gap = text[previous : found[at].start()].strip()
            point += (gap if point and gap in ("-", "/") else " ") + found[at][0]
            previous = found[at].end()
        at += size
    point = point.strip()
    return replace(parts, point=point, is_understood=parts.is_understood and is_point(point))


def _is_unit(word: str) -> bool:
    is_other = word.lower() in ("a", "pf", "pu", "percent") and word != "pF"
    return not is_other and any(units.conversion(word, unit) for unit in _UNITS)


def _is_filler(found: list[re.Match[str]], at: int) -> bool:
    word = found[at][0]
    if word.lower() in (*_FILLERS, *_OF_PHASE, *_OF_BUSHING[:-2]):
        return True
    others = [each[0] for each in found if each is not found[at]]
    # The R of "R H1-H2" is a resistance, and the a of "AT a tierra" no phase.
    has_terminals = any(re.fullmatch(r"(?i)([HXY]\d)+", other) for other in others)
    is_link = word in ("a", "x") and 0 < at < len(found) - 1 and is_point(found[at + 1][0])
    return (word in ("R", "C", "I") and has_terminals) or (is_link and len(found[at + 1][0]) > 1)
