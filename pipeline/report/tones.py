"""How urgent each coded word looks. A tone is a colour and a shape, in static/styles/marks.css."""

from pipeline.words.codes import Action, Verdict

TONES = {
    Verdict.ROUTINE: "good",
    Verdict.WATCH: "notable",
    Verdict.NO_DATA: "unknown",
    **dict.fromkeys((Verdict.RESAMPLE, Verdict.MAINTAIN), "caution"),
    **dict.fromkeys((Verdict.REPLACE, Verdict.INVESTIGATE), "serious"),
    Verdict.TAKE_OUT: "danger",
}

# Other words rank with a verdict. One that is not listed asks for some work, as `maintain` does.
_LIKE = {
    Verdict.TAKE_OUT: (Action.REPLACE_NOW, "very poor", "failed", "error"),
    Verdict.INVESTIGATE: (Action.INVESTIGATE_URGENTLY, Action.PLAN_OUTAGE),
    Verdict.REPLACE: (Action.PLAN_REPLACEMENT, Action.OVERHAUL, "poor"),
    Verdict.NO_DATA: (
        *(Action.TEST_FIRST, Action.COLLECT_OUTAGE_RECORDS, Action.TRIP_TEST, Action.CORRECT_LINKS),
        *("unassessed", "unknown", "not fitted"),
    ),
    Verdict.ROUTINE: (
        *(Action.OPERATE_NORMALLY, Action.ROUTINE_PATROL, Action.ROUTINE_MAINTENANCE),
        *("excellent", "very good", "good", "fresh", "loaded", "fitted"),
    ),
}
URGENCY = {word: like.urgency for like in Verdict for word in (like, *_LIKE.get(like, ()))}

# The list of this week's work in which each verdict's findings stand.
WORK = {
    "urgent": {Verdict.TAKE_OUT, Verdict.INVESTIGATE},
    "resample": {Verdict.RESAMPLE},
    "maintain": {Verdict.MAINTAIN, Verdict.REPLACE},
}
