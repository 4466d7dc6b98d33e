"""What `explain` says of an asset's data: its open alerts, and its rows in quarantine."""

from itertools import groupby

from pipeline.cli.explain.text import Lines
from pipeline.jobs.results.explain import Explanation
from pipeline.words import reason_of, say


def lines(found: Explanation) -> Lines:
    for alert in found.data.alerts:
        yield "in_doubt", say("explain.alert", alert_id=alert["alert_id"], reason=reason_of(alert))
    for dataset, group in groupby(found.data.quarantined, lambda row: row["dataset"]):
        rows = list(group)
        for row in rows:
            key = "explain.cell" if row["kind"] == "bad_cell" else "explain.row"
            yield "quarantined", say(key, **row)
        if more := rows[0]["total"] - len(rows):
            yield "quarantined", say("explain.more_rows", count=more, dataset=dataset)
