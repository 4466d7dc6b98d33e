"""From pypowsybl's model of a grid to components and links.

There, equipment and switches meet at points: a voltage level's numbered nodes, or its named buses.
Here, components are each other's neighbours, and the only switches are breakers and open ones.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from scipy.cluster.hierarchy import DisjointSet

from pipeline.sources.networks.model import (
    BASE_MVA,
    NO_RATING_MVA,
    OPEN_SWITCH,
    Network,
    load_columns,
    three_phase_mva,
)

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
_LIMIT_SIDES = {"NONE": "", "ONE": "1", "TWO": "2", "THREE": "3"}
_PERMANENT = -1  # As a limit's acceptable duration.


def connect(model: Any, breaker_types: set[str]) -> Network:
    builder = _Builder(model)
    builder.add_equipment()
    builder.add_switches(breaker_types)
    builder.link_at_points()
    return builder.network


def _switch_type(row: Row) -> str:
    # pypowsybl makes a breaker of CGMES's plain Switch, which interrupts no fault.
    is_plain = row.get("CGMES.originalClass") in ("Switch", "Jumper", "GroundDisconnector")
    return "ds" if is_plain else _SWITCH_TYPES[row["kind"]]


def _least(*ratings: float) -> float:
    """Pass over what files give for no rating: a blank, a zero or a huge number."""
    return min((mva for mva in ratings if 0 < mva < NO_RATING_MVA), default=math.nan)


class _Builder:
    def __init__(self, model: Any) -> None:
        self.network = Network()
        self._model = model
        self._levels = dict(self._rows("voltage_levels"))
        names = {key: row["name"] for key, row in self._rows("substations")}
        repeated = len(set(names.values())) < len(names)
        self._substations = {key: key if repeated else name or key for key, name in names.items()}
        self._ends: list[tuple[str, Point]] = []
        self._windings: dict[tuple[str, Point], Row] = {}
        self._joined = DisjointSet()
        self._limits: dict[tuple[str, str], list[Row]] = defaultdict(list)
        for limit in model.get_loading_limits().reset_index().to_dict("records"):
            if limit["acceptable_duration"] == _PERMANENT:
                self._limits[limit["element_id"], _LIMIT_SIDES[limit["side"]]].append(limit)

    def add_equipment(self) -> None:
        for name, row in self._rows("bus_breaker_view_buses"):
            if not self._has_nodes(row["voltage_level_id"]):
                self._add(name, "busbar", row, [(row["voltage_level_id"], name)])
        slack_buses = set(self._model.get_extensions("slackTerminal")["bus_id"])
        priorities = self._model.get_extensions("referencePriorities")["priority"]
        slacks = set(priorities.index[priorities > 0])
        for table, (kind, suffixes) in _EQUIPMENT.items():
            for name, row in self._rows(table):
                ends = {
                    end: self._point(row, row[f"voltage_level{end}_id"], end)
                    for end in suffixes
                    if kind == "busbar" or row[f"connected{end}"] or row[f"node{end}"] >= 0
                }
                if not (points := list(ends.values())):
                    continue
                # The two halves of a tie line are one line.
                component = self._add(row.get("tie_line_id") or name, kind, row, points)
                if kind == "load":
                    component |= load_columns(row["p0"], row["q0"])
                elif kind == "generator":
                    holds_voltage = row["voltage_regulator_on"] and row["target_p"] > 0
                    is_slack = name in slacks or row["bus_id"] in slack_buses
                    component["is_source"] = holds_voltage or is_slack
                    component["max_mw"] = row["max_p"]
                elif kind in ("line", "transformer"):
                    self._add_impedance(component, name, row, suffixes, ends)
                if table == "boundary_lines" and not row["paired"]:
                    self.network.components[f"beyond {name}"] = {"kind": "source"}
                    self.network.links.append((name, f"beyond {name}"))
        for name, row in self._rows("hvdc_lines"):
            stations = [row["converter_station1_id"], row["converter_station2_id"]]
            self.network.components[name] = {
                "kind": "line",
                "voltage_kv": row["nominal_v"],
                "limit_mva": row["max_p"],
            }
            self.network.links += [(name, s) for s in stations if s in self.network.components]

    def add_switches(self, breaker_types: set[str]) -> None:
        for level in filter(self._has_nodes, self._levels):
            wires = self._model.get_node_breaker_topology(level).internal_connections
            for one, other in wires.itertuples(index=False):
                self._join((level, one), (level, other))
        kept: list[tuple[str, Row, Row, list[Point]]] = []
        for name, row in self._rows("switches"):
            points = [self._point(row, row["voltage_level_id"], end) for end in "12"]
            if row["open"]:
                # One that is normally closed is open for work, and is no tie.
                if not row["fictitious"] and row.get("CGMES.normalOpen") != "false":
                    kept.append((name, OPEN_SWITCH, row, points))
            elif _switch_type(row) in breaker_types and not row["fictitious"]:
                kept.append((name, {"kind": "breaker"}, row, points))
            else:
                self._join(*points)
        for name, columns, row, points in kept:
            # A switch that closed disconnectors bypass parts nothing.
            if self._place(points[0]) != self._place(points[1]):
                self._add(name, columns["kind"], row, points).update(columns)

    def link_at_points(self) -> None:
        """What meets at one place is linked to a busbar there, or else to a junction."""
        met: dict[Point, list[str]] = defaultdict(list)
        for name, point in self._ends:
            met[self._place(point)].append(name)
        windings = {(name, self._place(at)): row for (name, at), row in self._windings.items()}
        for place, names in met.items():
            if len(names) == 2 and (names[0], place) in windings:
                names.reverse()
            kinds = [self.network.kind(name) for name in names]
            needs_node = set(kinds) - {"switch"} == {"breaker"}
            # A winding's figures go on a link that ends at its transformer.
            is_plain_link = len(names) <= 2 and not needs_node and (names[0], place) not in windings
            if "busbar" in kinds or is_plain_link:
                hub = names[kinds.index("busbar") if "busbar" in kinds else 0]
            else:
                hub = f"junction {place[0]} {place[1]}"
                self.network.components[hub] = {"kind": "junction"} | self._whereabouts([place])
            self.network.links += [(hub, name) for name in names if name != hub]
            self.network.windings |= {(hub, n): windings.get((n, place), {}) for n in names}

    def _add_impedance(
        self, component: Row, name: str, row: Row, suffixes: list[str], ends: dict[str, Point]
    ) -> None:
        """Give a branch its rating and its DC reactance: per unit, and times its tap ratio."""
        kv = {end: self._levels[row[f"voltage_level{end}_id"]]["nominal_v"] for end in suffixes}
        limits = {end: self._limit_mva(name, end, kv[end]) for end in suffixes}
        if component["kind"] == "transformer":
            nameplate = _least(row["rated_s1" if len(kv) == 3 else "rated_s"])
            rated = limits["1"] if len(kv) == 3 else _least(*limits.values())
            component["rated_mva"] = rated if math.isnan(nameplate) else nameplate
        if len(kv) == 3:
            for end, point in ends.items():
                base = row[f"rho{end}"] * kv[end] * row["rated_u0"]
                self._windings[name, point] = {
                    "reactance_pu": row[f"x{end}_at_current_tap"] * BASE_MVA / base,
                    "limit_mva": _least(limits[end], row[f"rated_s{end}"]),
                    "phase_shift_deg": -row[f"alpha{end}"] or None,
                }
            return
        base = row.get("rho", 1) * kv[suffixes[0]] * kv[suffixes[-1]]
        reactance = row["x_at_current_tap" if "rho" in row else "x"] * BASE_MVA / base
        # The halves of a tie line add up.
        component["reactance_pu"] = component.get("reactance_pu", 0) + reactance
        component["limit_mva"] = _least(component.get("limit_mva", math.nan), *limits.values())
        if row.get("alpha") and "1" in ends:
            self._windings[name, ends["1"]] = {"phase_shift_deg": -row["alpha"]}

    def _limit_mva(self, name: str, end: str, kv: float) -> float:
        return _least(
            *(
                three_phase_mva(kv, row["value"] / 1000)
                if row["type"] == "CURRENT"
                else row["value"]
                for row in self._limits[name, end]
            )
        )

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
