"""From components and links to the buses, branches and injections of a DC power flow."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from pipeline.methods.risk.sectors.topology import NOWHERE, pieces

BASE_MVA = 100.0
BRANCH_KINDS = ["line", "transformer"]
_SWITCH_KINDS = ["breaker", "switch"]
_LEAST_REACTANCE_PU = 1e-6


@dataclass(frozen=True)
class Circuit:
    """An `owner` is the row of a component. Power is in MW."""

    buses: int
    branches: pd.DataFrame
    """owner, from_bus, to_bus, susceptance (MW a radian), shift (radians) and limit."""
    controls: pd.DataFrame
    """What the dispatch may set: owner, to_bus, from_bus, lower, upper, is_load and is_tie.

    A load runs from minus its demand to zero. A transfer has both buses: it is a tie, or a branch
    with no reactance, and carries whatever is asked of it within its rating.
    """

    def incidence(self, table: pd.DataFrame) -> csr_array:
        """Return a matrix by row and bus, with 1 at each `from_bus` and -1 at each `to_bus`."""
        bus = table[["from_bus", "to_bus"]].to_numpy(int)
        row, end = np.nonzero(bus != NOWHERE)
        return csr_array((1.0 - 2 * end, (row, bus[row, end])), (len(table), self.buses))


def with_flow_defaults(components: pd.DataFrame) -> pd.DataFrame:
    """Fill in limit_mva, load_mw, max_mw and is_open from the columns that stand in for them."""
    is_source = components["is_source"].fillna(components["kind"].isin(["source", "generator"]))
    return components.assign(
        limit_mva=components["limit_mva"].fillna(components["rated_mva"]).replace(0, np.nan),
        load_mw=components["load_mw"].fillna(components["load_mva"]).fillna(0),
        max_mw=components["max_mw"].fillna(is_source.map({True: np.inf, False: 0.0})),
        is_open=components["is_open"].fillna(False).astype(bool),
    )


def build_circuit(components: pd.DataFrame, links: pd.DataFrame) -> Circuit:
    """Merge what no branch parts into buses. `links` has the rows of its ends, `one` and `other`.

    A component with two ends is one branch. With more, or with a load of its own, it is a star.
    """
    count, is_open = len(components), components["is_open"].to_numpy()
    is_rated_switch = components["kind"].isin(_SWITCH_KINDS) & components["limit_mva"].notna()
    reactance = components["reactance_pu"]
    components = components.assign(
        reactance_pu=reactance.mask(is_rated_switch, reactance.fillna(0))
    )
    is_branch = components["kind"].isin(BRANCH_KINDS) | components["reactance_pu"].notna()
    is_branch = is_branch.to_numpy() | is_open
    pairs = links[["one", "other"]].to_numpy(int)
    # Each link is a node too, so that two branches that meet have a bus between them.
    node = count + np.arange(len(links))
    contacts = np.c_[pairs.ravel(), node.repeat(2)]
    ends = _ends(components, links, node, is_branch)
    injects = ((components["load_mw"] != 0) | (components["max_mw"] > 0)).to_numpy()
    owner = ends["owner"].to_numpy()
    is_simple = (np.bincount(owner, minlength=count)[owner] == 2) & ~injects[owner]
    branches = pd.concat([_in_series(ends[is_simple]), _in_star(ends[~is_simple])])

    piece = pieces(count + len(links), contacts[~is_branch[contacts[:, 0]]])
    used = np.unique(piece[np.r_[branches["from_bus"], branches["to_bus"], injects.nonzero()[0]]])
    bus = np.searchsorted(used, piece)
    branches = branches.reset_index(drop=True).assign(
        from_bus=bus[branches["from_bus"]],
        to_bus=bus[branches["to_bus"]],
        limit=branches["limit"].fillna(np.inf).to_numpy(),
        is_tie=is_open[branches["owner"]],
    )
    is_transfer = branches["reactance"].isna() | branches["is_tie"]
    transfers, branches = branches[is_transfer], branches[~is_transfer].reset_index(drop=True)
    reactance = branches["reactance"]
    reactance = reactance.mask(reactance.abs() < _LEAST_REACTANCE_PU, _LEAST_REACTANCE_PU)

    at_bus = pd.DataFrame({"owner": range(count), "to_bus": bus[:count], "from_bus": NOWHERE})
    demand = components["load_mw"].to_numpy(float)
    # A negative load feeds power in, and can be turned down as a generator can.
    capacity = components["max_mw"].to_numpy(float) + np.maximum(-demand, 0)
    controls = pd.concat(
        [
            at_bus.assign(lower=-demand, upper=0.0, is_load=True, is_tie=False)[demand > 0],
            at_bus.assign(lower=0.0, upper=capacity, is_load=False, is_tie=False)[capacity > 0],
            transfers.assign(lower=-transfers["limit"], upper=transfers["limit"], is_load=False),
        ],
        join="inner",
        ignore_index=True,
    )
    return Circuit(len(used), branches.assign(susceptance=BASE_MVA / reactance), controls)


def _ends(
    components: pd.DataFrame, links: pd.DataFrame, node: np.ndarray, is_branch: np.ndarray
) -> pd.DataFrame:
    """List each end of each branch. A link's figures are its `to_id`'s if both are branches."""
    winding = links[["reactance_pu", "limit_mva", "phase_shift_deg"]].astype(float)
    unclaimed = winding[~is_branch[links["other"]]].reindex(links.index)
    ends = pd.concat(
        [
            winding.assign(owner=links["other"], node=node),
            unclaimed.assign(owner=links["one"], node=node),
        ]
    )
    ends = ends[is_branch[ends["owner"]]].sort_values("owner", kind="stable", ignore_index=True)
    whole = components.iloc[ends["owner"]].reset_index(drop=True)
    return ends.assign(
        reactance=ends["reactance_pu"].fillna(whole["reactance_pu"] / 2),
        limit=ends["limit_mva"].fillna(whole["limit_mva"]),
        shift=np.radians(ends["phase_shift_deg"].fillna(0)),
    )[["owner", "node", "reactance", "limit", "shift"]]


def _in_series(ends: pd.DataFrame) -> pd.DataFrame:
    first, second = (ends.iloc[start::2].reset_index(drop=True) for start in (0, 1))
    return first.rename(columns={"node": "from_bus"}).assign(
        to_bus=second["node"],
        reactance=first["reactance"] + second["reactance"],
        limit=np.fmin(first["limit"], second["limit"]),
        shift=first["shift"] - second["shift"],
    )


def _in_star(ends: pd.DataFrame) -> pd.DataFrame:
    return ends.rename(columns={"node": "from_bus"}).assign(to_bus=ends["owner"])
