"""`explain`: one asset on one screen."""

import shutil
import textwrap
from collections.abc import Iterator
from datetime import date
from typing import TYPE_CHECKING, Annotated, Any

import typer

from pipeline.cli.common import date_option, open_project
from pipeline.cli.terminal import one_line
from pipeline.methods.condition.structure import GRADES, SUBSYSTEMS, TECHNIQUES, spoken

if TYPE_CHECKING:
    from pipeline.jobs.explain import Explanation, Row, Scores

Lines = Iterator[tuple[str, str]]
"""A heading, and the text beside it."""

_MARGIN = 13
# What is compared with the score before: table, column, its name, its format.
_FOLLOWED = (
    ("transformer_reliability", "reliability", "reliability", ".3f"),
    ("transformer_reliability", "action", "action", ""),
    ("transformer_reliability", "priority", "priority", ""),
    ("transformer_life", "health_index", "health index", ".0f"),
    ("line_forecast", "failures", "failures", ""),
    ("breaker_risk", "failures", "failures", ""),
    ("maintenance_priority", "rank", "rank", ""),
)


def explain(
    context: typer.Context,
    asset_id: Annotated[str, typer.Argument(metavar="ID", help="Its id, or an alias.")],
    as_of: Annotated[
        date | None, date_option("--as-of", help="Default: the newest date scored.")
    ] = None,
) -> None:
    """Why an asset ranks where it does, what changed since its last score, and what to do.

    \b
    Example:
      gridhealth -C fleet explain TR11
    """
    from pipeline.jobs import explain as job

    found = job.read(open_project(context), asset_id, as_of)
    width = max(shutil.get_terminal_size((120, 24)).columns, 60)
    print(one_line(_title(found)), end="\n\n")
    previous = None
    for section in (_standing, _changes, _tests, _gas, _life, _grid):
        for heading, text in section(found):
            start = ("" if heading == previous else heading).ljust(_MARGIN)
            indent = " " * (_MARGIN + 2)
            print(
                textwrap.fill(one_line(text), width, initial_indent=start, subsequent_indent=indent)
            )
            previous = heading


def _title(found: "Explanation") -> str:
    asset = found.asset
    facts = (
        asset["kind"] if asset["provenance"] == "own" else f"{asset['provenance']} {asset['kind']}",
        asset["substation"],
        asset["rated_mva"] and f"{asset['rated_mva']:g} MVA",
        asset["voltage_kv"] and f"{asset['voltage_kv']:g} kV",
        asset["length_km"] and f"{asset['length_km']:g} km",
        asset["commissioned_on"] and f"in service since {asset['commissioned_on'].year}",
    )
    return f"{asset['asset_id']}: {', '.join(filter(None, facts))}. As of {found.now.as_of}"


def _standing(found: "Explanation") -> Lines:
    if found.is_outdated:
        yield "Note", "Data has been loaded since this score: `gridhealth score` updates it."
    retired_on = found.asset["retired_on"]
    if retired_on and retired_on <= found.now.as_of:
        yield "Note", f"Retired on {retired_on}, so it is not ranked."
    elif not any(found.now.tables.values()):
        yield "Note", "It has no score on this date."
    if unit := found.now.row("transformer_reliability"):
        yield "Action", f"{unit['action'].capitalize()}. {unit['reason']}"
        yield (
            "Priority",
            (
                f"{unit['priority']} of {found.transformers_ranked} transformers by condition; "
                f"criticality {unit['criticality']}."
            ),
        )
        if unit["reliability"] is not None:
            yield "Reliability", _reliability(unit)
            yield "Subsystems", _subsystems(found.now)
    if place := found.now.row("maintenance_priority"):
        loss = _shown(place["yearly_expected_loss"], ",.0f")
        not_yet_said = place["reason"].replace(unit.get("reason", ""), "")
        yield (
            "Risk",
            (
                f"Rank {place['rank']} of all assets by money at risk, {loss} a year: "
                f"{place['action']}. {not_yet_said}"
            ),
        )


def _reliability(unit: "Row") -> str:
    text = f"{unit['reliability']:.3f} ({unit['reliability_class']})"
    if unit["evidence_share"] < 1:
        low, high = unit["reliability_low"], unit["reliability_high"]
        text += f"; the missing tests could make it {low:.2f} to {high:.2f}"
    return f"{text}. As published: {unit['published_reliability']:.3f} ({unit['published_class']})."


def _subsystems(scores: "Scores") -> str:
    rows = {row["node"]: row for row in scores.tables["subsystem_reliability"]}
    parts = []
    for node in SUBSYSTEMS:
        chance, grade = max((rows[node][f"probability_{g.lower()}"], g) for g in GRADES)
        likeliest = grade if chance > 0.995 else f"{grade} ({chance:.0%})"
        parts.append(f"{spoken(node)} {likeliest if rows[node]['evidence_share'] else 'untested'}")
    return ", ".join(parts)


