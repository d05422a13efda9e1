"""The three candidate routes of each trip, which no plan changes (EC.5.2.2).

The routes from one origin share their beginnings, so they are stored as a tree of *steps* in
depth-first order. A step is a row of links that every plan leaves all calm or all stressful.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from lanewise.access.compiled import compiled, kernel
from lanewise.access.heap import pop, push
from lanewise.access.measures import ROUNDING_MINUTES
from lanewise.access.network import NO_PROJECT, Network, group_items
from lanewise.study import Study

ROUTES = 3
BARRIER = -2  # what a high-stress link with no project needs
LOCAL_STREET_COST = 10  # against 1 for a main road, on the third route
TIE_BREAK = 1e-7  # per minute: of equal routes the quicker is taken


class Roads(NamedTuple):
    """Every direction of a link that may be ridden, at any stress, sorted by its tail."""

    start: np.ndarray  # by node
    tail: np.ndarray
    head: np.ndarray
    lengths: np.ndarray  # by kind of route and arc; the first kind is in minutes
    needs: np.ndarray  # a project, NO_PROJECT or BARRIER
    continues: np.ndarray  # its tail is open whenever the arc itself is calm


class Grove(NamedTuple):
    """The routes from some origins. Each origin numbers its steps from 0, the empty route."""

    origins: np.ndarray
    step_start: np.ndarray  # by origin
    trip_start: np.ndarray  # by origin
    arc: np.ndarray  # by step: its first
    links: np.ndarray  # by step: how many
    parent: np.ndarray  # by step
    end: np.ndarray  # by step: the first one after it that is not reached through it
    row: np.ndarray  # by trip: its row in the list of trips, or its destination if there is none
    weight: np.ndarray  # by trip
    last_step: np.ndarray  # by trip and route
    path_size: np.ndarray  # by trip and route


def read_roads(study: Study, network: Network) -> Roads:
    links = study.links[study.links["lts"] > 0]
    start, end = (
        network.node_ids.get_indexer(pd.Index(links[k])) for k in ("from_node", "to_node")
    )
    two_way = np.flatnonzero(links["oneway"].to_numpy() == 0)
    tail, head = np.concatenate([start, end[two_way]]), np.concatenate([end, start[two_way]])
    by_tail = group_items(tail, np.arange(len(tail)), network.node_count)
    link = np.concatenate([np.arange(len(links)), two_way])[by_tail.items]
    tail, head = tail[by_tail.items], head[by_tail.items]

    high = links["lts"].to_numpy()[link] > study.settings.max_lts
    project = network.project_ids.get_indexer(pd.Index(links["project"]))[link]
    needs = np.where(high, np.where(project == NO_PROJECT, BARRIER, project), NO_PROJECT)
    minutes = links["minutes"].to_numpy(float)[link]
    kilometres = np.hypot(*(network.places[head] - network.places[tail]).T)
    main_roads_first = np.where(high, 1, LOCAL_STREET_COST)
    lengths = [minutes, kilometres + TIE_BREAK * minutes, main_roads_first + TIE_BREAK * minutes]
    alone = (np.diff(network.blockers.start)[tail] == high) & ~network.at_barrier[tail]
    return Roads(
        by_tail.start,
        tail.astype(np.int32),
        head.astype(np.int32),
        np.array(lengths),
        needs.astype(np.int32),
        network.has_signal[tail] | alone | (needs == BARRIER),
    )


@compiled
def _search(
    roads: Roads, kind: int, source: int, wanted: np.ndarray, limit: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return each node's distance and last arc, and the nodes settled until the wanted ones are."""
    far, via = np.full(len(wanted), np.inf), np.empty(len(wanted), np.int32)
    keys, items = np.empty(len(roads.head) + 1), np.empty(len(roads.head) + 1, np.int32)
    order, settled, missing = np.empty(len(wanted), np.int32), 0, wanted.sum()
    far[source] = 0
    size = push(keys, items, 0, 0.0, source)
    while size and missing and keys[0] < limit:
        here, node = keys[0], items[0]
        size = pop(keys, items, size)
        if here > far[node]:
            continue
        order[settled] = node
        settled += 1
        missing -= wanted[node]
        for arc in range(roads.start[node], roads.start[node + 1]):
            head, there = roads.head[arc], here + roads.lengths[kind, arc]
            if there < far[head]:
                far[head], via[head] = there, arc
                size = push(keys, items, size, there, head)
    return far, via, order[:settled]


