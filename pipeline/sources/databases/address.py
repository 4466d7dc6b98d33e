"""Where a source database is: a URL or an Airflow connection, and which parts are secret."""

import hashlib
import json
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self
from urllib.parse import unquote

import sqlalchemy as sa
from sqlalchemy.exc import ArgumentError

from pipeline.errors import GridhealthError
from pipeline.sources import variables
from pipeline.sources.variables import SECRET_KEY, VARIABLE

_ODBC_PASSWORD = re.compile(r"(?:pwd|password)\s*=\s*(\{(?:[^}]|\}\})*\}|[^;]*)", re.IGNORECASE)

# Airflow's names for a database, where SQLAlchemy's differ.
_SCHEMES = {"mssql": "mssql+pymssql", "odbc": "mssql+pyodbc", "oracle": "oracle+oracledb"}
# These extras steer Airflow's hook, and a driver would refuse them.
_HOOK_EXTRAS = {"client", "cursor", "placeholder", "sqlalchemy_scheme", "sqlalchemy_query"}


@dataclass(frozen=True, repr=False)
class Address:
    url: sa.URL
    root: Path = Path()
    """What a SQLite file's path is relative to."""
    written: str = ""
    """The URL as the user gave it, with its variables."""
    hook: Callable[[], Any] | None = None
    """Opens a driver's connection in place of the URL, as an Airflow hook does."""
    oracle_owner: str | None = None
    """Whose tables a query means where it names no owner."""

    @classmethod
    def parse(cls, text: str, root: Path = Path()) -> Self:
        """A SQLAlchemy URL, in which ${NAME} is an environment variable: a part, or the whole."""
        return cls(_url(variables.expand(text)), root, text)

    @classmethod
    def of_airflow_variable(cls, connection_id: str, root: Path) -> Self:
        """The connection in AIRFLOW_CONN_ID, as Airflow's URI or JSON, or a SQLAlchemy URL."""
        name = f"AIRFLOW_CONN_{connection_id.upper()}"
        text = variables.variable(name).strip()
        try:
            if text.startswith("{"):
                return cls.of_airflow_fields(json.loads(text), root)
            url = _url(text)
            if "+" in url.drivername or url.drivername == "sqlite":
                return cls(url, root)
            fields = url.translate_connect_args(username="login", database="schema")
            extra = url.query.get("__extra__", dict(url.query))
            fields |= {"conn_type": url.drivername, "host": unquote(url.host or ""), "extra": extra}
            return cls.of_airflow_fields(fields, root)
        except (ValueError, KeyError, TypeError):
            raise GridhealthError(f"{name} is no Airflow connection, as URI or JSON") from None

    @classmethod
    def of_airflow_fields(cls, fields: Mapping[str, Any], root: Path = Path()) -> Self:
        """An Airflow connection's conn_type, login, password, host, port, schema and extra."""
        kind, host, database = fields["conn_type"], fields.get("host"), fields.get("schema")
        if kind == "sqlite":
            return cls(sa.URL.create(kind, database=host or database), root)
        extra = fields.get("extra") or {}
        extra = json.loads(extra) if isinstance(extra, str) else dict(extra)
        if isinstance(extra.get("ssl"), dict):  # MySQL's certificates.
            extra |= {f"ssl_{name}": value for name, value in extra.pop("ssl").items()}
        if kind == "mssql" and extra.keys() & {"driver", "odbc_connect"}:
            kind = "odbc"
        owner = None
        if kind == "oracle":
            # Airflow's schema is the service and the owner, where SQLAlchemy's database is the SID.
            if database and "sid" not in extra:
                extra.setdefault("service_name", database)
                owner = database
            database = extra.pop("sid", None)
        url = sa.URL.create(
            extra.get("sqlalchemy_scheme") or _SCHEMES.get(kind, kind),
            fields.get("login") or None,
            fields.get("password") or None,
            host or None,
            int(fields["port"]) if fields.get("port") else None,
            database or None,
            {k: str(v) for k, v in extra.items() if k not in _HOOK_EXTRAS and v is not None},
        )
        return cls(_with_known_scheme(url), root, oracle_owner=owner)

    def opened_by(self, hook: Callable[[], Any]) -> Self:
        return replace(self, hook=hook)

    @property
    def identity(self) -> str:
        """A hash that changes with the server, the database or the user, but not the password."""
        url = self.url
        options = {
            name: [_ODBC_PASSWORD.sub("", value) for value in values]
            for name, values in url.normalized_query.items()
            if not SECRET_KEY.search(name)
        }
        place = [url.get_backend_name(), url.username, url.host, url.port, url.database, options]
        return hashlib.sha256(json.dumps(place, sort_keys=True).encode()).hexdigest()

    def for_config(self, variable: str) -> tuple[str, str | None]:
        """The URL to write in a config, and `variable` if that now stands for a secret."""
        if VARIABLE.fullmatch(self.written):
            return self.written, None
        # A digit, which fits every part of a URL, stands in for each variable.
        if set(Address(_url(VARIABLE.sub("0", self.written)))._secrets()) <= {"0"}:
            return self.written, None
        if self._secrets() != [self.url.password]:
            return f"${{{variable}}}", variable
        return str(self.url).replace(":***@", f":${{{variable}}}@", 1), variable

    def message(self, text: str) -> str:
        """The text after the database's name, with no secret in either."""
        for secret in self._secrets():
            text = text.replace(secret, "***")
        url = self.url
        shown = sa.URL.create(url.get_backend_name(), None, None, url.host, url.port, url.database)
        return f"{shown}: {text}"

    def _secrets(self) -> list[str]:
        secrets = [self.url.password]
        for name, values in self.url.normalized_query.items():
            for value in values:
                secrets += [value] if SECRET_KEY.search(name) else _ODBC_PASSWORD.findall(value)
        return [secret for secret in secrets if secret]


def _url(text: str) -> sa.URL:
    try:
        url = sa.make_url(text)
    except (ArgumentError, ValueError):
        url = None
    # An @ in a password leaves the rest of it in the host or the database, which messages show.
    if url is None or (url.password and "@" in f"{url.host}{url.database}"):
        raise GridhealthError(
            "the database's `url` is not of the form dialect://user:password@host/database. "
            "In a password, write @ as %40 and / as %2F."
        )
    return _with_known_scheme(url)


def _with_known_scheme(url: sa.URL) -> sa.URL:
    return url.set(drivername="postgresql") if url.drivername == "postgres" else url
