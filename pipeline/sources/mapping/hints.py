"""What to tell a user whose headers do not settle how to read a source.

People paste hints unread. So where the source leaves a choice open, a hint lists every answer or
shows a blank to fill, and never just the likeliest.
"""

import json
import re
from collections.abc import Sequence
from difflib import SequenceMatcher

from pipeline.datasets import Column, Dataset
from pipeline.datasets.vocabulary import TESTS
from pipeline.datasets.wording import key
from pipeline.sources.cells import units
from pipeline.sources.mapping import derived
from pipeline.sources.mapping.header_notes import converts
from pipeline.sources.mapping.headers import Matcher
from pipeline.sources.options import ReadOptions
from pipeline.sources.refusal import Cause, Remedy
from pipeline.sources.table import Table, listed, quoted

_LEAST_LIKENESS = 0.7


def missing_column(dataset: Dataset, column: Column, unused: list[str], table: Table) -> Cause:
    name = column.name
    near = _nearest(unused, [name, *column.synonyms])
    offer = _offer(near, table)
    if name.endswith("_id") and (bare := [header for header in unused if key(header) == "id"]):
        offer += f" {quoted(bare[0])} may be an asset's id or a record's."
    if name == "value":
        offer += (
            " A column for each tap or phase takes a pattern, such as "
            'unpivot = [{ map = { "Tap {tap} {point}" = "value" } }].'
        )
    return Cause(
        f"no header means {name}, which {dataset.name} requires. {offer} Name it with `map` "
        f'(--map "HEADER={name}"), or give a constant with `set` (--set {name}=VALUE).',
        [
            *(_mapping(header, name) for header in dict.fromkeys([*near, *unused])),
            Remedy(f"one {name} for every row", lambda typed: {"set": {name: typed}}),
        ],
    )


def no_results(dataset: Dataset, table: Table) -> Cause:
    results = [name for name in derived.results(dataset) if not derived.is_helper(dataset, name)]
    half = derived.has_half_a_load(dataset, Matcher(dataset, ReadOptions()).fed_by(table.headers))
    return Cause(
        f"no header is a result of {dataset.name} ({', '.join(results)}). {_offer([], table)} "
        'Name a header, an analyte or the end of a tag with `map` (--map "THEIRS=COLUMN"). '
        "`pivot` describes a table with a line for each value, and `unpivot` one with a column "
        "for each phase." + f" {derived.HALF_A_LOAD}" * half
    )


def half_a_load(header: str) -> Cause:
    return Cause(
        f'column {quoted(header)}: "MW" is not MVA. {derived.HALF_A_LOAD}',
        [
            Remedy("the usual power factor", lambda typed: {"set": {"power_factor": typed}}),
            _leaving_out(header),
        ],
    )


def no_columns(dataset: Dataset, table: Table) -> Cause:
    return Cause(
        f"no header is a column of {dataset.name}: they are {listed(table.names)}. "
        "Name them with `map` (--map)."
    )


def unknown_names(dataset: Dataset, options: ReadOptions) -> list[Cause]:
    """Options that name a column which the dataset does not have."""
    marks = options.decimal if isinstance(options.decimal, dict) else {}
    named = [("values", name) for name in options.values] + [("decimal", name) for name in marks]
    for section in (options, *options.unpivot):
        named += [("map", name) for name in section.map.values()]
        named += [("set", name) for name in section.set] + [("units", n) for n in section.units]
    allowed = {("map", ""), ("map", "{quantity}"), ("decimal", "*")}
    return [
        Cause(
            f"`{setting}` names {quoted(name)}, which is not a column of {dataset.name}. "
            f"Its columns are {', '.join(dataset.names)}."
        )
        for setting, name in named
        if name not in dataset.by_name and (setting, name) not in allowed
    ]


def filled_twice(header: str, name: str) -> Cause:
    return Cause(
        f"`map` (--map) sends {quoted(header)} to {name}, which another header or `set` also "
        "fills. Keep one; `unpivot` makes a row of each of several columns."
    )


def absent_header(setting: str, header: str, table: Table) -> Cause:
    offer = _offer(_nearest(table.names, [header]), table)
    return Cause(f"{setting} names the header {quoted(header)}, which is not there. {offer}")


