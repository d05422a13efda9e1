"""Benders' subproblem (EC.5): a unit of flow at least cost, where arcs are only partly open."""

import numpy as np

from lanewise.access.compiled import compiled
from lanewise.optimize.exact.streets import NONE, Streets

TINY = 1e-11


@compiled
def cut_time(
    streets: Streets,
    room: np.ndarray,
    first: np.ndarray,
    second: np.ndarray,
    arcs: np.ndarray,
    source: int,
    target: int,
    detour: float,
    columns: int,
) -> tuple[float, np.ndarray]:
    """Return `minutes` and `savings` such that under any plan x, time >= minutes - savings @ x.

    This is (EC.6), tight for the plan that gave `room`, `first` and `second`. The virtual link
    takes `detour` minutes. The flow is found by successive shortest paths, whose last distances
    are the duals.
    """
    tail, head, minutes = streets.tail[arcs], streets.head[arcs], streets.minutes[arcs]
    far, via = np.empty(len(streets.signal)), np.empty(len(streets.signal), np.int32)
    flow, left = np.zeros(len(arcs)), 1.0
    while left > TINY:
        far[tail], far[head], far[target] = detour, detour, detour
        far[source], changed = 0.0, True
        while changed:
            changed = False
            for at in range(len(arcs)):
                there = far[tail[at]] + minutes[at]
                if there < far[head[at]] - 1e-9 and flow[at] < room[arcs[at]] - TINY:
                    far[head[at]], via[head[at]], changed = there, at, True
                back = far[head[at]] - minutes[at]
                if flow[at] > TINY and back < far[tail[at]] - 1e-9:
                    far[tail[at]], via[tail[at]], changed = back, ~at, True
        if far[target] >= detour:
            break
        sent = left
        for sending in (False, True):
            node = target
            while node != source:
                at, forward = max(via[node], ~via[node]), via[node] >= 0
                if sending:
                    flow[at] += sent if forward else -sent
                else:
                    sent = min(sent, room[arcs[at]] - flow[at] if forward else flow[at])
                node = tail[at] if forward else head[at]
        left -= sent

    time, savings = far[target], np.zeros(columns)
    for at, arc in enumerate(arcs):
        saved = min(far[head[at]], time) - far[tail[at]] - minutes[at]
        if saved > 1e-8:
            for column in (first[arc], second[arc]):
                if column != NONE:
                    savings[column] += saved
    return time, savings
