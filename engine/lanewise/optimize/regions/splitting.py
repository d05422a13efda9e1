"""Dividing a region's candidates into parts that few trips run between.

Some zones stand for all, and are joined by the trips that would count with everything built. That
graph is bisected by its Fiedler vector, for as long as a part is large and has a weak cut. So a
compact city stays whole, however many projects it has.
"""

import numpy as np
from scipy.linalg import eigh
from scipy.spatial import KDTree

from lanewise.access.kernels.blocks import EMPTY, pack_blocks
from lanewise.access.scorer import TimeScorer
from lanewise.access.trips import AllPairs, TripList
from lanewise.optimize.problem import BUDGETS, Problem

MOST_PROJECTS = 2000  # a part with more is divided, if it can be
LEAST_PROJECTS = 200
LEAST_BOUGHT = 10  # median projects for each part; a smaller budget is best kept in one piece
WEAK_CUT = 0.08  # the most of the smaller side's trips that may cross a cut
CELLS = 1000


def split_candidates(problem: Problem) -> list[np.ndarray]:
    """Return each part's candidates, or one part if the problem should be solved whole."""
    network, candidates = problem.network, problem.candidates
    is_project = candidates < network.project_count
    if is_project.sum() <= MOST_PROJECTS or not _has_only_a_budget(problem):
        return [candidates]
    zones, joins = _join_cells(problem)
    nodes = [network.list_nodes(upgrade) for upgrade in candidates.tolist()]
    places = network.places[[own[len(own) // 2] for own in nodes]]
    cell = KDTree(network.places[network.zone_node[zones]]).query(places)[1]
    groups = _bisect(np.arange(len(zones)), joins, np.bincount(cell, is_project, len(zones)))
    room = problem.budget - problem.spend(problem.kept)[0]
    if room < LEAST_BOUGHT * len(groups) * np.median(network.cost[candidates[is_project]]):
        return [candidates]
    return [candidates[np.isin(cell, group)] for group in groups]


def _has_only_a_budget(problem: Problem) -> bool:
    """Any other limit that can bind would tie the parts together."""
    signals = problem.spend([*problem.kept, *problem.candidates.tolist()])[1]
    return (
        isinstance(problem.scorer, TimeScorer)
        and len(problem.most) == BUDGETS
        and signals <= problem.most[1]
        and not problem.reward.total(problem.candidates.tolist())
    )


def _join_cells(problem: Problem) -> tuple[np.ndarray, np.ndarray]:
    """Return a zone for each cell, and the weight of the trips between each two."""
    network, trips = problem.network, problem.scorer.trips
    places, own = network.places[network.zone_node], np.arange(network.zone_count)
    ordered = pack_blocks(own, places[own]).ravel()
    zones = ordered[ordered != EMPTY][:: -(-len(own) // CELLS)]
    cell, count = KDTree(places[zones]).query(places)[1], len(zones)
    weight = np.zeros((count, count))
    if isinstance(trips, AllPairs):
        weight += np.outer(*(np.bincount(cell, amount, count) for amount in trips))
    else:
        np.add.at(weight, (cell[trips.origin], cell[trips.destination]), trips.weight)
    np.fill_diagonal(weight, 0)
    start, end = np.nonzero(weight)
    if len(start):
        sample = problem.scorer.with_trips(TripList(zones[start], zones[end], weight[start, end]))
        weight[start, end] *= sample.score_trips(network.mark([*problem.kept, *problem.candidates]))
    return zones, weight + weight.T


def _bisect(cells: np.ndarray, joins: np.ndarray, projects: np.ndarray) -> list[np.ndarray]:
    if projects[cells].sum() <= MOST_PROJECTS or len(cells) < 2:
        return [cells]
    own = joins[np.ix_(cells, cells)]
    # A faint join between all cells keeps one that is cut off from taking the vector for itself.
    smoothed = own + 1e-3 * (own.mean() or 1)
    scale = smoothed.sum(axis=1) ** -0.5
    second = len(cells) - 2
    vector = eigh(smoothed * np.outer(scale, scale), subset_by_index=[second, second])[1][:, 0]
    order = np.argsort(vector * scale * np.sign(vector[np.abs(vector).argmax()]), kind="stable")
    own, cells = own[np.ix_(order, order)], cells[order]

    volume, count = np.cumsum(own.sum(axis=1)), np.cumsum(projects[cells])
    crossing = volume - 2 * np.cumsum(np.tril(own).sum(axis=1))
    smaller = np.minimum(volume, volume[-1] - volume)
    is_allowed = (np.minimum(count, count[-1] - count) >= LEAST_PROJECTS) & (smaller > 0)
    conductance = np.divide(crossing, smaller, np.full(len(cells), np.inf), where=is_allowed)
    if conductance.min() > WEAK_CUT:
        return [cells]
    halves = np.split(cells, [conductance.argmin() + 1])
    return [part for half in halves for part in _bisect(half, joins, projects)]
