"""What `explain` ends with: a transformer's samples, events, notes, work, advice and decisions."""

from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import groupby
from operator import itemgetter

from pipeline.cli.explain.text import Lines
from pipeline.jobs.results.explain import Explanation
from pipeline.warehouse.scores.results import Row
from pipeline.words import Message, joined, say, word

_FEWEST_DAYS, _MOST_DAYS = 3, 24
# More days running with nothing but gas are a monitor's, and take one line.
_MOST_GAS_DAYS = 6


def lines(found: Explanation, is_whole: bool) -> Lines:
    """Go back a year, or to the first open case, unless the whole timeline is wanted."""
    days = list(_days(found.timeline))
    opened = [case["opened_on"] for case in found.now.tables["cases"] if not case["closed_on"]]
    since = min([found.now.as_of - timedelta(days=365), *opened])
    count = min(max(sum(day >= since for day, _ in days), _FEWEST_DAYS), _MOST_DAYS)
    if not is_whole and len(days) > count:
        yield "timeline", say("timeline.earlier", count=len(days) - count)
        days = days[-count:]
    for day, said in days:
        yield "timeline", say("timeline.day", day=day, said=said)


def _days(entries: Sequence[Row]) -> Iterator[tuple[date, Message]]:
    days = [list(own) for _, own in groupby(entries, itemgetter("day"))]
    for is_gas, group in groupby(days, lambda own: all(one["kind"] == "gas" for one in own)):
        run = list(group)
        if is_gas and len(run) > _MOST_GAS_DAYS:
            first, last = run[0][0]["day"], run[-3][0]["day"]
            yield last, say("timeline.many", count=len(run) - 2, first=first)
            run = run[-2:]
        for own in run:
            tests = say("timeline.test", count=sum(one["kind"] == "test" for one in own))
            said = dict.fromkeys(tests if one["kind"] == "test" else _entry(one) for one in own)
            yield own[0]["day"], joined(said, "; ")


def _entry(entry: Row) -> Message:
    kind, what, about, last_day = (entry[name] for name in ("kind", "what", "about", "last_day"))
    if kind in ("gas", "oil", "outage", "work"):
        said = say(f"timeline.{kind} {what or 'forced'}", who=entry["who"] or "")
        said = joined([said, say(f"part.{about}")]) if about else said
    elif kind in ("decision", "advice"):
        subject = (
            say("timeline.of_mode", what=word(what), mode=word(about)) if about else word(what)
        )
        key = f"timeline.{kind} until" if last_day and (about or kind == "decision") else None
        said = say(key or f"timeline.{kind}", what=subject, who=entry["who"] or "", day=last_day)
    else:
        said = word(what) if what else say(f"timeline.{kind}")
    if entry["clock"] and kind in ("event", "outage", "outage_end"):
        said = joined([entry["clock"], said], " ")
    return say("timeline.noted", said=said, note=entry["note"]) if entry["note"] else said
