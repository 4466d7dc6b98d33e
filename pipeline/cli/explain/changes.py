"""What has changed since the score before."""

from pipeline.cli.explain.text import Lines, shown
from pipeline.jobs.results.explain import Explanation
from pipeline.methods.standards.grading.structure import TECHNIQUES
from pipeline.words.codes import spoken

# What is compared with the score before: table, column, its name, its format.
_FOLLOWED = (
    ("verdict", "verdict", "verdict", ""),
    ("transformer_reliability", "reliability", "reliability", ".3f"),
    ("transformer_reliability", "priority", "priority", ""),
    ("transformer_life", "health_index", "health index", ".0f"),
    ("line_forecast", "failures", "failures", ""),
    ("breaker_risk", "failures", "failures", ""),
    ("maintenance_priority", "rank", "rank", ""),
)


def lines(found: Explanation) -> Lines:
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
        f"{name} {shown(old, form)} -> {shown(new, form)}"
        for name, old, new, form in pairs
        if shown(old, form) != shown(new, form)
    ]
    yield "Changes", f"Since {before.as_of}: {'; '.join(changes) or 'none'}."
