"""From pypowsybl's model of a grid to components and links.

There, equipment and switches meet at points: a voltage level's numbered nodes, or its named buses.
Here, components are each other's neighbours, and the only switches are breakers.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from scipy.cluster.hierarchy import DisjointSet

from pipeline.sources.networks.model import Network, apparent_mva

Row = dict[str, Any]
Point = tuple[str, int | str]
"""A voltage level, and a node or bus of it."""

# pypowsybl's table -> our kind, and the suffixes of the columns of its ends.
_EQUIPMENT = {
    "busbar_sections": ("busbar", [""]),
    "lines": ("line", ["1", "2"]),
    "boundary_lines": ("line", [""]),
    "2_windings_transformers": ("transformer", ["1", "2"]),
    "3_windings_transformers": ("transformer", ["1", "2", "3"]),
    "generators": ("generator", [""]),
    "loads": ("load", [""]),
    **dict.fromkeys(
        ("shunt_compensators", "static_var_compensators", "batteries"), ("other", [""])
    ),
    **dict.fromkeys(("vsc_converter_stations", "lcc_converter_stations"), ("other", [""])),
}
_SWITCH_TYPES = {"BREAKER": "cb", "LOAD_BREAK_SWITCH": "lbs", "DISCONNECTOR": "ds"}


def connect(model: Any, breaker_types: set[str]) -> Network:
    builder = _Builder(model)
    builder.add_equipment()
    builder.add_switches(breaker_types)
    builder.link_at_points()
    return builder.network


class _Builder:
    def __init__(self, model: Any) -> None:
        self.network = Network()
        self._model = model
        self._levels = dict(self._rows("voltage_levels"))
        names = {key: row["name"] for key, row in self._rows("substations")}
        repeated = len(set(names.values())) < len(names)
        self._substations = {key: key if repeated else name or key for key, name in names.items()}
        self._ends: list[tuple[str, Point]] = []
        self._joined = DisjointSet()

    def add_equipment(self) -> None:
        for name, row in self._rows("bus_breaker_view_buses"):
            if not self._has_nodes(row["voltage_level_id"]):
                self._add(name, "busbar", row, [(row["voltage_level_id"], name)])
        slack_buses = set(self._model.get_extensions("slackTerminal")["bus_id"])
        for table, (kind, suffixes) in _EQUIPMENT.items():
            for name, row in self._rows(table):
                points = [
                    self._point(row, row[f"voltage_level{end}_id"], end)
                    for end in suffixes
                    if kind == "busbar" or row[f"connected{end}"] or row[f"node{end}"] >= 0
                ]
                if not points:
                    continue
                # The two halves of a tie line are one line.
                component = self._add(row.get("tie_line_id") or name, kind, row, points)
                if kind == "load":
                    component["load_mva"] = apparent_mva(row["p0"], row["q0"])
                elif kind == "generator":
                    holds_voltage = row["voltage_regulator_on"] and row["target_p"] > 0
                    component["is_source"] = holds_voltage or row["bus_id"] in slack_buses
                elif kind == "transformer":
                    component["rated_mva"] = row.get("rated_s", row.get("rated_s1"))
                elif table == "boundary_lines" and not row["paired"]:
                    self.network.components[f"beyond {name}"] = {"kind": "source"}
                    self.network.links.append((name, f"beyond {name}"))
        for name, row in self._rows("hvdc_lines"):
            stations = [row["converter_station1_id"], row["converter_station2_id"]]
            self.network.components[name] = {"kind": "line", "voltage_kv": row["nominal_v"]}
            self.network.links += [(name, s) for s in stations if s in self.network.components]

    def add_switches(self, breaker_types: set[str]) -> None:
        for level in filter(self._has_nodes, self._levels):
            wires = self._model.get_node_breaker_topology(level).internal_connections
            for one, other in wires.itertuples(index=False):
                self._join((level, one), (level, other))
        breakers = []
        for name, row in self._rows("switches"):
            if row["open"]:
                continue
            points = [self._point(row, row["voltage_level_id"], end) for end in "12"]
            if _SWITCH_TYPES[row["kind"]] in breaker_types and not row["fictitious"]:
                breakers.append((name, row, points))
            else:
                self._join(*points)
        for name, row, points in breakers:
            # A breaker that closed disconnectors bypass parts nothing.
            if self._place(points[0]) != self._place(points[1]):
                self._add(name, "breaker", row, points)

    def link_at_points(self) -> None:
        """What meets at one place is linked to a busbar there, or else to a junction."""
        met: dict[Point, list[str]] = defaultdict(list)
        for name, point in self._ends:
            met[self._place(point)].append(name)
        for place, names in met.items():
            kinds = [self.network.kind(name) for name in names]
            is_plain_link = len(names) <= 2 and set(kinds) != {"breaker"}
            if "busbar" in kinds or is_plain_link:
                hub = names[kinds.index("busbar") if "busbar" in kinds else 0]
            else:
                hub = f"junction {place[0]} {place[1]}"
                self.network.components[hub] = {"kind": "junction"} | self._whereabouts([place])
            self.network.links += [(hub, name) for name in names if name != hub]

    def _add(self, name: str, kind: str, row: Row, points: list[Point]) -> Row:
        self._ends += [(name, point) for point in points]
        columns = {"kind": kind, "name_in_model": row["name"] or None} | self._whereabouts(points)
        return self.network.components.setdefault(name, columns)

    def _whereabouts(self, points: list[Point]) -> Row:
        levels = [self._levels[level] for level, _ in points]
        kv = max(level["nominal_v"] for level in levels)
        return {
            "substation": self._substations.get(levels[0]["substation_id"]),
            # A file in per unit gives every level a voltage of 1.
            "voltage_kv": None if kv == 1 else kv,
        }

    def _point(self, row: Row, level: str, end: str) -> Point:
        return level, row[f"node{end}" if self._has_nodes(level) else f"bus_breaker_bus{end}_id"]

    def _has_nodes(self, level: str) -> bool:
        return self._levels[level]["topology_kind"] == "NODE_BREAKER"

    def _join(self, one: Point, other: Point) -> None:
        self._joined.merge(self._place(one), self._place(other))

    def _place(self, point: Point) -> Point:
        """The point that stands for all those joined to it by closed plain switches."""
        self._joined.add(point)
        return self._joined[point]

    def _rows(self, table: str) -> Iterator[tuple[str, Row]]:
        frame = getattr(self._model, f"get_{table}")(all_attributes=True)
        return zip(frame.index, frame.to_dict("records"), strict=True)
