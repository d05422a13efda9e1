"""Route trees from a search's times, and all-or-nothing loading of trips onto them.

`label_correcting.py` finds the time left at each node, for 32 targets at once. An arc is on a
quickest route where the times at its ends differ by its own. Every arc must take at least a tick,
or routes could go round in circles.
"""

from typing import NamedTuple

import numpy as np

from lanewise.access.kernels.simd import (
    WIDTH,
    load,
    make_rows,
    maximum,
    splat,
    store,
    sub_sat,
    where_above,
)
from lanewise.compiled import kernel


class Arcs(NamedTuple):
    """The arcs that can be used under one plan, sorted by tail, after an arc 0 that means none."""

    start: np.ndarray  # by node: the first arc that leaves it
    head: np.ndarray
    time: np.ndarray  # in ticks
    km: np.ndarray
    rise: np.ndarray  # km times gradient
    marks: np.ndarray  # a bit for each group of links that the arc uses


class Trees(NamedTuple):
    """One thread's working space. Each target's routes form a tree, whose nodes are *stops*.

    Stops are numbered so that each comes after the one that it leads to. Stop 0 is for no route.
    """

    onward: np.ndarray  # vectors by slot of the search: the next arc towards each target
    stop: np.ndarray  # by slot, for one target at a time
    path: np.ndarray  # a stack of slots
    parent: np.ndarray  # by stop, as are the rest
    arc: np.ndarray
    km: np.ndarray
    rise: np.ndarray
    marks: np.ndarray
    trips: np.ndarray


def make_trees(nodes: int) -> Trees:
    kinds = (np.int32, np.uint32, np.float32, np.float32, np.uint32, np.float64)
    by_stop = (np.zeros(nodes * WIDTH + 1, kind) for kind in kinds)
    stop, path = np.zeros((2, nodes + 1), np.int32)
    return Trees(make_rows(nodes + 1, np.uint32), stop, path, *by_stop)


@kernel
def grow_trees(
    arcs: Arcs,
    left: np.ndarray,
    slots: np.ndarray,
    origins: np.ndarray,
    trees: Trees,
    stops: np.ndarray,
) -> int:
    """Write the stop of each origin's slot, by target, to `stops`. Return how many there are."""
    reached = 0
    for node in range(len(slots)):
        if slots[node]:
            reached += 1
            here, onward = load(left, slots[node]), splat(left, 0)
            for arc in range(arcs.start[node], arcs.start[node + 1]):
                above = sub_sat(load(left, slots[arcs.head[arc]]), splat(left, arcs.time[arc] - 1))
                onward = maximum(onward, where_above(above, here, splat(left, arc)))
            store(trees.onward, slots[node], onward)

    count, stop, path = 1, trees.stop, trees.path
    for slot in range(reached + 1):
        stop[slot] = 0
    for target in range(len(stops)):
        first = count  # lower stops are those of earlier targets
        for at in range(len(origins)):
            slot, depth = origins[at], 0
            if left[slot, target] == 0:
                stops[target, at] = 0
                continue
            while stop[slot] < first:
                path[depth], depth = slot, depth + 1
                arc = trees.onward[slot, target]
                slot = slots[arcs.head[arc]] if arc else 0
                if slot == 0:
                    break
            parent = stop[slot]
            while depth:
                depth -= 1
                arc = trees.onward[path[depth], target]
                trees.parent[count], trees.arc[count] = parent, arc
                trees.km[count] = trees.km[parent] + arcs.km[arc]
                trees.rise[count] = trees.rise[parent] + arcs.rise[arc]
                trees.marks[count] = trees.marks[parent] | arcs.marks[arc]
                stop[path[depth]] = parent = count
                count += 1
            stops[target, at] = parent
    return count


class Routes(NamedTuple):
    """A row for each of up to 32 destinations, and a column for each origin."""

    minutes: np.ndarray  # of riding, without access; infinite if there is no route
    km: np.ndarray
    gradient: np.ndarray  # the mean in per cent, counting up and down alike
    marks: np.ndarray  # bit i is set if the route uses a link of group i


@kernel
def read_routes(
    trees: Trees,
    stops: np.ndarray,
    left: np.ndarray,
    origins: np.ndarray,
    needed: np.ndarray,
    on_arrival: np.ndarray,
    tick_minutes: float,
    routes: Routes,
) -> None:
    """Fill `routes`. One counts if it leaves its origin more than the ticks that are `needed`."""
    for target in range(len(stops)):
        for at in range(len(origins)):
            stop, spare = stops[target, at], left[origins[at], target]
            minutes = (on_arrival[target] - spare) * tick_minutes
            routes.minutes[target, at] = minutes if spare > needed[at] else np.inf
            routes.km[target, at], routes.marks[target, at] = trees.km[stop], trees.marks[stop]
            routes.gradient[target, at] = trees.rise[stop] / max(trees.km[stop], np.float32(1e-9))


@kernel
def load_trees(
    trees: Trees, count: int, stops: np.ndarray, trips: np.ndarray, flows: np.ndarray
) -> None:
    """Add to `flows`, by arc, the `trips` that start at these `stops`."""
    held = trees.trips
    for stop in range(count):
        held[stop] = 0
    for at in range(len(stops)):
        held[stops[at]] += trips[at]
    for stop in range(count - 1, 0, -1):
        flows[trees.arc[stop]] += held[stop]
        held[trees.parent[stop]] += held[stop]
