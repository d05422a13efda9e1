"""What a method is asked to solve, and what it hands back."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from math import inf
from typing import Any

import numpy as np

from lanewise.access.network import Network
from lanewise.access.scorer import Scorer
from lanewise.study import Study

Upgrades = frozenset[int]
SLACK = 1e-9  # relative: costs that add up to the budget exactly must fit


@dataclass(frozen=True, eq=False)
class AreaLimit:
    """The least and most to spend on projects in one area. `cost` is by upgrade: its part there."""

    name: str
    cost: np.ndarray
    least: float = 0
    most: float = inf


@dataclass(frozen=True, eq=False)
class Problem:
    """Choose candidates, on top of the kept upgrades, that score most within both budgets.

    Each work site, a run of projects that touch, takes `site_cost` from the projects' budget.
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

    @property
    def network(self) -> Network:
        return self.scorer.network

    @cached_property
    def limits(self) -> np.ndarray:
        """The budgets for projects and for signals."""
        return np.array([self.budget, self.signal_budget]) * (1 + SLACK)

    @cached_property
    def per_share(self) -> np.ndarray:
        """Projects and signals compete by the share of their own budget that they take.

        The shares are scaled so that they stay the same when both budgets grow together.
        """
        return (self.limits.max() or 1) / np.where(self.limits > 0, self.limits, 1)

    def score(self, upgrades: Iterable[int]) -> float:
        return self.scorer.score(self.network.mark(upgrades))

    def spend(self, upgrades: Iterable[int]) -> np.ndarray:
        """Return the cost of the projects with their work sites, and of the signals."""
        chosen, network = np.fromiter(upgrades, np.int64), self.network
        spent = np.bincount(chosen >= network.project_count, network.cost[chosen], 2).astype(float)
        if self.site_cost:
            spent[0] += self.site_cost * len(network.find_sites(chosen.tolist()))
        return spent

    def fits(self, upgrades: Collection[int]) -> bool:
        """Say whether a plan keeps within both budgets and the most allowed in each area."""
        chosen = list(upgrades)
        return bool((self.spend(chosen) <= self.limits).all()) and all(
            area.cost[chosen].sum() <= area.most * (1 + SLACK) for area in self.areas
        )

    def list_underspent(self, upgrades: Collection[int]) -> list[AreaLimit]:
        chosen = list(upgrades)
        return [area for area in self.areas if area.cost[chosen].sum() < area.least * (1 - SLACK)]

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
