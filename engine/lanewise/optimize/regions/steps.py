"""The three steps of planning a region.

1. `list_tasks`: greedy draws each part's curve of gain against cost, and they divide the budget.
2. `solve_task`: the search plans one part, with greedy's plan built in the others. It offers that
   plan, and plans with a little less or more.
3. `join_offers`: a knapsack takes one offer from each part, moving money to where it gains most.

Tasks and offers are plain values, so that a server can send them to its workers.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from math import ceil
from threading import Event
from typing import NamedTuple

import numpy as np

from lanewise.access.incremental.merging import merge_zones
from lanewise.compiled import count_threads, start_threads
from lanewise.optimize.draft import Draft
from lanewise.optimize.greedy import grow_greedily
from lanewise.optimize.leave_out import leave_each_out
from lanewise.optimize.problem import Found, Problem, Upgrades
from lanewise.optimize.regions.cutting import Part, cut_part
from lanewise.optimize.regions.sharing import Offer, choose_offers, share_budget
from lanewise.optimize.search import SearchOptions, plan_search
from lanewise.optimize.stopping import StoppingCriterion, wait_for_threads

SHARING_ENDS, SEARCH_ENDS = 0.3, 0.98  # shares of the time limit
SEARCH_SHARE = 0.94  # of a task's time; the rest is for its other offers
CURVE_LENGTH = 1.5  # of an even share; it doubles for a part that would take nearly all of it
EXCHANGED = 0.2  # of its budget, a part offers to give up or to take on


class Task(NamedTuple):
    candidates: Sequence[int]
    budget: float
    greedy: Sequence[int]  # the whole region's


def plan_region(
    problem: Problem,
    parts: Sequence[np.ndarray],
    stop: StoppingCriterion,
    options: SearchOptions,
    starts: Sequence[Upgrades] = (),
) -> Found:
    """Take all three steps here, with a part on each core."""
    with stop.step(0, SHARING_ENDS) as step:
        tasks = list_tasks(problem, parts, step)
    greedy = problem.kept.union(tasks[0].greedy)
    own = share_moves(options, len(tasks))
    with stop.step(SHARING_ENDS, SEARCH_ENDS) as step:
        step.report(stage := "Planning each part of the region", best=greedy)
        curves = _run_side_by_side(
            lambda at, turn: solve_task(problem, tasks[at], turn, own, starts),
            range(len(tasks)),
            step,
            stage,
        )
    return Found(join_offers(problem, curves, [greedy, *starts]), details={"parts": len(parts)})


def share_moves(options: SearchOptions, parts: int) -> SearchOptions:
    return replace(options, iterations=options.iterations and ceil(options.iterations / parts))


def list_tasks(
    problem: Problem, parts: Sequence[np.ndarray], stop: StoppingCriterion
) -> list[Task]:
    room = _find_room(problem)
    lengths = np.full(len(parts), min(CURVE_LENGTH / len(parts), 1) * room)
    curves, due = [list[Offer]() for _ in parts], list(range(len(parts)))

    def draw_curve(at: int, turn: StoppingCriterion) -> list[Offer]:
        part = _merge(cut_part(problem, parts[at], frozenset(), lengths[at]))
        return _offer_more(part, Draft(part.problem), turn)

    while True:
        drawn = _run_side_by_side(draw_curve, due, stop, "Sharing the budget around the region")
        for at, curve in zip(due, drawn, strict=True):
            curves[at] = curve
        shares = share_budget(curves, room)
        due = np.flatnonzero((shares > 0.85 * lengths) & (lengths < room)).tolist()
        if not due or stop.expired():
            break
        lengths[due] = np.minimum(2 * lengths[due], room)
    greedy = choose_offers(curves, room)
    return [
        Task(p.tolist(), share, greedy) for p, share in zip(parts, shares.tolist(), strict=True)
    ]


def solve_task(
    problem: Problem,
    task: Task,
    stop: StoppingCriterion,
    options: SearchOptions,
    starts: Sequence[Upgrades] = (),
) -> list[Offer]:
    """Return a part's offers, the search's own first."""
    part = cut_part(problem, np.array(task.candidates), frozenset(task.greedy), task.budget)
    turn = stop.share(SEARCH_SHARE * stop.remaining)
    plan = plan_search(part.problem, turn, options, list(map(part.from_region, starts))).upgrades
    part = _merge(
        part._replace(problem=replace(part.problem, budget=(1 + EXCHANGED) * task.budget))
    )
    draft = Draft(part.problem)
    fewer = _offer_less(part, draft, sorted(plan), (1 - EXCHANGED) * task.budget)
    draft.become(sorted(plan))
    return [_make_offer(part, draft), *fewer, *_offer_more(part, draft, stop)]


def join_offers(
    problem: Problem, curves: Sequence[Sequence[Offer]], rivals: Sequence[Upgrades]
) -> Upgrades:
    """The parts' gains are estimates, so the exact score has the last word."""
    searched = [upgrade for curve in curves for offer in curve[:1] for upgrade in offer.upgrades]
    plans = [problem.kept.union(p) for p in (searched, choose_offers(curves, _find_room(problem)))]
    return max(dict.fromkeys(filter(problem.allows, [*plans, *rivals])), key=problem.score)


