"""Shortest-route trees to 32 targets at once, and all-or-nothing loading of trips onto them.

The search is that of `label_correcting.py`, with more in each label: the next arc towards each
target, and sums along the route. Loading hands each node's vector of trips on to its next arcs.
"""

from typing import Any, NamedTuple

import numpy as np

from lanewise.access.kernels.simd import (
    Typed,
    any_above,
    intrinsic,
    load,
    make_rows,
    max_of,
    maximum,
    splat,
    store,
    sub_sat,
    sum_of,
    where_above,
)
from lanewise.compiled import kernel, step

BUCKETS = 128
IDLE, LAST = -2, -1
NO_ARC = -1


class Arcs(NamedTuple):
    """The arcs that can be used under one plan, sorted by head."""

    start: np.ndarray  # by node: the first arc that leads to it
    tail: np.ndarray
    head: np.ndarray
    time: np.ndarray  # in ticks
    km: np.ndarray
    rise: np.ndarray  # km times gradient
    marks: np.ndarray  # a bit for each group of links that the arc is in
    leaving_start: np.ndarray  # by node: its first entry in `leaving`
    leaving: np.ndarray  # the arcs, sorted by tail
    limit: float


class Trees(NamedTuple):
    """One thread's working space. Nodes get slots as they are reached; the rest share slot 0."""

    left: np.ndarray  # vectors by slot, as are the next five: ticks left before the limit
    arc: np.ndarray
    km: np.ndarray
    rise: np.ndarray
    marks: np.ndarray
    trips: np.ndarray  # those still to be handed on
    node: np.ndarray  # by slot
    after: np.ndarray  # by slot: the next in its bucket's queue, LAST, or IDLE if not queued
    slot: np.ndarray  # by node
    first: np.ndarray  # by bucket
    last: np.ndarray  # by bucket


def make_trees(nodes: int) -> Trees:
    kinds = (np.uint32, np.int32, np.float32, np.float32, np.uint32, np.float32)
    vectors = (make_rows(nodes + 1, kind, zeroed=1) for kind in kinds)
    sizes = (nodes + 1, nodes + 1, nodes, BUCKETS, BUCKETS)
    return Trees(*vectors, *(np.zeros(size, np.int32) for size in sizes))


@intrinsic
def _add(_: Any, a: Any, b: Any) -> Typed:
    return a(a, a), lambda c, builder, s, args: builder.fadd(*args)


@intrinsic
def _join_bits(_: Any, a: Any, b: Any) -> Typed:
    return a(a, a), lambda c, builder, s, args: builder.or_(*args)


