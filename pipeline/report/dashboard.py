"""dashboard.toml as the files of a Superset export, which Superset can import."""

import hashlib
import json
import tomllib
import uuid
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, urlencode, urlsplit

from pipeline.words import catalogue, say

Asset = dict[str, Any]
Columns = list[dict[str, str]]

_SUPERSET = tomllib.loads(Path(__file__).with_name("superset.toml").read_text(encoding="utf-8"))
_ROW_WIDTH = 12
_MOST_ROWS = 10_000
_FLEET_TAB = "fleet"
_ASSET_IDS = ("asset_id", "transformer_id", "line_id", "breaker_id")
# Superset asks for the password of a database whose address holds this.
_MASK = "X" * 10


@dataclass(frozen=True)
class Chart:
    """An entry of dashboard.toml."""

    tab: str
    title: str
    uuid: str
    kind: str
    width: int
    view: str
    height: int = 50
    columns: list[str] = field(default_factory=list)
    metrics: dict[str, str] = field(default_factory=dict)
    x: str | None = None
    where: str = ""
    order: str = ""


def charts(language: str = "en") -> list[Chart]:
    """Read dashboard.toml, and put its words into a language."""

    def named(tab: str, title: str, metrics: Asset | None = None, **entry: Any) -> Chart:
        labelled = {
            key if key.isupper() else say(f"dashboard.metrics.{key}").text(language): sql
            for key, sql in (metrics or {}).items()
        }
        known_as = _uuid("chart", say(title).text())
        return Chart(tab, say(title).text(language), known_as, metrics=labelled, **entry)

    tabs = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    return [named(tab, **entry) for tab, entries in tabs.items() for entry in entries]


def files(
    reader_url: str, mart_columns: Columns, language: str, attributes: Sequence[str] = ()
) -> Iterator[tuple[str, str]]:
    """Each file's path and text. `mart_columns` has `table_name`, `column_name` and `data_type`."""
    twins = {(column["table_name"], column["column_name"]) for column in mart_columns}

    def own(view: str, column: Any) -> Any:
        """Prefer the column that mart has already translated."""
        return f"{column}_{language}" if (view, f"{column}_{language}") in twins else column

    every = [
        replace(one, x=own(one.view, one.x), columns=[own(one.view, name) for name in one.columns])
        for one in charts(language)
    ]
    datasets = {one.view: _dataset(one.view, mart_columns, language) for one in every}
    for place, one in enumerate(every):
        if attributes and one.tab == _FLEET_TAB:
            # An import does not update the charts and datasets that it has, so these are new.
            view = _widened(one.view, attributes)
            datasets[view] = _with_attributes(datasets[one.view], view, attributes)
            every[place] = replace(one, view=view, uuid=_uuid(one.uuid, view))
    assets = {
        "metadata": {"type": "Dashboard"},
        "databases/gridhealth": _database(reader_url),
        **{f"datasets/gridhealth/{view}": dataset for view, dataset in datasets.items()},
        **{f"charts/{number}": _chart(one) for number, one in enumerate(every, 1)},
        "dashboards/gridhealth": _dashboard(every, language, attributes),
    }
    for name, asset in assets.items():
        # JSON is YAML too.
        yield f"gridhealth/{name}.yaml", json.dumps({"version": "1.0.0", **asset}, indent=2)


def _uuid(*names: str) -> str:
    """The same in every export, so that importing again replaces and does not duplicate."""
    return str(uuid.uuid5(uuid.NAMESPACE_OID, "/".join(("gridhealth", *names))))


def _database(url: str) -> Asset:
    parts = urlsplit(url)
    masked = parts._replace(
        scheme="postgresql+psycopg2",
        netloc=f"{parts.username}:{_MASK}@{parts.netloc.rpartition('@')[2]}",
        query=urlencode([pair for pair in parse_qsl(parts.query) if "password" not in pair[0]]),
    )
    return {
        "uuid": _uuid("database"),
        "database_name": "gridhealth",
        "sqlalchemy_uri": masked.geturl(),
        "expose_in_sqllab": True,
        "extra": {},
    }


def _heading(column: str, language: str) -> str:
    key = f"report.columns.{column.removesuffix(f'_{language}')}"
    is_named = key in catalogue.entries("en")
    return say(key).text(language) if is_named else column.replace("_", " ").capitalize()


def _dataset(view: str, mart_columns: Columns, language: str) -> Asset:
    return {
        "uuid": _uuid("dataset", view),
        "database_uuid": _uuid("database"),
        "schema": "mart",
        "table_name": view,
        "metrics": [],
        "columns": [
            {
                "column_name": column["column_name"],
                "verbose_name": _heading(column["column_name"], language),
                "type": column["data_type"].upper(),
                "is_dttm": column["data_type"].startswith(("date", "timestamp")),
                "groupby": True,
                "filterable": True,
            }
            for column in mart_columns
            if column["table_name"] == view
        ],
    }


def _digest(name: str) -> str:
    """Stand in for a user's text, which Superset would read as SQL and as a template."""
    return hashlib.sha256(name.encode()).hexdigest()[:8]


def _widened(view: str, attributes: Sequence[str]) -> str:
    return f"{view}_{_digest(json.dumps(attributes))}"


