"""Graph contraction for one fixed plan, with shortcuts that can be unpacked into their links.

It is `access/shortcuts.py` with two differences: only zones' nodes need to stay, and each shortcut
remembers the two pieces that it joins. A *piece* is an arc of the network, or a shortcut.
"""

from dataclasses import dataclass

import numpy as np

from lanewise.access.network import Network
from lanewise.access.shortcuts import ROUNDS, choose_independent
from lanewise.access.ticks import Ticks

# Each link takes up to this many more ticks, the same under every plan. So equal routes are told
# apart in the same way today and with a plan, and no loop takes no time.
TIE_TICKS = 64


@dataclass(frozen=True, eq=False)
class Hierarchy:
    """The arcs that are left, sorted by head. Their nodes are numbered afresh, from 0."""

    tail: np.ndarray
    head: np.ndarray
    ticks: np.ndarray
    piece: np.ndarray
    node_count: int
    zone_node: np.ndarray
    link: np.ndarray  # by arc of the network, which are the first pieces; negative for a connector
    rounds: list[tuple[np.ndarray, np.ndarray]]  # each round's shortcuts, as pairs of pieces

    def gather(self, by_link: np.ndarray, join: np.ufunc = np.add) -> np.ndarray:
        """By arc: an amount, joined over the links that the arc stands for."""
        amounts = np.where(self.link >= 0, by_link[self.link.clip(0)], 0)
        for first, second in self.rounds:
            amounts = np.append(amounts, join(amounts[first], amounts[second]))
        return amounts[self.piece]

    def unpack(self, by_arc: np.ndarray, link_count: int) -> np.ndarray:
        """By link: the sum of an amount over the arcs that use it."""
        count = len(self.link) + sum(len(first) for first, _ in self.rounds)
        amounts = np.bincount(self.piece, by_arc, count).astype(float)
        for first, second in reversed(self.rounds):
            count -= len(first)
            amounts, upper = amounts[:count], amounts[count:]
            amounts += np.bincount(first, upper, count) + np.bincount(second, upper, count)
        return np.bincount(self.link.clip(-1) + 1, amounts, link_count + 1)[1:].astype(float)


def contract_network(network: Network, built: np.ndarray, clock: Ticks) -> Hierarchy:
    """Keep the arcs that are rideable and whose tail is crossable, and take nodes away."""
    kept = np.flatnonzero(network.rideable(built) & network.crossable(built)[network.tail])
    link = network.link[kept].astype(np.int64)
    ticks = (link >= 0) * _scatter(link) % TIE_TICKS + 1 + clock.arcs[kept]
    arcs = np.array([network.tail[kept], network.head[kept], ticks, np.arange(len(kept))])
    arcs = arcs.take(_find_shortest(arcs, clock.limit), axis=1)
    removable = np.ones(network.node_count, bool)
    removable[network.zone_node] = False
    rng, rounds, count = np.random.default_rng(0), [], len(kept)
    for _ in range(ROUNDS):
        tail, head, ticks, piece = arcs
        chosen = choose_independent((tail, head, ticks), removable, rng)
        first, second = _pair_arcs(tail, head, chosen)
        joined = [
            tail[first],
            head[second],
            ticks[first] + ticks[second],
            -1 - np.arange(len(first)),
        ]
        rest = np.flatnonzero(~(chosen[tail] | chosen[head]))
        arcs = np.concatenate([arcs.take(rest, axis=1), joined], axis=1)
        arcs = arcs.take(_find_shortest(arcs, clock.limit), axis=1)
        new = np.flatnonzero(arcs[3] < 0)
        made = -1 - arcs[3, new]
        rounds.append((piece[first[made]], piece[second[made]]))
        arcs[3, new], count = count + np.arange(len(new)), count + len(new)
    is_left = ~removable
    is_left[arcs[:2]] = True
    number = (np.cumsum(is_left) - 1).astype(np.int32)
    return Hierarchy(
        tail=number[arcs[0]],
        head=number[arcs[1]],
        ticks=arcs[2].astype(np.uint32),
        piece=arcs[3].copy(),
        node_count=int(is_left.sum()),
        zone_node=number[network.zone_node],
        link=link,
        rounds=rounds,
    )


def _scatter(rows: np.ndarray) -> np.ndarray:
    """A hash that is not linear, since opposite sides of a grid's block have rows equally apart."""
    mixed = rows * 40_503 % 65_521
    return mixed * mixed % 65_521


def _pair_arcs(
    tail: np.ndarray, head: np.ndarray, chosen: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return each arc into a chosen node, with each arc out of it. Arcs are sorted by head."""
    count = np.bincount(head, minlength=len(chosen))
    leaving = np.flatnonzero(chosen[tail])
    pairs, last = count[tail[leaving]], np.cumsum(count)[tail[leaving]]
    second = np.repeat(leaving, pairs)
    return np.repeat(last - np.cumsum(pairs), pairs) + np.arange(len(second)), second


def _find_shortest(arcs: np.ndarray, limit: float) -> np.ndarray:
    """List arcs by head, without loops, those too long to ride, or the longer of parallel ones."""
    tail, head, ticks, _ = arcs
    pair, order = head << 32 | tail, np.flatnonzero((tail != head) & (ticks < limit))
    order = order[np.argsort(pair[order], kind="stable")]
    starts = np.flatnonzero(np.diff(pair[order], prepend=-1))
    return np.minimum.reduceat(ticks[order] << 31 | order, starts) & (2**31 - 1)
