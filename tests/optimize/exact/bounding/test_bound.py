from dataclasses import replace
from itertools import count

import numpy as np
import pytest

from lanewise.optimize.exact import bound_score
from lanewise.optimize.exact.bounding import bound, pool, separation
from lanewise.optimize.exact.bounding.contraction import contract_graph
from lanewise.optimize.exact.demand import Demand
from lanewise.optimize.exact.graph import find_capacities, find_times
from lanewise.optimize.exact.limits import read_plan, relax_sites
from lanewise.optimize.posing import Limits, pose_problem
from lanewise.optimize.stopping import StoppingCriterion
from tests.optimize.exact.brute import MEASURES, find_best, list_plans, make_problem
from tests.reference import LOCATION_MEASURES, make_random_study


def stop_after(asks):
    """A limit on work that does not depend on the clock."""
    asked = count()
    return StoppingCriterion(cancelled=lambda: next(asked) >= asks)


def branch_and_cut(problem, rounds):
    separator = bound.list_trips(Demand(problem), StoppingCriterion())
    return bound.BranchAndCut(separator, relax_sites(problem), stop_after(rounds))


@pytest.mark.parametrize("seed", range(12))
def test_cuts_hold_for_every_plan_whatever_guided_them(seed):
    detour = {"detour": 1.25} if seed % 3 == 0 else {}
    problem = make_problem(seed, LOCATION_MEASURES[seed % 4], priced=seed > 7, **detour)
    rng, columns = np.random.default_rng(seed), len(problem.candidates)
    plans = rng.random((60, columns)) < rng.random((60, 1))
    scores = np.array([problem.score(read_plan(problem, plan)) for plan in plans])
    search = branch_and_cut(problem, 0)
    (part,), pool, slopes = search.parts, search.pool, np.empty(columns)
    for power in (0.3, 1, 4, 20):
        part.mean_built = rng.random(columns) ** power
        search.separator.visit(np.arange(len(pool.target)), search._make_guide(part))
        pool.round += 1
    # At each plan, the sum of the cuts that are lowest there is the hardest test.
    allowed = [pool.sum_block(0, plan * 1.0, slopes) + slopes @ plan for plan in plans]
    assert (scores - problem.score(problem.kept) <= np.array(allowed) + 1e-6).all()
    assert min(allowed) < pool.most.sum()


@pytest.mark.parametrize("seed", range(10))
def test_no_allowed_plan_beats_the_bound(seed, monkeypatch):
    monkeypatch.setattr(bound, "MIN_ROUNDS", 4)
    problem = make_problem(seed, MEASURES[seed % 5])
    best = find_best(problem)
    assert best - 1e-9 <= bound.bound_by_cut_sets(problem, stop_after(25))
    assert bound_score(problem, StoppingCriterion()) == pytest.approx(best)


def test_splitting_closes_the_gap_that_parts_of_projects_leave(monkeypatch):
    problem = make_problem(14, LOCATION_MEASURES[3])
    best = find_best(problem) - problem.score(problem.kept)
    monkeypatch.setenv("LANEWISE_THREADS", "1")
    for name, value in {"MIN_ROUNDS": 6, "MAX_PASSES": 4, "MASTER_SHARE": 2}.items():
        monkeypatch.setattr(bound, name, value)  # always the most passes, whatever the clock says
    assert best * (1 - 1e-9) <= branch_and_cut(problem, 100).run() < 1.005 * best
    monkeypatch.setattr(bound, "MAX_PARTS", 1)
    assert branch_and_cut(problem, 100).run() > 1.01 * best


@pytest.mark.parametrize("rounds", [0, 1, 4])
def test_trips_that_there_is_no_time_for_count_in_full(rounds, monkeypatch):
    monkeypatch.setattr(separation, "SEARCHED", 1)
    monkeypatch.setattr(pool, "MAX_BUNDLE", 3)
    monkeypatch.setattr(pool, "MIN_BLOCK", 5)
    problem = replace(make_problem(0, "cutoff"), budget=3)
    best = max(map(problem.score, list_plans(problem))) - problem.score(problem.kept)
    assert branch_and_cut(problem, rounds).run() >= best - 1e-9


def test_a_cancelled_bound_is_still_a_bound():
    problem = make_problem(0, "linear", zones=14)
    assert bound_score(problem, StoppingCriterion(cancelled=lambda: True)) >= find_best(problem)


@pytest.mark.parametrize("seed", range(6))
def test_a_contracted_graph_keeps_the_times_between_zones(seed):
    study, rng = make_random_study(seed, side=9, projects=12), np.random.default_rng(seed)
    problem = pose_problem(study, Limits(budget=50, signal_budget=seed % 2, avoid=["2"]))
    graph, zones = Demand(problem).graph, problem.network.zone_node
    contracted, number = contract_graph(graph, zones, problem.network.places)
    assert len(contracted.signal) < len(graph.signal)
    for plan in rng.random((8, len(problem.candidates))) < 0.7:
        whole, small = (
            [
                find_times(s, node, 99, is_open=find_capacities(s, plan)[0] > 0)[ends]
                for node in ends
            ]
            for s, ends in ((graph, zones), (contracted, number[zones]))
        )
        assert np.array(small) == pytest.approx(np.array(whole))
