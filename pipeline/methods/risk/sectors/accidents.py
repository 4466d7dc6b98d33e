"""Every accident that matters, with its probability (Cordeiro et al., sections 6 and 7).

A fault is followed outwards. The breakers of the sectors reached wait in a queue, and an accident's
children are "the first few in the queue hold, and the next one fails". That meets each connected
set of failed breakers exactly once, cycles and parallel breakers included. All the accidents with
the same number of failed breakers are held in arrays and grown together.
"""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from pipeline.methods.risk.sectors.topology import Indices, pieces

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

_NEGLIGIBLE = 1e-12
# Past the tolerance, a root is explored further while that is cheap: by this many accidents over
# the square of its island's size, within these bounds. Small networks come out all but exact.
_EXTRA_WORK, _EXTRA_WORK_BOUNDS = 2e7, (200, 50_000)
_BATCH = 200_000
# Where faults spread without end, so would the work. These bound it for a root, and for the night.
_ROOT_LIMIT, _TOTAL_LIMIT, _LATE_ROOT_LIMIT = 600_000, 100_000_000, 2_000
_MAX_FAILURES = 62  # One bit each in `needs`.


class SectorGraph:
    """Sectors joined by breakers. A slot is one breaker seen from one of its sectors.

    `ends` has each breaker's two sectors, and `failure_probability` its chance of not opening.
    """

    def __init__(self, sectors: int, ends: Indices, failure_probability: Floats) -> None:
        self.sectors = sectors
        self.nowhere = sectors
        """Stands for the sector reached by a failure that reached no new one."""
        self.breakers = len(ends)
        # Sums of logarithms need 1 - p > 0.
        self.fails = np.minimum(failure_probability, 1 - 1e-15)
        self.log_holds = np.log1p(-self.fails)

        can_fail = np.flatnonzero(self.fails > 0)
        two_sided = can_fail[ends[can_fail, 0] != ends[can_fail, 1]]
        near = np.r_[ends[can_fail, 0], ends[two_sided, 1]]
        order = np.argsort(near, kind="stable")
        self.slot_breaker = np.r_[can_fail, two_sided][order]
        self.slot_far = np.r_[ends[can_fail, 1], ends[two_sided, 0]][order]
        self.degree = np.bincount(near, minlength=sectors + 1)
        self.first_slot = np.cumsum(self.degree) - self.degree

        slot_holds = self.log_holds[self.slot_breaker]
        self.log_all_hold = np.bincount(near[order], slot_holds, minlength=sectors + 1)
        self.log_pair_holds = csr_array(
            (slot_holds, (near[order], self.slot_far)), shape=(sectors + 1, sectors + 1)
        )
        island = pieces(sectors, ends[can_fail])
        self.island_size = np.bincount(island)[island]


@dataclass(frozen=True)
class Accidents:
    """Accidents with k failed breakers each, grouped by root. Probabilities are given the fault."""

    reached: Indices
    """(n, k + 1): the root, then the sector that each failure added."""
    failed: Indices
    """(n, k): the breakers."""
    needs: NDArray[np.int64]
    """(n, k + 1): bit j is set if that sector would have been spared had `failed[:, j]` held."""
    queue: Indices
    """(n, k + 1): how many slots, at the end of that sector's, have not been decided."""
    probability: Floats
    """Of exactly this accident (equation 6)."""
    at_least: Floats
    """Of this accident or one that grows from it."""

    def __len__(self) -> int:
        return len(self.probability)

    def __getitem__(self, rows: slice | Flags) -> "Accidents":
        return Accidents(*(getattr(self, field.name)[rows] for field in fields(self)))

    @property
    def root(self) -> Indices:
        return self.reached[:, 0]

    @property
    def size(self) -> int:
        return self.failed.shape[1]


def explore(
    graph: SectorGraph, tolerance: float, most_failures: int = _MAX_FAILURES
) -> Iterator[tuple[Accidents, Floats]]:
    """Batches of accidents, each with the probability of its descendants that are not explored.

    Within the limits on work and failures, those sum to less than `tolerance` for each root.
    """
    roots = np.arange(graph.sectors)[:, None]
    contained = Accidents(
        reached=roots,
        failed=roots[:, :0],
        needs=np.zeros_like(roots, dtype=np.int64),
        queue=graph.degree[roots],
        probability=np.exp(graph.log_all_hold[:-1]),
        at_least=np.ones(graph.sectors),
    )
    budget = _WorkBudget(graph, 0.8 * tolerance)
    waiting = [contained]
    while waiting:
        parents = waiting.pop()
        accidents = parents if parents is contained else _grow(graph, parents)
        beyond = np.maximum(accidents.at_least - accidents.probability, 0)
        may_grow = accidents.size < most_failures
        grows = budget.choose(accidents, beyond) if may_grow else np.zeros(len(beyond), dtype=bool)
        yield accidents, np.where(grows, 0, beyond)
        waiting.extend(_batches(accidents[grows]))


