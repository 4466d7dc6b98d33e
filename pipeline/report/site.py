"""The report's files: one page, and a folder of the scripts and data that it loads."""

import json
import shutil
from datetime import datetime
from functools import reduce
from importlib import resources
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined

from pipeline import progress
from pipeline.config import Config
from pipeline.methods.standards.grading import structure
from pipeline.report import duval
from pipeline.report.content import SAMPLING_DAYS, Content, Tables
from pipeline.report.tones import TONES, URGENCY
from pipeline.words import catalogue, reason_of
from pipeline.words.codes import Verdict

_STATIC = Path(__file__).with_name("static")
_SHARED_LABELS = {"paper": "paper_basis", "bases": "source", "paper_signs": "diagnosis.paper"}
_TEMPLATES = Environment(
    loader=PackageLoader(__package__), autoescape=True, undefined=StrictUndefined
)


def words(language: str) -> dict[str, Any]:
    """Gather what the scripts say: the tables under [report], and the names of mart's codes."""

    def table(name: str) -> dict[str, Any]:
        tree: dict[str, Any] = {}
        for key in catalogue.entries("en"):
            if key.startswith(f"{name}."):
                *path, last = key.removeprefix(f"{name}.").split(".")
                branch = reduce(lambda parent, step: parent.setdefault(step, {}), path, tree)
                branch[last] = catalogue.template(key, language)
        return tree

    def capitalised(names: dict[str, str]) -> dict[str, str]:
        return {code: name[:1].upper() + name[1:] for code, name in names.items()}

    codes, locale = table("code"), catalogue.locale(language)
    labels = {name: table(key) for name, key in _SHARED_LABELS.items()} | {
        "codes": codes,
        "nodes": capitalised(codes),
        "factors": capitalised(codes | table("factor")),
        "causes": capitalised(table("cause")),
    }
    marks = catalogue.number_marks(language)
    months = [locale.months["format"]["abbreviated"][n].rstrip(".") for n in range(1, 13)]
    return table("report") | {
        "locale": catalogue.template("format.locale", language),
        "labels": table("labels") | labels,
        "plotly": {"decimal": marks[ord(".")], "thousands": marks[ord(",")], "shortMonths": months},
    }


def write_data(content: Content, files: Path, timezone: str, language: str) -> None:
    """Data are scripts, since a page opened from disk may load those but may not fetch."""
    (files / "data").mkdir()
    parts = content.parts()
    with progress.step("Writing the report") as advance:
        for done, (name, read) in enumerate(parts.items(), 1):
            script = f'receive("{name}", {_as_json(read(), timezone, language)});\n'
            (files / "data" / f"{name}.js").write_text(script, encoding="utf-8")
            advance(done / len(parts))


def write_code(files: Path) -> None:
    # Contents only: an installed package's files and folders may be read-only.
    for source in _STATIC.rglob("*.*"):
        target = files / source.relative_to(_STATIC)
        target.parent.mkdir(exist_ok=True)
        shutil.copyfile(source, target)
    plotly = resources.files("plotly") / "package_data" / "plotly.min.js"
    (files / "plotly.min.js").write_bytes(plotly.read_bytes())


def page(files: Path, config: Config, language: str) -> str:
    settings = {
        "language": language,
        "currency": config.report.currency,
        "timezone": config.timezone,
        "written_at": f"{datetime.now(ZoneInfo(config.timezone)):%Y-%m-%dT%H:%M}",
        "files": files.name,
        "words": words(language),
        "network": {"parents": structure.PARENTS, "leaf": structure.LEAF},
        "tones": [TONES[verdict] for verdict in Verdict],
        "urgency": URGENCY,
        "sampling_days": SAMPLING_DAYS,
        "duval": duval.figures(),
    }
    return _TEMPLATES.get_template("index.html").render(settings=settings, **settings)


def _in_language(table: pd.DataFrame, language: str) -> pd.DataFrame:
    """Keep the English reason and the language's. The scripts translate coded words themselves."""
    own = f"reason_{language}"
    if language != "en" and own not in table and "reason_message" in table:
        rows = table.filter(like="reason").to_dict("records")
        table = table.assign(**{own: [reason_of(row).text(language) for row in rows]})
    return table[[name for name in table if name == own or not name.endswith(("_pt", "_message"))]]


def _as_json(tables: Tables, timezone: str, language: str) -> str:
    encoded = []
    for name, as_stored in tables.items():
        table = _in_language(as_stored, language)
        rows = _with_times_as_text(table, timezone).to_json(orient="values", double_precision=12)
        encoded.append(f'"{name}": {{"columns": {json.dumps(list(table))}, "data": {rows}}}')
    return "{" + ",\n".join(encoded) + "}"


def _with_times_as_text(table: pd.DataFrame, timezone: str) -> pd.DataFrame:
    """Days, and minutes on the project's clock: the reader's own zone must not shift them."""
    texts = {}
    for name, times in table.select_dtypes(["datetime", "datetimetz"]).items():
        if times.dt.tz is None:
            text = np.datetime_as_string(times.to_numpy(), unit="D")
        else:
            local = times.dt.tz_convert(timezone).dt.tz_localize(None)
            text = np.datetime_as_string(local.to_numpy(), unit="m")
        texts[name] = pd.Series(text, table.index, object).where(times.notna())
    return table.assign(**texts)
