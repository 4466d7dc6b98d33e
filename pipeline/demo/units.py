"""The synthetic transformers: their nameplates, and the hidden truth that their tests reveal.

The fleet has the size, ratings and ages of the one in Silva (2019). Everything else is made up.
"""

from collections.abc import Sequence
from datetime import date

import numpy as np
import pandas as pd

from pipeline.demo import scada
from pipeline.demo.timeline import FIRST_RECORD, YEAR, dates

USUAL_SIZE = 290
STORIES = {
    3: "hot_spot",
    7: "arcing",
    12: "wet_insulation",
    15: "never_tested",
    18: "partial_discharge",
    21: "failing_bushing",
    24: "overdue",
    26: "overheated_paper",
    29: "coked_tap_changer",
    33: "shorted_turns",
    36: "never_tested",
    38: "overdue",
    **dict.fromkeys(range(41, 50), "bad_batch"),
}
"""What is planted in which unit, by the number in its id. It repeats in every 290 units."""

FAULTS = tuple(s for s in STORIES.values() if s not in ("never_tested", "overdue", "bad_batch"))
FAULT_DAYS = 550
"""How long a fault has been developing."""

_LIFE_SHAPE, _LIFE_SCALE_YEARS = 4.0, 70
_REGISTRY_DAYS = 7305  # Units that left service over twenty years ago are forgotten.
_BATCH_AGE_YEARS, _BATCH_PACE, _BATCH_FAILURES = 17, 3.4, 3
_UNITS_A_SUBSTATION = 3
_HIDDEN = ["story", "pace", "born", "end", "last_visit", "treated"]


def draw(count: int, today: date, seed: int) -> pd.DataFrame:
    """`count` units in service, then those that have left it.

    Beside the registry's columns: the `story` planted, the `pace` of ageing (1 is usual), and the
    days of the unit's birth (`born`), oil treatment (`treated`), `last_visit` and `end`.
    """
    random = np.random.default_rng([seed, 0])
    units = _lives(count, random)
    size = len(units)
    number = pd.Series(np.arange(1, size + 1))
    units["transformer_id"] = "SYN-T" + number.astype("str").str.zfill(4)
    in_service = units.end == 0
    units["story"] = (number % USUAL_SIZE).map(STORIES).where(in_service).fillna("").astype("str")
    # About half of all failures give warning in the gases.
    warned = (units.retired_reason == "failure") & (random.random(size) < 0.5)
    units.loc[warned, "story"] = random.choice(["arcing", "hot_spot"], warned.sum())

    units["hv_kv"] = random.choice([69.0, 138.0], size, p=[0.55, 0.45])
    units["rated_mva"] = np.where(
        units.hv_kv == 69,
        random.choice([12.5, 15, 20, 25], size),
        random.choice([25, 30, 40, 50], size),
    )
    units["manufacturer"] = [f"SYN-Maker {letter}" for letter in random.choice([*"ABCDEF"], size)]
    units["pace"] *= np.exp(0.5 * (scada.peak_loads(units.transformer_id, seed) - scada.USUAL_PEAK))
    # The faults go in large units of middle age, where neither age nor chance explains them.
    faulty = in_service & units.story.isin(FAULTS)
    units.loc[faulty, "born"] = -np.floor(random.uniform(18, 42, faulty.sum()) * YEAR)
    units.loc[faulty, "hv_kv"] = 138.0
    units.loc[faulty, "rated_mva"] = random.choice([40.0, 50.0], faulty.sum())
    _plant_bad_batch(units, today, random)

    age = -units.born / YEAR
    units["substation"] = _substations(units, random)
    units["commissioned_on"] = dates(today, units.born)
    units["retired_on"] = dates(today, units.end.where(~in_service))
    units["cooling"] = np.where(units.rated_mva <= 15, "ONAN", "ONAN/ONAF")
    units["thermal_class"] = pd.array(np.where(age > 38, 55, 65), dtype="Int64")
    units["hv_connection"] = np.where(units.hv_kv == 69, "delta", "star")
    equipped = units.story.isin(["coked_tap_changer", "failing_bushing", "bad_batch"])
    units["has_tap_changer"] = (equipped | (random.random(size) < 0.65)).astype("boolean")
    units["has_capacitive_bushings"] = (equipped | (units.hv_kv > 69) | (age < 45)).astype(
        "boolean"
    )
    units["fluid"] = "mineral"
    units["replacement_cost"] = (5e6 * (units.rated_mva / 25) ** 0.7).round(-4)
    units["provenance"] = "synthetic"

    units["last_visit"] = units.end - np.where(units.story == "overdue", 4 * YEAR, 0) - 2
    due = (wear(units, units.end) > 0.55) & (units.story == "") & (random.random(size) < 0.35)
    treated = pd.Series(random.integers(FIRST_RECORD, -200, size))
    units["treated"] = treated.where(due & (treated < units.end))
    return units


