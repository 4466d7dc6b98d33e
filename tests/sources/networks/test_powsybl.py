"""Network files that pypowsybl opens."""

import subprocess
import sys
import zipfile

import networkx as nx
import pytest

from pipeline.errors import GridhealthError
from pipeline.methods.risk.assets import without_open_points
from pipeline.methods.risk.sectors.topology import find_sectors
from pipeline.sources.networks import is_network, read_network
from tests.support import ROOT, real_file

grids = pytest.importorskip("pypowsybl").network

MATPOWER = """function mpc = three  % The second line is out of service.
mpc.baseMVA = 100;
mpc.bus = [
    1 3  0  0 0 0 1 1 0 345 1 1.1 0.9;
    2 1 30 40 0 0 1 1 0 345 1 1.1 0.9;
    3 1 10  0 0 0 1 1 0 138 1 1.1 0.9;
];
mpc.gen = [1 0 0 300 -300 1 100 1 250 10 0 0 0 0 0 0 0 0 0 0 0];
mpc.branch = [
    1 2 0 0.05 0 250 250 250 0 0 1 -360 360;
    1 2 0 0.05 0 250 250 250 0 0 0 -360 360;
    2 3 0 0.05 0 250 250 250 1 0 1 -360 360;
];
"""
PSSE = """0, 100.00, 33, 0, 1, 60.00 / synthetic


1,'NORTH', 138.0,3,1,1,1,1.0,0.0,1.1,0.9,1.1,0.9
2,'TOWN', 13.8,1,1,1,1,1.0,0.0,1.1,0.9,1.1,0.9
0 / END OF BUS DATA
2,'1 ',1,1,1,30.0,0.0,0.0,0.0,0.0,0.0,1,1,0
0 / END OF LOAD DATA
0 / END OF FIXED SHUNT DATA
1,'1 ',30.0,10.0,99.0,-99.0,1.0,0,100.0,0.0,1.0,0.0,0.0,1.0,1,100.0,200.0,0.0,1,1.0
0 / END OF GENERATOR DATA
0 / END OF BRANCH DATA
1,2,0,'1 ',1,1,1,0.0,0.0,2,'TOWN T1',1,1,1.0
0.005,0.2,100.0
1.0,0.0,0.0,45.0,45.0,45.0,0,0,1.1,0.9,1.1,0.9,33,0,0.0,0.0,0.0
1.0,0.0
0 / END OF TRANSFORMER DATA
Q
"""


def read(path, **options):
    frames = read_network(path, ["CB"], **options)
    components, links = frames["network_components"], frames["network_links"]
    if "is_open" in components:
        assets = components.assign(asset_id=components["component_id"], in_network=True)
        components, links = without_open_points(assets, links)
    assert find_sectors(components, links).problems.query("severity == 'error'").empty
    return components.set_index("component_id"), nx.from_pandas_edgelist(links, "from_id", "to_id")


def saved(grid, path, format="XIIDM"):
    grid.save(path, format)
    return path


def test_the_cgmes_test_model_loads_unedited():
    components, graph = read(real_file("cgmes_full.zip"))
    counts = components["kind"].value_counts()
    assert counts[["line", "transformer", "load", "generator"]].tolist() == [8, 7, 6, 5]
    assert max(graph.degree[n] for n in components.query("kind == 'transformer'").index) == 3
    assert components.set_index("name_in_model").loc["NL-Load_2", "load_mva"] == pytest.approx(
        200**0.5
    )
    assert nx.is_connected(graph)


def test_disconnectors_are_plain_links_and_open_switches_part_the_network(tmp_path):
    grid = grids.create_four_substations_node_breaker_network()
    components, graph = read(saved(grid, tmp_path / "whole.xiidm"))
    assert set(graph["S1VL2_LD2_BREAKER"]) == {"LD2", "S1VL2_BBS2"}
    assert not components.index.str.contains("DISCONNECTOR").any()

    grid.open_switch("S1VL2_COUPLER")
    grid.open_switch("S1VL2_BBS2_LD2_DISCONNECTOR")
    components, graph = read(saved(grid, tmp_path / "open.xiidm"))
    assert "S1VL2_COUPLER" not in components.index
    assert not nx.has_path(graph, "LD2", "S1VL2_BBS2")