def _with_attributes(dataset: Asset, name: str, attributes: Sequence[str]) -> Asset:
    """Make a virtual dataset with a column for each attribute, since filters go by column."""
    columns = [column["column_name"] for column in dataset["columns"]]
    asset = next(column for column in _ASSET_IDS if column in columns)
    selected = "".join(
        f", (SELECT a.value FROM mart.asset_attribute a WHERE a.asset_id = v.{asset} AND "
        f"left(encode(sha256(convert_to(a.name, 'UTF8')), 'hex'), 8) = '{digest}') AS own_{digest}"
        for digest in map(_digest, attributes)
    )
    kind = {"type": "TEXT", "is_dttm": False, "groupby": True, "filterable": True}
    added = [{"column_name": f"own_{_digest(a)}", "verbose_name": a, **kind} for a in attributes]
    return dataset | {
        "uuid": _uuid("dataset", name),
        "table_name": name,
        "sql": f"SELECT v.*{selected} FROM mart.{dataset['table_name']} v",
        "columns": dataset["columns"] + added,
    }


def _chart(chart: Chart) -> Asset:
    """Superset's pages draw from `params`; its API and its alerts run `query_context`."""
    metrics = [
        {"expressionType": "SQL", "label": label, "sqlExpression": sql, "hasCustomLabel": True}
        for label, sql in chart.metrics.items()
    ]
    order = [[chart.order.lstrip("-"), not chart.order.startswith("-")]] if chart.order else []
    where = {"expressionType": "SQL", "clause": "WHERE", "sqlExpression": chart.where}
    of_kind: dict[str, Asset] = {
        "table": {"all_columns": chart.columns, "order_by_cols": list(map(json.dumps, order))},
        "number": {"metric": metrics and metrics[0]},
    }
    params = _SUPERSET["params"][chart.kind] | {
        **of_kind.get(chart.kind, {"x_axis": chart.x, "metrics": metrics}),
        "adhoc_filters": [where] if chart.where else [],
        "row_limit": _MOST_ROWS,
    }
    query = {
        "columns": [chart.x] if chart.x else chart.columns,
        "metrics": metrics or None,
        "orderby": order,
        "extras": {"where": chart.where},
        "row_limit": _MOST_ROWS,
    }
    return {
        "uuid": chart.uuid,
        "dataset_uuid": _uuid("dataset", chart.view),
        "slice_name": chart.title,
        "viz_type": params["viz_type"],
        "params": params,
        "query_context": json.dumps({"queries": [query], "form_data": params}),
    }


def _dashboard(every: list[Chart], language: str, attributes: Sequence[str]) -> Asset:
    dataset = _uuid("dataset", "transformer_overview")
    chooser = _SUPERSET["filter"] | {
        "name": _heading("transformer_id", language),
        "targets": [{"column": {"name": "transformer_id"}, "datasetUuid": dataset}],
    }
    fleet = _uuid("dataset", _widened("transformer_overview", attributes))
    own_filters = [
        chooser
        | {
            "id": f"NATIVE_FILTER-{_digest(name)}",
            "name": name,
            "targets": [{"column": {"name": f"own_{_digest(name)}"}, "datasetUuid": fleet}],
            "controlValues": {"multiSelect": True, "searchAllOptions": True},
            "requiredFirst": False,
            "scope": {"rootPath": [f"TAB-{_FLEET_TAB}"], "excluded": []},
        }
        for name in attributes
    ]
    return {
        "uuid": _uuid("dashboard"),
        "dashboard_title": "gridhealth",
        "slug": "gridhealth",
        "published": True,
        "position": _layout(every, language),
        "metadata": {
            "native_filter_configuration": [*own_filters, chooser],
            "cross_filters_enabled": False,
        },
    }


def _layout(every: list[Chart], language: str) -> Asset:
    """Superset's tree of tabs, rows and charts, as a flat table of nodes."""
    nodes: Asset = {"ROOT_ID": {"id": "ROOT_ID", "type": "ROOT", "children": [], "parents": []}}

    def add(kind: str, name: object, parent: str, **meta: object) -> str:
        key = f"{kind}-{name}"
        if key not in nodes:
            parents = [*nodes[parent]["parents"], parent]
            nodes[key] = {"id": key, "type": kind, "children": [], "parents": parents, "meta": meta}
            nodes[parent]["children"].append(key)
        return key

    tabs = add("TABS", "all", "ROOT_ID")
    filled = 0
    for number, chart in enumerate(every, 1):
        tab = add("TAB", chart.tab, tabs, text=say(f"dashboard.tabs.{chart.tab}").text(language))
        row = add("ROW", filled // _ROW_WIDTH, tab, background="BACKGROUND_TRANSPARENT")
        size = {"width": chart.width, "height": 20 if chart.kind == "number" else chart.height}
        add("CHART", number, row, chartId=number, uuid=chart.uuid, **size)
        filled += chart.width
    grid = {"id": "GRID_ID", "type": "GRID", "children": [], "parents": ["ROOT_ID"]}
    return {"DASHBOARD_VERSION_KEY": "v2", "GRID_ID": grid, **nodes}
