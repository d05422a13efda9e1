"""From a study and a request to a scored plan, by any method."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from lanewise.access import Score
from lanewise.access.memory import TooManyTripsError, release_memory
from lanewise.access.scoring import apply_choices, score_ceiling, score_upgrades
from lanewise.errors import PlanError
from lanewise.learn import Store
from lanewise.optimize.ample import is_settled, keep_everything, prune_idle, spend_leftover
from lanewise.optimize.augmented import SAMPLED_METHODS, plan_sampled
from lanewise.optimize.cautious import check_facts, plan_cautious
from lanewise.optimize.covering import plan_covering
from lanewise.optimize.exact import bound_score, plan_exact
from lanewise.optimize.greedy import plan_greedy
from lanewise.optimize.posing import Area, GroupWeights, pose_problem
from lanewise.optimize.problem import Found, Problem, Upgrades
from lanewise.optimize.pruning import drop_idle
from lanewise.optimize.regions import plan_region, split_candidates
from lanewise.optimize.request import Request
from lanewise.optimize.search import plan_search
from lanewise.optimize.stopping import Progress, StoppingCriterion
from lanewise.optimize.warming import warm_up
from lanewise.options import document_options
from lanewise.progress_bar import show_progress
from lanewise.study import Plan, Rider, Study
from lanewise.study.sheets.cells import list_ids


@dataclass(frozen=True, eq=False)
class Result(Score):
    """The plan that a method found, with its score on all trips.

    Attributes:
        method: The method that was used.
        seconds: The time spent optimizing.
        stopped: "finished", "time" or "cancelled".
        bound: A proven upper bound on any plan's score, or None.
        notes: Sentences for the planner.
        details: The method's own figures, which may change between releases.
    """

    method: str
    seconds: float
    stopped: str
    bound: float | None
    notes: tuple[str, ...]
    details: dict[str, Any] = field(repr=False)


@show_progress
def plan(
    study: Study,
    budget: float | str,
    *,
    signal_budget: float = 0,
    lanes_only: bool = False,
    method: str = "auto",
    cautious: bool = False,
    measure: str | None = None,
    opportunity: str | None = None,
    rider: str | Rider | None = None,
    minutes: float | None = None,
    detour: float | None = None,
    at_least_one: bool | None = None,
    keep: Iterable[str] = (),
    keep_signals: Iterable[str] = (),
    avoid: Iterable[str] = (),
    site_cost: float | str = 0,
    areas: Sequence[Area] = (),
    group_weights: GroupWeights | None = None,
    collision_share: float = 0,
    safety_weight: float = 0,
    start: Plan | Score | Iterable[str] | None = None,
    seconds: float | None = None,
    iterations: int | None = None,
    seed: int = 0,
    bound_seconds: float | None = None,
    sample: float | None = None,
    sampler: str | None = None,
    features: str | None = None,
    repeats: int | None = None,
    neighbours: int | None = None,
    loss_limit: float | None = None,
    prove: bool | None = None,
    store: Store | None = None,
    solver: str | None = None,
    formulation: str | None = None,
    progress: Callable[[Progress], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> Result:
    """Find the projects and signals that gain most within the budgets.

    Args:
        study: The city.
        {options}
        start: A plan or project ids to begin from, if it is better than greedy's. Default: none.
        store: Where the sampled methods keep what they learn. Default: the user's cache folder.
        progress: Called a few times a second with a `Progress`. Default: a bar in Jupyter.
        cancelled: When this returns True, the best plan so far is returned. Default: none.

    Raises:
        PlanError: If an option is wrong or the limits cannot be met. The message has the remedy.
    """
    request = Request.read(locals(), study.settings.cost_unit)
    return solve(study, request, start=start, store=store, progress=progress, cancelled=cancelled)


document_options(Request, plan)


def solve(
    study: Study,
    request: Request,
    *,
    start: Plan | Score | Iterable[str] | None = None,
    store: Store | None = None,
    progress: Callable[[Progress], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> Result:
    """Carry out a request. The other arguments are those of `plan`."""
    study = apply_choices(study, request)
    problem = pose_problem(study, request)
    starts = [] if start is None else [read_start(problem, start)]
    score = partial(score_upgrades, study)
    stop = StoppingCriterion(
        request.time_limit, cancelled=cancelled, progress=progress, score=score
    )

    rest = _find_rest(problem, request)
    if rest and not is_settled(problem, rest):
        starts, rest = [*starts, rest.kept], None
    if request.cautious:
        check_facts(study)
        method, rivals = "search", [*starts, rest.kept] if rest else starts
        found = plan_cautious(
            problem,
            stop,
            request,
            rivals,
            lambda step: _plan_ordinary(problem, rest, step, request, starts, store)[1],
        )
    else:
        method, found = _plan_ordinary(problem, rest, stop, request, starts, store)

    took, scored = stop.seconds, score(found.upgrades)
    bounds = [] if found.bound is None else [found.bound]
    if request.bound_seconds and not request.is_weighted and stop.stopped != "cancelled":
        proving = StoppingCriterion(request.bound_seconds, cancelled=cancelled, progress=progress)
        bounds.append(bound_score(rest or problem, proving))
    release_memory()
    return Result(
        **vars(scored),
        method=method,
        seconds=took,
        stopped=stop.stopped,
        bound=max(min(bounds), scored.score) if bounds and not request.is_weighted else None,
        notes=found.notes + request.explain_unused(method) + _explain_no_gain(scored, stop),
        details=found.details,
    )


def split_region(problem: Problem, request: Request) -> list[np.ndarray]:
    """Return the parts of a region, if searching them is all that `solve` would do, or none."""
    if request.method not in ("auto", "search") or request.cautious or request.bound_seconds:
        return []
    parts = split_candidates(problem)
    return parts if len(parts) > 1 and not _find_rest(problem, request) else []


def finish_plan(problem: Problem, plan: Upgrades, stop: StoppingCriterion) -> Upgrades:
    """Where lanes and crossings share a budget, spend none of it on what adds nothing."""
    return drop_idle(problem, plan, stop) if problem.network.one_budget else plan


def _find_rest(problem: Problem, request: Request) -> Problem | None:
    return keep_everything(problem, frozenset(problem.network.find_upgrades(Plan(request.avoid))))


def _plan_ordinary(
    problem: Problem,
    rest: Problem | None,
    stop: StoppingCriterion,
    request: Request,
    starts: list[Upgrades],
    store: Store | None,
) -> tuple[str, Found]:
    """Plan for the study as it is. `rest` is what an ample budget leaves to decide."""
    if rest and request.method in ("auto", "search"):
        method, found = _run_best(rest, stop, request, [], store)
        note = "The budget covers every project. Lower it to see which matter most."
        found = replace(found, upgrades=prune_idle(problem, found.upgrades, stop), notes=(note,))
    else:  # the other methods are chosen for their own sake, so they run as usual
        starts = [*starts, rest.kept] if rest else starts
        method, found = _run_best(problem, stop, request, starts, store)
    return method, replace(found, upgrades=finish_plan(problem, found.upgrades, stop))


def _run_best(
    problem: Problem,
    stop: StoppingCriterion,
    request: Request,
    starts: list[Upgrades],
    store: Store | None,
) -> tuple[str, Found]:
    """Run the method asked for. `auto` is the search, wherever its table fits in memory."""

    def run(method: str) -> Found:
        if not len(problem.candidates):
            only = problem.score(problem.kept)
            return Found(problem.kept, only, ("Nothing more fits beside the kept projects.",))
        with stop.paused():
            stop.report("Getting ready")
            warm_up(utility=problem.study.settings.measure == "utility")
            score_ceiling(problem.study)  # for the headlines, and not at the search's expense
        solver, formulation = request.solver or "auto", request.formulation or "auto"
        if method == "exact":
            return plan_exact(
                problem, stop, request, starts, formulation=formulation, solver=solver
            )
        if method in SAMPLED_METHODS:
            return plan_sampled(problem, stop, method, request, request, starts, solver, store)
        if method == "search":
            if problem.coverage is not None:
                found = plan_covering(problem, stop, request, starts)
            elif len(parts := split_candidates(problem)) > 1:
                found = plan_region(problem, parts, stop, request, starts)
            else:
                found = plan_search(problem, stop, request, starts)
            if stop.stopped == "time":
                found = replace(found, upgrades=spend_leftover(problem, found.upgrades))
            return found
        return plan_greedy(problem, stop, per_cost=method == "greedy")

    if request.method != "auto":
        return request.method, run(request.method)
    try:
        return "search", run("search")
    except TooManyTripsError:
        if request.asks_safety:
            raise PlanError(
                "All trips do not fit in this machine's memory, and a sample of them cannot be "
                "planned with collisions. Leave those options out, or count shorter trips."
            ) from None
        found = run("knn")
    note = (
        "All trips do not fit in this machine's memory, so the plan was chosen on a sample of "
        "them (the knn method). Its score is on all trips."
    )
    return "knn", replace(found, notes=(note, *found.notes))


def read_start(problem: Problem, start: Plan | Score | Iterable[str]) -> Upgrades:
    """Keep the part of a starting plan that this problem permits; it may still cost too much."""
    start = start if not isinstance(start, Iterable) else Plan(list_ids(start))
    upgrades = problem.network.find_upgrades(
        Plan(list_ids(start.projects), list_ids(start.signals))
    )
    return problem.kept | frozenset(upgrades).intersection(problem.candidates.tolist())


def _explain_no_gain(scored: Score, stop: StoppingCriterion) -> tuple[str, ...]:
    if scored.gain > 0 or stop.stopped == "cancelled":
        return ()
    return ("No plan was found that brings more within reach. Try a larger budget or time limit.",)
