"""What the head of a certificate says of its sample: the transformer, the date and the tank."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise, product, takewhile
from typing import NamedTuple, Self

from pipeline.datasets.laboratory import CHROMATOGRAPHY
from pipeline.datasets.wording import key, tokens, words
from pipeline.errors import GridhealthError
from pipeline.sources.cells import units
from pipeline.sources.cells.dates import is_date
from pipeline.sources.cells.words import apparatus_in, names_other_apparatus, names_tap_changer
from pipeline.sources.formats.pdf import Line
from pipeline.sources.mapping import hints
from pipeline.sources.mapping.headers import DAY_WORDS, Matcher
from pipeline.sources.refusal import refusal
from pipeline.sources.reshape import statements
from pipeline.sources.reshape.statements import UnitStatement
from pipeline.sources.table import listed

OF_ANOTHER_DATE = DAY_WORDS | {*words("received, analysed, analyzed, tested, reported, issued")}
_DATE = re.compile(
    r"\d+[-/.]\w+[-/.]\d+|\d\d? (?:de )?[^\W\d]{3,}\.? (?:de )?\d{4}|[^\W\d]{3,} \d\d?, \d{4}"
)
_COLON = re.compile(r"(?<!\d):|:(?!\d)")
_OF_ANOTHER_SAMPLE = words("next, previous, last, prior, proxima, proximo, ultima, ultimo")
_LONGEST_LABEL = 5
_OF_SERIAL = {"serial", "serie", "serialnum"}


class Sample(NamedTuple):
    transformer: str = ""
    date: str = ""
    apparatus: str = ""
    units: tuple[UnitStatement, ...] = ()
    page: int = 0

    def drawn_from(self, text: str) -> Self:
        """Take the compartment that a heading names, if it names one."""
        if statements.is_tap_changer(text):
            return self._replace(apparatus="tap_changer")
        if names_other_apparatus(text) and statements.is_other_apparatus(text):
            return self._replace(apparatus="other")
        return self._replace(apparatus="transformer") if statements.is_main_tank(text) else self

    def with_fact(self, meant: set[str], text: str) -> Self:
        """Take a cell of the table, under or beside a label with these meanings."""
        if "transformer_id" in meant:
            return self._replace(transformer=text)
        if "sampled_at" in meant:
            return self._replace(date=text)
        if meant & {"apparatus", "compartment"}:
            return self._replace(apparatus=apparatus_in(text) or text)
        return self.drawn_from(text)

    def unit_of(self, analyte: str, matcher: Matcher, notes: Sequence[UnitStatement]) -> str:
        """Give the unit that the head states for an analyte with none. Refuse a note's other."""
        columns = () if statements.has_unit(analyte, matcher) else matcher.quantities(analyte)
        columns = () if any(c.name in matcher.options.units for c in columns) else columns
        for each in (each for each in (*self.units, *notes) if each.may_concern(columns)):
            column = columns[0]
            is_sure = each.subjects or (column in CHROMATOGRAPHY.columns and not each.is_vague)
            is_same = units.conversion(each.unit, units.unit_of(column)) == units.SAME
            if not (is_same or (is_sure and each in self.units)):
                raise refusal(hints.unclear_unit(column, analyte, each.unit))
            if each in self.units and (each.subjects or not is_same):
                return each.unit
        return ""


def read(head: Sequence[Line], first: Line, earlier: Sample, matcher: Matcher) -> Sample:
    """Read the lines over a table. What they do not say holds from the table before."""
    page = [line for line in head if line.page == first.page]
    if _transformer(page, matcher) is not None:
        head = page  # The rest is the foot of another certificate.
    transformer, date = _transformer(head, matcher), _date(head, matcher)
    sample = earlier if transformer in (None, earlier.transformer) else Sample(transformer or "")
    if date is not None:
        # A page with a date of its own may be another certificate, whose id we have missed.
        is_unnamed = transformer is None and first.page != earlier.page
        sample = Sample("" if is_unnamed else sample.transformer, date)
    # Remarks on the table before must not pass for this one's heading.
    titles = [text for line in [*head[-1:], *page * (date is not None)] for text in line.texts]
    titles += headings(head)[-1:]
    stated = [each for text in titles for each in statements.units_in(text, matcher)]
    sample = sample._replace(units=(*stated, *sample.units), page=first.page)
    for text in (text for line in head for text in line.texts if len(line.cells) == 1):
        sample = sample.drawn_from(text)
    for _, meant, values in _captions(head, matcher):
        if meant & {"apparatus", "compartment"} and values:
            sample = sample.with_fact(meant, values[0])
        elif "transformer_id" in meant and values and names_tap_changer(values[0]):
            sample = sample._replace(apparatus="tap_changer")
    said = (" ".join(line.texts) for line in page if date is not None or not earlier.date)
    for text, names in product(said, (names_tap_changer, names_other_apparatus)):
        is_open = not sample.apparatus and "compartment" not in matcher.options.set
        if is_open and statements.speaks_of(names, text):
            raise refusal(hints.unclear_compartment(text))
    return sample


