"""Dividing one budget among parts, each of which offers plans at several costs."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit

SOFTNESS = 0.25  # in the logarithm of gain per cost
COST_STEPS = 5000  # the knapsack keeps the best choice in each such step of the budget


class Offer(NamedTuple):
    """A plan for one part, in the region's numbers."""

    cost: float
    gain: float
    upgrades: Sequence[int]


def share_budget(curves: Sequence[Sequence[Offer]], budget: float) -> np.ndarray:
    """Return shares at which the parts' marginal gains are about equal.

    Each step of a curve's concave hull is bought more fully the better its gain per cost. A sharp
    threshold would follow the accidents of greedy's order, which the search will not repeat.
    """
    steps = [(at, *step) for at, curve in enumerate(curves) for step in _list_steps(curve)]
    if not steps:
        return np.full(len(curves), budget / len(curves))
    part, cost, gain = np.array(steps).T
    rate = np.log(gain / cost)

    def buy(threshold: float) -> np.ndarray:
        return cost * expit((rate - threshold) / SOFTNESS)

    low, high = rate.min() - 10, rate.max() + 10
    if buy(low).sum() > budget > buy(high).sum():
        low = brentq(lambda threshold: buy(threshold).sum() - budget, low, high)
    shares = np.bincount(part.astype(int), buy(low), len(curves))
    return shares * budget / shares.sum()


def choose_offers(curves: Sequence[Sequence[Offer]], budget: float) -> list[int]:
    """Return the upgrades of the best offers that fit together, at most one from each part."""
    choices = [Offer(0, 0, ())]
    for curve in curves:
        offers = [Offer(0, 0, ()), *curve]
        cost, gain = (
            np.add.outer([one[at] for one in choices], [one[at] for one in offers]).ravel()
            for at in (0, 1)
        )
        best = np.flatnonzero(cost <= budget)
        best = best[np.argsort(-gain[best], kind="stable")]
        best = best[np.unique(cost[best] * COST_STEPS // (budget or 1), return_index=True)[1]]
        best = best[gain[best] > np.maximum.accumulate(np.append(-1, gain[best]))[:-1]]
        choices = [
            Offer(cost[at], gain[at], (*choices[old].upgrades, *offers[new].upgrades))
            for at, old, new in zip(best, *np.divmod(best, len(offers)), strict=True)
        ]
    return list(choices[-1].upgrades)


def _list_steps(curve: Sequence[Offer]) -> list[tuple[float, float]]:
    """Return the cost and gain of each step along the upper concave hull."""
    hull = [(0.0, 0.0)]
    for cost, gain, _ in sorted(curve):
        if gain > hull[-1][1]:
            while len(hull) > 1:
                (x, y), (x2, y2) = hull[-2:]
                if (y2 - y) * (cost - x) > (gain - y) * (x2 - x):
                    break
                hull.pop()
            hull.append((cost, gain))
    return [(b[0] - a[0], b[1] - a[1]) for a, b in pairwise(hull) if b[0] > a[0]]
