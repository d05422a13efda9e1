"""The ways of the utility measure: the affordable subsets of what lies on a trip's three routes.

Improving a poor route draws riders to it, so a trip's worth can fall as a plan grows. The best
way that is built therefore bounds the trip's gain from above, and need not equal it.
"""

from collections.abc import Iterator

import numpy as np

from lanewise.access import utility_kernels as kernels
from lanewise.access.compiled import compiled
from lanewise.access.trips import TripList
from lanewise.access.utility import UtilityScorer
from lanewise.access.utility_routes import ROUTES, Grove
from lanewise.optimize.exact.demand import Demand
from lanewise.optimize.exact.limits import Limits
from lanewise.optimize.exact.outcome import TooLargeError
from lanewise.optimize.exact.streets import NONE, list_columns
from lanewise.optimize.exact.ways import Ways, join_ways

MOST_LEVERS = 62  # a subset is the bits of one integer
MOST_SUBSETS = 300_000  # of one trip
WORK_PER_SUBSET = 200  # in comparisons of labels, which take about as long


def list_subsets(
    demand: Demand, limits: Limits, origin: int
) -> tuple[Ways, np.ndarray, np.ndarray, int]:
    """Return the ways of a zone's trips, the trips' rows and weights, and the work done."""
    problem, scorer = demand.problem, demand.problem.scorer
    assert isinstance(scorer, UtilityScorer)
    kept, parts, rows, weights, work = problem.network.mark(problem.kept), [], [], [], 0
    for grove, trip, row, levers in list_levers(demand, origin):
        sets = _list_affordable(limits.matrix[:2, levers], limits.room)
        upgrades = problem.candidates[levers]
        ways = _rate_subsets(grove, scorer.rules, kept, trip, upgrades, sets)
        parts.append(ways._replace(column=levers))
        rows.append(row)
        weights.append(grove.weight[trip])
        work += WORK_PER_SUBSET * len(sets)
    return join_ways(parts), np.array(rows, int), np.array(weights), work


def list_levers(demand: Demand, origin: int) -> Iterator[tuple[Grove, int, int, np.ndarray]]:
    """Yield a zone's routes, and each trip's place in them, row, and columns that bear on it."""
    problem = demand.problem
    rows, ends, weight = demand.list_from(origin)
    scorer = problem.scorer.with_trips(TripList(np.full(len(ends), origin), ends, weight))
    assert isinstance(scorer, UtilityScorer)
    kept, column = problem.network.mark(problem.kept), list_columns(problem)
    for grove in scorer.groves:
        for trip, place in enumerate(grove.row):
            levers = np.unique(column[_find_levers(grove, scorer.rules, kept, trip)])
            if len(levers := levers[levers != NONE]):
                yield grove, trip, rows[place], levers


def _list_affordable(costs: np.ndarray, room: np.ndarray) -> np.ndarray:
    """Return the subsets that fit both budgets, as bits, in ascending order."""
    sets, spent = np.zeros(1, np.int64), np.zeros((1, 2))
    for bit, cost in enumerate(costs.T):
        fits = (spent + cost <= room[:2]).all(axis=1)
        if bit >= MOST_LEVERS or len(sets) + fits.sum() > MOST_SUBSETS:
            raise TooLargeError("too many sets of projects and signals lie on one trip's routes")
        sets = np.concatenate([sets, sets[fits] | 1 << bit])
        spent = np.concatenate([spent, spent[fits] + cost])
    return sets


@compiled
def _find_levers(grove: Grove, rules: kernels.Rules, kept: np.ndarray, trip: int) -> np.ndarray:
    found, levers = [np.int32(0)][:0], np.empty(rules.project_count + 1, np.int32)
    for step in grove.last_step[trip]:
        while step:
            found.extend(levers[: kernels.list_levers(rules, kept, grove.arc[step], levers)])
            step = grove.parent[step]
    return np.array(found, np.int32)


@compiled
def _rate_subsets(
    grove: Grove,
    rules: kernels.Rules,
    kept: np.ndarray,
    trip: int,
    upgrades: np.ndarray,
    sets: np.ndarray,
) -> Ways:
    """Return one trip's ways: the sets that are worth more than all of their subsets."""
    built, utility = kept.copy(), np.empty(ROUTES)
    best, better = np.empty(len(sets)), np.zeros(len(sets), np.bool_)
    for at, bits in enumerate(sets):
        without = -np.inf
        for bit, upgrade in enumerate(upgrades):
            built[upgrade] = bits >> bit & 1
            if built[upgrade]:
                without = max(without, best[np.searchsorted(sets, bits ^ 1 << bit)])
        for route in range(ROUTES):
            utility[route] = kernels.ride_route(grove, rules, built, grove.last_step[trip, route])
        worth = kernels.choose_route(utility, grove.path_size[trip])
        best[at], better[at] = max(worth, without), at > 0 and worth > without

    order = np.flatnonzero(better)
    order = order[np.argsort(-best[order])]
    way_start, slots = np.zeros(len(order) + 1, np.int32), [0][:0]
    for way, row in enumerate(order):
        slots.extend([bit for bit in range(len(upgrades)) if sets[row] >> bit & 1])
        way_start[way + 1] = len(slots)
    starts = np.array([0, len(order)], np.int32), np.array([0, len(upgrades)], np.int32)
    packed = np.array(slots, np.int32), np.zeros(0, np.int32)
    return Ways(starts[0], starts[1], best[order] - best[0], way_start, *packed)
