"""How worn the paper is, and whether the load is wearing it fast."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
import pandas as pd

from pipeline.local_time import midnights
from pipeline.methods.advice.fleet import Fleet, Observation, Row, histories, without_copies
from pipeline.methods.advice.wording import say, sentences
from pipeline.methods.condition.laboratory import dp_from_furfural
from pipeline.methods.gas.gases import is_below_detection
from pipeline.methods.vocabulary import Technique

# Ours. No paper in service is weaker: furfural that says so was given in ppb.
_LEAST_BELIEVABLE_DP = 50
_LEAST_LOAD_HOURS = 28 * 24 - 1


def paper_observations(fleet: Fleet) -> Iterator[Observation]:
    samples = fleet.rows("oil_tests", "fluid")
    samples = samples[samples["compartment"] == "main"]
    is_telling = (samples["furfural_ppm"] > 0) & ~is_below_detection(samples, "furfural_ppm")
    furfural = samples["furfural_ppm"].where(is_telling & samples["fluid"].eq("mineral"))
    samples = samples.assign(
        dp=samples["paper_dp"].fillna(np.maximum(dp_from_furfural(furfural), 0)),
        is_measured=samples["paper_dp"].notna(),
    )
    samples = without_copies(samples.dropna(subset="dp"), ["transformer_id"], ["dp"])
    is_worn = samples["dp"] <= fleet.rules.limits.worn_dp
    for history in histories(samples, ["transformer_id"], is_worn):
        yield from _observe(history, fleet)


def _observe(history: list[Row], fleet: Fleet) -> Iterator[Observation]:
    """Paper never recovers, though treating the oil takes its furfural away.

    So the worst result that was confirmed stands until the paper itself is measured again.
    """
    limits = fleet.rules.limits
    last_measured = max((n for n, result in enumerate(history) if result.is_measured), default=0)
    history = history[last_measured:]
    confirmed = [result for result in history if result.is_measured] + [
        later
        for earlier, later in pairwise(history)
        if min(earlier.dp, later.dp) >= _LEAST_BELIEVABLE_DP and earlier.dp <= limits.worn_dp
    ]
    worst = min(reversed(confirmed), key=lambda result: result.dp, default=history[-1])
    for result in (worst, history[-1]):
        is_confirmed = any(result is one for one in confirmed)
        if result.dp > limits.worn_dp:
            continue
        if result.dp > limits.spent_dp:
            rule = "worn_paper"
        else:
            rule = "spent_paper" if is_confirmed else "paper_in_doubt"
        template = "paper.measured" if result.is_measured else "paper.furfural"
        facts = sentences(
            say(template, dp=round(result.dp), ppm=result.furfural_ppm, day=result.day),
            say("paper.ppb") if result.dp < _LEAST_BELIEVABLE_DP else None,
            say("fact.confirmed") if is_confirmed and not result.is_measured else None,
        )
        at = history[-1].at if rule == "worn_paper" else result.at
        yield Observation(result.transformer_id, rule, Technique.PAPER_DP, at, facts, is_confirmed)


def heat_observations(fleet: Fleet, loading: pd.DataFrame) -> Iterator[Observation]:
    """`loading` has the totals of `life_loading`, and `paper_life_years` where that is thermal."""
    limits = fleet.rules.limits
    loading = loading[loading["transformer_id"].isin(fleet.nameplates.index)]
    hours = loading["recent_hours"].where(loading["recent_hours"] >= _LEAST_LOAD_HOURS)
    loading = loading.assign(
        factor=loading["recent_life_lost_hours"] / hours,
        at=midnights(loading["day"], fleet.records.timezone),
    )
    marginal, overloaded = limits.ageing_factor
    for load in loading[loading["factor"] > marginal].itertuples():
        days = round(load.recent_hours / 24)
        facts = say("paper.ageing", factor=round(load.factor, 1), days=days, day=load.day.date())
        rule = "overloaded" if load.factor > overloaded else "marginal"
        yield Observation(load.transformer_id, rule, Technique.LOADING, load.at, facts, True)
    for load in loading[loading["paper_life_years"] <= limits.least_paper_years].itertuples():
        facts = say("paper.estimate", years=round(load.paper_life_years, 1))
        yield Observation(load.transformer_id, "paper_in_doubt", Technique.PAPER_DP, load.at, facts)
