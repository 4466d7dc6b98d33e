"""What `explain` says of a transformer's life."""

from pipeline.cli.explain.text import Lines, shown
from pipeline.jobs.results.explain import Explanation


def lines(found: Explanation) -> Lines:
    if not (life := found.now.row("transformer_life")):
        return
    parts = [f"Condition {life['condition']}"]
    if life["remaining_life_years"] is not None:
        low, high = (shown(life[f"remaining_life_{end}_years"], ".0f") for end in ("low", "high"))
        parts.append(f"{life['remaining_life_years']:.0f} years left ({low} to {high})")
    if life["failure_probability_1y"] is not None:
        parts.append(f"{life['failure_probability_1y']:.1%} chance of failure within a year")
    yield "Life", f"{', '.join(parts)}: {life['action']}. {life['reason']}"
