"""Reads a shipped data file, with a project's changes laid over it."""

import tomllib
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

T = TypeVar("T")


class DataFileError(ValueError):
    """A project's limits or weights cannot be used. The message names the file and the place."""


def load(shipped: Path, override: Path | None, check: Callable[[dict[str, Any]], T]) -> T:
    """The checked contents. They are cached by the override's text, so an edit takes effect."""
    try:
        changes = override.read_text(encoding="utf-8-sig") if override else ""
        return _merged(shipped, changes, check)
    except OSError as error:
        raise DataFileError(f"{override}: cannot be read: {error.strerror}") from error
    except ValidationError as error:
        first = error.errors()[0]
        place = ".".join(map(str, first["loc"]))
        cause = first["msg"].removeprefix("Value error, ")
        raise DataFileError(": ".join(filter(None, [str(override), place, cause]))) from error
    except ValueError as error:
        raise DataFileError(f"{override}: {error}") from error


@lru_cache(maxsize=16)
def _merged(shipped: Path, changes: str, check: Callable[[dict[str, Any]], T]) -> T:
    contents = tomllib.loads(shipped.read_text(encoding="utf-8"))
    for name, change in tomllib.loads(changes).items():
        if name not in contents:
            raise ValueError(f"{name} is unknown; the names are {', '.join(contents)}")
        both_tables = isinstance(change, dict) and isinstance(contents[name], dict)
        contents[name] = contents[name] | change if both_tables else change
    return check(contents)
