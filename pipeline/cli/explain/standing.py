"""What `explain` opens with."""

from pipeline.cli.explain.text import Lines, shown
from pipeline.jobs.results.explain import Explanation, Scores
from pipeline.methods.condition.structure import SUBSYSTEMS, spoken
from pipeline.methods.vocabulary import GRADES
from pipeline.warehouse.results import Row


def lines(found: Explanation) -> Lines:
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
        loss = shown(place["yearly_expected_loss"], ",.0f")
        not_yet_said = place["reason"].replace(unit.get("reason", ""), "")
        yield (
            "Risk",
            (
                f"Rank {place['rank']} of all assets by money at risk, {loss} a year: "
                f"{place['action']}. {not_yet_said}"
            ),
        )


def _reliability(unit: Row) -> str:
    text = f"{unit['reliability']:.3f} ({unit['reliability_class']})"
    if unit["evidence_share"] < 1:
        low, high = unit["reliability_low"], unit["reliability_high"]
        text += f"; the missing tests could make it {low:.2f} to {high:.2f}"
    return f"{text}. As published: {unit['published_reliability']:.3f} ({unit['published_class']})."


def _subsystems(scores: Scores) -> str:
    rows = {row["node"]: row for row in scores.tables["subsystem_reliability"]}
    parts = []
    for node in SUBSYSTEMS:
        chance, grade = max((rows[node][f"probability_{g.lower()}"], g) for g in GRADES)
        likeliest = grade if chance > 0.995 else f"{grade} ({chance:.0%})"
        parts.append(f"{spoken(node)} {likeliest if rows[node]['evidence_share'] else 'untested'}")
    return ", ".join(parts)
