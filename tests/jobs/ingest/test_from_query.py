"""Database sources: every row arrives exactly once, and a failure is visible."""

import sqlite3
from contextlib import closing
from datetime import UTC, datetime, timedelta

import psycopg2
import pytest

from pipeline.jobs.ingest import load, steps
from pipeline.jobs.ingest.deliveries import from_query
from pipeline.jobs.results import notify
from pipeline.sources import database
from tests import servers
from tests import webhook as webhooks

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


def load_all(workspace):
    """As a run does, without the cost of scoring."""
    load.raise_failures(steps.load_all(workspace.project))


def values(workspace):
    return [row[0] for row in workspace.rows("SELECT h2_ppm FROM core.chromatography ORDER BY 1")]


def test_tied_late_and_corrected_rows_each_arrive_once(fleet, laboratory):
    laboratory(insert(1, "2020-01-01 00:00:00"))
    laboratory(insert(2, "2020-01-02 00:00:00"))
    laboratory(insert(3, "2020-06-01 12:00:00"))
    load_all(fleet)

    laboratory(insert(4, "2020-06-01 12:00:00"))
    laboratory(insert(5, "2020-05-30 00:00:00"))
    laboratory("UPDATE samples SET h2_ppm = 10, updated_at = '2020-06-02 00:00:00' WHERE id = 1")
    load_all(fleet)

    assert values(fleet) == [2, 3, 4, 5, 10]
    assert fleet.counts() == (4, 3, 1, 0)  # Row 2 is behind the look-back, and is not read.

    load_all(fleet)
    batches = fleet.rows("SELECT count(*) FROM raw.batch")
    load_all(fleet)
    assert fleet.rows("SELECT count(*) FROM raw.batch") == batches
    assert fleet.rows("SELECT h2_ppm FROM core.chromatography_history") == [(1,)]


@pytest.mark.parametrize("laboratory", ["postgresql"], indirect=True)
def test_a_backfill_reads_behind_the_look_back(fleet, laboratory):
    laboratory(insert(1, "2020-06-01 00:00:00"))
    load_all(fleet)
    laboratory(insert(2, "2020-01-05 00:00:00"))
    fleet.cli("backfill", "--from", "2020-01-01", "--to", "2020-01-31", "--every", "month")
    assert values(fleet) == [1, 2]


def test_a_mistyped_year_does_not_stop_the_loading(fleet, laboratory):
    laboratory(insert(1, "2099-01-01 00:00:00"))
    load_all(fleet)
    laboratory(insert(2, f"{fleet.project.today()} 00:00:00"))
    load_all(fleet)
    assert values(fleet) == [1, 2]


def test_a_mistyped_year_loses_no_row_over_a_long_pause(fleet, laboratory, monkeypatch):
    laboratory(insert(1, "2099-01-01 00:00:00"))
    with monkeypatch.context() as past:
        past.setattr(from_query, "_now", lambda _: datetime.now(UTC) - timedelta(days=30))
        load.load_source(fleet.project, "lab")
    laboratory(insert(2, f"{fleet.project.today() - timedelta(days=20)} 00:00:00"))
    load.load_source(fleet.project, "lab")
    assert values(fleet) == [1, 2]


def sqlite_source(workspace, name, *rows):
    with closing(sqlite3.connect(workspace.root / name)) as connection:
        connection.executescript(";".join([TABLE.replace("TABLE", "TABLE IF NOT EXISTS"), *rows]))
    workspace.configure(SOURCE.format(place=f'url = "sqlite:///{name}"', retries=1))


def rows_read(workspace):
    [outcome] = load.load_source(workspace.project, "lab")
    assert outcome.error is None
    return outcome.tally.read


def test_another_database_is_read_from_its_start(fleet):
    sqlite_source(fleet, "new.db", insert(1, "2020-06-01"))
    rows_read(fleet)
    sqlite_source(fleet, "archive.db", insert(2, "2001-01-01"))
    rows_read(fleet)
    assert values(fleet) == [1, 2]


