"""A weighted sum of scorers, one for each draw, which the search takes for a single scorer.

Upgrades are numbered alike in every draw, so a project or a crossing is one purchase in them all.
Only the wiring's extra nodes differ, and they come last and never take a signal.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from lanewise.access.incremental.coverage import NO_COVERAGE
from lanewise.access.network import Network
from lanewise.access.scorer import Scorer
from lanewise.access.trips import TripList, Trips
from lanewise.compiled import map_threads
from lanewise.optimize.posing import flag_useful


def mark_alike(scorer: Scorer, built: np.ndarray) -> np.ndarray:
    """Return `built` for a draw's network."""
    return scorer.network.mark(np.flatnonzero(built))


@dataclass(eq=False)
class SummedScorer:
    """`network` and `trips` are the study's own, which give the costs and guide the search."""

    network: Network
    trips: Trips
    scorers: Sequence[Scorer]
    weights: np.ndarray

    def score_each(self, built: np.ndarray) -> np.ndarray:
        return np.array(map_threads(lambda s: s.score(mark_alike(s, built)), self.scorers))

    def score(self, built: np.ndarray) -> float:
        return float(self.weights @ self.score_each(built))

    def score_zones(self, built: np.ndarray) -> np.ndarray:
        raise NotImplementedError("Each draw has trips of its own.")

    def score_trips(self, built: np.ndarray) -> np.ndarray:
        raise NotImplementedError("Each draw has trips of its own.")

    def list_trips(self) -> Iterator[TripList]:
        raise NotImplementedError("Each draw has trips of its own.")

    def with_trips(self, trips: Trips) -> "SummedScorer":
        return replace(self, trips=trips, scorers=[s.with_trips(trips) for s in self.scorers])

    def open_table(self, built: np.ndarray, candidates: np.ndarray) -> "SummedTable":
        return SummedTable(self, built, candidates)


class SummedTable:
    """See `Table`. A draw's own table hears only of the candidates that open something there."""

    reward = NO_COVERAGE  # a cautious plan takes none

    def __init__(self, summed: SummedScorer, built: np.ndarray, candidates: np.ndarray) -> None:
        self._count = len(built)
        self._added: list[int] = []
        self._parts = []
        upgrades = frozenset(np.flatnonzero(built).tolist())
        for scorer, weight in zip(summed.scorers, summed.weights.tolist(), strict=True):
            if len(own := candidates[flag_useful(scorer.network, upgrades)[candidates]]):
                table = scorer.open_table(mark_alike(scorer, built), own)
                self._parts.append((table, frozenset(own.tolist()), weight))

    def gains(self, groups: Sequence[Sequence[int]]) -> np.ndarray:
        gains = np.zeros(len(groups))
        for table, own, weight in self._parts:
            gains += weight * table.gains([[u for u in group if u in own] for group in groups])
        return gains

    def add(self, upgrade: int) -> float:
        self._added.append(upgrade)
        return sum(
            weight * table.add(upgrade) for table, own, weight in self._parts if upgrade in own
        )

    def undo(self, count: int) -> None:
        undone = [self._added.pop() for _ in range(count)]
        for table, own, _ in self._parts:
            table.undo(len(own.intersection(undone)))

    def find_touched(self) -> np.ndarray:
        touched = np.zeros(self._count, bool)
        for table, own, _ in self._parts:
            if self._added[-1] in own:
                touched[np.flatnonzero(table.find_touched())] = True
        return touched
