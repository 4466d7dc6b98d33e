"""The cohorts that a transformer belongs to, and the lifetime that they give it."""

from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np
import pandas as pd

from pipeline.methods.scores import typical
from pipeline.methods.scores.life.hazard_ratios import Lives, Trait, fit_effects
from pipeline.methods.scores.life.lifetime import Lifetime, fleet_lifetime
from pipeline.methods.scores.life.settings import LifeSettings
from pipeline.methods.standards.thermal.design import strongest_cooling
from pipeline.methods.verdict.survey.sisters import one_spelling
from pipeline.words import Message, joined, listed, say, sentences

# All ours. A value that fewer share says more of those transformers than of a cohort.
_LEAST_TRANSFORMERS, _MOST_VALUES = 5, 50
_PERIOD_YEARS, _YEARS_ALIKE = 5, 20
# Past these, a record follows from the failure and does not foretell it.
_MOST_ODDS_OF_RETIREMENT, _RETIRED_SHARE, _MOST_RATIO_BY_BLANKS = 20, 0.75, 5


class Column(NamedTuple):
    name: Message
    values: pd.Series
    is_period: bool = False
    is_hindsight: bool = False
    """Some of its values were blanked, since they only mark a retirement."""


def nameplate_columns(registry: pd.DataFrame) -> list[Column]:
    """Return the registry's traits."""
    cooling = {
        code: strongest_cooling(code) or code for code in registry["cooling"].dropna().unique()
    }
    columns = {
        "manufacturer": one_spelling(registry["manufacturer"]),
        "design_period": registry["commissioned_on"].dt.year // _PERIOD_YEARS * _PERIOD_YEARS,
        "cooling": one_spelling(registry["cooling"].map(cooling)),
        "thermal_class": registry["thermal_class"].astype("str"),
        "fluid": registry["fluid"],
        "voltage": typical.voltage_class(registry["hv_kv"]),
    }
    return [
        Column(say(f"life.traits.{name}"), values, is_period=name == "design_period")
        for name, values in columns.items()
    ]


def attribute_columns(attributes: pd.DataFrame, is_retired: pd.Series) -> list[Column]:
    """Return the user's own traits. `is_retired` is by id, and NA for those that inform no fit.

    Attributes have no past, so on any date a status of "scrapped" marks those retired by today.
    """
    retired, columns = is_retired.reset_index(drop=True).astype(float), []
    for name, rows in attributes.groupby("name"):
        values = rows.set_index("asset_id")["value"].reindex(is_retired.index)
        values = one_spelling(values.reset_index(drop=True))
        gone, kept = (side.groupby(values).transform("sum") for side in (retired, 1 - retired))
        others_gone, others_kept = retired.sum() - gone + 0.5, (1 - retired).sum() - kept
        marks = gone * others_kept > _MOST_ODDS_OF_RETIREMENT * kept * others_gone
        # A bad batch has such odds too, but many of it are still in service.
        marks &= (gone >= _LEAST_TRANSFORMERS) & (gone >= _RETIRED_SHARE * (gone + kept))
        name_said = say("life.attribute", name=name)
        columns.append(Column(name_said, values.mask(marks), is_hindsight=marks.any()))
    return columns


def cohort_lifetime(
    lives: Lives, columns: list[Column], settings: LifeSettings
) -> tuple[Lifetime, pd.DataFrame]:
    """Return the fleet's lifetime; and each transformer's ratio to its hazard, doubt and reason."""
    age, failed, entry = (values[lives.watched] for values in lives[:3])
    lifetime = fleet_lifetime(age, failed, entry, settings)
    neutral = {"cohort_hazard_ratio": 1.0, "cohort_doubt": 0.0, "cohort_reason": None}
    table = pd.DataFrame(neutral, range(len(lives.age)))
    if lifetime.basis == "default":
        return lifetime, table
    expected = lifetime.weibull.cumulative_hazard(age) - lifetime.weibull.cumulative_hazard(entry)
    used, traits, left_out = [], [], []
    for column in columns:
        trait = _trait(column, lives.watched)
        is_biased = _follows_failure(trait.level[lives.watched] >= 0, failed, expected)
        if len(trait.likeness) > 1 and not is_biased:
            used.append(column)
            traits.append(trait)
        elif is_biased or column.is_hindsight:
            left_out.append(column.name)
    said = [say("life_model.left_out", traits=listed(left_out))] if left_out else []
    if traits and (effects := fit_effects(lives, traits, settings.default_shape)).matters.any():
        ratio = effects.ratio.prod(axis=0)
        lifetime = fleet_lifetime(age, failed, entry, settings, ratio[lives.watched])
        names = (column.name for column in compress(used, effects.matters))
        said.insert(0, say("life_model.cohorts", traits=listed(names)))
        table = table.assign(
            cohort_hazard_ratio=ratio,
            cohort_doubt=np.sqrt(effects.variance.sum(axis=0)),
            cohort_reason=_reasons(used, effects.ratio),
        )
    return replace(lifetime, reason=sentences(lifetime.reason, *said)), table


def _trait(column: Column, watched: np.ndarray) -> Trait:
    if column.is_period:
        level, years = pd.factorize(column.values, sort=True)
        apart = np.abs(np.subtract.outer(*[years.to_numpy(float)] * 2))
        return Trait(level, np.exp(-apart / _YEARS_ALIKE))
    counts = column.values[watched].value_counts().sort_index()
    common = counts[counts >= _LEAST_TRANSFORMERS].nlargest(_MOST_VALUES).index
    return Trait(common.get_indexer(column.values), np.eye(len(common)))


def _follows_failure(is_known: np.ndarray, failed: np.ndarray, expected: np.ndarray) -> bool:
    """Tell whether a trait is recorded mainly for the failed, or mainly for the others."""
    failures, due = (np.bincount(is_known, weights, 2) for weights in (failed, expected))
    rates, most = (failures + 2) / (due + 2), failures.argmax()
    return rates[most] > _MOST_RATIO_BY_BLANKS * rates[1 - most]


def _reasons(columns: list[Column], ratios: np.ndarray) -> pd.Series:
    """Say what each transformer's cohorts add. Those alike share one message."""
    values, said = [column.values.to_numpy() for column in columns], []
    told = pd.DataFrame(dict(enumerate(values))).where(ratios.T != 1)
    group = told.groupby(list(told), dropna=False).ngroup().to_numpy()
    for row in np.unique(group, return_index=True)[1]:
        parts = [
            say("life.trait", name=columns[n].name, value=_label(values[n][row]), ratio=ratio)
            for n, ratio in enumerate(ratios[:, row])
            if round(ratio, 2) != 1
        ]
        total = ratios[:, row].prod()
        said.append(say("life.cohort", ratio=total, traits=joined(parts, "; ")) if parts else None)
    return pd.Series(said, dtype=object).take(group).reset_index(drop=True)


def _label(value: str | float) -> str:
    return value if isinstance(value, str) else f"{value:.0f}-{value + _PERIOD_YEARS - 1:.0f}"
