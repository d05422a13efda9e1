"""Compiling the kernels before any clock starts."""

from functools import cache

import numpy as np

from lanewise.access.incremental.merging import merge_ends
from lanewise.access.scorer import TimeScorer
from lanewise.optimize.posing import Limits, pose_problem
from lanewise.optimize.search import SearchOptions, plan_search
from lanewise.optimize.stopping import StoppingCriterion
from lanewise.study.demo import make_demo_town


@cache
def warm_up(*, utility: bool = False) -> None:
    """Run each kernel once on a tiny town: half a minute the first time, then read from cache."""
    town = make_demo_town(blocks=6)
    town = town.with_settings(measure="utility") if utility else town.with_settings(detour=2)
    problem = pose_problem(town, Limits(budget=3))
    if isinstance(problem.scorer, TimeScorer):
        merge_ends(problem.scorer, np.ones(len(town.zones)), 2)
    problem.score(plan_search(problem, StoppingCriterion(), SearchOptions(iterations=2)).upgrades)
