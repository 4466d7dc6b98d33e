"""`connect`, and `check`'s exit code."""

import csv
import io
import sqlite3
import tomllib
import zipfile
from contextlib import closing

import psycopg2
import pytest
import sqlalchemy as sa
import xlsxwriter

from pipeline.jobs.ingest import load
from pipeline.jobs.ingest.connect import aliases
from pipeline.jobs.ingest.deliveries import discover
from tests.support import ROOT, real_file

CASES = ROOT / "tests" / "sources" / "cases"


@pytest.fixture
def connect(workspace, monkeypatch):
    """Runs the command with these lines typed, and gives what it printed and the sources."""

    def connect(*arguments, typed="", code=0):
        monkeypatch.setattr("sys.stdin", io.StringIO(typed))
        done = workspace.cli("connect", *arguments, code=code)
        config = tomllib.loads((workspace.root / "gridhealth.toml").read_text())
        return done.out + done.err, config.get("sources", {})

    return connect


def load_sources(workspace):
    for name in discover.sources(workspace.project):
        load.raise_failures(load.load_source(workspace.project, name))


def test_a_workbook_becomes_sources_that_load(workspace, connect):
    sheets = {
        "Read me": [["Exported by the laboratory"]],
        "Fleet": [["Serial", "MVA", "kV"], ["T1", "30/40", 138]],
        "Results": [["Serial", "Date", "H2", "Water"], ["T1", "14/03/2024", "0,5", 12]],
    }
    with xlsxwriter.Workbook(path := workspace.root / "lab [2024].xlsx") as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    config = workspace.root / "gridhealth.toml"
    before = config.read_text()

    printed, sources = connect(path, "--yes")
    assert [(s["dataset"], s["sheet"], s.get("date_order")) for s in sources.values()] == [
        ("transformers", "Fleet", None),
        ("chromatography", "Results", "dmy"),
        ("oil_tests", "Results", "dmy"),
    ]
    assert "2024-03-14T00:00:00Z" in printed and "registry lacks" not in printed
    assert (after := config.read_text()).startswith(before)
    connect(path, "--yes")
    assert config.read_text() == after

    load_sources(workspace)
    assert workspace.rows(
        "SELECT rated_mva, h2_ppm, water_ppm FROM core.transformers "
        "JOIN core.chromatography USING (transformer_id) JOIN core.oil_tests USING (transformer_id)"
    ) == [(40, 0.5, 12)]


def test_snapshots_are_proposed_for_a_registry(workspace, connect):
    path = workspace.write("erp.csv", "transformer_id,rated_mva\nT1,40\n")
    printed, sources = connect(path, "--yes")
    assert "add `snapshots = true`" in printed and "snapshots" not in sources["erp"]
    assert connect(path, typed="y\n")[1]["erp"]["snapshots"] is True


def test_it_asks_what_it_cannot_tell_and_with_yes_fails(workspace, connect):
    path = workspace.write("lab.csv", "Bay,Date,H2,Water\nT1,03/04/2024,5,6\n")
    printed, sources = connect(path, "--yes", code=1)
    assert "transformer_id" in printed and "date_order" in printed and not sources

    printed, sources = connect(path, typed="9\n1\n2\ny\n")
    assert len(sources) == 2 and printed.count("2. month first") == 1
    for source in sources.values():
        assert (source["map"], source["date_order"]) == ({"Bay": "transformer_id"}, "mdy")
        assert source["register_assets"]


@pytest.mark.parametrize(
    ("content", "flags", "cause"),
    [
        ("Asset,Voltage\nA1,138\n", [], "transformers or lines"),
        ("Asset,Date,Voltage,X\nA1,2024-03-14,138,1\n", [], "do not tell which dataset"),
        ("Serial,Date,H2\nT1,2024-03-14,x\n", [], "nothing would load"),
        ("Serial,Date,H2\nT1,2024-03-14,1\n", ["--unit", "h2=ppb"], '"h2"'),
    ],
)
def test_nothing_is_written_on_a_guess(workspace, connect, content, flags, cause):
    printed, sources = connect(workspace.write("a.csv", content), "--yes", *flags, code=1)
    assert cause in printed and not sources


