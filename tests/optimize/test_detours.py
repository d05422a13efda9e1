"""Every method keeps to the detour limit: on each town here, ignoring it gives a worse plan."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

import lanewise
from lanewise.optimize.exact import bound_score, solve_exactly
from lanewise.optimize.exact.bounding.bound import bound_by_cut_sets
from lanewise.optimize.exact.demand import Demand
from lanewise.optimize.exact.enumeration.listing import list_sets
from lanewise.optimize.posing import Limits, pose_problem
from lanewise.optimize.search.routes import Router
from lanewise.optimize.stopping import StoppingCriterion
from tests.learn.conftest import learn_briefly, store  # noqa: F401
from tests.optimize.exact.bounding.test_bound import stop_after
from tests.reference import (
    LOCATION_MEASURES,
    list_affordable,
    make_random_study,
    make_triangle,
    score_plainly,
)

BUDGET = 7
SEEDS = (20, 25, 54, 11)  # one for each measure


@cache
def pose(seed):
    """Return a problem and its best score, by trying every plan."""
    shape = {"measure": LOCATION_MEASURES[seed % 4], "listed": seed % 3 == 0, "zones": 8}
    study = make_random_study(seed, minutes=20, detour=1.1, **shape)
    problem = pose_problem(study, Limits(budget=BUDGET))
    plans = list_affordable(dict(enumerate(study.projects["cost"])), BUDGET)
    best = max(plans, key=problem.score)
    heedless = replace(problem, scorer=problem.scorer.with_detours(None))
    assert problem.score(max(plans, key=heedless.score)) < 0.99 * problem.score(best)
    return problem, score_plainly(study, list(map(str, best)))


@pytest.mark.parametrize("seed", SEEDS)
def test_the_search_and_branching_find_the_best_plan(seed):
    problem, best = pose(seed)
    assert lanewise.plan(problem.study, BUDGET, iterations=60).score == pytest.approx(best)
    solved = solve_exactly(problem, StoppingCriterion())
    assert (solved.value, solved.bound) == pytest.approx((best, best))


@pytest.mark.parametrize("formulation", ["routes", "benders", "flows"])
@pytest.mark.parametrize("seed", [20, pytest.param(25, marks=pytest.mark.slow), 54, 11])
def test_every_formulation_proves_it(seed, formulation):
    problem, best = pose(seed)
    solver = ("scip", "highs")[seed % 2]
    solved = solve_exactly(problem, StoppingCriterion(), formulation=formulation, solver=solver)
    assert solved.proven
    assert (solved.value, solved.bound) == pytest.approx((best, best), rel=1e-6)


@pytest.mark.parametrize("seed", SEEDS)
def test_bounds_hold_for_every_plan(seed):
    problem, best = pose(seed)
    assert bound_by_cut_sets(problem, stop_after(30)) >= best - 1e-9
    assert bound_score(problem, StoppingCriterion()) == pytest.approx(best)


def test_a_route_may_count_for_a_far_zone_and_not_for_one_on_its_way():
    study = make_triangle(10, 14, minutes=60, detour=1.25)
    beyond = {
        "nodes": study.nodes[:1].assign(node="f", lon=0.03),
        "links": study.links[2:].assign(link="on", from_node="w", to_node="f", minutes=20),
        "zones": study.zones[1:].assign(zone="far", node="f", jobs=3),
    }
    tables = {k: pd.concat([getattr(study, k), v], ignore_index=True) for k, v in beyond.items()}
    problem = pose_problem(replace(study, **tables), Limits(budget=2))
    listing = list_sets(Demand(problem), StoppingCriterion())
    ways = dict(zip(listing.weight, np.diff(listing.sets.trip_start), strict=True))
    assert ways == {10: 1, 3: 2}  # to work by the road; further on, by the lane too


def test_a_bound_leaves_out_what_only_a_detour_reaches():
    problem = pose_problem(make_triangle(10, 20, detour=1.25), Limits(budget=1))
    assert bound_by_cut_sets(problem, StoppingCriterion()) == 0


@pytest.mark.parametrize("method", ["knn", "regression", "reduced"])
def test_sampled_models_learn_anew_under_a_limit(store, method):  # noqa: F811
    problem, best = pose(SEEDS[1])
    options = {"method": method, "sample": 1, "iterations": 40, "store": store}
    lanewise.plan(problem.study.with_settings(detour=0), BUDGET, features="geometric", **options)
    result = lanewise.plan(problem.study, BUDGET, features="geometric", **options)
    assert store.list_kinds().count("trips") == 2
    assert result.score == pytest.approx(best)
    assert result.details["estimated_gain"] == pytest.approx(result.gain)


@pytest.mark.parametrize("method", lanewise.METHODS)
def test_no_method_buys_a_cheap_detour(store, method):  # noqa: F811
    options = {"method": method, "store": store, "seconds": None, "iterations": 5}
    study = make_triangle(10, 20, detour=1.25)
    assert lanewise.plan(study, 2, **options).projects == ("road",)


def test_the_search_is_not_offered_routes_that_are_too_long():
    study = make_triangle(10, 20)
    study = replace(study, links=study.links.assign(lts=3, project=["", "lane", "road"]))
    for detour, groups in ((0, [(0, 1)]), (1.25, [])):
        problem = pose_problem(study.with_settings(detour=detour), Limits(budget=3))
        found = Router(problem).find_chains(frozenset(), np.random.default_rng(0), destinations=1)
        assert found == groups
