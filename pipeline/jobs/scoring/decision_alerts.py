"""Alerts about decisions that name no open case, which only a score can tell."""

import logging

from pipeline.jobs.ingest.alerts import store
from pipeline.quality.alerts.alert import Alert
from pipeline.quality.alerts.doubt import Doubt, DoubtKind
from pipeline.resources import sql
from pipeline.warehouse.connection import Transaction
from pipeline.words import say

log = logging.getLogger(__name__)


def review(transaction: Transaction) -> None:
    """Raise an alert for each such decision of the newest date scored, and end the others."""
    standing = set()
    for row in transaction.rows(sql("alerts/records/decisions_without_case")):
        named = row["case_id"] or row["mode"]
        what = say("alert.unknown_case", named=named) if named else say("alert.no_one_case")
        reason = say("alert.decision", **row, what=what)
        doubt = Doubt(
            DoubtKind.UNKNOWN_CASE, row["batch_id"], (), what, rule=str(row["source_row"])
        )
        alert_id, is_new = store.keep(
            transaction, "decisions", Alert(doubt, row["transformer_id"], reason)
        )
        standing.add(alert_id)
        if is_new:
            log.warning("alert %d: %s", alert_id, reason.text())
    raised = transaction.column(sql("alerts/of_kind"), kind=DoubtKind.UNKNOWN_CASE.value)
    if ended := set(raised) - standing:
        store.end(transaction, sorted(ended))