@pytest.mark.parametrize(
    ("content", "datasets"),
    [
        (
            "Tag,Date,Test,Result\nT1,2024-03-14,H2,5\nT1,2024-03-14,Water,6\n",
            ["chromatography", "oil_tests"],
        ),
        ("Tag,Date,Test,Result\nT1,2024-03-14,TTR,5\n", ["electrical_tests"]),
        ("Tag,Date,MVA,kV\nT1,2024-03-14,5,138\n", ["loading"]),
        (
            '[{"serial": "T1", "mva": 5, "samples": [{"date": "2024-03-14", "h2": 5}]}]',
            ["chromatography"],
        ),
    ],
)
def test_like_headers_are_told_apart(workspace, connect, content, datasets):
    sources = connect(workspace.write("a.txt", content), "--yes")[1]
    assert [source["dataset"] for source in sources.values()] == datasets


@pytest.mark.parametrize(
    "content",
    [
        "Tag,Date,H2,Water,Odd,Note\nT1,2024-03-14,5,6,7,x\n",
        "Tag,Date,Test,Result\n"
        + "".join(f"T1,2024-03-14,{n},5\n" for n in ("H2", "Water", "Odd", "Note")),
    ],
)
def test_what_one_source_reads_is_not_reported_as_ignored_by_the_other(workspace, connect, content):
    printed, _ = connect(workspace.write("a.csv", content), "--yes", "--map", "Odd=co_ppm")
    (ignored,) = [line for line in printed.splitlines() if "Ignored" in line]
    assert ' "Note". ' in ignored and ignored.count('"') == 2
    assert printed.count("Times are shown") == 1


def test_a_near_id_becomes_an_alias_only_if_the_user_agrees(workspace, connect):
    workspace.cli("load", "transformers", CASES / "ids_registry.csv")
    printed, _ = connect(CASES / "ids_lab.csv", "--yes")
    assert "880011T1  880011 T1" in printed and not list(workspace.root.glob("inbox/aliases/*"))
    connect(CASES / "ids_lab.csv", typed="y\n")
    load_sources(workspace)
    assert workspace.rows("SELECT transformer_id FROM core.chromatography") == [("880011 T1",)]


def test_a_tag_is_matched_by_its_end_unless_another_ends_alike():
    tags = ["NORTH.T1", "SOUTH.T1", "NORTH.T2", "t-03"]
    assert aliases.propose(tags, {"T1", "T2", "T3"}) == {"NORTH.T2": "T2", "t-03": "T3"}


def test_a_database_gets_a_watermark_and_its_password_is_not_written(connect, new_database):
    url = sa.make_url(new_database())
    with closing(psycopg2.connect(url.render_as_string(False))) as connection, connection:
        connection.cursor().execute(
            "CREATE TABLE samples AS SELECT 'T1' AS serial, now() AS date, 5 AS h2, "
            "now() AS updated_at"
        )
    password = url.password or "s3cret"
    given = url.set(password=password).render_as_string(False)
    printed, sources = connect(given, "--table", "samples", "--yes")
    (source,) = sources.values()
    assert (source["dataset"], source["watermark"]) == ("chromatography", "updated_at")
    assert "_PASSWORD}@" in source["url"] and password not in printed + str(source)


def test_a_long_table_is_never_given_a_watermark_that_would_split_a_sample(workspace, connect):
    with closing(sqlite3.connect(path := workspace.root / "lims.db")) as connection:
        connection.executescript(
            "CREATE TABLE r (serial, date, analyte, result, updated_at); "
            "INSERT INTO r VALUES ('T1', '2024-03-14', 'H2', 5, '2024-03-15 10:00')"
        )
    (source,) = connect(path, "--table", "r", "--yes")[1].values()
    assert source["url"] == "sqlite:///lims.db" and "watermark" not in source


@pytest.mark.parametrize("rows", ["", "T1,2024-03-14,\n", "T1,never,5\n"])
def test_check_fails_when_nothing_would_load(workspace, rows):
    path = workspace.write("a.csv", f"Serial,Date,H2\n{rows}")
    assert "nothing would load" in workspace.cli("check", "chromatography", path, code=1).err


