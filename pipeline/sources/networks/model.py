"""A network as its readers give it: components, and the links between them."""

import math
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

# A file holds no costs or probabilities. With no such columns, those loaded from elsewhere stay.
_COLUMNS = {
    **dict.fromkeys(("component_id", "kind", "substation", "name_in_model"), "str"),
    **dict.fromkeys(("load_mva", "rated_mva", "voltage_kv"), "float64"),
    "is_source": "boolean",
}


@dataclass
class Network:
    components: dict[str, dict[str, Any]] = field(default_factory=dict)
    """By id: its kind, and any other columns of network_components."""
    links: list[tuple[str, str]] = field(default_factory=list)

    def kind(self, component: str) -> str:
        return self.components[component]["kind"]

    def assume_breakers(self) -> None:
        """Puts a breaker at each end of a line or transformer that has none."""
        links, self.links = dict.fromkeys(self.links), []
        for link in links:
            kinds = [self.kind(end) for end in link]
            if "breaker" in kinds or not {"line", "transformer"} & set(kinds):
                self.links.append(link)
                continue
            branch, other = link if kinds[0] in ("line", "transformer") else link[::-1]
            breaker = f"assumed breaker of {branch} at {other}"
            substation = self.components[other].get("substation")
            self.components[breaker] = {"kind": "breaker", "substation": substation}
            self.links += [(other, breaker), (breaker, branch)]

    def frames(self) -> dict[str, pd.DataFrame]:
        rows = [{"component_id": name} | row for name, row in self.components.items()]
        components = pd.DataFrame(rows, columns=list(_COLUMNS)).astype(_COLUMNS)
        pairs = list(dict.fromkeys(self.links))
        return {
            "network_components": components.dropna(axis=1, how="all"),
            "network_links": pd.DataFrame(pairs, columns=["from_id", "to_id"], dtype="str"),
        }


def apparent_mva(mw: float | None, mvar: float | None) -> float | None:
    """A load that feeds power in has no supply to lose."""
    if mw is None or math.isnan(mw):
        return None
    return 0.0 if mw < 0 else math.hypot(mw, 0 if pd.isna(mvar) else mvar or 0)
