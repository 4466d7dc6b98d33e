"""What `explain` says of a transformer's tests."""

from pipeline.cli.explain.text import Lines
from pipeline.jobs.results.explain import Explanation
from pipeline.methods.condition.structure import TECHNIQUES, spoken
from pipeline.methods.vocabulary import GRADES


def lines(found: Explanation) -> Lines:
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
    yield from _gas(found)


def _gas(found: Explanation) -> Lines:
    if gas := found.gas:
        yield "Gas", f"Sample of {gas['day']}. {gas['reason']}"
        if (due := gas["next_sample_due"]) and found.now.row("transformer_reliability"):
            tense = "was due" if due < found.now.as_of else "is due"
            yield "Gas", f"{gas['action'].capitalize()}. The next sample {tense} on {due}."
