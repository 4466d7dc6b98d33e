"""The backfill job: score past dates as they would have been scored then."""

from datetime import date, timedelta

from pipeline.errors import GridhealthError
from pipeline.jobs.scoring import parameters
from pipeline.project import Project
from pipeline.warehouse.loads import changes
from pipeline.warehouse.scores import results


def dates_between(first: date, last: date, every: str) -> list[date]:
    """Each day, each seventh day from the first, or each month's last day."""
    if last < first:
        raise GridhealthError(f"the range ends on {last}, before it starts on {first}: swap them")
    days = [first + timedelta(days=offset) for offset in range((last - first).days + 1)]
    if every == "month":
        days = [day for day in days if (day + timedelta(days=1)).day == 1]
        if not days:
            raise GridhealthError(f"no month ends between {first} and {last}: widen the range")
    return days[::7] if every == "week" else days


def dates_to_score(project: Project, dates: list[date]) -> list[date]:
    """Those not yet scored, affected by a later load, or scored with other settings."""
    with project.warehouse() as warehouse, warehouse.transaction(read_only=True) as transaction:
        scored = results.scored_dates(transaction)
        outdated = changes.outdated_dates(transaction, parameters.digest(project.config))
    return sorted(set(dates) - (set(scored) - set(outdated)))
