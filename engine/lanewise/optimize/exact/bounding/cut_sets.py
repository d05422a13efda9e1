"""Finding a trip's *cut set*: columns of which every better route needs at least one.

It gives an inequality, or *cut*: the share of its possible gain that the trip gets under plan x is
at most base + slopes @ x, with slopes of 0 outside the set. A fractional plan guides the choice
towards a set that it builds little of. The cut holds for every plan, whatever guided it.
"""

from typing import Any, NamedTuple

import numpy as np

from lanewise.access.kernels.heap import pop, push
from lanewise.access.measures import Decay
from lanewise.compiled import kernel, step
from lanewise.optimize.exact.graph import NONE, CandidateGraph

QUEUED, CHANGED, STOPPED, FINISHING = range(4)  # places in `Search.sizes`
_as_int: Any = np.int64  # in a kernel, `int` keeps a narrower type
# As in `ImprovableTrips`. `most` is the weighted gain with every candidate built.
TRIP = np.dtype(
    [("source", np.int32), ("target", np.int32)]
    + [(field, float) for field in ("access", "today", "best", "deadline", "most")]
)


class Guide(NamedTuple):
    """A fractional plan."""

    built: np.ndarray  # by column
    capacity: np.ndarray  # by column: for flow; 0 if little is built
    is_open: np.ndarray  # by arc: it has capacity
    unbuilt: np.ndarray  # the columns of no capacity, those to keep out of cut sets first
    least: float  # the capacity that is too little


class Search(NamedTuple):
    """An A* search towards one node, which can be resumed when a column opens, and undone.

    Its steps take `onward`: by node, no more than the minutes to the target.
    """

    finish: np.ndarray  # by node: the minutes of a known open route to the target
    finishing: np.ndarray  # the nodes that have one
    minutes: np.ndarray  # by node: from the source, along open arcs
    via: np.ndarray
    closed: np.ndarray  # by column
    keys: np.ndarray
    items: np.ndarray
    changed: np.ndarray  # nodes, in the order that their minutes were lowered
    before: np.ndarray  # what those minutes were
    stops: np.ndarray  # rows: an arc that stopped a route, its closed column, that one's last row
    last_stop: np.ndarray  # by column
    sizes: np.ndarray
    capacity: np.ndarray  # by column: what the flow so far leaves
    needs: np.ndarray
    saturated: np.ndarray


def make_search(graph: CandidateGraph, columns: int) -> Search:
    nodes, size = len(graph.signal), 8 * (len(graph.tail) + len(graph.signal))
    return Search(
        finish=np.full(nodes, np.inf),
        finishing=np.empty(nodes, np.int32),
        minutes=np.full(nodes, np.inf),
        via=np.empty(nodes, np.int32),
        closed=np.zeros(columns, bool),
        keys=np.empty(size),
        items=np.empty(size, np.int32),
        changed=np.empty(size, np.int32),
        before=np.empty(size),
        stops=np.empty((size, 3), np.int32),
        last_stop=np.full(columns, NONE, np.int32),
        sizes=np.zeros(4, np.int64),
        capacity=np.empty(columns),
        needs=np.empty(columns + 1, np.int32),
        saturated=np.empty(columns, np.int32),
    )


@step
def _impedance(decay: Decay, minutes: float) -> float:
    """`Decay.impedance` for one time within the limit."""
    return 1 - decay.early * min(minutes, decay.knee) - decay.late * max(minutes - decay.knee, 0.0)


@step
def _find_blocker(graph: CandidateGraph, search: Search, node: int) -> tuple[bool, int]:
    """Say whether a crossing is blocked without a new signal, and by which closed column if any."""
    for at in range(graph.blocker_start[node], graph.blocker_start[node + 1]):
        if search.closed[graph.blockers[at]]:
            return True, graph.blockers[at]
    return graph.needs_signal[node], NONE


@step
def _is_blocked(graph: CandidateGraph, search: Search, node: int) -> bool:
    """The rule of `access/crossings.py`, negated, with the `closed` columns unbuilt."""
    signal = graph.signal[node]
    return (signal == NONE or search.closed[signal]) and _find_blocker(graph, search, node)[0]


