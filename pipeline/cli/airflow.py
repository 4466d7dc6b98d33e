"""`airflow`: a local Airflow for the project."""

import signal
from contextlib import suppress
from typing import Annotated

import typer

from pipeline.cli.common import open_project


def airflow(
    context: typer.Context,
    arguments: Annotated[
        list[str] | None,
        typer.Argument(metavar="[-- COMMAND]", help="One of Airflow's commands, to run on it."),
    ] = None,
    port: Annotated[int, typer.Option(min=1, max=65535, help="The port on 127.0.0.1.")] = 8080,
) -> None:
    """Run a local Airflow with the DAGs ready, until Ctrl-C.

    \b
    Examples:
      gridhealth airflow --port 8081
      gridhealth airflow -- dags trigger gridhealth_nightly
    """
    project = open_project(context)
    from pipeline.jobs.admin import local_airflow

    if arguments:
        raise typer.Exit(local_airflow.command(project, port, arguments))
    # A signal is the normal way to end this command. Under nohup, SIGHUP stays ignored.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        signal.signal(signal.SIGHUP, signal.default_int_handler)
    with suppress(KeyboardInterrupt), local_airflow.running(project, port) as local:
        print(f"Airflow is ready at {local.address}")
        print(f"User: {local_airflow.USER}\nPassword: {local.password}")
        print("Ctrl-C stops it", flush=True)
        local.wait()
