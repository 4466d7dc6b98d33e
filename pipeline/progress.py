"""Progress of long work. Jobs report it; the command line decides whether it shows."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

Update = Callable[[float], None]
"""Takes the fraction done, 0 to 1."""

Display = Callable[[str], AbstractContextManager[Update]]


@contextmanager
def _silent(label: str) -> Iterator[Update]:
    yield lambda fraction: None


_display: Display = _silent


def show_with(display: Display | None) -> None:
    global _display
    _display = display or _silent


def step(label: str) -> AbstractContextManager[Update]:
    return _display(label)
