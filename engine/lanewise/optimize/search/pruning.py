"""Cutting a plan down to its budget, weakest upgrades first.

Dropping one link of a chain leaves the rest idle, so the losses are found again between cuts.
They go below the budget, as the weakest that would fit are seldom as good as what can replace them.
"""

from math import ceil

import numpy as np

from lanewise.optimize.draft import Draft
from lanewise.optimize.search.groups import GroupPool
from lanewise.optimize.search.refreshing import find_built_ratios
from lanewise.optimize.stopping import StoppingCriterion

LEFT_SHARE = (0.72, 0.9)  # the range for how much of the spending that would fit is left
NOISE = 0.1  # in the ranking, so that cuts differ
MOST_CUTS = 5
MOST_LOSSES = 200  # found again in all, so that a large plan is cut at one go


def prune_plan(
    draft: Draft,
    pool: GroupPool,
    loose: list[int],
    rng: np.random.Generator,
    stop: StoppingCriterion,
) -> list[int]:
    """Return `loose`, strongest first: all if it fits on top of the draft, or else fewer than fit.

    The pool must have their ratios as built.
    """
    costs, loose = pool.router.costs, pool.rank_upgrades(loose, rng, noise=NOISE)
    if (staying := _count_fitting(draft, loose)) == len(loose):
        return loose
    most = costs[loose[:staying]].sum() * rng.uniform(*LEFT_SHARE)
    for cuts_left in range(min(MOST_CUTS, 1 + MOST_LOSSES // len(loose)), 0, -1):
        cheap_enough = int(np.searchsorted(np.cumsum(costs[loose]), most, "right"))
        staying = _count_fitting(draft, loose[:cheap_enough])
        if cuts_left == 1 or staying in (0, len(loose)):
            break
        del loose[len(loose) - ceil((len(loose) - staying) / cuts_left) :]
        pool.ratio[pool.row_of[loose]] = find_built_ratios(draft, pool, np.array(loose, int), stop)
        loose = pool.rank_upgrades(loose, rng, noise=NOISE)
    return loose[:staying]


def _count_fitting(draft: Draft, upgrades: list[int]) -> int:
    counts = range(len(upgrades), 0, -1)
    return next((count for count in counts if draft.fits(upgrades[:count])), 0)
