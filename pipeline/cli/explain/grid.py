"""What `explain` says of ratings, lost supply, the plan, and of a line, breaker or component."""

from pipeline.cli.explain.text import Lines
from pipeline.jobs.results.explain import Explanation
from pipeline.warehouse.scores.results import Row
from pipeline.words.codes import spoken

_JOBS = {
    "take out": "{year}: {remedy}, for about {cost:,.0f}. It cannot wait, and",
    "called for": "{year}: {remedy}, for about {cost:,.0f}. Its condition calls for it, and it",
    "pays": "An economic option, which its condition does not call for: {remedy} in {year}, "
    "for about {cost:,.0f}. That",
}


def lines(found: Explanation) -> Lines:
    yield from _ratings(found.now.tables["transformer_rating"])
    if supply := found.now.row("supply_risk"):
        cost = (
            f" That is {supply['unserved_mwh']:,.0f} MWh or {supply['cost_per_failure']:,.0f} "
            f"a failure, and {supply['yearly_cost']:,.0f} a year."
        )
        yield "Supply", supply["reason"] + cost * (supply["unserved_mwh"] >= 0.5)
    for job in found.now.tables["work_plan"]:
        removes = f" removes {job['risk_removed']:,.0f} of risk a year."
        over = " It is over budget." * job["is_over_budget"]
        yield "Plan", _JOBS[job["need"]].format(**job) + removes + over
    if line := found.now.row("line_forecast"):
        yield (
            "Forecast",
            (
                f"{line['failures']} failures in {line['days_observed']:,.0f} days, "
                f"{line['relative_rate']:.2f} times the rate of similar lines. "
                f"{line['failure_probability_1y']:.0%} chance of a forced outage within a year."
            ),
        )
        shares = sorted((-v, k) for k, v in line.items() if k.endswith("_share") and v)
        if shares:
            yield (
                "Causes",
                ", ".join(f"{spoken(k.removesuffix('_share'))} {-v:.0%}" for v, k in shares),
            )
    if breaker := found.now.row("breaker_risk"):
        yield (
            "Breaker",
            (
                f"Failed on {breaker['failures']} of {breaker['operations']} trip commands; "
                f"{breaker['failure_probability']:.2%} chance on the next "
                f"({breaker['probability_source']})."
            ),
        )
        if breaker["risk_removed"] is not None:
            removed = breaker["risk_removed"] + (breaker["supply_risk_removed"] or 0)
            yield (
                "Network",
                (
                    f"Parts sectors {breaker['from_sector_id']} and {breaker['to_sector_id']}. "
                    f"A perfect one would remove {removed:,.0f} a year."
                ),
            )
    if part := found.now.row("component_risk"):
        yield (
            "Network",
            (
                f"Bears {part['share']:.0%} of the risk that starts in sector {part['sector_id']}: "
                f"{part['risk']:,.0f} a year."
            ),
        )


def _ratings(seasons: list[Row]) -> Lines:
    if not seasons:
        return
    lowest = min(seasons, key=lambda row: (row["normal_mva"], row["basis"] == "flat load"))
    if lowest["long_emergency_limited_by"] == "finding":
        text = f"No overload, since heat would worsen a finding: {lowest['normal_mva']:.1f} MVA."
    else:
        text = (
            "{normal_mva:.1f} MVA normal (limited by {limited_by}), {long_emergency_mva:.1f} in a "
            "long emergency and {short_emergency_mva:.1f} for 30 minutes, in its lowest season: "
            "{season}, on a {basis} at {ambient_c:.0f} °C."
        ).format(**lowest)
    if peaks := [row["peak_mva"] for row in seasons if row["peak_mva"] is not None]:
        text += f" Its year's peak was {max(peaks):.1f} MVA."
    yield "Rating", text + (f" Assumed: {lowest['assumed']}." if lowest["assumed"] else "")
