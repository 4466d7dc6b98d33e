"""What `explain` says of the evidence: Dias's grades and scores, the gas and the oil."""

from pipeline.cli.explain.text import Lines
from pipeline.jobs.results.explain import Explanation, Scores
from pipeline.methods.condition.structure import SUBSYSTEMS, TECHNIQUES, spoken
from pipeline.methods.vocabulary import GRADES
from pipeline.warehouse.results import Row

_STANDARDS = {"iec": "IEC 60422", "ieee": "IEEE C57.106", "dias": "Dias's tables"}


def lines(found: Explanation) -> Lines:
    """The worst results in full; the good ones by name, to keep to one screen."""
    rows = sorted(found.now.tables["evidence"], key=lambda row: TECHNIQUES.index(row["technique"]))
    worst = max((row["grade"] for row in rows if row["grade"]), default=None)
    for grade in reversed(GRADES):
        own = [row for row in rows if row["grade"] == grade]
        if grade >= "C" or (grade == worst and len(own) <= 3):
            for row in own:
                yield "Grades", f"{grade} {spoken(row['technique'])}. {row['reason']}"
        elif own:
            yield "Grades", f"{grade} {', '.join(spoken(row['technique']) for row in own)}"
    for status in ("expired", "missing"):
        if names := [spoken(row["technique"]) for row in rows if row["status"] == status]:
            yield "Grades", f"{status.capitalize()}: {', '.join(names)}"
    if gas := found.gas:
        yield "Gas", f"Sample of {gas['day']}. {gas['reason']}"
    if oil := found.now.row("oil_condition"):
        yield "Oil", _oil(oil)
    scored = found.now.row("transformer_reliability")
    if scored.get("reliability") is not None:
        yield "Reliability", _reliability(scored)
        yield "Subsystems", _subsystems(found.now)


def _oil(oil: Row) -> str:
    text = f"{oil['condition'].capitalize()} by {_STANDARDS[oil['standard']]}"
    if oil["relative_saturation_pct"] is not None:
        text += f"; water at {oil['relative_saturation_pct']:.0f}% of saturation"
    if oil["paper_water_low_pct"] is not None:
        text += (
            f", {oil['paper_water_low_pct']:.1f} to {oil['paper_water_high_pct']:.1f}% in the paper"
        )
    return f"{text}."


def _reliability(scored: Row) -> str:
    text = f"{scored['reliability']:.3f} ({scored['reliability_class']})"
    if scored["evidence_share"] < 1:
        low, high = scored["reliability_low"], scored["reliability_high"]
        text += f"; the missing tests could make it {low:.2f} to {high:.2f}"
    published = f"{scored['published_reliability']:.3f} ({scored['published_class']})"
    return f"{text}. As published: {published}."


def _subsystems(scores: Scores) -> str:
    rows = {row["node"]: row for row in scores.tables["subsystem_reliability"]}
    parts = []
    for node in SUBSYSTEMS:
        chance, grade = max((rows[node][f"probability_{g.lower()}"], g) for g in GRADES)
        likeliest = grade if chance > 0.995 else f"{grade} ({chance:.0%})"
        parts.append(f"{spoken(node)} {likeliest if rows[node]['evidence_share'] else 'untested'}")
    return ", ".join(parts)
