"""Which nodes of a graph lose every path to a source when some are taken out."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order

_CASES_AT_ONCE = 1 << 14


class SupplyGraph:
    """Answers for thousands of cases in one pass: each node has an integer with a bit for each."""

    def __init__(self, ends: np.ndarray, is_source: np.ndarray, load_mva: np.ndarray) -> None:
        """`ends` has the two nodes of each edge."""
        self.nodes = len(is_source)
        # One more node feeds all the sources.
        sources = np.flatnonzero(is_source)
        edges = np.r_[ends, np.c_[sources, np.full(len(sources), self.nodes)]]
        both_ways = np.r_[edges, edges[:, ::-1]].T
        graph = coo_array((np.ones(both_ways.shape[1]), both_ways), (self.nodes + 1,) * 2).tocsr()
        order = breadth_first_order(graph, self.nodes, return_predecessors=False)[1:]
        self._order: list[int] = order.tolist()
        near, bounds = graph.indices.tolist(), graph.indptr.tolist()
        self._neighbours = [near[bounds[node] : bounds[node + 1]] for node in range(self.nodes)]
        self.is_supplied = np.isin(np.arange(self.nodes), order)
        self.load_mva = load_mva * self.is_supplied
        """Load that has no source to begin with cannot lose one."""

    def load_cut_off(self, cases: np.ndarray) -> np.ndarray:
        """The MVA lost in each case: a row of the nodes taken out, in which `nodes` means none."""
        distinct, which = _distinct_sets(cases, self.nodes)
        lost = np.zeros(len(distinct))
        for start in range(0, len(distinct), _CASES_AT_ONCE):
            some = distinct[start : start + _CASES_AT_ONCE]
            dark = self._dark(some)
            for node in np.flatnonzero(self.load_mva):
                lost[start : start + len(some)] += self.load_mva[node] * _bits(
                    dark[node], len(some)
                )
        return lost[which]

    def is_bypassed(self, nodes: np.ndarray) -> np.ndarray:
        """Whether each node joins others that all keep their supply without it."""
        dark = self._dark(nodes[:, None])
        joined = (self._neighbours[node] for node in nodes)
        kept = [
            len(others) > 1 and not any(dark[other] >> case & 1 for other in others)
            for case, others in enumerate(joined)
        ]
        return np.array(kept, dtype=bool) & self.is_supplied[nodes]

    def _dark(self, cases: np.ndarray) -> list[int]:
        """For each node, the bits of the cases in which it has no supply."""
        taken_out = [0] * (self.nodes + 1)
        for case, nodes in enumerate(cases.tolist()):
            bit = 1 << case
            for node in nodes:
                taken_out[node] |= bit
        # All starts dark, and supply spreads outwards and back until nothing changes.
        dark = [(1 << len(cases)) - 1] * self.nodes + [0]
        order, has_changed = self._order, True
        while has_changed:
            has_changed = False
            for node in order:
                bits = dark[node]
                for other in self._neighbours[node]:
                    bits &= dark[other]
                bits |= taken_out[node]
                if bits != dark[node]:
                    dark[node], has_changed = bits, True
            order = order[::-1]
        return dark


def _distinct_sets(cases: np.ndarray, nodes: int) -> tuple[np.ndarray, np.ndarray]:
    """The rows that differ other than in order, told apart by sums of random 64-bit labels."""
    labels = np.random.default_rng(0).integers(1 << 64, size=nodes + 1, dtype=np.uint64)
    labels[nodes] = 0
    _, first, which = np.unique(labels[cases].sum(axis=1), return_index=True, return_inverse=True)
    return cases[first], which


def _bits(number: int, count: int) -> np.ndarray:
    octets = np.frombuffer(number.to_bytes((count + 7) // 8, "little"), np.uint8)
    return np.unpackbits(octets, count=count, bitorder="little")
