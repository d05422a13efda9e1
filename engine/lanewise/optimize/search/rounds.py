"""Rounds of the search, which each make a new plan and recombine it with the best.

Annealing seldom moves a plan's trunk routes, so new plans come from elsewhere, in turn:

- a sketch of the whole plan, or of one part of the best (relaxation.py);
- on a shortlist, the best of several sketches;
- a plan grown around a trunk: a promising chain that is too dear to be swapped in;
- budget continuation from nothing: groups that pay only together stand out while money is short;
- the best plan, annealed at a smaller or a larger budget.

*Effort* runs from 0 to 1 as the time, or the limit on moves, is used up.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from math import inf

import numpy as np

from lanewise.optimize.problem import BUDGETS, Problem, Upgrades
from lanewise.optimize.search.annealer import Annealer, ScoredPlan
from lanewise.optimize.search.incumbents import Incumbents
from lanewise.optimize.search.relaxation import Sketch, sketch_plan

FIRST_MOVES, MORE_MOVES, MOST_MOVES = 120, 10, 600  # in a stage: at first, more a round, at most
HASTES = (0.6, 2.5, 10, 40)  # see Router.route. Low suits joining islands, and high shortcuts
TRUNK_SHARE = 0.12  # of the budget: the least that a chain must cost to have a plan built around it
TRUNKS, TRUNKS_AMONG = 4, 20  # how many are tried in a round, of the most promising groups
TRIES_KEPT = 0.7  # from round to round, since a group that failed in one plan may suit another
STAGE_EFFORT = 0.3  # of the effort left: the most for a stage, bar a round's last
SKETCHES = 2  # of a shortlist, in a round
SHORTLIST_MOVES = 0.7  # times the usual: its new plans need less mending
LASTING_MOVES = 0.25  # times the usual, for a best plan that has lasted a round
SMALLER, LARGER = (0.4, 0.7), (1.15, 1.5)  # ranges for the share of the budget

Maker = Callable[[int], Upgrades]  # takes the moves for a stage


@dataclass
class Rounds:
    problem: Problem
    annealer: Annealer
    found: Incumbents
    required: Upgrades  # an initial feasible plan: the kept upgrades, and the areas' minimums
    max_moves: float
    rival: Upgrades = frozenset()  # the best plan when the last round began

    def run(self, number: int) -> None:
        low, middle, high, top = (partial(self._sketch_whole, haste) for haste in HASTES)
        cut_down, overspend = partial(self._vary, SMALLER), partial(self._vary, LARGER)
        makers: list[Maker] = [
            *(low, high, self._continue, self._grow_trunks, cut_down, middle),
            *(self._grow_trunks, self._sketch_part, top, self._grow_trunks, overspend),
        ]
        self._run(makers[number % len(makers)], _count_moves(number))

    def run_shortlisted(self, number: int, sketched: Upgrades) -> None:
        """Run a round of a problem whose shortlist was drawn up around a `sketched` plan."""
        sample, cut_down = partial(self._choose_sketch, sketched), partial(self._vary, SMALLER)
        makers: list[Maker] = [sample, sample, sample, cut_down, sample, sample, self._grow_trunks]
        self._run(makers[number % len(makers)], int(SHORTLIST_MOVES * _count_moves(number)))

    def improve_best(self, moves: int, mate: Upgrades) -> None:
        """Recombine and anneal the best plan, then merge it with what others made meanwhile."""
        if self.used_effort() >= 1:
            return
        self.annealer.resume(start := self.found.best, self.problem)
        self.annealer.recombine(mate)
        self._anneal(moves, 1)
        self.merge_with_others(self.annealer.best, start)

    def merge_with_others(self, own: ScoredPlan, start: ScoredPlan) -> None:
        """Recombine `own` with another thread's plan, if both have improved on `start`."""
        annealer = self.annealer
        other = self.found.find_best_of_others(annealer)
        if min(own.gain, other.gain) > start.gain:
            worse, better = sorted((own, other), key=lambda scored: scored.gain)
            annealer.draft.problem, annealer.current, annealer.best = self.problem, better, better
            annealer.recombine(worse.plan)
            self.found.enter(annealer.best, annealer)

    def sketch(self, base: Upgrades, haste: float) -> Sketch:
        annealer = self.annealer
        router, rng, stop = annealer.pool.router, annealer.rng, annealer.stop
        return sketch_plan(router, self.problem, base, haste, rng, stop)

    def used_effort(self) -> float:
        stop = self.annealer.stop
        if stop.expired() or self.annealer.moves >= self.max_moves:
            return 1
        # With a limit on moves, the clock may end the search but must not steer it.
        if self.max_moves < inf:
            return self.annealer.moves / self.max_moves
        return stop.seconds / stop.limit

    def _run(self, make_plan: Maker, moves: int) -> None:
        rival = self.found.best.plan
        self.annealer.pool.tries *= TRIES_KEPT
        plan = self._run_stage(make_plan(moves), 1, moves, STAGE_EFFORT)
        has_lasted, self.rival = self.found.best.plan == self.rival, rival
        if has_lasted and self.used_effort() < 1:
            # The best plan has little left to give, so the new one gets most of its moves.
            self.annealer.resume(self.annealer.best, self.problem)
            self._anneal(moves, STAGE_EFFORT)
            plan, moves = self.annealer.best.plan, int(LASTING_MOVES * moves)
        else:
            moves = max(moves, 2 * len(plan - self.required))
        self.improve_best(moves, rival if plan == self.found.best.plan else plan)

    def _sketch_whole(self, haste: float, _moves: int) -> Upgrades:
        return self.sketch(self.required, haste).plan

    def _choose_sketch(self, first: Upgrades, _moves: int) -> Upgrades:
        """Fit a sketch and a few new ones to the budget, and return the best."""
        annealer = self.annealer
        fitted = [annealer.restart(first, self.problem)]
        shares = (np.arange(SKETCHES) + annealer.rng.random()) / SKETCHES
        for haste in HASTES[0] * (HASTES[-1] / HASTES[0]) ** shares:
            plan = self.sketch(self.required, haste).plan
            if annealer.stop.expired():
                break
            fitted.append(annealer.restart(plan, self.problem))
        self.found.enter(best := max(fitted, key=lambda scored: scored.gain), annealer)
        return best.plan

    def _sketch_part(self, _moves: int) -> Upgrades:
        """Keep the part of the best plan that is far from one of its upgrades."""
        pool, rng, kept = self.annealer.pool, self.annealer.rng, self.required
        if len(chosen := np.array(sorted(self.found.best.plan - kept), int)):
            places = pool.places[pool.row_of[chosen]]
            distance = np.hypot(*(places - rng.choice(places)).T)
            is_far = distance > np.quantile(distance, rng.uniform(0.3, 0.6))
            kept = kept.union(chosen[is_far].tolist())
        return self.sketch(kept, rng.choice(HASTES)).plan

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
        if self.used_effort() >= 1:
            return start
        self.annealer.restart(start, self._scale_budgets(share))
        self._anneal(moves, effort)
        return self.annealer.best.plan

    def _anneal(self, moves: int, effort: float) -> None:
        annealer, used, made = self.annealer, self.used_effort(), self.annealer.moves

        def find_progress() -> float:
            if annealer.draft.problem is self.problem:
                self.found.enter(annealer.best, annealer)
            if used >= 1:
                return 1
            by_effort = (self.used_effort() - used) / (effort * (1 - used))
            return max((annealer.moves - made) / moves, by_effort)

        first = annealer.best.plan
        annealer.anneal(find_progress)
        self.found.recent.extendleft((first, annealer.best.plan))

    def _scale_budgets(self, share: float) -> Problem:
        """Scale what is left of the budgets once the required upgrades are paid for."""
        problem = self.problem
        if share == 1:
            return problem
        spent = problem.spend(self.required)[:BUDGETS]
        budgets = spent + share * (np.array([problem.budget, problem.signal_budget]) - spent)
        return replace(problem, budget=budgets[0], signal_budget=budgets[1])


def _count_moves(number: int) -> int:
    return min(FIRST_MOVES + MORE_MOVES * number, MOST_MOVES)
