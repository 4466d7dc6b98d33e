"""A network saved by pandapower's `to_json`, as components and links.

The file is read as plain JSON: none of the classes that it names is imported or built.
"""

import json
from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from pipeline.errors import GridhealthError

Row = dict[str, Any]
Element = tuple[str, int]
"""A pandapower table, and an index in it."""

# Table -> our kind, and the columns that name its buses. Loads are customers, not equipment, and
# an external grid is somebody else's.
_EQUIPMENT: dict[str, tuple[str, tuple[str, ...]]] = {
    "bus": ("busbar", ()),
    "line": ("line", ("from_bus", "to_bus")),
    "dcline": ("line", ("from_bus", "to_bus")),
    "trafo": ("transformer", ("hv_bus", "lv_bus")),
    "trafo3w": ("transformer", ("hv_bus", "mv_bus", "lv_bus")),
    "gen": ("generator", ("bus",)),
    "sgen": ("generator", ("bus",)),
    "impedance": ("other", ("from_bus", "to_bus")),
    "tcsc": ("other", ("from_bus", "to_bus")),
    "shunt": ("other", ("bus",)),
    "svc": ("other", ("bus",)),
    "ssc": ("other", ("bus",)),
    "storage": ("other", ("bus",)),
}
_SWITCHED_TABLE = {"b": "bus", "l": "line", "t": "trafo", "t3": "trafo3w"}


def is_pandapower(path: Path) -> bool:
    """Whether a file starts as pandapower's JSON does."""
    try:
        with path.open("rb") as file:
            head = file.read(4096).removeprefix(b"\xef\xbb\xbf").lstrip()
    except OSError:
        return False
    return head.startswith(b"{") and b'"pandapowerNet"' in head


def read_network(path: Path, breaker_types: Sequence[str]) -> dict[str, pd.DataFrame]:
    """`network_components` and `network_links` of what is in service.

    A closed switch of one of `breaker_types` is a breaker, any other closed switch a plain link,
    and an open switch no link. The file holds no costs or probabilities, so the frames have no such
    columns, and values loaded from elsewhere are not blanked.
    """
    try:
        tables = _read_tables(path)
        kinds, links = _connect(tables, {name.strip().casefold() for name in breaker_types})
    except OSError as error:
        raise GridhealthError(f"{path}: cannot be read: {error.strerror}.") from error
    except (ValueError, TypeError) as error:
        raise GridhealthError(
            f"{path}: {error}. Save the network again with pandapower.to_json."
        ) from error
    ids = _identify(tables)
    components = [(ids[element], kind) for element, kind in kinds.items()]
    pairs = dict.fromkeys((ids[one], ids[other]) for one, other in links)
    return {
        "network_components": pd.DataFrame(
            components, columns=["component_id", "kind"], dtype="str"
        ),
        "network_links": pd.DataFrame(list(pairs), columns=["from_id", "to_id"], dtype="str"),
    }


def _read_tables(path: Path) -> dict[Element, Row]:
    try:
        document = json.loads(path.read_bytes())
    except ValueError as error:
        raise ValueError(f"not valid JSON ({error})") from error
    net = document.get("_object") if isinstance(document, dict) else None
    if isinstance(net, str):  # Early 2.x releases nest once more.
        net = json.loads(net)
    if not isinstance(net, dict) or "bus" not in net:
        raise ValueError("not a pandapower network: it has no bus table")
    return {
        (table, index): row
        for table in (*_EQUIPMENT, "switch")
        if table in net
        for index, row in _rows(table, net[table]).items()
    }


def _rows(table: str, saved: Any) -> dict[int, Row]:
    try:
        content = saved["_object"]
        content = json.loads(content) if isinstance(content, str) else content
        rows = {
            int(index): dict(zip(content["columns"], values, strict=True))
            for index, values in zip(content["index"], content["data"], strict=True)
        }
    except (KeyError, TypeError, ValueError) as error:
        raise ValueError(f"table {table} is not a frame of columns, index and data") from error
    if len(rows) < len(content["index"]):
        raise ValueError(f"table {table} repeats an index")
    return rows


def _connect(
    tables: dict[Element, Row], breaker_types: set[str]
) -> tuple[dict[Element, str], list[tuple[Element, Element]]]:
    kinds = {
        element: _EQUIPMENT[element[0]][0]
        for element, row in tables.items()
        if element[0] in _EQUIPMENT and row.get("in_service") not in (False, 0)
    }
    switches = _switches_by_terminal(tables)
    links: list[tuple[Element, Element]] = []

    def join(bus: Element, through: list[Element], far_end: Element) -> None:
        is_open = any(tables[switch].get("closed") in (False, 0) for switch in through)
        if is_open or bus not in kinds or far_end not in kinds:
            return
        breakers = [
            switch
            for switch in through
            if str(tables[switch].get("type") or "").strip().casefold() in breaker_types
        ]
        kinds.update(dict.fromkeys(breakers, "breaker"))
        links.extend(zip([bus, *breakers], [*breakers, far_end], strict=True))

    for element in list(kinds):
        for bus in _buses(tables, element):
            join(bus, switches.get((bus, element), []), element)
    for (bus, far_end), parallel in switches.items():
        if far_end[0] == "bus":
            for switch in parallel:
                join(bus, [switch], far_end)
    return kinds, links


def _switches_by_terminal(
    tables: dict[Element, Row],
) -> dict[tuple[Element, Element], list[Element]]:
    switches = defaultdict(list)
    for switch, row in tables.items():
        if switch[0] != "switch":
            continue
        if row.get("et") not in _SWITCHED_TABLE:
            raise ValueError(f"switch {switch[1]} has the unknown element type {row.get('et')!r}")
        bus = _referred(tables, switch, "bus", "bus")
        element = _referred(tables, switch, "element", _SWITCHED_TABLE[row["et"]])
        if element[0] != "bus" and bus not in _buses(tables, element):
            raise ValueError(
                f"switch {switch[1]} is at bus {bus[1]}, "
                f"which is no end of {element[0]} {element[1]}"
            )
        switches[bus, element].append(switch)
    return switches


def _buses(tables: dict[Element, Row], element: Element) -> list[Element]:
    return [_referred(tables, element, column, "bus") for column in _EQUIPMENT[element[0]][1]]


def _referred(tables: dict[Element, Row], element: Element, column: str, table: str) -> Element:
    index: Any = tables[element].get(column)
    if (table, index) not in tables:
        raise ValueError(
            f"{element[0]} {element[1]} has {column} {index!r}, but there is no such {table}"
        )
    return table, int(index)


def _identify(tables: dict[Element, Row]) -> dict[Element, str]:
    """An element's own name, so that it can match the registry; else its table and index."""
    fallback = {element: f"{element[0]} {element[1]}" for element in tables}
    names = {
        element: "" if row.get("name") is None else str(row["name"]).strip()
        for element, row in tables.items()
    }
    uses = Counter(names.values())
    reserved = set(fallback.values())
    return {
        element: name if name and uses[name] == 1 and name not in reserved else fallback[element]
        for element, name in names.items()
    }
