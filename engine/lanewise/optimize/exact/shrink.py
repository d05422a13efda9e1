"""Bridging over the crossings that add nothing, so that searches settle a quarter as many nodes."""

import numpy as np

from lanewise.access.network import group_items
from lanewise.optimize.exact.streets import NONE, Streets

EXTRA_ARCS = (0, 0, 2, 4)  # that removing one node may add, in each sweep

Arcs = dict[tuple[int, int], float]  # minutes, by the node at the other end and the project


def shrink_streets(
    streets: Streets, needed: np.ndarray, places: np.ndarray
) -> tuple[Streets, np.ndarray]:
    """Return streets with the same times among the needed nodes under any plan, and their numbers.

    Nodes that lie close together get numbers that do, which keeps a search in the cache.
    """
    project, plain = _fold_blockers(streets)
    out: list[Arcs] = [{} for _ in plain]
    into: list[Arcs] = [{} for _ in plain]

    def link(tail: int, head: int, needs: int, minutes: float) -> None:
        if tail != head and minutes < min(out[tail].get((head, n), np.inf) for n in (needs, NONE)):
            out[tail][head, needs] = into[head][tail, needs] = minutes

    columns = streets.tail, streets.head, project, streets.minutes
    for arc in zip(*(column.tolist() for column in columns), strict=True):
        link(*arc)
    left = np.ones(len(plain), bool)
    removable = plain & ~np.isin(np.arange(len(plain)), needed)
    for extra in EXTRA_ARCS:
        for node in np.flatnonzero(removable & left).tolist():
            if (bridges := _bridge(into[node], out, node, extra)) is not None:
                for tail, needs in into[node]:
                    del out[tail][node, needs]
                for head, needs in out[node]:
                    del into[head][node, needs]
                left[node] = False
                for bridge in bridges:
                    link(*bridge)

    nodes = np.flatnonzero(left)
    nodes = nodes[np.lexsort((places[nodes, 1], np.floor(places[nodes, 0])))]
    number = np.full(len(plain), NONE, np.int32)
    number[nodes] = np.arange(len(nodes))
    arcs = [(tail, *key, time) for tail in nodes.tolist() for key, time in out[tail].items()]
    *ends, needs, minutes = np.array(arcs, float).reshape(-1, 4).T
    tail, head = (number[end.astype(int)] for end in ends)
    by_tail, by_head = (group_items(end, np.arange(len(end)), len(nodes)) for end in (tail, head))
    owner = np.repeat(np.arange(len(plain)), np.diff(streets.blocker_start))
    blockers = group_items(
        number[owner[~plain[owner]]], streets.blockers[~plain[owner]], len(nodes)
    )
    shrunk = Streets(
        tail,
        head,
        minutes.copy(),
        needs.astype(np.int32),
        by_tail.start,
        by_head.start,
        by_head.items,
        streets.signal[nodes],
        streets.walled[nodes],
        blockers.start,
        blockers.items,
    )
    return shrunk, number


def _fold_blockers(streets: Streets) -> tuple[np.ndarray, np.ndarray]:
    """Make a crossing's only blocker the project of its arcs. Flag nodes that then need nothing."""
    count = np.diff(streets.blocker_start)
    blocker = np.where(
        count == 1, np.append(streets.blockers, NONE)[streets.blocker_start[:-1]], NONE
    )
    # An arc's project is always among its tail's blockers, if the tail has any.
    plain = (count <= 1) & (streets.signal == NONE) & ~streets.walled
    folded = (plain & (count == 1))[streets.tail]
    return np.where(folded, blocker[streets.tail], streets.project), plain


def _bridge(
    into: Arcs, out: list[Arcs], node: int, extra: int
) -> list[tuple[int, int, int, float]] | None:
    """Return arcs that can stand in for a node's, or None if too many or one needs two projects."""
    bridges, added = [], 0
    for (tail, first), before in into.items():
        for (head, second), after in out[node].items():
            if tail != head:
                if first != second and NONE not in (first, second):
                    return None
                bridges.append((tail, head, max(first, second), before + after))
                added += (head, max(first, second)) not in out[tail]
    return bridges if added <= len(into) + len(out[node]) + extra else None
