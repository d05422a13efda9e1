"""One thread of the search: rounds that each make a new plan and recombine it with the best.

Annealing seldom moves a plan's trunk routes, so new plans come from elsewhere, in turn:

- a sketch of the whole plan, or of one part of the best (relaxation.py);
- a plan grown around a trunk: a promising chain that is too dear to be swapped in;
- budget continuation from nothing: groups that pay only together stand out while money is short;
- the best plan, annealed at a smaller or a larger budget.

*Effort* runs from 0 to 1 as the time, or the limit on moves, is used up.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import inf

import numpy as np

from lanewise.optimize.problem import BUDGETS, Problem, Upgrades
from lanewise.optimize.search.annealer import Annealer
from lanewise.optimize.search.incumbents import Incumbents
from lanewise.optimize.search.relaxation import sketch_plan

FIRST_MOVES, MORE_MOVES, MOST_MOVES = 120, 10, 600  # in a stage: at first, more a round, at most
HASTES = (0.6, 2.5, 10, 40)  # see Router.route. Low suits joining islands, and high shortcuts
TRUNK_SHARE = 0.12  # of the budget: the least that a chain must cost to have a plan built around it
TRUNKS, TRUNKS_AMONG = 4, 20  # how many are tried in a round, of the most promising groups
TRIES_KEPT = 0.7  # from round to round, since a group that failed in one plan may suit another
STAGE_EFFORT = 0.3  # of the effort left: the most for a stage, bar a round's last
LAST_ROUND = 0.6  # of a round's effort: with less left, a new plan would not be ready in time
PATIENCE = 150  # moves with no progress, after which the thread stops: for each candidate,
PLAN_PATIENCE = 250  # or if that is fewer, for each upgrade of the plan and SPARE_UPGRADES more
SPARE_UPGRADES = 20
PROGRESS = 1.0001  # the least ratio of gains that is worth waiting for


@dataclass
class Rounds:
    problem: Problem
    annealer: Annealer
    found: Incumbents
    required: Upgrades  # an initial feasible plan: the kept upgrades, and the areas' minimums
    max_moves: float
    _rival: Upgrades = frozenset()  # the best plan when the last round began
    _lasted: int = 0  # rounds for which it has stayed the best

    def search(self, starts: Sequence[Upgrades]) -> None:
        """Search until the time or the moves are spent, or nothing has improved for long."""
        annealer, found = self.annealer, self.found
        if not self.max_moves:  # a restart fills by groups, which often beats greedy's plan
            starts = [*starts, self.required]
        for start in starts:
            found.enter(annealer.restart(start, self.problem))
        best, best_at, round_effort = found.best, 0, 0.0
        while (used := self._used_effort()) < 1:
            if annealer.moves - best_at > max(self._find_patience(), best_at):
                return
            if 1 - used < LAST_ROUND * round_effort:
                self._improve_best(FIRST_MOVES, frozenset())
            else:
                self._run_round(next(found.rounds))
                round_effort = self._used_effort() - used
            if found.best.gain > best.gain * PROGRESS:
                best, best_at = found.best, annealer.moves

    def _find_patience(self) -> int:
        size = len(self.found.best.plan - self.required)
        by_plan = PLAN_PATIENCE * (size + SPARE_UPGRADES)
        return FIRST_MOVES + min(PATIENCE * len(self.problem.candidates), by_plan)

    def _run_round(self, number: int) -> None:
        moves = min(FIRST_MOVES + MORE_MOVES * number, MOST_MOVES)
        low, middle, high, top = (partial(self._sketch, self.required, haste) for haste in HASTES)
        cut_down, overspend = (partial(self._vary, shares) for shares in ((0.4, 0.7), (1.15, 1.5)))
        makers: list[Callable[[int], Upgrades]] = [
            *(low, high, self._continue, self._grow_trunks, cut_down, middle),
            *(self._grow_trunks, self._sketch_part, top, self._grow_trunks, overspend),
        ]
        rival = self.found.best.plan
        self.annealer.pool.tries *= TRIES_KEPT
        plan = self._run_stage(makers[number % len(makers)](moves), 1, moves, STAGE_EFFORT)
        mate = rival if plan == self.found.best.plan else plan
        # A best plan that has lasted has little left to give, so new plans get more of the time.
        self._lasted = self._lasted + 1 if self.found.best.plan == self._rival else 0
        self._rival = rival
        self._improve_best(max(moves // (1 + self._lasted), 2 * len(plan - self.required)), mate)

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

    def _grow_trunks(self, moves: int) -> Upgrades:
        """Spend the rest of the budget around each of a few trunks, and return the best plan."""
        annealer, problem, pool = self.annealer, self.problem, self.annealer.pool
        room = problem.weigh_room(self.required)
        rows = pool.rank_to_force(pool.list_unbuilt(self.found.best.plan), annealer.rng)
        groups = (list(pool.groups[row]) for row in rows[:TRUNKS_AMONG])
        trunks = [group for group in groups if pool.router.costs[group].sum() > TRUNK_SHARE * room]
        if not trunks:
            return self._sketch_part(moves)
        grown = []
        for trunk in trunks[:TRUNKS]:
            grown.append(annealer.restart(self.required.union(trunk), problem))
            pool.tries[trunk] += 1
        return max(grown, key=lambda scored: scored.gain).plan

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
        """Recombine and anneal the best plan, then merge it with what others made meanwhile."""
        if self._used_effort() >= 1:
            return
        annealer, found = self.annealer, self.found
        annealer.resume(start := found.best, self.problem)
        annealer.recombine(mate)
        self._anneal(moves, 1)
        own, other = annealer.best, found.find_best_of_others(annealer)
        if min(own.gain, other.gain) > start.gain:
            worse, better = sorted((own, other), key=lambda scored: scored.gain)
            annealer.current = annealer.best = better
            annealer.recombine(worse.plan)
            found.enter(annealer.best, annealer)

    def _anneal(self, moves: int, effort: float) -> None:
        annealer, used, made = self.annealer, self._used_effort(), self.annealer.moves

        def find_progress() -> float:
            if annealer.draft.problem is self.problem:
                self.found.enter(annealer.best, annealer)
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
