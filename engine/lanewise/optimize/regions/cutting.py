"""One part of a region as a problem of its own, on only the streets that its trips can use.

Those are the streets within the time limit of its candidates, so they reach into the parts beside
it. A trip at that fringe may have a route today that is cut off, so a part's gain is an estimate.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from lanewise.access.detours import DetourLimit
from lanewise.access.network import NO_PROJECT, Network, group_items
from lanewise.access.scorer import TimeScorer
from lanewise.access.trips import AllPairs, TripList, Trips
from lanewise.optimize.problem import Problem, Upgrades


class Part(NamedTuple):
    problem: Problem
    upgrades: np.ndarray  # by its own upgrade: the region's number for it

    def to_region(self, plan: Upgrades) -> list[int]:
        return self.upgrades[sorted(plan)].tolist()

    def from_region(self, plan: Upgrades) -> Upgrades:
        own = self.problem.candidates
        return frozenset(own[np.isin(self.upgrades[own], list(plan))].tolist())


def cut_part(problem: Problem, candidates: np.ndarray, beside: Upgrades, budget: float) -> Part:
    """Pose the choice among some candidates, with the kept upgrades and those `beside` built."""
    scorer, network = problem.scorer, problem.network
    assert isinstance(scorer, TimeScorer)
    built, wanted = network.mark(problem.kept | beside), network.mark(candidates)
    built &= ~wanted
    nodes = _find_nodes(network, candidates, built | wanted, scorer.decay.limit)
    projects = np.flatnonzero(wanted[: network.project_count])
    zones = np.flatnonzero(np.isin(network.zone_node, nodes))
    upgrades = np.append(projects, network.project_count + nodes)
    own = TimeScorer(
        _cut_network(network, nodes, projects, zones, built),
        _cut_trips(scorer.trips, zones, len(network.zone_node)),
        scorer.decay,
        scorer.detours and _cut_detours(scorer.detours, zones),
    )
    chosen = np.flatnonzero(wanted[upgrades])
    posed = replace(problem, scorer=own, budget=budget, kept=frozenset(), candidates=chosen)
    return Part(posed, upgrades)


def _find_nodes(
    network: Network, candidates: np.ndarray, possible: np.ndarray, minutes: float
) -> np.ndarray:
    sources = np.unique(np.concatenate([network.list_nodes(u) for u in candidates.tolist()]))
    arcs = np.flatnonzero(network.rideable(possible) & network.crossable(possible)[network.tail])
    start = np.searchsorted(network.head[arcs], np.arange(network.node_count + 1))
    back = csr_array(
        (network.minutes[arcs] + 1e-9, network.tail[arcs], start), shape=(network.node_count,) * 2
    )
    times = dijkstra(back, directed=False, indices=sources, min_only=True, limit=minutes)
    near = np.flatnonzero(np.isfinite(times))
    return np.union1d(near, network.node_row[near])


def _cut_network(
    network: Network, nodes: np.ndarray, projects: np.ndarray, zones: np.ndarray, built: np.ndarray
) -> Network:
    """What is built becomes calm street, and other parts' unbuilt projects become barriers."""
    node_of, count = _renumber(nodes, network.node_count), network.project_count
    project_of = np.append(_renumber(projects, count), NO_PROJECT)
    is_inside = (node_of[network.tail] >= 0) & (node_of[network.head] >= 0)
    arcs = np.flatnonzero(is_inside & network.rideable(built | network.mark(projects)))
    project = project_of[network.project[arcs]]
    upgraded = np.flatnonzero(project != NO_PROJECT)

    blocker = network.blockers.items
    blocked = np.repeat(np.arange(network.node_count), np.diff(network.blockers.start))
    is_own, at_barrier = project_of[blocker] >= 0, network.at_barrier.copy()
    at_barrier[blocked[~is_own & ~built[blocker]]] = True
    toucher, touched = project_of[blocker[is_own]], node_of[blocked[is_own]]
    openings = np.column_stack(
        [node_of[network.openings[:, 0]], project_of[network.openings[:, 1]]]
    )
    return Network(
        tail=node_of[network.tail[arcs]],
        head=node_of[network.head[arcs]],
        minutes=network.minutes[arcs],
        project=project.astype(np.int32),
        link=network.link[arcs],
        project_arcs=group_items(project[upgraded], upgraded, len(projects)),
        project_nodes=group_items(toucher, touched, len(projects)),
        has_signal=(network.has_signal | built[count:])[nodes],
        at_barrier=at_barrier[nodes],
        blockers=group_items(touched, toucher, len(nodes)),
        places=network.places[nodes],
        zone_node=node_of[network.zone_node[zones]],
        zone_minutes=network.zone_minutes[zones],
        zone_count=int((zones < network.zone_count).sum()),
        cost=network.cost[np.append(projects, count + nodes)],
        signal_cost=network.signal_cost[nodes],
        one_budget=network.one_budget,
        project_ids=network.project_ids[projects],
        node_ids=network.node_ids[nodes[nodes < len(network.node_ids)]],
        node_row=node_of[network.node_row[nodes]],
        openings=openings[(openings >= 0).all(axis=1)],
    )


def _cut_trips(trips: Trips, zones: np.ndarray, zone_count: int) -> Trips:
    if isinstance(trips, AllPairs):
        return AllPairs(*(amount[zones] for amount in trips))
    zone_of = _renumber(zones, zone_count).astype(trips.origin.dtype)
    origin, destination = zone_of[trips.origin], zone_of[trips.destination]
    kept = (origin >= 0) & (destination >= 0)
    return TripList(origin[kept], destination[kept], trips.weight[kept])


def _cut_detours(detours: DetourLimit, zones: np.ndarray) -> DetourLimit:
    streets = detours.streets
    own = {key: getattr(streets, key)[zones] for key in ("zone_node", "zone_minutes")}
    streets = replace(streets, **own, zone_count=int((zones < streets.zone_count).sum()))
    return DetourLimit(streets, detours.ratio, detours.allowance)


def _renumber(kept: np.ndarray, count: int) -> np.ndarray:
    """Return each row's place among those kept, or -1."""
    number = np.full(count, -1, np.int32)
    number[kept] = np.arange(len(kept))
    return number
