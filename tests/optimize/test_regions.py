"""A region solved in parts, against the whole problem and against trying every choice."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

import lanewise
from lanewise.optimize import Request, pose_problem
from lanewise.optimize.regions import split_candidates, splitting
from lanewise.optimize.regions.cutting import cut_part
from lanewise.optimize.regions.sharing import Offer, choose_offers, share_budget
from lanewise.study import build_study
from tests.reference import list_affordable, make_random_study, price_crossings, score_plainly

IDS = {
    "nodes": ["node"],
    "links": ["link", "from_node", "to_node", "project"],
    "projects": ["project"],
    "zones": ["zone", "node"],
}


def make_region(seeds, **options):
    """Lay towns a degree apart, with no road between them."""
    towns = [make_random_study(seed, side=4, projects=5, zones=9, **options) for seed in seeds]
    tables = {name: [] for name in IDS}
    for (at, town), (name, columns) in product(enumerate(towns), IDS.items()):
        table = getattr(town, name).drop(columns="geometry", errors="ignore")
        for column in columns:
            table[column] = table[column].mask(table[column] != "", f"{at}-" + table[column])
        tables[name].append(table.assign(lon=table["lon"] + at) if "lon" in table else table)
    return build_study(towns[0].settings, *(pd.concat(tables[name]) for name in IDS))


@pytest.fixture
def small_parts(monkeypatch):
    for name, value in {"MOST_PROJECTS": 5, "LEAST_PROJECTS": 2, "LEAST_BOUGHT": 0}.items():
        monkeypatch.setattr(splitting, name, value)


@pytest.mark.parametrize("seed", range(8))
def test_a_part_gains_what_its_upgrades_gain_in_the_whole_study(seed):
    rng = np.random.default_rng(seed)
    study = make_random_study(seed, listed=seed % 2 == 1, minutes=500)
    study = price_crossings(study) if seed % 4 > 1 else study
    study = study.with_settings(detour=1.25) if seed > 3 else study
    problem = pose_problem(study, Request(budget=1e9, signal_budget=99))
    own, beside, _ = np.array_split(rng.permutation(problem.candidates), 3)
    part = cut_part(problem, np.sort(own), frozenset(beside.tolist()), 1e9)

    def score(upgrades):
        plan = problem.network.name_upgrades([*beside, *upgrades])
        return score_plainly(study, plan.projects, plan.signals)

    for chosen in (own, own[::2]):
        plan = part.from_region(frozenset(chosen.tolist()))
        assert part.to_region(plan) == sorted(chosen)
        gain = part.problem.score(plan) - part.problem.score([])
        assert gain == pytest.approx(score(chosen) - score([]), rel=1e-5, abs=1e-3)


def test_towns_are_split_apart_and_each_holds_only_its_own_streets(small_parts):
    problem = pose_problem(make_region([1, 2, 3]), Request(budget=100))
    parts = split_candidates(problem)
    towns = [{id_[0] for id_ in problem.network.project_ids[part]} for part in parts]
    assert sorted(towns, key=min) == [{"0"}, {"1"}, {"2"}]
    streets = cut_part(problem, parts[0], frozenset(), 1).problem.network
    assert {id_[0] for id_ in streets.node_ids} == towns[0]


def test_one_town_and_a_region_with_a_signal_budget_stay_whole(small_parts):
    town = make_random_study(0, side=6, projects=12, zones=20, minutes=500)
    assert len(split_candidates(pose_problem(town, Request(budget=100)))) == 1
    tied = pose_problem(make_region([1, 2, 3]), Request(budget=100, signal_budget=1))
    assert len(split_candidates(tied)) == 1


@pytest.mark.parametrize("seeds", [(3, 4), (5, 6)])
def test_a_regions_plan_is_near_the_best_and_keeps_to_its_limits(small_parts, seeds):
    study = make_region(seeds)
    costs = dict(zip(study.projects["project"], study.projects["cost"], strict=True))
    budget, kept = 0.4 * sum(costs.values()), "0-0"
    found = lanewise.plan(study, budget, keep=[kept], iterations=60)
    plans = [ids for ids in list_affordable(costs, budget) if kept in ids]
    assert found.details == {"parts": 2}
    assert kept in found.projects
    assert found.cost <= budget
    # Parts this small cannot spend their shares exactly, so real ones would be left whole.
    assert found.gain >= 0.9 * max(lanewise.score(study, ids).gain for ids in plans) > 0


@pytest.mark.parametrize("seed", range(5))
def test_the_knapsack_takes_the_best_offers_that_fit(seed):
    rng = np.random.default_rng(seed)
    curves = [[Offer(*rng.random(2), [4 * p + n]) for n in range(4)] for p in range(4)]
    choices = product(*([Offer(0, 0, []), *curve] for curve in curves))
    fitting = [each for each in choices if sum(offer.cost for offer in each) <= 1.2]
    best = max(fitting, key=lambda each: sum(offer.gain for offer in each))
    assert choose_offers(curves, 1.2) == [upgrade for offer in best for upgrade in offer.upgrades]


def test_shares_make_marginal_gains_equal():
    """With gains of a * sqrt(cost), the best shares are as the squares of a."""
    costs = np.geomspace(0.001, 1000, 2000)
    curves = [[Offer(cost, a * cost**0.5, []) for cost in costs] for a in (1, 2)]
    assert share_budget([*curves, []], 10) == pytest.approx([2, 8, 0], rel=0.03)