def registry(units: pd.DataFrame) -> pd.DataFrame:
    nameplates = units.drop(columns=_HIDDEN)
    last = ["retired_on", "retired_reason", "provenance"]
    return nameplates[[*nameplates.columns.drop(last), *last]]


def wear(units: pd.DataFrame, day: pd.Series) -> pd.Series:
    """The share of a usual life that is spent: 0 when new, 1 at the Weibull scale."""
    return (day - units.born) / YEAR * units.pace / _LIFE_SCALE_YEARS


def visits(
    units: pd.DataFrame, every: int, random: np.random.Generator, follow_ups: Sequence[int] = ()
) -> pd.DataFrame:
    """A row for each visit to a unit: the unit's columns, its `position`, the `day` and its `wear`.

    Rounds come about `every` so many days, and a few are missed. A unit with a fault is also seen
    `follow_ups` days before its end.
    """
    units = units[units.story != "never_tested"]
    rounds = np.arange(-FIRST_RECORD // every + 1)
    shape = (len(units), len(rounds))
    days = -every * (rounds + random.random((len(units), 1)) + random.uniform(0, 0.15, shape))
    days[random.random(shape) < 0.04] = np.nan
    extra = np.where(units[["story"]].isin(FAULTS), units[["end"]].to_numpy() - follow_ups, np.nan)
    days = np.floor(np.hstack([days, extra]))
    row, column = np.nonzero((days >= FIRST_RECORD) & (days <= units[["last_visit"]].to_numpy()))
    seen = units.iloc[row].reset_index(names="position").assign(day=days[row, column])
    seen = seen.drop_duplicates(["position", "day"]).sort_values(["day", "position"])
    return seen.assign(wear=wear(seen, seen.day)).reset_index(drop=True)


def severity(seen: pd.DataFrame, story: str) -> np.ndarray:
    """How far that fault has come at each visit: from 0, also in other units, to 1 at the end."""
    progress = np.clip(1 + (seen.day - seen.end).to_numpy() / FAULT_DAYS, 0, 1)
    return progress**1.5 * (seen.story == story).to_numpy()


def scatter(
    seen: pd.DataFrame, between_units: float, between_visits: float, random: np.random.Generator
) -> np.ndarray:
    """Log-normal factors about 1: a part that stays with the unit, and a part for each visit."""
    position = seen.position.to_numpy()
    lasting = random.normal(0, between_units, position.max(initial=0) + 1)[position]
    return np.exp(lasting + random.normal(0, between_visits, len(seen)))


def _lives(count: int, random: np.random.Generator) -> pd.DataFrame:
    """Build units until `count` survive. Those that left service lately stay in the registry."""
    built = 4 * count + 50
    born = -np.floor(random.triangular(10.1, 18, 78, built) * YEAR)
    pace = random.lognormal(0, 0.15, built)
    fails = born + random.weibull(_LIFE_SHAPE, built) * _LIFE_SCALE_YEARS / pace * YEAR
    replaced = born + (25 + random.exponential(150, built)) * YEAR
    end = np.floor(np.minimum(np.minimum(fails, replaced), 0))
    end[end > -30] = 0
    reason = pd.Series(np.where(fails < replaced, "failure", "other")).where(end < 0)
    lives = pd.DataFrame({"born": born, "pace": pace, "end": end, "retired_reason": reason})
    lives = lives[((end == 0).cumsum() <= count) & (end > -_REGISTRY_DAYS)]
    return lives.sort_values("end", ascending=False, kind="stable", ignore_index=True)


def _plant_bad_batch(units: pd.DataFrame, today: date, random: np.random.Generator) -> None:
    """One maker's order of one year ages fast, and its latest failures are the fleet's latest."""
    if not (units.story == "bad_batch").any():
        return
    units.loc[units.index[units.retired_reason == "failure"][:_BATCH_FAILURES], "story"] = (
        "bad_batch"
    )
    batch = units.story == "bad_batch"
    new_year = (date(today.year - _BATCH_AGE_YEARS, 1, 1) - today).days
    born = new_year + random.integers(60, 300, batch.sum())
    units.loc[batch, "born"] = np.minimum(born, units.end[batch] - 365)
    units.loc[batch, "pace"] = _BATCH_PACE * random.lognormal(0, 0.08, batch.sum())
    units.loc[batch, ["manufacturer", "rated_mva", "hv_kv"]] = ["SYN-Maker F", 30.0, 138.0]


def _substations(units: pd.DataFrame, random: np.random.Generator) -> pd.Series:
    """A substation has one voltage. Retired units stood where others stand now."""
    shuffled = units.sample(frac=1, random_state=random)
    place = shuffled.groupby(["hv_kv", shuffled.end == 0]).cumcount() // _UNITS_A_SUBSTATION
    place = place.sort_index() + 1
    voltage = units.hv_kv.astype(int).astype("str")
    return "SYN-S" + voltage + "-" + place.astype("str").str.zfill(2)
