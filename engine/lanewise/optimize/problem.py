"""What a method is asked to solve, and what it hands back: the one home of the limits' rules.

Every limit on budgets, work sites and areas has the form

    least <= sum of the chosen upgrades' usage (+ work sites, for the first) <= most

and they are numbered: the budget, the signal budget, then one for each area. The share of
collisions to treat comes last, as an area in which what several upgrades cover counts only once.

A new signal always uses the signal budget. In a study with a cost book it is a stand-alone crossing
with a price, and uses the budget and its area's limits as well, just as a project does. The signal
budget is then only a cap on their number. A signal is never a work site. Projects and signals that
add nothing are then dropped from the plan, unless they are kept or a limit needs them.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from itertools import compress
from math import inf
from typing import Any

import numpy as np

from lanewise.access.incremental.coverage import NO_COVERAGE, Coverage
from lanewise.access.network import Network
from lanewise.access.scorer import Scorer, Table
from lanewise.study import Study

Upgrades = frozenset[int]
SLACK = 1e-9  # relative: costs that add up to the budget exactly must fit
BUDGETS = 2  # the limits that are budgets


def allow_rounding(most: Any) -> Any:
    """Widen an upper bound just enough for costs that add up to it exactly."""
    return most * (1 + SLACK)


@dataclass(frozen=True, eq=False)
class AreaLimit:
    """The least and most to spend in one area. `cost` is by upgrade: its part there.

    With a `coverage`, a plan "spends" the weight that it covers. `cost` is what each does alone.
    """

    name: str
    cost: np.ndarray
    least: float = 0
    most: float = inf
    coverage: Coverage | None = None  # only the last area may have one


@dataclass(frozen=True, eq=False)
class Problem:
    """Choose candidates, on top of the kept upgrades, that score most within both budgets.

    Each work site, a run of projects that touch, takes `site_cost` from the budget.
    What a plan covers of the `reward` is added to its score.
    `replace(problem, scorer=problem.scorer.with_trips(sample))` is the same on a sample.
    """

    study: Study
    scorer: Scorer
    budget: float
    signal_budget: float
    kept: Upgrades
    candidates: np.ndarray
    site_cost: float = 0
    areas: tuple[AreaLimit, ...] = ()
    reward: Coverage = NO_COVERAGE

    @property
    def network(self) -> Network:
        return self.scorer.network

    @cached_property
    def most(self) -> np.ndarray:
        """The upper bound of each limit."""
        bounds = [self.budget, self.signal_budget, *(area.most for area in self.areas)]
        return allow_rounding(np.array(bounds))

    @cached_property
    def least(self) -> np.ndarray:
        """The lower bound of each limit."""
        return np.array([-inf] * BUDGETS + [area.least * (1 - SLACK) for area in self.areas])

    @property
    def budgets(self) -> np.ndarray:
        return self.most[:BUDGETS]

    @cached_property
    def cost_weights(self) -> np.ndarray:
        """By budget: what makes a project's cost and a signal's comparable.

        Each counts by the share of its own budget that it takes. The weights are scaled so that
        they stay the same when both budgets grow together. With one budget, only money counts.
        """
        if self.network.one_budget:
            return np.array([1.0, 0.0])
        return (self.budgets.max() or 1) / np.where(self.budgets > 0, self.budgets, 1)

    def usage(self, upgrades: np.ndarray) -> np.ndarray:
        """Return what each upgrade takes from each limit (by row), work sites aside."""
        network, nodes = self.network, upgrades - self.network.project_count
        cost = network.cost[upgrades] * (upgrades < network.budgeted_count)
        signal_cost = network.signal_cost[np.maximum(nodes, 0)] * (nodes >= 0)
        return np.array([cost, signal_cost, *(area.cost[upgrades] for area in self.areas)])

    @property
    def least_site_cost(self) -> float:
        """What any plan that spends from the budget pays for work sites: signals alone pay none."""
        has_project = any(upgrade < self.network.project_count for upgrade in self.kept)
        return self.site_cost if has_project or not self.network.one_budget else 0

    def score(self, upgrades: Iterable[int]) -> float:
        chosen = list(upgrades)
        return self.scorer.score(self.network.mark(chosen)) + self.reward.total(chosen)

    def open_table(self, plan: Iterable[int], candidates: np.ndarray) -> Table:
        """Start incremental scoring from a plan, with the reward."""
        table = self.scorer.open_table(self.network.mark(plan), candidates)
        table.reward = self.reward
        return table

    @property
    def coverage(self) -> Coverage | None:
        """That of the last limit, if it has one."""
        return self.areas[-1].coverage if self.areas else None

    def spend(self, upgrades: Iterable[int]) -> np.ndarray:
        """Return what a plan takes from each limit, work sites included."""
        chosen = np.fromiter(upgrades, np.int64)
        spent = self.usage(chosen).sum(axis=1)
        if self.site_cost:
            spent[0] += self.site_cost * len(self.network.find_sites(chosen.tolist()))
        if self.coverage is not None:
            spent[-1] = self.coverage.total(chosen.tolist())
        return spent

    def weigh_room(self, upgrades: Iterable[int]) -> float:
        """Return what a plan leaves of both budgets, weighted by `cost_weights`."""
        return float(self.cost_weights @ (self.most - self.spend(upgrades))[:BUDGETS])

    def fits(self, upgrades: Collection[int]) -> bool:
        """Say whether a plan keeps within both budgets and the most allowed in each area."""
        return bool((self.spend(upgrades) <= self.most).all())

    def list_underspent(self, upgrades: Collection[int]) -> list[AreaLimit]:
        short = (self.spend(upgrades) < self.least)[BUDGETS:] if self.areas else ()
        return list(compress(self.areas, short))

    def allows(self, upgrades: Collection[int]) -> bool:
        """Say whether a plan keeps to every limit."""
        return self.fits(upgrades) and not self.list_underspent(upgrades)


@dataclass(frozen=True)
class Found:
    """A method's plan, kept upgrades included. `bound` is a proven upper bound on all trips."""

    upgrades: Upgrades
    bound: float | None = None
    notes: tuple[str, ...] = ()
    details: dict[str, Any] = field(default_factory=dict)  # fit for JSON
