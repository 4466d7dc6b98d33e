"""The alerts that only a score can raise: a decision on no open case, and a laboratory's shift."""

import logging
from collections.abc import Iterator

from pipeline.jobs.ingest.alerts import store
from pipeline.methods.verdict.settings import Thresholds
from pipeline.quality.alerts.alert import Alert
from pipeline.quality.alerts.doubt import Doubt, DoubtKind
from pipeline.resources import sql
from pipeline.warehouse.connection import Transaction
from pipeline.words import name_of, say

log = logging.getLogger(__name__)


def review(transaction: Transaction, limits: Thresholds) -> None:
    """Raise the alerts of the newest date scored, and end those that it does not bear out."""
    for kind, standing in (
        (DoubtKind.UNKNOWN_CASE, set(_of_decisions(transaction))),
        (DoubtKind.LABORATORY_SHIFT, set(_of_shifts(transaction, limits))),
    ):
        if ended := set(transaction.column(sql("alerts/of_kind"), kind=kind.value)) - standing:
            store.end(transaction, sorted(ended))


def _of_decisions(transaction: Transaction) -> Iterator[int]:
    for row in transaction.rows(sql("alerts/records/decisions_without_case")):
        named = row["case_id"] or row["mode"]
        what = say("alert.unknown_case", named=named) if named else say("alert.no_one_case")
        reason = say("alert.decision", **row, what=what)
        doubt = Doubt(
            DoubtKind.UNKNOWN_CASE, row["batch_id"], (), what, rule=str(row["source_row"])
        )
        yield _keep(transaction, "decisions", Alert(doubt, row["transformer_id"], reason))


def _of_shifts(transaction: Transaction, limits: Thresholds) -> Iterator[int]:
    days = {"recent_days": limits.shift_days, "same_days": limits.same_shift_days}
    for row in transaction.rows(sql("alerts/records/shifts"), **days):
        name = row["laboratory"]
        reason = say(
            "alert.shift",
            **row,
            source=say("alert.laboratory", name=name) if name else say("alert.no_laboratory"),
            column=name_of(row["quantity"]),
            effect=say("alert.net_of_it" if row["is_allowed_for"] else "alert.as_reported"),
        )
        # Its day settles as samples come, so the alert is known by the day first given.
        rule, columns = f"{name}|{row['first_since']}", (row["quantity"],)
        doubt = Doubt(
            DoubtKind.LABORATORY_SHIFT,
            row["batch_id"],
            columns,
            reason,
            is_of_whole_batch=True,
            rule=rule,
        )
        alert_id = _keep(transaction, row["dataset"], Alert(doubt, None, reason))
        transaction.run("alerts/note_shift", alert_id=alert_id, **row)
        yield alert_id


def _keep(transaction: Transaction, dataset: str, alert: Alert) -> int:
    alert_id, is_new = store.keep(transaction, dataset, alert)
    if is_new:
        log.warning("alert %d: %s", alert_id, alert.reason.text())
    return alert_id
