"""Where each transformer's gas stands among its own kind, and the fleet's 90th percentiles."""

from collections.abc import Iterator
from functools import cache

import numpy as np
import pandas as pd

from pipeline.methods.standards.gas.gases import GASES
from pipeline.methods.verdict.fleet import Fleet
from pipeline.methods.verdict.modes.gas_samples import PPM, laboratory_samples
from pipeline.methods.verdict.modes.main_tank import gas_rules
from pipeline.methods.verdict.settings import Rules
from pipeline.methods.verdict.survey.sisters import batches
from pipeline.words import Message, mart_columns, say, sentences
from pipeline.words.codes import Technique

_UNUSUAL_PERCENTILE = 90
_MOST_GASES_NAMED = 3
# The bands of age in IEEE C57.104-2019's tables.
_AGE_BANDS_YEARS = (0, 10, 31, np.inf)
# From the narrowest kind to the widest. Each is also of one fluid.
_KINDS = (("is_free_breathing", "age_band"), ("age_band",), ("is_free_breathing",), ())


def newest_levels(fleet: Fleet) -> pd.DataFrame:
    """Return each transformer's newest believed level of each gas, from current samples.

    Each `GAS_times` is that level over the limit of usual gas. Of one day's, the highest counts.
    """
    rows = laboratory_samples(fleet)
    rows = rows[rows["day"] >= pd.Timestamp(fleet.oldest_valid_day(Technique.DISSOLVED_GAS))]
    days = rows.groupby(["transformer_id", "day"])[PPM].max()
    levels = days.groupby("transformer_id").last().dropna(how="all").join(fleet.nameplates)
    rules = {fluid: gas_rules(fleet, fluid) for fluid in levels["fluid"].unique()}
    for gas in GASES:
        typical = levels["fluid"].map({fluid: own[gas].typical for fluid, own in rules.items()})
        levels[f"{gas}_times"] = levels[f"{gas}_ppm"] / typical.astype(float).clip(lower=0.1)
    age_years = (pd.Timestamp(fleet.as_of) - levels["commissioned_on"]).dt.days / 365.25
    age_band = pd.cut(age_years, _AGE_BANDS_YEARS, right=False, labels=False)
    return levels.assign(age_band=age_band).reset_index()


def fleet_percentiles(levels: pd.DataFrame, rules: Rules, *, are_wanted: bool) -> pd.DataFrame:
    """Return the rows of `mart.gas_percentile`. `levels` is the result of `newest_levels`."""
    is_own = levels["provenance"] == "own"
    levels = levels[is_own] if is_own.any() else levels
    long = levels.set_index("fluid")[PPM].set_axis(list(GASES), axis=1).rename_axis(columns="gas")
    by_gas = long.melt(value_name="ppm", ignore_index=False).dropna().groupby(["fluid", "gas"])
    table = by_gas.size().rename("transformers").reset_index()
    table["percentile_90_ppm"] = by_gas["ppm"].quantile(_UNUSUAL_PERCENTILE / 100).to_numpy()
    # A sick fleet must not make a serious level usual, nor a clean one make noise unusual.
    least = [rules.gases[gas].step for gas in table["gas"]]
    most = [max(rules.gases[gas].typical, rules.gases[gas].serious) for gas in table["gas"]]
    is_used = (table["transformers"] >= rules.limits.own_percentile_transformers) & are_wanted
    typical = np.clip(table["percentile_90_ppm"], least, most)
    return table.assign(typical_ppm=typical.where(is_used & table["gas"].ne("c2h2")))


