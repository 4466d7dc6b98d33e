"""What `explain` says of an asset's data: its open alerts, and its rows in quarantine."""

from itertools import groupby

from pipeline.cli.explain.text import Lines
from pipeline.jobs.results.explain import Explanation


def lines(found: Explanation) -> Lines:
    for alert in found.data.alerts:
        yield "In doubt", f"Alert {alert['alert_id']}: {alert['reason']}"
    for dataset, group in groupby(found.data.quarantined, lambda row: row["dataset"]):
        rows = list(group)
        for row in rows:
            what = "a cell of " if row["kind"] == "bad_cell" else ""
            yield "Quarantined", f"{what}{row['file']}, row {row['source_row']}: {row['reason']}"
        if more := rows[0]["total"] - len(rows):
            yield "Quarantined", f"{more:,} more: `gridhealth quarantine --dataset {dataset}`"
