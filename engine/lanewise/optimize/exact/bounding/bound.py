"""An upper bound on any plan's score, for studies of any size, by branch and cut.

Each round finds more cuts at the relaxation's fractional plan (`separation.py`), and meanwhile
weights those that are known (`dual.py`). A trip with no cut yet counts as if everything were built,
so there is a bound at any moment. When it stops falling, the plans are split into those with some
column and those without. The part with the highest bound gets the work, and all share the cuts.
"""

from concurrent.futures import Executor
from contextlib import suppress
from time import thread_time

import numpy as np

from lanewise.access.utility import UtilityScorer
from lanewise.compiled import count_threads, start_threads
from lanewise.optimize.exact.bounding.contraction import contract_graph
from lanewise.optimize.exact.bounding.cut_sets import TRIP, Guide
from lanewise.optimize.exact.bounding.dual import Relaxation
from lanewise.optimize.exact.bounding.pool import CutPool
from lanewise.optimize.exact.bounding.separation import Separator
from lanewise.optimize.exact.demand import Demand, OutOfTimeError
from lanewise.optimize.exact.graph import find_capacities
from lanewise.optimize.exact.limits import Limits, relax_sites
from lanewise.optimize.problem import Problem
from lanewise.optimize.stopping import StoppingCriterion

MIN_BUILT = 0.03  # a column that is built less than this counts as unbuilt
CAPACITY = 0.95  # of what is built: under 1, so that a column built in full can be in a cut set
MASTER_SHARE = 0.2  # of the processor's time
MAX_PASSES = 20  # of the master problem in a round
ROUNDS_PER_SWEEP = 100  # a round visits one in this many bundles
MAX_PARTS = 200
MIN_ROUNDS = 20  # before a part can be said to have stalled
SPLIT_BELOW = 0.005  # the relative fall in a part's bound over the last third of its rounds
END_BELOW = 1e-5  # the same, for a part that cannot be split
MARGIN = 1e-7  # relative, for rounding


def bound_by_everything(problem: Problem) -> float:
    """Return the bound that ignores the limits."""
    everything = problem.network.mark([*problem.kept, *problem.candidates])
    if isinstance(problem.scorer, UtilityScorer):
        return problem.scorer.score_best_routes(everything)
    return problem.scorer.score(everything)


def bound_by_cut_sets(problem: Problem, stop: StoppingCriterion) -> float:
    """Return a bound that starts from `bound_by_everything` and tightens with time."""
    today, bound = problem.score(problem.kept), bound_by_everything(problem)
    with suppress(OutOfTimeError):
        if bound > today and not isinstance(problem.scorer, UtilityScorer):
            separator = list_trips(Demand(problem), stop)
            gain = BranchAndCut(separator, relax_sites(problem), stop).run() if separator else 0
            bound = min(bound, today + gain * (1 + MARGIN))
    return bound


def list_trips(demand: Demand, stop: StoppingCriterion) -> Separator | None:
    """Return the trips that a plan can improve, with no cuts yet, or None if there are none."""
    network, parts = demand.problem.network, []
    graph, number = contract_graph(demand.graph, network.zone_node, network.places)
    for found, _ in demand.scan(stop, demand.find_improvable):
        part = np.empty(len(found.row), TRIP)
        for field in ("access", "today", "best", "deadline"):
            part[field] = getattr(found, field)
        part["source"], part["target"] = number[found.source], number[found.target]
        part["most"] = found.weight * (found.best - found.today)
        parts.append(part[part["most"] > 0])
        stop.report("Listing the trips that a plan can change")
    trips, columns = np.concatenate(parts), len(demand.problem.candidates)
    return Separator(graph, demand.decay, CutPool(trips, columns)) if len(trips) else None


class BranchAndCut:
    """`parts` are relaxations that between them hold every plan."""

    def __init__(self, separator: Separator, limits: Limits, stop: StoppingCriterion) -> None:
        self.separator, self.pool, self.stop = separator, separator.pool, stop
        self.parts = [Relaxation(self.pool, limits)]
        self._rng = np.random.default_rng(0)
        self._passes = 1  # of the master problem in a round

    def run(self) -> float:
        """Return the bound on the gain."""
        with start_threads(count_threads()) as threads:
            with self.stop.paused():  # compile
                self._make_round(self.parts[0], threads, 1)
            size = max(2 * count_threads(), len(self.pool.target) // ROUNDS_PER_SWEEP)
            while not self.stop.expired():
                part = max(self.parts, key=lambda part: part.bound)
                may_split = len(self.parts) < MAX_PARTS and _has_stalled(part.history, SPLIT_BELOW)
                if may_split and (halves := part.split()):
                    self.parts = [other for other in self.parts if other is not part] + halves
                elif part.bound <= MARGIN * part.total or _has_stalled(part.history, END_BELOW):
                    break
                else:
                    self._make_round(part, threads, size)
                self.stop.report("Bounding the best possible score")
        return max(0.0, *(part.bound for part in self.parts))

    def _make_round(self, part: Relaxation, threads: Executor, size: int) -> None:
        """Find cuts for `size` bundles of trips, beside some passes of the master problem."""
        pool, guide = self.pool, self._make_guide(part)
        bundles = self.separator.rank_bundles()[:size]

        def improve() -> float:
            began = thread_time()
            for _ in range(self._passes):
                part.improve(pool, self._rng)
            return thread_time() - began

        def separate(block: int) -> float:
            began = thread_time()
            self.separator.visit(bundles[pool.block[bundles] == block], guide)
            return thread_time() - began

        master = threads.submit(improve)
        separating = sum(threads.map(separate, np.unique(pool.block[bundles])))
        more = master.result() < MASTER_SHARE * (master.result() + separating)
        self._passes = min(max(self._passes + (1 if more else -1), 1), MAX_PASSES)
        pool.round += 1
        part.history.append(part.bound)

    def _make_guide(self, part: Relaxation) -> Guide:
        built = part.mean_built
        capacity = np.where(built < MIN_BUILT, 0, CAPACITY * built)
        is_open = find_capacities(self.separator.graph, capacity)[0] > 0
        # A column whose slope is near its price is kept out of cut sets, lest it pass it.
        load = np.minimum(part.load, 2) * self._rng.uniform(0.8, 1.2, len(built))
        wanted = np.where(part.upper > 0, built / MIN_BUILT + load, -1)
        unbuilt = np.flatnonzero(capacity == 0)
        return Guide(built, capacity, is_open, unbuilt[np.argsort(-wanted[unbuilt])], MIN_BUILT)


def _has_stalled(history: list[float], fall: float) -> bool:
    if len(history) <= MIN_ROUNDS:
        return False
    return history[-max(len(history) // 3, MIN_ROUNDS // 2)] - history[-1] <= fall * history[-1]
