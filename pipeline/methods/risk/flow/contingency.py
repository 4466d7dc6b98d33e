"""Each line and transformer out in turn: the rows of mart.contingency, and what was amiss."""

import json
from collections.abc import Callable
from functools import cache
from hashlib import sha256
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pipeline.methods.risk.flow.circuit import BRANCH_KINDS, build_circuit, with_flow_defaults
from pipeline.methods.risk.flow.shedding import TOLERANCE_MW, Shed, Shedder
from pipeline.methods.risk.sectors.topology import NOWHERE, pieces, problems

LOAD_SHARES = np.linspace(0, 1, 33)
"""The shares of the network's loads at which `shed_curve` gives the load shed."""

_OF_COMPONENTS = [
    *("asset_id", "kind", "reactance_pu", "limit_mva", "load_mw", "max_mw"),
    *("is_open", "is_idle", "is_out", "stays_out", "customers"),
]
_OF_LINKS = ["one", "other", "reactance_pu", "limit_mva", "phase_shift_deg"]
_FIGURES = [
    *("shed_mw", "intact_shed_mw", "added_mw", "lasting_mw"),
    *("added_customers", "lasting_customers", "usual_lasting_mw", "flow_mw"),
]
COLUMNS = {
    **dict.fromkeys(("asset_id", "kind", "limiting_id", "shed_curve"), "str"),
    **dict.fromkeys(_FIGURES, "float64"),
}


class Study:
    """The part of a network that has the data for a power flow.

    That is each connected piece with load, and with reactances and ratings or else an open switch.
    `components` has the columns of network_components and `with_service`, and cooling_share.
    """

    def __init__(self, components: pd.DataFrame, links: pd.DataFrame, has_shape: bool) -> None:
        components = with_flow_defaults(components.reset_index(drop=True))
        components["limit_mva"] *= components["cooling_share"].fillna(1)
        is_retired = components["retired_on"].notna()
        components["is_out"] |= is_retired
        components["stays_out"] = components["is_spare"] | is_retired
        links = _by_row(links, components)
        piece = pieces(len(components), links[["one", "other"]].to_numpy(int))

        def has(is_so: pd.Series, on_link: pd.Series | None = None) -> np.ndarray:
            of_links = [] if on_link is None else links.loc[on_link, "one"]
            return np.isin(piece, piece[np.r_[np.flatnonzero(is_so), of_links].astype(int)])

        is_rated = components["limit_mva"].notna() & components["kind"].isin(BRANCH_KINDS)
        has_data = has(components["reactance_pu"].notna(), links["reactance_pu"].notna())
        has_data &= has(is_rated, links["limit_mva"].notna())
        is_studied = (has_data | has(components["is_open"])) & has(components["load_mw"] > 0)
        studied = components[_OF_COMPONENTS].assign(piece=piece)[is_studied]
        self.components = studied.reset_index(drop=True)
        self.links = _by_row(links, self.components)[_OF_LINKS]
        self.has_shape = has_shape

    def digest(self) -> str:
        """Hash all that the solution depends on."""
        tables = (self.components.to_csv(), self.links.to_csv(), str(self.has_shape))
        return sha256("".join(tables).encode()).hexdigest()

    def solve(self) -> pd.DataFrame:
        """Return a row of COLUMNS for each line and transformer. One with no solution is blank."""
        branches = self.components.loc[
            self.components["kind"].isin(BRANCH_KINDS), ["asset_id", "kind"]
        ]
        try:
            rows = [*map(_Outages(self).row, branches.index)] if len(branches) else []
        except RuntimeError:  # Reactances that cancel out leave the matrix singular.
            rows = []
        found = branches.reset_index(drop=True).join(pd.DataFrame(rows))
        return found.reindex(columns=list(COLUMNS)).astype(COLUMNS).round(4)

    def problems(self, solved: pd.DataFrame) -> pd.DataFrame:
        """Name what the power flow had to assume, or could not do."""
        parts, ids = self.components, self.components["asset_id"]

        def lacks(column: str) -> pd.Series:
            on_links = self.links.loc[self.links[column].notna(), ["one", "other"]].to_numpy()
            is_blank = parts[column].isna() & ~parts.index.isin(on_links.ravel())
            return is_blank & parts["kind"].isin(BRANCH_KINDS)

        intact = solved["intact_shed_mw"].max()
        found = {
            ("zero reactance", "warning"): (
                ids[parts["reactance_pu"] == 0],
                "The power flow gives it a millionth of a per unit.",
            ),
            ("missing reactance", "warning"): (
                ids[lacks("reactance_pu")],
                "It carries any flow within its rating, as a DC line does. In a loop, that may "
                "understate the load shed.",
            ),
            ("missing rating", "warning"): (
                ids[lacks("limit_mva")],
                "The power flow never overloads it, which may understate the load shed.",
            ),
            ("missing generator limit", "warning"): (
                ids[(parts["kind"] == "generator") & np.isinf(parts["max_mw"])],
                "It has no max_mw, so the power flow lets it supply any load.",
            ),
            ("no power flow", "error"): (
                solved.loc[solved["shed_mw"].isna(), "asset_id"],
                "With it out, no flow keeps the ratings: check reactances and phase shifts. "
                "Its lost supply counts only the load that it cuts off.",
            ),
            ("sheds with nothing out", "error"): (
                ["(network)"] * bool(intact > 0),
                f"{intact:,.2f} MW cannot be supplied without the transformers that are out, "
                "retired or to be taken out. Each outage is charged only what it adds.",
            ),
        }
        return pd.concat(problems(who, *what, why) for what, (who, why) in found.items())