def standing(levels: pd.DataFrame, rules: Rules) -> pd.DataFrame:
    """Return the rows of `mart.standing`. `levels` is the result of `newest_levels`."""
    limits = rules.limits
    kind, peers = np.full(len(levels), -1), pd.Series(np.nan, levels.index)
    percentiles = pd.DataFrame(np.nan, levels.index, PPM)
    for number, columns in enumerate(_KINDS):
        groups = levels.groupby(["provenance", "fluid", *columns])
        size = groups["transformer_id"].transform("size") - 1
        is_first = (kind < 0) & (size >= limits.fewest_peers).to_numpy()
        if is_first.any():
            others = groups[PPM].transform("count") - 1
            below = (groups[PPM].rank(method="min") - 1) * 100 // others
            percentiles[is_first] = below.where(others >= limits.fewest_peers)[is_first]
            kind[is_first], peers[is_first] = number, size[is_first]

    ppm, times = levels[PPM].to_numpy(), levels[[f"{gas}_times" for gas in GASES]].to_numpy()
    is_high = (percentiles.to_numpy() >= _UNUSUAL_PERCENTILE) | (times > 1)
    is_high &= ppm >= [rules.gases[gas].least_ppm for gas in GASES]
    order = np.argsort(np.where(is_high, -times, 0), axis=1, kind="stable")
    named = [own[: min(n, _MOST_GASES_NAMED)] for own, n in zip(order, is_high.sum(1), strict=True)]
    sisters = list(_sisters(ppm, batches(levels), named, limits.fall_share))
    kinds = map(
        _kind_text, kind.tolist(), levels["is_free_breathing"].fillna(False), peers.fillna(0)
    )
    reasons = list(map(_reason, kinds, named, percentiles.to_numpy(), sisters))
    table = pd.DataFrame(sisters, levels.index, ["sisters", "sisters_alike"], dtype="Int64").assign(
        transformer_id=levels["transformer_id"],
        peers=peers.astype("Int64"),
        gas=pd.array([GASES[own[0]] if len(own) else None for own in named], "str"),
        **{f"{gas}_percentile": percentiles[f"{gas}_ppm"].astype("Int64") for gas in GASES},
        **{name: pd.array(own, "str") for name, own in mart_columns(reason=reasons).items()},
    )
    return table[(kind >= 0) | table["sisters"].fillna(0).gt(0)]


def _sisters(
    ppm: np.ndarray, batch: pd.Series, named: list[np.ndarray], alike_share: float
) -> Iterator[tuple[int | None, int | None]]:
    """Count the sisters with a level of each one's leading gas, and those with about as much."""
    members = batch.groupby(batch).indices
    for place, (number, gases) in enumerate(zip(batch, named, strict=True)):
        if number in members and len(gases):
            levels, own = ppm[members[number], gases[0]], ppm[place, gases[0]]
            yield int((levels >= 0).sum()) - 1, int((levels >= alike_share * own).sum()) - 1
        else:
            yield None, None


@cache
def _kind_text(kind: int, is_free_breathing: bool, peers: float) -> Message | None:
    if kind < 0:
        return None
    tank = "breathing" if is_free_breathing else "sealed"
    which = say(f"standing.{tank if 'is_free_breathing' in _KINDS[kind] else 'any_tank'}")
    key = "standing.of_age" if "age_band" in _KINDS[kind] else "standing.any_age"
    return say(key, count=int(peers), which=which)


def _reason(
    kind: Message | None,
    gases: np.ndarray,
    percentiles: np.ndarray,
    sisters: tuple[int | None, int | None],
) -> Message | None:
    if not len(gases):
        return kind and say("standing.usual", kind=kind)
    ranked = [(say(f"name.{GASES[at]}"), percentiles[at]) for at in gases if percentiles[at] >= 0]
    said = [
        say("standing.also" if n else "standing.more", gas=name, percent=int(percent), kind=kind)
        for n, (name, percent) in enumerate(ranked)
        if kind
    ]
    count, alike = sisters
    if count:
        name = say(f"name.{GASES[gases[0]]}")
        said.append(say("standing.sisters", count=count, alike=alike or 0, gas=name))
    return sentences(*said) if said else kind and say("standing.too_few", kind=kind)
