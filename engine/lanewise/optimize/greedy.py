"""Building a plan one best step at a time."""

import numpy as np

from lanewise.optimize.areas import spread_spending
from lanewise.optimize.draft import Draft
from lanewise.optimize.problem import Found, Problem
from lanewise.optimize.stopping import StoppingCriterion

FULL_EVALUATIONS = 5000  # marginal gains: under a second's work
LEADERS = 50  # the candidates whose gains a lazy step keeps up to date
LAZY_STEPS = 20  # between steps that evaluate every candidate


def plan_greedy(problem: Problem, stop: StoppingCriterion, *, per_cost: bool = True) -> Found:
    """Add the affordable upgrade with the best gain per cost, or gain, until none gains."""
    draft = begin_draft(problem)
    grow_greedily(draft, stop, per_cost=per_cost, whole_job=True)
    return Found(draft.plan)


def begin_draft(problem: Problem) -> Draft:
    """Open a draft with an initial feasible plan: one that gives every area its least."""
    draft = Draft(problem)
    if any(area.least for area in problem.areas):
        gains = draft.marginal_gains(problem.candidates[:, None].tolist())
        draft.add(spread_spending(problem, gains))
    return draft


def grow_greedily(
    draft: Draft, stop: StoppingCriterion, *, per_cost: bool = True, whole_job: bool = False
) -> np.ndarray:
    """Fill a draft, and return each candidate's gain per cost when it was last evaluated.

    Gains can rise as a plan grows, so every gain that a step may have changed is evaluated again.
    If that goes on long and is not the `whole_job`, most later steps are lazy: they evaluate only
    the leaders. Once the time is up, the rest of the budget is spent by the gains last seen.
    """
    problem, candidates = draft.problem, draft.problem.candidates
    singles = candidates[:, None]
    costs = draft.marginal_costs(singles)
    gains, stale = draft.marginal_gains(singles.tolist()), np.zeros(len(singles), bool)
    lazy_steps = evaluated = 0
    while not stop.is_cancelled():
        rows = np.flatnonzero(draft.flag_affordable(singles))
        if is_lazy := lazy_steps > 0 and len(rows) > LEADERS:
            leading = np.isin(candidates[rows], _list_beside(problem, draft.stack[-1]))
            leading[np.argpartition(-gains[rows] / costs[rows], LEADERS)[:LEADERS]] = True
            rows = rows[leading]
        if not stop.expired():
            due = rows[stale[rows]]
            gains[due], stale[due] = draft.marginal_gains(singles[due].tolist()), False
            evaluated += len(due)
        ratios = gains[rows] / draft.marginal_costs(singles[rows]) if per_cost else gains[rows]
        ranked = rows[np.argsort(-ratios, kind="stable")]
        best = next((row for row in ranked if draft.fits(singles[row].tolist())), None)
        if best is None or gains[best] <= 0:
            if not is_lazy:
                break
            lazy_steps = 0
            continue
        if evaluated > FULL_EVALUATIONS and not whole_job:
            lazy_steps = lazy_steps - 1 if is_lazy else LAZY_STEPS
        draft.add(singles[best].tolist())
        stale |= draft.table.find_touched()[candidates]
        done = problem.spend(draft.plan)[0] / (problem.budget or 1) if whole_job else 0
        stop.report("Adding the best projects", fraction=done, best=draft.plan)
    return gains / costs


def _list_beside(problem: Problem, upgrade: int) -> list[int]:
    network = problem.network
    return list(network.touching[upgrade]) if upgrade < network.project_count else []