def test_check_keeps_the_sound_values_beside_a_bad_cell(workspace):
    done = workspace.cli("check", "oil_tests", CASES / "one_bad_cell.csv")
    (row,) = csv.DictReader(io.StringIO(done.out))
    assert (row["breakdown_kv"], row["colour"]) == ("17", "") and "colour is 25" in done.err


def test_a_joined_row_comes_back_from_quarantine_in_its_own_unit(fleet):
    fleet.write(
        "h.csv", "Tag,Time,Value,Units\nS.T1.TT,2024-03-14,hot,degF\nS.T1.MVA,2024-03-14,5,\n"
    )
    fleet.configure(
        '[sources.h]\ndataset = "loading"\nfiles = "h.csv"\nmap = { TT = "top_oil_c" }\n'
        'pivot = { name = "Tag", pattern = "S.{transformer_id}.{quantity}" }'
    )
    load_sources(fleet)
    fleet.cli("quarantine", "export", path := fleet.root / "bad.csv")
    path.write_text(path.read_text().replace(",hot,", ",122,"))
    fleet.cli("load", "loading", path, "--source", "h")
    assert fleet.rows("SELECT load_mva, top_oil_c FROM core.loading") == [(5, 50)]


def test_a_loss_ratio_of_a_thousand_loads(workspace):
    assert ",1000," in workspace.cli("check", "transformers", CASES / "loss_ratio.csv").out


def test_an_outage_log_gives_its_lines_and_their_forced_outages(workspace):
    path = real_file("bpa_lines_1999.csv")
    workspace.configure(f"""
        [sources.lines]
        dataset = "lines"
        files = "{path}"
        map = {{ Name = "line_id" }}
        keep = {{ LineType = "L" }}

        [sources.trips]
        dataset = "outages"
        files = "{path}"
        timezone = "America/Los_Angeles"
        map = {{ Name = "asset_id", "Dispatcher Cause" = "cause" }}
        keep = {{ LineType = "L", OutageType = "Auto" }}
    """)
    load_sources(workspace)
    with path.open(encoding="utf-8", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["LineType"] == "L"]
    lines = {row["Name"].strip() for row in rows}
    trips = {
        row["OutageID"] + row["Name"] + row["Out Datetime"]
        for row in rows
        if row["OutageType"] == "Auto"
    }
    assert workspace.rows("SELECT count(*) FROM core.lines") == [(len(lines),)]
    assert workspace.rows("SELECT kind, count(*) FROM core.outages GROUP BY 1") == [
        ("forced", len(trips))
    ]


@pytest.mark.parametrize(
    ("name", "flags", "dataset"),
    [
        ("bushings_wide.csv", [], "electrical_tests"),
        ("excitation_wide.csv", [], "electrical_tests"),
        ("registry_as_lines.csv", [], "transformers"),
        ("load_as_registry.csv", ["--set", "transformer_id=T1"], "loading"),
        ("furfural_only.csv", [], "oil_tests"),
        ("outages.geojson", [], "outages"),
    ],
)
def test_a_table_goes_to_the_dataset_that_explains_it(connect, name, flags, dataset):
    sources = connect(CASES / name, "--yes", *flags)[1]
    assert [source["dataset"] for source in sources.values()] == [dataset]


