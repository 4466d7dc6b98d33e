"""What `explain` says of the evidence: Dias's grades and scores, the gas and the oil."""

from collections.abc import Iterator
from datetime import date

from pipeline.cli.explain.text import Lines
from pipeline.jobs.results.explain import Explanation, Scores
from pipeline.methods.standards.grading.structure import SUBSYSTEMS, TECHNIQUES
from pipeline.warehouse.scores.results import Row
from pipeline.words import Message, joined, reason_of, say, sentences, word
from pipeline.words.codes import GRADES

# With this share of the tests or less, Dias's score says more of what is missing than of the rest.
_LEAST_SHARE_FOR_A_SCORE = 0.5


def lines(found: Explanation) -> Lines:
    texts = [*_grades(found.now)]
    # An older sample is its predecessor's.
    if found.gas and found.gas["day"] >= (found.asset["commissioned_on"] or date.min):
        texts.append(_gas(found.gas))
    if (standing := found.now.row("standing")).get("reason"):
        texts.append(reason_of(standing))
    if oil := found.now.row("oil_condition"):
        texts.append(_oil(oil))
    scored = found.now.row("transformer_reliability")
    if scored.get("evidence_share", 0) > _LEAST_SHARE_FOR_A_SCORE:
        texts += [_reliability(scored), _subsystems(found.now)]
    elif scored.get("evidence_share"):
        tests = round(scored["evidence_share"] * len(TECHNIQUES))
        texts.append(say("explain.few_tests", tests=tests, all=len(TECHNIQUES)))
    yield from (("evidence", text) for text in texts)


def _grades(scores: Scores) -> Iterator[Message]:
    """The worst results in full; the good ones by name, to keep to one screen."""
    rows = sorted(scores.tables["evidence"], key=lambda row: TECHNIQUES.index(row["technique"]))
    for grade in reversed(GRADES):
        own = [row for row in rows if row["grade"] == grade]
        names = [word(row["technique"]) for row in own]
        if grade >= "C":
            for row, name in zip(own, names, strict=True):
                yield sentences(say("explain.grade", grade=grade, techniques=name), reason_of(row))
        elif own:
            yield say("explain.grade", grade=grade, techniques=joined(names))
    if names := [word(row["technique"]) for row in rows if row["status"] == "expired"]:
        yield say("explain.expired", techniques=joined(names))


def _gas(gas: Row) -> Message:
    facts = [
        say(f"explain.{name}", value=str(gas[name]).upper().replace(" ", ", "))
        for name in ("ieee_status", "high_gases", "rising_gases")
        if gas[name]
    ]
    if (fault := gas["fault"]) not in (None, "none"):
        name = say("labels.faults.undetermined") if fault == "undetermined" else fault
        facts.append(say("explain.fault", value=name))
    key = "explain.gas" if facts else "explain.quiet_gas"
    return say(key, day=gas["day"], facts=joined(facts, "; "))


def _oil(oil: Row) -> Message:
    return say(
        "explain.oil",
        condition=word(oil["condition"]),
        standard=say(f"labels.standards.{oil['standard']}"),
        water="" if oil["relative_saturation_pct"] is None else say("explain.saturation", **oil),
        paper="" if oil["paper_water_low_pct"] is None else say("explain.paper_water", **oil),
    )


def _reliability(scored: Row) -> Message:
    bounds = say("explain.bounds", **scored) if scored["evidence_share"] < 1 else ""
    return say("explain.reliability", **scored, bounds=bounds)


def _subsystems(scores: Scores) -> Message:
    rows = {row["node"]: row for row in scores.tables["subsystem_reliability"]}
    parts = []
    for node in SUBSYSTEMS:
        chance, grade = max((rows[node][f"probability_{g.lower()}"], g) for g in GRADES)
        key = "explain.sure" if chance > 0.995 else "explain.likely"
        key = key if rows[node]["evidence_share"] else "explain.untested"
        parts.append(say(key, node=word(node), grade=grade, chance=chance))
    return say("explain.subsystems", grades=joined(parts))
