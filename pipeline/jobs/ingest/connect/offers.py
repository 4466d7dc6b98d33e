"""The tables that a file or a database offers, and which datasets each of them feeds."""

import glob
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from pathlib import Path

from pipeline.datasets import REGISTRIES, Dataset, headers
from pipeline.datasets.wording import key
from pipeline.errors import GridhealthError
from pipeline.project import Project
from pipeline.sources import database, derived, files
from pipeline.sources.cells import words
from pipeline.sources.databases.address import Address
from pipeline.sources.formats.workbook import Workbook
from pipeline.sources.headers import Matcher
from pipeline.sources.options import ReadOptions
from pipeline.sources.reading import Reader, open_reader
from pipeline.sources.refusal import RefusedError, Settings
from pipeline.sources.table import Table, distinct

SAMPLED_ROWS = 10_000
_TIME_HEADERS = frozenset(map(key, headers.MEASURED_AT))
# One export often holds both of a pair. Any other second dataset is the user's to ask for.
_PAIRS = ({"chromatography", "oil_tests"}, {"network_components", "network_links"})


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
        self.table(Matcher(REGISTRIES[0], options))


@dataclass(frozen=True)
class Fit:
    """How well a table's headers suit a dataset."""

    dataset: Dataset
    headers: frozenset[str]
    """Those that feed a column."""
    substance: frozenset[str]
    """Those of them that feed more than the key."""
    missing: int
    """How many required columns nothing feeds."""
    is_aside: bool
    """A registry's columns in a table of dated records, which is not a registry first of all."""

    @property
    def score(self) -> int:
        return len(self.headers) - self.missing


def of_file(project: Project, path: Path, options: ReadOptions, cleanup: ExitStack) -> list[Offer]:
    name, stem = project.name_of(path), files.stem_of(path)
    with files.naming(path):
        opened = files.open_file(path, options, cleanup)
    offer = partial(Offer, system=slug(stem), stem=stem)
    place = {"files": glob.escape(name)}
    if not isinstance(opened, Workbook):
        return [offer(name, place=place, table=opened)]
    if options.sheet or len(opened.names) < 2:
        return [offer(name, place=place, table=opened.table)]
    return [
        offer(f"{name} [{sheet}]", place=place | {"sheet": sheet}, table=opened.table)
        for sheet in opened.visible
    ]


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
    return (
        "_".join(map(key, filter(key, name.replace("-", " ").replace("_", " ").split())))
        or "export"
    )


def fit(offer: Offer, dataset: Dataset, options: ReadOptions, timezone: str) -> Fit | None:
    """None if the table is not of this dataset. Raises if that hangs on a user's answer."""
    try:
        with offer.reader(dataset, options, timezone, only_start=True) as reader:
            return _fit_of(reader, dataset)
    except GridhealthError as error:
        if isinstance(error, RefusedError) and error.causes[0].remedies:
            raise
        return None


def _fit_of(reader: Reader, dataset: Dataset) -> Fit | None:
    feeds = [feed for row in reader.plan.rows for feed in row.feeds.values()]
    missing = {c.name for c in dataset.columns if c.required} - {f.column.name for f in feeds}
    read = [feed for feed in feeds if not feed.is_constant]
    for feed in read:
        # "Test" may stand over analytes, and "Result" over numbers.
        if feed.column.required and feed.column.choices and len(reader.table.first_block):
            known = words.meanings(feed.column)
            found, _ = distinct(feed.cells(reader.table.first_block).text)
            if not any(words.word_key(cell) in known for cell in found) and missing:
                return None
    described = {*dataset.key, "record_id"}
    matter = derived.results(derived.with_helpers(dataset)) or set(dataset.names) - described
    substance = {feed.label for feed in read if feed.column.name in matter} | {*reader.plan.doubts}
    used = {feed.label for feed in read} | substance
    has_other_headers = len(used) < sum(map(bool, reader.table.headers))
    if len(substance) < len(missing) or (
        not substance and (has_other_headers or derived.results(dataset))
    ):
        return None
    is_dated = any(key(header) in _TIME_HEADERS for header in reader.table.headers)
    return Fit(
        dataset, frozenset(used), frozenset(substance), len(missing), is_dated and not dataset.time
    )


def best_of(fits: Sequence[Fit], offer: Offer) -> list[Fit]:
    """Those that suit the table equally well; one, unless only its user can tell them apart."""
    names = key(offer.place.get("sheet", "")), key(offer.stem)
    named = [each for each in fits if key(each.dataset.name) in names]
    fits = named or [each for each in fits if not each.is_aside]
    best = [each for each in fits if each.score == max(other.score for other in fits)]
    return best[:1] if {each.dataset.name for each in best} in _PAIRS else best


def companions(best: Fit, fits: Sequence[Fit]) -> Iterator[tuple[Fit, bool]]:
    """The other datasets that the table's remaining headers feed, and whether they surely do."""
    taken = set(best.headers)
    for other in sorted(fits, key=lambda each: -each.score):
        is_pair = {best.dataset.name, other.dataset.name} in _PAIRS
        may_share = other.dataset.name in ("transformers", "lines") or derived.results(
            other.dataset
        )
        has_more = other.substance - taken and other.missing <= best.missing
        if (is_pair and not other.dataset.time) or (has_more and (is_pair or may_share)):
            taken |= other.headers
            yield other, is_pair
