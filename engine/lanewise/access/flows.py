"""Routing trips, to find how many use each link: all-or-nothing assignment.

A trip takes its quickest route on the scorer's network, by the scorer's crossing rule and within
its time limit. Destinations are routed 32 at a time, so all pairs are never in memory together.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lanewise.access.kernels import flows as kernels
from lanewise.access.kernels.simd import WIDTH
from lanewise.access.measures import ROUNDING_MINUTES
from lanewise.access.network import Network, group_items
from lanewise.access.ticks import Ticks

MOST_GROUPS = 32  # one bit for each


class Routes(NamedTuple):
    """A row for each origin, and a column for each of up to 32 destinations."""

    minutes: np.ndarray  # of riding, without access; infinite if there is no route
    km: np.ndarray
    gradient: np.ndarray  # the mean in per cent, counting up and down alike
    marks: np.ndarray  # bit i is set if the route uses a link of group i


class Router:
    """A network under one plan, ready for routing. Safe to share between threads.

    `km` and `gradient` are by link row. `groups` are sets of link rows whose users are wanted.
    """

    def __init__(
        self,
        network: Network,
        built: np.ndarray,
        minutes: float,
        km: np.ndarray,
        gradient: np.ndarray,
        groups: Sequence[np.ndarray] = (),
    ) -> None:
        assert len(groups) <= MOST_GROUPS
        self.network, self.link_count = network, len(km)
        self.clock = Ticks(network, minutes, np.uint32)
        kept = np.flatnonzero(network.rideable(built) & network.crossable(built)[network.tail])
        # Connectors are no link, so they share one more row, which has no length.
        self._link = np.where(network.link[kept] >= 0, network.link[kept], len(km))
        marks = np.zeros(len(km), np.uint32)
        for bit, rows in enumerate(groups):
            marks[rows] |= np.uint32(1 << bit)
        tail, head = network.tail[kept], network.head[kept]
        leaving = group_items(tail, np.arange(len(kept)), network.node_count)
        self.arcs = kernels.Arcs(
            start=np.searchsorted(head, np.arange(network.node_count + 1)).astype(np.int32),
            tail=tail,
            head=head,
            time=self.clock.arcs[kept],
            km=np.append(km, 0).astype(np.float32)[self._link],
            rise=np.append(km * gradient, 0).astype(np.float32)[self._link],
            marks=np.append(marks, np.uint32(0))[self._link],
            leaving_start=leaving.start,
            leaving=leaving.items,
            limit=float(self.clock.limit),
        )

    def sum_by_link(self, by_arc: np.ndarray) -> np.ndarray:
        return np.bincount(self._link, by_arc, self.link_count + 1)[:-1]


class RouteSearch:
    """One thread's routes to a block of destinations at a time, and the trips loaded so far."""

    def __init__(self, router: Router) -> None:
        self._router, self._trees = router, kernels.make_trees(router.network.node_count)
        self._flows = np.zeros(len(router.arcs.tail))
        self._ends, self._reached = np.zeros(0, int), 0

    def search(self, destinations: np.ndarray) -> np.ndarray:
        """Route to up to 32 zones, and flag the zones that may reach any of them."""
        assert len(destinations) <= WIDTH  # the kernel checks no bounds
        router, nodes = self._router, self._router.network.zone_node
        on_arrival = router.clock.limit - router.clock.zones[destinations]
        self._ends = destinations
        self._reached = kernels.grow_trees(
            router.arcs, nodes[destinations], on_arrival, self._trees
        )
        return self._trees.slot[nodes] > 0

    def read(self, origins: np.ndarray) -> Routes:
        """Return the routes from these zones to those of the last search."""
        network, clock, trees = self._router.network, self._router.clock, self._trees
        slots, count = trees.slot[network.zone_node[origins]], len(self._ends)
        left, km, rise, marks = (
            rows.take(slots, axis=0)[:, :count]
            for rows in (trees.left, trees.km, trees.rise, trees.marks)
        )
        needed = (network.zone_minutes[origins, None] + ROUNDING_MINUTES) * clock.per_minute
        minutes = (clock.limit - clock.zones[self._ends] - left) / clock.per_minute
        minutes[left <= needed] = np.inf
        return Routes(minutes, km, rise / np.maximum(km, np.float32(1e-9)), marks)

    def load(self, origins: np.ndarray, trips: np.ndarray) -> None:
        """Send trips, in the shape of `read`'s answer, along their routes. None may be negative."""
        vectors = np.zeros((len(origins), WIDTH), np.float32)
        vectors[:, : len(self._ends)] = trips
        nodes = self._router.network.zone_node[origins]
        kernels.load_trees(
            self._router.arcs, self._trees, self._reached, nodes, vectors, self._flows
        )

    def sum_flows(self) -> np.ndarray:
        """By link: the trips that were loaded, in all the directions that it allows."""
        return self._router.sum_by_link(self._flows)
