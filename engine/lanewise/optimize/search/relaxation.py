"""Sketching a whole plan at once, by slope scaling on a relaxation where upgrades are partly built.

An upgrade is built with some chance, and a route counts by the chance that all of it is. So the
likeliest route is the cheapest when each toll is minus the logarithm of a chance. Each step routes
some trips, and raises the chances of the upgrades that carry most gain for their cost. The chances
first add up to several budgets, so that a long chain is seen whole, and then to about one.
"""

from collections.abc import Sequence
from itertools import islice
from math import ceil
from typing import NamedTuple

import numpy as np

from lanewise.optimize.problem import Problem, Upgrades
from lanewise.optimize.search.routes import Router
from lanewise.optimize.search.trees import sum_along, sum_beyond
from lanewise.optimize.stopping import StoppingCriterion

STEPS = 30
DESTINATIONS = 12  # whose trips are routed in a step
MEMORY = 0.8  # the share of an upgrade's flow that carries over to the next step
FIRST_BUDGETS, LAST_BUDGETS = (2, 5), 1.2  # what the chances may cost; the first is drawn
OVERSPEND = 1.1  # the table judges better which upgrades to leave out last
MOST_TOLL = 3  # so that an upgrade that has lost its flow can win it back
MOST_PAID = 5  # by a route: one that pays more hardly counts


class Sketch(NamedTuple):
    plan: Upgrades
    runners_up: Sequence[int] = ()  # the other candidates that carried trips, best first


def sketch_plan(
    router: Router,
    problem: Problem,
    base: Upgrades,
    haste: float,
    rng: np.random.Generator,
    stop: StoppingCriterion,
) -> Sketch:
    """Add to `base` a little more than it leaves room for. For `haste`, see `Router.route`."""
    upgrades = np.setdiff1d(problem.candidates, list(base))
    room = problem.weigh_room(base)
    upgrades = upgrades[router.costs[upgrades] <= room]
    if room <= 0 or not len(upgrades):
        return Sketch(base)
    costs = np.maximum(router.costs[upgrades], 1e-6 * room)
    tolls = first_tolls = MOST_TOLL * costs / room
    flows, ends = np.zeros(len(upgrades)), router.draw_destinations(rng)
    steps = min(STEPS, 2 + len(upgrades) // 4)
    batch = min(DESTINATIONS, ceil(router.destination_count / 8))
    for step, budgets in enumerate(np.geomspace(rng.uniform(*FIRST_BUDGETS), LAST_BUDGETS, steps)):
        if stop.expired():
            return Sketch(base)
        toll = router.set_tolls(base, upgrades, tolls)
        carried = np.zeros(len(toll))
        for end in islice(ends, batch):
            tree, gains = router.route(end, toll, haste * 3 ** rng.uniform(-1, 1), MOST_PAID)
            gains = gains * np.exp(-sum_along(tree, toll[tree.upgrade]))
            np.add.at(carried, tree.upgrade[1:], sum_beyond(tree, gains)[1:])
        flows = MEMORY * flows + carried[upgrades] * np.exp(tolls)  # if it were surely built
        if not flows.any():
            continue
        tolls = _fit_tolls(flows / costs, costs, budgets * room, sharpness=1 + step / steps)
        # Early flows are from few trips, so tolls may rise only gradually.
        tolls = np.minimum(tolls, np.minimum(first_tolls * 1.3**step + 0.05 * step, MOST_TOLL))

    order = np.argsort(-flows / costs, kind="stable")
    order = order[flows[order] > 0]
    taken = np.searchsorted(np.cumsum(costs[order]), OVERSPEND * room, "right")
    ranked = upgrades[order].tolist()
    return Sketch(base.union(ranked[:taken]), ranked[taken:])


def _fit_tolls(ratios: np.ndarray, costs: np.ndarray, spend: float, sharpness: float) -> np.ndarray:
    """Return tolls that fall as the ratios rise, scaled by bisection so that so much is spent."""
    shape = (ratios / ratios.max() + 1e-12) ** -sharpness
    low, high = -25.0 * sharpness, 2.0 * sharpness
    for _ in range(14):
        middle = (low + high) / 2
        is_dear = costs @ np.exp(-np.exp(middle) * shape) > spend
        low, high = (middle, high) if is_dear else (low, middle)
    return np.exp(middle) * shape