def with_contingencies(
    assets: pd.DataFrame, solved: pd.DataFrame, load_shape: np.ndarray
) -> pd.DataFrame:
    """Join `solved` to the assets, with means over the hours of `load_shape` if it has any."""
    curves = solved["shed_curve"].dropna()
    means = [np.interp(load_shape, LOAD_SHARES, json.loads(curve)).mean() for curve in curves]
    mean = pd.Series(means, curves.index, float).reindex(solved.index).fillna(solved["lasting_mw"])
    found = solved.assign(
        mean_lasting_mw=mean, mean_load_share=load_shape.mean() if len(load_shape) else 1.0
    ).set_index("asset_id")
    ids = assets["asset_id"].where(assets["in_network"])
    return assets.join(found.drop(columns="kind").reindex(ids).set_axis(assets.index))


def _by_row(links: pd.DataFrame, components: pd.DataFrame) -> pd.DataFrame:
    """Keep each pair of two known components once, with their rows as `one` and `other`."""
    one, other = (
        pd.Index(components["asset_id"]).get_indexer(links[end]) for end in ("from_id", "to_id")
    )
    is_repeat = pd.DataFrame(np.sort(np.c_[one, other])).duplicated().to_numpy()
    is_sound = (one != NOWHERE) & (other != NOWHERE) & (one != other) & ~is_repeat
    return links.assign(one=one, other=other)[is_sound].reset_index(drop=True)


class _Comparison(NamedTuple):
    """The network with and without a branch, while `others` are out."""

    others: frozenset[int]
    shed: Shed
    intact: Shed
    added: np.ndarray
    lasting: np.ndarray


