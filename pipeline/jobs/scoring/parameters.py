"""What, besides the data, a score depends on."""

import hashlib
from collections.abc import Iterable, Iterator
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from pipeline.config import Config
from pipeline.jobs.scoring.registry import SETTINGS


@cache
def version() -> str:
    return metadata.version("gridhealth")


def as_json(config: Config) -> str:
    return config.model_dump_json(include={"timezone", *SETTINGS})


def digest(config: Config, settings: Iterable[str] = SETTINGS) -> str:
    """Changes with the release, a scoring setting, or the content of a file that one names."""
    sections = {"timezone", *settings}
    hashed = hashlib.sha256(f"{version()} {config.model_dump_json(include=sections)}".encode())
    for path in _files(config.model_dump(include=sections)):
        hashed.update(path.read_bytes())
    return hashed.hexdigest()


def _files(value: Any) -> Iterator[Path]:
    if isinstance(value, Path):
        yield from (path for path in (value, *sorted(value.rglob("*"))) if path.is_file())
    elif isinstance(value, dict):
        for inner in value.values():
            yield from _files(inner)
