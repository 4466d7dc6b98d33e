"""Headers that repeat for each phase, tap or asset, spelt out as entries of `unpivot`."""

from dataclasses import replace

from pipeline.datasets.vocabulary import TEST_UNITS
from pipeline.datasets.wording import key, tokens, words
from pipeline.sources import patterns
from pipeline.sources.cells.words import meanings, word_key
from pipeline.sources.mapping import derived, hints
from pipeline.sources.mapping.headers import Matcher
from pipeline.sources.options import Constant, Mapped
from pipeline.sources.patterns import QUANTITY
from pipeline.sources.refusal import refusal
from pipeline.sources.reshape import electrical
from pipeline.sources.reshape.long_form import split_tag
from pipeline.sources.table import Table, listed, quoted

# These say nothing of whose result it is, as in the JSON key "gases.h2".
_EMPTY_LABELS = words("gas, gases, dga, oil, result, results, value, values, readings, data")
_PHASE_LABELS = {key(f"{word}{n}") for word in ("l", "phase", "fase", "ph") for n in "123"}
_IN_UNITS = {test for test, unit in TEST_UNITS.items() if unit != "ratio"}


def spell_out(table: Table, matcher: Matcher) -> tuple[Table, Matcher]:
    options = matcher.options
    if any(entry.patterns for entry in options.unpivot):
        entries = [each for entry in options.unpivot for each in _expand(entry, table, matcher)]
    elif options.unpivot:
        return table, matcher
    else:
        entries = (electrical.entries if matcher.is_of_tests else _by_label)(table, matcher)
    if not entries:
        return table, matcher
    example = next(iter(entries[0].map), "")
    facts = ", ".join(f"{name} {quoted(value)}" for name, value in entries[0].set.items())
    notice = (
        f"Read the headers in {len(entries)} group{'s' * (len(entries) > 1)}: {quoted(example)} is "
        f"{entries[0].map.get(example)}{f' with {facts}' if facts else ''}."
    )
    bare = (e for e in entries if e.units.get("value") == "-" and e.set.get("test") in _IN_UNITS)
    if (names := [next(iter(e.map)) for e in bare]) and "unit" not in matcher.fed_by(table.headers):
        notice += f" With no unit stated, {listed(names)} took the test's own: mΩ, MΩ, mA, pF or %."
    return (
        replace(table, notices=(*table.notices, notice)),
        matcher.with_options(unpivot=entries),
    )


def _expand(entry: Mapped, table: Table, matcher: Matcher) -> list[Mapped]:
    """An entry for each set of values that the patterns' fields take in the headers."""
    if not entry.patterns or any(pattern in table.names for pattern in entry.patterns):
        return [entry]
    groups: dict[tuple[tuple[str, str], ...], dict[int, str]] = {}
    for at, header in enumerate(table.headers):
        for pattern in entry.patterns if at not in table.used else ():
            if (fields := matcher.fields(pattern, header)) is not None:
                quantity = fields.pop(QUANTITY, entry.map[pattern])
                groups.setdefault(tuple(sorted(fields.items())), {})[at] = quantity
                break
    if not groups:
        raise refusal(hints.absent_header("`unpivot`", entry.patterns[0], table))
    entries = []
    for pairs, quantities in groups.items():
        fields = dict(pairs)
        constants: dict[str, Constant] = {n: v for n, v in pairs if n in matcher.dataset.by_name}
        for name, constant in entry.set.items():
            constants[name] = (
                patterns.fill(constant, fields) if isinstance(constant, str) else constant
            )
        own = _entry(quantities, constants, table, matcher)
        fixed = {header: name for header, name in entry.map.items() if header not in entry.patterns}
        entries.append(Mapped(map=own.map | fixed, set=own.set, units=own.units | entry.units))
    return entries


def _by_label(table: Table, matcher: Matcher) -> list[Mapped]:
    """Entries for headers such as "MAIN: Hydrogen" or "T1.MVA", where the table needs them."""
    dataset, fed = matcher.dataset, matcher.fed_by(table.headers)
    results, asset = set(derived.results(dataset)), dataset.asset or ""
    has_terminals = any("h1" in tokens(header) for header in table.headers)  # H2 is then no gas.
    if not results or has_terminals or (results & fed and asset in fed):
        return []
    groups: dict[str, dict[int, str]] = {}
    for at, header in enumerate(table.headers):
        is_free = at not in table.used and not matcher.meanings(header)
        if is_free and (found := split_tag(header, matcher)):
            groups.setdefault(found[0], {})[at] = found[1]
    compartment = dataset.by_name.get("compartment")
    compartments = meanings(compartment) if compartment else {}

    constants: list[dict[str, Constant]]
    if all(key(label) in _EMPTY_LABELS for label in groups):
        groups = (
            {"": {at: q for group in groups.values() for at, q in group.items()}} if groups else {}
        )
        constants = [{} for _ in groups]
    elif all(word_key(label) in compartments for label in groups):
        constants = [{"compartment": label} for label in groups]
    elif asset not in fed and all(_may_be_an_id(label) for label in groups):
        constants = [{asset: label} for label in groups]
    elif results & fed:
        return []
    else:
        label, quantities = next(iter(groups.items()))
        at, quantity = next(iter(quantities.items()))
        pattern = table.headers[at].replace(label, "{part}", 1).replace(quantity, "{quantity}")
        raise refusal(hints.repeated_groups(list(groups), pattern, asset))
    return [
        _entry(quantities, own, table, matcher)
        for quantities, own in zip(groups.values(), constants, strict=True)
    ]


def _may_be_an_id(label: str) -> bool:
    return any(map(str.isdigit, label)) and key(label) not in _PHASE_LABELS


def _entry(
    quantities: dict[int, str], constants: dict[str, Constant], table: Table, matcher: Matcher
) -> Mapped:
    """`quantities` has, by position, our column's name or the part of a header that means it."""
    mapped, units = {}, {}
    for at, quantity in quantities.items():
        if quantity in matcher.dataset.by_name:
            mapped[table.names[at]] = quantity
            continue
        columns = matcher.quantities(quantity, table.units.get(at))
        if len(columns) > 1:
            raise refusal(hints.rival_columns(quantity, columns))
        name = mapped[table.names[at]] = columns[0].name
        if name not in matcher.options.units and at not in table.units:
            units[name] = matcher.note(quantity, columns[0]) or "-"
    return Mapped(map=mapped, set=constants, units=units)
