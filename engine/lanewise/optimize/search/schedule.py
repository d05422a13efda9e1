"""One thread of the search: rounds on every candidate or on a shortlist, until they stop paying."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from lanewise.optimize.problem import Upgrades
from lanewise.optimize.search import shortlist
from lanewise.optimize.search.incumbents import Incumbents
from lanewise.optimize.search.rounds import FIRST_MOVES, HASTES, Rounds

# These rounds use every candidate, to find what no shortlist has. A step of three suits
# `Rounds.run`, which grows trunks in rounds 3, 6 and 9.
FIRST_ROUNDS, WHOLE_EVERY = 2, 3
LAST_ROUND = 0.6  # of a round's effort: with less left, a new plan would not be ready in time
PATIENCE = 150  # moves with no progress, after which the thread stops: for each candidate,
PLAN_PATIENCE = 250  # or if that is fewer, for each upgrade of the plan and SPARE_UPGRADES more
SPARE_UPGRADES = 20
PROGRESS = 1.0001  # the least ratio of gains that is worth waiting for


def run_rounds(rounds: Rounds, starts: Sequence[Upgrades]) -> None:
    """Search until the time or the moves are spent, or nothing has improved for long."""
    annealer, found = rounds.annealer, rounds.found
    if not rounds.max_moves:  # a restart fills by groups, which often beats greedy's plan
        starts = [*starts, rounds.required]
    for start in starts:
        found.enter(annealer.restart(start, rounds.problem))
    best, best_at, round_effort = found.best, 0, 0.0
    while (used := rounds.used_effort()) < 1:
        if annealer.moves - best_at > max(_find_patience(rounds), best_at):
            return
        if 1 - used < LAST_ROUND * round_effort:
            rounds.improve_best(FIRST_MOVES, frozenset())
        else:
            _run_round(rounds, next(found.rounds))
            round_effort = rounds.used_effort() - used
        if found.best.gain > best.gain * PROGRESS:
            best, best_at = found.best, annealer.moves


def _find_patience(rounds: Rounds) -> int:
    by_plan = PLAN_PATIENCE * (len(rounds.found.best.plan - rounds.required) + SPARE_UPGRADES)
    return FIRST_MOVES + min(PATIENCE * len(rounds.problem.candidates), by_plan)


def _run_round(rounds: Rounds, number: int) -> None:
    annealer, found = rounds.annealer, rounds.found
    is_whole = number < FIRST_ROUNDS or number % WHOLE_EVERY == 0
    if is_whole or not shortlist.is_worth_shortlisting(annealer.draft, found.best.plan):
        rounds.run(number)
        return
    haste = np.exp(annealer.rng.uniform(*np.log([HASTES[0], HASTES[-1]])))
    sketch, start = rounds.sketch(rounds.required, haste), found.best
    if annealer.stop.expired():
        return
    others = [rounds.required, *found.recent.copy()]
    listed = shortlist.choose_shortlist(annealer, start.plan, others, sketch)
    narrow = shortlist.narrow_annealer(annealer, rounds.problem, listed)
    # Other threads' plans may leave the shortlist, so they are merged in afterwards.
    own, narrow.moves = Incumbents(found.recent), annealer.moves
    own.enter(start)
    inner = replace(rounds, problem=narrow.draft.problem, annealer=narrow, found=own)
    inner.run_shortlisted(number, sketch.plan)
    annealer.moves, rounds.rival = narrow.moves, inner.rival
    found.enter(own.best, annealer)
    rounds.merge_with_others(own.best, start)
