"""Searching under a least coverage, such as a share of collisions, by Lagrangian relaxation.

Few moves keep to a tight limit, so the search alone stays near its first plan. Short searches
therefore drop the limit and pay a reward for what is covered, which is raised or lowered until
their plans just meet it. The last search keeps to the limit, and starts from those plans.
"""

from collections.abc import Sequence
from dataclasses import replace
from math import inf, sqrt

import numpy as np

from lanewise.optimize.areas import repair_plan
from lanewise.optimize.leave_out import find_losses
from lanewise.optimize.problem import Found, Problem, Upgrades
from lanewise.optimize.search import SearchOptions, plan_search
from lanewise.optimize.stopping import StoppingCriterion

ROUNDS = 4
ROUND_EFFORT = 0.16  # of the time or the moves; the last search has the rest
GROWTH = 3  # of the reward, until one that is too low and one that is enough are known


def plan_covering(
    problem: Problem, stop: StoppingCriterion, options: SearchOptions, starts: Sequence[Upgrades]
) -> Found:
    """Like `plan_search`, for a problem whose last limit has a coverage."""
    coverage, least = problem.coverage, problem.least[-1]
    assert coverage is not None
    everything = problem.score({*problem.kept, *problem.candidates.tolist()})
    rate = (everything - problem.score(problem.kept) or 1) / coverage.weight.sum()
    too_low, enough, plans, moves = 0.0, inf, list(starts), 0

    def limit_moves(effort: float) -> SearchOptions:
        most = options.iterations and round(effort * options.iterations)
        return SearchOptions(iterations=most, seed=options.seed)

    for done in range(ROUNDS):
        if stop.is_cancelled() or not stop.remaining:
            break
        relaxed = replace(
            problem, areas=problem.areas[:-1], reward=problem.reward.add(coverage, rate)
        )
        with stop.step(done * ROUND_EFFORT, (done + 1) * ROUND_EFFORT) as step:
            found = plan_search(relaxed, step, limit_moves(ROUND_EFFORT), plans[-2:])
        plans.append(found.upgrades)
        if "moves" not in found.details:  # too little time to get past greedy's plan
            break
        moves += found.details["moves"]
        is_met = coverage.total(found.upgrades) >= least
        too_low, enough = (too_low, rate) if is_met else (rate, enough)
        rate = rate * GROWTH if enough == inf else sqrt(too_low * enough) or rate / GROWTH

    if short := [plan for plan in plans if plan - problem.kept and coverage.total(plan) < least]:
        plans.append(_repair(problem, max(short, key=coverage.total)))
    with stop.step(ROUNDS * ROUND_EFFORT, 1) as step:
        allowed = sorted(dict.fromkeys(filter(problem.allows, plans)), key=problem.score)
        found = plan_search(problem, step, limit_moves(1 - ROUNDS * ROUND_EFFORT), allowed[-2:])
    return replace(found, details={"moves": moves + found.details.get("moves", 0)})


def _repair(problem: Problem, plan: Upgrades) -> Upgrades:
    loose, worth = sorted(plan - problem.kept), np.zeros(len(problem.network.cost))
    worth[loose] = find_losses(problem.scorer, problem.network.mark(plan), loose)
    return repair_plan(problem, worth)
