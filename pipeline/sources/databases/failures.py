"""Which of a driver's errors may pass by themselves.

Only those listed here are tried again: a wrong password, tried a few times, locks the account.
"""

import re

from sqlalchemy.exc import DBAPIError

from pipeline.errors import GridhealthError

# The network, a server that is starting, stopping or full, a deadlock, and a lock's timeout.
_MYSQL = {1040, 1053, 1203, 1205, 1213, 1927, 2002, 2003, 2006, 2013}
_SQL_SERVER = {1205, 1222, 20002, 20003, 20004, 20006, 20009, 20017, 20047, 40197, 40501, 40613}
_ORACLE = {"DPY-4011", "DPY-6005"} | {
    f"ORA-{code:05}"
    for code in (60, 1033, 1034, 1089, 1555, 3113, 3114, 3135, 12170, 12516, 12528, 12537, 12541)
}
_SQLSTATES = ("08", "40", "53300", "55P03", "57P0", "HYT0")
_SQLITE = ("SQLITE_BUSY", "SQLITE_LOCKED", "SQLITE_CANTOPEN")
# PostgreSQL's drivers give no code before the login is complete.
_POSTGRES_WORDS = re.compile(
    "refused|time(d )?out|unreachable|no route|resolve|translate host|closed|reset by|EOF"
    "|database system is|too many|slots are reserved",
    re.IGNORECASE,
)


class SourceUnavailableError(GridhealthError):
    """The database or server could not be reached, or went away: another try may succeed."""


def is_transient(error: BaseException) -> bool:
    if isinstance(error, DBAPIError) and error.connection_invalidated:
        return True
    error = _original(error)
    code = next(iter(error.args), None)
    match type(error).__module__.partition(".")[0]:
        case "psycopg2" | "psycopg":
            if state := getattr(error, "pgcode", None) or getattr(error, "sqlstate", None):
                return bool(state.startswith(_SQLSTATES))
            return bool(_POSTGRES_WORDS.search(re.sub('"[^"]*"', "", cause(error))))
        case "pymysql" | "MySQLdb" | "mysql":
            return code in _MYSQL
        case "pymssql":
            return (code[0] if isinstance(code, tuple) else code) in _SQL_SERVER
        case "pyodbc":
            return str(code).startswith(_SQLSTATES)
        case "oracledb":
            return getattr(code, "full_code", None) in _ORACLE
        case "sqlite3":
            return getattr(error, "sqlite_errorname", "").startswith(_SQLITE)
    return isinstance(error, OSError)


def cause(error: BaseException) -> str:
    """The driver's own words, in one line, without the statement."""
    error = _original(error)
    code = next(iter(error.args), None)
    match code if isinstance(code, tuple) else error.args:
        case (int(), bytes() as said):
            text = said.decode(errors="replace").replace("\n", " ")
        case (int(), str() as said):
            text = said
        case _:
            text = str(error)
    lines = text.strip().splitlines() or [type(error).__name__]
    if type(error).__module__.startswith("oracledb"):  # Its first line says only that it failed.
        return " ".join(line for line in lines if not line.startswith("Help:")).rstrip(".")
    # PostgreSQL lists each of a host's addresses. The one that answered says the most.
    return next((line for line in lines if "FATAL:" in line), lines[0]).rstrip(".")


def _original(error: BaseException) -> BaseException:
    return error.orig if isinstance(error, DBAPIError) and error.orig else error
