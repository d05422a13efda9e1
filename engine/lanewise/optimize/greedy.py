"""Building a plan one best step at a time."""

import numpy as np

from lanewise.optimize.problem import Found, Problem
from lanewise.optimize.watch import Watch


def plan_greedy(problem: Problem, watch: Watch, *, per_cost: bool = True) -> Found:
    """Add the affordable upgrade with the best gain per cost, or gain, until none gains.

    Gains can rise as a plan grows, so every gain that a step may have changed is priced again.
    """
    network, plan, left = problem.network, set(problem.kept), problem.candidates
    table = problem.scorer.open_table(network.mark(plan), left)
    is_signal = (np.arange(len(network.cost)) >= network.project_count).astype(int)
    # Projects and signals compete by the share of their own budget that they take.
    share = np.maximum(network.cost / np.maximum(problem.limits, 1e-300)[is_signal], 1e-12)
    gains, stale = np.zeros(len(share)), np.ones(len(share), bool)
    while True:
        room = problem.limits - problem.spend(plan)
        left = left[network.cost[left] <= room[is_signal[left]]]
        gains[left[stale[left]]] = table.gains([(u,) for u in left[stale[left]].tolist()])
        merit = gains[left] / share[left] if per_cost else gains[left]
        if not merit.any():
            break
        best = int(left[merit.argmax()])
        table.add(best)
        stale = table.find_touched()
        table.settle()
        plan.add(best)
        left = left[left != best]
        done = problem.spend(plan)[0] / (problem.budget or 1)
        watch.report("Adding the best projects", fraction=done, best=plan)
        if watch.expired():
            break
    return Found(frozenset(plan))