def test_the_boundary_of_a_partial_grid_is_a_source_and_a_tie_line_is_one_line(tmp_path):
    components, _ = read(saved(grids.create_micro_grid_be_network(), tmp_path / "part.xiidm"))
    assert (components["kind"] == "source").sum() == 5
    tied = grids.create_eurostag_tutorial_example1_with_tie_lines_and_areas()
    components, graph = read(saved(tied, tmp_path / "tied.xiidm"))
    assert set(graph["NHV1_NHV2_1"]) == {"NHV1", "NHV2"}
    assert "source" not in set(components["kind"])


@pytest.mark.parametrize(("name", "format"), [("a.raw", "PSS/E"), ("a.mat", "MATPOWER")])
def test_a_file_with_no_breakers_says_so_and_can_be_given_them(tmp_path, caplog, name, format):
    path = saved(grids.create_ieee14(), tmp_path / name, format)
    read(path)
    assert "--assume-breakers" in caplog.text
    components, _ = read(path, assume_breakers=True)
    assert (components["kind"] == "breaker").sum() == 2 * 20


def test_a_matpower_script_is_read_and_not_run(tmp_path):
    path = tmp_path / "three.m"
    path.write_text(MATPOWER)
    components, _ = read(path)
    assert components["load_mva"].dropna().tolist() == [50, 10]
    assert components["is_source"].dropna().tolist() == [True]
    assert (components["kind"] == "line").sum() == 1
    transformer = components.loc["TWT-2-3", ["rated_mva", "limit_mva", "reactance_pu"]]
    assert transformer.tolist() == pytest.approx([250, 250, 0.05])
    path.write_text(MATPOWER + "mpc.bus(:, 3) = mpc.bus(:, 3) / 1e3;")
    with pytest.raises(GridhealthError, match="computes its tables"):
        read(path)


def test_a_psse_transformer_keeps_its_rating_and_an_unread_version_is_named(tmp_path):
    path = tmp_path / "two.raw"
    path.write_text(PSSE)
    components, _ = read(path)
    transformer = components.query("kind == 'transformer'")[["rated_mva", "reactance_pu"]]
    assert transformer.to_numpy().tolist() == [pytest.approx([45, 0.2])]
    path.write_text(PSSE.replace(" 33,", " 34,", 1))
    with pytest.raises(GridhealthError, match="PSS/E version 34: save it as version 33 or 35"):
        read(path)


def test_a_cgmes_slack_is_a_source_and_a_plain_switch_is_no_breaker(tmp_path):
    grid = grids.load(real_file("cgmes_full.zip"))
    slack, breaker = grid.get_extensions("referencePriorities").index[0], "BE_Breaker_2"
    grid.update_generators(id=slack, target_q=0, voltage_regulator_on=False)
    switch = grid.get_switches().query("name == @breaker").index[0]
    assert breaker in set(read(saved(grid, tmp_path / "a.xiidm"))[0]["name_in_model"])
    grid.add_elements_properties(id=switch, **{"CGMES.originalClass": "Switch"})
    components, _ = read(saved(grid, tmp_path / "b.xiidm"))
    assert components.loc[slack, "is_source"]
    assert breaker not in set(components["name_in_model"])


def test_a_broken_file_or_a_missing_package_is_named(tmp_path, monkeypatch):
    path = saved(grids.create_ieee9(), tmp_path / "cut.xiidm")
    path.write_bytes(path.read_bytes()[:1500])
    with pytest.raises(GridhealthError, match="cannot be read as a network model"):
        read(path)
    monkeypatch.setitem(sys.modules, "pypowsybl", None)
    with pytest.raises(GridhealthError, match=r"pip install 'gridhealth\[networks\]'"):
        read(path)


def test_one_process_reads_files_from_threads_that_come_and_go(tmp_path):
    script = """
import pathlib, sys, threading
from pipeline.sources.networks import read_network
for _ in range(2):
    thread = threading.Thread(target=read_network, args=(pathlib.Path(sys.argv[1]), [], True))
    thread.start()
    thread.join()
"""
    path = saved(grids.create_ieee9(), tmp_path / "nine.xiidm")
    done = subprocess.run([sys.executable, "-c", script, path], capture_output=True, cwd=ROOT)
    assert (done.returncode, done.stderr) == (0, b"")


def test_a_workbook_is_no_network_though_it_is_a_zip_of_xml(tmp_path):
    with zipfile.ZipFile(tmp_path / "book.xlsx", "w") as book:
        book.writestr("[Content_Types].xml", "<Types/>")
    assert not is_network(tmp_path / "book.xlsx")
