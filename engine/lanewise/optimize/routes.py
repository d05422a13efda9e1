"""Finding upgrades that pay only together: those that are missing on one trip's route."""

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from lanewise.access.network import NO_PROJECT
from lanewise.access.trips import AllPairs
from lanewise.optimize.problem import Problem, Upgrades

ORIGINS_PER_DESTINATION = 12


def find_missing_groups(
    problem: Problem, plan: Upgrades, rng: np.random.Generator, *, destinations: int
) -> list[tuple[int, ...]]:
    """Draw trips by weight, route them with a toll on what is unbuilt, and list what each lacks."""
    network, limit = problem.network, problem.study.settings.minutes
    built, allowed = network.mark(plan), network.mark(problem.candidates)
    price = np.where(built, 0, np.where(allowed, network.cost, np.inf))
    projects, crossable = network.project_count, network.crossable(built)
    by_projects = np.where(network.at_barrier, np.inf, 0.0)
    owners = np.repeat(np.arange(network.node_count), np.diff(network.blockers.start))
    np.add.at(by_projects, owners, price[network.blockers.items])
    # Which way a crossing is opened is drawn afresh, since the two budgets have no exchange rate.
    by_signal = allowed[projects:] & (np.isinf(by_projects) | (rng.random() < 0.5))
    typical = float(np.median(network.cost[problem.candidates])) or 1.0
    opening = np.where(crossable, 0, np.where(by_signal, typical / 2, by_projects))

    needs, own = network.project, np.where(network.project == NO_PROJECT, 0, price[network.project])
    arc_counts = np.maximum(np.diff(network.project_arcs.start), 1)[np.maximum(needs, 0)]
    with np.errstate(invalid="ignore"):
        toll = 2 * own / arc_counts + np.maximum(opening[network.tail] - own, 0)
    toll_minutes = limit / typical * rng.choice([0.03, 0.1, 0.3])
    length = network.minutes + toll_minutes * toll + 1e-9
    # Of parallel arcs the matrix keeps the shortest.
    order = np.lexsort((length, network.tail, network.head))
    order = order[np.isfinite(length[order])]
    keys = network.head[order].astype(np.int64) * network.node_count + network.tail[order]
    keys, first = np.unique(keys, return_index=True)
    arcs = order[first]
    shape = (network.node_count, network.node_count)
    backwards = csr_array((length[arcs], (network.head[arcs], network.tail[arcs])), shape=shape)

    groups = []
    for end, origin_weight in _draw_destinations(problem, rng, destinations):
        target = network.zone_node[end]
        far, onward = dijkstra(backwards, indices=target, limit=2 * limit, return_predecessors=True)
        for start in _draw(rng, origin_weight * np.isfinite(far[network.zone_node])):
            path = [int(network.zone_node[start])]
            while path[-1] != target:
                path.append(int(onward[path[-1]]))
            nodes = np.array(path)
            route = arcs[np.searchsorted(keys, nodes[1:] * network.node_count + nodes[:-1])]
            missing = {project for project in needs[route].tolist() if project != NO_PROJECT}
            for node in nodes[:-1][~crossable[nodes[:-1]]].tolist():
                missing.update([projects + node] if by_signal[node] else network.blockers[node])
            if network.minutes[route].sum() < limit and len(missing - plan) > 1:
                groups.append(tuple(sorted(map(int, missing - plan))))
    return groups


def _draw_destinations(
    problem: Problem, rng: np.random.Generator, count: int
) -> list[tuple[int, np.ndarray]]:
    """Return zones, each with the weight of every zone's trips to it."""
    trips, zones = problem.scorer.trips, len(problem.network.zone_node)
    if isinstance(trips, AllPairs):
        return [(end, trips.origin_weight) for end in _draw(rng, trips.opportunity, count)]
    return [
        (end, np.bincount(trips.origin, trips.weight * (trips.destination == end), zones))
        for end in _draw(rng, np.bincount(trips.destination, trips.weight, zones), count)
    ]


def _draw(
    rng: np.random.Generator, weights: np.ndarray, count: int = ORIGINS_PER_DESTINATION
) -> list[int]:
    if not weights.any():
        return []
    return np.unique(rng.choice(len(weights), count, p=weights / weights.sum())).tolist()
