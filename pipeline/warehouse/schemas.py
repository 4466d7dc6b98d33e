"""Our four schemas, in a database that may hold other people's objects and grants."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import psycopg2

from pipeline import resources
from pipeline.errors import GridhealthError
from pipeline.warehouse.connection import SCHEMAS, Transaction

ABOUT_SCHEMAS = re.compile(r"^(CREATE|COMMENT ON) SCHEMA \w+.*;\n", re.MULTILINE)
"""A script's lines to leave out, since the administrator may have made the schemas."""

# How a migration makes an object, and the name that this gives it.
_CREATIONS = {
    r"CREATE (?:OR REPLACE )?(?:TABLE|VIEW|FUNCTION|PROCEDURE) (\w+\.\w+)": "{}",
    r"CALL work\.keep_history\('(\w+)'": "core.{}_history",
    r"CALL work\.expose_newest\('(\w+)'": "mart.{}",
    r"CALL work\.keep_series\('(\w+)'": "work.{}",
}
_MOST_NAMED = 10


def create(transaction: Transaction) -> None:
    """Make those that are missing. IF NOT EXISTS would need the right to, even for none."""
    present = transaction.column("SELECT nspname FROM pg_namespace")
    for name in SCHEMAS:
        if name not in present:
            transaction.execute(f"CREATE SCHEMA {name}")


def own_objects(transaction: Transaction, revision: str | None) -> list[dict[str, Any]]:
    """List the `name` and `kind` of what a warehouse of this format has. Refuse anything else."""
    if others := other_objects(transaction, revision):
        cause = f"the schemas {', '.join(SCHEMAS)} hold what gridhealth did not create"
        raise _refusal(cause, [each["name"] for each in others])
    return transaction.rows(resources.sql("admin/objects"), schemas=list(SCHEMAS))


def other_objects(transaction: Transaction, revision: str | None) -> list[dict[str, Any]]:
    """List the `name` of what else is in our schemas, and whether it `is_relation`."""
    scripts = _migrations(until=revision) if revision else ""
    ours = {"work.alembic_version"} | {
        name.format(found)
        for made, name in _CREATIONS.items()
        for found in re.findall(made, scripts)
    }
    objects = transaction.rows(resources.sql("admin/objects"), schemas=list(SCHEMAS))
    return [each for each in objects if each["name"] not in ours or not each["kind"]]


def refuse_cascades(transaction: Transaction) -> None:
    """Refuse to write under another's foreign key, since a correction deletes a row and adds it."""
    if keys := transaction.column(resources.sql("admin/cascading_keys"), schemas=list(SCHEMAS)):
        raise _refusal("a correction would change your rows through their foreign keys", keys)


@contextmanager
def replacing(transaction: Transaction, revision: str | None) -> Iterator[None]:
    """Drop our objects for the block to make anew, and give the new ones the old ones' grants.

    Refuse if anything of anybody else's would be lost.
    """
    objects = own_objects(transaction, revision)
    parts, grants = _read(transaction, "parts_of_tables"), _read(transaction, "grants")
    create(transaction)
    for kind in ("VIEW", "TABLE", "ROUTINE"):
        if names := [each["name"] for each in objects if each["kind"] == kind]:
            try:
                transaction.execute(f"DROP {kind} {', '.join(names)} RESTRICT")
            except psycopg2.errors.DependentObjectsStillExist as error:
                dependants = (error.diag.message_detail or "").splitlines()
                raise _refusal("other objects depend on the warehouse", dependants) from None
    yield

    new_parts = _read(transaction, "parts_of_tables")
    remade = {part[0] for part in parts} & {part[0] for part in new_parts}
    our_words = set(re.findall(r"\w+", _migrations(since=revision or "")))  # They may drop some.
    if lost := [p for p in sorted(parts - new_parts) if p[0] in remade and p[2] not in our_words]:
        names = [f"{kind} {name} of {relation}" for relation, kind, name in lost]
        raise _refusal("the backup lacks what was added to the warehouse's tables", names)

    # Default privileges may have given what the administrator had taken away.
    for relation, privilege, role, _ in _read(transaction, "grants") - grants:
        if relation in remade:
            transaction.execute(f"REVOKE {privilege} ON {relation} FROM {role}")
    for relation, privilege, role, is_grantable in grants:
        if relation in remade:
            option = " WITH GRANT OPTION" if is_grantable else ""
            transaction.execute(f"GRANT {privilege} ON {relation} TO {role}{option}")


def _read(transaction: Transaction, query: str) -> set[tuple]:
    transaction.run(f"admin/{query}", schemas=list(SCHEMAS))
    return set(transaction.cursor)


def _migrations(since: str = "", until: str = "9999") -> str:
    """Join the SQL of the revisions after `since`, up to `until`."""
    paths = (resources.folder("sql") / "migrations").glob("*/*.sql")
    return "".join(p.read_text(encoding="utf-8") for p in paths if since < p.parent.name <= until)


def _refusal(cause: str, names: list[str]) -> GridhealthError:
    more = f", and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return GridhealthError(
        f"{cause} ({', '.join(names[:_MOST_NAMED])}{more}), so nothing was changed. "
        "Move or drop those first, or use another database"
    )
