"""Exact scores on all trips, and the interface through which optimizers see a measure."""

from collections.abc import Callable, Iterator, Sequence
from copy import copy
from functools import cached_property, partial
from typing import Any, Protocol

import numpy as np

from lanewise.access.detours import DetourLimit, Floors
from lanewise.access.incremental.coverage import Coverage
from lanewise.access.incremental.table import TimeTable
from lanewise.access.kernels import label_correcting
from lanewise.access.kernels.blocks import EMPTY, locate_items, look_up, pack_blocks
from lanewise.access.kernels.simd import WIDTH
from lanewise.access.measures import ROUNDING_MINUTES, Decay
from lanewise.access.network import Lists, Network, group_items
from lanewise.access.shortcuts import take_shortcuts
from lanewise.access.ticks import Ticks
from lanewise.access.trips import AllPairs, TripList, Trips, list_ends

PAIRS_AT_ONCE = 2_000_000


class Table(Protocol):
    """Incremental scoring of a plan that grows and shrinks like a stack. Not thread-safe."""

    reward: Coverage  # added to the gains, once it is set

    def gains(self, groups: Sequence[Sequence[int]]) -> np.ndarray:
        """Return the marginal gain of each group of candidates, added alone to the plan."""

    def add(self, upgrade: int) -> float:
        """Build a candidate and return its gain."""

    def undo(self, count: int) -> None:
        """Take back the last `count` additions."""

    def find_touched(self) -> np.ndarray:
        """Flag the candidates whose gain the last addition may have changed."""


class Scorer(Protocol):
    """A measure on some trips of a network. Safe to share between threads.

    A trip counts its own weight (people, jobs) times its impedance weight, which falls with its
    time. Under the utility measure, its expected utility takes the impedance weight's place.
    """

    network: Network
    trips: Trips

    def score(self, built: np.ndarray) -> float:
        """Return the sum over trips of weight times impedance weight."""

    def score_zones(self, built: np.ndarray) -> np.ndarray:
        """Return what each of the study's zones reaches beyond itself, before any origin weight."""

    def score_trips(self, built: np.ndarray) -> np.ndarray:
        """Return each trip's impedance weight. The trips must be a TripList."""

    def list_trips(self) -> Iterator[TripList]:
        """Yield every trip that has a weight, in pieces of bounded size."""

    def with_trips(self, trips: Trips) -> "Scorer":
        """Return the same measure on other trips, such as a weighted sample."""

    def open_table(self, built: np.ndarray, candidates: np.ndarray) -> Table:
        """Start incremental scoring from a plan, to which any of `candidates` may be added."""