@intrinsic
def _choose_above(_: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Typed:
    """Take elements from `then` where a > b, which are unsigned, and the rest from `otherwise`."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.select(builder.icmp_unsigned(">", *args[:2]), *args[2:])

    return then(a, a, then, then), generate


@intrinsic
def _where_equal(_: Any, a: Any, b: Any, kept: Any) -> Typed:
    """Keep a vector's elements where the whole numbers a and b are equal, and zero the rest."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.select(builder.icmp_signed("==", *args[:2]), args[2], args[2].type(None))

    return kept(a, a, kept), generate


@step
def _enqueue(trees: Trees, slot: int, bucket: int) -> None:
    trees.after[slot] = LAST
    if trees.first[bucket] == LAST:
        trees.first[bucket] = slot
    else:
        trees.after[trees.last[bucket]] = slot
    trees.last[bucket] = slot


@step
def _open_slot(trees: Trees, slot: int, node: int) -> None:
    trees.slot[node], trees.node[slot], trees.after[slot] = slot, node, IDLE
    store(trees.left, slot, splat(trees.left, 0))
    store(trees.arc, slot, splat(trees.arc, NO_ARC))
    store(trees.km, slot, splat(trees.km, 0))
    store(trees.rise, slot, splat(trees.rise, 0))
    store(trees.marks, slot, splat(trees.marks, 0))


@step
def _improve(rows: np.ndarray, slot: int, new: Any, old: Any, vector: Any) -> None:
    store(rows, slot, _choose_above(new, old, vector, load(rows, slot)))


@kernel
def grow_trees(arcs: Arcs, nodes: np.ndarray, on_arrival: np.ndarray, trees: Trees) -> int:
    """Label and count the nodes in reach of up to 32 targets, given the ticks left at those."""
    left, after, slots = trees.left, trees.after, trees.slot
    for node in range(len(slots)):
        slots[node] = 0
    for bucket in range(BUCKETS):
        trees.first[bucket] = LAST
    reached = 0
    for offset in range(len(nodes)):
        if slots[nodes[offset]] == 0:
            reached += 1
            _open_slot(trees, reached, nodes[offset])
            _enqueue(trees, reached, BUCKETS - 1)
        left[slots[nodes[offset]], offset] = on_arrival[offset]

    per_time = (BUCKETS - 0.5) / arcs.limit
    for bucket in range(BUCKETS - 1, -1, -1):
        while trees.first[bucket] != LAST:
            slot = trees.first[bucket]
            trees.first[bucket], after[slot] = after[slot], IDLE
            here, node = load(left, slot), trees.node[slot]
            for arc in range(arcs.start[node], arcs.start[node + 1]):
                other: Any = np.int64(slots[arcs.tail[arc]])
                new, old = sub_sat(here, splat(left, arcs.time[arc])), load(left, other)
                if not any_above(new, old):
                    continue
                if other == 0:
                    other = reached = reached + 1
                    _open_slot(trees, other, arcs.tail[arc])
                store(left, other, maximum(new, old))
                _improve(trees.arc, other, new, old, splat(trees.arc, arc))
                km = _add(load(trees.km, slot), splat(trees.km, arcs.km[arc]))
                _improve(trees.km, other, new, old, km)
                rise = _add(load(trees.rise, slot), splat(trees.rise, arcs.rise[arc]))
                _improve(trees.rise, other, new, old, rise)
                marks = _join_bits(load(trees.marks, slot), splat(trees.marks, arcs.marks[arc]))
                _improve(trees.marks, other, new, old, marks)
                if after[other] == IDLE:
                    best = max_of(where_above(new, old, new))
                    _enqueue(trees, other, min(bucket, int(best * per_time)))
    return reached


@kernel
def load_trees(
    arcs: Arcs, trees: Trees, reached: int, nodes: np.ndarray, trips: np.ndarray, flows: np.ndarray
) -> None:
    """Add to `flows`, by arc, the vectors of `trips` that start at these nodes."""
    waiting, held, zero = trees.after, trees.trips, splat(trees.trips, 0)
    for slot in range(reached + 1):
        waiting[slot] = 0
    count = 0
    for at in range(len(nodes)):
        if trees.slot[nodes[at]] > 0:
            count += _hand_over(trees, trees.slot[nodes[at]], load(trips, at))
    # Slots were given outwards from the targets, so the first sweep moves nearly everything. Trips
    # that pass one target on their way to another take a few more sweeps, to and fro.
    slot, direction = reached, -1
    while count:
        if waiting[slot]:
            waiting[slot], count = 0, count - 1
            here, onward, node = load(held, slot), load(trees.arc, slot), trees.node[slot]
            for at in range(arcs.leaving_start[node], arcs.leaving_start[node + 1]):
                arc = arcs.leaving[at]
                part = _where_equal(onward, splat(onward, arc), here)
                if any_above(part, zero):
                    flows[arc] += sum_of(part)
                    count += _hand_over(trees, trees.slot[arcs.head[arc]], part)
        if not 0 <= slot + direction <= reached:
            direction = -direction
        slot += direction


@step
def _hand_over(trees: Trees, slot: int, part: Any) -> int:
    """Add trips to those that wait at a slot. Return 1 if none did."""
    if trees.after[slot]:
        store(trees.trips, slot, _add(load(trees.trips, slot), part))
        return 0
    store(trees.trips, slot, part)
    trees.after[slot] = 1
    return 1
