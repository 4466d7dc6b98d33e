"""A network saved by pandapower's `to_json`, as components and links.

The file is read as plain JSON: none of the classes that it names is imported or built.
"""

import json
from collections import Counter, defaultdict
from itertools import pairwise
from pathlib import Path
from typing import Any

from pipeline.errors import GridhealthError
from pipeline.sources.networks.model import Network, apparent_mva

Row = dict[str, Any]
Element = tuple[str, int]
"""A pandapower table, and an index in it."""

# Table -> our kind, and the columns that name its buses.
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
    "load": ("load", ("bus",)),
    "ext_grid": ("source", ("bus",)),
}
_MOST_IN_PARALLEL = 100
_SWITCHED_TABLE = {"b": "bus", "l": "line", "t": "trafo", "t3": "trafo3w"}


def read(path: Path, breaker_types: set[str]) -> Network:
    try:
        return _connect(_read_tables(path), breaker_types)
    except (ValueError, TypeError) as error:
        raise GridhealthError(
            f"{error}. Save the network again with pandapower.to_json."
        ) from error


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


def _connect(tables: dict[Element, Row], breaker_types: set[str]) -> Network:
    ids, switches, network = _identify(tables), _switches_by_terminal(tables), Network()
    in_service = {
        element: row
        for element, row in tables.items()
        if element[0] in _EQUIPMENT and row.get("in_service") not in (False, 0)
    }

    def join(bus: Element, through: list[Element], far_end: Element, suffix: str = "") -> None:
        is_open = any(tables[switch].get("closed") in (False, 0) for switch in through)
        if is_open or bus not in in_service or far_end not in in_service:
            return
        breakers = [
            ids[switch] + suffix
            for switch in through
            if str(tables[switch].get("type") or "").strip().casefold() in breaker_types
        ]
        network.components |= {breaker: {"kind": "breaker"} for breaker in breakers}
        network.links += pairwise([ids[bus], *breakers, ids[far_end] + suffix])

    for element, row in in_service.items():
        # Each of several circuits in parallel is an element of its own, with its own breakers.
        count = int(row.get("parallel") or 1)
        if count > _MOST_IN_PARALLEL:
            raise ValueError(f"{element[0]} {element[1]} has {count} circuits in parallel")
        for suffix in ["", *(f" #{number}" for number in range(2, count + 1))]:
            network.components[ids[element] + suffix] = _columns(element[0], row)
            for bus in _buses(tables, element):
                join(bus, switches.get((bus, element), []), element, suffix)
    for (bus, far_end), parallel in switches.items():
        if far_end[0] == "bus":
            for switch in parallel:
                join(bus, [switch], far_end)
    return network


def _columns(table: str, row: Row) -> Row:
    kind = _EQUIPMENT[table][0]
    columns: Row = {"kind": kind}
    if kind == "load":
        mva, scaling = apparent_mva(row.get("p_mw"), row.get("q_mvar")), row.get("scaling")
        columns["load_mva"] = mva if mva is None or scaling is None else mva * scaling
    elif kind == "generator":
        # As in pandapower, only a slack generator can supply an island.
        columns["is_source"] = bool(row.get("slack"))
    elif kind == "transformer":
        columns["rated_mva"] = row.get("sn_mva", row.get("sn_hv_mva"))
    if kind in ("busbar", "transformer"):
        columns["voltage_kv"] = row.get("vn_kv", row.get("vn_hv_kv"))
    return columns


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
    # A load is often named after its bus, which keeps the name.
    gives_way = {element for element in tables if element[0] in ("load", "ext_grid")}
    uses = Counter(name for element, name in names.items() if element not in gives_way)
    all_uses, reserved = Counter(names.values()), {"", *fallback.values()}
    return {
        element: name
        if (all_uses if element in gives_way else uses)[name] == 1 and name not in reserved
        else fallback[element]
        for element, name in names.items()
    }
