"""Finding the other trips to the same target that a cut set stops, for 32 cut sets at once.

Each SIMD element holds the time left on a search backwards from the target, with everything built
but one cut set. Times are rounded down, so a route is never taken to be slower than it is.
"""

import numpy as np

from lanewise.access.kernels.simd import (
    any_above,
    load,
    make_rows,
    maximum,
    splat,
    store,
    sub_sat,
    where_above,
)
from lanewise.compiled import kernel
from lanewise.optimize.exact.graph import NONE, CandidateGraph

TICKS = 65_000  # in the time limit


class Sweeper:
    """One thread's space for these searches."""

    def __init__(self, graph: CandidateGraph, limit: float, columns: int) -> None:
        self._graph, self._rate = graph, TICKS / limit
        self._left = make_rows(len(graph.signal), np.uint16)
        self._is_open = make_rows(columns + 1, np.uint16)
        self._is_open[NONE] = 1
        arcs = graph.arcs_in
        ticks = np.minimum(graph.minutes[arcs] * self._rate, TICKS)
        fields = graph.tail[arcs], graph.project[arcs] % (columns + 1), ticks
        self._arcs = np.column_stack(fields).astype(np.uint32)

    def time_without(
        self, closed: np.ndarray, target: int, order: np.ndarray, sources: np.ndarray
    ) -> np.ndarray:
        """Return no more than the minutes from each source (by column) without each row's columns.

        `order` must hold all nodes within the time limit of the target, at best the nearest first.
        """
        left, waiting = self._left, np.arange(len(self._left)) == target
        self._is_open[:-1], self._is_open[:-1, : len(closed)] = 0, ~closed.T
        left[:], left[target] = 0, TICKS
        _sweep(self._graph, self._arcs, order, waiting, self._is_open, left)
        return (TICKS - left[sources, : len(closed)].T) / self._rate


@kernel
def _sweep(
    graph: CandidateGraph,
    arcs: np.ndarray,
    order: np.ndarray,
    waiting: np.ndarray,
    is_open: np.ndarray,
    left: np.ndarray,
) -> None:
    """Correct labels until none changes. `arcs`, by head, holds tails, projects and ticks."""
    zero, again = splat(left, 0), True
    while again:
        again = False
        for node in order:
            if not waiting[node]:
                continue
            waiting[node], here = False, load(left, node)
            for at in range(np.uint32(graph.in_start[node]), np.uint32(graph.in_start[node + 1])):
                tail, there = arcs[at, 0], sub_sat(here, splat(left, arcs[at, 2]))
                there, known = (
                    where_above(load(is_open, arcs[at, 1]), zero, there),
                    load(left, tail),
                )
                if not any_above(there, known):
                    continue
                # The rule of `access/crossings.py`.
                crossed = zero if graph.needs_signal[tail] else there
                for entry in range(graph.blocker_start[tail], graph.blocker_start[tail + 1]):
                    crossed = where_above(load(is_open, graph.blockers[entry]), zero, crossed)
                if graph.signal[tail] != NONE:
                    signalled = where_above(load(is_open, graph.signal[tail]), zero, there)
                    crossed = maximum(crossed, signalled)
                if any_above(crossed, known):
                    store(left, tail, maximum(crossed, known))
                    waiting[tail] = again = True
