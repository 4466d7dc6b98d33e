"""What `explain` says of ratings, lost supply, the plan, and of a line, breaker or component."""

from pipeline.cli.explain.text import Lines
from pipeline.jobs.results.explain import Explanation
from pipeline.warehouse.scores.results import Row
from pipeline.words import Message, joined, reason_of, say, sentences, word
from pipeline.words.codes import Outlay, Remedy


def lines(found: Explanation) -> Lines:
    if seasons := found.now.tables["transformer_rating"]:
        yield "rating", _rating(seasons)
    if supply := found.now.row("supply_risk"):
        cost = say("explain.supply", **supply) if supply["unserved_mwh"] >= 0.5 else None
        continuity = say("explain.continuity", **supply) if supply["fec"] else None
        yield "supply", sentences(reason_of(supply), cost, continuity)
    jobs = sorted(found.now.tables["work_plan"], key=lambda job: (job["year"], job["risk_removed"]))
    jobs += found.now.tables["waiting_work"]
    yield from (("plan", _job(job)) for job in jobs)
    if any(job["is_placeholder"] for job in jobs):
        yield "plan", say("explain.placeholder")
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


def _job(job: Row) -> Message:
    if "year" not in job:
        key = "explain.waiting"
    elif job["remedy"] in (Remedy.LOCATE, Outlay.PROVISION):
        key = f"explain.jobs.{job['remedy']}"
    else:
        key = f"explain.jobs.{job['need']}"
    notes = {
        "explain.removes": job.get("risk_removed", 0) >= 0.5 and job["remedy"] != Outlay.PROVISION,
        f"explain.late.{job['late_reason']}": job["late_reason"],
        "explain.order_by": job.get("order_by"),
        "explain.not_with": job.get("not_with"),
        "explain.over_budget": job.get("is_over_budget"),
    }
    said = [key, *(note for note, applies in notes.items() if applies)]
    return sentences(*(say(one, **job, job=word(job["remedy"])) for one in said))


def _rating(seasons: list[Row]) -> Message:
    if seasons[0]["limited_by"] == "out of service":
        return say("explain.no_rating")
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
    if is_capped and lowest["limited_by"] == "cooling":
        rating = sentences(rating, say("explain.less_cooling"))
    return sentences(rating, peak, say("explain.assumed", **lowest) if lowest["assumed"] else None)
