"""One thread of the search: rounds that each make a new plan and recombine it with the best.

Annealing seldom moves a plan's trunk routes, so new plans come from elsewhere, in turn:

- a sketch of the whole plan, or of one part of the best (relaxation.py);
- budget continuation from nothing: groups that pay only together stand out while money is short;
- the best plan, annealed at a smaller or a larger budget.

*Effort* runs from 0 to 1 as the time, or the limit on moves, is used up.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import count
from math import inf

import numpy as np

from lanewise.optimize.problem import BUDGETS, Problem, Upgrades
from lanewise.optimize.search.annealer import Annealer, ScoredPlan
from lanewise.optimize.search.moves import IMPROVEMENT
from lanewise.optimize.search.relaxation import sketch_plan

FIRST_MOVES, MORE_MOVES, MOST_MOVES = 120, 10, 600  # in a stage: at first, more a round, at most
HASTES = (0.6, 2.5, 10)  # see Router.route. Low suits joining islands, and high finding shortcuts
STAGE_EFFORT = 0.3  # of the effort left: the most for a stage, bar a round's last
LARGE_PLAN = 200  # upgrades; above this rounds are slow, so annealing follows the first at length
LARGE_PLAN_MOVES = 40  # for each upgrade of a large plan
PATIENCE = 150  # moves with no progress, after which the thread stops: for each candidate,
PLAN_PATIENCE = 250  # or if that is fewer, for each upgrade of the plan and SPARE_UPGRADES more
SPARE_UPGRADES = 20
PROGRESS = 1.0001  # the least ratio of gains that is worth waiting for


class Incumbents:
    """The plans found for the full budget, and a count of rounds. Threads may share them."""

    def __init__(self) -> None:
        self.gains: dict[Upgrades, float] = {}
        self.best = ScoredPlan(frozenset(), -inf)
        self.rounds = count()

    def enter(self, scored: ScoredPlan) -> None:
        if scored.gain > -inf:
            self.gains[scored.plan] = scored.gain
        if scored.gain > self.best.gain * IMPROVEMENT:
            self.best = scored


@dataclass
class Rounds:
    problem: Problem
    annealer: Annealer
    found: Incumbents
    required: Upgrades  # an initial feasible plan: the kept upgrades, and the areas' minimums
    max_moves: float

    def search(self, starts: Sequence[Upgrades]) -> None:
        """Search until the time or the moves are spent, or nothing has improved for long."""
        annealer, found = self.annealer, self.found
        if not self.max_moves:  # a restart fills by groups, which often beats greedy's plan
            starts = [*starts, self.required]
        for start in starts:
            found.enter(annealer.restart(start, self.problem))
        size = len(found.best.plan - self.required)
        patience = FIRST_MOVES + min(
            PATIENCE * len(self.problem.candidates), PLAN_PATIENCE * (size + SPARE_UPGRADES)
        )
        best, best_at = found.best, 0
        while self._used_effort() < 1 and annealer.moves - best_at <= max(patience, best_at):
            is_first = not annealer.moves
            self._run_round(next(found.rounds))
            if is_first and size > LARGE_PLAN:
                self._improve_best(LARGE_PLAN_MOVES * size, frozenset())
            if found.best.gain > best.gain * PROGRESS:
                best, best_at = found.best, annealer.moves

    def _run_round(self, number: int) -> None:
        moves = min(FIRST_MOVES + MORE_MOVES * number, MOST_MOVES)
        low, middle, high = (partial(self._sketch, self.required, haste) for haste in HASTES)
        cut_down, overspend = (partial(self._vary, shares) for shares in ((0.4, 0.7), (1.15, 1.5)))
        makers: list[Callable[[int], Upgrades]] = [
            *(low, high, self._continue, self._sketch_part),
            *(cut_down, middle, self._sketch_part, overspend),
        ]
        rival = self.found.best.plan
        plan = self._run_stage(makers[number % len(makers)](moves), 1, moves, STAGE_EFFORT)
        mate = rival if plan == self.found.best.plan else plan
        self._improve_best(max(moves, 2 * len(plan - self.required)), mate)

    def _sketch(self, base: Upgrades, haste: float, _moves: int) -> Upgrades:
        annealer = self.annealer
        router, rng, stop = annealer.pool.router, annealer.rng, annealer.stop
        return sketch_plan(router, self.problem, base, haste, rng, stop)

    def _sketch_part(self, moves: int) -> Upgrades:
        """Keep the part of the best plan that is far from one of its upgrades."""
        pool, rng, kept = self.annealer.pool, self.annealer.rng, self.required
        if len(chosen := np.array(sorted(self.found.best.plan - kept), int)):
            places = pool.places[pool.row_of[chosen]]
            distance = np.hypot(*(places - rng.choice(places)).T)
            is_far = distance > np.quantile(distance, rng.uniform(0.3, 0.6))
            kept = kept.union(chosen[is_far].tolist())
        return self._sketch(kept, rng.choice(HASTES), moves)

    def _continue(self, moves: int) -> Upgrades:
        plan = self.required
        for share in np.array([0.3, 0.55]) * self.annealer.rng.uniform(0.8, 1.25):
            plan = self._run_stage(plan, share, moves // 2, STAGE_EFFORT / 2)
        return plan

    def _vary(self, shares: tuple[float, float], moves: int) -> Upgrades:
        share = self.annealer.rng.uniform(*shares)
        return self._run_stage(self.found.best.plan, share, moves, STAGE_EFFORT)

    def _run_stage(self, start: Upgrades, share: float, moves: int, effort: float) -> Upgrades:
        """Anneal at a `share` of the budgets, for so many moves or this part of the effort left."""
        if self._used_effort() >= 1:
            return start
        self.annealer.restart(start, self._scale_budgets(share))
        self._anneal(moves, effort)
        return self.annealer.best.plan

    def _improve_best(self, moves: int, mate: Upgrades) -> None:
        if self._used_effort() < 1:
            self.annealer.resume(self.found.best, self.problem)
            self.annealer.recombine(mate)
            self._anneal(moves, 1)

    def _anneal(self, moves: int, effort: float) -> None:
        annealer, used, made = self.annealer, self._used_effort(), self.annealer.moves

        def find_progress() -> float:
            if annealer.draft.problem is self.problem:
                self.found.enter(annealer.best)
            if used >= 1:
                return 1
            by_effort = (self._used_effort() - used) / (effort * (1 - used))
            return max((annealer.moves - made) / moves, by_effort)

        annealer.anneal(find_progress)

    def _scale_budgets(self, share: float) -> Problem:
        """Scale what is left of the budgets once the required upgrades are paid for."""
        problem = self.problem
        if share == 1:
            return problem
        spent = problem.spend(self.required)[:BUDGETS]
        budgets = spent + share * (np.array([problem.budget, problem.signal_budget]) - spent)
        return replace(problem, budget=budgets[0], signal_budget=budgets[1])

    def _used_effort(self) -> float:
        stop = self.annealer.stop
        if stop.expired() or self.annealer.moves >= self.max_moves:
            return 1
        # With a limit on moves, the clock may end the search but must not steer it.
        if self.max_moves < inf:
            return self.annealer.moves / self.max_moves
        return stop.seconds / stop.limit
