"""Graph contraction: nodes that no plan changes give way to shortcuts, so searches are short."""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from lanewise.access.network import NO_PROJECT, Network, group_items

MAX_SHORTCUTS = 64  # for one node, as arcs in times arcs out; more measured no faster
ROUNDS = 8
NO_LINK = -1

Arcs = tuple[np.ndarray, np.ndarray, np.ndarray]  # tail, head, minutes

_shortened: WeakKeyDictionary[Network, Network] = WeakKeyDictionary()


def take_shortcuts(network: Network) -> Network:
    """Return fewer arcs with the same times, under any plan, among zones and upgrades.

    Nodes keep their numbers. A shortcut is no one link, so its `link` is NO_LINK.
    """
    if NO_LINK in network.link:
        return network
    if network not in _shortened:
        _shortened[network] = _shorten(network)
    return _shortened[network]


def _shorten(network: Network) -> Network:
    removable = network.crossable(network.mark()) & (np.diff(network.blockers.start) == 0)
    removable[network.zone_node] = False
    calm = network.project == NO_PROJECT
    # NumPy would widen 32-bit indices at every look-up.
    tail, head = (ends[calm].astype(np.intp) for ends in (network.tail, network.head))
    arcs = _keep_shortest(tail, head, network.minutes[calm])
    rng = np.random.default_rng(0)
    for _ in range(ROUNDS):
        arcs = _contract(arcs, choose_independent(arcs, removable, rng))

    labels = (np.full(len(arcs[0]), label, np.int32) for label in (NO_PROJECT, NO_LINK))
    fields = ("tail", "head", "minutes", "project", "link")
    columns = {
        field: np.concatenate([new, getattr(network, field)[~calm]])
        for field, new in zip(fields, (*arcs, *labels), strict=True)
    }
    order = np.argsort(columns["head"], kind="stable")
    tail, head, minutes, project, link = (columns[field][order] for field in fields)
    upgraded = np.flatnonzero(project != NO_PROJECT)
    return replace(
        network,
        tail=tail.astype(np.int32),
        head=head.astype(np.int32),
        minutes=minutes,
        project=project,
        link=link,
        project_arcs=group_items(project[upgraded], upgraded, network.project_count),
    )


def choose_independent(arcs: Arcs, removable: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Flag an independent set of removable nodes, preferring those that need few shortcuts."""
    tail, head, _ = arcs
    nodes = len(removable)
    pairs = np.bincount(tail, minlength=nodes) * np.bincount(head, minlength=nodes)
    chosen, rank = removable & (pairs <= MAX_SHORTCUTS), pairs + rng.random(nodes)
    both = np.flatnonzero(chosen[tail] & chosen[head])
    tail, head = tail[both], head[both]
    chosen[np.where(rank[tail] > rank[head], tail, head)] = False
    return chosen


def _contract(arcs: Arcs, chosen: np.ndarray) -> Arcs:
    """Replace each chosen node by a shortcut for each arc in and arc out. Arcs are by head."""
    tail, head, minutes = arcs
    count = np.bincount(head, minlength=len(chosen))
    leaving = np.flatnonzero(chosen[tail])
    pairs, last = count[tail[leaving]], np.cumsum(count)[tail[leaving]]
    second = np.repeat(leaving, pairs)
    first = np.repeat(last - np.cumsum(pairs), pairs) + np.arange(len(second))
    rest = np.flatnonzero(~(chosen[tail] | chosen[head]))
    return _keep_shortest(
        np.concatenate([tail[rest], tail[first]]),
        np.concatenate([head[rest], head[second]]),
        np.concatenate([minutes[rest], minutes[first] + minutes[second]]),
    )


def _keep_shortest(tail: np.ndarray, head: np.ndarray, minutes: np.ndarray) -> Arcs:
    """Sort by head, and drop loops and all but the shortest of parallel arcs."""
    pair = head.astype(np.int64) << 32 | tail
    order = np.flatnonzero(tail != head)
    order = order[np.argsort(pair[order], kind="stable")]
    starts = np.flatnonzero(np.diff(pair[order], prepend=-1))
    first = order[starts]
    return tail[first], head[first], np.minimum.reduceat(minutes[order], starts)
