"""Large-neighbourhood search at one budget, with simulated annealing's acceptance rule.

Each step frees a part of the plan and solves that subproblem with many compiled moves.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import count
from math import inf

import numpy as np

from lanewise.optimize.draft import Draft
from lanewise.optimize.problem import Problem, Upgrades
from lanewise.optimize.search.filling import grow_by_groups
from lanewise.optimize.search.groups import GroupPool
from lanewise.optimize.search.moves import IMPROVEMENT
from lanewise.optimize.search.neighbourhood import District, Neighbourhood
from lanewise.optimize.search.pruning import prune_plan
from lanewise.optimize.search.refreshing import hold_plan, refresh_built, refresh_groups
from lanewise.optimize.search.subproblem import Subproblem
from lanewise.optimize.stopping import StoppingCriterion

MOVES_PER_SUBPROBLEM = 40
MOVES_AT_ONCE = 5  # between looks at the clock
SUBPROBLEMS_PER_DISTRICT = 8
DISTRICTS_PER_REFRESH = 4  # of the built upgrades' cached gains
START_TEMPERATURE = 0.1  # as a share of the average upgrade's gain
MOVE_TEMPERATURE = 0.2  # inside a subproblem, as a share of the temperature between them
ABANDON_GAP = 12  # temperatures behind after its first moves, at which a subproblem is given up


@dataclass(frozen=True)
class ScoredPlan:
    """A plan, and its gain over the kept upgrades by the table: minus infinity if infeasible."""

    plan: Upgrades
    gain: float


class Annealer:
    def __init__(
        self, draft: Draft, pool: GroupPool, rng: np.random.Generator, stop: StoppingCriterion
    ) -> None:
        self.draft, self.pool, self.rng, self.stop = draft, pool, rng, stop
        self.current = self.best = ScoredPlan(draft.problem.kept, -inf)
        self.moves = 0

    def restart(self, plan: Upgrades, problem: Problem) -> ScoredPlan:
        """Start anew from a plan, cut down or filled up to the problem's budgets."""
        draft, pool = self.draft, self.pool
        draft.problem = problem
        refresh_built(draft, pool, plan, self.stop)
        draft.become([])
        chosen = prune_plan(draft, pool, sorted(plan - problem.kept), self.rng, self.stop)
        draft.become([] if self.stop.expired() else chosen)  # a large plan takes seconds to build
        self.best = ScoredPlan(draft.plan, -inf)
        self._record(draft.plan, draft.gain)
        grow_by_groups(draft, pool, self.rng, self.stop)
        self.current = self._record(draft.plan, draft.gain)
        return self.best

    def resume(self, scored: ScoredPlan, problem: Problem) -> None:
        """Go on from a plan that has been found for this problem."""
        self.draft.problem, self.current, self.best = problem, scored, scored
        refresh_built(self.draft, self.pool, scored.plan, self.stop)

    def anneal(self, find_progress: Callable[[], float]) -> None:
        """Solve subproblems, cooling linearly as the progress goes from 0 to 1."""
        size = len(self.current.plan - self.draft.problem.kept)
        heat = START_TEMPERATURE * self.rng.lognormal(0, 0.7) * max(self.best.gain, 0) / (size or 1)
        for solved in count():
            if (progress := find_progress()) >= 1:
                return
            districts, step = divmod(solved, SUBPROBLEMS_PER_DISTRICT)
            if step == 0:
                if (districts + 1) % DISTRICTS_PER_REFRESH == 0:
                    refresh_built(self.draft, self.pool, self.current.plan, self.stop)
                if self.stop.expired():
                    return
                refresh_groups(self.draft, self.pool, self.current.plan, self.rng)
                district = self._open_neighbourhood().choose_district()
                if district.settled:
                    hold_plan(self.draft, self.pool, district.settled, self.rng)
            self._rework(district, heat * (1 - progress))

    def recombine(self, mate: Upgrades) -> None:
        """Keep what the plan shares with another, and choose the rest from both."""
        plan, pool, draft = self.current.plan, self.pool, self.draft
        if not mate - plan or self.stop.expired():
            return
        sites = [tuple(sorted(site)) for site in draft.problem.network.find_sites(mate - plan)]
        differing = np.array(sorted(plan ^ mate))
        chains = pool.router.find_chains(plan & mate, self.rng, destinations=12, among=differing)
        rows = np.union1d(pool.enter(sites + chains), pool.row_of[differing])
        hold_plan(draft, pool, plan & mate, self.rng)
        pool.evaluate(draft, rows)
        moves = MOVES_AT_ONCE * min(len(differing), 30)
        self._solve_subproblem(rows, sorted(plan - mate), [], moves, 0)

    def _rework(self, district: District, temperature: float) -> None:
        neighbourhood = self._open_neighbourhood()
        forced, centre = neighbourhood.choose_perturbation(district)
        free, fixed = neighbourhood.split_plan(forced, centre, district)
        self.draft.become(fixed)
        rows = np.union1d(neighbourhood.list_candidates(centre), self.pool.row_of[forced + free])
        self._solve_subproblem(rows, free, forced, MOVES_PER_SUBPROBLEM, temperature)

    def _solve_subproblem(
        self, rows: np.ndarray, free: list[int], forced: list[int], moves: int, temperature: float
    ) -> None:
        """Choose among the pool's `rows`. The `forced` upgrades stay for the first half."""
        gain = -inf if forced else self.current.gain
        subproblem, made = Subproblem(self.draft, self.pool, rows, free, gain), 0
        at_once = MOVES_AT_ONCE if subproblem.is_compiled else 1
        while made < moves and not self.stop.expired():
            held = forced if made < moves // 2 else []
            subproblem.move(at_once, held, MOVE_TEMPERATURE * temperature, self.rng)
            made += at_once
            # The more moves have failed to catch up, the less lag is tolerated.
            gap = ABANDON_GAP * temperature * MOVES_AT_ONCE / made
            if forced and made >= MOVES_AT_ONCE and subproblem.gain < self.current.gain - gap:
                break
        subproblem.close()
        self.moves += made
        self._accept_or_reject(self._record(subproblem.plan, subproblem.gain), temperature)

    def _accept_or_reject(self, outcome: ScoredPlan, temperature: float) -> None:
        """The Metropolis rule: accept a loss with probability exp(-loss / temperature)."""
        if outcome.gain > self.current.gain - temperature * self.rng.exponential():
            self.current = outcome

    def _open_neighbourhood(self) -> Neighbourhood:
        return Neighbourhood(self.draft.problem, self.pool, self.current.plan, self.rng)

    def _record(self, plan: Upgrades, gain: float) -> ScoredPlan:
        scored = ScoredPlan(plan, gain if self.draft.problem.allows(plan) else -inf)
        if scored.gain > self.best.gain * IMPROVEMENT:
            self.best = scored
        return scored
