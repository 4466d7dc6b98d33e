"""Kills, races and half-written files."""

import contextlib
import random
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import psutil
import pytest

from pipeline.config import Source
from pipeline.jobs.ingest import load, steps
from pipeline.jobs.ingest.deliveries import from_files
from pipeline.project import Project
from pipeline.warehouse.connection import Warehouse, WarehouseUnavailableError
from pipeline.warehouse.server.embedded import EmbeddedServer
from tests.workspace import Workspace

GAS = "transformer_id,sampled_at,h2_ppm\n"
SAMPLES = GAS + "".join(f"T1,{year}-01-01,{year}\n" for year in range(1990, 2020))


def wait_until_blocked(warehouse, process):
    """Until the loader, having merged its rows, waits for the clock that the test holds."""
    while process.poll() is None:
        with warehouse.transaction() as transaction:
            if transaction.value(
                "SELECT count(*) FROM pg_stat_activity "
                "WHERE wait_event_type = 'Lock' AND datname = current_database()"
            ):
                return
        time.sleep(0.05)
    pytest.fail(process.communicate()[1])


def test_a_killed_loader_leaves_nothing_and_a_rerun_is_clean(fleet):
    path = fleet.write("lab.csv", SAMPLES)
    with fleet.warehouse.transaction() as holder:
        holder.execute("SELECT FROM work.clock FOR UPDATE")
        loader = fleet.spawn("load", "chromatography", path)
        wait_until_blocked(fleet.warehouse, loader)
        loader.kill()
        loader.communicate()
    assert fleet.rows("SELECT count(*) FROM core.chromatography") == [(0,)]

    fleet.cli("load", "chromatography", path)
    assert fleet.counts() == (30, 30, 0, 0)


def test_a_killed_database_recovers_and_a_rerun_is_clean(tmp_path):
    workspace = Workspace(tmp_path / "embedded", url="")
    workspace.load("transformers", "transformer_id\nT1\n")
    path = workspace.write("lab.csv", SAMPLES)
    server = Project.open(workspace.root).embedded_server
    with server.in_use() as url:
        holder = Warehouse(url).connect()
        holder.cursor().execute("SELECT FROM work.clock FOR UPDATE")
        loader = workspace.spawn("load", "chromatography", path)
        wait_until_blocked(Warehouse(url), loader)
        postmaster = psutil.Process(server.process_id())
        processes = [postmaster, *postmaster.children()]
        for how in (signal.SIGSTOP, signal.SIGKILL):
            for process in processes:
                with contextlib.suppress(psutil.NoSuchProcess):  # A backend may just have ended.
                    process.send_signal(how)
        errors = loader.communicate()[1]
        holder.close()

    assert loader.returncode == 1
    assert "server was stopped or killed" in errors.splitlines()[-1]
    assert "Traceback" not in errors
    assert "30 read, 30 loaded" in workspace.cli("load", "chromatography", path).out


def test_loads_at_once_load_each_row_once(fleet):
    same = fleet.write("same.csv", SAMPLES)
    overlapping = fleet.write("more.csv", SAMPLES + "T2,2020-01-01,1\n")
    source = Source(dataset="chromatography", files="")

    with ThreadPoolExecutor() as pool:
        loads = pool.map(
            lambda path: load.load_by_hand(fleet.project, source, [path])[0],
            [same, overlapping, same],
        )
        outcomes = list(loads)

    assert [outcome.error for outcome in outcomes] == [None] * 3
    assert sum(outcome.tally.loaded for outcome in outcomes) == 31
    assert sum(outcome.is_repeat for outcome in outcomes) == 1


def test_a_file_that_grows_while_it_is_read_is_left_for_the_next_run(fleet, monkeypatch):
    path = fleet.inbox("chromatography", SAMPLES)
    read_file = from_files.read_file

    def read_while_it_grows(*arguments):
        yield from read_file(*arguments)
        path.write_text(SAMPLES + "T2,2020-01-01,1\n")

    with monkeypatch.context() as patch:
        patch.setattr(from_files, "read_file", read_while_it_grows)
        assert "changed while it was read" in steps.load_all(fleet.project)[0].error
    steps.load_all(fleet.project)
    assert fleet.counts() == (31, 31, 0, 0)


@pytest.mark.parametrize("cut", [1, 6, 14])
def test_a_line_that_was_read_half_written_leaves_no_trace(workspace, cut):
    workspace.load("transformers", "transformer_id\nT1\nT12\n")
    whole = "sampled_at,h2_ppm,transformer_id\n2020-01-01,5,T1\n2020-02-01,123,T12"
    workspace.load("chromatography", whole[:-cut], name="lab.csv")
    workspace.load("chromatography", whole + "\n", name="lab.csv")

    assert workspace.rows("SELECT transformer_id, h2_ppm FROM core.chromatography ORDER BY 2") == [
        ("T1", 5),
        ("T12", 123),
    ]
    assert workspace.rows("SELECT count(*) FROM mart.quarantine") == [(0,)]


def test_an_id_too_long_to_index_costs_only_its_row(workspace):
    noise = random.Random(1).randbytes(2500).hex()  # PostgreSQL would compress a repeated letter.
    done = workspace.load("transformers", f"transformer_id\nT1\n{noise}\n")
    assert "5000 characters" in done.err
    assert workspace.counts() == (2, 1, 0, 1)


def test_any_error_fails_its_source_alone_and_by_name(fleet, monkeypatch):
    fleet.configure(
        "[sources.share]\ndataset = 'oil_tests'\nfiles = 'exports\\oil\\*.csv'\n"
        "[sources.home]\ndataset = 'oil_tests'\nfiles = '~nobody-at-all/*.csv'\n"
    )
    fleet.inbox("chromatography", SAMPLES, "a.csv")
    fleet.inbox("chromatography", GAS + "T2,2020-01-01,1\n", "b.csv")
    read_file = from_files.read_file

    def read_all_but_one(path, *arguments):
        if path.name == "a.csv":
            raise TypeError("no cursor in db://me:secret@host")
        return read_file(path, *arguments)

    monkeypatch.setattr(from_files, "read_file", read_all_but_one)
    errors = [outcome.error for outcome in steps.load_all(fleet.project)]

    assert errors[0].endswith("a.csv could not be loaded: TypeError: no cursor in db://***@host")
    assert errors[1] is None
    assert "backslash" in errors[2] and "sources.home" in errors[3]


def test_rolling_back_an_append_to_an_unfinished_line_restores_that_line(fleet):
    first = GAS + "T1,2020-01-01,5"
    fleet.load("chromatography", first, name="lab.csv")
    fleet.load("chromatography", first + "T2,2020-01-01,7\n", name="lab.csv")
    fleet.cli("batches", "rollback", 4)
    assert fleet.rows("SELECT transformer_id, h2_ppm FROM core.chromatography") == [("T1", 5)]


def test_a_broken_connection_is_put_down_to_a_full_disk(tmp_path, monkeypatch):
    server = EmbeddedServer(tmp_path / "server")
    monkeypatch.setattr(server, "_start", lambda: (server.folder / "port").write_text("1"))
    monkeypatch.setattr("shutil.disk_usage", lambda _: SimpleNamespace(free=4096))
    with pytest.raises(WarehouseUnavailableError, match="server is full"), server.in_use():
        raise WarehouseUnavailableError("server closed the connection unexpectedly")
