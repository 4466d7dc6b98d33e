import json
from pathlib import Path
from urllib.parse import quote

import pytest
import sqlalchemy as sa

from pipeline.errors import GridhealthError
from pipeline.sources.databases.address import Address

EXTRA = quote(json.dumps({"connect_timeout": 5, "sslmode": "require", "cursor": "dictcursor"}))


@pytest.mark.parametrize(
    ("connection", "url"),
    [
        (
            f"postgres://me:a%40b@db/lab?__extra__={EXTRA}",
            "postgresql://me:a%40b@db/lab?connect_timeout=5&sslmode=require",
        ),
        ("mssql://me:pw@db%5Cplant:1433/lab", "mssql+pymssql://me:pw@db\\plant:1433/lab"),
        ("odbc://me:pw@db/lab?driver=ODBC+18", "mssql+pyodbc://me:pw@db/lab?driver=ODBC+18"),
        ("oracle://me:pw@db:1521/LAB", "oracle+oracledb://me:pw@db:1521?service_name=LAB"),
        ("oracle://me:pw@db/owner?sid=XE", "oracle+oracledb://me:pw@db/XE"),
        ("oracle+cx_oracle://me:pw@db/XE", "oracle+cx_oracle://me:pw@db/XE"),
        (
            '{"conn_type": "mysql", "host": "db", "port": "3307", "extra": {"ssl": {"ca": "a"}}}',
            "mysql://db:3307?ssl_ca=a",
        ),
        ('{"conn_type": "sqlite", "host": "/a b/lab.db"}', "sqlite:////a b/lab.db"),
    ],
)
def test_an_airflow_connection_in_the_environment(monkeypatch, connection, url):
    monkeypatch.setenv("AIRFLOW_CONN_LAB", connection)
    assert Address.of_airflow_variable("lab", Path()).url == sa.make_url(url)


def test_a_broken_connection_is_named_and_not_shown(monkeypatch):
    monkeypatch.setenv("AIRFLOW_CONN_LAB", '{"password": "hunter2"')
    with pytest.raises(GridhealthError, match=r"^AIRFLOW_CONN_LAB is no Airflow connection"):
        Address.of_airflow_variable("lab", Path())


def test_a_database_is_the_same_under_another_password_driver_or_project_folder():
    def identities(*urls):
        return len({Address.parse(url, Path(str(n))).identity for n, url in enumerate(urls)})

    odbc = "mssql+pyodbc://?odbc_connect=SERVER%3D{}%3BPWD%3D{}"
    assert identities("postgres://me:a@db/lab", "postgresql+psycopg://me@db/lab?password=b") == 1
    assert identities("sqlite:///lab.db", "sqlite:///lab.db") == 1
    assert identities(odbc.format("a", "x"), odbc.format("a", "y"), odbc.format("b", "x")) == 2
    assert identities("oracle://db?service_name=a", "oracle://db?service_name=b") == 2
    assert identities("mysql://a/x", "mysql://b/x", "mysql://a/y", "mysql://you@a/x") == 4


@pytest.mark.parametrize(
    ("url", "written", "variable"),
    [
        ("mysql://me:hunter%402@db/lab", "mysql://me:${SECRET}@db/lab", "SECRET"),
        ("mysql://me:${OWN}@db/lab", "mysql://me:${OWN}@db/lab", None),
        ("postgresql://db/lab?password=hunter2", "${SECRET}", "SECRET"),
        ("mssql+pyodbc://?odbc_connect=DSN%3Dx%3BPWD%3Da+b", "${SECRET}", "SECRET"),
        ("sqlite:///lab.db", "sqlite:///lab.db", None),
    ],
)
def test_a_config_never_gets_a_password(monkeypatch, url, written, variable):
    monkeypatch.setenv("OWN", "lab")
    assert Address.parse(url).for_config("SECRET") == (written, variable)
