"""The PostgreSQL server that lives in a project's folder.

It runs while any command uses it and stops after the last, unless `db start` asked it to stay.
"""

import fcntl
import os
import shutil
import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import psycopg2

from pipeline import resources
from pipeline.errors import GridhealthError
from pipeline.warehouse.connection import WarehouseUnavailableError
from pipeline.warehouse.server import passwords, programs

_NAME = "gridhealth"
_LEAST_FREE_BYTES = 32 << 20  # Two files of its write-ahead log.
_SETTINGS = {
    "listen_addresses": "127.0.0.1",
    "unix_socket_directories": "",
    "shared_buffers": "256MB",
    "work_mem": "32MB",
    "max_wal_size": "2GB",
    "jit": "off",
    # Containers often have too little /dev/shm for parallel queries.
    "dynamic_shared_memory_type": "mmap",
    "log_checkpoints": "off",
    "log_min_error_statement": "panic",
}


class EmbeddedServer:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.data = folder / "postgres"
        self._stay_file = folder / "stay-running"
        self._port_file = folder / "port"

    @contextmanager
    def in_use(self) -> Iterator[str]:
        """Start the server if need be, and give its URL."""
        self.folder.mkdir(mode=0o700, exist_ok=True)
        with (self.folder / "users.lock").open("a") as users:
            with self._control():
                fcntl.flock(users, fcntl.LOCK_SH)
                try:
                    self._start()
                except GridhealthError as error:
                    raise GridhealthError(self._full_disk() or str(error)) from None
            try:
                yield self._url(_NAME)
            except WarehouseUnavailableError as error:
                raise WarehouseUnavailableError(self._why_unavailable() or str(error)) from None
            finally:
                with self._control(), suppress(BlockingIOError):
                    fcntl.flock(users, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    if not self._stay_file.exists():
                        self._stop()
                    fcntl.flock(users, fcntl.LOCK_UN)

    def stay_running(self) -> None:
        self._stay_file.touch()

    def stop(self) -> bool:
        """Stop now, whoever uses it. Says whether it was running."""
        if not self.folder.exists():
            return False
        with self._control():
            self._stay_file.unlink(missing_ok=True)
            return self._stop()

    def process_id(self) -> int | None:
        """The server's, if it runs. A copied folder holds the id of the original's server."""
        try:
            pid = int((self.data / "postmaster.pid").read_text().split()[0])
            return pid if self._is_this_servers(psutil.Process(pid)) else None
        except (FileNotFoundError, IndexError, ValueError, psutil.Error):
            return None

    def _full_disk(self) -> str | None:
        free = shutil.disk_usage(self.folder).free
        if free >= _LEAST_FREE_BYTES:
            return None
        return (
            f"the disk that holds {self.folder} is full ({free >> 20} MB free). Nothing is half "
            "done: free some space, and run the command again"
        )

    def _why_unavailable(self) -> str | None:
        """A broken connection says nothing of its cause, but this server can be looked at."""
        if (full := self._full_disk()) or self.process_id() is not None:
            return full
        return (
            "the embedded warehouse's server was stopped or killed, perhaps for lack of memory "
            f"(see {self.data / 'server.log'}). Nothing is half done: run the command again"
        )

    @contextmanager
    def _control(self) -> Iterator[None]:
        with (self.folder / "control.lock").open("a") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            yield

    def _url(self, database: str) -> str:
        password = passwords.kept_in(self.folder / "password")
        return f"postgresql://{_NAME}:{password}@127.0.0.1:{self._port_file.read_text()}/{database}"

    def _start(self) -> None:
        if not self.data.exists():
            self._create_cluster()
        if self.process_id() is None:
            self._check_version()
            self._forget_dead_server()
            self._give_to_server_account(self.data)
            port = self._choose_port()
            programs.run_in(
                self.data, "pg_ctl", "start", "-t", "600", "-l", "server.log", "-o", f"-p {port}"
            )
        if not (created := self.folder / "created").exists():
            self._create_database()
            created.touch()

    def _stop(self) -> bool:
        running = self.process_id() is not None
        if running:
            programs.run_in(self.data, "pg_ctl", "stop", "-m", "fast", "-t", "600")
        return running

    def _create_cluster(self) -> None:
        # Built aside and renamed, so that an interruption leaves no half-made cluster.
        draft = self.folder / "postgres.new"
        shutil.rmtree(draft, ignore_errors=True)
        (self.folder / "created").unlink(missing_ok=True)
        draft.mkdir(mode=0o700)
        self._give_to_server_account(draft)
        programs.run_in(
            draft,
            "initdb",
            f"--username={_NAME}",
            "--auth=reject",
            "--encoding=UTF8",
            "--locale=C",
            "--locale-provider=builtin",
            "--builtin-locale=C.UTF-8",
            *(f"--set={name}={value}" for name, value in _SETTINGS.items()),
        )
        password = passwords.kept_in(self.folder / "password")
        statement = f"ALTER ROLE {_NAME} PASSWORD '{password}'\n"
        programs.run_in(draft, "postgres", "--single", "postgres", stdin=statement)
        (draft / "pg_hba.conf").write_text("host all all 127.0.0.1/32 scram-sha-256\n")
        draft.rename(self.data)

    def _create_database(self) -> None:
        for database, statement in (
            ("postgres", f"CREATE DATABASE {_NAME}"),
            (_NAME, resources.sql("admin/close_to_public")),
        ):
            connection = psycopg2.connect(self._url(database))
            connection.autocommit = True
            with suppress(psycopg2.errors.DuplicateDatabase):
                connection.cursor().execute(statement)
            connection.close()

    def _check_version(self) -> None:
        found = (self.data / "PG_VERSION").read_text().strip()
        if found != str(programs.MAJOR_VERSION):
            raise GridhealthError(
                f"{self.data} was written by PostgreSQL {found}, not {programs.MAJOR_VERSION}: "
                "run `db backup` with the release that wrote it, and `db restore` with this one"
            )

    def _is_this_servers(self, process: psutil.Process) -> bool:
        try:
            return process.name() == "postgres" and self.data.samefile(process.cwd())
        except (psutil.Error, OSError):
            return False

    def _forget_dead_server(self) -> None:
        """Remove a pid file left by a crash or a copy, once no process works on the data."""
        pid_file = self.data / "postmaster.pid"
        deadline = time.monotonic() + 60
        while pid_file.exists() and time.monotonic() < deadline:
            if any(map(self._is_this_servers, psutil.process_iter())):
                time.sleep(0.1)
            else:
                pid_file.unlink()

    @staticmethod
    def _give_to_server_account(data: Path) -> None:
        account = programs.server_account(data)
        if account and data.stat().st_uid != account.pw_uid:
            for path in (*data.rglob("*"), data):
                os.chown(path, account.pw_uid, account.pw_gid, follow_symlinks=False)
        data.chmod(0o700)

    def _choose_port(self) -> int:
        """The last port if it is free, so that BI tools' connections keep working."""
        last = self._port_file.read_text() if self._port_file.exists() else ""
        with socket.socket() as probe:
            probe.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
            try:
                probe.bind(("127.0.0.1", int(last or 0)))
            except OSError:
                probe.bind(("127.0.0.1", 0))
            port: int = probe.getsockname()[1]
        self._port_file.write_text(str(port))
        return port
