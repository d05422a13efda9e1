"""A shortlist: the few candidates that good plans use, as in kernel search.

Good plans differ mostly in how they combine the same upgrades. A table for those alone is several
times smaller, and sketches that are made of them start much closer to the best.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from lanewise.access.incremental.table import TimeTable
from lanewise.optimize.draft import Draft
from lanewise.optimize.problem import Problem, Upgrades
from lanewise.optimize.search.annealer import Annealer
from lanewise.optimize.search.relaxation import Sketch

FROM_PLANS, SPARE = 2, 10  # plans fill it to so many times the best plan's size, and so many more
RUNNERS_UP, PROMISING = 40, 25  # upgrades that only a sketch, or the pool, speaks for
MOST_SHARE = 0.7  # of the candidates: a longer one saves too little


def is_worth_shortlisting(draft: Draft, best: Upgrades) -> bool:
    size = FROM_PLANS * len(best - draft.problem.kept) + SPARE + RUNNERS_UP + PROMISING
    return isinstance(draft.table, TimeTable) and size < MOST_SHARE * len(draft.problem.candidates)


def choose_shortlist(
    annealer: Annealer,
    best: Upgrades,
    others: Iterable[Upgrades],
    sketch: Sketch,
) -> np.ndarray:
    """List the candidates of `best`, of the first `others`, of a sketch and of promising groups.

    A substitute for a built project gains little on top of it, so it comes in only by the sketch.
    """
    pool, kept = annealer.pool, annealer.draft.problem.kept
    listed = set(best - kept)
    most = FROM_PLANS * len(listed) + SPARE
    for plan in others:
        listed |= plan - kept
        if len(listed) >= most:
            break
    listed |= sketch.plan - kept
    listed.update([upgrade for upgrade in sketch.runners_up if upgrade not in listed][:RUNNERS_UP])
    most = len(listed) + PROMISING
    for row in pool.rank(pool.list_unbuilt(best), annealer.rng, noise=0.3).tolist():
        listed.update(pool.groups[row])
        if len(listed) >= most:
            break
    return np.array(sorted(listed), int)


def narrow_annealer(annealer: Annealer, problem: Problem, shortlist: np.ndarray) -> Annealer:
    """Return an annealer for the shortlist. Leave the first alone while it is in use."""
    draft, problem = annealer.draft, replace(problem, candidates=shortlist)
    assert isinstance(draft.table, TimeTable)
    draft.become([])
    narrow = Draft(problem, draft.table.narrow(shortlist))
    return Annealer(narrow, annealer.pool.narrow(problem), annealer.rng, annealer.stop)
