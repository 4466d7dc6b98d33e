"""What `explain` says of the evidence: Dias's grades and scores, the gas and the oil."""

from collections.abc import Iterator
from datetime import date

from pipeline.cli.explain.text import Lines
from pipeline.jobs.results.explain import Explanation, Scores
from pipeline.methods.standards.grading.structure import SUBSYSTEMS, TECHNIQUES
from pipeline.warehouse.scores.results import Row
from pipeline.words.codes import GRADES, spoken

_STANDARDS = {"iec": "IEC 60422", "ieee": "IEEE C57.106", "dias": "Dias's tables"}
# With this share of the tests or less, Dias's score says more of what is missing than of the rest.
_LEAST_SHARE_FOR_A_SCORE = 0.5


def lines(found: Explanation) -> Lines:
    texts = [*_grades(found.now)]
    # An older sample is its predecessor's.
    if found.gas and found.gas["day"] >= (found.asset["commissioned_on"] or date.min):
        texts.append(_gas(found.gas))
    if oil := found.now.row("oil_condition"):
        texts.append(_oil(oil))
    scored = found.now.row("transformer_reliability")
    if scored.get("evidence_share", 0) > _LEAST_SHARE_FOR_A_SCORE:
        texts += [_reliability(scored), f"Subsystems: {_subsystems(found.now)}."]
    elif scored.get("evidence_share"):
        tests = round(scored["evidence_share"] * len(TECHNIQUES))
        texts.append(f"Dias's reliability says little with {tests} of his {len(TECHNIQUES)} tests.")
    yield from (("Evidence", text) for text in texts)


def _grades(scores: Scores) -> Iterator[str]:
    """The worst results in full; the good ones by name, to keep to one screen."""
    rows = sorted(scores.tables["evidence"], key=lambda row: TECHNIQUES.index(row["technique"]))
    for grade in reversed(GRADES):
        own = [row for row in rows if row["grade"] == grade]
        if grade >= "C":
            for row in own:
                yield f"Dias's grade {grade}: {spoken(row['technique'])}. {row['reason']}"
        elif own:
            yield f"Dias's grade {grade}: {', '.join(spoken(row['technique']) for row in own)}."
    if names := [spoken(row["technique"]) for row in rows if row["status"] == "expired"]:
        yield f"Expired: {', '.join(names)}."


def _gas(gas: Row) -> str:
    parts = [f"IEEE status {gas['ieee_status']}"] if gas["ieee_status"] else []
    for word in ("high", "rising"):
        if names := gas[f"{word}_gases"]:
            parts.append(f"{word}: {names.upper().replace(' ', ', ')}")
    if gas["fault"] not in (None, "none"):
        parts.append(f"pattern {gas['fault']}")
    return f"Gas of {gas['day']}: {'; '.join(parts) or 'nothing over a limit'}."


def _oil(oil: Row) -> str:
    text = f"Oil: {oil['condition']} by {_STANDARDS[oil['standard']]}"
    if oil["relative_saturation_pct"] is not None:
        text += f"; water at {oil['relative_saturation_pct']:.0f}% of saturation"
    if oil["paper_water_low_pct"] is not None:
        text += (
            f", {oil['paper_water_low_pct']:.1f} to {oil['paper_water_high_pct']:.1f}% in the paper"
        )
    return f"{text}."


def _reliability(scored: Row) -> str:
    text = f"Dias's reliability: {scored['reliability']:.3f} ({scored['reliability_class']})"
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
