"""A source on a real MariaDB."""

import json
from datetime import datetime

import pymysql
import pytest

from pipeline.errors import GridhealthError
from pipeline.jobs.ingest import load
from pipeline.sources import database
from pipeline.sources.databases.address import Address
from pipeline.sources.databases.failures import SourceUnavailableError
from tests import servers

SETUP = r"""
CREATE DATABASE lab;
USE lab;
CREATE USER reader@localhost IDENTIFIED BY 'hunter@2';
GRANT ALL ON lab.* TO reader@localhost;
CREATE TABLE versions (
    id int PRIMARY KEY, revision int, h2 int, changed datetime, stamped timestamp NULL, day date,
    flag bit(1), KEY (stamped)
);
INSERT INTO versions VALUES
    (1, 3, 30, '2020-06-01', '2020-06-01', '2020-06-01', 0),
    (2, 1, 10, '2020-06-01', '2020-06-01', '2020-06-01', 1),
    (3, 2, 20, '2020-06-01', '2020-06-01', '2020-06-01', NULL),
    (4, 0, 5, '2019-01-01', '2019-01-01', '2019-01-01', 0);
CREATE TABLE `zero dates` AS SELECT * FROM versions WHERE id IN (1, 4);
INSERT INTO `zero dates` VALUES (0, 0, 7, '0000-00-00', '0000-00-00', '0000-00-00', 0);
CREATE PROCEDURE everything() SELECT * FROM versions ORDER BY revision
"""
JUNE = datetime(2020, 5, 25)


@pytest.fixture(scope="module")
def server():
    with servers.mariadb() as (port, cursor):
        for statement in SETUP.split(";"):
            cursor.execute(statement)
        yield f"mysql://reader:hunter%402@127.0.0.1:{port}/lab", cursor


@pytest.fixture
def select(server):
    """A query's columns as text, and what the reader had to say."""

    def select(query, watermark=None, since=None, address=None, **options):
        address = address or Address.parse(server[0])
        with database.fetch(address, query, "UTC", watermark, since, **options) as fetched:
            columns = {name: [] for name in fetched.table.names}
            for block in fetched.table.blocks():
                for values, cells in zip(columns.values(), block.columns, strict=True):
                    values += cells.raw.to_pylist()
            return columns | {"notices": " ".join(fetched.table.notices)}

    return select


@pytest.mark.parametrize(
    "query",
    [
        "SELECT revision, h2, changed FROM versions ORDER BY revision",
        "SELECT v.revision AS r, h2, changed FROM versions v ORDER BY changed, v.revision; # it's",
        "SELECT h2, changed, -revision `a: 5%` FROM versions ORDER BY `a: 5%` DESC",
        r"SELECT h2, changed, 'it\'s; order by' AS note FROM versions ORDER /* , */ BY 1 -- up",
        "SELECT v.* FROM versions v JOIN versions w ON w.id = 1 ORDER BY v.revision",
        "WITH v AS (SELECT * FROM versions ORDER BY id) SELECT * FROM v ORDER BY revision LIMIT 9",
        "SELECT * FROM versions WHERE id < 3 UNION SELECT * FROM versions ORDER BY revision",
    ],
)
def test_a_watermark_keeps_the_querys_order(select, query):
    result = select(query, "changed", JUNE)
    assert (result["h2"], result["notices"]) == (["10", "20", "30"], "")


@pytest.mark.parametrize(
    "query", ["SELECT h2, changed FROM versions ORDER BY revision", "CALL everything()"]
)
def test_a_query_that_cannot_be_filtered_in_order_is_read_whole(select, query):
    result = select(query, "changed", JUNE)
    assert result["h2"] == ["5", "10", "20", "30"]
    assert "Every run reads all the rows" in result["notices"]


@pytest.mark.parametrize("union", ["", "UNION ALL SELECT id, flag FROM versions WHERE false"])
@pytest.mark.parametrize("since", [None, 1])
def test_a_bit_is_zero_one_or_blank(select, union, since):
    result = select(f"SELECT id, flag FROM versions {union} ORDER BY id", "id", since)
    assert result["flag"] == ["0", "1", None, "0"]


@pytest.mark.parametrize("watermark", ["changed", "stamped", "day"])
@pytest.mark.parametrize("rows", ["", "ORDER BY id LIMIT 9"])
def test_a_zero_date_is_blank_and_its_row_is_always_read(select, server, watermark, rows):
    query = database.select_all(Address.parse(server[0]), "lab.zero dates")
    result = select(f"{query} {rows}", watermark, JUNE)
    marks = dict(zip(result["h2"], result[watermark], strict=True))
    assert marks.keys() == {"7", "30"}
    assert marks["7"] is None


def test_a_query_cannot_write(select):
    with pytest.raises(GridhealthError, match="READ ONLY") as caught:
        select("DELETE FROM versions RETURNING id, changed", "changed")
    assert not isinstance(caught.value, SourceUnavailableError)
    assert len(select("SELECT id FROM versions")["id"]) == 4


def test_a_preview_of_an_endless_table_ends(select):
    assert select("SELECT seq FROM seq_1_to_10000000000", most_rows=2)["seq"] == ["1", "2"]


def test_a_lost_connection_is_worth_a_retry(select):
    with pytest.raises(SourceUnavailableError):
        select("KILL connection_id()")


def test_a_hook_logs_in_in_place_of_the_url(select, server):
    port = Address.parse(server[0]).url.port
    address = Address.parse("mysql://").opened_by(
        lambda: pymysql.connect(host="127.0.0.1", port=port, user="root", database="lab")
    )
    assert select("SELECT flag FROM versions WHERE id = 1", address=address)["flag"] == ["0"]


def test_the_newest_version_wins_and_a_wrong_password_is_tried_once(fleet, server, monkeypatch):
    url, cursor = server
    fleet.configure(
        "[sources.lab]\ndataset = 'chromatography'\nconnection = 'lab'\nwatermark = 'changed'\n"
        "query = '''SELECT 'T1' AS transformer_id, '2019-01-01' AS sampled_at, h2, revision, "
        "changed FROM versions ORDER BY revision'''"
    )
    login = {"conn_type": "mysql", "host": "127.0.0.1", "port": Address.parse(url).url.port}
    login |= {"login": "reader", "schema": "lab", "extra": {"connect_timeout": 5, "cursor": "x"}}

    def load_with(password):
        monkeypatch.setenv("AIRFLOW_CONN_LAB", json.dumps(login | {"password": password}))
        [outcome] = load.load_source(fleet.project, "lab")
        return outcome

    def refusals():
        cursor.execute("SHOW GLOBAL STATUS LIKE 'Access_denied_errors'")
        return int(cursor.fetchone()[1])

    assert [load_with("hunter@2").tally.read for _ in range(2)] == [4, 3]
    assert fleet.rows("SELECT h2_ppm FROM core.chromatography") == [(30,)]

    before = refusals()
    error = load_with("mistyped").error
    assert refusals() == before + 1
    assert "sources.lab" in error and "Access denied" in error and "mistyped" not in error
