"""Which datasets a table feeds, going by its headers."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from pipeline.datasets import REGISTRIES, Dataset, headers
from pipeline.datasets.wording import key, keys, tokens
from pipeline.errors import GridhealthError
from pipeline.jobs.ingest.connect.offers import Offer
from pipeline.sources.cells import words
from pipeline.sources.cells.numbers import is_number
from pipeline.sources.mapping import derived
from pipeline.sources.mapping.column_mapping import ColumnMapping
from pipeline.sources.options import ReadOptions
from pipeline.sources.reading import Reader
from pipeline.sources.refusal import RefusedError
from pipeline.sources.reshape import statements
from pipeline.sources.table import distinct, listed, quoted
from pipeline.words.protection import protection_event

_TIME_HEADERS = frozenset(map(key, headers.MEASURED_AT))
# One export often holds both of a pair. Any other second dataset is the user's to ask for.
_PAIRS = ({"chromatography", "oil_tests"}, {"network_components", "network_links"})
# A column of names or remarks says less against a dataset than one of numbers that it cannot place.
_WEIGHT_OF_TEXT = 0.5
# So many headers that no other dataset knows tell a table's kind, however wide it is.
# One that is vouched for is enough.
_HEADERS_THAT_TELL = 3
_OF_A_LIFETIME = ("days", "dias", "d", "years", "anos", "failure")
_OF_EVENTS = keys("event, event type, evento, tipo de evento, alarm, alarme, alarma")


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
    unexplained: Mapping[str, float]
    """The filled columns that it has no meaning for, each with its weight against the fit."""
    explained: int
    vouched: frozenset[str]
    """The headers of substance that the user mapped, or whose cells are our coded words."""
    oddity: str | None
    """How its values are unlike the dataset's, if they are."""

    @property
    def score(self) -> int:
        return len(self.headers) - self.missing


def fit_of(offer: Offer, dataset: Dataset, options: ReadOptions, timezone: str) -> Fit | None:
    """None if the table is not of this dataset. Raises if that hangs on a user's answer."""
    try:
        with offer.reader(dataset, options, timezone, only_start=True) as reader:
            return _weigh(reader, dataset)
    except GridhealthError as error:
        if isinstance(error, RefusedError) and error.causes[0].remedies:
            raise
        return None


def _weigh(reader: Reader, dataset: Dataset) -> Fit | None:
    mappings = [mapping for row in reader.plan.rows for mapping in row.mappings.values()]
    missing = {c.name for c in dataset.columns if c.required} - {f.column.name for f in mappings}
    read = [mapping for mapping in mappings if not mapping.is_constant]
    for mapping in read:
        # "Test" may stand over analytes, and "Result" over numbers.
        is_coded = mapping.column.required and mapping.column.choices
        if is_coded and len(reader.table.first_block) and not _has_our_words(mapping, reader):
            return None
    described = {*dataset.key, "record_id", "note", derived.TIME_ZONE.name}
    described -= {"kind"} if dataset.name == "events" else set()  # It is all that an event needs.
    matter = derived.results(derived.with_helpers(dataset)) or set(dataset.names) - described
    substance = {mapping.label for mapping in read if mapping.column.name in matter} | {
        *reader.plan.doubts
    }
    used = {mapping.label for mapping in read} | substance
    has_other_headers = len(used) < sum(map(bool, reader.table.headers))
    least = max(len(missing), int(has_other_headers or bool(derived.results(dataset))))
    if len(substance) < least:
        return None
    table, unexplained, explained = reader.table, {}, 0
    is_dated = any(key(header) in _TIME_HEADERS for header in table.headers)
    for at, name in enumerate(table.names):
        cells = table.first_block.first_distinct(at)
        if at in {*reader.plan.used, *table.used} or reader.matcher.meanings(name):
            explained += 1
        elif cells:
            is_number_column = 2 * sum(map(is_number, cells)) > len(cells)
            is_measured = is_number_column or statements.holds_units(name, cells)
            unexplained[name] = 1 if is_measured else _WEIGHT_OF_TEXT
    is_aside = is_dated and not dataset.time
    return Fit(
        dataset,
        frozenset(used),
        frozenset(substance),
        len(missing),
        is_aside,
        unexplained,
        explained,
        frozenset(m.label for m in read if m.label in substance and _is_vouched(m, reader)),
        _oddity(reader, dataset),
    )


def _is_vouched(mapping: ColumnMapping, reader: Reader) -> bool:
    return mapping.column.name in reader.matcher.options.map.values() or _has_our_words(
        mapping, reader
    )


