"""Chains of upgrades that pay only when whole: routing over them, and sketching plans of them."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import lanewise
from lanewise.access.trips import TripList
from lanewise.optimize.draft import Draft
from lanewise.optimize.posing import Limits, pose_problem
from lanewise.optimize.search.annealer import ScoredPlan
from lanewise.optimize.search.groups import LONGEST, GroupPool
from lanewise.optimize.search.incumbents import Incumbents
from lanewise.optimize.search.neighbourhood import LOOSE_NEAR, LOOSE_WEAK, Neighbourhood
from lanewise.optimize.search.pruning import prune_plan
from lanewise.optimize.search.refreshing import WORTH_NARROWING, refresh_built
from lanewise.optimize.search.relaxation import sketch_plan
from lanewise.optimize.search.routes import Router, list_upgrades
from lanewise.optimize.stopping import StoppingCriterion
from lanewise.study import Settings, build_study
from lanewise.study.demo import make_demo_town

LENGTH = LONGEST + 4
BRIDGE = [f"span{at}" for at in range(LENGTH)]


@pytest.fixture(scope="module")
def islands():
    """A bridge of many spans leads to 100 jobs, and each of as many lanes to one job."""
    stops = [f"n{at}" for at in range(LENGTH + 1)]
    shops = [f"shop{at}" for at in range(LENGTH)]
    links = [(*ends, span) for ends, span in zip(pairwise(stops), BRIDGE, strict=True)]
    links += [(stops[0], shop, f"to-{shop}") for shop in shops]
    links = pd.DataFrame(links, columns=["from_node", "to_node", "project"])
    links = links.assign(link=range(len(links)), oneway=0, minutes=1, lts=4)
    nodes = {"node": stops + shops, "lon": np.arange(2 * LENGTH + 1) / 500, "lat": 0.0, "signal": 1}
    places = [stops[0], stops[-1], *shops]
    zones = pd.DataFrame({"zone": places, "node": places, "population": 0, "jobs": 1})
    zones.loc[0, ["population", "jobs"]], zones.loc[1, "jobs"] = (1, 0), 100
    tables = (nodes, links, {"project": links["project"], "cost": 1.0}, zones)
    return build_study(Settings("Islands"), *map(pd.DataFrame, tables))


@pytest.fixture(scope="module")
def town():
    return pose_problem(make_demo_town(blocks=12), Limits(budget=1000, signal_budget=50))


def test_a_sketch_holds_a_chain_that_is_too_long_to_be_a_group(islands):
    problem = pose_problem(islands, Limits(budget=LENGTH))
    rng, stop = np.random.default_rng(0), StoppingCriterion()
    sketch = sketch_plan(Router(problem), problem, frozenset(), 1, rng, stop).plan
    assert set(problem.network.name_upgrades(sketch).projects) >= set(BRIDGE)


@pytest.mark.parametrize("seed", range(3))
def test_the_search_builds_that_chain_and_greedy_does_not(islands, seed):
    assert lanewise.plan(islands, LENGTH, method="greedy").gain == LENGTH
    assert lanewise.plan(islands, LENGTH, iterations=20, seed=seed).gain == 100


def test_a_chain_is_never_routed_over_an_avoided_project(islands):
    result = lanewise.plan(islands, LENGTH, iterations=20, avoid=[BRIDGE[5]])
    assert result.gain == LENGTH


def test_building_a_chain_brings_its_trips_within_the_time_that_the_tree_says(town):
    router, network, rng = Router(town), town.network, np.random.default_rng(0)
    toll = router.set_tolls(frozenset(), town.candidates, rng.random(len(town.candidates)))
    end = next(router.draw_destinations(rng))
    tree = router.route(end, toll, haste=3, most=np.inf)[0]
    zones = np.flatnonzero(tree.chain)[::3]
    assert len(zones) > 3
    for zone in zones:
        trip = TripList(np.array([zone]), np.array([end]), np.ones(1))
        built = network.mark(list_upgrades(tree, tree.chain[zone]))
        said = tree.minutes[zone] + network.zone_minutes[[zone, end]].sum()
        if said < town.study.settings.minutes:
            assert town.scorer.with_trips(trip).time_trips(built)[0] <= said + 1e-4


def test_a_large_plans_losses_are_those_of_scoring_it_without_each(town):
    chosen = np.sort(np.random.default_rng(0).permutation(town.candidates)[: WORTH_NARROWING + 6])
    assert len(chosen) > WORTH_NARROWING
    plan, draft = frozenset(chosen.tolist()), Draft(town)
    pool = GroupPool(town, np.zeros(len(town.candidates)))
    refresh_built(draft, pool, plan, StoppingCriterion())
    losses = [town.score(plan) - town.score(plan - {upgrade}) for upgrade in chosen.tolist()]
    found = pool.ratio[pool.row_of[chosen]] * draft.marginal_costs(chosen[:, None])
    assert found == pytest.approx(losses, abs=1e-3 * max(losses))


def prune(problem, projects, seed):
    draft, stop = Draft(problem), StoppingCriterion()
    pool = GroupPool(problem, np.zeros(len(problem.candidates)))
    plan = sorted(problem.network.find_upgrades(lanewise.Plan(tuple(projects))))
    refresh_built(draft, pool, frozenset(plan), stop)
    left = prune_plan(draft, pool, plan, np.random.default_rng(seed), stop)
    return set(problem.network.name_upgrades(left).projects)


@pytest.mark.parametrize("seed", range(3))
def test_pruning_drops_the_weakest_and_leaves_room_to_spend_again(islands, seed):
    lanes = [f"to-shop{at}" for at in range(LENGTH)]
    left = prune(pose_problem(islands, Limits(budget=2 * LENGTH - 2)), BRIDGE + lanes, seed)
    assert set(BRIDGE) < left  # each span is worth 100, and each lane 1
    assert len(left) < 2 * LENGTH - 2


def test_pruning_leaves_a_plan_that_fits_whole(islands):
    assert prune(pose_problem(islands, Limits(budget=LENGTH)), BRIDGE, 0) == set(BRIDGE)


def test_a_districts_settled_upgrades_are_never_freed(town):
    rng = np.random.default_rng(0)
    pool = GroupPool(town, rng.random(len(town.candidates)))
    plan = frozenset(rng.permutation(town.candidates)[: LOOSE_NEAR + LOOSE_WEAK + 3].tolist())
    roomy = replace(town, budget=np.inf, signal_budget=np.inf)
    neighbourhood = Neighbourhood(roomy, pool, plan, rng)
    district = neighbourhood.choose_district()
    assert len(district.settled) == 3
    for _ in range(20):
        free, fixed = neighbourhood.split_plan([], district.middle, district)
        assert sorted(free + fixed) == sorted(plan)
        assert free and district.settled <= set(fixed)


def test_a_thread_is_offered_the_best_plan_of_the_others_even_if_its_own_is_better():
    found, plans = Incumbents(), [ScoredPlan(frozenset({gain}), gain) for gain in range(4)]
    for finder, gain in (("a", 3), ("b", 2), ("b", 1), ("c", 0)):
        found.enter(plans[gain], finder)
    assert found.best == found.find_best_of_others("b") == plans[3]
    assert found.find_best_of_others("a") == plans[2]
