"""Building a plan one best step at a time."""

import numpy as np

from lanewise.optimize.draft import Draft
from lanewise.optimize.problem import Found, Problem
from lanewise.optimize.watch import Watch


def plan_greedy(problem: Problem, watch: Watch, *, per_cost: bool = True) -> Found:
    """Add the affordable upgrade with the best gain per cost, or gain, until none gains."""
    draft = Draft(problem)
    grow_greedily(draft, watch, per_cost=per_cost)
    return Found(draft.plan)


def grow_greedily(draft: Draft, watch: Watch, *, per_cost: bool = True) -> np.ndarray:
    """Fill a draft, and return each candidate's gain per share of the budget when last priced.

    Gains can rise as a plan grows, so every gain that a step may have changed is priced again.
    """
    problem, candidates = draft.problem, draft.problem.candidates
    singles = candidates[:, None]
    gains, stale = np.zeros(len(singles)), np.ones(len(singles), bool)
    while True:
        rows = np.flatnonzero(draft.flag_affordable(singles))
        repriced = rows[stale[rows]]
        gains[repriced], stale[repriced] = draft.price(singles[repriced].tolist()), False
        merits = gains[rows] / draft.share_groups(singles[rows]) if per_cost else gains[rows]
        must_spend = bool(problem.list_underspent(draft.plan))
        ranked = rows[np.argsort(-merits, kind="stable")]
        best = next((row for row in ranked if draft.fits(singles[row].tolist())), None)
        if best is None or not (gains[best] > 0 or must_spend):
            break
        draft.add(singles[best].tolist())
        stale |= draft.table.find_touched()[candidates]
        if not problem.list_underspent(draft.plan):
            done = problem.spend(draft.plan)[0] / (problem.budget or 1)
            watch.report("Adding the best projects", fraction=done / 10, best=draft.plan)
            if watch.expired():
                break
    return gains / np.maximum(problem.network.cost[candidates] / (problem.budget or 1), 1e-9)
