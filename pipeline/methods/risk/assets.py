"""Each asset's probability and cost, and where each came from."""

import numpy as np
import pandas as pd

from pipeline.methods.risk.sectors.topology import NOT_EQUIPMENT, problems
from pipeline.methods.risk.settings import GridSettings
from pipeline.methods.risk.supply.spares import spare_groups
from pipeline.methods.scores import typical

_OF_REGISTRIES = ("substation", "provenance", "commissioned_on", "retired_on")
_OF_TRANSFORMERS = ("replacement_cost", "rated_mva", "transfer_mva")
_OF_SERVICE = ("is_spare", "is_idle", "is_unfit", "is_out")
_BREAKER_PRIOR_COMMANDS = 20  # The default probability counts as this many trip commands.


def list_assets(
    transformers: pd.DataFrame, lines: pd.DataFrame, components: pd.DataFrame
) -> pd.DataFrame:
    """The registries and the network as one list, matched by id and kind.

    `transformers` may have been through `with_service`. A line belongs to its `from_substation`
    unless the network says otherwise.
    """
    registered = pd.concat(
        [
            transformers.reindex(columns=[*_OF_REGISTRIES, *_OF_TRANSFORMERS, *_OF_SERVICE]).assign(
                asset_id=transformers["transformer_id"],
                kind="transformer",
                voltage_kv=transformers["hv_kv"],
                spare_group=spare_groups(transformers),
            ),
            lines.filter([*_OF_REGISTRIES, "length_km", "voltage_kv"]).assign(
                asset_id=lines["line_id"],
                kind="line",
                substation=lines["from_substation"].fillna(lines["to_substation"]),
            ),
        ]
    )
    # pandas cannot join two empty frames on several Arrow-backed text columns.
    keys = {"asset_id": object, "kind": object}
    assets = registered.astype(keys).merge(
        components.rename(columns={"component_id": "asset_id"}).astype(keys),
        on=list(keys),
        how="outer",
        suffixes=("", "_in_network"),
        indicator="listed_in",
    )
    from_either = {
        name: assets[name].fillna(assets.pop(f"{name}_in_network"))
        for name in ("provenance", "rated_mva", "voltage_kv")
    }
    from_either["substation"] = assets.pop("substation_in_network").fillna(assets["substation"])
    from_either |= {name: assets[name].eq(True) for name in _OF_SERVICE}
    in_network = assets.pop("listed_in") != "left_only"
    return assets.astype(dict.fromkeys(keys, "str")).assign(in_network=in_network, **from_either)