def test_a_watermark_of_the_first_format_holds_and_learns_its_database(fleet):
    sqlite_source(fleet, "lab.db", insert(1, "2001-01-01"), insert(2, "2020-06-01"))
    rows_read(fleet)
    # As release 0.1.0 wrote it for this source.
    reading = "7d282cc0a66c19a569e1d359e6b95c5e5e6af2add0de45fb22dac88dd67c85be"
    with fleet.warehouse.transaction() as transaction:
        transaction.execute(
            "UPDATE raw.batch SET watermark = %(kept)s, fingerprint = '' "
            "WHERE watermark IS NOT NULL",
            kept=f'{{"reading": "{reading}", "value": "2020-06-01T00:00:00"}}',
        )
    assert rows_read(fleet) == 1
    sqlite_source(fleet, "archive.db", insert(3, "2001-01-01"))
    assert rows_read(fleet) == 1
    assert values(fleet) == [1, 2, 3]


def test_a_late_row_arrives_under_a_watermark_in_milliseconds(fleet):
    for record, days in enumerate((0, -5, -9), 1):
        sqlite_source(fleet, "lab.db", insert(record, 1_700_000_000_000 + days * 86_400_000))
        rows_read(fleet)
    assert values(fleet) == [1, 2]


def test_a_query_that_lists_all_removes_a_deleted_row_and_tells_of_a_held_removal(
    fleet, monkeypatch
):
    def load_after(*statements):
        sqlite_source(fleet, "lab.db", *statements)
        config = (fleet.root / "gridhealth.toml").read_text()
        fleet.configure(config.replace('watermark = "updated_at"', "lists_all = true"))
        rows_read(fleet)
        return values(fleet)

    load_after(*(insert(day, "2020-06-01", f"2020-01-0{day}") for day in range(1, 7)))
    assert load_after("DELETE FROM samples WHERE id = 6") == [1, 2, 3, 4, 5]
    assert load_after("DELETE FROM samples WHERE id > 1") == [1, 2, 3, 4, 5]

    with webhooks.listening() as webhook:
        monkeypatch.setenv("GRIDHEALTH_WEBHOOK_URL", webhook.url)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        notify.after_run(fleet.project, "a run", None, None)
        rows_read(fleet)
        notify.after_run(fleet.project, "a run", None, None)
    assert "batches force" in webhook.bodies[0]["text"]
    assert webhook.take() == [("data_alert", "lab"), ("source_stale", "lab")]

    [(batch,)] = fleet.rows("SELECT batch_id FROM mart.data_alert WHERE is_held")
    fleet.cli("batches", "force", batch)
    assert values(fleet) == [1]


def test_a_rollback_while_the_query_runs_has_it_run_again(fleet, monkeypatch):
    sqlite_source(fleet, "lab.db", insert(1, "2001-01-01"), insert(2, "2020-06-01"))
    [first] = load.load_source(fleet.project, "lab")
    fetch = database.fetch

    def fetch_after_a_rollback(*arguments):
        monkeypatch.setattr(database, "fetch", fetch)
        fleet.cli("batches", "rollback", first.batch_id)
        return fetch(*arguments)

    monkeypatch.setattr(database, "fetch", fetch_after_a_rollback)
    monkeypatch.setattr(from_query.time, "sleep", lambda _: None)
    assert rows_read(fleet) == 2


def test_a_slow_query_keeps_only_its_turn_open_and_outlives_the_loss_of_that(fleet):
    # The source is the warehouse's own server, so the query can do what an idle timeout does.
    query = (
        "SELECT 'T1' AS transformer_id, '2020-01-01' AS sampled_at, "
        "count(pg_terminate_backend(pid, 5000)) AS h2_ppm FROM pg_stat_activity "
        "WHERE datname = current_database() AND state = 'idle in transaction'"
    )
    fleet.configure(
        f'[sources.lab]\ndataset = "chromatography"\nurl = "{fleet.url}"\nquery = "{query}"'
    )
    assert [outcome.error for outcome in steps.load_all(fleet.project)] == [None]
    assert values(fleet) == [1]


