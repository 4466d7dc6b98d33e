"""How worn the paper is, and whether the load is wearing it fast."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pipeline.local_time import midnights
from pipeline.methods.standards.gas.gases import is_below_detection
from pipeline.methods.standards.grading.laboratory import dp_from_furfural
from pipeline.methods.verdict.fleet import Fleet, Observation, Row, histories, without_copies
from pipeline.words import say, sentences
from pipeline.words.codes import Technique

# Ours. No paper in service is weaker: furfural that says so was given in ppb.
_LEAST_BELIEVABLE_DP = 50
# Ours. Furfural that gives more than this, or so few years of service, speaks against spent paper.
_SOUND_DP, _TOO_YOUNG_TO_WEAR = 600, pd.Timedelta(days=3652)
_LEAST_LOAD_HOURS = 28 * 24 - 1


def paper_observations(fleet: Fleet) -> Iterator[Observation]:
    samples = fleet.rows("oil_tests", "fluid", "commissioned_on")
    if samples.empty:
        return
    is_main = samples["compartment"] == "main"
    is_detected = (samples["furfural_ppm"] > 0) & ~is_below_detection(samples, "furfural_ppm")
    furfural = samples["furfural_ppm"].where(is_main & is_detected & samples["fluid"].eq("mineral"))
    by_furfural = np.maximum(dp_from_furfural(furfural), 0)
    kept = ["transformer_id", "transformer", "at", "day", "furfural_ppm", "commissioned_on"]
    samples = samples[kept].assign(
        dp=samples["paper_dp"].where(is_main).fillna(by_furfural),
        is_measured=samples["paper_dp"].notna(),
        last_furfural_dp=by_furfural.groupby(samples["transformer"]).ffill(),
    )
    samples = without_copies(samples.dropna(subset="dp"), ["transformer"], ["dp"])
    for history in histories(
        samples, ["transformer"], samples["dp"] <= fleet.rules.limits.paper_dp[0]
    ):
        yield from _observe(history, fleet)


def _is_confirmed(result: Row, earlier: Row | None, worn_dp: float) -> bool:
    """By a worn result before it; or, for the paper itself, by nothing speaking against it."""
    if result.dp < _LEAST_BELIEVABLE_DP:
        return False
    if earlier and _LEAST_BELIEVABLE_DP <= earlier.dp <= worn_dp:
        return True
    is_young = pd.Timestamp(result.day) - result.commissioned_on < _TOO_YOUNG_TO_WEAR
    return result.is_measured and not (is_young or result.last_furfural_dp > _SOUND_DP)


def _observe(history: list[Row], fleet: Fleet) -> Iterator[Observation]:
    """Paper never recovers, though treating the oil takes its furfural away.

    So the worst result that was confirmed stands until the paper itself is measured again.
    """
    aged_dp, worn_dp, spent_dp = fleet.rules.limits.paper_dp
    results = [
        (result, _is_confirmed(result, earlier, worn_dp))
        for earlier, result in zip([None, *history], history, strict=False)
    ]
    last_measured = max((n for n, result in enumerate(history) if result.is_measured), default=0)
    confirmed = [pair for pair in results[last_measured:] if pair[1]]
    worst = min(reversed(confirmed), key=lambda pair: pair[0].dp, default=results[-1])
    for result, is_confirmed in (worst, results[-1]):
        if result.dp > aged_dp:
            continue
        if result.dp > spent_dp:
            rule = "worn_paper" if result.dp <= worn_dp else "marginal"
        else:
            rule = "spent_paper" if is_confirmed else "paper_in_doubt"
        template = "paper.measured" if result.is_measured else "paper.furfural"
        facts = sentences(
            say(template, dp=round(result.dp), ppm=result.furfural_ppm, day=result.day),
            say("paper.ppb")
            if result.dp < _LEAST_BELIEVABLE_DP and not result.is_measured
            else None,
            say("fact.confirmed") if is_confirmed and not result.is_measured else None,
        )
        at = history[-1].at if result.dp > spent_dp else result.at
        yield Observation(result.transformer_id, rule, Technique.PAPER_DP, at, facts, is_confirmed)


def heat_observations(fleet: Fleet, loading: pd.DataFrame) -> Iterator[Observation]:
    """`loading` has the totals of `life_loading`, and `paper_life_years` where that is thermal."""
    limits = fleet.rules.limits
    if loading.empty:
        return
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
