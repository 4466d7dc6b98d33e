"""Which datasets a table feeds, going by its headers."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from pipeline.datasets import REGISTRIES, Dataset, headers
from pipeline.datasets.wording import key
from pipeline.errors import GridhealthError
from pipeline.jobs.ingest.connect.offers import Offer
from pipeline.sources.cells import words
from pipeline.sources.mapping import derived
from pipeline.sources.options import ReadOptions
from pipeline.sources.reading import Reader
from pipeline.sources.refusal import RefusedError
from pipeline.sources.table import distinct

_TIME_HEADERS = frozenset(map(key, headers.MEASURED_AT))
# One export often holds both of a pair. Any other second dataset is the user's to ask for.
_PAIRS = ({"chromatography", "oil_tests"}, {"network_components", "network_links"})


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
        if mapping.column.required and mapping.column.choices and len(reader.table.first_block):
            known = words.meanings(mapping.column)
            found, _ = distinct(mapping.cells(reader.table.first_block).text)
            if not any(words.word_key(cell) in known for cell in found):
                return None
    described = {*dataset.key, "record_id"}
    matter = derived.results(derived.with_helpers(dataset)) or set(dataset.names) - described
    substance = {mapping.label for mapping in read if mapping.column.name in matter} | {
        *reader.plan.doubts
    }
    used = {mapping.label for mapping in read} | substance
    has_other_headers = len(used) < sum(map(bool, reader.table.headers))
    least = max(len(missing), int(has_other_headers or bool(derived.results(dataset))))
    if len(substance) < least:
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
        may_share = other.dataset in REGISTRIES or derived.results(other.dataset)
        has_same_key = other.headers - other.substance <= best.headers
        has_more = other.substance - taken and other.missing <= best.missing
        if (is_pair and (has_more or other.dataset.is_snapshot)) or (
            has_more and may_share and has_same_key
        ):
            taken |= other.headers
            yield other, is_pair
