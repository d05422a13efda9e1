"""Choosing a formulation, and the `exact` method."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from math import inf

from lanewise.access.scorer import TimeScorer
from lanewise.access.trips import TripList
from lanewise.errors import PlanError
from lanewise.optimize.exact.bounding.bound import bound_by_cut_sets, bound_by_everything
from lanewise.optimize.exact.branching.tree import solve_by_branching
from lanewise.optimize.exact.demand import Demand, OutOfTimeError
from lanewise.optimize.exact.enumeration.listing import list_sets
from lanewise.optimize.exact.mip.flows import Flows
from lanewise.optimize.exact.mip.master import pick_best
from lanewise.optimize.exact.mip.routes import solve_by_routes
from lanewise.optimize.exact.outcome import Extension, NoPlanError, Solved, TooLargeError
from lanewise.optimize.exact.solvers import SOLVERS
from lanewise.optimize.exact.warm_up import warm_up_exact
from lanewise.optimize.problem import Found, Problem, Upgrades
from lanewise.optimize.search import SearchOptions, plan_search
from lanewise.optimize.stopping import StoppingCriterion
from lanewise.options import check_choice

FORMULATIONS = ("auto", "branch", "routes", "benders", "flows")
SEARCH_SHARE = 0.2  # of the time, at most, goes to finding a plan to beat
MOVES_PER_CANDIDATE = 5
BUILDING_SHARE = 0.3  # a model that takes longer to build leaves too little time to solve it


def solve_exactly(
    problem: Problem,
    stop: StoppingCriterion,
    *,
    start: Upgrades | None = None,
    extension: Extension | None = None,
    formulation: str = "auto",
    solver: str = "auto",
) -> Solved:
    """Find the best plan for the problem's trips, whatever they are, and prove it if time allows.

    The bound is on this model only. May raise TooLargeError, early, or NoPlanError.
    """
    return _prepare(problem, stop, extension, formulation, solver)(start=start)


def plan_exact(
    problem: Problem,
    stop: StoppingCriterion,
    options: SearchOptions,
    starts: Sequence[Upgrades] = (),
    *,
    formulation: str = "auto",
    solver: str = "auto",
) -> Found:
    """Search briefly for a good plan, then prove it the best on all trips or find a better one."""
    solve = _prepare(problem, stop, None, formulation, solver, share=BUILDING_SHARE)
    solved = solve(start=_search_briefly(problem, stop, options, starts))
    if not solved.nodes and not solved.proven and not stop.expired():  # no model was built
        bound = min(solved.bound, bound_by_cut_sets(problem, stop))
        solved = replace(solved, bound=max(bound, solved.value))
        stop.stopped = "cancelled" if stop.stopped == "cancelled" else "time"
    details = {name: getattr(solved, name) for name in ("proven", "formulation", "solver", "nodes")}
    note = "The proof was not finished, so a better plan may exist. Allow more time to finish it."
    if solved.proven:
        note = "No plan within these limits scores more."
    return Found(solved.upgrades, solved.bound, (note,), details)


def bound_score(problem: Problem, stop: StoppingCriterion, start: Upgrades | None = None) -> float:
    """Return a proven upper bound on every allowed plan's score: the more time, the tighter.

    `start` is a good plan, which saves searching for one.
    """
    if not len(problem.candidates):
        return problem.score(problem.kept)
    if problem.coverage is not None:  # counting a collision once for each upgrade is looser
        areas = (*problem.areas[:-1], replace(problem.areas[-1], coverage=None))
        problem = replace(problem, areas=areas)
    with suppress(TooLargeError, OutOfTimeError, NoPlanError):
        demand = _get_ready(problem, stop)
        demand.must_probe = False  # no refusal is wanted, and the time is better spent on cuts
        listing = list_sets(demand, stop.share(BUILDING_SHARE * stop.remaining))
        start = start or _search_briefly(problem, stop, SearchOptions())
        return solve_by_branching(problem, listing, stop, start).bound
    return bound_by_cut_sets(problem, stop)


def _search_briefly(
    problem: Problem,
    stop: StoppingCriterion,
    options: SearchOptions,
    starts: Sequence[Upgrades] = (),
) -> Upgrades | None:
    if not len(problem.candidates):
        return None
    brief, moves = stop.share(SEARCH_SHARE * stop.limit), len(problem.candidates)
    try:
        options = replace(options, iterations=MOVES_PER_CANDIDATE * moves)
        return plan_search(problem, brief, options, starts).upgrades
    except PlanError:  # the search can miss plans that meet tight area limits
        return next(filter(problem.allows, starts), None)


def _get_ready(problem: Problem, stop: StoppingCriterion, *, keep_zeros: bool = False) -> Demand:
    with stop.paused():
        demand = Demand(problem, keep_zeros=keep_zeros)
        demand.check_size()
        warm_up_exact(utility=not isinstance(problem.scorer, TimeScorer))
    return demand


def _prepare(
    problem: Problem,
    stop: StoppingCriterion,
    extension: Extension | None,
    formulation: str,
    solver: str,
    *,
    share: float = 1,
) -> Callable[..., Solved]:
    """Build the model, and return the call that solves it from a `start`."""
    _check_options(problem, extension, formulation, solver)
    demand = _get_ready(problem, stop, keep_zeros=extension is not None)
    building = stop.share(share * stop.remaining)
    stop.report("Building the model")
    if not len(problem.candidates):
        return partial(_keep_start, problem, extension, formulation, proven=True)
    try:
        if formulation not in ("benders", "flows"):
            try:
                listing = list_sets(demand, building)
            except TooLargeError:
                if formulation != "auto" or not isinstance(problem.scorer, TimeScorer):
                    raise
            else:
                if formulation != "routes" and extension is None and solver == "auto":
                    return partial(solve_by_branching, problem, listing, stop)
                return partial(
                    solve_by_routes, demand, listing, stop, extension=extension, solver=solver
                )
        flows = Flows(demand, building, extension)
    except OutOfTimeError:
        return partial(_keep_start, problem, extension, formulation, proven=False)
    solve = flows.solve_flows if formulation == "flows" else flows.solve_benders
    return partial(solve, stop, solver=solver)


def _keep_start(
    problem: Problem,
    extension: Extension | None,
    formulation: str,
    *,
    proven: bool,
    start: Upgrades | None,
) -> Solved:
    best = pick_best(problem, extension, problem.kept, start)
    if best.plan is None:
        raise NoPlanError
    bound = best.value if proven else inf if extension else bound_by_everything(problem)
    return Solved(best.plan, best.value, bound, formulation, None, 0, best.extra)


def _check_options(
    problem: Problem, extension: Extension | None, formulation: str, solver: str
) -> None:
    check_choice("formulation", formulation, FORMULATIONS)
    check_choice("solver", solver, SOLVERS)
    if formulation == "branch" and (solver != "auto" or extension is not None):
        raise PlanError(
            "The formulation 'branch' uses no solver and takes no added constraints. Use 'routes'."
        )
    if formulation in ("benders", "flows") and not isinstance(problem.scorer, TimeScorer):
        raise PlanError(
            f"The formulation '{formulation}' is for measures of travel time. For the utility "
            "measure use 'branch' or 'routes'."
        )
    if extension is not None and not isinstance(problem.scorer.trips, TripList):
        raise PlanError("Constraints on trips need a list of trips. Give the problem one.")
