"""Writes sources into gridhealth.toml, and leaves the rest of it as it is."""

from collections.abc import Mapping
from itertools import count
from typing import Any

import tomlkit

from pipeline.config import FILE_NAME, Config
from pipeline.project import Project
from pipeline.sources.refusal import Settings


def existing_name(config: Config, dataset: str, place: Settings) -> str | None:
    """The source that already reads these rows into this dataset."""
    for name, source in config.sources.items():
        if source.dataset == dataset and all(getattr(source, k) == v for k, v in place.items()):
            return name
    return None


def free_name(wanted: str, taken: set[str]) -> str:
    names = (wanted if number == 1 else f"{wanted}_{number}" for number in count(1))
    return next(name for name in names if name not in taken)


def write(project: Project, sources: Mapping[str, Settings]) -> str:
    """Adds the sources, or changes the keys that differ. Returns them as TOML."""
    path = project.root / FILE_NAME
    text = path.read_bytes().decode("utf-8-sig")
    document = tomlkit.parse(text.replace("\r\n", "\n"))
    added = ""
    for name, settings in sources.items():
        if name not in project.config.sources:
            added += f"\n{_section(name, settings)}"
            continue
        section: Any = document["sources"][name]
        for key, value in settings.items():
            if section.get(key) != value:
                section[key] = _inline(value)
    # Added as text, since tomlkit would put a section between a comment and what it describes.
    changed = f"{document.as_string().rstrip()}\n{added}"
    tomlkit.parse(changed)
    draft = path.with_suffix(".tmp")
    draft.write_text(changed, "utf-8", newline="\r\n" if "\r\n" in text else "\n")
    draft.chmod(path.stat().st_mode)
    draft.replace(path.resolve())
    return "\n".join(_section(name, settings) for name, settings in sources.items())


def _section(name: str, settings: Settings) -> str:
    return tomlkit.dumps({"sources": {name: {}}}) + "".join(
        f"{key} = {tomlkit.item(_inline(value)).as_string()}\n" for key, value in settings.items()
    )


def _inline(value: Any) -> Any:
    if isinstance(value, dict):
        table = tomlkit.inline_table()
        table.update({key: _inline(each) for key, each in value.items()})
        return table
    if isinstance(value, list):
        array = tomlkit.array()
        array.extend(map(_inline, value))
        return array
    return value
