"""A laboratory's certificate as a long table: a line for each result, with its sample's facts.

A figure goes to the heading that stands over it on the page, so a blank cannot shift another.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from pipeline.datasets.wording import key, tokens, words
from pipeline.errors import GridhealthError
from pipeline.sources.cells import units
from pipeline.sources.cells.dates import is_date
from pipeline.sources.cells.numbers import is_number, read_amount
from pipeline.sources.formats import certificate_head
from pipeline.sources.formats.certificate_head import Sample, dates_in
from pipeline.sources.formats.pdf import Cell, Line
from pipeline.sources.mapping import hints
from pipeline.sources.mapping.header_notes import bare_key
from pipeline.sources.mapping.headers import Matcher
from pipeline.sources.refusal import refusal
from pipeline.sources.reshape import statements
from pipeline.sources.reshape.long_form import NAME_HEADERS, VALUE_HEADERS
from pipeline.sources.table import Block, Table, listed, quoted

_NOT_A_SAMPLE = words(
    "limit, limits, limite, limites, reference, ref, referencia, max, maximum, maximo, min, "
    "minimum, minimo, typical, tipico, tipicos, spec, specification, especificacao, "
    "especificacion, norma, standard, ieee, iec, method, metodo, unit, units, unidade, unidad, "
    "lod, loq, lq, ld, uncertainty, incerteza, incertidumbre, delta, change, rate, taxa, tasa, "
    "variacao, variacion, alarm, alarme, alarma, warning, caution, average, mean, media, promedio"
)
_THIS_SAMPLE = (*VALUE_HEADERS, *words("results, resultados, current, atual, actual, measured"))
_EARLIER = words("previous, prior, last, anterior, previo, previa, anteriores, previos")
_FLAG = re.compile(r"(?<=\d) ?(\*+|[!↑↓]|[(\[]?(HH?|L|(?i:high|low))[)\]]?)$")
_ID = re.compile(r"[^\W\d][\w./-]*\d\w*")


@dataclass(frozen=True)
class _Column:
    titles: dict[int, str]
    """By the line of the header."""
    cells: dict[int, str]
    """By the line of the body."""
    span: Cell

    @property
    def title(self) -> str:
        return " ".join(self.titles.values())

    @property
    def has_figures(self) -> bool:
        return any(map(_is_figure, self.cells.values()))


def read_certificate(lines: Sequence[Line], matcher: Matcher) -> Table:
    if "below_detection" not in matcher.dataset.by_name:
        raise GridhealthError(
            f"is a PDF, which gives chromatography and oil_tests, and not {matcher.dataset.name}."
        )
    certificate = _Certificate(matcher)
    results = list(certificate.results(lines))
    if not results:
        raise GridhealthError(
            "is a PDF with no table of results that we know. If it has one, name its analytes with "
            '`map` (--map "THEIRS=COLUMN").'
        )
    if len({row[0] for row in results}) > 1 and "transformer_id" in matcher.options.set:
        raise GridhealthError("has several transformers, which `set` would make one: remove it.")
    headers = ["transformer_id", "sampled_at", "apparatus", "Parameter", "Result", "Units"]
    filled = [at for at in range(len(headers)) if at > 2 or any(row[at] for row in results)]
    block = Block.of_rows(range(1, len(results) + 1), ([r[at] for at in filled] for r in results))
    ignored = [f"Took for no sample: {listed(certificate.ignored)}."] * bool(certificate.ignored)
    return Table(
        [headers[at] for at in filled],
        lambda: iter([block]),
        "result",
        suggests_point=False,
        notices=tuple(ignored),
        is_long=True,
    )


class _Certificate:
    def __init__(self, matcher: Matcher) -> None:
        self._matcher = matcher
        self.ignored: dict[str, None] = {}

    def results(self, lines: Sequence[Line]) -> Iterator[list[str]]:
        """Yield the transformer, date, apparatus, analyte, figure and unit of each result."""
        sample, at, seen = Sample(), 0, dict[tuple[str, ...], str]()
        head: list[Line] = []
        header: list[Line] = []
        listed_before: set[str] = set()
        aside, last_page = "", max((ln.page for ln in lines if self._starts_a_table(ln)), default=0)
        for text in (" ".join(line.texts) for line in lines):
            if statements.voids_sample(text) and not self._matcher.disregards(text):
                raise refusal(hints.doubtful_heading(text, "may say that a sample is void"))
        while at < len(lines):
            is_across = self._names_analytes(lines[at])
            if not is_across and not self._starts_a_table(lines[at]):
                head.append(lines[at])
                at += 1
                continue
            head, own, rows = (head, [], []) if is_across else self._divide(head, lines[at].page)
            earlier, sample = sample, certificate_head.read(head, lines[at], sample, self._matcher)
            header = own or (header if earlier[:2] == sample[:2] else [])
            end = self._end_of_table(lines, at, is_across)
            table = [*rows, *lines[at:end]]
            names = set() if is_across else {ln.texts[0] for ln in table if len(ln.cells) > 1}
            if header and not own and names & listed_before:
                raise _unclear(lines[at], "a table with no header repeats the analytes above it")
            listed_before = names | listed_before if header and not own else names
            near = [ln for ln in lines if ln.page == sample.page or 0 < last_page < ln.page]
            notes = certificate_head.read_notes(near, sample, self._matcher)
            aside = self._aside(head, table[:1] if is_across else own, aside)
            self.ignored |= {aside: None} if aside else {}
            read = self._across(table, sample) if is_across else self._down(header, table, sample)
            is_read = not aside or set(tokens(aside)) & set(_EARLIER)  # If they have their dates
            for found, name, cell, unit in read if is_read else ():
                if aside and found.date == sample.date:
                    continue
                cell, unit = _FLAG.sub("", cell), unit or found.unit_of(name, self._matcher, notes)
                if seen.setdefault((*found[:3], key(name)), cell) != cell:
                    raise _unclear(lines[at], f"one sample has two results for {quoted(name)}")
                yield [found.transformer, found.date, found.apparatus, name, cell, unit]
            head, at = [], end

    def _aside(self, head: list[Line], header: list[Line], before: str) -> str:
        """Return the heading by which a table holds no results of this sample, or else ""."""
        above = [t for t in certificate_head.headings(head) if not self._matcher.disregards(t)]
        titles = [text for line in header for text in line.texts]
        # Results beside their limits are plain, whatever a remark above them says.
        said = set(tokens(" ".join(titles))) - set(statements.UNIT_WORDS)
        is_plain = said & set(_THIS_SAMPLE) and said & set(_NOT_A_SAMPLE)
        for text in filter(statements.heads_no_results, above[-1:] + titles[:1] * (not is_plain)):
            return text
        for text in () if is_plain or any(map(dates_in, titles)) else above:
            if statements.heads_no_results(text) is not False or (before and not header):
                raise refusal(hints.doubtful_heading(text, "may stand over no sample's results"))
        return "" if head and header else before

    def _analytes(self, text: str) -> frozenset[str]:
        return statements.analytes(text.rstrip(":"), self._matcher)

    def _name_at(self, line: Line) -> int | None:
        """Find an analyte's name at the start of a line, or after its number."""
        if len(line.cells) == 1 and self._matcher.match(line.texts[0]).rank:
            return None  # A family's name, as in "Furans (ppb)", is a heading.
        for at, text in enumerate(line.texts[:2]):
            if self._analytes(text):
                return at
            if not text.rstrip(".").isdigit():
                break
        return None

    def _starts_a_table(self, line: Line) -> bool:
        at = self._name_at(line)
        # The oil's temperature often stands among the captions.
        return at is not None and self._analytes(line.texts[at]) != {"oil_temperature_c"}

    def _names_analytes(self, line: Line) -> bool:
        named = set(filter(None, map(self._analytes, line.texts)))
        return len(named) > 1 and not any(map(is_number, line.texts))

    def _is_header(self, line: Line) -> bool:
        """Tell a line of titles, dates or ids over the columns from a line of captions."""
        label, *rest = line.texts
        if not _may_be_a_row(line) or self._analytes(label):
            return False
        if bare_key(label) in NAME_HEADERS or all(map(is_date, line.texts)):
            return True
        if ":" not in label and sum(map(_is_title, line.texts)) > 1:
            return True
        has_dates = sum(bool(dates_in(text)) for text in line.texts) > 1
        is_labelled = has_dates or bool(self._matcher.meanings(label.rstrip(":")))
        are_facts = all(re.search(r"\d", text) or _is_title(text) for text in rest)
        has_captions = any(map(self._matcher.meanings, rest)) or (":" in label and not has_dates)
        return is_labelled and are_facts and len(rest) > 1 and not has_captions

    def _divide(self, above: list[Line], page: int) -> tuple[list[Line], list[Line], list[Line]]:
        """Divide the lines over a known analyte into captions, a header and earlier rows."""
        top = len(above) - bool(above and len(above[-1].cells) == 1)  # A heading within the table
        while top and above[top - 1].page == page and _may_be_a_row(above[top - 1]):
            top -= 1
        found = [at for at in range(top, len(above)) if self._is_header(above[at])]
        if not found:
            return above, [], []
        over = above[found[0] - 1].texts if found[0] > top else []
        has_facts = any(self._matcher.meanings(text) or dates_in(text) for text in over)
        under = above[found[0]].texts
        are_ids = over and all(map(_ID.fullmatch, over)) and len(set(under)) < len(under)
        if (are_ids or set(tokens(" ".join(over))) & {*_NOT_A_SAMPLE, *_EARLIER}) and not has_facts:
            found.insert(0, found[0] - 1)
        others = [line for at, line in enumerate(above) if at > found[0] and at not in found]
        rows = [line for line in others if self._is_analyte(line)]
        captions = above[: found[0]] + [line for line in others if line not in rows]
        return captions, [above[at] for at in found], rows

    def _end_of_table(self, lines: Sequence[Line], start: int, is_across: bool) -> int:
        for at in range(start + 1, len(lines)):
            line = lines[at]
            is_elsewhere = line.page != lines[start].page or self._names_analytes(line)
            if is_elsewhere or not (self._is_sample if is_across else self._is_analyte)(line):
                return at
        return len(lines)

    def _is_analyte(self, line: Line) -> bool:
        """Tell whether a line goes on a table of analytes, if only with one that we do not know."""
        label, *rest = line.texts
        if self._name_at(line) is not None:
            return True
        if rest and all(map(is_number, line.texts)):
            raise _unclear(line, f"{listed(line.texts)} stand beside no name")
        is_caption = ":" in label or self._matcher.meanings(label) or any(map(dates_in, rest))
        return any(is_number(_FLAG.sub("", text)) for text in rest) and not is_caption

    def _is_sample(self, line: Line) -> bool:
        has_figures = any(map(_is_figure, line.texts[1:])) and self._name_at(line) is None
        is_caption = ":" in line.texts[0] and not is_date(line.texts[0])
        return (has_figures and not is_caption) or _is_units_row(line)

    def _down(
        self, header: list[Line], table: Sequence[Line], sample: Sample
    ) -> Iterator[tuple[Sample, str, str, str]]:
        """Read a table with a line for each analyte, and a column for each sample."""
        named = [(line, at) for line in table if (at := self._name_at(line)) is not None]
        self.ignored |= {line.texts[0]: None for line in table if self._name_at(line) is None}
        for line, at in named:
            if any(self._analytes(t) - self._analytes(line.texts[at]) for t in line.texts[at:]):
                raise _unclear(line, "two tables stand side by side")
        names = [line.texts[at].rstrip(":") for line, at in named]
        first, *columns = _columns(header, [replace(ln, cells=ln.cells[at:]) for ln, at in named])
        stated = next(
            (c.cells for c in columns if statements.holds_units(c.title, [*c.cells.values()])), {}
        )
        columns = [column for column in columns if column.has_figures]
        samples = [self._sample_of(column, first, sample) for column in columns]
        untitled = [c for c in columns if not set(tokens(c.title)) & {*_NOT_A_SAMPLE, *_EARLIER}]
        if not any(samples) and len(untitled) == 1:
            samples = [sample if column in untitled else None for column in columns]
        elif (not any(samples) and untitled) or any(not column.title for column in columns):
            raise _unclear(table[0], "no date or heading says which figures are a sample's")
        for column, found in zip(columns, samples, strict=True):
            if not found:
                self.ignored[column.title] = None
                continue
            titled = next(statements.units_in(column.title, self._matcher), None)
            for row, cell in column.cells.items():
                unit = stated.get(row, "").strip("()[]")
                has_own = unit or statements.has_unit(names[row], self._matcher)
                yield found, names[row], cell, unit if has_own or not titled else titled.unit

    def _sample_of(self, column: _Column, labels: _Column, sample: Sample) -> Sample | None:
        """Tell whose results a column holds, by what stands over it. None if it is no sample."""
        said = set(tokens(column.title))
        if said & set(_NOT_A_SAMPLE):
            return None
        dates, heads = [], sample
        for line, title in column.titles.items():
            label = labels.titles.get(line, "").rstrip(":")
            meant = self._matcher.meanings(label)
            if not (heads.transformer or label) and _ID.fullmatch(title) and said & {*_THIS_SAMPLE}:
                meant = {"transformer_id"} - self._matcher.options.set.keys()
            if "sampled_at" in meant or not set(tokens(label)) & certificate_head.OF_ANOTHER_DATE:
                dates += dates_in(title)
            sample = sample.with_fact(meant - {"sampled_at"}, title)
        if len(set(dates)) == 1:
            return sample._replace(date=dates[0])
        is_this = said & set(_THIS_SAMPLE) or sample != heads
        return sample if is_this and not dates and not said & set(_EARLIER) else None

    def _across(
        self, table: Sequence[Line], sample: Sample
    ) -> Iterator[tuple[Sample, str, str, str]]:
        """Read a table with a column for each analyte, and a line for each sample."""
        has_units = len(table) > 1 and _is_units_row(table[1])
        header, body = table[: 1 + has_units], table[1 + has_units :]
        columns = _columns(header, body)
        results = [c for c in columns if self._analytes(c.titles.get(0, ""))]
        for row, line in enumerate(body):
            facts = {c.title: c.cells.get(row, "") for c in columns if c not in results}
            is_limit = set(tokens(line.texts[0])) & set(_NOT_A_SAMPLE)
            if is_limit and not any(map(dates_in, line.texts)):
                self.ignored[line.texts[0]] = None
                continue
            found = sample
            for title, cell in facts.items():
                found = found.with_fact(self._matcher.meanings(title), cell)
            for column in (each for each in results if row in each.cells):
                yield (
                    found,
                    column.titles[0],
                    column.cells[row],
                    column.titles.get(1, "").strip("()[]"),
                )