@pytest.mark.parametrize(
    ("content", "flags", "cause"),
    [
        ("intervals_as_outages.json", ["--set", "asset_id=ASH"], "intervals of load"),
        ("duration_as_lifetime.csv", ["--set", "record_id={row}"], "out of service"),
        ("load_as_oil.csv", ["--set", "transformer_id=T1"], "load_mva or active_mw"),
        (
            "Alimentador,Duração,Causa\nF1,95,Vento\n",
            ["--set", "record_id={row}"],
            "out of service",
        ),
        ("Equipo,Fecha,H1,H2,H3\nT1,2024-03-14,5,6,7\n", [], "which test"),
        ("Tag,Date,Color,Fe,Cu,Al,Pb\nT1,2024-03-14,1,2,3,4,5\n", [], '"Pb" unexplained'),
        ("Equipo;Inicio;Evento;Tipo\nT1;14/03/2024;Visita;x\n", [], "with no end"),
        ("Load forecast 2025\nTransformer,Date,MVA\nT1,2025-03-14,20\n", [], "its title"),
        ("Alarm limits\nTransformer,Date,H2,CH4\nT1,2024-03-14,100,120\n", [], "its title"),
        ("Bushing register\nSerial,Manufacturer,kV\nB1,ABB,145\n", [], "other apparatus"),
        ("Tag,Stamp,MVA\nT1,a,5\nT1,b,6\nT1,c,7\n", [], "ids repeat"),
        (
            "Tag,Date,Color,Water\n" + "".join(f"T{n},2024-03-14,grey,5\n" for n in "123"),
            [],
            "no good as oil_tests",
        ),
    ],
)
def test_a_table_that_only_looks_like_a_dataset_is_not_written(
    workspace, connect, content, flags, cause
):
    path = workspace.write("a.csv", content) if "\n" in content else CASES / content
    printed, sources = connect(path, "--yes", *flags, code=1)
    assert cause in printed and not sources


def test_a_doubted_dataset_can_be_chosen(workspace, connect):
    path = workspace.write("a.csv", "Tag,Date,Color,Fe,Cu,Al,Pb\nT1,2024-03-14,1,2,3,4,5\n")
    printed, sources = connect(path, typed="1\nn\n")
    assert "1. oil_tests" in printed and sources["a"]["dataset"] == "oil_tests"
    assert connect(path, "--yes")[1] == sources


def test_columns_of_remarks_do_not_put_a_dataset_in_doubt(workspace, connect):
    path = workspace.write("a.csv", "Tag,Date,H2,By,Site,Sky,Note\nT1,2024-03-14,1,a,b,c,d\n")
    assert connect(path, "--yes")[1]["a"]["dataset"] == "chromatography"


@pytest.mark.parametrize("fuller", ["Tag", "equipnum"])
def test_of_two_columns_the_fuller_is_taken(workspace, connect, fuller):
    rows = "S1,T1,2024-03-14,1\n,T2,2024-03-14,2\n"
    printed, sources = connect(
        workspace.write("a.csv", f"Serial,{fuller},Date,H2\n{rows}"), "--yes"
    )
    assert sources["a"]["map"] == {fuller: "transformer_id"}
    assert f'Took "{fuller}" for transformer_id: it is filled in 2 rows' in printed


@pytest.mark.parametrize("event", ["Alarma Buchholz", "Energizado"])
def test_a_log_of_trips_and_switching_is_events(workspace, connect, event):
    content = f"Equipo;Fecha;Hora;Evento;Operador\nT1;14/03/2024;09:00;{event};A\n"
    assert connect(workspace.write("a.csv", content), "--yes")[1]["a"]["dataset"] == "events"


def test_a_sheet_of_bushings_is_left_out(workspace, connect):
    with xlsxwriter.Workbook(path := workspace.root / "lab.xlsx") as book:
        for name in ("Main tank", "OLTC", "Bushings"):
            sheet = book.add_worksheet(name)
            sheet.write_row(0, 0, ["Transformer", "Date", "H2", "CH4"])
            sheet.write_row(1, 0, ["T1", "2024-03-14", 10, 5])
    sources = connect(path, "--yes")[1]
    assert [source["sheet"] for source in sources.values()] == ["Main tank", "OLTC"]


def test_an_archives_members_match_in_any_case(workspace, connect):
    with zipfile.ZipFile(workspace.root / "lab.zip", "w") as archive:
        archive.writestr("B.CSV", "Transformer,Date,H2,CH4\nT1,2024-03-14,10,5\n")
    assert connect(workspace.root / "lab.zip/**/*.csv", "--yes")[1]


@pytest.mark.parametrize("command", ["check", "load"])
@pytest.mark.parametrize("place", ["http://127.0.0.1/lab.csv", "one.zip/lab.csv"])
def test_a_file_that_lies_elsewhere_is_for_connect(workspace, command, place):
    assert "connect" in workspace.cli(command, "chromatography", place, code=2).err
