"""What `explain` says of a transformer's life."""

from pipeline.cli.explain.text import Lines, shown
from pipeline.jobs.results.explain import Explanation
from pipeline.words import joined, reason_of, say, sentences


def lines(found: Explanation) -> Lines:
    if not (life := found.now.row("transformer_life")):
        return
    parts = []
    if (years := life["remaining_life_years"]) is not None:
        low, high = (shown(life[f"remaining_life_{end}_years"], ".0f") for end in ("low", "high"))
        parts.append(say("explain.years_left", count=years, low=low, high=high))
    if (chance := life["failure_probability_1y"]) is not None:
        parts.append(say("explain.chance", **life))
    said = [joined([joined(parts), "."], "")] if parts else []
    mended = life["failure_probability_1y_after_remedy"]
    if mended is not None and mended < chance:
        years = life["remaining_life_after_remedy_years"]
        said.append(say("explain.mended", count=years, chance=mended))
    yield "life", sentences(*said, reason_of(life))
    if (index := life["extended_health_index"]) is not None:
        thermal, harmonic = (
            life[f"{name}_grade"] or say("life.ungraded")
            for name in ("thermal_ageing", "harmonic_loading")
        )
        grades = {"thermal": thermal, "harmonic": harmonic}
        yield (
            "life",
            say("life.extended", index=index, coverage=life["extended_coverage"], **grades),
        )
    if life["cnaim_band"]:
        yield "cnaim", say("explain.cnaim", **life)
