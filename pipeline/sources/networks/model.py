"""A network as its readers give it: components, and the links between them."""

import math
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

# A file holds no costs or probabilities. With no such columns, those loaded from elsewhere stay.
_COLUMNS = {
    **dict.fromkeys(("component_id", "kind", "substation", "name_in_model"), "str"),
    **dict.fromkeys(("load_mva", "rated_mva", "voltage_kv"), "float64"),
    **dict.fromkeys(("load_mw", "max_mw", "reactance_pu", "limit_mva"), "float64"),
    **dict.fromkeys(("is_source", "is_open"), "boolean"),
}
_LINK_COLUMNS = {
    **dict.fromkeys(("from_id", "to_id"), "str"),
    **dict.fromkeys(("reactance_pu", "limit_mva", "phase_shift_deg"), "float64"),
}
BASE_MVA = 100.0
# Files give a huge number for no limit.
NO_RATING_MVA, _UNLIMITED_MW = 99_000, 1e6
OPEN_SWITCH = {"kind": "switch", "is_open": True}


@dataclass
class Network:
    components: dict[str, dict[str, Any]] = field(default_factory=dict)
    """By id: its kind, and any other columns of network_components."""
    links: list[tuple[str, str]] = field(default_factory=list)
    windings: dict[tuple[str, str], dict[str, Any]] = field(default_factory=dict)
    """By a link that ends at a transformer: the other columns of network_links."""

    def kind(self, component: str) -> str:
        return self.components[component]["kind"]

    def assume_breakers(self) -> None:
        """Puts a breaker at each end of a line or transformer that has none."""
        links, self.links = dict.fromkeys(self.links), []
        for link in links:
            kinds = [self.kind(end) for end in link]
            if {"breaker", "switch"} & set(kinds) or not {"line", "transformer"} & set(kinds):
                self.links.append(link)
                continue
            branch, other = link if kinds[0] in ("line", "transformer") else link[::-1]
            breaker = f"assumed breaker of {branch} at {other}"
            substation = self.components[other].get("substation")
            self.components[breaker] = {"kind": "breaker", "substation": substation}
            self.links += [(other, breaker), (breaker, branch)]
            self.windings[breaker, branch] = self.windings.pop(link, {})

    def frames(self) -> dict[str, pd.DataFrame]:
        rows = [{"component_id": name} | row for name, row in self.components.items()]
        components = pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS)
        components["max_mw"] = components["max_mw"].clip(0, _UNLIMITED_MW)
        components.loc[components["limit_mva"] >= NO_RATING_MVA, "limit_mva"] = math.nan
        pairs = [
            {"from_id": one, "to_id": other} | self.windings.get((one, other), {})
            for one, other in dict.fromkeys(self.links)
        ]
        links = pd.DataFrame(pairs, columns=list(_LINK_COLUMNS)).astype(_LINK_COLUMNS)
        return {
            "network_components": components.dropna(axis=1, how="all"),
            "network_links": links.dropna(axis=1, how="all") if pairs else links.iloc[:, :2],
        }


def load_columns(mw: float, mvar: float) -> dict[str, float]:
    """Give a load its active and apparent power. One that feeds power in has no supply to lose."""
    mva = 0.0 if mw < 0 else math.hypot(mw, 0 if math.isnan(mvar) else mvar)
    return {"load_mw": mw, "load_mva": mva}


def three_phase_mva(kv: float, ka: float) -> float:
    return math.sqrt(3) * kv * ka
