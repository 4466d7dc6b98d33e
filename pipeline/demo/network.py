"""The synthetic network: substations joined in rings of lines, each ring fed from one plant."""

from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd

from pipeline.demo.timeline import YEAR, dates

_SUBSTATIONS_A_RING = 8
_MEAN_LOAD_SHARE = 0.52  # Of a substation's rating: about the mean of the synthetic readings.
# An accident costs a line some of its spans, not the whole of it.
_LINE_COST_A_KM = {69.0: 50_000, 138.0: 80_000}
_COSTS = {"breaker": 250_000.0, "busbar": 600_000.0, "generator": 20_000_000.0}
# Those of transformers, lines and line breakers are left for the scores to estimate.
_SELDOM_TRIPPED_BREAKER_FAILURE = 0.01
_FAULT_PROBABILITIES = {"busbar": 0.002, "generator": 0.004}


class Network(NamedTuple):
    lines: pd.DataFrame
    components: pd.DataFrame
    links: pd.DataFrame


def build(units: pd.DataFrame, today: date, random: np.random.Generator) -> Network:
    units = units[units.end == 0]
    stations = units.groupby("substation", as_index=False).agg(
        voltage_kv=("hv_kv", "first"), born=("born", "min"), rated_mva=("rated_mva", "sum")
    )
    place = stations.groupby("voltage_kv").cumcount()
    stations["ring"] = stations.groupby(["voltage_kv", place // _SUBSTATIONS_A_RING]).ngroup()
    lines = _lines(stations, today, random)
    plants = stations.drop_duplicates("ring").substation

    # In the oldest substations the transformers hang on the busbar with no breaker of their own.
    oldest = stations.substation[stations.born < -72 * YEAR]
    bare, switched = units[units.substation.isin(oldest)], units[~units.substation.isin(oldest)]
    bays = pd.concat(
        [
            _bays(switched.transformer_id, "-QH", switched.substation, "-HV"),
            _bays(units.transformer_id, "-QL", units.substation, "-LV"),
            _bays(lines.line_id, "-Q1", lines.from_substation, "-HV"),
            _bays(lines.line_id, "-Q2", lines.to_substation, "-HV"),
            _bays(plants + "-G", "-Q", plants, "-HV"),
        ]
    )
    line_costs = lines.length_km * lines.voltage_kv.map(_LINE_COST_A_KM)
    components = pd.concat(
        [
            _components(
                "transformer", units.transformer_id, units.substation, units.replacement_cost
            ),
            _components("line", lines.line_id, lines.from_substation, line_costs.round(-3)),
            _components("busbar", stations.substation + "-HV", stations.substation),
            _components("busbar", stations.substation + "-LV", stations.substation),
            _components("generator", plants + "-G", plants),
            _components("load", stations.substation + "-LOAD", stations.substation).assign(
                load_mva=(_MEAN_LOAD_SHARE * stations.rated_mva).round(1)
            ),
            _components("breaker", bays.breaker, bays.substation),
        ],
        ignore_index=True,
    )
    seldom_tripped = components.component_id.isin(bays.breaker[~bays.asset.isin(lines.line_id)])
    components.loc[seldom_tripped, "failure_probability"] = _SELDOM_TRIPPED_BREAKER_FAILURE
    links = pd.concat(
        [
            pd.DataFrame({"from_id": bays.asset, "to_id": bays.breaker}),
            pd.DataFrame({"from_id": bays.breaker, "to_id": bays.busbar}),
            pd.DataFrame({"from_id": bare.transformer_id, "to_id": bare.substation + "-HV"}),
            pd.DataFrame(
                {"from_id": stations.substation + "-LOAD", "to_id": stations.substation + "-LV"}
            ),
        ],
        ignore_index=True,
    )
    return Network(lines, components, links)


def _lines(stations: pd.DataFrame, today: date, random: np.random.Generator) -> pd.DataFrame:
    """Each substation to the next in its ring, and each ring to the next of its voltage."""
    heads = stations.drop_duplicates("ring")
    ring = stations.groupby("ring").substation
    lines = pd.concat(
        [
            stations.assign(to=ring.shift(-1).fillna(ring.transform("first"))),
            heads.assign(to=heads.groupby("voltage_kv").substation.shift(-1)),
        ]
    )
    lines = lines[lines.to.notna() & (lines.to != lines.substation)].reset_index(drop=True)
    return pd.DataFrame(
        {
            "line_id": "SYN-L" + (lines.index + 1).astype("str").str.zfill(3),
            "voltage_kv": lines.voltage_kv,
            "length_km": (0.35 * lines.voltage_kv * random.lognormal(0, 0.5, len(lines))).round(1),
            "from_substation": lines.substation,
            "to_substation": lines.to,
            "commissioned_on": dates(today, lines.born),
            "provenance": "synthetic",
        }
    )


def _bays(assets: pd.Series, breaker: str, substations: pd.Series, busbar: str) -> pd.DataFrame:
    """A breaker between each asset and a busbar. `breaker` and `busbar` end their ids."""
    return pd.DataFrame(
        {
            "asset": assets,
            "breaker": assets + breaker,
            "busbar": substations + busbar,
            "substation": substations,
        }
    )


def _components(
    kind: str, ids: pd.Series, substations: pd.Series, costs: pd.Series | None = None
) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "component_id": ids,
            "kind": kind,
            "substation": substations,
            "cost": _COSTS.get(kind, np.nan) if costs is None else costs,
            "fault_probability": _FAULT_PROBABILITIES.get(kind, np.nan),
            "provenance": "synthetic",
        }
    )
