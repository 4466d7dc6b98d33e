import json

import pytest

from pipeline.errors import GridhealthError
from pipeline.methods.risk.assets import without_open_points
from pipeline.methods.risk.sectors.topology import find_sectors
from pipeline.sources.networks import is_network, read_network
from tests.support import real_file


def save(folder, **tables):
    def frame(rows):
        columns = list(dict.fromkeys(name for row in rows for name in row))
        data = [[row.get(name) for name in columns] for row in rows]
        content = {"columns": columns, "index": list(range(len(rows))), "data": data}
        return {"_class": "DataFrame", "_object": json.dumps(content)}

    net = {name: frame(rows) for name, rows in tables.items()}
    path = folder / "net.json"
    path.write_text(json.dumps({"_class": "pandapowerNet", "_object": net}))
    return path


def links(path, breaker_types=("CB",)):
    return set(read_network(path, breaker_types)["network_links"].itertuples(False, None))


def switch(name, bus=0, element=0, et="l", **more):
    return {"name": name, "bus": bus, "element": element, "et": et, "type": "CB", **more}


BUSES = [{"name": "A"}, {"name": "B"}]
LINE = {"name": "L", "from_bus": 0, "to_bus": 1}


def test_only_the_chosen_switch_types_are_breakers(tmp_path):
    path = save(tmp_path, bus=BUSES, line=[LINE], switch=[switch("Q"), switch("S", 1, type="LBS")])
    assert is_network(path)
    assert links(path) == {("A", "Q"), ("Q", "L"), ("B", "L")}
    assert links(path, ["lbs"]) == {("A", "L"), ("B", "S"), ("S", "L")}


def test_an_open_switch_is_kept_and_stands_for_its_breaker(tmp_path):
    switches = [switch("Q"), switch("S", type="DS", closed=False)]
    path = save(tmp_path, bus=BUSES, line=[LINE], switch=switches)
    assert links(path) == {("A", "S"), ("S", "L"), ("B", "L")}
    found = read_network(path, ["CB"])["network_components"].dropna(subset="is_open")
    assert found[["component_id", "kind", "is_open"]].to_numpy().tolist() == [["S", "switch", True]]


def test_switches_at_a_terminal_are_in_series_and_those_between_buses_in_parallel(tmp_path):
    switches = [switch("P"), switch("Q"), switch("X", 0, 1, "b"), switch("Y", 0, 1, "b")]
    found = links(save(tmp_path, bus=BUSES, line=[LINE], switch=switches))
    series = {("A", "P"), ("P", "Q"), ("Q", "L"), ("B", "L")}
    assert found == series | {("A", "X"), ("X", "B"), ("A", "Y"), ("Y", "B")}


def test_what_is_out_of_service_is_left_out(tmp_path):
    buses = [*BUSES, {"name": "C", "in_service": False}]
    unit = {"name": "T", "hv_bus": 0, "mv_bus": 1, "lv_bus": 2}
    lines = [LINE | {"in_service": False}]
    path = save(tmp_path, bus=buses, line=lines, trafo3w=[unit], switch=[switch("Q")])
    assert links(path) == {("A", "T"), ("B", "T")}


def test_circuits_in_parallel_are_elements_of_their_own(tmp_path):
    path = save(tmp_path, bus=BUSES, line=[LINE | {"parallel": 2}], switch=[switch("Q")])
    second = {("A", "Q #2"), ("Q #2", "L #2"), ("B", "L #2")}
    assert links(path) == {("A", "Q"), ("Q", "L"), ("B", "L")} | second


def test_a_load_is_its_scaled_apparent_power_and_leaves_its_bus_the_name(tmp_path):
    load = {"name": "B", "bus": 1, "p_mw": 3, "q_mvar": 4, "scaling": 0.5}
    path = save(tmp_path, bus=BUSES, line=[LINE], load=[load], ext_grid=[{"bus": 0}])
    found = read_network(path, ["CB"])["network_components"].set_index("component_id")
    assert found.loc["load 0", "load_mva"] == 2.5
    assert found.loc[["B", "ext_grid 0"], "kind"].tolist() == ["busbar", "source"]


def test_every_kind_of_load_is_read(tmp_path):
    phases = {
        f"{q}_{phase}_{unit}": 0.0 for q, unit in (("p", "mw"), ("q", "mvar")) for phase in "abc"
    }
    motor = {"pn_mech_mw": 3.6, "loading_percent": 100, "efficiency_percent": 90, "cos_phi": 0.8}
    ward = {"ps_mw": 1, "pz_mw": 2, "qs_mvar": 4, "qz_mvar": 0}
    tables = {"asymmetric_load": phases | {"p_a_mw": 1, "p_c_mw": 5}, "motor": motor}
    tables |= {"ward": ward, "xward": ward, "load": {"p_mw": -2, "q_mvar": 1}}
    path = save(tmp_path, bus=BUSES, **{name: [row | {"bus": 0}] for name, row in tables.items()})
    found = read_network(path, ["CB"])["network_components"].set_index("component_id")
    loads = found.loc[[f"{name} 0" for name in tables]]
    assert loads["load_mva"].tolist() == pytest.approx([6, 5, 5, 5, 0])
    assert loads["load_mw"].tolist() == pytest.approx([6, 4, 3, 3, -2])


def test_blank_and_repeated_names_give_way_to_table_and_index(tmp_path):
    path = save(tmp_path, bus=[{"name": name} for name in ("A", "A", None, "bus 0", 0)])
    ids = read_network(path, ["CB"])["network_components"]["component_id"]
    assert ids.tolist() == ["bus 0", "bus 1", "bus 2", "bus 3", "0"]


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"line": [LINE]}, "no bus table"),
        ({"bus": BUSES[:1], "line": [LINE]}, "line 0 has to_bus 1, but there is no such bus"),
        (
            {"bus": BUSES, "switch": [switch("Q")]},
            "switch 0 has element 0, but there is no such line",
        ),
        ({"bus": BUSES, "switch": [switch("Q", et="x")]}, "unknown element type 'x'"),
        ({"bus": BUSES * 2, "line": [LINE], "switch": [switch("Q", 3)]}, "no end of line 0"),
    ],
)
def test_an_unsound_network_is_refused_by_place(tmp_path, tables, message):
    with pytest.raises(GridhealthError, match=message):
        read_network(save(tmp_path, **tables), ["CB"])


def test_other_files_are_not_taken_for_networks(tmp_path):
    path = tmp_path / "other.json"
    assert not is_network(path)
    path.write_text('{"rows": [')
    assert not is_network(path)
    path.write_text('{"_class": "pandapowerNet", "_object": ')
    with pytest.raises(GridhealthError, match="not valid JSON"):
        read_network(path, ["CB"])


@pytest.mark.parametrize(("types", "breakers"), [(["CB"], 4), (["CB", "LBS"], 316)])
def test_oberrhein_is_two_radial_networks(types, breakers):
    network = read_network(real_file("mv_oberrhein.json"), types)
    components = network["network_components"]
    kinds = {"busbar": 179, "line": 181, "generator": 153, "transformer": 2, "breaker": breakers}
    assert components["kind"].value_counts().to_dict() == kinds | {
        "load": 147,
        "source": 2,
        "switch": 6,
    }
    assets = components.assign(asset_id=components["component_id"], in_network=True)
    topology = find_sectors(*without_open_points(assets, network["network_links"]))
    assert len(topology.sector_ids) == breakers + 2
    assert topology.problems.empty
