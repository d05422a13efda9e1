"""Every method takes an imported study's options, or refuses by name."""

from functools import cache
from itertools import combinations

import array_api_strict
import pytest

import lanewise
from lanewise.learn.device import Device
from tests.learn.conftest import learn_briefly, store  # noqa: F401
from tests.learn.test_nearest import use
from tests.optimize.full_town import make_full_town

BUDGET = 1.25e6
CHOICES = {
    "child": {"rider": "child", "opportunity": "jobs=2,schools=1", "measure": "linear"},
    "e-bike": {"rider": "e-bike", "opportunity": "parks", "at_least_one": True, "minutes": 3.5},
    "trips": {"detour": 1.01, "minutes": 6.5},
}
METHODS = [{"method": "exact", "formulation": f} for f in ("branch", "routes", "benders", "flows")]
METHODS += [
    {"method": method, "prove": prove, "sample": 1, "features": "geometric", "iterations": 20}
    for method in ("reduced", "knn", "regression")
    for prove in (False, True)
]


@cache
def list_scores(case):
    """Return the study, and the score of every plan that the budget pays for."""
    study = make_full_town(trips=case == "trips").with_settings(**CHOICES[case])
    network = (scorer := lanewise.access.prepare_scorer(study)).network
    unsafe = study.nodes["node"][study.nodes["signal"] == 0]
    upgrades = network.find_upgrades(lanewise.Plan(study.projects["project"], unsafe))
    plans = (list(plan) for count in range(6) for plan in combinations(upgrades, count))
    fitting = (plan for plan in plans if network.cost[plan].sum() <= BUDGET)
    return study, {network.name_upgrades(p): scorer.score(network.mark(p)) for p in fitting}


def check_plan(result, scores, options):
    """The plan is among the allowed ones, and the best of them unless a search chose it."""
    plan = lanewise.Plan(result.projects, result.signals)
    assert result.score == pytest.approx(scores[plan]), options
    assert result.details.get("estimated_gain", result.gain) == pytest.approx(result.gain), options
    assert result.gain > 0
    if options["method"] == "exact" or options.get("prove"):
        assert result.score == pytest.approx(max(scores.values())), options


@pytest.mark.parametrize("case", CHOICES)
def test_every_method_takes_the_options(case, store, monkeypatch):  # noqa: F811
    use(monkeypatch, Device(array_api_strict, threaded=False))
    study, scores = list_scores(case)
    for options in METHODS:
        check_plan(lanewise.plan(study, BUDGET, store=store, **options), scores, options)


@pytest.mark.parametrize("options", [{"method": "search", "iterations": 20}, *METHODS[:6]])
def test_a_kept_crossing_is_built_and_paid_for(options, store):  # noqa: F811
    study, scores = list_scores("child")
    best = max(scores, key=scores.get)
    idle = next(p.signals[0] for p in scores if p.signals and p.signals[0] not in best.signals)
    result = lanewise.plan(study, BUDGET, keep_signals=[idle], store=store, **options)
    check_plan(result, {p: score for p, score in scores.items() if idle in p.signals}, options)


def test_kept_signals_come_from_their_own_budget():
    study = make_full_town(costs=None)
    options = {"keep_signals": ["2"], "method": "greedy"}
    result = lanewise.plan(study, 1.2, signal_budget=1, **options)
    assert (len(result.projects), result.signals) == (1, ("2",))
    with pytest.raises(lanewise.PlanError, match="take 1 of the signal budget, which is 0"):
        lanewise.plan(study, 1.2, **options)


@pytest.mark.parametrize("at_least_one", [False, True])
def test_what_was_learned_for_schools_is_not_used_for_parks(at_least_one, store):  # noqa: F811
    options = {**METHODS[5], "at_least_one": at_least_one, "minutes": 5, "store": store}
    for kind in ("schools", "parks"):  # there are two of each, so the trips weigh the same
        result = lanewise.plan(make_full_town(), 6e5, opportunity=kind, **options)
        assert result.details["estimated_gain"] == pytest.approx(result.gain)
    assert store.list_kinds().count("trips") == 2


@pytest.mark.parametrize("method", ["exact", "reduced", "knn", "regression"])
@pytest.mark.parametrize(
    ("option", "words"),
    [("cautious", "cautious"), ("collision_share", "collisions"), ("safety_weight", "safety")],
)
def test_a_refusal_names_the_option_and_the_remedy(method, option, words):
    with pytest.raises(lanewise.PlanError, match=f"{method} cannot .*{words}.* Use .*search"):
        lanewise.plan(make_full_town(), BUDGET, method=method, **{option: True})


def test_an_option_that_has_no_effect_is_named():
    options = {"formulation": "flows", "solver": "highs", "bound_seconds": 1, "safety_weight": 1}
    notes = lanewise.plan(make_full_town(), BUDGET, method="greedy", **options).notes
    assert [note.split()[1] for note in notes] == ["formulation", "solver", "bound"]