def _find_room(problem: Problem) -> float:
    return max(problem.budget - float(problem.spend(problem.kept)[0]), 0)


def _merge(part: Part) -> Part:
    return part._replace(problem=replace(part.problem, scorer=merge_zones(part.problem.scorer)))


def _make_offer(part: Part, draft: Draft) -> Offer:
    return Offer(float(part.problem.spend(draft.plan)[0]), draft.gain, part.to_region(draft.plan))


def _offer_more(part: Part, draft: Draft, stop: StoppingCriterion) -> list[Offer]:
    """Return the plan after each of greedy's steps."""
    height, offers = len(draft.stack), []
    grow_greedily(draft, stop.share())
    while len(draft.stack) > height:
        offers.append(_make_offer(part, draft))
        draft.become(draft.stack[:-1])
    return offers


def _offer_less(part: Part, draft: Draft, plan: list[int], least: float) -> list[Offer]:
    """Return the plan without its least valuable upgrades, one more at a time."""
    if not plan:
        return []
    losses = np.array([draft.table.gains([[u]])[0] for u in leave_each_out(draft.table, plan)])
    order = np.argsort(-losses / draft.marginal_costs(np.array(plan)[:, None]), kind="stable")
    offers = []
    for at in order[:-1].tolist():
        draft.add([plan[at]])
        offers.append(_make_offer(part, draft))
    return [offer for offer in offers if offer.cost >= least]


def _run_side_by_side(
    work: Callable[[int, StoppingCriterion], list[Offer]],
    parts: Sequence[int],
    stop: StoppingCriterion,
    stage: str,
) -> list[list[Offer]]:
    """Give each part an even share of the time that is left when its turn comes."""
    # With more cores than parts, each part in turn spreads over them all.
    threads, done = count_threads() if len(parts) >= count_threads() else 1, Event()

    def run(place: int) -> list[Offer]:
        if done.is_set() or stop.is_cancelled():
            return []
        seconds = stop.remaining / ceil((len(parts) - place) / threads)
        turn = StoppingCriterion(seconds, cancelled=lambda: done.is_set() or stop.is_cancelled())
        return work(parts[place], turn)

    def report() -> None:
        stop.report(stage, fraction=sum(future.done() for future in running) / len(running))

    with start_threads(threads) if threads > 1 else ThreadPoolExecutor(1) as pool:
        running = [pool.submit(run, place) for place in range(len(parts))]
        wait_for_threads(running, done, report)
    stop.expired()
    return [future.result() for future in running]
