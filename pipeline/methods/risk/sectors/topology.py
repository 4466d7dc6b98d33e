"""From components and links to sectors (Cordeiro et al., section 3.1), naming what is wrong."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

Indices = NDArray[np.intp]
NOWHERE = -1
NOT_EQUIPMENT = ["source", "load", "junction", "switch"]
"""Kinds of component that cost nothing and have no faults, unless the network says so."""


@dataclass(frozen=True)
class Topology:
    sector_ids: NDArray[np.object_]
    lead: Indices
    """For each sector, the component that it is named after, or NOWHERE if it is empty."""
    sector_of: Indices
    """For each component, its sector; NOWHERE for a breaker."""
    sides: Indices
    """For each component, two sectors: a breaker's sides, or NOWHERE for one that it lacks."""
    is_doubtful: NDArray[np.bool_]
    """For each sector, whether it touches an error that may hide a way for faults to spread."""
    links: Indices
    """The pairs of components that are soundly linked."""
    problems: pd.DataFrame


def problems(subjects: object, problem: str, severity: str, detail: object) -> pd.DataFrame:
    """Rows of the table of problems, one for each subject."""
    return pd.DataFrame(
        {
            "problem": problem,
            "subject": np.asarray(subjects, dtype=object),
            "severity": severity,
            "detail": detail if isinstance(detail, str) else np.asarray(detail, dtype=object),
        },
        dtype="str",
    )


def pieces(count: int, pairs: Indices) -> Indices:
    """The connected piece of each of `count` nodes, numbered from 0."""
    graph = coo_array((np.ones(len(pairs)), (pairs[:, 0], pairs[:, 1])), shape=(count, count))
    return connected_components(graph, directed=False)[1].astype(np.intp)


def find_sectors(components: pd.DataFrame, links: pd.DataFrame) -> Topology:
    """Removes the breakers; each connected piece that is left is a sector."""
    ids = components["component_id"].to_numpy(dtype=object)
    kinds = components["kind"].to_numpy(dtype=object)
    is_breaker = kinds == "breaker"
    pairs, loose_ends, link_problems = _resolve(ids, links)
    neighbours = np.bincount(pairs.ravel(), minlength=len(ids))

    # Nothing says which neighbours of a breaker with too many lie on which side. Taking it never to
    # open can only overstate the risk.
    conducts = ~is_breaker | (neighbours > 2)
    piece = pieces(len(ids), pairs[conducts[pairs].all(axis=1)])
    lead, sector_of = _name_pieces(ids, kinds, piece, conducts)

    in_series = ~conducts[pairs].any(axis=1)
    empty_ids = [" to ".join(sorted(ids[pair])) for pair in pairs[in_series]]
    link_sector = sector_of[pairs].max(axis=1)
    link_sector[in_series] = len(lead) + np.arange(len(empty_ids))
    sides = _sides(pairs, link_sector, conducts)
    sides[is_breaker & conducts, 0] = sector_of[is_breaker & conducts]

    is_doubtful = np.zeros(len(lead) + len(empty_ids), dtype=bool)
    is_short = is_breaker & (neighbours < 2)
    touched = np.r_[sector_of[loose_ends], sides[loose_ends].ravel(), sides[is_short].ravel()]
    is_doubtful[touched[touched != NOWHERE]] = True

    # The missing end of a broken link may well be a component that nothing is linked to.
    is_unlinked = ~is_breaker & (neighbours == 0)
    is_doubtful[sector_of[is_unlinked]] |= len(loose_ends) > 0 or is_short.any()

    is_miswired = is_breaker & (neighbours != 2)
    is_bypassed = is_breaker & (neighbours == 2) & (sides[:, 0] == sides[:, 1])
    found = [
        link_problems,
        problems(
            ids[is_miswired],
            "breaker without two neighbours",
            "error",
            [_miswiring(count) for count in neighbours[is_miswired]],
        ),
        problems(
            ids[is_bypassed],
            "bypassed breaker",
            "warning",
            "Both its sides are in one sector, so opening it isolates nothing.",
        ),
        problems(
            ids[is_unlinked],
            "no links",
            "warning",
            "It is linked to no component, and is scored as a sector of its own.",
        ),
    ]
    return Topology(
        sector_ids=np.array([*ids[lead], *(f"({name})" for name in empty_ids)], dtype=object),
        lead=np.r_[lead, np.full(len(empty_ids), NOWHERE)],
        sector_of=np.where(is_breaker, NOWHERE, sector_of),
        sides=sides,
        is_doubtful=is_doubtful,
        links=pairs,
        problems=pd.concat(found, ignore_index=True),
    )


def _resolve(
    ids: NDArray[np.object_], links: pd.DataFrame
) -> tuple[Indices, Indices, pd.DataFrame]:
    """The distinct sound links, the components whose links lead nowhere, and the unsound links."""
    names = links[["from_id", "to_id"]].to_numpy(dtype=object)
    ends = pd.Index(ids).get_indexer(names.ravel()).reshape(-1, 2)
    is_known = ends != NOWHERE
    is_whole = is_known.all(axis=1)
    is_loop = is_whole & (ends[:, 0] == ends[:, 1])

    linked_from: dict[str, set[str]] = {}
    for link, end in np.argwhere(~is_known):
        linked_from.setdefault(names[link, end], set()).add(names[link, 1 - end])
    details = [
        f"It is linked to {', '.join(sorted(others))} but is not in network_components. "
        "The link is left out, so no fault spreads through it."
        for others in linked_from.values()
    ]
    found = [
        problems(list(linked_from), "link to nothing", "error", details),
        problems(np.unique(names[is_loop, 0]), "link to itself", "warning", "It is left out."),
    ]
    pairs = np.unique(np.sort(ends[is_whole & ~is_loop], axis=1), axis=0)
    return pairs, ends[is_known & ~is_whole[:, None]], pd.concat(found, ignore_index=True)


def _name_pieces(
    ids: NDArray[np.object_],
    kinds: NDArray[np.object_],
    piece: Indices,
    conducts: NDArray[np.bool_],
) -> tuple[Indices, Indices]:
    """Each sector's leading component, and each component's sector.

    A name taken from a component survives changes elsewhere in the network; a number would not.
    """
    precedence = np.select(
        [kinds == "busbar", np.isin(kinds, NOT_EQUIPMENT), kinds == "breaker"], [0, 2, 3], 1
    )
    ranked = np.lexsort((ids.astype(str), precedence))
    ranked = ranked[conducts[ranked]]
    labels, first = np.unique(piece[ranked], return_index=True)
    return ranked[first], np.where(conducts, np.searchsorted(labels, piece), NOWHERE)


def _sides(pairs: Indices, link_sector: Indices, conducts: NDArray[np.bool_]) -> Indices:
    breaker, sector = pairs.ravel(), np.repeat(link_sector, 2)
    order = np.argsort(breaker, kind="stable")
    order = order[~conducts[breaker[order]]]
    is_second = np.diff(breaker[order], prepend=NOWHERE) == 0
    sides = np.full((len(conducts), 2), NOWHERE)
    sides[breaker[order], is_second.astype(int)] = sector[order]
    return sides


def _miswiring(neighbours: int) -> str:
    if neighbours > 2:
        return f"It has {neighbours} neighbours. It is scored as if it never opened."
    return f"It has {'one neighbour' if neighbours else 'none'}, so no fault spreads through it."
