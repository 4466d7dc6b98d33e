"""A project: a folder with gridhealth.toml, the inboxes and the embedded warehouse."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import cache, partial
from pathlib import Path
from zoneinfo import ZoneInfo

from pipeline import config
from pipeline.config import Config
from pipeline.errors import GridhealthError
from pipeline.warehouse import migrate, ownership
from pipeline.warehouse.connection import URL_VARIABLE, Warehouse, libpq_url
from pipeline.warehouse.server.embedded import EmbeddedServer

_in_use: ContextVar[tuple["Project", Warehouse] | None] = ContextVar("in_use", default=None)


@dataclass(frozen=True)
class Project:
    root: Path
    config: Config

    @classmethod
    def open(cls, folder: Path | str) -> "Project":
        root = Path(folder).expanduser().resolve()
        if not (root / config.FILE_NAME).is_file():
            raise GridhealthError(
                f"{root} has no {config.FILE_NAME}: run `gridhealth init` there, "
                "or select a project with `gridhealth -C DIR ...`"
            )
        return cls(root, config.read(root / config.FILE_NAME))

    @property
    def private_folder(self) -> Path:
        return self.root / ".gridhealth"

    @property
    def embedded_server(self) -> EmbeddedServer | None:
        """None when the warehouse is the user's own server."""
        return None if os.environ.get(URL_VARIABLE) else EmbeddedServer(self.private_folder)

    @property
    def owner(self) -> ownership.Owner:
        return ownership.Owner.of_folder(self.root)

    def today(self) -> date:
        return datetime.now(ZoneInfo(self.config.timezone)).date()

    def name_of(self, path: Path) -> str:
        """How the warehouse names a file: relative to the project, so that the folder can move."""
        path = Path(os.path.normpath(path.absolute()))
        name = str(path.relative_to(self.root) if path.is_relative_to(self.root) else path)
        return os.fsencode(name).decode(errors="backslashreplace")

    @contextmanager
    def warehouse(self, *, upgrade: bool = False, any_format: bool = False) -> Iterator[Warehouse]:
        """The warehouse, running and in this release's format. Uses may nest.

        The user's own server is set up if empty, but upgraded only with `upgrade`.
        """
        if (outer := _in_use.get()) and outer[0] is self and not upgrade:
            yield outer[1]
            return
        with ExitStack() as stack:
            if server := self.embedded_server:
                url = stack.enter_context(server.in_use())
            else:
                url = libpq_url(os.environ[URL_VARIABLE])
            warehouse = Warehouse(url, self.config.timezone, is_embedded=server is not None)
            if not any_format:
                warehouse = stack.enter_context(warehouse.reusing_connections())
                migrate.ensure(warehouse, upgrade=upgrade or warehouse.is_embedded)
                claim = cache(partial(ownership.claim, warehouse, self.owner))
                warehouse = replace(warehouse, before_writing=claim)
                stack.callback(_in_use.reset, _in_use.set((self, warehouse)))
            yield warehouse