@step
def _find_stoppers(graph: CandidateGraph, search: Search, arc: int) -> tuple[int, int]:
    """Return closed columns of which an arc needs one. Both are NONE if it is open."""
    project, tail = graph.project[arc], graph.tail[arc]
    if project != NONE and search.closed[project]:
        return _as_int(project), NONE
    if _is_blocked(graph, search, tail):
        return _as_int(_find_blocker(graph, search, tail)[1]), _as_int(graph.signal[tail])
    return NONE, NONE


@step
def _reach(search: Search, onward: np.ndarray, node: int, minutes: float, arc: int) -> None:
    count = search.sizes
    search.changed[count[CHANGED]], search.before[count[CHANGED]] = node, search.minutes[node]
    count[CHANGED] += 1
    search.minutes[node], search.via[node] = minutes, arc
    key = minutes + onward[node]
    count[QUEUED] = push(search.keys, search.items, count[QUEUED], key, node)


@step
def _follow(
    graph: CandidateGraph, search: Search, onward: np.ndarray, arc: int, minutes: float
) -> None:
    """Reach an arc's head at this time, or note the columns that stop it."""
    first, second = _find_stoppers(graph, search, arc)
    if first == NONE and second == NONE:
        _reach(search, onward, graph.head[arc], minutes, arc)
    for column in (first, second):
        if column != NONE:
            row, stops = search.sizes[STOPPED], search.stops
            stops[row, 0], stops[row, 1], stops[row, 2] = arc, column, search.last_stop[column]
            search.last_stop[column], search.sizes[STOPPED] = row, row + 1


@step
def _undo(search: Search, changed: int, stopped: int) -> None:
    for at in range(search.sizes[CHANGED] - 1, changed - 1, -1):
        search.minutes[search.changed[at]] = search.before[at]
    for row in range(search.sizes[STOPPED] - 1, stopped - 1, -1):
        search.last_stop[search.stops[row, 1]] = search.stops[row, 2]
    search.sizes[QUEUED], search.sizes[CHANGED], search.sizes[STOPPED] = 0, changed, stopped


@step
def _is_full(search: Search) -> bool:
    """A search that starts afresh never is. One that is not has room for another opening."""
    return 4 * max(search.sizes[CHANGED], search.sizes[STOPPED]) > len(search.changed)


@step
def _resume(graph: CandidateGraph, search: Search, onward: np.ndarray, deadline: float) -> int:
    """Search on. Return a node that leads to the target in time, or NONE if there is none.

    Running out of space counts as finding one.
    """
    count, minutes = search.sizes, search.minutes
    while count[QUEUED]:
        key, node = search.keys[0], search.items[0]
        count[QUEUED] = pop(search.keys, search.items, count[QUEUED])
        here = minutes[node]
        if key > here + onward[node]:
            continue
        if here + search.finish[node] < deadline or _is_full(search):
            return node
        # Unsigned indices spare a test for negative ones.
        for arc in range(np.uint32(graph.out_start[node]), np.uint32(graph.out_start[node + 1])):
            head, there = np.uint32(graph.head[arc]), here + graph.minutes[arc]
            if (there + onward[head] < deadline) & (there < minutes[head] - 1e-12):
                _follow(graph, search, onward, _as_int(arc), there)
    return NONE


@step
def _restart(
    graph: CandidateGraph, search: Search, onward: np.ndarray, source: int, deadline: float
) -> int:
    _undo(search, 0, 0)
    _reach(search, onward, source, 0.0, NONE)
    return _resume(graph, search, onward, deadline)


@step
def _list_needs(graph: CandidateGraph, search: Search, target: int, needs: np.ndarray) -> int:
    """Write the columns that the route just found relies on, each once, and return their number."""
    count, arc = 0, search.via[target]
    while arc != NONE:
        node = graph.tail[arc]
        count = _note(needs, count, graph.project[arc])
        if _find_blocker(graph, search, node)[0]:
            count = _note(needs, count, graph.signal[node])
        else:
            for at in range(graph.blocker_start[node], graph.blocker_start[node + 1]):
                count = _note(needs, count, graph.blockers[at])
        arc = search.via[node]
    return count


@step
def _note(needs: np.ndarray, count: int, column: int) -> int:
    """Append a column to the first `count` needs unless it is there, and return the new count."""
    for at in range(count - 1, -1, -1):
        if needs[at] == column:
            return count
    needs[count] = column
    return count + (column != NONE)


