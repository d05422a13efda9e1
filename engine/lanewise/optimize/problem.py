"""What a method is asked to solve, and what it hands back."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from functools import cached_property
from math import inf, isfinite
from typing import Any

import numpy as np

from lanewise.access import prepare_scorer
from lanewise.access.network import Network
from lanewise.access.scorer import Scorer
from lanewise.access.scoring import list_ids
from lanewise.errors import PlanError
from lanewise.study import Plan, Study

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


def pose_problem(
    study: Study,
    budget: float,
    *,
    signal_budget: float = 0,
    keep: Iterable[str] = (),
    avoid: Iterable[str] = (),
) -> Problem:
    """Turn a request into a problem, or raise PlanError to explain why it has no answer."""
    for name, amount in (("budget", budget), ("signal budget", signal_budget)):
        if not (isfinite(amount) and amount >= 0):
            raise PlanError(f"The {name} is {amount:g}. Give a number of 0 or more.")
    scorer = prepare_scorer(study)
    network, unit = scorer.network, study.settings.cost_unit
    kept, avoided = (frozenset(network.find_upgrades(Plan(list_ids(i)))) for i in (keep, avoid))
    if both := network.name_upgrades(kept & avoided).projects:
        raise PlanError(f"Project {', '.join(both)} is both kept and ruled out. Choose one.")

    kept_cost = float(network.cost[sorted(kept)].sum())
    if kept_cost > budget * (1 + SLACK):
        raise PlanError(
            f"The kept projects cost {kept_cost:,.10g} {unit}, more than the budget of "
            f"{budget:,.10g}. Raise the budget or keep fewer projects."
        )
    useful = np.concatenate(
        [
            np.diff(network.project_arcs.start) > 0,
            ~network.crossable(network.mark(kept)) & (signal_budget > 0),
        ]
    ) & ~network.mark(kept | avoided)
    room = np.repeat(
        [budget * (1 + SLACK) - kept_cost, signal_budget * (1 + SLACK)],
        [network.project_count, network.node_count],
    )
    candidates = np.flatnonzero(useful & (network.cost <= room))
    if not len(candidates) and not kept:
        raise PlanError(_explain_nothing_fits(network, useful, budget, unit))
    return Problem(study, scorer, float(budget), float(signal_budget), kept, candidates)


def _explain_nothing_fits(network: Network, useful: np.ndarray, budget: float, unit: str) -> str:
    costs = network.cost[: network.project_count][useful[: network.project_count]]
    if not len(costs):
        return (
            "There is no project to choose from: each is ruled out or has no high-stress link. "
            "Rule fewer out, or add projects to the study."
        )
    return (
        f"A budget of {budget:,.10g} {unit} is too small for any project: the cheapest costs "
        f"{costs.min():,.10g} {unit}. Raise the budget."
    )
