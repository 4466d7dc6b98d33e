"""What has changed since the score before."""

from pipeline.cli.explain.text import Lines, shown
from pipeline.jobs.results.explain import Explanation, Scores
from pipeline.methods.standards.grading.structure import TECHNIQUES
from pipeline.words import Message, joined, say, word

# What is compared with the score before: table, column, its format.
_FOLLOWED = (
    ("verdict", "verdict", ""),
    ("transformer_reliability", "reliability", ".3f"),
    ("transformer_reliability", "priority", "d"),
    ("transformer_life", "health_index", ".0f"),
    ("line_forecast", "failures", "d"),
    ("breaker_risk", "failures", "d"),
    ("maintenance_priority", "rank", "d"),
)


def lines(found: Explanation) -> Lines:
    now, before = found.now, found.before
    if before is None or not any(before.tables.values()):
        yield "changes", say("explain.first_score")
        return
    old, new = _followed(before), _followed(now)
    changes = [joined([n, old[n], "->", new[n]], " ") for n in new if old[n] != new[n]]
    key = "explain.changes" if changes else "explain.no_changes"
    yield "changes", say(key, day=before.as_of, changes=joined(changes, "; "))


def _followed(scores: Scores) -> dict[Message, Message | str]:
    """Return each figure as it is shown, by its name. An asset's kind gives it only some."""
    grades = {
        row["technique"]: row["grade"] or say(f"labels.evidence.{row['status']}")
        for row in scores.tables["evidence"]
    }
    figures = {word(name): grades.get(name, word("unknown")) for name in TECHNIQUES}
    for table, column, form in _FOLLOWED:
        name, value = say(f"explain.followed.{column}"), scores.row(table).get(column)
        if value is not None or name not in figures:
            figures[name] = word(value) if isinstance(value, str) else shown(value, form)
    return figures
