"""The planner's bound, against trying every plan, and its words."""

from dataclasses import replace

import pytest

import lanewise
from lanewise.access.scoring import apply_choices
from lanewise.analysis.bounds import describe_bound, prove_bound
from lanewise.analysis.finding import Brief
from lanewise.optimize import Request
from lanewise.optimize.exact import demand
from lanewise.study import Plan
from lanewise.study.choices import Choices
from tests.optimize.test_one_budget import BUDGET, make_town, split
from tests.rating.rider_town import make_rider_town
from tests.reference import list_affordable


@pytest.fixture(params=["branching", "cut sets"])
def is_exact(request, monkeypatch):
    """A large city takes the second way."""
    if request.param == "cut sets":
        monkeypatch.setattr(demand, "MAX_TRIPS", -1)
    return request.param == "branching"


def check(study, budget, prices, is_exact, split=lambda ids: (ids, ())):
    plans = set(list_affordable(prices, budget))
    plans -= {plan[:at] + plan[at + 1 :] for plan in plans for at in range(len(plan))}
    scorer = lanewise.access.prepare_scorer(study)
    upgrades = (scorer.network.find_upgrades(Plan(*map(tuple, split(ids)))) for ids in plans)
    best = max(scorer.score(scorer.network.mark(each)) for each in upgrades)
    bound = prove_bound(Brief(study, Request(budget=budget)), Plan(), 600)
    assert best > lanewise.score(study).score
    assert bound == pytest.approx(best) if is_exact else bound >= best - 1e-9


@pytest.mark.parametrize(("seed", "detour"), [(0, 0), (1, 1.1), (7, 1.25), (4, 1.1)])
def test_no_mix_of_lanes_and_crossings_beats_it(seed, detour, is_exact):
    study, prices = make_town(seed)
    study = replace(study, settings=replace(study.settings, detour=detour))
    check(study, BUDGET, prices, is_exact, split)


@pytest.mark.parametrize("rider", ["child", "e-bike"])
def test_no_plan_for_another_rider_beats_it(rider, is_exact):
    study = apply_choices(make_rider_town(), Choices(rider=rider, detour=1.25))
    prices = dict(zip(study.projects["project"], study.projects["cost"], strict=True))
    check(study, 0.7 * sum(prices.values()), prices, is_exact)


@pytest.mark.parametrize(
    ("bound", "score", "unit", "asked", "words"),
    [
        (202.01, 200, "GBP", {}, "No plan for this money can gain more than 3% more."),
        (203, 200, "lane-km", {}, "No plan for this budget can gain more than 3% more."),
        (200.01, 200, "GBP", {"keep": ["a"]}, "and these conditions can gain more than 0.1% more"),
        (200, 200, "GBP", None, "No plan within the same limits can gain more: this one is proven"),
        (260, 200, "GBP", {}, "loose here: it shows only that no plan for this money can gain"),
        (411, 200, "GBP", {}, "more than 3.2 times as much. That does not mean"),
        (150, 100, "GBP", {}, "that does gain something could not be ruled out"),
        (210, 200, "GBP", {"cautious": True}, "10% more. That is if the assumed data is right"),
    ],
)
def test_it_is_said_as_a_share_of_the_gain_rounded_up(bound, score, unit, asked, words):
    said = describe_bound(bound, {"score": score, "baseline": 100}, unit, asked)
    assert words in said["sentence"]
