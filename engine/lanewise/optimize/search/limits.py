"""A problem's limits, as compiled code sees them for one part of a plan.

The kernels repeat the rules of `Problem`, and a property test holds the two together. The part's
upgrades are numbered from 0, and a choice of them is one flag for each.
"""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from lanewise.compiled import compiled
from lanewise.optimize.problem import SLACK, Problem


class RemainingLimits(NamedTuple):
    """What is left of each limit once the rest of the plan is paid for."""

    cost: np.ndarray  # by upgrade and limit
    least: np.ndarray
    most: np.ndarray
    cost_weights: np.ndarray  # see Problem.cost_weights
    site_cost: float
    is_project: np.ndarray
    touching: np.ndarray  # adjacency of the upgrades, followed by the fixed work sites beside them
    shared: np.ndarray  # flags by item and upgrade: what several cover, for the last limit
    shared_weight: np.ndarray


def find_remaining(
    problem: Problem, fixed: Collection[int], upgrades: np.ndarray
) -> RemainingLimits:
    paid = list(fixed)
    spent = problem.spend(paid)
    touching = np.zeros((0, 0), bool)
    if problem.site_cost:
        touching = _list_touching(problem, paid, upgrades.tolist())
        spent[0] -= problem.site_cost * (len(touching) - len(upgrades))  # they are counted anew
    cost, shared, weight = problem.usage(upgrades), np.zeros((0, len(upgrades)), bool), np.zeros(0)
    if (coverage := problem.coverage) is not None:
        covers = (coverage.to_matrix()[:, upgrades] > 0).toarray()
        covers[coverage.flag_covered(paid)] = False
        cost[-1], rows = coverage.weight @ covers, covers.sum(axis=1) > 1
        shared, weight = np.ascontiguousarray(covers[rows]), coverage.weight[rows]
    return RemainingLimits(
        cost=cost.T.copy(),
        least=problem.least - spent,
        most=problem.most - spent,
        cost_weights=problem.cost_weights,
        site_cost=float(problem.site_cost),
        is_project=upgrades < problem.network.project_count,
        touching=touching,
        shared=shared,
        shared_weight=weight,
    )


def _list_touching(problem: Problem, fixed: list[int], upgrades: list[int]) -> np.ndarray:
    network = problem.network
    beside = [network.touching[u] if u < network.project_count else frozenset() for u in upgrades]
    near = frozenset().union(*beside)
    sites = [site for site in network.find_sites(fixed) if not near.isdisjoint(site)]
    places = [[upgrade] for upgrade in upgrades] + sites
    touching = np.zeros((len(places), len(places)), bool)
    touching[: len(upgrades)] = [[not some.isdisjoint(p) for p in places] for some in beside]
    return np.ascontiguousarray(touching | touching.T)


@compiled
def spend(limits: RemainingLimits, chosen: np.ndarray) -> np.ndarray:
    """Return what a choice spends against each limit."""
    spent = np.zeros(len(limits.most))
    for item in range(len(chosen)):
        if chosen[item]:
            for limit in range(len(spent)):
                spent[limit] += limits.cost[item, limit]
    spent[0] += limits.site_cost * _count_sites(limits, chosen)
    for row in range(len(limits.shared)):
        count = 0
        for item in range(len(chosen)):
            count += chosen[item] and limits.shared[row, item]
        spent[-1] -= limits.shared_weight[row] * max(count - 1, 0)
    return spent


@compiled
def fits(limits: RemainingLimits, chosen: np.ndarray) -> bool:
    return not _exceeds(spend(limits, chosen), limits.most)


@compiled
def is_short(limits: RemainingLimits, spent: np.ndarray) -> bool:
    """Say whether some area has had less than its least."""
    return _exceeds(limits.least, spent)


@compiled
def cost_rows(
    limits: RemainingLimits,
    members: np.ndarray,
    chosen: np.ndarray,
    spent: np.ndarray,
    costs: np.ndarray,
) -> None:
    """Write each row's weighted marginal cost into `costs`, or 0 if it cannot be added next.

    While an area has had less than its least, only rows that spend there can.
    """
    short, sites = is_short(limits, spent), _count_sites(limits, chosen)
    cost, trial = np.empty(len(spent)), chosen.copy()
    for row in range(len(members)):
        cost[:], new, costs[row] = 0, False, 0
        for item in members[row]:
            if item >= 0 and not chosen[item]:
                new = trial[item] = True
                for limit in range(len(spent)):
                    cost[limit] += limits.cost[item, limit]
        if not new:
            continue
        if limits.site_cost:
            cost[0] += limits.site_cost * (_count_sites(limits, trial) - sites)
        for item in members[row]:
            trial[item] = chosen[item]
        helps, over = not short, False
        for limit in range(len(spent)):
            over |= spent[limit] + cost[limit] > limits.most[limit]
            helps |= cost[limit] > 0 and spent[limit] < limits.least[limit]
        if helps and not over:
            costs[row] = max(
                cost[0] * limits.cost_weights[0] + cost[1] * limits.cost_weights[1], SLACK
            )


@compiled
def _exceeds(amounts: np.ndarray, limits: np.ndarray) -> bool:
    over = False
    for at in range(len(amounts)):
        over |= amounts[at] > limits[at]
    return over


@compiled
def _count_sites(limits: RemainingLimits, chosen: np.ndarray) -> int:
    """Count the connected components of the chosen projects and the fixed sites beside them."""
    if not limits.site_cost:
        return 0
    left, count = np.empty(len(limits.touching), np.int64), 0
    for item in range(len(left)):
        if item >= len(chosen) or (chosen[item] and limits.is_project[item]):
            left[count], count = item, count + 1
    sites = joined = 0  # the first `joined` have been given a site
    for at in range(count):
        if at == joined:
            sites, joined = sites + 1, joined + 1
        for other in range(joined, count):
            if limits.touching[left[at], left[other]]:
                left[joined], left[other] = left[other], left[joined]
                joined += 1
    return sites
