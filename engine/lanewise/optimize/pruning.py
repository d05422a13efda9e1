"""Dropping the upgrades that add nothing to a plan, such as a crossing that a later lane opens."""

from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from lanewise.access.memory import TooManyTripsError
from lanewise.access.scorer import Table
from lanewise.optimize.leave_out import MOST_AT_ONCE
from lanewise.optimize.problem import Problem, Upgrades
from lanewise.optimize.stopping import StoppingCriterion

ALWAYS_CHECKED = 4 * MOST_AT_ONCE  # upgrades; more are checked only while there is time


def drop_idle(problem: Problem, plan: Upgrades, stop: StoppingCriterion) -> Upgrades:
    """Drop upgrades one by one, dearest first, wherever the score and the limits allow."""
    loose = sorted(plan - problem.kept, key=lambda u: (-problem.network.cost[u], u))
    with suppress(TooManyTripsError):
        for first in range(0, len(loose), MOST_AT_ONCE):
            if stop.is_cancelled() or (first >= ALWAYS_CHECKED and stop.expired()):
                break
            plan = _drop_some(problem, plan, loose[first : first + MOST_AT_ONCE])
    return plan


def _drop_some(problem: Problem, plan: Upgrades, varied: list[int]) -> Upgrades:
    table = problem.open_table(plan.difference(varied), np.array(varied))
    idle: list[int] = []

    def try_dropping(upgrade: int) -> bool:
        is_idle = table.gains([[upgrade]])[0] <= 0
        if is_idle := is_idle and problem.allows(plan - {*idle, upgrade}):
            idle.append(upgrade)
        return bool(is_idle)

    _sift(table, varied, try_dropping)
    if not idle or problem.score(plan.difference(idle)) >= (score := problem.score(plan)):
        return plan.difference(idle)
    for upgrade in idle:  # the table's times are rounded, so the exact score has the last word
        if problem.allows(less := plan - {upgrade}) and problem.score(less) >= score:
            plan = less
    return plan


def _sift(table: Table, upgrades: Sequence[int], try_dropping: Callable[[int], bool]) -> list[int]:
    """Like `leave_each_out`, but what is dropped stays out. Return the upgrades that remain."""
    if len(upgrades) <= 1:
        return [upgrade for upgrade in upgrades if not try_dropping(upgrade)]

    def sift_beside(held: Sequence[int], varied: Sequence[int]) -> list[int]:
        for upgrade in held:
            table.add(upgrade)
        remaining = _sift(table, varied, try_dropping)
        table.undo(len(held))
        return remaining

    first, second = upgrades[: len(upgrades) // 2], upgrades[len(upgrades) // 2 :]
    remaining = sift_beside(second, first)
    return remaining + sift_beside(remaining, second)
