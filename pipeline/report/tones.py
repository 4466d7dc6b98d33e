"""How grave each coded word looks. A tone is a colour and a shape, in static/styles/marks.css."""

from pipeline.words.codes import Action, Verdict

# From the gravest. A word that is not listed asks for some work, and so is a caution.
TONES: dict[str, tuple[str, ...]] = {
    "danger": (Verdict.TAKE_OUT, Action.REPLACE_NOW, "very poor", "failed", "error"),
    "serious": (
        *(Verdict.INVESTIGATE, Verdict.REPLACE),
        *(Action.INVESTIGATE_URGENTLY, Action.PLAN_OUTAGE, Action.PLAN_REPLACEMENT),
        *(Action.OVERHAUL, "poor"),
    ),
    "caution": (Verdict.MAINTAIN, Verdict.RESAMPLE),
    "notable": (Verdict.WATCH,),
    "unknown": (
        *(Verdict.NO_DATA, Action.TEST_FIRST),
        *(Action.COLLECT_OUTAGE_RECORDS, Action.TRIP_TEST, Action.CORRECT_LINKS),
        *("unassessed", "unknown", "not fitted"),
    ),
    "good": (
        *(Verdict.ROUTINE, Action.OPERATE_NORMALLY),
        *(Action.ROUTINE_PATROL, Action.ROUTINE_MAINTENANCE),
        *("excellent", "very good", "good", "fresh", "loaded", "fitted"),
    ),
}

# The list of this week's work in which each verdict's findings stand.
WORK = {
    "urgent": (Verdict.TAKE_OUT, Verdict.INVESTIGATE),
    "resample": (Verdict.RESAMPLE,),
    "maintain": (Verdict.MAINTAIN, Verdict.REPLACE),
}
