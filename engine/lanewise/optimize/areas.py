"""Meeting the least that must be spent in each area, or that a plan must cover."""

from math import inf

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, OptimizeResult, milp
from scipy.sparse import csr_array, eye_array, hstack

from lanewise.errors import PlanError
from lanewise.optimize.problem import BUDGETS, Problem, Upgrades

SOLVER_NODES = 2000  # a limit that repeats, unlike one in seconds


def spread_spending(problem: Problem, gains: np.ndarray) -> list[int]:
    """Choose upgrades that give every area its least, or raise PlanError if none can.

    A small integer program minimizes the waste: a project's cost, valued at the gain per cost of
    the last project that the budget could buy, less its own gain.
    """
    program = _Program(problem)
    gains = gains[np.isin(problem.candidates, program.upgrades)]
    cost = problem.cost_weights @ program.usage[:BUDGETS] / problem.cost_weights[0]
    ratios = gains / np.maximum(cost, 1e-9)
    order = np.argsort(-ratios)
    rate = ratios[order][np.cumsum(cost[order]) >= program.room[0]].max(initial=0)
    waste = np.maximum(rate * cost - gains, 0) / (rate or 1) + 0.01 * cost

    objective = np.append(waste, np.zeros(program.item_count))
    plan = program.read_plan(program.solve(objective, program.least, gap=0.05))
    if program.item_count and not problem.allows(plan):
        plan = cover_most(problem)[0]
    if short := problem.list_underspent(plan):
        raise PlanError(_say_unmet([area.name for area in short]))
    return sorted(plan - problem.kept)


def cover_most(problem: Problem) -> tuple[Upgrades, bool]:
    """Find a plan that meets the last limit's coverage, or else comes nearest, within the others.

    Also say whether it is proven that none comes nearer.
    """
    program = _Program(problem)
    if not program.item_count:
        return problem.kept, True
    solved = program.solve(np.zeros(program.rows.shape[1]), program.least, gap=0)
    if solved.x is None:
        solved = program.solve(-program.rows[-1], np.append(program.least[:-1], -inf), gap=0)
    if solved.x is None:
        raise PlanError(_say_unmet([area.name for area in problem.areas[:-1] if area.least]))
    return program.read_plan(solved), solved.status == 0 and not problem.site_cost


def repair_plan(problem: Problem, worth: np.ndarray) -> Upgrades:
    """Meet the limits with as much of a plan as can stay. `worth` is by upgrade, and 0 outside it.

    If no such plan is found, the kept upgrades alone are returned.
    """
    program = _Program(problem)
    cost = program.usage[0] / (program.room[0] or 1)
    objective = 0.01 * cost - worth[program.upgrades] / (worth.sum() or 1)
    solved = program.solve(
        np.append(objective, np.zeros(program.item_count)), program.least, gap=0.01
    )
    return program.read_plan(solved)


def _say_unmet(names: list[str]) -> str:
    return (
        f"No set of whole projects was found that gives each of {', '.join(names[:10])} its "
        "minimum within the budget and the areas' maximums. Lower the minimums, or raise the "
        "budget or the maximums."
    )


class _Program:
    """A problem's limits as rows. The columns are upgrades, then any items still to be covered."""

    def __init__(self, problem: Problem) -> None:
        network, candidates, last = problem.network, problem.candidates, problem.areas[-1]
        self.problem, spent = problem, problem.spend(problem.kept)
        self.upgrades = candidates[
            (candidates < network.budgeted_count) | (last.cost[candidates] > 0)
        ]
        self.usage = problem.usage(self.upgrades)
        # Counting a work site for every project errs on the side of fitting.
        self.usage[0] += problem.site_cost * (self.upgrades < network.project_count)
        self.room = problem.most - spent
        self.least = np.array([-inf] * BUDGETS + [area.least for area in problem.areas]) - spent
        self.rows, self.covers = self.usage, csr_array((0, len(self.upgrades)))
        if last.coverage is not None:
            covers = last.coverage.to_matrix()[:, self.upgrades]
            is_open = ~last.coverage.flag_covered(problem.kept) & (covers.sum(axis=1) > 0)
            self.covers = covers[np.flatnonzero(is_open)]
            self.rows = np.pad(self.usage, ((0, 0), (0, self.item_count)))
            self.rows[-1] = np.append(0 * self.usage[-1], last.coverage.weight[is_open])

    @property
    def item_count(self) -> int:
        return int(self.covers.shape[0])

    def solve(self, objective: np.ndarray, least: np.ndarray, *, gap: float) -> OptimizeResult:
        if not len(self.upgrades):
            return OptimizeResult(x=None)
        constraints = [LinearConstraint(self.rows, least, self.room)]
        if self.item_count:  # an item counts only if one of its upgrades is chosen
            covered = hstack([-self.covers, eye_array(self.item_count)])
            constraints.append(LinearConstraint(covered, ub=0))
        return milp(
            objective,
            integrality=np.arange(len(objective)) < len(self.upgrades),
            bounds=Bounds(0, 1),
            constraints=constraints,
            options={"node_limit": SOLVER_NODES, "mip_rel_gap": gap},
        )

    def read_plan(self, solved: OptimizeResult) -> Upgrades:
        if solved.x is None:
            return self.problem.kept
        return self.problem.kept.union(self.upgrades[solved.x[: len(self.upgrades)] > 0.5].tolist())
