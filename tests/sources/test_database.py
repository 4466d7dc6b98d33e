import sqlite3
import traceback
from contextlib import closing
from datetime import UTC, datetime

import psycopg2
import pytest

from pipeline.datasets import DATASETS
from pipeline.errors import GridhealthError
from pipeline.sources import database
from pipeline.sources.databases.address import Address
from pipeline.sources.databases.failures import SourceUnavailableError
from pipeline.sources.options import ReadOptions
from tests import servers

GAS = DATASETS["chromatography"]
ZONE = "America/Sao_Paulo"
SAMPLES = """
CREATE TABLE samples (n integer, tag text, taken date, h2 numeric, co text, "Changed" timestamp);
INSERT INTO samples VALUES
    (1, '007', '2020-01-13', 1.355, '1.355', '2020-03-01T09:59:59'),
    (2, 'T2', '2020-01-14', NULL, '<0,5', '2020-03-01 10:00:00'),
    (3, 'T3', '2020-01-15', 3, NULL, '2020-03-01T10:00:00.000'),
    (4, 'T4', '2020-01-16', 4, NULL, NULL),
    (5, 'T5', '2020-01-17', 5, NULL, '2020-03-02 08:00:00');
"""
QUERY = 'SELECT n, tag, taken AS sampled_at, h2, co, "Changed" FROM samples ORDER BY n'


def execute(url, script):
    if url.startswith("sqlite"):
        with closing(sqlite3.connect(url.removeprefix("sqlite:///"))) as connection:
            connection.executescript(script)
    else:
        with closing(psycopg2.connect(url)) as connection, connection:
            connection.cursor().execute(script)
    return url


@pytest.fixture(scope="module")
def sqlite(tmp_path_factory):
    return execute(f"sqlite:///{tmp_path_factory.mktemp('source')}/lab #1.db", SAMPLES)


@pytest.fixture(scope="module")
def postgres(new_database):
    return execute(new_database(), SAMPLES)


