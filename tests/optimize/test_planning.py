import pytest

import lanewise
from lanewise import PlanError, compiled
from lanewise.access.incremental import setup as table_setup
from lanewise.optimize import greedy
from lanewise.optimize.augmented.proof import Prover
from lanewise.optimize.draft import Draft
from lanewise.optimize.posing import Limits, pose_problem
from lanewise.optimize.search import moves, parallel
from lanewise.optimize.stopping import StoppingCriterion
from tests.reference import LOCATION_MEASURES, list_affordable, make_random_study, score_plainly

HEURISTICS = ("greedy", "greedy-gain", "search")


def list_costs(study):
    return dict(zip(study.projects["project"], study.projects["cost"], strict=True))


def grow_plainly(study, budget, per_cost):
    costs, chosen = list_costs(study), []
    while True:
        left, now = budget - sum(costs[p] for p in chosen), score_plainly(study, chosen)
        merits = {
            p: (score_plainly(study, [*chosen, p]) - now) / (cost if per_cost else 1)
            for p, cost in costs.items()
            if cost <= left and p not in chosen
        }
        if not merits or max(merits.values()) < 1e-9:
            return chosen
        chosen.append(max(merits, key=merits.get))


@pytest.fixture(scope="module")
def town():
    return lanewise.make_demo_town()


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("method", ["greedy", "greedy-gain"])
def test_greedy_takes_the_steps_of_a_plain_greedy(method, seed):
    study = make_random_study(seed, side=6, projects=10, measure="linear")
    found = lanewise.plan(study, 9, method=method)
    assert set(found.projects) == set(grow_plainly(study, 9, method == "greedy"))


@pytest.mark.parametrize("seed", range(12))
def test_search_equals_brute_force(seed):
    measure = LOCATION_MEASURES[seed % 4]
    study = make_random_study(seed, projects=8, measure=measure, listed=seed % 3 == 0)
    best = max(score_plainly(study, ids) for ids in list_affordable(list_costs(study), 8))
    found = lanewise.plan(study, 8, method="search", iterations=150, seed=seed)
    assert found.score == pytest.approx(best)
    assert found.cost <= 8


@pytest.mark.parametrize("seed", range(4))
def test_search_equals_brute_force_with_signals(seed):
    study = make_random_study(seed, side=4, projects=5, zones=8)
    dark = study.nodes[study.nodes["signal"] == 0]
    signals = list_affordable(dict(zip(dark["node"], dark["signal_cost"], strict=True)), 2)
    plans = list_affordable(list_costs(study), 4)
    best = max(score_plainly(study, ids, new) for ids in plans for new in signals)
    found = lanewise.plan(study, 4, signal_budget=2, iterations=200, seed=seed)
    assert found.score == pytest.approx(best)
    assert found.cost <= 4
    assert found.signal_cost <= 2


def test_signals_alone_can_be_planned(town):
    found = lanewise.plan(town, 0, signal_budget=2, iterations=20)
    assert (found.projects, len(found.signals)) == ((), 2)
    assert found.gain > 0


@pytest.mark.parametrize(
    ("budget", "measure", "best_known"),
    [(100, "exponential", 225.125), (300, "linear", 1464.8), (500, "rectangular", 8325.879)],
)
def test_search_reaches_the_best_known_grid_scores(grid, budget, measure, best_known):
    found = lanewise.plan(grid, budget, measure=measure, iterations=2500)
    assert found.score >= best_known - 1e-3


@pytest.mark.parametrize(("method", "millions"), [("greedy", 68.9), ("greedy-gain", 44.5)])
def test_greedy_gains_the_reference_figure_on_toronto(toronto, method, millions):
    assert round(lanewise.plan(toronto, 10, method=method).gain / 1e6, 1) == millions


@pytest.mark.parametrize("method", HEURISTICS)
def test_kept_projects_stay_and_ruled_out_ones_go(town, method):
    free = lanewise.plan(town, 6, method="greedy")
    poor = next(p for p in town.projects["project"] if p not in free.projects)
    found = lanewise.plan(town, 6, method=method, keep=[poor], avoid=free.projects, iterations=40)
    assert poor in found.projects
    assert not set(found.projects) & set(free.projects)
    assert found.cost <= 6


def test_a_seed_and_an_iteration_limit_repeat_on_any_number_of_cores(town, monkeypatch):
    monkeypatch.setattr(parallel, "PAIRS_WORTH_A_THREAD", 0)
    found = []
    for threads in (1, 3):
        monkeypatch.setenv("LANEWISE_THREADS", str(threads))
        assert compiled.count_threads() == threads
        found.append(lanewise.plan(town, 25, iterations=80, seed=5))
    assert (found[0].projects, found[0].details) == (found[1].projects, found[1].details)


def test_search_is_never_worse_than_its_start(town):
    good = lanewise.plan(town, 15, iterations=300)
    found = lanewise.plan(town, 15, iterations=0, start=lanewise.Plan(good.projects))
    assert found.score >= good.score > lanewise.plan(town, 15, method="greedy").score


