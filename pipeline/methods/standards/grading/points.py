"""Makes sense of the free text that says where an electrical test was connected."""

import re
from functools import lru_cache
from typing import NamedTuple

from pipeline.text import without_accents

_WINDING_WORDS = {
    "H": "H HV HT AT HIGH ALTA PRIMARY PRIMARIO",
    "X": "X L LV LT BT LOW BAIXA BAJA SECONDARY SECUNDARIO",
    "Y": "Y TV MV MT TER TERT TERTIARY TERCIARIO",
}
_WINDINGS = {word: winding for winding, words in _WINDING_WORDS.items() for word in words.split()}
_NUMBERED_WINDINGS = {"1": "H", "2": "X", "3": "Y"}
_NEUTRAL = "0"
_PHASES = {
    **{mark: str(n) for marks in ("123", "ABC", "UVW", "RST") for n, mark in enumerate(marks, 1)},
    **dict.fromkeys(("0", "N", "NEUTRAL", "NEUTRO"), _NEUTRAL),
}
_PAIRS = re.compile(r"[ABCN]{2}|[UVWN]{2}|[RSTN]{2}")
_GROUND = re.compile(r"G|E|M|GND|GROUND|EARTH|TANK|TERRA|TIERRA|MASS?A|TANQUE|C[HLT]G?")
_BETWEEN = re.compile(r"C(HL|LH|HT|TH|LT|TL)")
_CORE = re.compile(r"CORE|NUCLEO|FRAME|CLAMP|ARMADURA")
_GUARD = re.compile(r"GUARD|GUARDED|GUARDA")
_C2 = re.compile("C2")
_FILLER = re.compile(r"PHASE|FASE|PH|TO|BUSHING|BUCHA|BOQUILLA|WINDING|ENROLAMENTO|DEVANADO|C1")


class Point(NamedTuple):
    phases: str
    """The terminals of the first winding named, sorted: "2", "02" (to neutral), "12", or ""."""
    winding: str
    """H, X or Y; "" if none is named."""
    rest: str
    """What else was written: it tells apart, say, two current transformers on one bushing."""
    path: str
    """For an insulation test: between_windings, to_ground, core, or "" if it does not say."""

    @property
    def phase(self) -> str:
        """1, 2 or 3; a pair such as 12 between two phases; "" if it names none."""
        return self.phases.replace(_NEUTRAL, "")


@lru_cache(maxsize=8192)
def parse_point(text: str) -> Point:
    plain = without_accents(text)
    words = re.findall(r"[A-Za-z0-9]+", plain)
    windings: list[str] = []
    phases: set[str] = set()
    rest: list[str] = []
    for place, written in enumerate(words):
        word = written.upper()
        # The x of "AT x BT" is a dash.
        if _FILLER.fullmatch(word) or (written == "x" and 0 < place < len(words) - 1):
            continue
        terminals = _terminals(word)
        for winding, phase in terminals:
            if winding and winding not in windings:
                windings.append(winding)
            if phase and len(windings) > 1:
                rest.append(winding + phase)
            elif phase:
                phases.add(phase)
        if not terminals:
            rest.append(word)
    if phases and not windings and plain.islower():
        # IEC marks the low-voltage terminals a, b, c: keep them apart from A, B, C.
        rest.append("lower case")
    return Point(
        "".join(sorted(phases)), "".join(windings[:1]), " ".join(rest), _path(windings, rest)
    )


def is_point(text: str) -> bool:
    """Tell whether every word names a winding, a terminal, the ground or an insulation."""
    known = (_FILLER, _GROUND, _BETWEEN, _CORE, _GUARD, _C2)
    return all(
        _terminals(word) or any(pattern.fullmatch(word) for pattern in known)
        for word in _words(text)
    )


def windings_compared(text: str) -> str | None:
    """Name what a turns ratio's three phases share: "H X" for H1-H2/X1-X0. None with no phase."""
    words = [word for word in _words(text) if not _FILLER.fullmatch(word)]
    terminals = [terminal for word in words for terminal in _terminals(word)]
    windings = dict.fromkeys(winding for winding, _ in terminals if winding)
    rest = (word for word in words if not _terminals(word))
    return " ".join((*windings, *rest)) if any(phase for _, phase in terminals) else None


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", without_accents(text).upper())


def _terminals(word: str) -> list[tuple[str, str]]:
    """The (winding, phase) pairs that a word names, either of which may be blank."""
    if word in _WINDINGS:
        return [(_WINDINGS[word], "")]
    if word in _PHASES:
        return [("", _PHASES[word])]
    if re.fullmatch(r"(L[123])+", word):
        return [("", phase) for phase in word[1::2]]
    if re.fullmatch(r"([HXY][0-3])+", word):
        return list(zip(word[::2], word[1::2], strict=True))
    if re.fullmatch(r"([123][UVWN])+", word):
        pairs = zip(word[::2], word[1::2], strict=True)
        return [(_NUMBERED_WINDINGS[number], _PHASES[mark]) for number, mark in pairs]
    if _PAIRS.fullmatch(word):
        return [("", _PHASES[mark]) for mark in word]
    return []


def _path(windings: list[str], rest: list[str]) -> str:
    if any(_CORE.fullmatch(word) for word in rest):
        return "core"
    grounded = any(_GROUND.fullmatch(word) for word in rest)
    if grounded and any(map(_GUARD.fullmatch, rest)) and len(windings) > 1:
        # Either the ground or a winding is the one guarded.
        return ""
    if grounded:
        return "to_ground"
    between = len(windings) > 1 or any(_BETWEEN.fullmatch(word) for word in rest)
    return "between_windings" if between else ""