def _may_be_a_row(line: Line) -> bool:
    return len(line.cells) > 1 and all(":" not in t or is_date(t) for t in line.texts[1:])


def _is_title(text: str) -> bool:
    is_word = set(tokens(text)) & {*_NOT_A_SAMPLE, *_EARLIER, *_THIS_SAMPLE}
    is_place = statements.is_tap_changer(text) or statements.is_main_tank(text)
    return bool(is_word) or is_place or bare_key(text) in NAME_HEADERS or units.is_unit(text)


def _is_figure(text: str) -> bool:
    return is_number(_FLAG.sub("", text).lstrip(">≥")) or read_amount(text).is_below


def _is_units_row(line: Line) -> bool:
    return all(map(units.is_unit, line.texts))


def _columns(header: Sequence[Line], body: Sequence[Line]) -> list[_Column]:
    """Gather the cells that stand under one another, each column with the titles over it."""
    columns: list[_Column] = []
    placed = ((cell, row) for row, line in enumerate(body) for cell in line.cells)
    for cell, row in sorted(placed, key=lambda each: each[0].left):
        if not columns or not cell.overlaps(columns[-1].span):
            columns.append(_Column({}, {}, cell))
        column = columns[-1]
        if row in column.cells:
            raise _unclear(body[row], f"{quoted(cell.text)} stands in no one column")
        column.cells[row] = cell.text
        columns[-1] = replace(
            column, span=replace(column.span, right=max(column.span.right, cell.right))
        )
    for number, line in enumerate(header):
        for column, title in zip(columns, _titles(line, columns), strict=True):
            column.titles.update({number: title} if title else {})
    return columns


