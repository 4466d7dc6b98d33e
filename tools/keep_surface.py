"""List what is public, for tests/test_surface.py to hold in every later release.

Run with `uv run python -m tools.keep_surface` before a release. It only ever adds lines.
"""

import inspect
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, get_args

import typer
from pydantic import BaseModel

from pipeline.cli.app import app
from pipeline.config import Config
from pipeline.warehouse import migrate
from pipeline.warehouse.connection import Warehouse
from pipeline.warehouse.server.embedded import EmbeddedServer

RELEASED = Path(__file__).parents[1] / "tests" / "released_surface.txt"


def surface(warehouse: Warehouse) -> set[str]:
    """The DAGs are listed by `dags`, which needs an Airflow home."""
    commands = _commands(typer.main.get_command(app), "gridhealth")
    return {*commands, *_keys(Config, "config "), *_columns(warehouse), *_python()}


def dags() -> Iterator[str]:
    from dags.gridhealth_dags import gridhealth_backfill, gridhealth_nightly

    for dag in (gridhealth_nightly, gridhealth_backfill):
        yield f"dag {dag.dag_id}"
        yield from (f"dag {dag.dag_id} {name}" for name in dag.params)


def _commands(command: Any, name: str) -> Iterator[str]:
    yield name
    for place, parameter in enumerate(command.params):
        is_flag = parameter.param_type_name == "option"
        for flag in parameter.opts if is_flag else [f"argument {place + 1}"]:
            yield f"{name} {flag}"
    for word, inner in getattr(command, "commands", {}).items():
        yield from _commands(inner, f"{name} {word}")


def _keys(annotation: Any, prefix: str) -> Iterator[str]:
    if inspect.isclass(annotation) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield prefix + (field.alias or name)
            yield from _keys(field.annotation, f"{prefix}{field.alias or name}.")
    for inner in get_args(annotation):
        yield from _keys(inner, prefix)


def _columns(warehouse: Warehouse) -> list[str]:
    with warehouse.transaction(read_only=True) as transaction:
        return transaction.column(
            "SELECT format('%s.%s.%s %s', table_schema, table_name, column_name, data_type) "
            "FROM information_schema.columns WHERE table_schema IN ('core', 'mart') "
            "AND column_name NOT IN ('row_key', 'source_file')"
        )


def _python() -> Iterator[str]:
    import gridhealth

    named = {name: getattr(gridhealth, name) for name in gridhealth.__all__}
    methods = inspect.getmembers(gridhealth.Project, inspect.isfunction)
    named |= {f"Project.{name}": method for name, method in methods if name[0] != "_"}
    for name, thing in named.items():
        yield f"python {name}"
        if thing is not gridhealth.GridhealthError:
            yield from (f"python {name} {p}" for p in inspect.signature(thing).parameters)


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["AIRFLOW_HOME"] = scratch
        with EmbeddedServer(Path(scratch) / "server").in_use() as url:
            migrate.ensure(Warehouse(url), upgrade=False)
            lines = {*surface(Warehouse(url)), *dags(), *RELEASED.read_text().splitlines()}
    RELEASED.write_text("".join(f"{line}\n" for line in sorted(lines)))


if __name__ == "__main__":
    main()
