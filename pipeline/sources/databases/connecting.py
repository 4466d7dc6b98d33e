"""Logging in to a source database, with a connection that does not write."""

from importlib.util import find_spec
from urllib.parse import quote

import sqlalchemy as sa
from sqlalchemy.exc import ArgumentError

from pipeline.errors import GridhealthError
from pipeline.sources.databases.address import Address

_POSTGRES_DEFAULTS = {"connect_timeout": "15", "keepalives_idle": "60"}

# The package that a driver's connection comes from -> SQLAlchemy's name for that driver.
_SCHEMES = {
    "psycopg2": "postgresql+psycopg2",
    "psycopg": "postgresql+psycopg",
    "pymysql": "mysql+pymysql",
    "MySQLdb": "mysql+mysqldb",
    "mysql": "mysql+mysqlconnector",
    "pymssql": "mssql+pymssql",
    "oracledb": "oracle+oracledb",
}
_EXTRAS = {"mysql": "mysql", "mariadb": "mysql", "mssql": "mssql", "oracle": "oracle"}


def connect(address: Address) -> sa.Connection:
    """One login. The driver's errors pass as they are."""
    if address.hook:
        opened = address.hook()
        scheme = _SCHEMES.get(type(opened).__module__.partition(".")[0], address.url.drivername)
        return sa.create_engine(
            f"{scheme}://", creator=lambda: opened, poolclass=sa.NullPool
        ).connect()
    try:
        engine = sa.create_engine(_url_to_open(address), poolclass=sa.NullPool)
    except (ImportError, ArgumentError, ValueError, TypeError) as error:
        extra = _EXTRAS.get(address.url.get_backend_name())
        driver = f"gridhealth's extra [{extra}]" if extra else "the driver"
        raise GridhealthError(
            f"no driver opens this `url` ({error}). Check it, or install {driver}."
        ) from None
    connection = engine.connect()
    if address.oracle_owner:
        _use_owner(connection, address.oracle_owner)
    return connection


def _use_owner(connection: sa.Connection, name: str) -> None:
    """Set the current schema as Airflow's hook does, unless the name is only the service's."""
    users = sa.text("SELECT username FROM all_users WHERE username = upper(:name)")
    if owner := connection.execute(users, {"name": name}).scalar():
        connection.connection.driver_connection.current_schema = owner  # type: ignore[union-attr]


def begin_read_only(connection: sa.Connection) -> None:
    """Start afresh. SQL Server has no such mode; there, as everywhere, nothing is committed."""
    connection.rollback()
    if connection.dialect.name == "sqlite":
        connection.exec_driver_sql("PRAGMA query_only = ON")
    elif connection.dialect.name in ("postgresql", "mysql", "mariadb", "oracle"):
        connection.exec_driver_sql("SET TRANSACTION READ ONLY")


def _url_to_open(address: Address) -> sa.URL:
    url = address.url.set(drivername=_with_driver(address.url.drivername))
    if url.get_backend_name() == "sqlite" and url.database and "uri" not in url.query:
        # Opened this way, a wrong path is an error and not a new empty database.
        url = url.set(database=f"file:{quote(str(address.root / url.database))}")
        return url.update_query_dict({"mode": "ro", "uri": "true"})
    if url.drivername.startswith("postgresql+psycopg"):
        return url.set(query=_POSTGRES_DEFAULTS | dict(url.query))
    return url


def _with_driver(scheme: str) -> str:
    """A URL that names no driver gets our extra's, unless SQLAlchemy's choice is installed."""
    match scheme:
        case "postgresql":
            return "postgresql+psycopg2"
        case "mysql" | "mariadb" if not find_spec("MySQLdb"):
            return f"{scheme}+pymysql"
        case "mssql" if not find_spec("pyodbc"):
            return "mssql+pymssql"
        case "oracle" if not find_spec("cx_Oracle"):
            return "oracle+oracledb"
    return scheme
