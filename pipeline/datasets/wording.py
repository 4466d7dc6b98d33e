"""How headers and coded words are written down, and compared."""

import re

from pipeline.text import without_accents

_LINKING_WORDS = frozenset({"de", "da", "do", "das", "dos", "del", "la", "el", "of", "the", "em"})


def words(listed: str) -> tuple[str, ...]:
    """The phrases of a comma-separated list."""
    return tuple(phrase.strip() for phrase in listed.split(",") if phrase.strip())


def fold(text: str) -> str:
    """The text without case, accents, subscripts, invisible marks or stray spaces."""
    return " ".join(without_accents(text).casefold().split())


def tokens(text: str) -> list[str]:
    """The words that carry a phrase's meaning. "De" stays where it means "from", or "un-"."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text).replace("º", "").replace("%", " pct")
    found = re.findall(r"[^\W_]+", fold(spaced))
    if found[:1] == ["de"] and "".join(found[1:2]).startswith("energi"):
        found[:2] = ["".join(found[:2])]
    return [word for word in found[:-1] if word not in _LINKING_WORDS] + found[-1:]


def key(text: str) -> str:
    """What all spellings of a phrase share: "Data da Coleta" and DATA_COLETA give "datacoleta"."""
    return "".join(tokens(text))


def keys(listed: str) -> tuple[str, ...]:
    """The `key` of each phrase of a comma-separated list."""
    return tuple(map(key, words(listed)))
