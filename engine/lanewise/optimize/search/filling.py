"""Spending a budget greedily, where a step may add a whole chain.

A crossing often pays only with a lane or a second crossing, so plain greedy never reaches it.
"""

from math import ceil

import numpy as np

from lanewise.optimize.draft import Draft
from lanewise.optimize.search.groups import GroupPool
from lanewise.optimize.stopping import StoppingCriterion

PARTS = 8  # of a whole budget: each looks for new chains before it is spent
DESTINATIONS = 10  # whose trips are routed for a part
LEADERS = 100  # singles that are evaluated for each part; the first and last evaluate all
AT_ONCE = 6  # leading rows whose gains are brought up to date together


def grow_by_groups(
    draft: Draft, pool: GroupPool, rng: np.random.Generator, stop: StoppingCriterion
) -> None:
    """Add the group with the best gain per cost until none fits or gains, or the time is up."""
    problem = draft.problem
    ratios, stale = pool.ratio.copy(), np.ones(len(pool.ratio), bool)
    first = problem.spend(draft.plan)[0]
    parts = ceil(PARTS * (1 - first / problem.budget)) if first < problem.budget else 1

    def evaluate(rows: np.ndarray) -> None:
        gains = draft.marginal_gains([pool.groups[row] for row in rows.tolist()])
        ratios[rows], stale[rows] = gains / draft.marginal_costs(pool.members[rows]), False
        pool.update_ratios(rows, ratios[rows])

    def choose() -> int | None:
        """Return the best row, trusting that the gains of those behind have not risen."""
        rows = np.flatnonzero(ratios > 0)
        rows = rows[draft.flag_affordable(pool.members[rows])]
        while len(rows):
            rows = rows[np.argsort(-ratios[rows], kind="stable")]
            if stale[rows[0]]:
                evaluate(rows[:AT_ONCE][stale[rows[:AT_ONCE]]])
            elif ratios[rows[0]] > 0 and draft.fits(pool.groups[rows[0]]):
                return int(rows[0])
            else:
                rows = rows[1:]
        return None

    for part, due in enumerate([*np.linspace(first, problem.budget, parts + 1)[1:-1], np.inf]):
        if stop.expired():
            break
        if problem.spend(draft.plan)[0] >= due:
            continue
        singles = np.flatnonzero(stale[: pool.single_count] & draft.unbuilt[problem.candidates])
        if 0 < part < parts - 1:
            singles = pool.rank(singles, rng, noise=1)[:LEADERS]
        chains = pool.router.find_chains(draft.plan, rng, destinations=DESTINATIONS)
        evaluate(np.union1d(pool.enter(chains), singles))
        while problem.spend(draft.plan)[0] < due and not stop.expired():
            if (row := choose()) is None:
                break
            draft.add(pool.groups[row])
            stale[:] = True
            beside = pool.list_beside(pool.groups[row])
            evaluate(beside[draft.flag_affordable(pool.members[beside])])
