"""Time zones by a name that the server knows. Newer Linux systems leave the old names out."""

from collections.abc import Callable
from contextlib import closing
from importlib.resources import files
from typing import Any

import psycopg2


def name_on_server(zone: str, connect: Callable[[], Any]) -> str:
    """The zone's own name or, if the server lacks it, its newer one: America/Sao_Paulo for
    Brazil/East."""
    if zone == "UTC" or not (newer := _links().get(zone)):
        return zone
    with closing(connect()) as connection:
        try:
            connection.cursor().execute("SET LOCAL TimeZone = %s", [zone])
        except psycopg2.errors.InvalidParameterValue:
            return newer
    return zone


def _links() -> dict[str, str]:
    lines = (files("tzdata.zoneinfo") / "tzdata.zi").read_text(encoding="utf-8").splitlines()
    return {old: new for _, new, old in (line.split() for line in lines if line.startswith("L "))}
