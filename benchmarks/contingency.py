"""Every single-branch outage of a network file, beside pypowsybl's DC security analysis.

It reads case2869_pegase.m of PGLib-OPF from ../shared/real, or the file that GRID_CASE names.
"""

import os
import resource
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd

from pipeline.datasets import DATASETS
from pipeline.methods.risk.flow.contingency import Study
from pipeline.sources.networks import powsybl, read_network

_CASE = Path(__file__).parents[2] / "shared" / "real" / "case2869_pegase.m"


def study_of(components: pd.DataFrame, links: pd.DataFrame, has_shape: bool = False) -> Study:
    """Study a network as it was read, with nothing out unless `components` says so."""

    def typed(rows: pd.DataFrame, dataset: str) -> pd.DataFrame:
        types = {column.name: column.kind.dtype for column in DATASETS[dataset].columns}
        return rows.reindex(columns=list(types)).astype(types)

    parts = typed(components, "network_components").rename(columns={"component_id": "asset_id"})
    is_out = components.get("is_out", False)
    parts = parts.assign(
        is_out=is_out,
        is_idle=components.get("is_idle", is_out),
        is_spare=False,
        retired_on=components.get("retired_on"),
        cooling_share=1.0,
    )
    return Study(parts, typed(links, "network_links"), has_shape)


def _peer_seconds(case: Path) -> float:
    import pypowsybl

    with tempfile.TemporaryDirectory() as folder:
        powsybl.save_matpower_case(case.read_text("latin-1"), Path(folder, "case.mat"))
        network = pypowsybl.network.load(Path(folder, "case.mat"))
    analysis = pypowsybl.security.create_analysis()
    analysis.add_single_element_contingencies(list(network.get_branches().index))
    started = time.process_time()
    analysis.run_dc(network)
    return time.process_time() - started


def measure() -> dict[str, float]:
    case = Path(os.environ.get("GRID_CASE", _CASE))
    if not case.exists():
        print(f"Skipped: there is no {case}", file=sys.stderr)
        return {}
    network = read_network(case, ["CB"], assume_breakers=True).values()
    started = time.process_time()
    solved = study_of(*network).solve()
    seconds = time.process_time() - started
    study_of(*network, has_shape=True).solve()
    with_shape = time.process_time() - started - seconds
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    peer = _peer_seconds(case)
    return {
        "outages": len(solved),
        "outages_that_shed": (solved["shed_mw"] > 0).sum(),
        "cpu_seconds": seconds,
        "cpu_seconds_with_load_shape": with_shape,
        "peak_memory_mb": peak / (1e6 if sys.platform == "darwin" else 1e3),
        "pypowsybl_cpu_seconds": peer,
        "times_as_fast": peer / seconds,
    }
