"""The utility measure: how much of each trip's likely routes is calm without a break."""

from collections.abc import Iterator, Sequence
from copy import copy
from functools import cached_property
from itertools import accumulate, chain

import numpy as np

from lanewise.access.incremental.coverage import NO_COVERAGE
from lanewise.access.kernels.utility import NONE, Rules, compute_gains, flag_relevant, value_trips
from lanewise.access.memory import count_memory
from lanewise.access.network import NO_PROJECT, Lists, Network, group_items
from lanewise.access.scorer import weigh_zones
from lanewise.access.trips import AllPairs, TripList, Trips, list_ends
from lanewise.access.utility_routes import Forest, Roads, build_tree
from lanewise.compiled import map_threads
from lanewise.errors import StudyError

ALPHA = 1.05  # how much riders prefer one long calm run to several short ones
LONGEST_COMPOUNDING = 1000  # links; ALPHA ** n must not overflow
ORIGINS_PER_FOREST = 128
ORIGINS_PROBED = 16
MEMORY_SHARE = 0.25


class UtilityScorer:
    """A trip counts the expected utility of its routes. See `Scorer` for the methods."""

    def __init__(self, network: Network, trips: Trips, roads: Roads, minutes: float) -> None:
        self.network, self.trips, self._roads, self._minutes = network, trips, roads, minutes
        links = np.arange(network.node_count + 1)
        self.rules = Rules(
            roads.tail,
            roads.needs,
            network.crossings,
            run_utility=links * ALPHA ** np.minimum(links, LONGEST_COMPOUNDING),
            max_relevant=2 + int(np.diff(network.blockers.start).max(initial=0)),
        )

    def with_trips(self, trips: Trips) -> "UtilityScorer":
        return UtilityScorer(self.network, trips, self._roads, self._minutes)

    def open_table(self, built: np.ndarray, candidates: np.ndarray) -> "UtilityTable":
        return UtilityTable(self, built, candidates)

    def score(self, built: np.ndarray) -> float:
        return weigh_zones(self.trips, self.score_zones(built))

    def score_zones(self, built: np.ndarray) -> np.ndarray:
        trips, reach = self.trips, np.zeros(self.network.zone_count)
        for forest, value in self._value_forests(built):
            weight = trips.opportunity if isinstance(trips, AllPairs) else trips.weight
            reach += np.bincount(_list_origins(forest), weight[forest.row] * value, len(reach))
        return reach

    def score_zones_all_calm(self) -> np.ndarray:
        """Return `score_zones` on the same routes, with every link calm and no crossing blocked."""
        calm, rules = copy(self), self.rules
        calm.forests = self.forests
        calm.rules = rules._replace(
            needs=np.full_like(rules.needs, NO_PROJECT),
            crossings=rules.crossings._replace(has_signal=np.ones_like(self.network.has_signal)),
        )
        return calm.score_zones(self.network.mark())

    def score_trips(self, built: np.ndarray) -> np.ndarray:
        assert isinstance(self.trips, TripList)
        values = np.zeros(len(self.trips.weight))
        for forest, value in self._value_forests(built):
            values[forest.row] = value
        return values

    def score_best_routes(self, built: np.ndarray) -> float:
        """Return the score if all took their best route: a bound for any subset of the plan."""
        return float(sum(g.weight @ value for g, value in self._value_forests(built, best=True)))

    def list_trips(self) -> Iterator[TripList]:
        """Yield the listed trips, or else the pairs within the time limit, in pieces."""
        if isinstance(self.trips, TripList):
            yield self.trips
            return
        for forest in self.forests:
            counts = forest.weight > 0
            yield TripList(_list_origins(forest)[counts], forest.row[counts], forest.weight[counts])

    @cached_property
    def forests(self) -> list[Forest]:
        """The routes of all trips, found on first use."""
        if isinstance(self.trips, AllPairs):
            origins = np.arange(self.network.zone_count)  # maps show every zone's reach
        else:
            origins = np.unique(self.trips.origin)
        if len(origins) > ORIGINS_PER_FOREST:
            self._check_memory(origins)
        firsts = range(0, len(origins), ORIGINS_PER_FOREST)
        return map_threads(self._route, (origins[at : at + ORIGINS_PER_FOREST] for at in firsts))

    def _value_forests(
        self, built: np.ndarray, *, best: bool = False
    ) -> list[tuple[Forest, np.ndarray]]:
        return map_threads(
            lambda g: (g, value_trips(g, self.rules, built, best=best)), self.forests
        )

    def _check_memory(self, origins: np.ndarray) -> None:
        probed = origins[:: len(origins) // ORIGINS_PROBED]
        needed = sum(array.nbytes for array in self._route(probed)) * len(origins) / len(probed)
        if needed > MEMORY_SHARE * count_memory():
            raise StudyError(
                f"The utility measure keeps three routes for every trip, about {needed / 1e9:.1f} "
                "GB for this study, which is too much for this machine. Use another measure, a "
                "shorter time limit or a trips table."
            )

    @cached_property
    def _rows_from(self) -> Lists:
        assert isinstance(self.trips, TripList)
        rows = np.arange(len(self.trips.origin))
        return group_items(self.trips.origin, rows, len(self.network.zone_node))

    def _route(self, origins: np.ndarray) -> Forest:
        network, trips, trees = self.network, self.trips, []
        for origin in origins:
            if isinstance(trips, AllPairs):
                rows = ends = np.setdiff1d(list_ends(trips)[1], origin, assume_unique=True)
                weight = trips.origin_weight[origin] * trips.opportunity[ends]
            else:
                rows = self._rows_from[origin]
                ends, weight = trips.destination[rows], trips.weight[rows]
            minutes = self._minutes - network.zone_minutes[origin] - network.zone_minutes[ends]
            reached, *segments, route_end, path_size = build_tree(
                self._roads, network.zone_node[origin], network.zone_node[ends], minutes
            )
            listed = rows[reached].astype(np.int32), weight[reached].astype(float)
            trees.append((*segments, *listed, route_end, path_size))
        starts = (np.cumsum([0] + [len(tree[field]) for tree in trees]) for field in (0, -1))
        arrays = map(np.concatenate, zip(*trees, strict=True))
        return Forest(origins.astype(np.int64), *starts, *arrays)


class UtilityTable:
    """See `Table` for what the methods do. Only the plan is kept, so undoing costs nothing."""

    reward = NO_COVERAGE

    def __init__(self, scorer: UtilityScorer, built: np.ndarray, candidates: np.ndarray) -> None:
        self._scorer, self._built = scorer, built.copy()
        self._candidates = np.asarray(candidates, np.int64)
        self._column = np.full(len(built), NONE)
        self._column[self._candidates] = np.arange(len(candidates))
        self._relevant = [
            flag_relevant(forest, scorer.rules, built, self._column) for forest in scorer.forests
        ]
        self._added: list[int] = []

    def gains(self, groups: Sequence[Sequence[int]]) -> np.ndarray:
        start = np.fromiter(accumulate(map(len, groups), initial=0), np.int32)
        members = np.fromiter(chain.from_iterable(groups), np.int32)
        columns = np.unique(self._column[members])
        if NONE in columns:
            stray = members[self._column[members] == NONE][0]
            raise ValueError(f"Upgrade {stray} is not a candidate of this table.")

        def sum_gains(part: tuple[Forest, np.ndarray]) -> np.ndarray:
            forest, relevant = part
            origins = np.flatnonzero(relevant[:, columns].any(axis=1))
            rules = self._scorer.rules
            return compute_gains(forest, rules, self._built, origins, start, members)

        parts = zip(self._scorer.forests, self._relevant, strict=True)
        gains = sum(map_threads(sum_gains, parts), np.zeros(len(groups)))
        return gains + self.reward.gains(self._built, groups)

    def add(self, upgrade: int) -> float:
        if self._built[upgrade]:
            raise ValueError(f"Upgrade {upgrade} is already built.")
        gain = float(self.gains([(upgrade,)])[0])
        self._built[upgrade] = True
        self._added.append(upgrade)
        return gain

    def undo(self, count: int) -> None:
        for _ in range(count):
            self._built[self._added.pop()] = False

    def find_touched(self) -> np.ndarray:
        column, touched = self._column[self._added[-1]], np.zeros(len(self._built), bool)
        for relevant in self._relevant:
            touched[self._candidates] |= relevant[relevant[:, column]].any(axis=0)
        touched[self.reward.list_rivals(self._added[-1])] = True
        return touched


def _list_origins(forest: Forest) -> np.ndarray:
    return np.repeat(forest.origins, np.diff(forest.trip_start))
