"""What each transformer's figures rest on, in words."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from pipeline.methods.scores.life.lifetime import Lifetime
from pipeline.methods.scores.life.tables import TABLES
from pipeline.methods.scores.life.trend import Trend
from pipeline.words import Message, listed, mart_columns, say, sentences, word
from pipeline.words.codes import Technique

_FAIR_INDEX = TABLES["conditions"]["fair"]["from"]
_TECHNIQUES = frozenset(Technique)


def reasons(transformers: pd.DataFrame, trend: Trend, lifetime: Lifetime) -> pd.DataFrame:
    """Return the columns of the reason."""
    fits = (("life.trend", trend.basis), ("life.lifetime", lifetime.basis))
    defaults = [say(name) for name, basis in fits if basis == "default"]
    of_fleet = say("life.unfitted", fits=listed(defaults)) if defaults else None
    of_fleet = sentences(of_fleet, lifetime.caveat) if lifetime.caveat else of_fleet
    said = [sentences(*_facts(life), of_fleet) for life in transformers.astype(object).itertuples()]
    return pd.DataFrame(mart_columns(reason=said), transformers.index, dtype="str")


def _facts(life: Any) -> Iterator[Message]:
    yield say("life.no_index") if pd.isna(life.health_index) else _index(life)
    if pd.notna(life.critical_finding) and life.health_index >= _FAIR_INDEX:
        yield say("life.hides", technique=Technique(life.critical_finding))
    if life.finding_rate:
        yield say("life.finding_rate", rate=life.finding_rate)
    if life.cohort_reason and pd.notna(life.effective_age_years):
        yield life.cohort_reason
    if pd.isna(life.effective_age_years):
        yield say("life.unknown")
    elif pd.isna(life.age_years):
        yield say("life.typical_age")
    if life.paper_life_years <= life.remaining_life_years:
        yield say("life.paper", basis=say(f"paper_basis.{life.paper_basis}"))
        if life.paper_basis == "thermal" and life.thermal_days < life.age_years * 365.25 / 2:
            yield say("life.few_readings", days=life.thermal_days)
        if life.paper_basis == "thermal" and life.paper_assumed:
            yield say("life.weaker_paper")
    if life.thermal_understates:
        yield say("life.contaminated")
    if life.climate_assumed:
        yield say("life.climate")
    if life.cost_assumed:
        yield say("life.default_cost")


def _index(life: Any) -> Message:
    key = "life.index" if life.worst_grade == "A" else "life.index_and_worst"
    name, grade = life.worst_factor, life.worst_grade
    worst = word(name) if name in _TECHNIQUES else say(f"factor.{name}")
    return say(key, index=life.health_index, coverage=life.coverage, factor=worst, grade=grade)
