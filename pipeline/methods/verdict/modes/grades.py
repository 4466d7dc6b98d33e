"""The grades that engineers gave: a bad one is a result, and a good one overrules earlier ones."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date
from functools import partial
from typing import NamedTuple

from pipeline.methods.verdict.fleet import GOOD_GRADES, Fleet, typed_rows
from pipeline.methods.verdict.settings import Rules
from pipeline.methods.verdict.visits import Level, Record, Result, bare_records
from pipeline.words import Message, say
from pipeline.words.codes import GRADES, Technique, Verdict


class Grade(NamedTuple):
    transformer: int
    technique: str
    day: date
    grade: str

    def says(self) -> Message:
        return say("test.given", grade=self.grade, test=Technique(self.technique), day=self.day)


def every_grade(fleet: Fleet) -> list[Grade]:
    """List the given grades by day, with a day's worst last."""
    return typed_rows(fleet.rows("grades").sort_values(["day", "grade"]), Grade)


def newest_grades(fleet: Fleet) -> dict[tuple[int, str], Grade]:
    """Return each transformer's and technique's last grade; of one day's, the worst."""
    return {(one.transformer, one.technique): one for one in every_grade(fleet)}


def graded_result(record: Record, technique: Technique, letter: str, rules: Rules) -> Result:
    """Start a result from a grade, with the finding that `[tests]` gives it."""
    test = rules.tests[technique]
    rule = ("", "", *test.grades)[GRADES.index(letter)]
    if not rule:
        level = Level.GOOD
    elif rules.findings[rule].verdict == Verdict.WATCH:
        level = Level.MARGINAL
    else:
        level = Level.GRAVE if letter == GRADES[-1] else Level.SERIOUS
    return Result(
        record,
        rules.subject_of(technique),
        f"grade of {technique}",
        technique,
        level,
        Grade(record.transformer, technique, record.day, letter).says,
        technique.value,
        rule=rule or None,
        mode=test.mode,
    )


def grade_results(fleet: Fleet, measured: Iterable[Result]) -> Iterator[Result]:
    """Read the given grades, and hold each bad one against the later days of its test."""
    rows = fleet.rows("grades")
    rows = fleet.notable(rows, ~rows["grade"].isin(GOOD_GRADES))
    first: dict[tuple[int, Technique], Result] = {}
    for record, one in zip(bare_records(rows), typed_rows(rows, Grade), strict=True):
        result = graded_result(record, Technique(one.technique), one.grade, fleet.rules)
        settles_since = record.day if result.level == Level.GOOD else None
        yield result._replace(is_certain=True, settles_since=settles_since)
        first.setdefault((one.transformer, result.technique), result)

    visits = defaultdict(list)
    for result in measured:
        key = result.record.transformer, result.technique
        if key in first and result.day > first[key].day and not (result.doubt or result.copy_of):
            visits[key, result.day].append(result)
    for (key, day), results in visits.items():
        gases = {one.test for one in results if one.subject == "gas"}
        is_full = key[1] != Technique.DISSOLVED_GAS or len(gases) >= fleet.rules.limits.fewest_gases
        if is_full and all(one.level < Level.SERIOUS for one in results):
            yield first[key]._replace(
                record=max((one.record for one in results), key=lambda one: one.at),
                level=Level.GOOD,
                says=partial(say, "test.passed", test=key[1], day=day),
                is_indirect=all(one.is_indirect for one in results),
            )
