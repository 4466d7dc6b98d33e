"""What `explain` says of a line, a breaker or a component."""

from pipeline.cli.explain.text import Lines
from pipeline.jobs.results.explain import Explanation
from pipeline.methods.condition.structure import spoken


def lines(found: Explanation) -> Lines:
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
            yield (
                "Network",
                (
                    f"Parts sectors {breaker['from_sector_id']} and {breaker['to_sector_id']}. "
                    f"A perfect one would remove {breaker['risk_removed']:,.0f} a year."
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