class _WorkBudget:
    """Decides which accidents grow, from what each root has spent and left unexplored."""

    def __init__(self, graph: SectorGraph, allowance: float) -> None:
        self.allowance = np.full(graph.sectors, allowance)
        self.extra_work = np.clip(_EXTRA_WORK / graph.island_size**2, *_EXTRA_WORK_BOUNDS)
        self.spent = np.zeros(graph.sectors)

    def choose(self, accidents: Accidents, beyond: Floats) -> Flags:
        root, sectors = accidents.root, len(self.spent)
        children = accidents.queue.sum(axis=1)
        can_grow = (beyond > _NEGLIGIBLE) & (children > 0)
        if accidents.size == 0:
            self.spent += children
            return can_grow

        is_over_allowance = np.bincount(root, beyond, sectors) > self.allowance
        rows = np.flatnonzero(can_grow & (is_over_allowance | (self.spent < self.extra_work))[root])
        # Within each root, the most probability for the least work goes first.
        rows = rows[np.lexsort((-beyond[rows] / children[rows], root[rows]))]
        own = root[rows]
        work = self.spent[own] + _running_total(children[rows], own)
        from_here_on = _running_total(beyond[rows][::-1], own[::-1])[::-1]
        # Half the allowance is kept for the children's own descendants.
        is_needed = is_over_allowance[own] & (from_here_on > self.allowance[own] / 2)
        limit = _ROOT_LIMIT if self.spent.sum() < _TOTAL_LIMIT else _LATE_ROOT_LIMIT

        grows = np.zeros(len(accidents), dtype=bool)
        grows[rows] = (is_needed & (work <= limit)) | (work <= self.extra_work[own])
        self.spent += np.bincount(root[grows], children[grows], sectors)
        self.allowance -= np.bincount(root[~grows], beyond[~grows], sectors)
        return grows


def _batches(parents: Accidents) -> list[Accidents]:
    """Cuts between roots, so that each batch's children fit in memory."""
    if not len(parents):
        return []
    starts = np.flatnonzero(np.diff(parents.root, prepend=-1))
    children = np.add.reduceat(parents.queue.sum(axis=1), starts)
    batch = (np.cumsum(children) - children) // _BATCH
    cuts = [*starts[np.diff(batch, prepend=-1) > 0], len(parents)]
    return [parents[start:stop] for start, stop in pairwise(cuts)]


def _grow(graph: SectorGraph, parents: Accidents) -> Accidents:
    """Every accident that has one more failed breaker."""
    width = parents.size + 1
    lengths = parents.queue.ravel()
    cell = np.repeat(np.arange(len(lengths)), lengths)
    parent, position = np.divmod(cell, width)
    slots_after = np.cumsum(lengths)[cell] - np.arange(len(cell)) - 1
    near = parents.reached.ravel()[cell]
    slot = graph.first_slot[near] + graph.degree[near] - slots_after - 1

    # A breaker between two reached sectors waits in the queue of the one reached first.
    matches = parents.reached[parent] == graph.slot_far[slot][:, None]
    far_position = np.where(matches.any(axis=1), matches.argmax(axis=1), width)
    waits = far_position >= position
    parent, position, slot, slots_after, far_position = (
        values[waits] for values in (parent, position, slot, slots_after, far_position)
    )
    breaker, spreads = graph.slot_breaker[slot], far_position == width
    added = np.where(spreads, graph.slot_far[slot], graph.nowhere)
    reached, needs, rows = parents.reached[parent], parents.needs[parent], np.arange(len(parent))

    log_holds = graph.log_holds[breaker]
    log_earlier_hold = _running_total(log_holds, parent) - log_holds
    log_new_hold = graph.log_all_hold[added]
    if len(parent):
        shared = graph.log_pair_holds[reached.ravel(), np.repeat(added, width)]
        log_new_hold = log_new_hold - shared.reshape(-1, width).sum(axis=1)

    # Closing a cycle gives a second way round each breaker on it: none of them spares anything now.
    near_needs = needs[rows, position]
    cycle = np.where(spreads, 0, near_needs ^ needs[rows, np.minimum(far_position, width - 1)])
    added_needs = np.where(spreads, near_needs | (1 << parents.size), 0)

    queue = np.where(np.arange(width) > position[:, None], parents.queue[parent], 0)
    queue[rows, position] = slots_after
    fails = graph.fails[breaker]
    return Accidents(
        reached=np.column_stack([reached, added]),
        failed=np.column_stack([parents.failed[parent], breaker]),
        needs=np.column_stack([needs & ~cycle[:, None], added_needs]),
        queue=np.column_stack([queue, graph.degree[added]]),
        probability=parents.probability[parent] * fails * np.exp(log_new_hold - log_holds),
        at_least=parents.at_least[parent] * fails * np.exp(log_earlier_hold),
    )


def _running_total(values: NDArray, group: Indices) -> Floats:
    """The cumulative sum within each run of equal `group`."""
    total = np.cumsum(values)
    starts = np.flatnonzero(np.diff(group, prepend=-1))
    return total - np.repeat((total - values)[starts], np.diff(starts, append=len(values)))
