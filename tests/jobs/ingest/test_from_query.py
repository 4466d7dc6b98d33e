"""Database sources: every row arrives exactly once, and a failure is visible."""

import socket
import sqlite3
from contextlib import closing
from datetime import UTC, datetime, timedelta

import psycopg2
import pytest

from pipeline.jobs.ingest import from_query, load

SOURCE = """
[sources.lab]
dataset = "chromatography"
{place}
query = "SELECT id AS record_id, transformer_id, sampled_at, h2_ppm, updated_at FROM samples"
watermark = "updated_at"
retries = {retries}
"""
TABLE = (
    "CREATE TABLE samples (id integer, transformer_id text, sampled_at timestamp, "
    "h2_ppm real, updated_at timestamp)"
)


@pytest.fixture(params=["postgresql", "sqlite"])
def laboratory(request, fleet, new_database, monkeypatch):
    """Runs a statement on the source's database."""
    if request.param == "postgresql":
        url = new_database()
        monkeypatch.setenv("LAB_URL", url)
        fleet.configure(SOURCE.format(place='url = "${LAB_URL}"', retries=0))
        connection = psycopg2.connect(url)
    else:
        fleet.configure(SOURCE.format(place='url = "sqlite:///lab.db"', retries=0))
        connection = sqlite3.connect(fleet.root / "lab.db")

    def execute(statement):
        connection.cursor().execute(statement)
        connection.commit()

    with closing(connection):
        execute(TABLE)
        yield execute


def insert(record, updated_at, sampled_at="2020-01-01 00:00:00"):
    return f"INSERT INTO samples VALUES ({record}, 'T1', '{sampled_at}', {record}, '{updated_at}')"


def values(workspace):
    return [row[0] for row in workspace.rows("SELECT h2_ppm FROM core.chromatography ORDER BY 1")]


def test_tied_late_and_corrected_rows_each_arrive_once(fleet, laboratory):
    laboratory(insert(1, "2020-01-01 00:00:00"))
    laboratory(insert(2, "2020-01-02 00:00:00"))
    laboratory(insert(3, "2020-06-01 12:00:00"))
    fleet.cli("run")

    laboratory(insert(4, "2020-06-01 12:00:00"))
    laboratory(insert(5, "2020-05-30 00:00:00"))
    laboratory("UPDATE samples SET h2_ppm = 10, updated_at = '2020-06-02 00:00:00' WHERE id = 1")
    fleet.cli("run")

    assert values(fleet) == [2, 3, 4, 5, 10]
    assert fleet.counts() == (4, 3, 1, 0)  # Row 2 is behind the look-back, and is not read.

    fleet.cli("run")
    batches = fleet.rows("SELECT count(*) FROM raw.batch")
    fleet.cli("run")
    assert fleet.rows("SELECT count(*) FROM raw.batch") == batches
    assert fleet.rows("SELECT h2_ppm FROM core.chromatography_history") == [(1,)]


def test_a_backfill_reads_behind_the_look_back(fleet, laboratory):
    laboratory(insert(1, "2020-06-01 00:00:00"))
    fleet.cli("run")
    laboratory(insert(2, "2020-01-05 00:00:00"))
    fleet.cli("backfill", "--from", "2020-01-01", "--to", "2020-01-31", "--every", "month")
    assert values(fleet) == [1, 2]


def test_a_mistyped_year_does_not_stop_the_loading(fleet, laboratory):
    laboratory(insert(1, "2099-01-01 00:00:00"))
    fleet.cli("run")
    laboratory(insert(2, f"{fleet.project.today()} 00:00:00"))
    fleet.cli("run")
    assert values(fleet) == [1, 2]


def test_a_mistyped_year_loses_no_row_over_a_long_pause(fleet, laboratory, monkeypatch):
    laboratory(insert(1, "2099-01-01 00:00:00"))
    with monkeypatch.context() as past:
        past.setattr(from_query, "_now", lambda _: datetime.now(UTC) - timedelta(days=30))
        load.load_source(fleet.project, "lab")
    laboratory(insert(2, f"{fleet.project.today() - timedelta(days=20)} 00:00:00"))
    load.load_source(fleet.project, "lab")
    assert values(fleet) == [1, 2]


def test_a_source_that_is_down_is_retried_stops_no_other_and_shows_no_secret(fleet, monkeypatch):
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{unanswered.getsockname()[1]}"
        monkeypatch.setenv("LAB_PASSWORD", "s3cret@/word")
        place = f'url = "postgresql://lab:${{LAB_PASSWORD}}@{address}/lab"'
        fleet.configure(SOURCE.format(place=place, retries=1))
        fleet.inbox("oil_tests", "transformer_id,sampled_at,water_ppm\nT1,2020-01-01,9\n")

        done = fleet.cli("run", code=1)

    assert "Trying again in 1 s" in done.err
    assert fleet.rows("SELECT water_ppm FROM core.oil_tests") == [(9,)]
    status = fleet.cli("status").out
    assert "lab failed" in status
    stored = str(fleet.rows("SELECT * FROM raw.batch, mart.source_status, mart.score_run"))
    assert "s3cret" not in done.err + done.out + status + stored


def test_a_missing_secret_is_named(fleet):
    fleet.configure(SOURCE.format(place='connection = "lab_db"', retries=0))
    assert "AIRFLOW_CONN_LAB_DB" in fleet.cli("run", code=1).err


def test_a_source_with_nothing_new_for_too_long_is_stale(fleet):
    fleet.configure('[sources.lab]\ndataset = "oil_tests"\nfiles = "lab.csv"\nstale_after_days = 3')
    fleet.write("lab.csv", "transformer_id,sampled_at,water_ppm\nT1,2020-01-01,9\n")
    fleet.cli("run")
    assert fleet.rows("SELECT state FROM mart.source_status") == [("fresh",)]

    with fleet.warehouse.transaction() as transaction:
        transaction.execute("UPDATE raw.batch SET loaded_at = now() - interval '4 days'")
    assert "stale" in fleet.cli("status").out