def _has_our_words(mapping: ColumnMapping, reader: Reader) -> bool:
    if not mapping.column.choices or not len(reader.table.first_block):
        return False
    found, _ = distinct(mapping.cells(reader.table.first_block).text)
    if "gas_relay_alarm" in mapping.column.choices and any(map(protection_event, found)):
        return True
    return not words.meanings(mapping.column).keys().isdisjoint(map(words.word_key, found))


def _oddity(reader: Reader, dataset: Dataset) -> str | None:
    """Say what makes a table with a dataset's headers some other table."""
    block, mappings = reader.table.first_block, reader.plan.rows[0].mappings
    if not len(block):
        return None
    is_of_transformers = dataset.name == "transformers" or derived.results(dataset)
    for title, _ in statements.upper_headers(reader.table, 0) if is_of_transformers else ():
        is_other = statements.speaks_of(words.names_other_apparatus, title)
        if is_other or statements.heads_no_results(title):
            return f"its title is {quoted(title)}"
    cells = {name: mapping.cells(block).text.to_pylist() for name, mapping in mappings.items()}
    if not dataset.time and set(dataset.key) <= set(cells) and "valid_from" not in cells:
        ids = set(zip(*(cells[name] for name in dataset.key), strict=True))
        if 2 * len(ids) <= len(set(zip(*cells.values(), strict=True))):
            return "its ids repeat, with other values"
    if "started_at" in cells and "ended_at" in cells and not cells.keys() & {"cause", "customers"}:
        starts, ends = set(cells["started_at"]), set(cells["ended_at"])
        if 2 * len(starts & ends) >= len(starts) > 1 and not mappings["started_at"].clock:
            return "each row starts as another ends, as intervals of load do"
    has_events = any(key(header) in _OF_EVENTS for header in reader.table.headers)
    if "started_at" in cells and has_events and not cells.keys() & {"ended_at", "customers"}:
        return "it lists events with no end"
    if "h2_ppm" in mappings and any("h1" in tokens(header) for header in reader.table.headers):
        return "H2 may be a terminal, as H1 is"
    if {*mappings} & {*derived.results(dataset)} == {"oil_temperature_c"}:
        return "a temperature is its only result"
    if "days" in mappings and not mappings["days"].is_constant:
        said = {*tokens(mappings["days"].label), mappings["days"].unit}
        if not said & set(_OF_A_LIFETIME):
            return f"{quoted(mappings['days'].label)} may be a time out of service"
    return None


def doubt_about(best: Fit, fits: Sequence[Fit]) -> str | None:
    """Say why the likeliest dataset is not sure enough to take unasked."""
    if best.oddity:
        return best.oddity
    sharing = [other for other, _ in companions(best, [f for f in fits if f is not best])]
    read = set(best.headers).union(*(other.headers for other in sharing))
    unexplained = {name: weight for name, weight in best.unexplained.items() if name not in read}
    explained = best.explained + len(best.unexplained) - len(unexplained)
    rivals = (other.headers for other in fits if other is not best)
    own = best.substance.difference(*rivals).union(*(other.substance for other in sharing))
    telling = len(own) + 2 * len(own & best.vouched)
    if explained > sum(unexplained.values()) or telling >= _HEADERS_THAT_TELL:
        return None
    return f"that leaves {listed(unexplained, 6)} unexplained"


def best_of(fits: Sequence[Fit], offer: Offer) -> list[Fit]:
    """Those that suit the table equally well; one, unless only its user can tell them apart."""
    names = key(offer.place.get("sheet", "")), key(offer.stem)
    named = [each for each in fits if key(each.dataset.name) in names]
    fits = named or [each for each in fits if not each.is_aside]
    best = [each for each in fits if each.score == max(other.score for other in fits)]
    if {each.dataset.name for each in best} in _PAIRS:
        return best[:1]
    return [each for each in best if each.explained == max(other.explained for other in best)]


def companions(best: Fit, fits: Sequence[Fit]) -> Iterator[tuple[Fit, bool]]:
    """The other datasets that the table's remaining headers feed, and whether they surely do."""
    taken = set(best.headers)
    for other in sorted(fits, key=lambda each: -each.score):
        is_pair = {best.dataset.name, other.dataset.name} in _PAIRS
        may_share = other.dataset in REGISTRIES or derived.results(other.dataset)
        has_same_key = other.headers - other.substance <= best.headers
        has_more = other.substance - taken and other.missing <= best.missing
        if (is_pair and (has_more or other.dataset.is_snapshot)) or (
            has_more and may_share and has_same_key
        ):
            taken |= other.headers
            yield other, is_pair
