"""What the search's threads share: the plans found for the full budget, and a count of rounds."""

from collections import deque
from itertools import count
from math import inf

from lanewise.optimize.problem import Upgrades
from lanewise.optimize.search.annealer import Annealer, ScoredPlan
from lanewise.optimize.search.moves import IMPROVEMENT

RECENT = 40
NO_PLAN = ScoredPlan(frozenset(), -inf)


class Incumbents:
    def __init__(self, recent: deque[Upgrades] | None = None) -> None:
        self.gains: dict[Upgrades, float] = {}
        self.best = NO_PLAN
        self.rounds = count()
        self.recent = (
            deque(maxlen=RECENT) if recent is None else recent
        )  # at any budget, newest first
        self._best_by: dict[Annealer | None, ScoredPlan] = {}

    def enter(self, scored: ScoredPlan, finder: Annealer | None = None) -> None:
        if scored.gain > -inf:
            self.gains[scored.plan] = scored.gain
        if scored.gain > self.best.gain * IMPROVEMENT:
            self.best = scored
        if scored.gain > self._best_by.get(finder, NO_PLAN).gain:
            self._best_by[finder] = scored

    def find_best_of_others(self, finder: Annealer) -> ScoredPlan:
        others = (scored for other, scored in self._best_by.copy().items() if other is not finder)
        return max(others, key=lambda scored: scored.gain, default=NO_PLAN)
