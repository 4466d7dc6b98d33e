"""The evidence rule: what raises, confirms and clears a fault, the same for every failure mode.

A fault is easy to raise and hard to clear. docs/methods/verdict.md has the rule in words.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from enum import StrEnum, auto
from itertools import pairwise

from pipeline.methods.verdict.service import Service
from pipeline.methods.verdict.settings import SubjectRule, Thresholds
from pipeline.methods.verdict.visits import Level, Result, Sign
from pipeline.methods.verdict.work import Work
from pipeline.words.codes import Technique

# Once a serious fault has shown these, a result that lacks them does not make it milder.
_LASTING = frozenset({Sign.RISING, Sign.COHERENT, Sign.RUNAWAY})
# Nor does a harmless origin excuse a fault that was confirmed without it.
_EXCUSES = frozenset({Sign.LEAK, Sign.STRAY})
_DAY = timedelta(days=1)


class State(StrEnum):
    RAISED = auto()
    CONFIRMED = auto()
    DOUBTED = auto()
    DISPUTED = auto()
    REPAIRED = auto()
    PROVING = auto()
    EXPIRED = auto()
    OVERRULED = auto()


STANDING = (State.RAISED, State.CONFIRMED)


@dataclass
class Fault:
    """A quantity that is not good, from the result that raised it until it is cleared."""

    lead: Result
    """The newest of its worst results."""
    began: date
    is_confirmed: bool
    signs: frozenset[Sign]
    state: State = State.RAISED
    last_seen: Result | None = None
    """A later result that is believed, whatever it was allowed to show."""
    witness: Result | None = None
    """The other result that confirmed it."""
    work: Work | None = None
    better: list[Result] = field(default_factory=list)
    """The milder results since the lead and the work, which have not cleared it yet."""
    ignored_copy: Result | None = None
    idle: Result | None = None
    """A later, milder result that proves nothing, for want of service."""
    is_contradicted: bool = False
    """A result of the lead's own day was good."""

    @property
    def is_serious(self) -> bool:
        return self.lead.level >= Level.SERIOUS

    @property
    def is_repaired(self) -> bool:
        return bool(self.work and self.work.is_repair)


@dataclass
class _Ledger:
    """What one history's records have shown so far."""

    believed: dict[str, Fault] = field(default_factory=dict)
    if_true: dict[str, Fault] = field(default_factory=dict)
    """The faults if the bad values in doubt were true."""
    worst_doubted: dict[str, Result] = field(default_factory=dict)
    unanswered: dict[str, Result] = field(default_factory=dict)
    """The doubted values and the copies that no believed result has followed."""