@pytest.fixture(params=["sqlite", "postgres"])
def url(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def select(gather):
    def select(url, query=QUERY, watermark=None, since=None):
        with database.fetch(Address.parse(url), query, ZONE, watermark, since) as fetched:
            result = gather(fetched.chunks(GAS, ReadOptions(), ZONE), GAS)
        result.watermark, result.likely_watermark = fetched.watermark, fetched.likely_watermark
        return result

    return select


def test_a_query_reads_as_a_file_does(url, select, any_chunk_size):
    result = select(url.replace("postgresql://", "postgres://"))
    assert result["source_row"] == [1, 2, 3, 4, 5]
    assert result["transformer_id"][0] == "007"
    assert result["sampled_at"][0] == "2020-01-13 03:00"
    assert (result["h2_ppm"][:2], result["co_ppm"][:2]) == ([1.355, None], [1355, 0.5])


@pytest.mark.parametrize(
    ("watermark", "since", "tags", "reached"),
    [
        ("changed", None, "007 T2 T3 T4 T5", datetime(2020, 3, 2, 8)),
        ("changed", datetime(2020, 3, 1, 10), "T2 T3 T4 T5", datetime(2020, 3, 2, 8)),
        ("Changed", datetime(2020, 3, 1, 13, tzinfo=UTC), "T2 T3 T4 T5", datetime(2020, 3, 2, 8)),
        ("changed", datetime(2021, 1, 1), "T4", None),
        ("sampled_at", datetime(2020, 1, 16, 12), "T4 T5", datetime(2020, 1, 17)),
        ("n", 4, "T4 T5", 5),
    ],
)
def test_rows_at_the_watermark_or_without_one_are_read(
    url, select, watermark, since, tags, reached
):
    result = select(url, watermark=watermark, since=since)
    assert result["transformer_id"] == tags.split()
    assert result.watermark == reached


def test_a_placeholder_is_no_watermark_and_its_row_is_always_read(url, select):
    kind = "text" if url.startswith("sqlite") else "timestamp"
    query = " UNION ALL ".join(
        f"SELECT '{year}' AS tag, 1 AS h2, '2020-01-01' AS date, "
        f"CAST('{year}-01-01' AS {kind}) AS changed"
        for year in (1900, 1970, 2019, 2021)
    )
    result = select(url, query, "changed", datetime(2020, 1, 1))
    assert result["transformer_id"] == ["1900", "1970", "2021"]


def test_a_time_of_last_change_is_proposed_as_the_watermark(url, select):
    query = 'SELECT tag, h2, taken AS date, n updated_by, tag modifier, "Changed" FROM samples'
    assert select(url, query).likely_watermark == "Changed"


def test_a_time_as_oracle_is_asked_to_write_it(sqlite, select):
    query = "SELECT 'T1' AS tag, 1 AS h2, '2020-03-01T10:00:00.000000Z' AS date"
    result = select(sqlite, query, "date")
    assert result["sampled_at"] == ["2020-03-01 10:00"]
    assert result.watermark == datetime(2020, 3, 1, 10, tzinfo=UTC)


def test_offsets_count_in_a_watermark(url, select):
    kind = "text" if url.startswith("sqlite") else "timestamptz"
    rows = (("early", "12:00+05:00"), ("late", "08:00-03:00"), ("prompt", "10:00Z"))
    query = " UNION ALL ".join(
        f"SELECT '{tag}' AS tag, 1 AS h2, CAST('2020-03-01T{time}' AS {kind}) AS sampled_at"
        for tag, time in rows
    )
    result = select(url, query, "sampled_at", datetime(2020, 3, 1, 10, tzinfo=UTC))
    assert result["transformer_id"] == ["late", "prompt"]
    assert result["sampled_at"] == ["2020-03-01 11:00", "2020-03-01 10:00"]
    assert result.watermark == datetime(2020, 3, 1, 11, tzinfo=UTC)


@pytest.mark.parametrize("watermark", [None, "n"])
def test_the_users_sql_is_sent_as_written(url, select, watermark):
    query = (
        "SELECT n, tag, h2, taken AS date, '50% :x;' AS lab FROM samples "
        "WHERE tag LIKE '0%'; -- it's"
    )
    assert select(url, query, watermark, 0)["laboratory"] == ["50% :x;"]


def test_a_cast_with_colons_is_no_parameter(postgres, select):
    query = "SELECT 7::text AS tag, 1 AS h2, now()::date AS date"
    assert select(postgres, query)["transformer_id"] == ["7"]


def test_no_rows_give_no_chunks(url, select):
    assert select(url, f"{QUERY} LIMIT 0", "n", 1).chunks == []


@pytest.mark.parametrize(
    "query",
    [
        "DELETE FROM samples RETURNING tag, taken AS date",
        "SELECT 1; COMMIT; DELETE FROM samples",
        "SELECT * FROM no_such_table",
    ],
)
def test_a_wrong_query_changes_nothing_and_is_not_worth_a_retry(url, select, query):
    with pytest.raises(GridhealthError) as caught:
        select(url, query)
    assert not isinstance(caught.value, SourceUnavailableError)
    assert len(select(url).rows) == 5


def test_the_transaction_is_read_only(postgres, select):
    query = "SELECT current_setting('transaction_read_only') AS tag, 1 AS h2, current_date AS date"
    assert select(postgres, query)["transformer_id"] == ["on"]


def test_a_wrong_watermark_lists_the_columns(url, select):
    with pytest.raises(GridhealthError, match=r'no column "updated".*"Changed"'):
        select(url, watermark="updated")


def test_rows_stream(postgres):
    endless = "SELECT generate_series(1, 1000000000)"
    with database.fetch(Address.parse(postgres), endless, ZONE, most_rows=10) as fetched:
        assert [len(block) for block in fetched.table.blocks()] == [10]


def test_a_lost_connection_is_worth_a_retry(postgres, select):
    with pytest.raises(SourceUnavailableError):
        select(postgres, "SELECT pg_terminate_backend(pg_backend_pid())")


def test_a_missing_sqlite_file_is_not_created(tmp_path, select):
    with pytest.raises(SourceUnavailableError, match=r"gone\.db"):
        select(f"sqlite:///{tmp_path}/gone.db")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(
    ("address", "kind"),
    [
        ("postgresql://me:hunter2@{closed}/lab", SourceUnavailableError),
        ("postgresql://me@{closed}/lab?password=hunter2", SourceUnavailableError),
        ("postgresql://me:hunter2@{server}", GridhealthError),
        ("postgresql://me:hunter2@{closed}/lab?cursor=x", GridhealthError),
        ("mysql://me:hunter2@{closed}/lab?cursor=x", GridhealthError),
        ("postgresql://me:a@hunter2@{closed}/lab", GridhealthError),
        ("nosuchdialect://me:hunter2@{closed}/lab", GridhealthError),
        ("password=hunter2", GridhealthError),
    ],
)
def test_no_failure_shows_the_password_and_only_an_outage_is_worth_a_retry(
    postgres, select, address, kind
):
    with servers.closed_address() as closed, pytest.raises(GridhealthError) as caught:
        select(address.format(closed=closed, server=postgres.rpartition("@")[2]))
    assert type(caught.value) is kind
    assert "hunter2" not in "".join(traceback.format_exception(caught.value))
