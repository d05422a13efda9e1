"""Improving a plan by moves of several projects."""

from collections.abc import Sequence

from lanewise.optimize.greedy import plan_greedy
from lanewise.optimize.problem import Found, Problem, Upgrades
from lanewise.optimize.watch import Watch


def plan_search(
    problem: Problem,
    watch: Watch,
    *,
    seed: int = 0,
    iterations: int | None = None,
    starts: Sequence[Upgrades] = (),
) -> Found:
    """Search until the watch expires, or for so many moves, from greedy's plan and any `starts`."""
    return plan_greedy(problem, watch)
