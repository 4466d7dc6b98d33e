"""What `explain` says of a transformer's life."""

from pipeline.cli.explain.text import Lines, shown
from pipeline.jobs.results.explain import Explanation


def lines(found: Explanation) -> Lines:
    if not (life := found.now.row("transformer_life")):
        return
    parts = []
    if (years := life["remaining_life_years"]) is not None:
        low, high = (shown(life[f"remaining_life_{end}_years"], ".0f") for end in ("low", "high"))
        parts.append(f"{years:.0f} years left ({low} to {high})")
    if (chance := life["failure_probability_1y"]) is not None:
        parts.append(f"{chance:.1%} chance of failure within a year")
    outlook = f"{', '.join(parts)}. " if parts else ""
    mended = life["failure_probability_1y_after_remedy"]
    if mended is not None and mended < chance:
        mended_years = life["remaining_life_after_remedy_years"]
        outlook += f"Once remedied or cleared: {mended_years:.0f} years, {mended:.1%}. "
    yield "Life", outlook + life["reason"]
    if life["cnaim_band"]:
        yield (
            "CNAIM",
            f"As a yardstick: {life['cnaim_band']}, score {life['cnaim_health_score']:.1f}, "
            f"{life['cnaim_failure_probability_1y']:.1%} a year, which counts lesser failures too.",
        )