def test_a_source_that_is_down_is_retried_stops_no_other_and_shows_no_secret(fleet, monkeypatch):
    with servers.closed_address() as address:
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
    [outcome] = load.load_source(fleet.project, "lab")
    assert outcome.error.startswith(
        "sources.lab: needs the environment variable AIRFLOW_CONN_LAB_DB"
    )


def test_a_source_with_nothing_new_for_too_long_is_stale(fleet):
    fleet.configure('[sources.lab]\ndataset = "oil_tests"\nfiles = "lab.csv"\nstale_after_days = 3')
    fleet.write("lab.csv", "transformer_id,sampled_at,water_ppm\nT1,2020-01-01,9\n")
    load_all(fleet)
    assert fleet.rows("SELECT state FROM mart.source_status") == [("fresh",)]

    with fleet.warehouse.transaction() as transaction:
        transaction.execute("UPDATE raw.batch SET loaded_at = now() - interval '4 days'")
    assert "stale" in fleet.cli("status").out


@pytest.mark.parametrize("laboratory", ["postgresql"], indirect=True)
def test_a_periodic_comparison_finds_what_a_watermark_cannot(fleet, laboratory):
    def days_pass(days):
        with fleet.warehouse.transaction() as transaction:
            transaction.execute(f"UPDATE raw.batch SET loaded_at = loaded_at - interval '{days}d'")
        load_all(fleet)

    fleet.configure((fleet.root / "gridhealth.toml").read_text() + "compare_every_days = 7")
    for record in range(1, 7):
        laboratory(insert(record, f"2020-0{record}-01 00:00:00"))
    load_all(fleet)
    laboratory("DELETE FROM samples WHERE id = 2")
    days_pass(6)
    assert values(fleet) == [1, 2, 3, 4, 5, 6]
    days_pass(1)
    assert values(fleet) == [1, 3, 4, 5, 6]

    days_pass(7)  # A comparison that finds nothing still counts as made.
    days_pass(1)
    assert fleet.counts() == (1, 0, 1, 0)

    laboratory("DELETE FROM samples WHERE id < 6")
    days_pass(7)
    days_pass(1)
    assert fleet.rows("SELECT kind FROM mart.data_alert") == [("held_removal",)]
    assert values(fleet) == [1, 3, 4, 5, 6]


def test_under_a_watermark_an_order_that_grows_is_told_from_one_that_moves(fleet):
    def covered_after(statement):
        with closing(sqlite3.connect(fleet.root / "erp.db")) as connection:
            connection.executescript(statement)
        load_all(fleet)
        orders = "SELECT transformer_id FROM core.work_orders WHERE order_id = 'A' ORDER BY 1"
        return [name for (name,) in fleet.rows(orders)]

    fleet.configure(
        "[sources.erp]\ndataset = 'work_orders'\nurl = 'sqlite:///erp.db'\n"
        "query = 'SELECT * FROM orders'\nwatermark = 'updated_at'\n"
    )
    row = "INSERT INTO orders VALUES ('{}', '{}', '2020-01-05', 'corrective', '2020-{}-06 00:00');"
    table = "CREATE TABLE orders (order_id, transformer_id, closed_at, kind, updated_at);"
    assert covered_after(table + row.format("A", "T1", "01") + row.format("B", "T1", "03")) == [
        "T1"
    ]
    assert covered_after(row.format("A", "T2", "05")) == ["T1", "T2"]
    fleet.load("transformers", "transformer_id\nT3\n")
    assert covered_after("DELETE FROM orders;" + row.format("A", "T3", "07")) == ["T3"]