@compiled
def _add_steps(
    roads: Roads, via: np.ndarray, order: np.ndarray, wanted: np.ndarray, steps: list[tuple]
) -> tuple[np.ndarray, np.ndarray]:
    """Add (arc, parent) for the steps to wanted nodes. Return each node's step and links in it."""
    uses = 2 * wanted.astype(np.int32)
    for node in order[:0:-1]:
        uses[roads.tail[via[node]]] += uses[node] > 0
    step, links = np.zeros(len(wanted), np.int32), np.zeros(len(wanted), np.int32)
    for node in order[1:]:
        if uses[node]:
            arc = via[node]
            before = roads.tail[arc]
            unbranched = before != order[0] and uses[before] == 1
            if unbranched and roads.continues[arc] and roads.needs[arc] == roads.needs[via[before]]:
                step[node], links[node] = step[before], links[before] + 1
            else:
                step[node], links[node] = len(steps), 1
                steps.append((arc, step[before]))
    return step, links


@kernel
def _size_paths(
    roads: Roads, via: np.ndarray, source: int, target: int, users: np.ndarray, size: np.ndarray
) -> None:
    """Write each route's path size: the mean over its links of 1 / the routes that use the link."""
    for sweep in range(3):
        for kind in range(ROUTES):
            node, share, count = target, 0.0, 0
            while node != source:
                arc = via[kind, node]
                if sweep == 1:
                    share, count = share + 1 / users[arc], count + 1
                else:
                    users[arc] += 1 - sweep
                node = roads.tail[arc]
            if count:
                size[kind] = share / count


@compiled
def grow_tree(
    roads: Roads, source: int, targets: np.ndarray, minutes: np.ndarray
) -> tuple[np.ndarray, ...]:
    """Route from a node to the targets that are within their `minutes` by the quickest route.

    Return those targets' indices, then a grove's arrays by step, last_step and path_size.
    """
    wanted = np.zeros(len(roads.start) - 1, np.bool_)
    wanted[targets] = True
    far, via, order = _search(roads, 0, source, wanted, minutes.max() if len(minutes) else 0.0)
    reached = np.flatnonzero(far[targets] < minutes - ROUNDING_MINUTES)
    targets = targets[reached]
    wanted[:] = False
    wanted[targets] = True

    steps, counts = [(np.int32(0), np.int32(0))], [0]
    vias = np.empty((ROUTES, len(wanted)), np.int32)
    last_step = np.empty((len(targets), ROUTES), np.int32)
    for kind in range(ROUTES):
        if kind:
            _, via, order = _search(roads, kind, source, wanted, np.inf)
        step, links = _add_steps(roads, via, order, wanted, steps)
        counts.extend([0] * (len(steps) - len(counts)))
        for node in order:
            counts[step[node]] = links[node]  # a step's last node is settled last
        vias[kind], last_step[:, kind] = via, step[targets]

    path_size, users = np.ones((len(targets), ROUTES)), np.zeros(len(roads.head), np.int8)
    for trip, target in enumerate(targets):
        _size_paths(roads, vias, source, target, users, path_size[trip])

    span = np.ones(len(steps), np.int32)
    for at in range(len(steps) - 1, 0, -1):
        span[steps[at][1]] += span[at]
    place, free = np.zeros(len(steps), np.int32), np.ones(len(steps), np.int32)
    table = np.zeros((4, len(steps)), np.int32)
    table[3, 0] = len(steps)
    for at in range(1, len(steps)):
        arc, parent = steps[at]
        place[at], free[at] = free[parent], free[parent] + 1
        free[parent] += span[at]
        here = place[at]
        table[0, here], table[1, here] = arc, counts[at]
        table[2, here], table[3, here] = place[parent], here + span[at]
    last_step = place[last_step.ravel()].reshape(last_step.shape)
    return reached, table[0], table[1], table[2], table[3], last_step, path_size
