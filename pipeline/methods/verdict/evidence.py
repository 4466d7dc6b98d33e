"""The evidence rule: what raises, confirms and clears a fault, the same for every failure mode.

A fault is easy to raise and hard to clear. docs/methods/verdict.md has the rule in words.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from enum import StrEnum, auto
from operator import attrgetter

from pipeline.methods.verdict.settings import SubjectRule, Thresholds
from pipeline.methods.verdict.visits import Level, Result, Sign
from pipeline.methods.verdict.work import Work
from pipeline.words.codes import Technique

# Once a serious fault has shown these, a result that lacks them does not make it milder.
_LASTING = frozenset({Sign.RISING, Sign.COHERENT, Sign.RUNAWAY})
# Nor does a harmless origin excuse a fault that was confirmed without it.
_EXCUSES = frozenset({Sign.LEAK, Sign.STRAY})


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
    is_contradicted: bool = False
    """A result of the lead's own day was good."""

    @property
    def is_serious(self) -> bool:
        return self.lead.level >= Level.SERIOUS

    @property
    def is_repaired(self) -> bool:
        return bool(self.work and self.work.is_repair)

    @property
    def days_better(self) -> int:
        """Count the days from the lead, or from later work, to the last milder result."""
        return (self.better[-1].day - (self.work or self.lead).day).days if self.better else 0


@dataclass(frozen=True)
class EvidenceRule:
    """The rule, for one subject on one date."""

    subject: SubjectRule
    limits: Thresholds
    as_of: date
    oldest_valid_day: Callable[[Technique, date], date]
    """The first day whose results of a test still count on another."""

    def faults(self, results: Sequence[Result], work: Sequence[Work]) -> Iterator[Fault]:
        """Yield what stands after one part's results and the work done on it."""
        believed = [one for one in results if not (one.doubt or one.copy_of)]
        faults = self._walk(believed, work)
        if len(believed) < len(results):
            yield from self._if_true(results, work, faults)
            yield from self._unanswered(results, believed, faults)
        yield from faults.values()

    def _if_true(
        self, results: Sequence[Result], work: Sequence[Work], believed: dict[str, Fault]
    ) -> Iterator[Fault]:
        """Yield the serious faults that the values in doubt would add, or confirm, if true."""
        bad = [one for one in results if one.doubt and one.level >= Level.SLIGHT]
        if not bad:
            return
        quoted = {one.quantity: one for one in sorted(bad, key=attrgetter("level", "day"))}
        if_true = [one for one in [*bad, *(r for r in results if not r.doubt)] if not one.copy_of]
        for quantity, fault in self._walk(if_true, work).items():
            if fault.is_serious and _gravity(fault) > _gravity(believed.get(quantity)):
                doubted = quoted.get(quantity, fault.lead)
                lead = doubted if doubted.level >= Level.SERIOUS else fault.lead
                yield _raised(lead, State.DOUBTED) if fault.state in STANDING else fault

    def _unanswered(
        self, results: Sequence[Result], believed: Sequence[Result], faults: dict[str, Fault]
    ) -> Iterator[Fault]:
        """Yield the doubted values and the copies that no believed result has followed.

        A copy's date may be the true one, so it can raise what nothing else has.
        """
        last_day = {one.quantity: one.day for one in sorted(believed, key=attrgetter("day"))}
        newest = {
            one.quantity: one
            for one in sorted(results, key=attrgetter("day", "level", "weight"))
            if one.day > last_day.get(one.quantity, date.min) and self._counts(one, self.as_of)
        }
        for quantity, one in newest.items():
            fault, is_serious = faults.get(quantity), one.level >= Level.SERIOUS
            if fault and one.copy_of:
                fault.ignored_copy = one
            if one.doubt or (
                is_serious and not (fault and fault.is_serious and not fault.is_repaired)
            ):
                yield _raised(one, State.DOUBTED)
            elif one.level and not fault:
                yield _raised(one)

    def _walk(self, results: Iterable[Result], work: Iterable[Work]) -> dict[str, Fault]:
        """Go through the visits in order, and return each quantity's fault."""
        visits: dict[date, list[Result]] = defaultdict(list)
        orders: dict[date, list[Work]] = defaultdict(list)
        for result in sorted(results, key=lambda one: (-one.level, -one.weight, one.record.at)):
            visits[result.day].append(result)
        for order in work:
            orders[order.day].append(order)

        faults: dict[str, Fault] = {}
        for day in sorted(visits.keys() | orders.keys()):
            # On a day of work, what is bad was found before it, and what is not was left after it.
            as_left = [one for one in visits[day] if one.level < Level.SERIOUS]
            for result in visits[day][: len(visits[day]) - len(as_left)]:
                self._take(result, faults)
            for order in orders[day]:
                self._apply(order, faults, {one.quantity for one in as_left})
            for result in as_left:
                self._take(result, faults)
            if self.subject.witnesses:
                self._confirm_each_other(faults.values(), day)
        return {name: fault for name, fault in faults.items() if self._conclude(fault)}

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
        else:
            fault.last_seen = result
            is_firm = fault.is_confirmed or not fault.lead.is_indirect
            if not (result.is_indirect and fault.is_serious and is_firm):
                fault.better.append(result)
                self._ease(fault, faults)

    def _gives_way(self, fault: Fault, result: Result) -> bool:
        """Tell whether a result starts afresh, with nothing to confirm or to clear."""
        if fault.is_repaired and result.level >= Level.SERIOUS:
            return True
        has_expired = not self._still_counts(fault, result.day)
        return has_expired and (result.level >= fault.lead.level or not fault.is_serious)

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
        last, has_waited = fault.better[-1], fault.days_better >= self.subject.proof_days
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
        since = (fault.work or fault.lead).day + timedelta(days=self.subject.proof_days)
        is_sound = fault.better[-1].level <= Level.MARGINAL
        return [one for one in fault.better if is_sound and one.day >= since]

    def _is_late(self, fault: Fault) -> bool:
        """Tell whether one milder result weighs against the fault. One day's weigh as another's."""
        is_of_one_day = not (fault.witness or fault.work)
        return is_of_one_day or fault.days_better >= self.limits.dispute_days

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

    def _conclude(self, fault: Fault) -> bool:
        """Set a fault's state on the date, and tell whether it still calls for anything."""
        is_answered = fault.is_serious and fault.better
        if is_answered and (fault.is_repaired or (fault.work and self._since_hidden(fault))):
            fault.state = State.PROVING
        elif fault.work and fault.is_repaired:
            # Years of service prove a repair too.
            fault.state = State.REPAIRED
            return fault.work.day >= self.oldest_valid_day(fault.lead.technique, self.as_of)
        elif is_answered and not fault.work and self._is_late(fault):
            fault.state = State.DISPUTED
        elif not self._still_counts(fault, self.as_of):
            fault.state = State.EXPIRED
            return fault.is_serious
        elif fault.is_confirmed:
            fault.state = State.CONFIRMED
        return fault.state != State.PROVING or self._counts(fault.better[-1], self.as_of)


def _raised(result: Result, state: State = State.RAISED) -> Fault:
    is_certain = result.is_certain and state == State.RAISED
    return Fault(result, result.day, is_certain, result.signs, state)


def _gravity(fault: Fault | None) -> tuple[int, bool]:
    return (fault.lead.level, fault.is_confirmed) if fault else (Level.GOOD, False)
