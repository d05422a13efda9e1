"""Routing a sample of trips over unbuilt upgrades, to find the chains that pay only when whole."""

from collections.abc import Iterator
from copy import copy
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from lanewise.access.measures import Decay
from lanewise.access.scorer import TimeScorer
from lanewise.access.shortcuts import take_shortcuts
from lanewise.access.trips import AllPairs
from lanewise.optimize.problem import BUDGETS, Problem, Upgrades
from lanewise.optimize.search.trees import Streets, Tolls, Tree, grow_tree, sum_along

GOLDEN_RATIO = 0.6180339887  # steps of this length cover a circle most evenly
LEAST_TOLL = 1e-6  # even a free upgrade must be told from a built one
CACHED_TRIPS = 2_000_000
CHAINS_PER_TREE = 8
# Ranges of haste (see Router.route): for cheap joins, and for the fast trunks that replace them.
JOINING, HASTENING = (3, 30), (40, 600)


class Base(NamedTuple):
    """What is built, as routes see it."""

    plan: Upgrades
    toll: np.ndarray  # by upgrade: 0 if it is built, or else infinite
    crossable: np.ndarray


class Router:
    """Grows trees of routes, and estimates from each what its chains would gain."""

    def __init__(self, problem: Problem) -> None:
        self.problem, scorer = problem, problem.scorer
        self._network = network = take_shortcuts(problem.network)
        self._streets = Streets(
            np.searchsorted(network.head, np.arange(network.node_count + 1)).astype(np.int32),
            *(network.tail, network.minutes, network.project, network.at_barrier),
            *(network.blockers.start, network.blockers.items),
            first_signal=network.project_count,
            zone_node=network.zone_node,
        )
        limit, zones, trips = problem.study.settings.minutes, len(network.zone_node), scorer.trips
        cutoff = Decay(0, 0, limit, limit)
        self._decay = scorer.decay if isinstance(scorer, TimeScorer) else cutoff
        self.costs = problem.cost_weights @ problem.usage(np.arange(len(network.cost)))[:BUDGETS]
        self._attraction = np.cumsum(
            trips.opportunity
            if isinstance(trips, AllPairs)
            else np.bincount(trips.destination, trips.weight, zones)
        )
        self.destination_count = np.count_nonzero(np.diff(self._attraction, prepend=0))
        self._reached: dict[int, np.ndarray] = {}  # by destination, for `_base`
        self._base: Base | None = None
        self._list_trips = lru_cache(CACHED_TRIPS // zones + 1)(partial(_weigh_origins, problem))

    def narrow(self, problem: Problem) -> "Router":
        """Return a router for the same problem with fewer candidates, which shares the caches."""
        router = copy(self)
        router.problem = problem
        return router

    def draw_destinations(self, rng: np.random.Generator) -> Iterator[int]:
        """Yield zones without end, each as often as the weight of the trips to it deserves."""
        place = rng.random()
        while True:
            place = (place + GOLDEN_RATIO) % 1
            yield int(np.searchsorted(self._attraction, place * self._attraction[-1]))

    def set_tolls(self, plan: Upgrades, upgrades: np.ndarray, tolls: np.ndarray) -> np.ndarray:
        """Take a plan as built from now on, and return tolls that permit only these besides."""
        if self._base is None or plan != self._base.plan:
            built, self._reached = self._network.mark(plan), {}
            self._base = Base(plan, np.where(built, 0, np.inf), self._network.crossable(built))
        toll = self._base.toll.copy()
        toll[upgrades] = np.minimum(toll[upgrades], tolls + LEAST_TOLL)
        return toll

    def route(
        self, end: int, toll: np.ndarray, haste: float, most: float
    ) -> tuple[Tree, np.ndarray]:
        """Return the tree to a zone, and by chain the gain of the trips that lack just that chain.

        A ride as long as the time limit pays `haste`, and no route pays `most` more than that.
        """
        assert self._base is not None
        if (before := self._reached.get(end)) is None:
            before = self._grow(end, self._base.toll, 1.0, np.inf)[1]
            if len(self._reached) * len(before) < CACHED_TRIPS:
                self._reached[end] = before
        tree, after = self._grow(end, toll, haste, haste + most)
        return tree, np.bincount(tree.chain, np.maximum(after - before, 0), len(tree.upgrade))

    def find_chains(
        self,
        plan: Upgrades,
        rng: np.random.Generator,
        *,
        destinations: int,
        among: np.ndarray | None = None,
        hastes: tuple[float, float] = JOINING,
    ) -> list[tuple[int, ...]]:
        """List chains of several candidates, or of those `among`, that gain much for their cost."""
        upgrades = self.problem.candidates if among is None else among
        costs = self.costs[upgrades]
        tolls = costs / (np.median(costs) or 1) * rng.lognormal(0, 0.2, len(costs))
        toll, chains = self.set_tolls(plan, upgrades, tolls), []
        for _, end in zip(range(destinations), self.draw_destinations(rng), strict=False):
            tree, own = self.route(end, toll, haste=np.exp(rng.uniform(*np.log(hastes))), most=8)
            # A chain's first upgrade is a candidate anyway, so what it gains alone is left out.
            own[tree.parent == 0] = 0
            cost = sum_along(tree, toll[tree.upgrade])
            rows = np.flatnonzero(own)
            merit = (sum_along(tree, own) * np.sqrt(own))[rows] / cost[rows] ** 1.5
            merit *= rng.lognormal(0, 0.5, len(rows))
            for row in rows[np.argsort(-merit)[:CHAINS_PER_TREE]].tolist():
                chains.append(list_upgrades(tree, row))
        return chains

    def _grow(
        self, end: int, toll: np.ndarray, haste: float, most: float
    ) -> tuple[Tree, np.ndarray]:
        """Return a tree, and what each zone's trip scores by it."""
        assert self._base is not None
        network, limit = self._network, self._decay.limit
        tolls = Tolls(toll, self._base.crossable, haste / limit, float(most))
        access = network.zone_minutes[end]
        tree = grow_tree(self._streets, tolls, int(network.zone_node[end]), float(limit - access))
        weight, longest = self._list_trips(end)
        counted = self._decay.impedance(tree.minutes + network.zone_minutes + access)
        return tree, weight * counted * (tree.minutes < longest)


def _weigh_origins(problem: Problem, end: int) -> tuple[np.ndarray, np.ndarray | float]:
    """By zone: its weight in the trips to `end`, and the minutes that its ride may take."""
    scorer, trips = problem.scorer, problem.scorer.trips
    if isinstance(trips, AllPairs):
        weight = trips.origin_weight
    else:
        here, zones = trips.destination == end, len(problem.network.zone_node)
        weight = np.bincount(trips.origin[here], trips.weight[here], zones)
        weight = weight / (weight.sum() or 1)
    if not (isinstance(scorer, TimeScorer) and (detours := scorer.detours)):
        return weight, np.inf
    return weight, detours.stretch(detours.time_zones(end, scorer.decay.limit, inward=True))


def list_upgrades(tree: Tree, chain: int) -> tuple[int, ...]:
    upgrades = set()
    while chain:
        upgrades.add(int(tree.upgrade[chain]))
        chain = tree.parent[chain]
    return tuple(sorted(upgrades))