def test_a_start_that_costs_too_much_is_cut_to_the_budget(town):
    everything = lanewise.Plan(tuple(town.projects["project"]))
    assert lanewise.plan(town, 3, iterations=5, start=everything).cost <= 3


def test_search_ends_by_itself_when_nothing_improves():
    assert lanewise.plan(make_random_study(1), 8, seconds=600).stopped == "finished"


@pytest.mark.parametrize("method", HEURISTICS)
def test_too_little_time_still_gives_a_full_plan(town, method):
    found = lanewise.plan(town, 10, method=method, seconds=1e-6)
    assert found.stopped == "time"
    assert 9 < found.cost <= 10


@pytest.mark.parametrize("method", HEURISTICS)
def test_cancelling_keeps_the_best_plan_so_far(town, method, monkeypatch):
    monkeypatch.setattr("lanewise.optimize.stopping.REPORT_EVERY", 0)
    shown = []
    found = lanewise.plan(
        town,
        10,
        method=method,
        progress=lambda progress: shown.extend(filter(None, [progress.best])),
        cancelled=lambda: bool(shown),
    )
    assert found.stopped == "cancelled"
    assert found.score >= shown[-1].score > found.baseline
    assert found.cost <= 10


def test_a_fault_in_the_progress_callback_stops_the_threads(town, monkeypatch):
    monkeypatch.setattr("lanewise.optimize.stopping.REPORT_EVERY", 0)

    def fail(progress):
        if progress.stage.startswith("Looking"):
            raise KeyError

    with pytest.raises(KeyError):
        lanewise.plan(town, 10, progress=fail)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"budget": 0.5}, "too small for any project: the cheapest costs 2 lane-km"),
        ({"budget": -1}, "The budget is -1"),
        ({"budget": float("nan")}, "The budget is nan"),
        ({"budget": 2, "keep": list("0123")}, "more than the budget of 2"),
        ({"budget": 9, "keep": ["0"], "avoid": ["0"]}, "both kept and ruled out"),
        ({"budget": 9, "keep": ["x"]}, "no project 'x'"),
        ({"budget": 9, "avoid": list("0123456")}, "no project to choose from"),
        ({"budget": 9, "method": "magic"}, "no method 'magic'"),
        ({"budget": 9, "seconds": 0}, "time limit is 0"),
        ({"budget": 9, "seed": -1}, "seed is -1"),
    ],
)
def test_an_impossible_request_is_explained(options, message):
    with pytest.raises(PlanError, match=message):
        lanewise.plan(make_random_study(3), **options)


@pytest.mark.slow
def test_auto_moves_to_a_sample_when_all_trips_do_not_fit(town, monkeypatch):
    plain = lanewise.plan(town, 6, method="greedy")
    whole = Draft(pose_problem(town, Limits(budget=6))).table._matrix.cells.nbytes
    monkeypatch.setattr(table_setup, "count_memory", lambda: whole / 2 / table_setup.MEMORY_SHARE)
    monkeypatch.setattr(Prover, "solve", lambda *_: None)  # as for any study that large
    found = lanewise.plan(town, 6, iterations=50)
    assert found.method == "knn"
    assert "do not fit" in found.notes[0]
    assert found.score == lanewise.score(town, found.projects).score
    assert found.gain > 0.8 * plain.gain


def test_lazy_steps_evaluate_less_and_still_spend_the_budget(town, monkeypatch):
    def grow(**how):
        draft, priced = Draft(pose_problem(town, Limits(budget=20))), []
        price = draft.marginal_gains
        draft.marginal_gains = lambda groups: priced.extend(groups) or price(groups)
        greedy.grow_greedily(draft, StoppingCriterion(), **how)
        assert 19 < draft.problem.spend(draft.plan)[0] <= 20
        return draft.plan, len(priced)

    thorough = grow()
    monkeypatch.setattr(greedy, "FULL_EVALUATIONS", 0)
    monkeypatch.setattr(greedy, "LEADERS", 5)
    assert grow(whole_job=True) == thorough
    assert grow()[1] < thorough[1] / 2


def test_a_table_too_large_for_the_machine_is_refused(town, monkeypatch):
    monkeypatch.setenv("LANEWISE_MEMORY_GB", "0.0001")
    with pytest.raises(PlanError, match="Use the method auto or knn"):
        lanewise.plan(town, 6, method="search")


def test_no_kind_of_request_compiles_the_moves_again(town):
    area = lanewise.Area("West", dict.fromkeys(town.projects["project"][:30], 1), least=1, most=3)
    lanewise.plan(town, 6, signal_budget=1, site_cost=0.1, areas=[area], iterations=300)
    lanewise.plan(make_random_study(2, listed=True, projects=1), 9, iterations=20)
    lanewise.plan(make_random_study(3), 2, iterations=200)  # passes through the empty plan
    assert len(moves.make_moves_compiled.signatures) == 1