class TimeScorer:
    """The location-based measures: a trip's impedance weight follows from its shortest time."""

    def __init__(
        self, network: Network, trips: Trips, decay: Decay, detours: DetourLimit | None = None
    ) -> None:
        self.network, self.trips, self.decay, self.detours = network, trips, decay, detours
        destinations = list_ends(trips)[1]
        self.destinations = pack_blocks(
            destinations, network.places[network.zone_node[destinations]]
        )
        self._set_arcs(take_shortcuts(network))
        self.floors: Floors | None = None
        if detours:
            self.floors = detours.find_floors(self.destinations, self._targets.left, decay.limit)

    def with_trips(self, trips: Trips) -> "TimeScorer":
        return TimeScorer(self.network, trips, self.decay, self.detours)

    def with_streets(self, network: Network) -> "TimeScorer":
        """Return the same trips on other streets. It takes no shortcuts, to suit one score."""
        other = copy(self)
        other.network = network
        other._set_arcs(network)
        if "_trip_places" in vars(other):
            by_block, _, place = self._trip_places
            assert isinstance(self.trips, TripList)
            other._trip_places = by_block, network.zone_node[self.trips.origin], place
        return other

    def with_detours(self, detours: DetourLimit | None) -> "TimeScorer":
        return TimeScorer(self.network, self.trips, self.decay, detours)

    def open_table(self, built: np.ndarray, candidates: np.ndarray) -> TimeTable:
        return TimeTable(self.shortened, self.trips, self.decay, built, candidates, self.floors)

    def score(self, built: np.ndarray) -> float:
        return weigh_zones(self.trips, self.score_zones(built))

    def score_trips(self, built: np.ndarray) -> np.ndarray:
        return self.decay.impedance(self.time_trips(built))

    def score_zones(self, built: np.ndarray) -> np.ndarray:
        network, trips = self.network, self.trips
        if isinstance(trips, TripList):
            weighted = trips.weight * self.score_trips(built)
            return np.bincount(trips.origin, weighted, network.zone_count)
        opportunity = look_up(trips.opportunity, self.destinations, empty=0)
        zones = (
            self.destinations,
            opportunity,
            network.zone_node[: network.zone_count],
            network.zone_minutes,
        )
        measure = self.decay, 1 / self._clock.per_minute

        def sum_share(arcs: Any, targets: Any, blocks: Any, labels: Any) -> np.ndarray:
            reach = np.zeros(network.zone_count)
            search = arcs, targets, blocks, labels
            self._read(label_correcting.sum_reach, *search, *zones, *measure, reach)
            return reach

        return np.sum(self._search(built, sum_share), axis=0)

    def time_trips(self, built: np.ndarray) -> np.ndarray:
        """Return each listed trip's minutes, access included; infinite if it does not count."""
        assert isinstance(self.trips, TripList)
        by_block, node, place = self._trip_places
        left = np.zeros(len(node))
        trips = (by_block.start, by_block.items, node, place, left)
        self._search(built, partial(self._read, label_correcting.read_trips_left), *trips)
        left = left / self._clock.per_minute - self.network.zone_minutes[self.trips.origin]
        return np.where(left > ROUNDING_MINUTES, self.decay.limit - left, np.inf)

    def open_blocks(self, built: np.ndarray) -> Callable[[int, np.ndarray], np.ndarray]:
        """Return a reader of the ticks left to a block of `destinations`, at zones' nodes."""
        arcs = self._keep_open(built)

        def read(block: int, zones: np.ndarray) -> np.ndarray:
            floors = self._place_floors(block)
            labels = label_correcting.search_block(arcs, self._targets, block, floors)
            return labels.left[labels.slot[self.network.zone_node[zones]]]

        return read

    def list_trips(self) -> Iterator[TripList]:
        trips = self.trips
        if isinstance(trips, TripList):
            yield trips
            return
        origins = list_ends(trips)[0]
        step = max(1, PAIRS_AT_ONCE // (WIDTH * max(1, len(origins))))
        for first in range(0, len(self.destinations), step):
            zones = self.destinations[first : first + step]
            start, end = (grid.ravel() for grid in np.meshgrid(origins, zones[zones != EMPTY]))
            start, end = start[start != end], end[start != end]
            yield TripList(start, end, trips.origin_weight[start] * trips.opportunity[end])

    @cached_property
    def _trip_places(self) -> tuple[Lists, np.ndarray, np.ndarray]:
        """The trips by destination block, their origin nodes, and their places in the blocks."""
        assert isinstance(self.trips, TripList)
        place = locate_items(self.destinations, len(self.network.zone_node))[self.trips.destination]
        by_block = group_items(place // WIDTH, np.arange(len(place)), len(self.destinations))
        return by_block, self.network.zone_node[self.trips.origin], place

    def _set_arcs(self, shortened: Network) -> None:
        self.shortened = shortened
        self._clock = clock = Ticks(shortened, self.decay.limit, np.uint32)
        self._targets = label_correcting.Targets(
            look_up(shortened.zone_node, self.destinations, empty=EMPTY),
            look_up(clock.limit - clock.zones, self.destinations, empty=0),
        )

    def _keep_open(self, built: np.ndarray) -> label_correcting.OpenArcs:
        clock = self._clock
        return label_correcting.keep_open(self.shortened, built, clock.arcs, clock.limit)

    def _place_floors(self, block: int) -> label_correcting.NodeFloors:
        if self.floors is None:
            return label_correcting.NO_FLOORS
        zones, left = self.floors[block]
        return label_correcting.NodeFloors(self.network.zone_node[zones], left)

    def _search(self, built: np.ndarray, read: Callable, *args: Any) -> list[Any]:
        return label_correcting.search_blocks(self._keep_open(built), self._targets, read, *args)

    def _read(
        self, kernel: Callable, arcs: Any, targets: Any, blocks: Any, labels: Any, *args: Any
    ) -> None:
        """Run a kernel on some blocks: one by one under a detour limit, as each has its floors."""
        if self.floors is None:
            kernel(arcs, targets, blocks, labels, label_correcting.NO_FLOORS, *args)
            return
        for at, block in enumerate(blocks.tolist()):
            kernel(arcs, targets, blocks[at : at + 1], labels, self._place_floors(block), *args)
            labels.slot.fill(0)


def weigh_zones(trips: Trips, reach: np.ndarray) -> float:
    """Add the results of `score_zones` up to the score."""
    weights = trips.origin_weight[: len(reach)] if isinstance(trips, AllPairs) else 1
    return float((reach * weights).sum())
