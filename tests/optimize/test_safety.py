"""A least share of collisions and a weight for safety, against trying every plan."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

import lanewise
from lanewise import Plan, PlanError
from lanewise.analysis.finding import Brief, find_plan
from lanewise.optimize import Request, pose_problem, solve
from lanewise.optimize.exact import bound_score
from lanewise.optimize.search import limits as compiled
from lanewise.optimize.stopping import StoppingCriterion
from lanewise.proposals.edits import NewStress
from lanewise.proposals.proposal import Proposal
from tests.collisions import add_collisions, add_random_collisions, flag_treated, list_treaters
from tests.proposals.towns import at, make_grid_town
from tests.reference import make_random_study, price_crossings

BUDGET = 6


def try_every_plan(seed, measure="cutoff"):
    """Return a town, its limits, and each plan's score, grave collisions treated and harm."""
    study = make_random_study(seed, side=4, projects=6, zones=8, measure=measure)
    study = add_random_collisions(study, seed)
    if seed % 3 == 2:
        study = price_crossings(study, unit=2)
    limits = {"budget": BUDGET * (1 + (seed % 3 == 2)), "signal_budget": int(seed % 3 > 0)}
    problem, treaters = pose_problem(study, Request(**limits)), list_treaters(study)
    is_grave = (study.collisions["severity"] != "minor").to_numpy()
    rows = {}
    for size in range(6):
        for upgrades in combinations(problem.candidates.tolist(), size):
            if sum(upgrade >= 6 for upgrade in upgrades) < 2 and problem.fits(upgrades):
                plan = problem.network.name_upgrades(upgrades)
                treated = flag_treated(treaters, plan)
                harm = np.average(treated, weights=1 + 2 * is_grave)
                rows[plan] = (problem.score(upgrades), treated[is_grave].sum(), harm)
    return study, limits, rows, is_grave.sum()


@pytest.mark.parametrize("seed", range(3))
def test_the_best_plan_that_treats_a_share_is_found(seed):
    study, limits, rows, count = try_every_plan(seed)
    most = max(treated for _, treated, _ in rows.values())
    least = most - seed % 2
    best = max(score for score, treated, _ in rows.values() if treated >= least)
    asked = Request(**limits, collision_share=least / count, iterations=100)
    found = solve(study, asked)
    score, treated, _ = rows[Plan(found.projects, found.signals)]
    assert treated >= least
    assert found.score == pytest.approx(score) == pytest.approx(best)
    assert bound_score(pose_problem(study, asked), StoppingCriterion(60)) >= best * (1 - 1e-9)
    greedy = lanewise.plan(study, **limits, collision_share=most / count, method="greedy")
    assert rows[Plan(greedy.projects, greedy.signals)][1] == most
    with pytest.raises(PlanError, match=f"can treat at most {most} of the {count} collisions"):
        lanewise.plan(study, **limits, collision_share=(most + 0.5) / count)


@pytest.mark.parametrize(("seed", "measure"), [(1, "linear"), (2, "cutoff"), (3, "utility")])
def test_a_weight_for_safety_finds_the_best_balance(seed, measure):
    study, limits, rows, _ = try_every_plan(seed, measure)
    everything = lanewise.score(study, projects=study.projects["project"]).gain
    weight = 5
    merits = {plan: row[0] + weight * everything * row[2] for plan, row in rows.items()}
    found = lanewise.plan(study, **limits, safety_weight=weight, iterations=100)
    plan = Plan(found.projects, found.signals)
    assert merits[plan] == pytest.approx(max(merits.values()))
    assert found.score == pytest.approx(rows[plan][0])
    assert found.bound is None


def test_compiled_limits_count_a_collision_once():
    study = add_random_collisions(make_random_study(3, side=4), 3, count=60)
    problem = pose_problem(study, Request(budget=99, signal_budget=9, collision_share=0.1))
    treaters, rng = list_treaters(study), np.random.default_rng(0)
    is_grave = (study.collisions["severity"] != "minor").to_numpy()
    for _ in range(20):
        fixed, part = np.split(rng.permutation(problem.candidates), [2])
        chosen = rng.random(len(part)) < 0.5
        plan = problem.network.name_upgrades([*fixed, *part[chosen]])
        spent = compiled.spend(compiled.find_remaining(problem, fixed.tolist(), part), chosen)
        expected = flag_treated(treaters, plan)[is_grave].sum()
        assert problem.spend(fixed)[-1] + spent[-1] == expected


def test_what_edits_treat_counts_towards_the_share():
    rows = [(*at(3.5, 2), "fatal"), (*at(0.5, 2), "serious"), (*at(2, 3.5), "serious")]
    town = add_collisions(make_grid_town(), rows)
    request = Request(budget=3, collision_share=0.6, method="greedy")
    with pytest.raises(PlanError, match=r"at most 1 of the 3 .* \(33.3%\), and 60% was asked"):
        Brief(town, request).pose()
    drawn = Proposal(edits=(NewStress(("32-42",), 1),))
    assert find_plan(Brief(town, request, drawn))["projects"] == ["N"]


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ({"collision_share": 30}, "from 0 to 1"),
        ({"collision_share": 0.3, "method": "exact"}, "The method exact cannot"),
        ({"safety_weight": 1, "method": "knn"}, "The method knn cannot"),
        ({"safety_weight": 1, "cautious": True}, "A cautious plan cannot"),
    ],
)
def test_what_cannot_be_done_is_said(options, said):
    town = add_collisions(make_grid_town(), [(*at(2, 2), "fatal")])
    with pytest.raises(PlanError, match=said):
        lanewise.plan(town, 5, **options)
    with pytest.raises(PlanError, match="has no collisions"):
        lanewise.plan(replace(town, collisions=None), 5, safety_weight=1)