def read_notes(lines: Sequence[Line], sample: Sample, matcher: Matcher) -> list[UnitStatement]:
    """Return the units that a page's notes state. Refuse one that names another tank."""
    notes = [line.texts[0] for line in lines if len(line.cells) == 1]
    is_open = not sample.apparatus and "compartment" not in matcher.options.set
    for text in filter(statements.says_drawn_elsewhere, notes * is_open):
        if lines[-1].texts == [text] or not sample.drawn_from(text).apparatus:  # Or a heading
            raise refusal(hints.unclear_compartment(text))
    stated = (each for text in notes for each in statements.units_in(text, matcher))
    return [each for each in stated if not (each.is_vague and each.unit == "%")]


def headings(head: Sequence[Line]) -> list[str]:
    """List the texts that stand alone between the last date of the head and the table."""
    below = takewhile(lambda line: not any(map(dates_in, line.texts)), reversed(head))
    return [line.texts[0] for line in below if len(line.cells) == 1][::-1]


def dates_in(text: str) -> list[str]:
    return [text] if is_date(text) else list(filter(is_date, _DATE.findall(text)))


def _transformer(head: Sequence[Line], matcher: Matcher) -> str | None:
    """Choose the id: that of a label in `map`, else a short one with a digit, a serial last."""
    mapped = set(map(key, matcher.options.map))
    ranked: dict[tuple[bool, ...], dict[str, set[str]]] = {}
    for label, meant, values in _captions(head, matcher):
        if "transformer_id" in meant:
            value = min(values, key=lambda each: not re.search(r"\d", each), default="")
            rank = key(label) not in mapped, not re.search(r"\d", value), value.count(" ") > 1
            is_serial = bool(set(tokens(label)) & _OF_SERIAL)
            ranked.setdefault((*rank, is_serial), {}).setdefault(key(label), set()).add(value)
    if not ranked:
        return None
    ids = set().union(*ranked[min(ranked)].values())
    if len(ids) > 1:
        raise GridhealthError(
            f"page {head[-1].page}: the transformer may be any of {listed(sorted(ids))}. Name the "
            'label of its id with `map` (--map "LABEL=transformer_id").'
        )
    return ids.pop()


def _date(head: Sequence[Line], matcher: Matcher) -> str | None:
    """Find when the sample was drawn. A bare "Date" counts only where the head has no other."""
    found: dict[bool, set[str]] = {True: set(), False: set()}
    has_label = False
    for label, meant, values in _captions(head, matcher):
        if "sampled_at" in meant:
            is_bare = key(label) in DAY_WORDS and label not in matcher.options.map
            has_label |= not is_bare
            found[is_bare].update([date for value in values for date in dates_in(value)][:1])
    others = {date for line in head for text in line.texts for date in dates_in(text)}
    dates = found[False] if has_label or len(others) > 1 else found[True]
    if len(dates) == 1:
        return dates.pop()
    return "" if has_label or found[True] else None


def _captions(head: Sequence[Line], matcher: Matcher) -> Iterator[tuple[str, set[str], list[str]]]:
    """Yield each label that we know, and what follows it: after a colon, beside it or below it."""
    for line, below in zip(head, [*head[1:], None], strict=False):
        is_row_of_labels = sum(bool(matcher.meanings(text)) for text in line.texts[:2]) > 1
        for cell, following in zip(line.cells, [*line.texts[1:], ""], strict=True):
            under = [other.text for other in below.cells if other.overlaps(cell)] if below else []
            *starts, last = (part.strip() for part in _COLON.split(cell.text))
            beside = [following] * (not is_row_of_labels)
            captions = [(last, beside + under)] if not starts else []
            for number, (start, end) in enumerate(pairwise([*starts, last])):
                value = _value_in(end, matcher) if number + 1 < len(starts) else end
                value = re.split(r"[;|]|\.(?: |$)", value)[0].strip()
                captions.append((_label_in(start, number > 0, matcher), [value] if end else beside))
            for label, near in captions:
                values = [text for text in near if text and not _is_label(text, matcher)]
                meant = matcher.meanings(label)
                if key(label) in ("unit", "unidad", "unidade") and _is_id(values):
                    meant = {"transformer_id"}
                if meant and (values or starts or is_row_of_labels):
                    yield label, meant, values


def _label_in(text: str, follows_a_value: bool, matcher: Matcher) -> str:
    """Find the label at the end of the text before a colon. "Next sample date" is none of ours."""
    text = re.split(r"[;|]|(?<=\w{4})\. ", text)[-1].strip()
    said = text.split()
    for start in range(max(len(said) - _LONGEST_LABEL, 0), len(said)) if follows_a_value else ():
        label = " ".join(said[start:])
        is_part = start and (key(label) in DAY_WORDS or key(said[start - 1]) in _OF_ANOTHER_SAMPLE)
        if matcher.meanings(label):
            return text if is_part else label
    return text


def _value_in(text: str, matcher: Matcher) -> str:
    """Take the next caption's label off a value. Before one that we do not know, an id ends."""
    if (label := _label_in(text, True, matcher)) != text:
        return text.removesuffix(label).strip(" -–")
    return next(iter(dates_in(text) or re.findall(r"^.*?\d\S*", text)), text)


def _is_id(values: list[str]) -> bool:
    return bool(values and re.search(r"\d", values[0])) and not units.is_unit(values[0])


def _is_label(text: str, matcher: Matcher) -> bool:
    return not is_date(text) and (":" in text or bool(matcher.meanings(text)))
