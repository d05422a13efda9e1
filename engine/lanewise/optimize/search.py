"""Improving greedy's plan by moves of several projects, on all cores.

Walkers anneal side by side in rounds that grow longer, and trade what they found between rounds.
"""

from collections.abc import Sequence
from concurrent.futures import wait
from math import inf

import numpy as np

from lanewise.access.compiled import count_threads, start_threads
from lanewise.access.trips import list_ends
from lanewise.optimize.catalogue import Catalogue
from lanewise.optimize.draft import Draft
from lanewise.optimize.greedy import grow_greedily
from lanewise.optimize.problem import Found, Problem, Upgrades
from lanewise.optimize.walker import BETTER, Rated, Walker
from lanewise.optimize.watch import REPORT_EVERY, Watch

FIRST_ROUND = 150  # moves for each walker
LONGEST_ROUND = 1200
PATIENCE = 80  # moves without a better plan, for each candidate, after which the search is done
MOST_WALKERS = 8  # each has a table of its own
PAIRS_WORTH_A_THREAD = 100_000  # below this, moves are mostly Python and threads only contend
TOO_CLOSE_TO_CALL = 1e-3  # for the table's rounded times


def plan_search(
    problem: Problem,
    watch: Watch,
    *,
    seed: int = 0,
    iterations: int | None = None,
    starts: Sequence[Upgrades] = (),
) -> Found:
    """Search from greedy's plan and any `starts`, for so many moves or until the watch expires.

    With `iterations`, the same seed gives the same plan on any number of cores.
    """
    draft = Draft(problem)
    merits = grow_greedily(draft, watch)
    greedy = draft.plan
    if watch.expired():
        return Found(max([greedy, *filter(problem.allows, starts)], key=problem.score))

    origins, destinations = list_ends(problem.scorer.trips)
    threads = count_threads() if len(origins) * len(destinations) > PAIRS_WORTH_A_THREAD else 1
    count = 2 if iterations is not None else min(threads, MOST_WALKERS)
    walkers = [
        Walker(problem, Catalogue(problem, merits), rng, None if place else draft)
        for place, rng in enumerate(np.random.default_rng(seed).spawn(count))
    ]
    for start in (greedy, *starts):
        walkers[0].take_up(start)
    first_best = walkers[0].best
    _Team(walkers, watch, threads, inf if iterations is None else iterations).search()

    best = max((walker.best for walker in walkers), key=lambda rated: rated.gain)
    if best.gain < first_best.gain + TOO_CLOSE_TO_CALL * abs(best.gain):
        rivals = dict.fromkeys(filter(problem.allows, (greedy, *starts, best.plan)))
        best = Rated(max(rivals, key=problem.score), best.gain)
    return Found(best.plan, details={"moves": sum(walker.moves for walker in walkers)})


class _Team:
    def __init__(self, walkers: list[Walker], watch: Watch, threads: int, most: float) -> None:
        self.walkers, self.watch, self.threads, self.most_moves = walkers, watch, threads, most

    @property
    def moves(self) -> int:
        return sum(walker.moves for walker in self.walkers)

    @property
    def best(self) -> Rated:
        return max((walker.best for walker in self.walkers), key=lambda rated: rated.gain)

    def search(self) -> None:
        length, record, record_at = FIRST_ROUND, self.best, 0
        patience = FIRST_ROUND + PATIENCE * len(self.walkers[0].problem.candidates)
        while not self.watch.expired() and self.moves < self.most_moves:
            self._run_round(min(length, (self.most_moves - self.moves) / len(self.walkers)))
            if self.best.gain > record.gain * BETTER:
                record, record_at = self.best, self.moves
            if self.moves - record_at > max(patience, record_at):
                return
            length = min(2 * length, LONGEST_ROUND)

    def _run_round(self, length: float) -> None:
        watch, best, plans = self.watch, self.best, [walker.current.plan for walker in self.walkers]
        began, time_left, moves = watch.seconds, watch.remaining, self.moves
        failed = False

        def walk(walker: Walker) -> None:
            own = walker.moves

            def find_progress() -> float:
                # Counting all walkers' moves ends the round for all at once, but does not repeat.
                shared = self.most_moves == inf and self.threads > 1
                done = (self.moves - moves) / len(self.walkers) if shared else walker.moves - own
                late = (watch.seconds - began) / time_left if time_left else 1
                return 1 if failed or watch.expired() else max(done / length, late)

            walker.anneal(best.plan, plans, find_progress, watch)

        with start_threads(min(self.threads, len(self.walkers))) as pool:
            running = [pool.submit(walk, walker) for walker in self.walkers]
            try:
                while wait(running, REPORT_EVERY).not_done:
                    self._report()
            finally:
                failed = True  # whatever ends the wait must not leave walkers going
        for walk_done in running:
            walk_done.result()
        self._report()

    def _report(self) -> None:
        fraction = self.moves / self.most_moves
        self.watch.report("Looking for better combinations", fraction=fraction, best=self.best.plan)
