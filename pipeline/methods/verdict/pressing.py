"""Which finding to attend to first. Apart from judge.py, so that `explain` needs no pandas."""

from collections.abc import Sequence
from operator import itemgetter
from typing import Any

from pipeline.words import Message
from pipeline.words.codes import Verdict

FindingRow = dict[str, Any]
FIRST_TASK = "fact.first"


def opens_with_another_task(reason: Message) -> bool:
    """Tell whether a finding's `due_on` is that of something to do before its remedy."""
    return any(part[0] == FIRST_TASK for part in reason[1:2])


def calls_for_nothing(finding: FindingRow) -> bool:
    """Tell a `watch`, or a finding that was overridden to `routine`."""
    return finding["verdict"] in (Verdict.WATCH, Verdict.ROUTINE)


def more_pressing(findings: Sequence[FindingRow]) -> FindingRow | None:
    """Of one transformer's findings, most urgent first, one that is due before the leading one.

    Nothing comes before an `investigate` or a `take out`, however long it is overdue.
    """
    leading, *others = findings
    if any(one["verdict"] in (Verdict.INVESTIGATE, Verdict.TAKE_OUT) for one in findings):
        return None
    sooner = [
        one for one in others if not calls_for_nothing(one) and one["due_on"] < leading["due_on"]
    ]
    return min(sooner, key=itemgetter("due_on", "mode"), default=None)
