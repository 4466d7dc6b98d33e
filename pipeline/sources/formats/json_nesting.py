"""Records inside records: a substation's transformers, or a transformer's samples."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from pipeline.datasets.wording import fold, key
from pipeline.errors import GridhealthError
from pipeline.sources import limits
from pipeline.sources.mapping import derived
from pipeline.sources.mapping.headers import Matcher
from pipeline.sources.reshape.long_form import VALUE_HEADERS
from pipeline.sources.table import listed, quoted

Record = dict[str, Any]
Path = tuple[str, ...]
"""The keys that lead from a top record to an array of records."""
Levels = dict[Path, dict[str, None]]
"""The keys of the records at each path."""

_DEEPEST = 5
# Arrays of a transformer's parts, which have serial numbers and ratings of their own.
_PARTS = ("bushings", "windings", "tapchangers", "components", "buchas", "enrolamentos")
# A parent's "id" or "name" is the parent's own, and must not pass for its children's.
_OWN_TO_PARENT = ("id", "name", "code", "number", "type", "nome", "nombre", "codigo", "tipo")


def flat(record: Record, depth: int = 0) -> Record:
    """Nested objects as columns: {"gas": {"h2": 1}} gives "gas.h2"."""
    if depth == _DEEPEST or dict not in map(type, record.values()):
        return record
    if record.get("type") == "Feature":  # GeoJSON's own keys say nothing of the record.
        record = {name: value for name, value in record.items() if name not in ("type", "geometry")}
    flattened = {}
    for name, value in record.items():
        if isinstance(value, dict):
            flattened.update({f"{name}.{k}": v for k, v in flat(value, depth + 1).items()})
        else:
            flattened[name] = value
    return flattened


def gather_keys(record: Record, levels: Levels, path: Path = ()) -> None:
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


def columns(levels: Levels, path: Path, matcher: Matcher) -> dict[str, tuple[int, str]]:
    """Header -> the depth and key of its field, for the records at the path and their parents."""
    results = set(derived.results(matcher.dataset))

    def is_inherited(name: str) -> bool:
        # A parent says whose its children are. A substation's voltage is not its transformers',
        # nor is a transformer's MVA a load.
        meant = matcher.meanings(name)
        is_shared = meant == {"substation"} or (matcher.dataset.time and not meant & results)
        return bool(is_shared) and fold(name) not in _OWN_TO_PARENT

    found = {name: (len(path), name) for name in levels[path]}
    for depth in reversed(range(len(path))):
        parent = _singular(path[depth - 1]) if depth else "parent"
        for name in levels[path[:depth]]:
            if (*path[:depth], name) not in levels:
                is_plain = name not in found and is_inherited(name)
                found.setdefault(name if is_plain else f"{parent} {name}", (depth, name))
    return found


def choose(levels: Levels, matcher: Matcher, has_envelope: bool) -> Path:
    """The array that `sheet` names, or that is named for the dataset, or the one that fits."""
    names = {_name(path): path for path in levels}
    if (wanted := matcher.options.sheet) and len(levels) > 1:
        if found := [path for name, path in names.items() if wanted in (name, *path[-1:])]:
            return found[0]
        raise GridhealthError(f"has no array {quoted(wanted)}. {_choices(levels)}")
    dataset = matcher.dataset
    headers = {path: list(columns(levels, path, matcher)) for path in levels}
    inner = [path for path in levels if path and key(path[-1]) not in _PARTS]

    def is_named(path: Path) -> bool:
        is_asset = not dataset.time and matcher.meanings(_singular(path[-1])) == {*dataset.key}
        return is_asset or matcher.is_dataset_name(path[-1].rpartition(".")[2])

    def fits(path: Path) -> bool:
        own = matcher.fed_by(levels[path], constants=False)
        return bool(own if dataset.time else own & {*dataset.key}) and matcher.fits(headers[path])

    found = list(filter(is_named, inner)) or list(filter(fits, inner))
    if fits(()) and not any(map(is_named, inner)):
        found = found if has_envelope and found else [(), *(() if dataset.time else found)]
    if not found:  # A long table, or one that needs `map`: where the most headers are known.
        known = {
            path: len(matcher.fed_by(headers[path]))
            + any(key(h) in VALUE_HEADERS for h in levels[path])
            for path in ((), *inner)
        }
        if has_envelope and inner:
            del known[()]
        found = [path for path in known if known[path] == max(known.values())]
    if dataset.time or not any(map(fits, found)):
        found = [p for p in found if not any(p[:depth] in found for depth in range(len(p)))]
    if len(found) > 1:
        raise GridhealthError(f"holds several arrays of records. {_choices(found)}")
    return found[0]


def _name(path: Path) -> str:
    return ".".join(path) or "top"


def _choices(paths: Iterable[Path]) -> str:
    return f"Set `sheet` (--sheet) to one of {listed(map(_name, paths))}."


def _singular(plural: str) -> str:
    word = re.sub("oes$", "ao", key(plural.rpartition(".")[2]))
    return re.sub("(?<=or)es$|(?<=ion)es$|s$", "", word)
