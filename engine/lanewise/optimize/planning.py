"""`plan`: from a study and a budget to a scored plan, by any method."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial
from math import isfinite
from typing import Any

from lanewise.access import Score
from lanewise.access.scoring import choose_measure, list_ids, score_upgrades
from lanewise.errors import PlanError
from lanewise.optimize.greedy import plan_greedy
from lanewise.optimize.problem import Found, Problem, Upgrades
from lanewise.optimize.request import Area, GroupWeights, pose_problem
from lanewise.optimize.search import plan_search
from lanewise.optimize.warm_up import warm_up
from lanewise.optimize.watch import Progress, Watch
from lanewise.study import Plan, Study

METHODS = ("auto", "search", "greedy", "greedy-gain")
SEARCH_SECONDS = 60.0


@dataclass(frozen=True, eq=False)
class Result(Score):
    """The plan that a method found. `bound` is a proven upper bound on any plan's score, or None.

    `stopped` is "finished", "time" or "cancelled". `notes` are sentences for the planner, and
    `details` the method's own figures.
    """

    method: str
    seconds: float
    stopped: str
    bound: float | None
    notes: tuple[str, ...]
    details: dict[str, Any] = field(repr=False)


def plan(
    study: Study,
    budget: float,
    *,
    signal_budget: float = 0,
    method: str = "auto",
    measure: str | None = None,
    opportunity: str | None = None,
    keep: Iterable[str] = (),
    avoid: Iterable[str] = (),
    site_cost: float = 0,
    areas: Sequence[Area] = (),
    group_weights: GroupWeights | None = None,
    start: Plan | None = None,
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    progress: Callable[[Progress], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> Result:
    """Find the projects and signals that gain most within the budgets, in the study's cost unit.

    The search stops after `seconds` or `iterations`, whichever comes first (60 seconds if neither
    is given), and begins from `start` if that is better than greedy's plan. When `cancelled()`
    turns true, the best plan so far is returned.

    Each run of touching projects takes `site_cost` from the budget. `group_weights`, such as
    `{"quintile": {"5": 2}}`, steer the choice by a column of the zones; the score stays unweighted.
    """
    _check_options(method, seconds, iterations, seed)
    study = choose_measure(study, measure, opportunity)
    problem = pose_problem(
        study,
        budget,
        signal_budget=signal_budget,
        keep=keep,
        avoid=avoid,
        site_cost=site_cost,
        areas=areas,
        group_weights=group_weights,
    )
    starts = [] if start is None else [_read_start(problem, start)]
    method = "search" if method == "auto" else method
    if method == "search" and seconds is None and iterations is None:
        seconds = SEARCH_SECONDS

    watch = Watch(
        seconds, cancelled=cancelled, progress=progress, score=partial(score_upgrades, study)
    )
    with watch.paused():
        watch.report("Getting ready")
        warm_up()
    if not len(problem.candidates):
        found = Found(problem.kept, notes=("Nothing more fits beside the kept projects.",))
    elif method == "search":
        found = plan_search(problem, watch, seed=seed, iterations=iterations, starts=starts)
    else:
        found = plan_greedy(problem, watch, per_cost=method == "greedy")

    took = watch.seconds
    scored = score_upgrades(study, found.upgrades)
    return Result(
        **vars(scored),
        method=method,
        seconds=took,
        stopped=watch.stopped,
        bound=None if group_weights else found.bound,
        notes=found.notes + _explain_no_gain(scored, watch),
        details=found.details,
    )


def _check_options(method: str, seconds: float | None, iterations: int | None, seed: int) -> None:
    if method not in METHODS:
        raise PlanError(f"There is no method '{method}'. Use one of: {', '.join(METHODS)}.")
    if seconds is not None and not (isfinite(seconds) and seconds > 0):
        raise PlanError(f"The time limit is {seconds:g} seconds. Give a number above 0.")
    for name, number in (("iteration limit", iterations or 0), ("seed", seed)):
        if number < 0:
            raise PlanError(f"The {name} is {number}. Give a whole number of 0 or more.")


def _read_start(problem: Problem, start: Plan) -> Upgrades:
    """Keep the part of a starting plan that this problem permits; it may still cost too much."""
    upgrades = problem.network.find_upgrades(
        Plan(list_ids(start.projects), list_ids(start.signals))
    )
    return problem.kept | frozenset(upgrades).intersection(problem.candidates.tolist())


def _explain_no_gain(scored: Score, watch: Watch) -> tuple[str, ...]:
    if scored.gain > 0 or watch.stopped == "cancelled":
        return ()
    return ("No plan was found that brings more within reach. Try a larger budget or time limit.",)