def without_open_points(
    assets: pd.DataFrame, links: pd.DataFrame
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Part the network where it is normally open, since no fault spreads through there.

    An open switch stays only as the dead end of a breaker, which needs its two neighbours.
    """
    is_open = assets["is_open"].fillna(False).astype(bool)
    is_switch = is_open & assets["kind"].isin(["breaker", *NOT_EQUIPMENT])
    ids, ends = assets["asset_id"], links[["from_id", "to_id"]]
    breakers = ids[(assets["kind"] == "breaker") & ~is_open]
    at_switch = ends.where(ends.isin(ids[is_switch].tolist()))
    switch = at_switch["from_id"].fillna(at_switch["to_id"])
    dead_ends = switch[ends.isin(breakers.tolist()).any(axis=1)].dropna().drop_duplicates()
    is_kept = ~ends.isin(ids[is_open].tolist()).any(axis=1) | links.index.isin(dead_ends.index)
    assets = assets.assign(
        kind=assets["kind"].mask(is_switch, "switch"),
        in_network=assets["in_network"] & (is_switch | ~is_open),
    )
    return assets[~is_switch | ids.isin(dead_ends)], links[is_kept]


def appraise(
    assets: pd.DataFrame,
    failure_probability_1y: pd.Series,
    line_hazard_1y: pd.Series,
    operations: pd.DataFrame,
    default_transformer_cost: float | None,
    settings: GridSettings,
) -> pd.DataFrame:
    """`list_assets`' rows with a `probability` and a `cost`, and the source of each.

    The probability is of a damaging fault within a year, or of a breaker's failing to open.
    The two series are indexed by asset id. `operations` has breaker_id and failed.
    """
    assets = assets[assets["in_network"] | assets["retired_on"].isna()].reset_index(drop=True)
    ids, kind = assets["asset_id"], assets["kind"]
    is_breaker, is_line = kind == "breaker", kind == "line"

    def by_id(values: pd.Series, of_kind: str) -> pd.Series:
        return values.reindex(ids).set_axis(assets.index).astype(float).where(kind == of_kind)

    def damaging(trips: pd.Series | float) -> pd.Series:
        # Scaling the hazard, not the chance of a trip, keeps five trips a year worse than two.
        return -np.expm1(-settings.line_damage_fraction * trips)

    commands = operations["failed"].astype(int).groupby(operations["breaker_id"])
    tried, failed = by_id(commands.size(), "breaker"), by_id(commands.sum(), "breaker")
    prior_failures = _BREAKER_PRIOR_COMMANDS * settings.default_breaker_probability
    probability, probability_source = _first_known(
        {
            "given": assets["failure_probability"].where(is_breaker, assets["fault_probability"]),
            "life model": by_id(failure_probability_1y, "transformer"),
            "line forecast": damaging(by_id(line_hazard_1y, "line")),
            "operations": (failed + prior_failures) / (tried + _BREAKER_PRIOR_COMMANDS),
            "default": np.select(
                [is_breaker, is_line],
                [
                    settings.default_breaker_probability,
                    damaging(settings.default_line_trips_per_year),
                ],
                _default_fault_probabilities(assets, settings),
            ),
        }
    )
    cost, cost_source = _first_known(
        {
            "given": assets["cost"],
            "registry": assets["replacement_cost"],
            "default": _default_costs(assets, default_transformer_cost, settings),
        }
    )
    return assets.assign(
        probability=probability,
        probability_source=probability_source,
        cost=np.where(is_breaker, np.nan, cost),
        cost_source=pd.Series(cost_source, dtype="str").mask(is_breaker),
        modelled_probability=by_id(failure_probability_1y, "transformer"),
        operations=tried.fillna(0).astype(int),
        failures=failed.fillna(0).astype(int),
    )


def _default_fault_probabilities(assets: pd.DataFrame, settings: GridSettings) -> pd.Series:
    kv = assets["voltage_kv"].where(assets["kind"] == "transformer")
    chances = _set_or(settings.default_fault_probability, typical.transformer_failure_rate(kv))
    return chances.mask(assets["kind"].isin(NOT_EQUIPMENT), 0)


def _default_costs(
    assets: pd.DataFrame, transformer_cost: float | None, settings: GridSettings
) -> np.ndarray:
    mva, kv, km = (assets[name] for name in ("rated_mva", "voltage_kv", "length_km"))
    by_length = km * _set_or(settings.default_line_cost_per_km, typical.line_price_a_km(kv))
    costs: dict[str, pd.Series | float] = {
        "transformer": _set_or(transformer_cost, typical.transformer_price(mva, kv)),
        "line": by_length.where(km > 0, settings.default_line_cost),
        "busbar": _set_or(settings.default_busbar_cost, typical.busbar_price(kv)),
        "generator": settings.default_generator_cost,
        "other": settings.default_other_cost,
    }
    return np.select([assets["kind"] == kind for kind in costs], list(costs.values()), 0.0)


def _set_or(setting: float | None, by_size: pd.Series) -> pd.Series:
    return by_size if setting is None else pd.Series(setting, by_size.index)


def _first_known(candidates: dict[str, object]) -> tuple[np.ndarray, np.ndarray]:
    """For each row, the first value that is not blank, and the name of its candidate."""
    values = np.array([np.asarray(column, dtype=float) for column in candidates.values()])
    chosen = np.isfinite(values).argmax(axis=0)
    return values[chosen, np.arange(len(chosen))], np.array(list(candidates))[chosen]


def assumptions(assets: pd.DataFrame) -> pd.DataFrame:
    """The problems of the appraised network: what was blank, or is at odds with the registry."""
    assets = assets[assets["in_network"] & ~assets["kind"].isin(NOT_EQUIPMENT)]
    no_cost = assets[assets["cost_source"] == "default"]
    no_probability = assets[assets["probability_source"] == "default"]
    overridden = assets[assets["modelled_probability"] > assets["probability"]]
    misplaced = assets["fault_probability"].where(
        assets["kind"] == "breaker", assets["failure_probability"]
    )
    found = [
        problems(
            no_cost["asset_id"],
            "missing cost",
            "warning",
            [f"The default for its kind is used: {cost:,.0f}." for cost in no_cost["cost"]],
        ),
        problems(
            no_probability["asset_id"],
            "missing probability",
            "warning",
            [f"The default is used: {value:.3g}." for value in no_probability["probability"]],
        ),
        problems(
            overridden["asset_id"],
            "given probability below the model's",
            "warning",
            [
                f"The one given is used, though its condition suggests {value:.3g}."
                for value in overridden["modelled_probability"]
            ],
        ),
        problems(
            assets.loc[misplaced.notna() & (assets["probability_source"] != "given"), "asset_id"],
            "probability in the wrong column",
            "warning",
            "It is ignored: a breaker takes failure_probability, all else fault_probability.",
        ),
        problems(
            assets.loc[assets["retired_on"].notna(), "asset_id"],
            "retired unit",
            "warning",
            "It is still in network_components, so its place is scored as occupied.",
        ),
    ]
    return pd.concat(found, ignore_index=True)
