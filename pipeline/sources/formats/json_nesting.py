"""Records inside records: a substation's transformers, or a transformer's samples."""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from pipeline.datasets.wording import fold, key
from pipeline.errors import GridhealthError
from pipeline.sources import limits
from pipeline.sources.headers import Matcher
from pipeline.sources.table import listed, quoted

Record = dict[str, Any]
Path = tuple[str, ...]
"""The keys that lead from a top record to an array of records."""

_DEEPEST = 5
# A parent's "id" or "name" is the parent's own, and must not pass for its children's.
_OWN_TO_PARENT = ("id", "name", "code", "number", "type", "nome", "nombre", "codigo", "tipo")


def flat(record: Record, depth: int = 0) -> Record:
    """Nested objects as columns: {"gas": {"h2": 1}} gives "gas.h2"."""
    if depth == _DEEPEST or dict not in map(type, record.values()):
        return record
    flattened = {}
    for name, value in record.items():
        if isinstance(value, dict):
            flattened.update({f"{name}.{k}": v for k, v in flat(value, depth + 1).items()})
        else:
            flattened[name] = value
    return flattened


def gather_keys(record: Record, levels: dict[Path, dict[str, None]], path: Path = ()) -> None:
    """Adds the record's keys to `levels`, and those of the records in its arrays."""
    fields = flat(record)
    levels.setdefault(path, {}).update(dict.fromkeys(fields))
    limits.check_columns(max(len(levels[path]), len(levels)))
    if len(path) < _DEEPEST and list in map(type, fields.values()):
        for name, value in fields.items():
            for child in value if isinstance(value, list) else ():
                if isinstance(child, dict):
                    gather_keys(child, levels, (*path, name))


def descend(record: Record, path: Path) -> Iterator[tuple[Record, ...]]:
    """Each record at the end of the path, after its parents."""
    fields = flat(record)
    if not path:
        yield (fields,)
        return
    children = fields.get(path[0]) or []
    for child in children if isinstance(children, list) else [children]:
        if not isinstance(child, dict):
            raise GridhealthError(f"{quoted(path[0])} holds {quoted(child)} among its records.")
        yield from ((fields, *rest) for rest in descend(child, path[1:]))


def columns(levels: Mapping[Path, Mapping[str, None]], path: Path) -> dict[str, tuple[int, str]]:
    """Header -> the depth and key of its field, for the records at the path and their parents."""
    found: dict[str, tuple[int, str]] = {}
    for depth in range(len(path), -1, -1):
        for name in levels[path[:depth]]:
            if depth < len(path) and (*path[:depth], name) in levels:
                continue
            header = name
            if depth < len(path) and (name in found or fold(name) in _OWN_TO_PARENT):
                header = f"{_singular(path[depth - 1]) if depth else 'parent'} {name}"
            found.setdefault(header, (depth, name))
    return found


def choose(levels: Mapping[Path, Mapping[str, None]], matcher: Matcher) -> Path:
    """The array that `sheet` names, or that is named for the dataset, or the first that fits."""
    if wanted := matcher.options.sheet:
        for path in levels:
            if path and wanted in (path[-1], ".".join(path)):
                return path
        if len(levels) > 1:
            raise GridhealthError(f"has no array {quoted(wanted)}. {_choices(levels)}")
    dataset = matcher.dataset

    def adds(path: Path) -> set[str]:
        return matcher.fed_by(levels[path], constants=False)

    def is_named(path: Path) -> bool:
        is_asset = not dataset.time and matcher.meanings(_singular(path[-1])) == {*dataset.key}
        return matcher.is_dataset_name(path[-1].rpartition(".")[2]) or is_asset

    fitting = [path for path in levels if adds(path) and matcher.fits(list(columns(levels, path)))]
    fitting = [path for path in levels if path and is_named(path)] or fitting
    # Of a record and one inside it, the inner is a part of it, such as a transformer's bushing.
    outer = [path for path in fitting if not any(path[:n] in fitting for n in range(len(path)))]
    leaves = [path for path in levels if not any(p[: len(path)] == path != p for p in levels)]
    best = max(len(matcher.fed_by(columns(levels, path))) for path in leaves)
    candidates = outer or [p for p in leaves if len(matcher.fed_by(columns(levels, p))) == best]
    if len(candidates) > 1:
        raise GridhealthError(f"holds several arrays of records. {_choices(candidates)}")
    return candidates[0]


def _choices(paths: Mapping[Path, object] | list[Path]) -> str:
    return f"Set `sheet` (--sheet) to one of {listed('.'.join(path) for path in paths if path)}."


def _singular(plural: str) -> str:
    word = plural.rpartition(".")[2]
    return (
        re.sub(r"(?<=or)es$|(?<=ion)es$|s$", "", re.sub("oes$", "ao", key(word))) if word else word
    )
