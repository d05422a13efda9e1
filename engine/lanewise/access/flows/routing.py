"""Routes to 32 destinations at a time, so that all pairs are never in memory together.

A trip takes its quickest route on the scorer's network, by the scorer's crossing rule and within
its time limit, access included.
"""

from collections.abc import Sequence
from copy import copy
from typing import Self

import numpy as np

from lanewise.access.flows.hierarchy import TIE_TICKS, contract_network
from lanewise.access.kernels import flows as kernels
from lanewise.access.kernels.blocks import EMPTY
from lanewise.access.kernels.flows import Routes
from lanewise.access.kernels.label_correcting import Labels, OpenArcs, Targets, search_block
from lanewise.access.kernels.simd import WIDTH
from lanewise.access.measures import ROUNDING_MINUTES
from lanewise.access.network import Network, group_items
from lanewise.access.ticks import Ticks

MOST_GROUPS = 32  # one bit for each


class Router:
    """A network under one plan, ready for routing. Safe to share between threads.

    `km` and `gradient` are by link row. Times that differ by less than `slack` minutes are equal.
    """

    def __init__(
        self,
        network: Network,
        built: np.ndarray,
        minutes: float,
        km: np.ndarray,
        gradient: np.ndarray,
    ) -> None:
        self.network, self.clock = network, Ticks(network, minutes, np.uint32)
        self.slack = 200 * TIE_TICKS / self.clock.per_minute
        self.hierarchy = graph = contract_network(network, built, self.clock)
        start = np.searchsorted(graph.head, np.arange(graph.node_count + 1)).astype(np.int32)
        self.arcs_in = OpenArcs(start, graph.tail, graph.ticks, float(self.clock.limit))
        leaving = group_items(graph.tail, np.arange(len(graph.tail)), graph.node_count)
        self._order = leaving.items
        self.arcs_out = kernels.Arcs(
            start=leaving.start + 1,
            head=self._sort(graph.head, np.int32),
            time=self._sort(graph.ticks, np.uint32),
            km=self._sort(graph.gather(km), np.float32),
            rise=self._sort(graph.gather(km * gradient), np.float32),
            marks=np.zeros(len(graph.tail) + 1, np.uint32),
        )

    def mark(self, groups: Sequence[np.ndarray], link_count: int) -> Self:
        """Return a router whose routes say which of these sets of link rows they use."""
        assert len(groups) <= MOST_GROUPS
        marks, marked = np.zeros(link_count, np.uint32), copy(self)
        for bit, rows in enumerate(groups):
            marks[rows] |= np.uint32(1 << bit)
        by_arc = self._sort(self.hierarchy.gather(marks, np.bitwise_or), np.uint32)
        marked.arcs_out = self.arcs_out._replace(marks=by_arc)
        return marked

    def sum_by_link(self, flows: np.ndarray, link_count: int) -> np.ndarray:
        """Turn `RouteSearch.flows` into trips by link, in all the directions that it allows."""
        by_arc = np.empty(len(self._order))
        by_arc[self._order] = flows[1:]
        return self.hierarchy.unpack(by_arc, link_count)

    def _sort(self, by_arc: np.ndarray, dtype: type) -> np.ndarray:
        return np.append(0, by_arc[self._order]).astype(dtype)


class RouteSearch:
    """One thread's work on a block of destinations at a time: `search`, `read`, and then `load`."""

    _labels: Labels
    _on_arrival: np.ndarray
    _stops: np.ndarray
    _stop_count: int

    def __init__(self, router: Router) -> None:
        self._router, self._trees = router, kernels.make_trees(router.hierarchy.node_count)
        self.flows = np.zeros(len(router.arcs_out.head))

    def search(self, destinations: np.ndarray) -> np.ndarray:
        """Route to up to 32 zones, and flag the zones that may reach any of them."""
        clock, nodes = self._router.clock, self._router.hierarchy.zone_node
        self._on_arrival = clock.limit - clock.zones[destinations]
        targets = Targets(np.full((1, WIDTH), EMPTY, np.int32), np.zeros((1, WIDTH), np.uint32))
        targets.node[0, : len(destinations)] = nodes[destinations]
        targets.left[0, : len(destinations)] = self._on_arrival
        self._labels = search_block(self._router.arcs_in, targets, 0)
        return self._labels.slot[nodes] > 0

    def read(self, origins: np.ndarray) -> Routes:
        """Return the routes from these zones."""
        router, labels, trees = self._router, self._labels, self._trees
        slots, per_minute = (
            labels.slot[router.hierarchy.zone_node[origins]],
            router.clock.per_minute,
        )
        self._stops = stops = np.empty((len(self._on_arrival), len(origins)), np.int32)
        self._stop_count = kernels.grow_trees(
            router.arcs_out, labels.left, labels.slot, slots, trees, stops
        )
        needed = (router.network.zone_minutes[origins] + ROUNDING_MINUTES) * per_minute
        kinds = (np.float64, np.float32, np.float32, np.uint32)
        routes = Routes(*(np.empty(stops.shape, kind) for kind in kinds))
        times = needed, self._on_arrival, 1 / per_minute
        kernels.read_routes(trees, stops, labels.left, slots, *times, routes)
        return routes

    def load(self, trips: np.ndarray) -> None:
        """Send trips, in the shape of `read`'s answer, along their routes."""
        assert trips.shape == self._stops.shape  # the kernel checks no bounds
        starts = self._stops.ravel(), trips.astype(np.float32, copy=False).ravel()
        kernels.load_trees(self._trees, self._stop_count, *starts, self.flows)
