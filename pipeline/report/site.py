"""The report's files: one page, and a folder of the scripts and data that it loads."""

import json
import shutil
import tomllib
from collections.abc import Iterable
from datetime import datetime
from importlib import resources
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined

from pipeline import progress
from pipeline.config import Config
from pipeline.methods.scores.life.tables import FACTORS
from pipeline.methods.standards.grading import structure
from pipeline.report import duval
from pipeline.report.content import SAMPLING_DAYS, Content, Tables
from pipeline.report.tones import TONES
from pipeline.words import say, word
from pipeline.words.codes import Mode, Verdict

_HERE = Path(__file__).parent
_STATIC = _HERE / "static"
_TEMPLATES = Environment(
    loader=PackageLoader(__package__), autoescape=True, undefined=StrictUndefined
)


def words(language: str) -> dict[str, Any]:
    said = tomllib.loads((_HERE / "words" / f"{language}.toml").read_text(encoding="utf-8"))
    said["labels"]["factors"] = {
        name: say(f"factor.{name}").text(language).capitalize() for name in FACTORS
    }
    return said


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
        "tones": list(TONES.items()),  # The template sorts the keys of a mapping.
        "verdicts": _names(Verdict, language),
        "modes": _names(Mode, language),
        "sampling_days": SAMPLING_DAYS,
        "duval": duval.figures(),
    }
    return _TEMPLATES.get_template("index.html").render(settings=settings, **settings)


def _names(words: Iterable[str], language: str) -> dict[str, str]:
    return {code: word(code).text(language) for code in words}


def _as_json(tables: Tables, timezone: str, language: str) -> str:
    encoded = []
    for name, in_both_languages in tables.items():
        table = in_both_languages.filter(regex="." if language == "pt" else "(?<!_pt)$")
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
