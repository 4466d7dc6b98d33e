"""A delivery against its source's earlier ones: has it shrunk, or lost a column?"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from pipeline.quality.alerts.doubt import Doubt, DoubtKind, named
from pipeline.words import Message, say

BY_HAND = "load"
_KEY_GASES = ("h2_ppm", "ch4_ppm", "c2h2_ppm", "c2h4_ppm", "c2h6_ppm")
_OCCASIONAL_TESTS = ("dbds_ppm", "furfural_ppm", "paper_dp", "iso4406_code")
_ROWS_TO_TELL = 10


@dataclass(frozen=True)
class Profile:
    """What is remembered of a delivery."""

    batch_id: int
    source: str
    origin: str
    rows_read: int
    filled: Mapping[str, int]
    """For each column that it supplies, how many of its rows have a value."""
    assets: Sequence[str]
    """A few of its assets: the first in order of id."""
    replaces_all: bool = False

    def continues(self, other: "Profile") -> bool:
        """Whether the two are the same file, or of one source about the same assets."""
        shares_assets = self.source == other.source and bool({*self.assets} & {*other.assets})
        return self.origin == other.origin or shares_assets


def missing_columns(now: Profile, earlier: Sequence[Profile]) -> list[Doubt]:
    """Columns that have always come, and now have no value. `earlier` is the source's, in order."""
    if not now.rows_read:
        return []
    missing = []
    for column in dict.fromkeys(name for profile in earlier for name in profile.filled):
        is_key_gas = column in _KEY_GASES
        # A few rows may all be blank by chance: outages that have not ended, for example.
        is_chance = column in now.filled and now.rows_read < _ROWS_TO_TELL and not is_key_gas
        if now.filled.get(column) or is_chance:
            continue
        last = [p for p in earlier if p.rows_read and (is_key_gas or now.continues(p))][-3:]
        if len(last) < (3 if column in _OCCASIONAL_TESTS else 1):
            continue
        has_always_come = all(p.filled.get(column, 0) >= 0.9 * p.rows_read for p in last)
        if has_always_come and _is_same_layout(now, last[-1]):
            missing.append(column)
    return [
        Doubt(DoubtKind.MISSING_COLUMN, now.batch_id, (column,), _stopped(column))
        for column in missing
    ]


def _is_same_layout(now: Profile, before: Profile) -> bool:
    """A folder may also get corrections, or another system's files, with other columns."""
    old, new = ({name for name, count in p.filled.items() if count} for p in (before, now))
    return now.origin == before.origin or (len(old - new) <= len(old) / 3 and new <= old)


def _stopped(column: str) -> Message:
    return say("alert.stopped", column=named([column]))


def shrunk(now: Profile, earlier: Sequence[Profile]) -> list[Doubt]:
    """Against the smallest of the last five deliveries, since the first is often all history."""
    same_file = [p for p in earlier if p.origin == now.origin]
    last = (same_file or ([] if now.source == BY_HAND else earlier))[-5:]
    usual = min((profile.rows_read for profile in last), default=0)
    if now.rows_read == 0:
        has_shrunk = usual >= (1 if same_file else 3)
    elif same_file:
        has_shrunk = usual >= _ROWS_TO_TELL and now.rows_read < usual / 4
    else:
        has_shrunk = len(last) >= 2 and usual >= 3 * _ROWS_TO_TELL and now.rows_read < usual / 10
    if not has_shrunk:
        return []
    words = say("alert.shrunk", count=now.rows_read, usual=usual)
    return [Doubt(DoubtKind.SHRUNK, now.batch_id, (), words, usual_rows=usual)]


def held_column(batch_id: int, column: str, values: int) -> Doubt:
    words = say("alert.held_column", column=named([column]), count=values)
    return Doubt(DoubtKind.HELD_COLUMN, batch_id, (column,), words)


def held_removal(batch_id: int, unlisted: int, listed_before: int, damaged_rows: int) -> Doubt:
    why = say("alert.damaged" if damaged_rows else "alert.cut_short", count=damaged_rows)
    words = say("alert.held_removal", count=unlisted, before=listed_before, why=why)
    return Doubt(DoubtKind.HELD_REMOVAL, batch_id, (), words)


def would_remove_too_much(unlisted: int, listed_before: int) -> bool:
    return (unlisted >= 3 and unlisted > listed_before / 4) or unlisted == listed_before


def would_clear_too_much(cleared: int, still_filled: int) -> bool:
    return cleared >= 2 and cleared > still_filled


def broken_expectation(batch_id: int, columns: Sequence[str], rule: str, found: str) -> Doubt:
    words = say("alert.expectation", rule=rule, found=found)
    return Doubt(DoubtKind.EXPECTATION, batch_id, tuple(columns), words, rule=rule)


def ends(now: Profile, doubted: Profile, kind: str, column: str, usual_rows: int) -> bool:
    """Whether a delivery ends a doubt about an earlier one. If it is as bad, it gets its own."""
    is_same_source = now.origin == doubted.origin or now.source == doubted.source
    match kind:
        case DoubtKind.MISSING_COLUMN:
            is_comparable = now.continues(doubted) or (is_same_source and column in _KEY_GASES)
            return is_comparable and bool(now.filled.get(column))
        case DoubtKind.SHRUNK:
            return is_same_source and now.rows_read >= usual_rows / 4
        case DoubtKind.HELD_COLUMN | DoubtKind.HELD_REMOVAL:
            return now.origin == doubted.origin or now.replaces_all
        case DoubtKind.EXPECTATION:
            return now.origin == doubted.origin
    return False
