"""Write docs/config.md, every key of gridhealth.toml, from the settings' own descriptions.

Run with `uv run python -m tools.config_reference`. A test fails while the page is out of date.
"""

import inspect
from collections.abc import Iterator
from pathlib import Path
from typing import Any, get_args, get_origin

from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from pipeline.config import Config
from pipeline.jobs.admin.init import as_toml

PAGE = Path(__file__).parents[1] / "docs" / "config.md"

_HEAD = """\
# Config reference

<!-- Generated: change the settings' descriptions, then run `python -m tools.config_reference`. -->

Every key of `gridhealth.toml`. All are optional but those in **bold**. Paths start from the
project's folder. [Sources](sources.md) and [reading files](reading.md) have examples.
"""


def render() -> str:
    return "\n".join((_HEAD, *_section(Config, "")))


def _section(model: type[BaseModel], name: str) -> Iterator[str]:
    if name:
        yield f"## [{name}]\n"
    yield "| Key | Default | Meaning |\n|---|---|---|"
    inner = {}
    for key, field in model.model_fields.items():
        if found := _model_in(field.annotation):
            is_named = get_origin(field.annotation) is dict
            inner[f"{name}.{key}".lstrip(".") + (".NAME" if is_named else "")] = found
            if not field.description:
                continue
        assert field.description, f"{name}.{key} has no description"
        default = None if field.is_required() or found else to_jsonable_python(field.default)
        shown = "" if default in (None, {}, []) else f"`{as_toml(default)}`"
        cells = (f"**{key}**" if field.is_required() else key, shown, field.description)
        yield "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"
    yield ""
    for path, found in inner.items():
        yield from _section(found, path)


def _model_in(annotation: Any) -> type[BaseModel] | None:
    if inspect.isclass(annotation) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_in, get_args(annotation))), None)


if __name__ == "__main__":
    PAGE.write_text(render(), encoding="utf-8")
