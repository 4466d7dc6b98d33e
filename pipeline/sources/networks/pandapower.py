"""A network saved by pandapower's `to_json`, as components and links.

The file is read as plain JSON: none of the classes that it names is imported or built.
"""

import json
from collections import Counter, defaultdict
from itertools import pairwise
from pathlib import Path
from typing import Any

from pipeline.errors import GridhealthError
from pipeline.sources.networks.model import OPEN_SWITCH, Network
from pipeline.sources.networks.pandapower_figures import component_columns, winding_columns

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
    "asymmetric_sgen": ("generator", ("bus",)),
    **dict.fromkeys(("load", "asymmetric_load", "motor", "ward", "xward"), ("load", ("bus",))),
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

    def join(
        bus: Element, through: list[Element], far_end: Element, suffix: str = "", **winding: float
    ) -> None:
        if bus not in in_service or far_end not in in_service:
            return
        opened = [ids[s] + suffix for s in through if tables[s].get("closed") in (False, 0)]
        breakers = [
            ids[switch] + suffix
            for switch in through
            if str(tables[switch].get("type") or "").strip().casefold() in breaker_types
        ]
        # An open switch stands for all those in series with it.
        kept = opened[:1] or breakers
        network.components |= dict.fromkeys(kept, OPEN_SWITCH if opened else {"kind": "breaker"})
        network.links += pairwise([ids[bus], *kept, ids[far_end] + suffix])
        network.windings[network.links[-1]] = winding

    for element, row in in_service.items():
        # Each of several circuits in parallel is an element of its own, with its own breakers.
        count = int(row.get("parallel") or 1)
        if count > _MOST_IN_PARALLEL:
            raise ValueError(f"{element[0]} {element[1]} has {count} circuits in parallel")
        table, buses = element[0], _buses(tables, element)
        bus_kv = [tables[bus].get("vn_kv") for bus in buses]
        columns = {"kind": _EQUIPMENT[table][0]} | component_columns(table, row, bus_kv)
        windings = winding_columns(table, row, bus_kv)
        for suffix in ["", *(f" #{number}" for number in range(2, count + 1))]:
            network.components[ids[element] + suffix] = columns
            for bus, winding in zip(buses, windings, strict=True):
                join(bus, switches.get((bus, element), []), element, suffix, **winding)
    for (bus, far_end), parallel in switches.items():
        if far_end[0] == "bus":
            for switch in parallel:
                join(bus, [switch], far_end)
    return network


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
    yielding = {table for table, (kind, _) in _EQUIPMENT.items() if kind in ("load", "source")}
    gives_way = {element for element in tables if element[0] in yielding}
    uses = Counter(name for element, name in names.items() if element not in gives_way)
    all_uses, reserved = Counter(names.values()), {"", *fallback.values()}
    return {
        element: name
        if (all_uses if element in gives_way else uses)[name] == 1 and name not in reserved
        else fallback[element]
        for element, name in names.items()
    }
