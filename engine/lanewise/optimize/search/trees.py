"""Trees of routes to one destination, which may use unbuilt upgrades by paying a toll for each.

What a route lacks is its *chain*. Routes that merge share the rest of their chains, so the chains
form a tree too. Chain 0 is empty, and every other is one upgrade added to an earlier chain.
"""

from typing import NamedTuple

import numpy as np

from lanewise.access.kernels.heap import pop, push
from lanewise.compiled import compiled, step

REMEMBERED = 8  # of a chain's latest upgrades: a route that meets an older one again pays again


class Streets(NamedTuple):
    """What a tree reads of a `Network`."""

    arcs_in: np.ndarray  # by node: the first arc that ends there
    tail: np.ndarray
    minutes: np.ndarray
    project: np.ndarray
    at_barrier: np.ndarray
    blocker_start: np.ndarray
    blockers: np.ndarray
    first_signal: int
    zone_node: np.ndarray


class Tolls(NamedTuple):
    """By upgrade: 0 if it is built, infinite if it may not be, and else what a route pays."""

    toll: np.ndarray
    crossable: np.ndarray  # by node, with what is built
    per_minute: float
    most: float  # that a route may pay, for its time too


class Tree(NamedTuple):
    minutes: np.ndarray  # by zone: of the ride, infinite if there is none
    chain: np.ndarray  # by zone
    upgrade: np.ndarray  # by chain: the one that it adds
    parent: np.ndarray  # by chain: the one that it adds to


@compiled
def grow_tree(streets: Streets, tolls: Tolls, root: int, limit: float) -> Tree:
    """Run Dijkstra's search backwards from a node, keeping only rides shorter than `limit`.

    Each node keeps one route, so this is a heuristic: a dearer route might have gone further.
    """
    nodes, arcs = len(streets.at_barrier), len(streets.tail)
    paid, minutes = np.full(nodes, tolls.most), np.full(nodes, np.inf)
    chain, via = np.zeros(nodes, np.int32), np.full(nodes, -1, np.int32)
    keys, items = np.empty(arcs + 2), np.empty(arcs + 2, np.int32)
    room = 2 * nodes + len(streets.blockers) + 1
    upgrade, parent = np.empty(room, np.int32), np.empty(room, np.int32)
    upgrade[0], parent[0], count = -1, 0, 1
    paid[root] = minutes[root] = 0
    size = push(keys, items, 0, 0.0, root)
    while size:
        key, node = keys[0], items[0]
        size = pop(keys, items, size)
        if key > paid[node]:
            continue
        if via[node] >= 0:
            end = _extend(streets, tolls, via[node], chain[node], upgrade, parent, count)[1]
            if end > count:
                chain[node], count = end - 1, end
        for arc in range(streets.arcs_in[node], streets.arcs_in[node + 1]):
            tail, ride = streets.tail[arc], minutes[node] + streets.minutes[arc]
            total = key + tolls.per_minute * streets.minutes[arc]
            if total >= paid[tail] or ride >= limit:
                continue
            total += _extend(streets, tolls, arc, chain[node], upgrade, parent, count)[0]
            if total < paid[tail]:
                paid[tail], minutes[tail], chain[tail], via[tail] = total, ride, chain[node], arc
                size = push(keys, items, size, total, tail)
    zones = len(streets.zone_node)
    tree = Tree(np.empty(zones), np.empty(zones, np.int32), upgrade[:count], parent[:count])
    for zone, node in enumerate(streets.zone_node):
        tree.minutes[zone], tree.chain[zone] = minutes[node], chain[node]
    return tree


@step
def _extend(
    streets: Streets,
    tolls: Tolls,
    arc: int,
    chain: int,
    upgrade: np.ndarray,
    parent: np.ndarray,
    count: int,
) -> tuple[float, int]:
    """Write what an arc adds to a chain from place `count` on. Return its toll and the new count.

    A blocked tail opens by its signal or by all of its blockers (access/crossings.py).
    """
    toll, project, node, paid = tolls.toll, streets.project[arc], streets.tail[arc], 0.0
    if project >= 0 and toll[project] > 0 and not _holds(chain, project, upgrade, parent):
        paid = toll[project]
        if _replaces_signal(streets, toll, project, upgrade[chain]):
            paid, chain = max(paid - toll[upgrade[chain]], 0.0), parent[chain]
        upgrade[count], parent[count] = project, chain
        chain, count = count, count + 1
    if tolls.crossable[node]:
        return paid, count
    by_projects, last, end = np.inf if streets.at_barrier[node] else 0.0, chain, count
    for at in range(streets.blocker_start[node], streets.blocker_start[node + 1]):
        project = streets.blockers[at]
        if toll[project] > 0 and not _holds(chain, project, upgrade, parent):
            upgrade[end], parent[end] = project, last
            by_projects, last, end = by_projects + toll[project], end, end + 1
    signal = streets.first_signal + node
    if by_projects <= toll[signal]:
        return paid + by_projects, end
    upgrade[count], parent[count] = signal, chain
    return paid + toll[signal], count + 1


@step
def _replaces_signal(streets: Streets, toll: np.ndarray, project: int, latest: int) -> bool:
    """Say whether a chain's latest upgrade is a signal that this project makes needless."""
    node = latest - streets.first_signal
    if node < 0 or streets.at_barrier[node]:
        return False
    for at in range(streets.blocker_start[node], streets.blocker_start[node + 1]):
        if streets.blockers[at] != project and toll[streets.blockers[at]] > 0:
            return False
    return True


@step
def _holds(chain: int, wanted: int, upgrade: np.ndarray, parent: np.ndarray) -> bool:
    for _ in range(REMEMBERED):
        if chain == 0 or upgrade[chain] == wanted:
            break
        chain = parent[chain]
    return upgrade[chain] == wanted


@compiled
def sum_along(tree: Tree, amounts: np.ndarray) -> np.ndarray:
    """Turn amounts by chain into each chain's total with the chains that it extends."""
    totals = amounts.copy()
    totals[0] = 0
    for chain in range(1, len(totals)):
        totals[chain] += totals[tree.parent[chain]]
    return totals


@compiled
def sum_beyond(tree: Tree, amounts: np.ndarray) -> np.ndarray:
    """Turn amounts by chain into each chain's total with the chains that extend it."""
    totals = amounts.copy()
    for chain in range(len(totals) - 1, 0, -1):
        totals[tree.parent[chain]] += totals[chain]
    return totals
