"""The tables that a file or a database offers."""

import glob
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from pathlib import Path

from pipeline.datasets import DATASETS, REGISTRIES, Dataset
from pipeline.datasets.wording import tokens
from pipeline.errors import GridhealthError
from pipeline.jobs.ingest.connect.settings import as_source
from pipeline.jobs.ingest.deliveries import discover
from pipeline.project import Project
from pipeline.sources import database, files
from pipeline.sources.databases.address import Address
from pipeline.sources.formats.workbook import Workbook
from pipeline.sources.mapping.headers import Matcher
from pipeline.sources.options import ReadOptions
from pipeline.sources.reading import Reader, open_reader
from pipeline.sources.refusal import Settings
from pipeline.sources.remote import location
from pipeline.sources.table import Table

SAMPLED_ROWS = 10_000


@dataclass(frozen=True)
class Offer:
    """A file, one sheet of a workbook, or a query."""

    label: str
    """For messages."""
    system: str
    """The name for whatever wrote it, from which its sources are named."""
    place: Settings
    """The keys of a source that say where its rows are."""
    table: Callable[[Matcher], Table]
    stem: str = ""
    likely_watermark: str | None = None
    secret_variable: str | None = None

    @contextmanager
    def reader(
        self, dataset: Dataset, options: ReadOptions, timezone: str, *, only_start: bool = False
    ) -> Iterator[Reader]:
        matcher = Matcher(dataset, options)
        whole = self.table(matcher)
        table = replace(whole, blocks=lambda: islice(whole.blocks(), 1)) if only_start else whole
        with open_reader(table, matcher, options.timezone or timezone, self.stem) as reader:
            yield reader

    def check_readable(self, options: ReadOptions) -> None:
        """Raises what is wrong with the table whatever its dataset, such as broken JSON."""
        self.table(Matcher(DATASETS["chromatography"], options))


def of_file(project: Project, path: Path, options: ReadOptions, cleanup: ExitStack) -> list[Offer]:
    name, stem = project.name_of(path), files.stem_of(path)
    with files.naming(path):
        opened = files.open_file(path, options, cleanup)
    offer = partial(Offer, system=slug(stem), stem=stem)
    place = {"files": glob.escape(name)} | ({"sheet": options.sheet} if options.sheet else {})
    if not isinstance(opened, Workbook):
        return [offer(name, place=place, table=opened)]
    if options.sheet or len(opened.names) < 2:
        return [offer(name, place=place, table=opened.table)]
    return [
        offer(f"{name} [{sheet}]", place=place | {"sheet": sheet}, table=opened.table)
        for sheet in opened.visible
    ]


def of_copies(project: Project, place: str, flags: Settings, cleanup: ExitStack) -> list[Offer]:
    """Offer the last of the files on a server or in an archive, to stand for them all."""
    if location.has_plain_secret(place):
        raise GridhealthError(
            "the URL holds a secret, which would be written to the config. Put it in an "
            "environment variable, and write ${NAME} in its place, in single quotes"
        )
    if not location.is_remote(place):
        outer, _ = location.split_archive(place)
        place = place.replace(outer, project.name_of(Path(outer)))
    source = as_source(REGISTRIES[0], flags | {"files": place})
    if not (copies := discover.fetch(project, source)):
        raise GridhealthError(f'no file matches "{location.shown(place)}"')
    found = of_file(project, copies[-1], source.read_options(), cleanup)
    return [replace(offer, place=offer.place | {"files": place}) for offer in found]


def of_database(
    project: Project, url: str, table: str | None, query: str | None, cleanup: ExitStack
) -> Offer:
    address = Address.parse(url, project.root)
    query = query or database.select_all(address, table or "")
    fetching = database.fetch(address, query, project.config.timezone, most_rows=SAMPLED_ROWS)
    fetched = cleanup.enter_context(fetching)
    system = slug(Path(address.url.database or address.url.get_backend_name()).stem)
    written, variable = address.for_config(f"{system.upper()}_PASSWORD")
    return Offer(
        address.message(table or "the query"),
        system,
        {"url": written, "query": query},
        lambda _: fetched.table,
        likely_watermark=fetched.likely_watermark,
        secret_variable=variable,
    )


def slug(name: str) -> str:
    return "_".join(tokens(name)) or "export"