def _titles(line: Line, columns: list[_Column]) -> list[str]:
    """Give each column the cell of a header line that stands over it, or else next to it."""
    over = [[cell for cell in line.cells if cell.overlaps(c.span)] for c in columns]
    if any(len(cells) > 1 and c.has_figures for cells, c in zip(over, columns, strict=True)):
        raise _unclear(line, "a column stands under two headings")
    titles = [cells[0].text if cells else "" for cells in over]
    free = [cell for cell in line.cells if not any(cell in cells for cells in over)]
    bare = [at for at, c in enumerate(columns) if not titles[at] and c.has_figures]
    # Headings and figures that are aligned differently: all lie to the left, or all to the right.
    order = sorted([*free, *(c.span for c in columns)], key=lambda cell: cell.left)
    ways = []
    for step in (-1, 1):
        places = [order.index(columns[at].span) + step for at in bare]
        if all(0 <= place < len(order) and order[place] in free for place in places):
            ways.append([order[place].text for place in places])
    for at, title in zip(bare, ways[0] if len(ways) == 1 else (), strict=False):
        titles[at] = title
    return titles


def _unclear(line: Line, cause: str) -> GridhealthError:
    return GridhealthError(
        f"page {line.page}: {cause}, so the certificate cannot be read safely. Ask the laboratory "
        "for a table, or type the results into a CSV file."
    )
