"""What `explain` says of ratings, lost supply, the plan, and of a line, breaker or component."""

from pipeline.cli.explain.text import Lines
from pipeline.jobs.results.explain import Explanation
from pipeline.warehouse.scores.results import Row
from pipeline.words import Message, joined, reason_of, say, sentences, word


def lines(found: Explanation) -> Lines:
    if seasons := found.now.tables["transformer_rating"]:
        yield "rating", _rating(seasons)
    if supply := found.now.row("supply_risk"):
        cost = say("explain.supply", **supply) if supply["unserved_mwh"] >= 0.5 else None
        yield "supply", sentences(reason_of(supply), cost)
    for job in found.now.tables["work_plan"]:
        planned = say(f"explain.jobs.{job['need']}", **job, job=word(job["remedy"]))
        over = say("explain.over_budget") if job["is_over_budget"] else None
        yield "plan", sentences(planned, over)
    if line := found.now.row("line_forecast"):
        yield "forecast", say("explain.forecast", **line, count=line["failures"])
        if shares := sorted((-v, k) for k, v in line.items() if k.endswith("_share") and v):
            causes = ((say(f"cause.{k.removesuffix('_share')}"), -v) for v, k in shares)
            yield "causes", joined(say("explain.cause", cause=c, share=v) for c, v in causes)
    if breaker := found.now.row("breaker_risk"):
        source = say(f"source.{breaker['probability_source']}")
        yield "breaker", say("explain.breaker", **breaker, source=source)
        if breaker["risk_removed"] is not None:
            removed = breaker["risk_removed"] + (breaker["supply_risk_removed"] or 0)
            yield "network", say("explain.parts", **breaker, removed=removed)
    if part := found.now.row("component_risk"):
        yield "network", say("explain.bears", **part)


def _rating(seasons: list[Row]) -> Message:
    lowest = min(seasons, key=lambda row: (row["normal_mva"], row["basis"] == "flat load"))
    is_capped = lowest["long_emergency_limited_by"] == "finding"
    rating = say(
        "explain.no_overload" if is_capped else "explain.rating",
        **lowest,
        limit=say(f"labels.limits.{lowest['limited_by']}"),
        months=say(f"labels.seasons.{lowest['season']}"),
        load=say(f"source.{lowest['basis']}"),
    )
    peaks = [row["peak_mva"] for row in seasons if row["peak_mva"] is not None]
    peak = say("explain.peak", mva=max(peaks)) if peaks else None
    return sentences(rating, peak, say("explain.assumed", **lowest) if lowest["assumed"] else None)