@step
def _saturate(
    graph: CandidateGraph,
    search: Search,
    onward: np.ndarray,
    guide: Guide,
    source: int,
    target: int,
    deadline: float,
) -> tuple[float, int]:
    """Send a unit of flow along the quickest routes, closing each column that it saturates.

    Return the time of the route that took the last of the unit, or else the deadline, and how many
    columns were saturated.
    """
    left, count, capacity = 1.0, 0, search.capacity
    while _restart(graph, search, onward, source, deadline) == target:
        size, sent = _list_needs(graph, search, target, search.needs), left
        for column in search.needs[:size]:
            sent = min(sent, capacity[column])
        if sent >= left:
            return search.minutes[target], count
        left -= sent
        for column in search.needs[:size]:
            capacity[column] -= sent
        # Closing those that are nearly full spares many routes that could carry next to nothing.
        for least in (0.0, guide.least):
            for column in search.needs[:size]:
                if capacity[column] <= least and not search.closed[column]:
                    search.closed[column], search.saturated[count] = True, column
                    count += 1
    return deadline, count


@step
def _try_opening(
    graph: CandidateGraph, search: Search, onward: np.ndarray, column: int, deadline: float
) -> None:
    """Drop a column from the cut set, unless that opens a route within the deadline."""
    if search.last_stop[column] == NONE or _is_full(search):
        search.closed[column] = search.last_stop[column] != NONE
        return
    search.closed[column] = False
    changed, stopped, row = search.sizes[CHANGED], search.sizes[STOPPED], search.last_stop[column]
    while row != NONE:
        arc = search.stops[row, 0]
        row = search.stops[row, 2]
        there = search.minutes[graph.tail[arc]] + graph.minutes[arc]
        if there < search.minutes[graph.head[arc]] - 1e-12:
            _follow(graph, search, onward, arc, there)
    node = _resume(graph, search, onward, deadline)
    if node == NONE:
        return
    search.closed[column] = True
    # The end of that route stays open, so later searches can stop where they meet it.
    while search.finish[node] < np.inf:
        arc = search.via[node]
        first, second = _find_stoppers(graph, search, arc)
        if first != NONE or second != NONE:
            break
        tail = graph.tail[arc]
        if search.finish[tail] == np.inf:
            search.finishing[search.sizes[FINISHING]] = tail
            search.sizes[FINISHING] += 1
        search.finish[tail] = min(search.finish[tail], search.finish[node] + graph.minutes[arc])
        node = tail
    _undo(search, changed, stopped)


@kernel
def find_cuts(
    graph: CandidateGraph,
    search: Search,
    onward_built: np.ndarray,
    onward: np.ndarray,
    decay: Decay,
    guide: Guide,
    trips: np.ndarray,
    base: np.ndarray,
    slopes: np.ndarray,
) -> None:
    """Write a cut for each of some trips to one target. `slopes` must start as zeros.

    `onward` is the minutes to the target with everything built, and `onward_built` with only the
    columns that have capacity.
    """
    for at, trip in enumerate(trips):
        for column in range(len(guide.capacity)):
            search.closed[column] = guide.capacity[column] == 0
            search.capacity[column] = guide.capacity[column]
        for node in search.finishing[: search.sizes[FINISHING]]:
            search.finish[node] = np.inf
        search.finishing[0], search.sizes[FINISHING] = trip.target, 1
        search.finish[trip.target] = 0.0
        time, count = _saturate(
            graph, search, onward_built, guide, trip.source, trip.target, trip.deadline
        )
        reached = trip.today
        if time < trip.deadline:
            reached, time = _impedance(decay, time + trip.access), time - 1e-9
        base[at] = 1.0
        if reached >= trip.best - 1e-12:
            continue
        if _restart(graph, search, onward, trip.source, time) != NONE:
            continue
        for turn in range(count + len(guide.unbuilt)):
            is_built = turn < count
            column = search.saturated[count - 1 - turn] if is_built else guide.unbuilt[turn - count]
            _try_opening(graph, search, onward, column, time)
        span = trip.best - trip.today
        base[at] = (reached - trip.today) / span
        # Each closed column gets the most that a route which it stops could add.
        for row in range(search.sizes[STOPPED]):
            arc = search.stops[row, 0]
            head, there = graph.head[arc], search.minutes[graph.tail[arc]] + graph.minutes[arc]
            if there < search.minutes[head] - 1e-12:
                more = (_impedance(decay, there + onward[head] + trip.access) - reached) / span
                for column in _find_stoppers(graph, search, arc):
                    if column != NONE:
                        slopes[at, column] = max(slopes[at, column], more)