def _changes(found: "Explanation") -> Lines:
    now, before = found.now, found.before
    if before is None or not any(before.tables.values()):
        yield "Changes", "There is no earlier score to compare with."
        return
    old_grades, new_grades = (
        {row["technique"]: row["grade"] or row["status"] for row in scores.tables["evidence"]}
        for scores in (before, now)
    )
    pairs = [(spoken(t), old_grades.get(t), new_grades.get(t), "") for t in TECHNIQUES]
    pairs += [
        (name, before.row(table).get(column), now.row(table).get(column), form)
        for table, column, name, form in _FOLLOWED
    ]
    changes = [
        f"{name} {_shown(old, form)} -> {_shown(new, form)}"
        for name, old, new, form in pairs
        if _shown(old, form) != _shown(new, form)
    ]
    yield "Changes", f"Since {before.as_of}: {'; '.join(changes) or 'none'}."


def _tests(found: "Explanation") -> Lines:
    """The worst results in full; the good ones by name, to keep to one screen."""
    rows = sorted(found.now.tables["evidence"], key=lambda row: TECHNIQUES.index(row["technique"]))
    worst = max((row["grade"] for row in rows if row["grade"]), default=None)
    for grade in reversed(GRADES):
        own = [row for row in rows if row["grade"] == grade]
        if grade >= "C" or (grade == worst and len(own) <= 3):
            for row in own:
                yield "Tests", f"{grade} {spoken(row['technique'])}. {row['reason']}"
        elif own:
            yield "Tests", f"{grade} {', '.join(spoken(row['technique']) for row in own)}"
    for status in ("expired", "missing"):
        if names := [spoken(row["technique"]) for row in rows if row["status"] == status]:
            yield "Tests", f"{status.capitalize()}: {', '.join(names)}"
    if next_test := found.now.row("transformer_reliability").get("next_test"):
        yield "Tests", f"Next test: {spoken(next_test)}"


def _gas(found: "Explanation") -> Lines:
    if gas := found.gas:
        yield "Gas", f"Sample of {gas['day']}. {gas['reason']}"
        if (due := gas["next_sample_due"]) and found.now.row("transformer_reliability"):
            tense = "was due" if due < found.now.as_of else "is due"
            yield "Gas", f"{gas['action'].capitalize()}. The next sample {tense} on {due}."


def _life(found: "Explanation") -> Lines:
    if not (life := found.now.row("transformer_life")):
        return
    parts = [f"Condition {life['condition']}"]
    if life["remaining_life_years"] is not None:
        low, high = (_shown(life[f"remaining_life_{end}_years"], ".0f") for end in ("low", "high"))
        parts.append(f"{life['remaining_life_years']:.0f} years left ({low} to {high})")
    if life["failure_probability_1y"] is not None:
        parts.append(f"{life['failure_probability_1y']:.1%} chance of failure within a year")
    yield "Life", f"{', '.join(parts)}: {life['action']}. {life['reason']}"


def _grid(found: "Explanation") -> Lines:
    if line := found.now.row("line_forecast"):
        yield (
            "Forecast",
            (
                f"{line['failures']} failures in {line['days_observed']:,.0f} days, "
                f"{line['relative_rate']:.2f} times the rate of similar lines. "
                f"{line['failure_probability_1y']:.0%} chance of a forced outage within a year."
            ),
        )
        shares = sorted((-v, k) for k, v in line.items() if k.endswith("_share") and v)
        if shares:
            yield (
                "Causes",
                ", ".join(f"{spoken(k.removesuffix('_share'))} {-v:.0%}" for v, k in shares),
            )
    if breaker := found.now.row("breaker_risk"):
        yield (
            "Breaker",
            (
                f"Failed on {breaker['failures']} of {breaker['operations']} trip commands; "
                f"{breaker['failure_probability']:.2%} chance on the next "
                f"({breaker['probability_source']})."
            ),
        )
        if breaker["risk_removed"] is not None:
            yield (
                "Network",
                (
                    f"Parts sectors {breaker['from_sector_id']} and {breaker['to_sector_id']}. "
                    f"A perfect one would remove {breaker['risk_removed']:,.0f} a year."
                ),
            )
    if part := found.now.row("component_risk"):
        yield (
            "Network",
            (
                f"Bears {part['share']:.0%} of the risk that starts in sector {part['sector_id']}: "
                f"{part['risk']:,.0f} a year."
            ),
        )


def _shown(value: Any, form: str) -> str:
    return "unknown" if value is None else format(value, form)
