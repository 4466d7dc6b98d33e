"""Which destinations hear of which assets, by the assets' attributes."""

import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from urllib.parse import unquote

Choice = dict[str, set[str]]
"""For each attribute, the values that a destination wants. With none, it wants everything."""
Attributes = Mapping[str, str]

_PAIR = r"[^][,=]+=[^][,]+"
_CHOICE = re.compile(rf"\[({_PAIR}(?:,{_PAIR})*)\]\s*")
ENTRY = re.compile(rf"(?:{_CHOICE.pattern})?\S+")
"""A URL, with its choice before it if it has one."""


def split(entry: str) -> tuple[Choice, str]:
    """Separate "[Region=North,Region=East]URL" into its choice and its URL."""
    choice: Choice = {}
    if not (found := _CHOICE.match(entry)):
        return choice, entry
    for pair in found[1].split(","):
        name, value = (_plain(unquote(part)) for part in pair.split("=", 1))
        choice.setdefault(name, set()).add(value)
    return choice, entry[found.end() :]


def hears(choice: Choice, everyone: Sequence[Choice], assets: Sequence[Attributes]) -> bool:
    """Tell whether a destination gets an event about these assets, of which there may be none.

    What no destination chooses goes to all: a blank or misspelt region must not silence an alarm.
    """
    for asset in assets or [{}]:
        if _chooses(choice, asset) or not any(_chooses(other, asset) for other in everyone):
            return True
    return False


def unknown(choices: Sequence[Choice], known: Iterable[tuple[str, str]]) -> list[str]:
    """List the chosen values that no asset has."""
    chosen = {(name, value) for each in choices for name in each for value in each[name]}
    return sorted(map("=".join, chosen - {(_plain(name), _plain(value)) for name, value in known}))


def _chooses(choice: Choice, asset: Attributes) -> bool:
    own = {_plain(name): _plain(value) for name, value in asset.items()}
    return all(own.get(name) in values for name, values in choice.items())


def _plain(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).split()).casefold()
