"""Running the search: greedy's plan to show first, and rounds on each core."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import inf
from threading import Event
from typing import Annotated

import numpy as np

from lanewise.access.incremental.merging import merge_zones
from lanewise.access.memory import count_memory, count_own_memory
from lanewise.access.trips import list_ends
from lanewise.compiled import count_threads, start_threads
from lanewise.optimize.draft import Draft
from lanewise.optimize.greedy import begin_draft, grow_greedily
from lanewise.optimize.problem import Found, Problem, Upgrades
from lanewise.optimize.search.annealer import Annealer, ScoredPlan
from lanewise.optimize.search.groups import GroupPool
from lanewise.optimize.search.incumbents import Incumbents
from lanewise.optimize.search.rounds import Rounds
from lanewise.optimize.search.schedule import run_rounds
from lanewise.optimize.stopping import StoppingCriterion, wait_for_threads
from lanewise.options import Option

MOST_THREADS = 8
MEMORY_SHARE = 0.2  # of the machine's memory may go to the threads' tables
WITH_UNDO_LOG = 4  # times its own size, which a table may take once it holds a large plan
PAIRS_WORTH_A_THREAD = 100_000  # of zones; with fewer, moves are mostly Python and threads contend
TABLE_ERROR = 0.01  # relative, from rounded times and merged zones: closer plans are scored exactly
FINALISTS = 3


@dataclass(frozen=True, kw_only=True)
class SearchOptions:
    """When the search stops, and how it runs. It stops at whichever limit comes first."""

    seconds: Annotated[
        float | None,
        Option(
            "The time limit for optimizing, in seconds. Default: 60 for a plan (600 for the "
            "method exact), or none if there is an iteration limit.",
            noun="time limit",
            positive=True,
            server_most=86_400,
        ),
    ] = None
    iterations: Annotated[
        int | None,
        Option(
            "Stop the search after so many moves, which repeats exactly. Default: no limit.",
            noun="iteration limit",
            server_most=10**9,
        ),
    ] = None
    seed: Annotated[int, Option("Seeds the random choices.", server_most=2**31 - 1)] = 0


def plan_search(
    problem: Problem,
    stop: StoppingCriterion,
    options: SearchOptions,
    starts: Sequence[Upgrades] = (),
) -> Found:
    """Search until `stop` expires or the moves are spent, never doing worse than `starts`.

    With an iteration limit, the same seed gives the same plan on any number of cores.
    """
    merged, memory_before = replace(problem, scorer=merge_zones(problem.scorer)), count_own_memory()
    draft = begin_draft(merged)
    required, ratios, iterations = draft.plan, np.zeros(len(merged.candidates)), options.iterations
    threads = _choose_threads(merged, WITH_UNDO_LOG * (count_own_memory() - memory_before))
    # Threads that share their best plans depend on one another's timing. So a run that must
    # repeat is always two separate halves, however many threads there are.
    found = [Incumbents()] * threads if iterations is None else [Incumbents(), Incumbents()]
    max_moves, done = inf if iterations is None else iterations / 2, Event()
    annealers: list[Annealer] = []
    seeds = np.random.default_rng(options.seed).spawn(len(found))

    def enter_draft() -> None:
        for incumbents in found:
            incumbents.enter(ScoredPlan(draft.plan, draft.gain))

    def search(place: int) -> None:
        silent = StoppingCriterion(
            stop.remaining, cancelled=lambda: done.is_set() or stop.expired()
        )
        own = draft if place == 0 or threads == 1 else Draft(merged)
        own.become([])  # sums of gains depend a little on their order
        annealers.append(annealer := Annealer(own, GroupPool(merged, ratios), seeds[place], silent))
        run_rounds(Rounds(merged, annealer, found[place], required, max_moves), starts)

    def report() -> None:
        fraction = sum(annealer.moves for annealer in annealers) / (iterations or inf)
        best = max((incumbents.best for incumbents in found), key=lambda scored: scored.gain)
        stop.report("Looking for better combinations", fraction=fraction, best=best.plan)

    with start_threads(threads) as pool:
        enter_draft()
        # A large greedy plan takes seconds, so one thread need not wait for it.
        running = [pool.submit(search, threads - 1)] if threads > 1 and iterations is None else []
        try:
            ratios = grow_greedily(draft, stop)
        except BaseException:
            done.set()
            raise
        enter_draft()
        given = [draft.plan, *starts]
        if not stop.expired():
            running += [pool.submit(search, place) for place in range(len(found) - len(running))]
        wait_for_threads(running, done, report)
    for future in running:
        future.result()
    report()
    stop.expired()  # records whether it was the clock that ended the search
    best = _choose_best(problem, _list_finalists(found, given))
    moves = sum(annealer.moves for annealer in annealers)
    return Found(best, details={"moves": moves} if moves or not stop.expired() else {})


def _choose_threads(problem: Problem, table_bytes: float) -> int:
    origins, destinations = list_ends(problem.scorer.trips)
    cores = count_threads() if len(origins) * len(destinations) > PAIRS_WORTH_A_THREAD else 1
    tables = int(MEMORY_SHARE * count_memory() / max(table_bytes, 1))
    return max(1, min(cores, MOST_THREADS, tables))


def _list_finalists(found: list[Incumbents], given: list[Upgrades]) -> list[Upgrades]:
    gains = {plan: gain for incumbents in found for plan, gain in incumbents.gains.items()}
    leaders = sorted(gains, key=gains.__getitem__, reverse=True)[:FINALISTS]
    least = max(gains.values(), default=0) * (1 - TABLE_ERROR)
    return [plan for plan in (*given, *leaders) if gains.get(plan, inf) >= least]


def _choose_best(problem: Problem, plans: list[Upgrades]) -> Upgrades:
    """Judge by exact scores on all of the problem's trips."""
    allowed = list(dict.fromkeys(filter(problem.allows, plans)))
    return allowed[0] if len(allowed) == 1 else max(allowed, key=problem.score)
