"""The init job: a new project's config, inboxes and blank templates."""

import json
import textwrap
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from pipeline import config
from pipeline.datasets import DATASETS
from pipeline.warehouse import ownership

_HEAD = """\
# A gridhealth project. Every setting is optional; those commented out show their defaults.

# Where days begin and end, and the zone of times that state none, such as "America/Sao_Paulo".
# Set it before the first load.
timezone = "UTC"

# Files in inbox/DATASET/ load with no config. templates/ has each dataset's columns.
# Any other system is a source:
#
# [sources.laboratory]
# dataset = "chromatography"
# files = "exports/laboratory/*.csv"
# date_order = "dmy"
# map = { "Equipamento" = "transformer_id" }
#
# [sources.maintenance]
# dataset = "work_orders"
# url = "postgresql://reader:${MAINTENANCE_PASSWORD}@localhost/maintenance"
# query = "SELECT * FROM orders"
# watermark = "updated_at"
"""


def create(folder: Path) -> bool:
    """Make what is missing, and overwrite nothing. Says whether the config is new."""
    for dataset in DATASETS.values():
        (folder / "inbox" / dataset.name).mkdir(parents=True, exist_ok=True)
        _write_new(folder / "templates" / f"{dataset.name}.csv", ",".join(dataset.names) + "\n")
    _write_new(folder / ".gitignore", ".gridhealth/\nexport/\nreport/\n")
    if not (folder / config.FILE_NAME).exists():  # An older project's warehouse knows it by no id.
        ownership.give_id(folder)
    return _write_new(folder / config.FILE_NAME, _HEAD + _sections())


def _write_new(path: Path, text: str) -> bool:
    if path.exists():
        return False
    path.parent.mkdir(exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return True


def _sections() -> str:
    lines = []
    for name, section in config.Config():
        if isinstance(section, BaseModel):
            lines += ["", f"# [{name}]"]
            for key, default in section.model_dump(mode="json").items():
                description = type(section).model_fields[key].description or ""
                lines += textwrap.wrap(
                    description, 98, initial_indent="## ", subsequent_indent="## "
                )
                lines.append(
                    f"## {key} = ..." if default is None else f"# {key} = {as_toml(default)}"
                )
    return "\n".join(lines) + "\n"


def as_toml(value: Any) -> str:
    if isinstance(value, dict):
        pairs = (f"{json.dumps(k)} = {as_toml(v)}" for k, v in value.items() if v is not None)
        return "{ " + ", ".join(pairs) + " }"
    return json.dumps(value, ensure_ascii=False)