@dataclass(frozen=True)
class EvidenceRule:
    """The rule, for one subject of one transformer."""

    subject: SubjectRule
    limits: Thresholds
    oldest_valid_day: Callable[[Technique, date], date]
    """The first day whose results of a test still count on another."""
    service: Service

    def follow(
        self, results: Sequence[Result], work: Sequence[Work], as_of: date
    ) -> Iterator[tuple[date, list[Fault]]]:
        """Yield what stands at the end of each day on which that may have changed."""
        visits: dict[date, list[Result]] = defaultdict(list)
        orders: dict[date, list[Work]] = defaultdict(list)
        for result in sorted(results, key=lambda one: (-one.level, -one.weight, one.record.at)):
            visits[result.day].append(result)
        for order in work:
            orders[order.day].append(order)
        days = sorted({*visits, *orders, *(change.day for change in self.service.changes)})
        ledger, has_doubts = _Ledger(), any(map(_is_bad_in_doubt, results))
        for day, following in pairwise([*days, as_of + _DAY]):
            visit = visits[day]
            believed = [one for one in visit if not (one.doubt or one.copy_of)]
            self._visit(ledger.believed, believed, orders[day], day)
            if has_doubts:
                possible = [one for one in visit if _is_bad_in_doubt(one) or not one.doubt]
                originals = [one for one in possible if not one.copy_of]
                self._visit(ledger.if_true, originals, orders[day], day)
            _note_unbelieved(ledger, visit, believed)
            yield from self._until(ledger, day, following - _DAY)

    def _until(self, ledger: _Ledger, day: date, last: date) -> Iterator[tuple[date, list[Fault]]]:
        """Yield what stands on a day, and again whenever some of it expires up to the last."""
        faults = list(self._standing(ledger, day))
        yield day, faults
        if day >= last or all(self._counts(fault.lead, last) for fault in faults):
            return
        states = [fault.state for fault in faults]

        def has_changed(days: int) -> bool:
            return states != [one.state for one in self._standing(ledger, day + days * _DAY)]

        span = (last - day).days
        if has_changed(span):
            days = bisect_left(range(span), True, lo=1, key=has_changed)
            yield from self._until(ledger, day + days * _DAY, last)

    def _standing(self, ledger: _Ledger, day: date) -> Iterator[Fault]:
        faults = self._concluded(ledger.believed, day)
        # The serious faults that the values in doubt would add, or confirm, if true.
        for quantity, fault in self._concluded(ledger.if_true, day).items():
            if fault.is_serious and _gravity(fault) > _gravity(faults.get(quantity)):
                doubted = ledger.worst_doubted.get(quantity, fault.lead)
                lead = doubted if doubted.level >= Level.SERIOUS else fault.lead
                yield _raised(lead, State.DOUBTED) if fault.state in STANDING else fault
        # A copy's date may be the true one, so it can raise what nothing else has.
        for quantity, one in ledger.unanswered.items():
            if not self._counts(one, day):
                continue
            known = faults.get(quantity)
            if known and one.copy_of:
                known.ignored_copy = one
            is_known = known and known.is_serious and not known.is_repaired
            if one.doubt or (one.level >= Level.SERIOUS and not is_known):
                yield _raised(one, State.DOUBTED)
            elif one.level and not known:
                yield _raised(one)
        yield from faults.values()

    def _concluded(self, faults: dict[str, Fault], day: date) -> dict[str, Fault]:
        """Copy the faults that still call for something, each in its state on the day."""
        return {
            quantity: replace(fault, state=state, better=[*fault.better])
            for quantity, fault in faults.items()
            if (state := self._state(fault, day))
        }

    def _visit(
        self, faults: dict[str, Fault], visit: list[Result], orders: list[Work], day: date
    ) -> None:
        """Take in one day's results, worst first, and its work."""
        # On a day of work, what is bad was found before it, and what is not was left after it.
        as_left = [one for one in visit if one.level < Level.SERIOUS]
        for result in visit[: len(visit) - len(as_left)]:
            self._take(result, faults)
        for order in orders:
            self._apply(order, faults, {one.quantity for one in as_left})
        for result in as_left:
            self._take(result, faults)
        if self.subject.witnesses:
            self._confirm_each_other(faults.values(), day)

    def _take(self, result: Result, faults: dict[str, Fault]) -> None:
        fault = faults.get(result.quantity)
        if fault and self._gives_way(fault, result):
            del faults[result.quantity]
            fault = None
        if fault is None:
            if result.level > Level.GOOD:
                faults[result.quantity] = _raised(result)
        elif result.day == fault.lead.day and not fault.work:
            fault.is_contradicted |= not result.level and result.record is not fault.lead.record
        elif result.level >= fault.lead.level:
            faults[result.quantity] = self._worsened(fault, result)
        elif fault.is_serious and self._is_idle(fault, result):
            fault.idle = result
        else:
            fault.last_seen, fault.idle = result, None
            is_firm = fault.is_confirmed or not fault.lead.is_indirect
            if not (result.is_indirect and fault.is_serious and is_firm):
                fault.better.append(result)
                self._ease(fault, faults)

    def _is_idle(self, fault: Fault, result: Result) -> bool:
        """Tell a milder result that proves nothing, since a fault makes no gas while it is out."""
        if not (self.subject.needs_service and self.service.changes):
            return False
        if not (fault.is_confirmed or fault.work or result.level):
            return False  # Gas does not vanish, so the one bad sample was wrong.
        since = result.settles_since or result.day
        days = self.service.days_in_service(since, result.day)
        is_falsely_steady = days < min(self.limits.steady_days, (result.day - since).days)
        return self.service.is_out_at(result.record.at) or is_falsely_steady

    def _days(self, first: date, last: date) -> int:
        """Count the days that go towards a proof."""
        if self.subject.needs_service:
            return self.service.days_in_service(first, last)
        return (last - first).days

    def _days_better(self, fault: Fault) -> int:
        """Count the days from the lead, or from later work, to the last milder result."""
        since = (fault.work or fault.lead).day
        return self._days(since, fault.better[-1].day) if fault.better else 0

    def _gives_way(self, fault: Fault, result: Result) -> bool:
        """Tell whether a result starts afresh, with nothing to confirm or to clear."""
        if self.subject.is_event or (fault.is_repaired and result.level >= Level.SERIOUS):
            return True
        has_expired = not self._still_counts(fault, result.day)
        is_forgotten = (result.day - fault.lead.day).days > self.limits.memory_days
        is_spent = is_forgotten or not fault.is_serious
        return has_expired and (result.level >= fault.lead.level or is_spent)

    def _worsened(self, fault: Fault, result: Result) -> Fault:
        """Lead with a later result that is as bad or worse."""
        worse = _raised(result)
        if fault.lead.level >= min(result.level, Level.SERIOUS) or Sign.RISING in fault.signs:
            worse.is_confirmed, worse.witness = True, fault.lead
        if fault.is_serious or not worse.is_serious:
            worse.began = fault.began
        if fault.is_serious:
            worse.signs |= fault.signs & _LASTING
            if fault.is_confirmed:
                worse.signs -= _EXCUSES - fault.signs
        return worse

    def _ease(self, fault: Fault, faults: dict[str, Fault]) -> None:
        """Bring a fault down to its milder results, once they are proof enough."""
        proof = self._proof(fault)
        if not proof:
            return
        del faults[fault.lead.quantity]
        place = max(range(len(proof)), key=lambda n: (proof[n].level, n))
        if proof[place].level > Level.GOOD:
            eased = faults[fault.lead.quantity] = _raised(proof[place])
            if not fault.is_repaired and self._still_counts(fault, eased.lead.day):
                eased.is_confirmed, eased.witness, eased.began = True, fault.lead, fault.began
            for result in proof[place + 1 :]:
                self._take(result, faults)

    def _proof(self, fault: Fault) -> list[Result]:
        """Return the milder results that replace the lead; none while it stands."""
        last, has_waited = fault.better[-1], self._days_better(fault) >= self.subject.proof_days
        if last.settles_since and last.settles_since >= fault.began:
            return [last]
        if not fault.is_confirmed and not (fault.work and fault.is_serious):
            return [last]
        if fault.is_repaired or not (fault.is_confirmed and fault.is_serious):
            return [last] if has_waited else []
        counted = self._since_hidden(fault) if fault.work else fault.better
        is_repeated = has_waited and len({one.day for one in counted}) > 1
        is_still_bad = any(one.level >= Level.SERIOUS for one in fault.better)
        return fault.better if is_repeated or (is_still_bad and self._is_late(fault)) else []

    def _since_hidden(self, fault: Fault) -> list[Result]:
        """List what shows a fault gone after work that may have hidden it: sound, and not soon."""
        since, days = (fault.work or fault.lead).day, self.subject.proof_days
        is_sound = fault.better[-1].level <= Level.MARGINAL
        return [one for one in fault.better if is_sound and self._days(since, one.day) >= days]

    def _is_late(self, fault: Fault) -> bool:
        """Tell whether one milder result weighs against the fault. One day's weigh as another's."""
        is_of_one_day = not (fault.witness or fault.work)
        return is_of_one_day or self._days_better(fault) >= self.limits.dispute_days

    def _apply(self, work: Work, faults: dict[str, Fault], retested: set[str]) -> None:
        for quantity, fault in list(faults.items()):
            # Of a fault found on the day of the work, only a good retest shows which came first.
            is_after = work.began > fault.began or quantity in retested
            is_its_own = work.only_test in ("", fault.lead.test)
            if not (is_its_own and is_after and work.began >= fault.lead.day):
                continue
            if work.is_repair and not (fault.is_serious and self.subject.needs_proof):
                del faults[quantity]
            elif work.is_repair or not fault.is_repaired:
                fault.work, fault.better = work, []

    def _confirm_each_other(self, faults: Iterable[Fault], day: date) -> None:
        """Confirm serious results of two tests, or of two days, that nothing has answered."""
        standing = [
            fault
            for fault in faults
            if fault.is_serious
            and not (fault.better or fault.work)
            and self._counts(fault.lead, day)
        ]
        if len({(fault.lead.test, fault.lead.day) for fault in standing}) > 1:
            for fault in standing:
                fault.is_confirmed = True

    def _counts(self, result: Result, day: date) -> bool:
        if self.subject.valid_days:
            return (day - result.day).days <= self.subject.valid_days
        return result.day >= self.oldest_valid_day(result.technique, day)

    def _still_counts(self, fault: Fault, day: date) -> bool:
        is_lasting = self.subject.is_permanent and fault.is_confirmed and fault.is_serious
        return is_lasting or self._counts(fault.lead, day)

    def _state(self, fault: Fault, day: date) -> State | None:
        """Return a fault's state on a day; None if it no longer calls for anything."""
        is_answered = fault.is_serious and fault.better
        if is_answered and (fault.is_repaired or (fault.work and self._since_hidden(fault))):
            return State.PROVING if self._counts(fault.better[-1], day) else None
        if fault.work and fault.is_repaired:
            # Years of service prove a repair too.
            valid = day - self.oldest_valid_day(fault.lead.technique, day)
            return State.REPAIRED if self._days(fault.work.day, day) <= valid.days else None
        if is_answered and not fault.work and self._is_late(fault):
            return State.DISPUTED
        if not self._still_counts(fault, day):
            return State.EXPIRED if fault.is_serious else None
        return State.CONFIRMED if fault.is_confirmed else State.RAISED


def _is_bad_in_doubt(result: Result) -> bool:
    return bool(result.doubt) and result.level >= Level.SLIGHT


def _note_unbelieved(ledger: _Ledger, visit: list[Result], believed: list[Result]) -> None:
    if len(believed) < len(visit):
        for one in reversed(visit):
            ledger.unanswered[one.quantity] = one
            worst = ledger.worst_doubted.get(one.quantity, one)
            if _is_bad_in_doubt(one) and one.level >= worst.level:
                ledger.worst_doubted[one.quantity] = one
    for one in believed:
        ledger.unanswered.pop(one.quantity, None)


def _raised(result: Result, state: State = State.RAISED) -> Fault:
    is_certain = result.is_certain and state == State.RAISED
    return Fault(result, result.day, is_certain, result.signs, state)


def _gravity(fault: Fault | None) -> tuple[int, bool]:
    return (fault.lead.level, fault.is_confirmed) if fault else (Level.GOOD, False)
