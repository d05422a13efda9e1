"""Collisions in a plan's problem: a least share to treat, and a weight beside the score.

Both count each collision once, however many of a plan's upgrades treat it. The share is a limit
like an area's minimum:

    counted collisions that the plan treats >= collision_share * all counted collisions

The weight adds a reward to what the search maximizes, and the reported score stays without it:

    score + safety_weight * (gain from building every project) * (share of the harm treated)

Harm weighs a fatal or serious collision 3 and any other 1.
"""

from dataclasses import replace
from math import ceil, floor

from lanewise.access.collisions import list_treatments
from lanewise.access.incremental.coverage import Coverage
from lanewise.errors import PlanError
from lanewise.optimize.areas import cover_most
from lanewise.optimize.problem import AreaLimit, Problem
from lanewise.study.spatial.collisions import (
    NO_COLLISIONS,
    flag_counted,
    flag_edited,
    name_counted,
    weigh_collisions,
)


def add_safety(problem: Problem, share: float, weight: float) -> Problem:
    """Return the problem with this limit and reward, or raise PlanError if no plan meets it."""
    if not share and not weight:
        return problem
    if (collisions := problem.study.collisions) is None:
        raise PlanError(NO_COLLISIONS)
    if share > 1:
        raise PlanError(
            f"The share of collisions to treat is {share:g}. Give a number from 0 to 1, such as "
            "0.25 for 25%."
        )
    treatments, is_left = list_treatments(problem.study), ~flag_edited(collisions)
    if weight:
        harm = weigh_collisions(collisions)
        everything = problem.score(range(problem.network.project_count)) - problem.score(())
        worth = weight * (everything or 1) / harm.sum()
        problem = replace(problem, reward=Coverage.read(treatments, worth * harm * is_left))

    is_counted = flag_counted(collisions)
    count, done = int(is_counted.sum()), int((is_counted & ~is_left).sum())
    if (needed := ceil(share * count - 1e-9) - done) <= 0:
        return problem
    coverage = Coverage.read(treatments, 1.0 * (is_counted & is_left))
    alone = coverage.weight @ coverage.to_matrix()
    limit = AreaLimit("the share of collisions", alone, least=needed, coverage=coverage)
    problem = replace(problem, areas=(*problem.areas, limit))
    plan, is_proven = cover_most(problem)
    if (most := round(coverage.total(plan))) < needed:
        most += done
        percent = floor(1000 * most / count) / 10  # rounded down, so that asking for it succeeds
        can = "can treat at most" if is_proven else "was found to treat no more than"
        raise PlanError(
            f"This budget {can} {most:,} of the {name_counted(collisions, count)} ({percent:g}%), "
            f"and {100 * share:g}% was asked for. Lower the share, or raise the budget."
        )
    return problem
