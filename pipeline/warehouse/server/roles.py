"""The role that BI tools log in as: it reads mart, and can do nothing else."""

from pathlib import Path
from urllib.parse import parse_qsl, quote, urlencode, urlsplit

import psycopg2
from psycopg2 import sql
from psycopg2.extensions import encrypt_password

from pipeline import resources
from pipeline.errors import GridhealthError
from pipeline.warehouse.connection import Transaction, Warehouse
from pipeline.warehouse.server import passwords


def url(warehouse: Warehouse, password_file: Path, *, needs_password: bool = True) -> str:
    """Make the role if need be, and give its URL. An administrator's has a password of theirs."""
    password = passwords.kept_in(password_file)
    with warehouse.transaction() as transaction:
        transaction.lock("reader role")
        database, role, exists = _role(transaction)
        # Hashed here, so that the password cannot show in the server's log.
        hashed = encrypt_password(password, role, transaction.cursor, "scram-sha-256")
        statement = sql.SQL(f"{'ALTER' if exists else 'CREATE'} ROLE {{}} LOGIN PASSWORD {{}}")
        try:
            transaction.execute("SAVEPOINT before_role")
            transaction.execute(statement.format(sql.Identifier(role), sql.Literal(hashed)))
            _grant(transaction, database, role)
        except psycopg2.errors.InsufficientPrivilege:
            transaction.execute("ROLLBACK TO before_role")
            if needs_password or not exists:
                raise GridhealthError(
                    f"the warehouse's user may not manage the role {role}: give it CREATEROLE, or "
                    "have an administrator make that role, with SELECT on the tables of schema "
                    "mart, and tell you its password"
                ) from None
    parts = urlsplit(warehouse.url)
    query = [pair for pair in parse_qsl(parts.query) if pair[0] not in ("user", "password")]
    return parts._replace(
        netloc=f"{quote(role, safe='')}:{password}@{parts.netloc.rpartition('@')[2]}",
        path=f"/{quote(database, safe='')}",
        query=urlencode(query),
    ).geturl()


def renew_grants(warehouse: Warehouse) -> None:
    """Let the role read the tables that a restore has brought."""
    with warehouse.transaction() as transaction:
        database, role, exists = _role(transaction)
        transaction.execute("SAVEPOINT before_grants")
        try:
            if exists:
                _grant(transaction, database, role)
        except psycopg2.errors.InsufficientPrivilege:  # It is an administrator's, and kept its own.
            transaction.execute("ROLLBACK TO before_grants")


def _role(transaction: Transaction) -> tuple[str, str, bool]:
    database = transaction.value("SELECT current_database()")
    role = f"{database[:56]}_reader"
    return (
        database,
        role,
        bool(transaction.rows("SELECT FROM pg_roles WHERE rolname = %(r)s", r=role)),
    )


def _grant(transaction: Transaction, database: str, role: str) -> None:
    names = {"database": sql.Identifier(database), "role": sql.Identifier(role)}
    transaction.execute(sql.SQL(resources.sql("admin/grant_reader")).format(**names))