def no_header_row(row: Sequence[str]) -> Cause:
    return Cause(
        f"has no header: its first row is data ({listed(row)}). Name its "
        f"{len(row)} columns in order with `headers` (--headers NAME,NAME,...), "
        "by our names or by any header that we know.",
        [Remedy("its columns, with commas between", lambda typed: {"headers": typed.split(",")})],
    )


def rival_headers(column: Column, headers: Sequence[str]) -> Cause:
    flags = " or ".join(f'--map "{header}={column.name}"' for header in headers)
    return Cause(
        f"the headers {listed(headers)} all mean {column.name}. Choose one with `map` ({flags}).",
        [_mapping(header, column.name) for header in headers],
    )


def rival_columns(header: str, columns: Sequence[Column]) -> Cause:
    names = [column.name for column in columns]
    flags = " or ".join(f'--map "{header}={name}"' for name in names)
    multiples = {c.name: c.unit.replace("M", "k") for c in columns if c.unit in ("MVA", "MW")}
    others = [
        Remedy(f"{quoted(header)} is in {unit}", {"map": {header: name}, "units": {name: unit}})
        for name, unit in multiples.items()
    ]
    return Cause(
        f"{quoted(header)} could be {' or '.join(names)}: say which with `map` ({flags})."
        + " If its unit is kVA or kW, add `units` (--unit COLUMN=UNIT)." * bool(others),
        [*(_mapping(header, name) for name in names), _leaving_out(header), *others],
    )


def wrong_unit(column: Column, header: str, unit: str) -> Cause:
    name = column.name
    start = (
        f"column {quoted(header)}: {quoted(unit)} is not a unit that converts to "
        f"{name}{f' ({column.unit})' if column.unit else ''}."
    )
    end = f'leave the column out with `map` (--map "{header}=").'
    if units.is_unit(unit):
        return Cause(f"{start} It measures something else: {end}", [_leaving_out(header)])
    written = [part for part in re.split(r"[,;\s]+", unit) if units.is_unit(part)]
    mentioned = [part for part in written if converts(part, column)]
    aside = f" (the header mentions {mentioned[0]})" if mentioned else ""
    return Cause(
        f"{start} State the unit that its numbers are in{aside} with `units` "
        f"(--unit {name}=UNIT), or {end}",
        [Remedy("its unit", lambda typed: {"units": {name: typed}}), _leaving_out(header)],
    )


def unclear_zone(place: str, zone: str) -> Cause:
    return Cause(
        f"{place}: {quoted(zone)} does not name one time zone that we can be sure of. Name it with "
        '`timezone` (--timezone REGION/CITY), as in timezone = "Etc/GMT+3" for UTC-3.',
        [Remedy("the time zone, as Region/City", lambda typed: {"timezone": typed})],
    )


def unclear_unit(column: Column, header: str, unit: str, where: str = "") -> Cause:
    name = column.name
    return Cause(
        f"{where}column {quoted(header)} may be in {unit} or in {column.unit}. Say which with "
        f'units = {{ {name} = "UNIT" }} (--unit {name}=UNIT). If it changes down the page, give '
        "each table a file or sheet of its own.",
        [Remedy(each, {"units": {name: each}}) for each in (unit, str(column.unit))],
    )


def unit_of_some(unit: str, names: Sequence[str]) -> Cause:
    stated = ", ".join(f'{name} = "{unit}"' for name in names)
    return Cause(
        f"a heading gives {unit} for only some of the lines. If it is right, write "
        f"units = {{ {stated} }}.",
        [Remedy(f"{', '.join(names)} in {unit}", {"units": dict.fromkeys(names, unit)})],
    )


def unclear_compartment(heading: str) -> Cause:
    return Cause(
        f"{quoted(heading)} names a tap changer or another part. Say where the samples were drawn "
        'with set = { compartment = "main" } or "tap_changer" (--set compartment=WHICH).',
        [Remedy(each, {"set": {"compartment": each}}) for each in ("main", "tap_changer")],
    )


def names_a_compartment(header: str, cell: str) -> Cause:
    return Cause(
        f"column {quoted(header)} has {quoted(cell)}. If it says where the sample was drawn, write "
        f'map = {{ "{header}" = "apparatus" }}, with `values` for a word such as Yes; if not, '
        f'map = {{ "{header}" = "" }} (--map). skip = {{ "{header}" = ["{cell}"] }} leaves it out.',
        [
            Remedy("it says where the sample was drawn", {"map": {header: "apparatus"}}),
            _leaving_out(header),
        ],
    )


