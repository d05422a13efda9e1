"""Finding a region's plan on several workers: the steps of `optimize/regions`, in JSON."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import ceil

from lanewise.access.scoring import score_upgrades
from lanewise.analysis.finding import Brief, Json, describe_found
from lanewise.optimize import Progress, warm_up
from lanewise.optimize.ample import spend_leftover
from lanewise.optimize.planning import finish_plan, read_start, split_region
from lanewise.optimize.problem import Problem, Upgrades
from lanewise.optimize.regions import steps
from lanewise.optimize.regions.sharing import Offer
from lanewise.optimize.stopping import StoppingCriterion
from lanewise.proposals.proposal import credit_edits, score_proposal
from lanewise.study import Plan

Cancelled = Callable[[], bool]


def share_region(
    brief: Brief, workers: int, report: Callable[[Progress], None], cancelled: Cancelled
) -> tuple[list[Json], Json] | None:
    """Return a task for each part and a first plan, or None if one process should find the plan."""
    request, problem = brief.request, brief.pose()
    if not (parts := split_region(problem, request)):
        return None
    warm_up()
    stop = StoppingCriterion(request.time_limit, cancelled=cancelled, progress=report)
    with stop.step(0, steps.SHARING_ENDS) as step:
        tasks = steps.list_tasks(problem, parts, step)
    seconds = request.time_limit and max(stop.remaining / ceil(len(tasks) / workers), 1)
    effort = {"seconds": seconds, "iterations": steps.share_moves(request, len(tasks)).iterations}
    first = _describe(brief, problem, problem.kept.union(tasks[0].greedy), stop.seconds)
    return [{"task": task, "effort": effort} for task in tasks], first


def solve_part(brief: Brief, part: Json, cancelled: Cancelled) -> Json:
    problem, options = brief.pose(), replace(brief.request, **part["effort"])
    warm_up()
    stop = StoppingCriterion(options.seconds, cancelled=cancelled)
    starts = [read_start(problem, brief.start)]
    offers = steps.solve_task(problem, steps.Task(*part["task"]), stop, options, starts)
    return {"offers": offers, "seconds": stop.seconds}


def join_parts(brief: Brief, first: Json, solved: Sequence[Json], workers: int) -> Json:
    """Return what `find_plan` would, given the `first` plan and what each part found."""
    problem = brief.pose()
    curves = [[Offer(*offer) for offer in part["offers"]] for part in solved]
    given = Plan(tuple(first["projects"]), tuple(first["signals"])), brief.start
    plan = steps.join_offers(problem, curves, [read_start(problem, each) for each in given])
    plan = finish_plan(problem, spend_leftover(problem, plan), StoppingCriterion(0))
    seconds = first["seconds"] + sum(part["seconds"] for part in solved) / min(workers, len(solved))
    ending = {"method": "search", "bound": None, "stopped": "finished", "notes": ()}
    return _describe(brief, problem, plan, seconds) | ending | {"details": {"parts": len(solved)}}


def _describe(brief: Brief, problem: Problem, plan: Upgrades, seconds: float) -> Json:
    scored = credit_edits(brief.study, brief.start.edits, score_upgrades(problem.study, plan))
    has_start = brief.start.projects or brief.start.signals
    start = score_proposal(brief.study, brief.start) if has_start else None
    return describe_found(brief, scored, start) | {"merit": problem.score(plan), "seconds": seconds}
