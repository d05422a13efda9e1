"""Graph contraction that keeps each arc's column, so that searches settle a quarter as much."""

import numpy as np

from lanewise.access.network import group_items
from lanewise.optimize.exact.graph import NONE, CandidateGraph

EXTRA_ARCS = (0, 0, 2, 4)  # that removing one node may add, in each sweep

Arcs = dict[tuple[int, int], float]  # minutes, by the node at the other end and the project


def contract_graph(
    graph: CandidateGraph, needed: np.ndarray, places: np.ndarray
) -> tuple[CandidateGraph, np.ndarray]:
    """Return a graph with the same times among the `needed` nodes, and each node's new number.

    That holds under any plan. Nearby nodes get nearby numbers, which keeps a search in the cache.
    """
    project, plain = _fold_blockers(graph)
    out: list[Arcs] = [{} for _ in plain]
    into: list[Arcs] = [{} for _ in plain]

    def link(tail: int, head: int, needs: int, minutes: float) -> None:
        if tail != head and minutes < min(out[tail].get((head, n), np.inf) for n in (needs, NONE)):
            out[tail][head, needs] = into[head][tail, needs] = minutes

    columns = graph.tail, graph.head, project, graph.minutes
    for arc in zip(*(column.tolist() for column in columns), strict=True):
        link(*arc)
    left = np.ones(len(plain), bool)
    removable = plain & ~np.isin(np.arange(len(plain)), needed)
    for extra in EXTRA_ARCS:
        for node in np.flatnonzero(removable & left).tolist():
            if (shortcuts := _list_shortcuts(into[node], out, node, extra)) is not None:
                for tail, needs in into[node]:
                    del out[tail][node, needs]
                for head, needs in out[node]:
                    del into[head][node, needs]
                left[node], out[node], into[node] = False, {}, {}
                for shortcut in shortcuts:
                    link(*shortcut)
        _drop_dominated(out, into, plain)

    nodes = np.flatnonzero(left)
    nodes = nodes[np.lexsort((places[nodes, 1], np.floor(places[nodes, 0])))]
    number = np.full(len(plain), NONE, np.int32)
    number[nodes] = np.arange(len(nodes))
    arcs = [(tail, *key, time) for tail in nodes.tolist() for key, time in out[tail].items()]
    *ends, needs, minutes = np.array(arcs, float).reshape(-1, 4).T
    tail, head = (number[end.astype(int)] for end in ends)
    by_tail, by_head = (group_items(end, np.arange(len(end)), len(nodes)) for end in (tail, head))
    owner = np.repeat(np.arange(len(plain)), np.diff(graph.blocker_start))
    blockers = group_items(number[owner[~plain[owner]]], graph.blockers[~plain[owner]], len(nodes))
    contracted = CandidateGraph(
        tail,
        head,
        minutes.copy(),
        needs.astype(np.int32),
        by_tail.start,
        by_head.start,
        by_head.items,
        graph.signal[nodes],
        graph.needs_signal[nodes],
        blockers.start,
        blockers.items,
    )
    return contracted, number


def _fold_blockers(graph: CandidateGraph) -> tuple[np.ndarray, np.ndarray]:
    """Make a node's only blocker the project of its arcs. Flag nodes that then need nothing.

    By the rule of `access/crossings.py`, leaving such a node needs exactly that project.
    """
    count = np.diff(graph.blocker_start)
    blocker = np.where(count == 1, np.append(graph.blockers, NONE)[graph.blocker_start[:-1]], NONE)
    # An arc's project is always among its tail's blockers, if the tail has any.
    plain = (count <= 1) & (graph.signal == NONE) & ~graph.needs_signal
    folded = (plain & (count == 1))[graph.tail]
    return np.where(folded, blocker[graph.tail], graph.project), plain


def _list_shortcuts(
    into: Arcs, out: list[Arcs], node: int, extra: int
) -> list[tuple[int, int, int, float]] | None:
    """Return arcs that can replace a node's, or None if too many or one needs two projects."""
    shortcuts, added = [], 0
    for (tail, first), before in into.items():
        for (head, second), after in out[node].items():
            if tail != head:
                if first != second and NONE not in (first, second):
                    return None
                shortcuts.append((tail, head, max(first, second), before + after))
                added += (head, max(first, second)) not in out[tail]
    return shortcuts if added <= len(into) + len(out[node]) + extra else None


def _drop_dominated(out: list[Arcs], into: list[Arcs], plain: np.ndarray) -> None:
    """Remove each arc that two others can replace, if they are as quick and need nothing more."""
    is_plain = plain.tolist()
    for tail, arcs in enumerate(out):
        for (head, needs), minutes in list(arcs.items()):
            arriving, allowed = into[head], (needs, NONE)
            dominated = needs != NONE and arcs.get((head, NONE), np.inf) <= minutes
            for (middle, first), before in arcs.items():
                if before < minutes and first in allowed and is_plain[middle]:
                    rest = minutes - before
                    if (
                        arriving.get((middle, needs), np.inf) <= rest
                        or arriving.get((middle, NONE), np.inf) <= rest
                    ):
                        dominated = True
                        break
            if dominated:
                del arcs[head, needs], arriving[tail, needs]