def doubtful_heading(heading: str, doubt: str, *, may_ask: bool = True) -> Cause:
    line = f'map = {{ {json.dumps(heading[:200], ensure_ascii=False)} = "" }}'
    text = f"{quoted(heading)} {doubt}. To disregard that and load the values, write {line}."
    return Cause(text, [Remedy("disregard it", {"map": {heading[:200]: ""}})] * may_ask)


def void_rows(header: str, cells: Sequence[str]) -> Cause:
    return Cause(
        f"column {quoted(header)} has {listed(cells)}. To leave those rows out, write skip = "
        f'{{ "{header}" = [{listed(cells)}] }} (--skip). To load them, write '
        f'map = {{ "{header}" = "" }}.',
        [Remedy("leave those rows out", {"skip": {header: list(cells)}}), _leaving_out(header)],
    )


def multiplier(header: str, cell: str) -> Cause:
    return Cause(
        f"column {quoted(header)} has {quoted(cell)}, by which the values may have to be "
        f'multiplied. If they have been, or `units` says so, write map = {{ "{header}" = "" }}.',
        [_leaving_out(header)],
    )


def another_table(place: str, heading: str, name: str) -> Cause:
    return Cause(
        f"{place}: another table starts here, under {quoted(heading)}. Give each table a file or "
        f'sheet of its own. If that line is only a remark, write set = {{ {name} = "VALUE" }}.',
        [Remedy(f"the {name} of every row, if it is one", lambda typed: {"set": {name: typed}})],
    )


def unnamed_test(headers: Sequence[str]) -> Cause:
    return Cause(
        f"the headers {listed(headers, 4)} do not say which test they are of. Name it with "
        f'set = {{ test = "NAME" }} (--set test=NAME): {", ".join(TESTS)}.',
        [Remedy(test, {"set": {"test": test}}) for test in TESTS],
    )


def same_measurement(*headers: str) -> Cause:
    lines = " or ".join(f'map = {{ "{header}" = "" }}' for header in headers)
    return Cause(
        f"the headers {listed(headers)} name the same test, point and tap. Leave one out with "
        f"{lines}, or give each an entry of `unpivot`.",
        [_leaving_out(header) for header in headers],
    )


def repeated_groups(labels: Sequence[str], pattern: str, asset: str) -> Cause:
    """The headers give the same quantities for several phases, or for things we cannot name."""

    def settings(name: str) -> dict[str, object]:
        return {"unpivot": [{"map": {pattern: "{quantity}"}, "set": {asset: f"{name}-{{part}}"}}]}

    return Cause(
        f"the headers give results under {listed(labels)}. If each of those is an asset of its "
        f'own, say what it is called: unpivot = [{{ map = {{ "{pattern}" = "{{quantity}}" }}, '
        f'set = {{ {asset} = "NAME-{{part}}" }} }}]. To read one, name its headers with `map`.',
        [Remedy(f"the NAME for assets called NAME-{labels[0]} and so on", settings)],
    )


def _mapping(header: str, name: str) -> Remedy:
    return Remedy(f"{quoted(header)} is {name}", {"map": {header: name}})


def _leaving_out(header: str) -> Remedy:
    return Remedy(f"leave {quoted(header)} out", {"map": {header: ""}})


def _offer(near: Sequence[str], table: Table) -> str:
    if near:
        return f"The nearest: {listed(near)}."
    is_unsplit = len(table.names) == 1 and table.row_word == "line"
    hint = " If that is several, set `separator` (--separator)." * is_unsplit
    return f"The headers are {listed(table.names)}.{hint}"


def _nearest(headers: Sequence[str], names: Sequence[str]) -> list[str]:
    """The headers most like any of the names, the likeliest first."""
    keys = [key(name) for name in names]

    def likeness(header: str) -> float:
        theirs = key(header[:200])
        return max(SequenceMatcher(None, theirs, ours).ratio() for ours in keys)

    scores = {header: likeness(header) for header in headers[:200]}
    return sorted((h for h in scores if scores[h] >= _LEAST_LIKENESS), key=lambda h: -scores[h])[:3]
