"""SQL Server and Oracle, which cannot run here: the statements that they would be sent.

SQL Server takes WITH only at the top, ORDER BY in a subquery only beside TOP or OFFSET, and a time
free of the login's language only as ISO 8601. Oracle's SYS_EXTRACT_UTC takes a time with a zone.
"""

from contextlib import nullcontext
from datetime import UTC, datetime
from types import SimpleNamespace
from unittest import mock
from zoneinfo import ZoneInfo

import oracledb
import pymssql
import pytest
import sqlalchemy as sa

from pipeline.errors import GridhealthError
from pipeline.sources import database
from pipeline.sources.databases import connecting, failures
from pipeline.sources.databases.address import Address
from pipeline.sources.databases.query import Query
from tests import servers

SINCE = datetime(2020, 3, 1, 10, 0, 0, 123456)


def statements(dialect, query, columns, watermark=None, since=None, sample=SINCE):
    """Each statement in turn, for a query whose `columns` have these type codes."""
    compiling = sa.make_url(f"{dialect}://").get_dialect()()
    sent = []

    def execute(statement):
        compiled = statement.compile(dialect=compiling, compile_kwargs={"literal_binds": True})
        sent.append(" ".join(str(compiled).split()))
        cursor = SimpleNamespace(description=list(columns.items()))
        return Result(SimpleNamespace(keys=columns.keys, cursor=cursor))

    class Result(nullcontext):
        def scalar(self):
            return sample

    parsed, zone = Query.parse(query, compiling.name), ZoneInfo("America/Sao_Paulo")
    last, _ = database._statement(SimpleNamespace(execute=execute), parsed, watermark, since, zone)
    execute(last)
    return sent


def test_sql_server_gets_with_and_order_by_outside_the_subquery():
    query = """;WITH [a;b] AS (SELECT TOP 5 * FROM s ORDER BY n), c AS (SELECT ':x' AS [select])
        SELECT a.n AS [Sample no], Changed FROM [a;b] a ORDER BY Changed DESC, a.n; -- the end"""
    head = "WITH [a;b] AS (SELECT TOP 5 * FROM s ORDER BY n), c AS (SELECT ':x' AS [select]) SELECT"
    rows = "FROM ( SELECT a.n AS [Sample no], Changed FROM [a;b] a ) source_rows"
    columns = {"Sample no": 3, "Changed": 4}
    assert statements("mssql+pymssql", query, columns, "changed", SINCE) == [
        f"{head} * {rows} WHERE 0 = 1",
        f"{head} TOP 1 [Changed] {rows} WHERE [Changed] IS NOT NULL",
        f"{head} * {rows} WHERE [Changed] >= '2020-03-01T10:00:00' "
        "OR [Changed] < '1970-12-31T21:00:00' OR [Changed] IS NULL ORDER BY 2 DESC, 1",
    ]


@pytest.mark.parametrize(
    "query",
    ["SELECT TOP (9) v FROM s ORDER BY v", "SELECT v FROM s ORDER BY v OFFSET 5 ROWS"],
)
def test_sql_server_keeps_an_order_that_chooses_the_rows_and_compares_a_rowversion(query):
    sent = statements("mssql+pymssql", query, {"v": 2}, "v", 2001, sample=bytes(8))
    assert sent[-1] == (
        f"SELECT * FROM ( {query} ) source_rows WHERE v >= 0x00000000000007D1 ORDER BY 1"
    )


def test_oracle_itself_writes_and_compares_a_time_with_a_zone():
    query = "SELECT n, taken FROM s ORDER BY revision"
    columns = {"n": oracledb.DB_TYPE_NUMBER, "taken": oracledb.DB_TYPE_TIMESTAMP_TZ}
    select = (
        """SELECT n, to_char(sys_extract_utc(taken), 'YYYY-MM-DD"T"HH24:MI:SS.FF6"Z"') AS taken """
        f"FROM ( {query} ) source_rows"
    )
    assert statements("oracle+oracledb", query, columns)[-1] == select
    assert statements("oracle+oracledb", query, columns, "taken", SINCE.replace(tzinfo=UTC)) == [
        f"SELECT * FROM ( {query} ) source_rows WHERE 0 = 1",
        f"{select} WHERE taken >= TIMESTAMP '2020-03-01 10:00:00 +00:00' "
        "OR taken < TIMESTAMP '1971-01-01 00:00:00 +00:00' OR taken IS NULL",
    ]


@pytest.mark.parametrize("scheme", ["mssql+pymssql", "oracle", "mysql", "mariadb"])
def test_each_driver_finds_a_server_that_is_down_worth_a_retry(scheme):
    with servers.closed_address() as closed, pytest.raises(GridhealthError) as caught:
        address = Address.parse(f"{scheme}://me:hunter2@{closed}/lab")
        with database.fetch(address, "SELECT 1", "UTC"):
            pass
    assert isinstance(caught.value, failures.SourceUnavailableError), caught.value
    assert "hunter2" not in str(caught.value)
    assert "refused" in str(caught.value)


def test_a_refused_login_is_never_transient():
    said = b"Login failed for user 'me'.DB-Lib error message 20002:\nconnection failed\n"
    sql_server = pymssql.OperationalError((18456, said))
    oracle = oracledb.DatabaseError(oracledb._Error("ORA-01017: invalid credential", code=1017))
    assert not failures.is_transient(sql_server) and not failures.is_transient(oracle)
    assert failures.cause(sql_server).startswith("Login failed for user 'me'")


def stand_in(monkeypatch, dialect, *statements):
    """A SQLite connection under another dialect's name, and its driver's own connection."""
    connection = sa.create_engine("sqlite://").connect()
    for statement in statements:
        connection.exec_driver_sql(statement)
    connection.commit()
    monkeypatch.setattr(connection.dialect, "name", dialect)
    return connection, connection.connection.driver_connection


@pytest.mark.parametrize(("column", "reached"), [("version", 5_000), ("id", 90_000)])
def test_a_rowversion_watermark_waits_for_the_oldest_open_transaction(monkeypatch, column, reached):
    table = f"CREATE TABLE s AS SELECT 90000 AS id, x'{90_000:016x}' AS version"
    connection, driver = stand_in(monkeypatch, "mssql", table)
    driver.create_function("MIN_ACTIVE_ROWVERSION", 0, lambda: (5_000).to_bytes(8))
    monkeypatch.setattr(connecting, "connect", lambda _: connection)
    with database.fetch(Address.parse("sqlite://"), "SELECT * FROM s", "UTC", column) as fetched:
        assert fetched.watermark == reached


@pytest.mark.parametrize(("schema", "owner"), [("lims", "LIMS"), ("only_a_service", None)])
def test_an_oracle_connections_schema_is_its_owner_as_under_airflow(monkeypatch, schema, owner):
    users, _ = stand_in(monkeypatch, "oracle", "CREATE TABLE all_users AS SELECT 'LIMS' username")
    driver = SimpleNamespace(current_schema=None)
    opened = mock.Mock(execute=users.execute, connection=SimpleNamespace(driver_connection=driver))
    monkeypatch.setattr(sa, "create_engine", lambda *_, **__: mock.Mock(connect=lambda: opened))
    fields = {"conn_type": "oracle", "host": "127.0.0.1", "schema": schema}
    connecting.connect(Address.of_airflow_fields(fields))
    assert driver.current_schema == owner