class _Outages:
    def __init__(self, study: Study) -> None:
        self._study, parts = study, study.components
        circuit = build_circuit(parts, study.links)
        self._idle, self._out, self._for_good = (
            frozenset(np.flatnonzero(parts[name]).tolist())
            for name in ("is_idle", "is_out", "stays_out")
        )
        self._piece = parts["piece"].to_numpy()
        self._shedder = Shedder(circuit, self._out)
        self._has_ties = bool(circuit.controls["is_tie"].any())
        loads = circuit.controls[circuit.controls["is_load"]]
        self._loads, self._demand = loads.index.to_numpy(), -loads["lower"].to_numpy(float)
        self._customers = parts["customers"].to_numpy(float, na_value=np.nan)[loads["owner"]]
        self._before = cache(self._shedder.least_shed)

        usual = self._before(self._out, 1.0, False).dispatch
        carried = np.abs(np.r_[self._shedder.factors.flows(usual), usual])
        owners = np.r_[circuit.branches["owner"], circuit.controls["owner"]]
        self._flow_mw = pd.Series(carried).groupby(owners).max().to_dict()

    def row(self, branch: int) -> dict[str, Any]:
        """Charge a branch the worse of its loss today, and its loss once the unfit are out."""
        solve = self._shedder.least_shed
        states = dict.fromkeys((self._out - {branch}, self._idle - {branch}))
        others, shed, intact, added, lasting = max(
            (self._compare(branch, state) for state in states),
            key=lambda found: (found.lasting[0].round(3), found.added[0].round(3)),
        )
        usual = lasting
        if others != self._for_good - {branch}:
            usual = self._after_switching(branch, self._for_good - {branch})
        curve = None
        if self._study.has_shape and lasting[0] > TOLERANCE_MW:
            after = _convex_curve(lambda share: solve(others | {branch}, share, True).mw)
            before = _convex_curve(lambda share: self._before(others, share, True).mw)
            curve = json.dumps(np.fmax(after - before, 0).round(4).tolist())
        figures = shed.mw, intact.mw, added[0], lasting[0], added[1], lasting[1], usual[0]
        return {
            **dict(zip(_FIGURES, (*figures, self._flow_mw.get(branch, 0.0)), strict=True)),
            "limiting_id": self._limiting_id(branch, shed, intact),
            "shed_curve": curve,
        }

    def _compare(self, branch: int, others: frozenset[int]) -> _Comparison:
        shed = self._shedder.least_shed(others | {branch})
        intact = self._before(others, 1.0, False)
        added = lasting = self._added(shed, intact)
        if self._has_ties and shed.mw > TOLERANCE_MW:
            lasting = self._after_switching(branch, others)
        return _Comparison(others, shed, intact, added, lasting)

    def _limiting_id(self, branch: int, after: Shed, before: Shed) -> str | None:
        """Name the rating that costs the most load, of those on which the outage bears."""
        prices = {
            owner: price
            for owner, price in after.prices.items()
            if self._piece[owner] == self._piece[branch]
            and not np.isclose(price, before.prices.get(owner, 0), rtol=1e-3)
        }
        ids = self._study.components["asset_id"]
        return ids[max(prices, key=prices.__getitem__)] if prices else None

    def _after_switching(self, branch: int, others: frozenset[int]) -> np.ndarray:
        shed = self._shedder.least_shed(others | {branch}, 1.0, True)
        return self._added(shed, self._before(others, 1.0, True))

    def _added(self, after: Shed, before: Shed) -> np.ndarray:
        """Return the further MW and customers shed. A load's customers go in proportion."""
        shares = (after.dispatch - before.dispatch)[self._loads] / self._demand
        return np.maximum([after.mw - before.mw, shares @ self._customers], 0)


def _convex_curve(shed_at: Callable[[float], float]) -> np.ndarray:
    """Evaluate at LOAD_SHARES. Least shed is convex in load, so a straight stretch is skipped."""
    known = {0: 0.0, len(LOAD_SHARES) - 1: shed_at(1.0)}
    stretches = [(0, len(LOAD_SHARES) - 1)]
    while stretches:
        low, high = stretches.pop()
        middle = (low + high) // 2
        known[middle] = shed_at(LOAD_SHARES[middle])
        if high - low > 2 and (known[low] + known[high]) / 2 - known[middle] > TOLERANCE_MW:
            stretches += [(low, middle), (middle, high)]
    places = sorted(place for place, mw in known.items() if not np.isnan(mw))
    return np.interp(LOAD_SHARES, LOAD_SHARES[places], [known[place] for place in places])
