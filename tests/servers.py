"""Debian's own database servers, started on loopback for a test."""

import os
import shutil
import socket
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import psycopg2
import pymysql
import pytest

# Neither server runs as root.
_ACCOUNT = {"user": "nobody", "extra_groups": []} if os.geteuid() == 0 else {}


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def closed_address():
    """A host and port that refuse every connection."""
    with socket.socket() as not_listening:
        not_listening.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{not_listening.getsockname()[1]}"


def program(name, folder=None):
    """Its path. Without it the test is skipped, but not in CI."""
    found = shutil.which(name, path=folder)
    if not found and os.environ.get("CI") != "true":
        pytest.skip(f"{name} is not installed")
    return found


@contextmanager
def mariadb():
    """Gives the port, and a cursor of the administrator's."""
    server, port = program("mariadbd", f"{os.defpath}:/usr/sbin"), free_port()
    options = ["--no-defaults", "--datadir={data}", "--innodb-log-file-size=4M"]
    install = ["mariadb-install-db", *options, "--auth-root-authentication-method=normal"]
    serve = [server, *options, "--socket={data}/socket", "--bind-address=127.0.0.1"]

    def connect():
        return pymysql.connect(host="127.0.0.1", port=port, user="root", autocommit=True)

    with _running(install, [*serve, f"--port={port}"], connect) as connection:
        yield port, connection.cursor()


@contextmanager
def postgres_15():
    """The oldest that a warehouse may be. Gives the URL of a database that its user merely owns."""
    folder, port = "/usr/lib/postgresql/15/bin", free_port()
    install = [program("initdb", folder), "{data}", "--username=admin", "-E", "UTF8", "--no-sync"]
    serve = [f"{folder}/postgres", "-D", "{data}", "-F", "-h", "127.0.0.1", "-k", "", f"-p{port}"]
    address = f"127.0.0.1:{port}"
    with _running(
        install, serve, lambda: psycopg2.connect(f"postgresql://admin@{address}/postgres")
    ) as connection:
        connection.autocommit = True
        connection.cursor().execute("CREATE ROLE utility LOGIN")
        connection.cursor().execute("CREATE DATABASE fleet OWNER utility")
        yield f"postgresql://utility@{address}/fleet"


@contextmanager
def _running(install, serve, connect):
    with tempfile.TemporaryDirectory() as folder, Path(folder, "log").open("w") as log:
        if _ACCOUNT:
            shutil.chown(folder, _ACCOUNT["user"])
        install, serve = ([p.format(data=f"{folder}/data") for p in c] for c in (install, serve))
        how = {"cwd": folder, "stdout": log, "stderr": log, **_ACCOUNT}
        assert subprocess.run(install, **how).returncode == 0, Path(log.name).read_text()
        with subprocess.Popen(serve, **how) as process:
            connection = None
            try:
                while connection is None:
                    assert process.poll() is None, Path(log.name).read_text()
                    try:
                        connection = connect()
                    except (psycopg2.OperationalError, pymysql.OperationalError):
                        time.sleep(0.05)
                yield connection
            finally:
                if connection:
                    connection.close()
                process.terminate()
