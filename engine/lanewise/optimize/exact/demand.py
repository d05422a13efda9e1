"""The trips that a plan can improve, origin by origin."""

from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

import numpy as np

from lanewise.access.detours import DetourLimit
from lanewise.access.measures import ROUNDING_MINUTES, Decay
from lanewise.access.network import group_items
from lanewise.access.scorer import TimeScorer
from lanewise.access.trips import AllPairs, TripList, list_ends
from lanewise.optimize.exact.graph import build_graph, find_capacities, find_times
from lanewise.optimize.exact.outcome import TooLargeError
from lanewise.optimize.problem import Problem
from lanewise.optimize.stopping import StoppingCriterion

Part = TypeVar("Part")
ORIGINS_PROBED = 8  # before the size of the whole is judged
SIZE_MARGIN = 3  # how far the first few origins may overstate the model's size
TIME_MARGIN = 2  # and the time to build it
MAX_TRIPS = 300_000


class OutOfTimeError(Exception):
    """The time is up, or plainly will be before the model is built."""


class ImprovableTrips(NamedTuple):
    """Trips from one node. Times are on the streets, without the `access` minutes."""

    source: int
    row: np.ndarray  # in the list of trips, or in the table of all pairs
    target: np.ndarray  # a node
    weight: np.ndarray
    access: np.ndarray
    today: np.ndarray  # the impedance weight with only the kept upgrades
    best: np.ndarray  # and with every candidate
    deadline: np.ndarray  # minutes: only a quicker route counts and improves on today's


class Demand:
    """A problem's trips by origin. With `keep_zeros`, listed trips of no weight count too."""

    def __init__(self, problem: Problem, *, keep_zeros: bool = False) -> None:
        self.problem, self.graph, self._keep_zeros = problem, build_graph(problem), keep_zeros
        self.must_probe = True  # whether a scan reads the first origins however long they take
        self._trips = trips = problem.scorer.trips
        # Shuffled, so that the first few are a fair sample of the whole.
        self.origins = np.random.default_rng(0).permutation(list_ends(trips)[0])
        self._open_today = find_capacities(self.graph, np.zeros(len(problem.candidates)))[0] > 0
        if isinstance(trips, TripList):
            rows, zones = np.arange(len(trips.origin)), len(problem.network.zone_node)
            self._rows_from = group_items(trips.origin, rows, zones)

    @property
    def decay(self) -> Decay:
        assert isinstance(self.problem.scorer, TimeScorer)
        return self.problem.scorer.decay

    @property
    def detours(self) -> DetourLimit | None:
        assert isinstance(self.problem.scorer, TimeScorer)
        return self.problem.scorer.detours

    def list_from(self, origin: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the rows, destinations and weights of a zone's trips."""
        trips = self._trips
        if isinstance(trips, AllPairs):
            ends = np.flatnonzero(trips.opportunity)
            ends = ends[ends != origin]
            weight = trips.origin_weight[origin] * trips.opportunity[ends]
            return origin * len(trips.opportunity) + ends, ends, weight
        rows = self._rows_from[origin]
        rows = rows if self._keep_zeros else rows[trips.weight[rows] > 0]
        return rows, trips.destination[rows], trips.weight[rows].astype(float)

    def read_rows(self, rows: np.ndarray) -> TripList:
        trips = self._trips
        if isinstance(trips, TripList):
            return TripList(*(column[rows] for column in trips))
        start, end = np.divmod(rows, len(trips.opportunity))
        return TripList(start, end, trips.origin_weight[start] * trips.opportunity[end])

    def find_improvable(self, origin: int) -> ImprovableTrips:
        network, decay = self.problem.network, self.decay
        rows, ends, weight = self.list_from(origin)
        source, target = int(network.zone_node[origin]), network.zone_node[ends]
        access = network.zone_minutes[origin] + network.zone_minutes[ends]
        now = find_times(self.graph, source, decay.limit, is_open=self._open_today)[target]
        quickest = find_times(self.graph, source, decay.limit)[target]
        deadline = np.minimum(now, decay.limit - ROUNDING_MINUTES - access)
        if self.detours:
            longest = self.detours.stretch(self.detours.time_zones(origin, decay.limit)[ends])
            now, quickest = (np.where(ride < longest, ride, np.inf) for ride in (now, quickest))
            deadline = np.minimum(deadline, longest)
        today, best = decay.impedance(now + access), decay.impedance(quickest + access)
        columns = rows, target, weight, access, today, best, deadline
        return ImprovableTrips(source, *(column[best > today + 1e-12] for column in columns))

    def check_size(self) -> None:
        """Refuse a whole city from a few origins, before anything is compiled or listed."""
        probed = self.origins[: 4 * ORIGINS_PROBED].tolist()
        if isinstance(self.problem.scorer, TimeScorer):
            count = sum(len(self.find_improvable(origin).row) for origin in probed)
        else:
            scorer, ends = self.problem.scorer, [self.list_from(origin)[0] for origin in probed]
            trips = self.read_rows(np.concatenate([np.zeros(0, int), *ends]))
            count = int((scorer.with_trips(trips).score_trips(scorer.network.mark()) > 0).sum())
        if (count := count * len(self.origins) // max(len(probed), 1)) > MAX_TRIPS:
            raise TooLargeError(f"a plan can change about {round(count, -4):,} of its trips")

    def scan(
        self, stop: StoppingCriterion, read: Callable[[int], Part]
    ) -> Iterator[tuple[Part, float]]:
        """Yield `read(origin)` for each, and a factor that extrapolates totals so far to all."""
        began = stop.seconds
        for done, origin in enumerate(self.origins.tolist(), 1):
            # A refusal is more use than a plan with no proof, so the probe ignores the clock.
            needed = (stop.seconds - began) * (len(self.origins) - done) / max(done, ORIGINS_PROBED)
            is_timed = done > ORIGINS_PROBED or not self.must_probe
            if is_timed and (stop.expired() or needed > TIME_MARGIN * stop.remaining):
                raise OutOfTimeError
            foreseen = len(self.origins) / max(done, ORIGINS_PROBED) / SIZE_MARGIN
            yield read(origin), max(1.0, foreseen)
