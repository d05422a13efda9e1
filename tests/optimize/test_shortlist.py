"""Rounds of the search among a shortlist of the candidates."""

from dataclasses import replace

import numpy as np
import pytest

from lanewise.optimize.draft import Draft
from lanewise.optimize.posing import Limits, pose_problem
from lanewise.optimize.problem import AreaLimit
from lanewise.optimize.search import SearchOptions, plan_search, shortlist
from lanewise.optimize.search.annealer import Annealer
from lanewise.optimize.search.groups import GroupPool
from lanewise.optimize.search.relaxation import Sketch
from lanewise.optimize.stopping import StoppingCriterion
from tests.reference import make_random_study


@pytest.fixture(scope="module")
def problem():
    study = make_random_study(0, side=26, projects=380, zones=60)
    budget = 8 * study.projects["cost"].median()
    return pose_problem(study, Limits(budget=budget, keep=[study.projects["project"].iloc[0]]))


def open_annealer(problem):
    rng = np.random.default_rng(0)
    pool = GroupPool(problem, rng.random(len(problem.candidates)))
    return Annealer(Draft(problem), pool, rng, StoppingCriterion())


def test_a_shortlist_has_the_best_plan_the_newest_others_and_a_sketchs_first_runners_up(problem):
    annealer, ids = open_annealer(problem), problem.candidates.tolist()
    annealer.pool.ratio[annealer.pool.row_of[ids[:170]]] = 0
    best, *others = (problem.kept.union(ids[at : at + 5]) for at in range(0, 50, 5))
    sketch = Sketch(problem.kept.union(ids[60:65]), ids[:2] + ids[100:170])
    listed = shortlist.choose_shortlist(annealer, best, others, sketch).tolist()
    expected = ids[:20] + ids[60:65] + ids[100 : 100 + shortlist.RUNNERS_UP]
    assert listed[: len(expected)] == expected
    promising = listed[len(expected) :]
    assert len(promising) == shortlist.PROMISING and set(promising) <= set(ids[170:])


def test_a_narrowed_annealer_keeps_to_its_shortlist_and_knows_true_gains(problem):
    whole, listed = open_annealer(problem), problem.candidates[::3]
    first = whole.restart(problem.kept, problem)
    narrow = shortlist.narrow_annealer(whole, problem, listed)
    found = narrow.restart(problem.kept, narrow.draft.problem)
    assert problem.kept < found.plan <= problem.kept.union(listed.tolist())
    today = problem.score(problem.kept)
    assert found.gain == pytest.approx(problem.score(found.plan) - today, rel=1e-3)
    whole.draft.become(sorted(first.plan - problem.kept))
    assert whole.draft.gain == pytest.approx(first.gain, rel=1e-5)


def test_shortlisted_rounds_keep_to_the_limits_and_repeat_exactly(problem, monkeypatch):
    cost, sizes, narrow = problem.network.cost, [], shortlist.narrow_annealer
    area = AreaLimit("Odd", cost * (np.arange(len(cost)) % 7 == 1), least=problem.budget / 3)
    limited = replace(problem, areas=(area,), site_cost=problem.budget / 40)

    def note(*given):
        sizes.append(len(given[2]))
        return narrow(*given)

    monkeypatch.setattr(shortlist, "narrow_annealer", note)
    options = SearchOptions(iterations=3000)
    first, second = (plan_search(limited, StoppingCriterion(), options).upgrades for _ in "ab")
    assert sizes and max(sizes) < len(problem.candidates)
    assert first == second and limited.allows(first) and first > problem.kept
