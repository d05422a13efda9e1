"""Turning a planner's limits into a problem, or explaining why they cannot be met."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from math import inf
from typing import Annotated

import numpy as np
import pandas as pd

from lanewise.access import prepare_scorer
from lanewise.access.network import Network
from lanewise.access.scorer import Scorer
from lanewise.access.trips import AllPairs, pad_zones
from lanewise.errors import PlanError
from lanewise.optimize.problem import BUDGETS, SLACK, AreaLimit, Problem, Upgrades
from lanewise.optimize.safety import add_safety
from lanewise.options import Option, check_amount
from lanewise.study import Plan, Study
from lanewise.study.sheets.cells import list_ids
from lanewise.words import write_cost

GroupWeights = Mapping[str, Mapping[str, float]]


@dataclass(frozen=True)
class Area:
    """The least and the most to spend in one part of the city.

    Args:
        name: What messages call the area.
        projects: By project id, the share of its cost that falls in the area, from 0 to 1.
        least: In the study's cost unit. Default: 0.
        most: In the study's cost unit. Default: no limit.
        signals: By node id, the share of a new signal's cost that falls in the area. It counts only
            in a study with a cost book. Default: none.
    """

    name: str
    projects: Mapping[str, float]
    least: float = 0
    most: float = inf
    signals: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Limits:
    """What a plan may spend and where, and whose trips count most."""

    budget: Annotated[
        float,
        Option("In the study's cost unit. Money may be written as 5m or £750,000.", is_cost=True),
    ]
    signal_budget: Annotated[
        float,
        Option(
            "For new signals, which cost 1 each unless the study says otherwise. With a cost book, "
            "the budget pays for them, and a number above 0 only caps them."
        ),
    ] = 0
    lanes_only: Annotated[bool, Option("Buy no stand-alone crossings or signals.")] = False
    keep: Annotated[tuple[str, ...], Option("The ids of projects that must be built.")] = ()
    keep_signals: Annotated[
        tuple[str, ...],
        Option("The ids of crossings (nodes) that must get a new signal or stand-alone crossing."),
    ] = ()
    avoid: Annotated[tuple[str, ...], Option("The ids of projects to rule out.")] = ()
    site_cost: Annotated[
        float,
        Option(
            "Taken from the budget for each work site, a run of projects that touch.",
            noun="cost of a work site",
            is_cost=True,
        ),
    ] = 0
    areas: Annotated[Sequence[Area], Option("The least and most to spend in each area.")] = ()
    group_weights: Annotated[
        GroupWeights | None,
        Option(
            'Weights by column of the zones and group, such as {"quintile": {"5": 2}}. They steer '
            "the choice, and the score stays unweighted. Default: every group weighs 1."
        ),
    ] = None
    collision_share: Annotated[
        float,
        Option(
            "The least share, from 0 to 1, of riders' fatal and serious collisions whose sites the "
            "plan must treat.",
            noun="share of collisions to treat",
            server_most=1,
        ),
    ] = 0
    safety_weight: Annotated[
        float,
        Option(
            "Favour the sites of collisions. At 1, treating 1% of them counts as much as 1% of the "
            "gain from building every project. The score stays unweighted.",
            server_most=1000,
        ),
    ] = 0

    @property
    def is_weighted(self) -> bool:
        """Say whether the search is after something other than the score."""
        return bool(self.group_weights or self.safety_weight)


def pose_problem(study: Study, limits: Limits) -> Problem:
    """List the candidates, or raise PlanError with the remedy if the limits cannot be met."""
    scorer = _weigh_groups(study, prepare_scorer(study), limits.group_weights or {})
    network = scorer.network
    has_signal = np.append(np.zeros(network.project_count, bool), network.has_signal)
    asked = network.find_upgrades(Plan(limits.keep, limits.keep_signals))
    kept = frozenset(upgrade for upgrade in asked if not has_signal[upgrade])
    avoided = frozenset(network.find_upgrades(Plan(limits.avoid)))
    if both := network.name_upgrades(kept & avoided).projects:
        raise PlanError(f"Project {', '.join(both)} is both kept and ruled out. Choose one.")

    useful = flag_useful(network, kept) & ~network.mark(avoided)
    signal_budget = float(limits.signal_budget)
    useful[network.project_count :] &= not limits.lanes_only and (
        signal_budget > 0 or network.one_budget
    )
    if network.one_budget and not signal_budget:  # no cap, but solvers need a finite row
        signal_budget = float(network.signal_cost.sum())
    areas = tuple(_read_area(study, network, area) for area in limits.areas)
    budgets = float(limits.budget), signal_budget
    problem = Problem(study, scorer, *budgets, kept, np.flatnonzero(useful), limits.site_cost)
    _check_kept(problem)
    fitting = _flag_fitting(problem)
    if not (useful & fitting).any() and not kept:
        raise PlanError(_explain_nothing_fits(problem))
    problem = replace(problem, candidates=np.flatnonzero(useful & fitting), areas=areas)
    _check_areas(problem)
    return add_safety(problem, limits.collision_share, limits.safety_weight)


def flag_useful(network: Network, built: Upgrades) -> np.ndarray:
    """Flag the upgrades that could still open something: a link, or a blocked crossing."""
    has_arcs = np.diff(network.project_arcs.start) > 0
    return np.append(has_arcs, ~network.crossable(network.mark(built))) & ~network.mark(built)


def _flag_fitting(problem: Problem) -> np.ndarray:
    """Flag the upgrades that might fit beside the kept ones."""
    network, upgrades = problem.network, np.arange(len(problem.network.cost))
    cost, signal_cost = problem.usage(upgrades)[:BUDGETS]
    # A project that joins two kept sites saves one, so only a first site is sure to be paid for.
    site = np.where(upgrades < network.project_count, problem.site_cost, problem.least_site_cost)
    room = problem.budgets[0] - (cost[sorted(problem.kept)].sum() + site)
    is_paid_for = (cost <= room) | (upgrades >= network.budgeted_count)
    return is_paid_for & (signal_cost <= problem.budgets[1])


def _write_cost(problem: Problem, amount: float) -> str:
    return write_cost(amount, problem.study.settings.cost_unit, exact=True)


def _check_kept(problem: Problem) -> None:
    if (signals := problem.spend(problem.kept)[1]) > problem.budgets[1]:
        raise PlanError(
            f"The kept signals and crossings take {signals:g} of the signal budget, which is "
            f"{problem.signal_budget:g}. Raise it or keep fewer."
        )
    if not problem.fits(problem.kept):
        network = problem.network
        has_crossings = network.one_budget and network.name_upgrades(problem.kept).signals
        kept = "projects and crossings" if has_crossings else "projects"
        sites = " with their work sites" if problem.site_cost else ""
        cost = _write_cost(problem, problem.spend(problem.kept)[0])
        raise PlanError(
            f"The kept {kept}{sites} cost {cost}, more than the budget of "
            f"{_write_cost(problem, problem.budget)}. Raise the budget or keep fewer projects."
        )


def _explain_nothing_fits(problem: Problem) -> str:
    projects = problem.candidates[problem.candidates < problem.network.project_count]
    if not len(projects):
        return (
            "There is no project to choose from: each is ruled out or has no high-stress link. "
            "Rule fewer out, or add projects to the study."
        )
    cheapest = problem.network.cost[projects].min() + problem.site_cost
    return (
        f"A budget of {_write_cost(problem, problem.budget)} is too small for any project: the "
        f"cheapest costs {_write_cost(problem, cheapest)}. Raise the budget."
    )


def _read_area(study: Study, network: Network, area: Area) -> AreaLimit:
    check_amount(f"minimum for {area.name}", area.least)
    if not area.most >= area.least:
        most, least = (
            write_cost(end, study.settings.cost_unit, exact=True) for end in (area.most, area.least)
        )
        raise PlanError(
            f"The maximum for {area.name}, {most}, is below its minimum, {least}. "
            "Change one of them."
        )
    shares = np.zeros(len(network.cost))
    shares[network.find_upgrades(Plan(list_ids(area.projects)))] = list(area.projects.values())
    if network.one_budget:
        signals = network.find_upgrades(Plan((), list_ids(area.signals)))
        shares[signals] = list(area.signals.values())
    if not ((shares >= 0) & (shares <= 1 + SLACK)).all():
        raise PlanError(f"A project's share in {area.name} is not from 0 to 1. Correct it.")
    return AreaLimit(area.name, shares * network.cost, area.least, area.most)


def _check_areas(problem: Problem) -> None:
    """Explain the limits that are plainly out of reach; `spread_spending` finds the rest."""
    kept = sorted(problem.kept)
    for at, area in enumerate(problem.areas, BUDGETS):
        spent = area.cost[kept].sum()
        if spent > problem.most[at]:
            raise PlanError(
                f"The kept projects spend {_write_cost(problem, spent)} in {area.name}, more than "
                f"its maximum of {_write_cost(problem, area.most)}. Raise the maximum or keep "
                "fewer projects."
            )
        if (possible := spent + area.cost[problem.candidates].sum()) < problem.least[at]:
            raise PlanError(
                f"The projects that could be built in {area.name} cost "
                f"{_write_cost(problem, possible)} in all, less than its minimum of "
                f"{_write_cost(problem, area.least)}. Lower the minimum, rule fewer out, or raise "
                "the budget."
            )
    needed = sum(area.least for area in problem.areas)
    overlap = sum(area.cost for area in problem.areas) > problem.network.cost * (1 + 1e-6)
    if needed > problem.budgets[0] and not overlap.any():
        raise PlanError(
            f"The areas' minimums add up to {_write_cost(problem, needed)}, more than the budget "
            f"of {_write_cost(problem, problem.budget)}. Lower them or raise the budget."
        )


def _weigh_groups(study: Study, scorer: Scorer, group_weights: GroupWeights) -> Scorer:
    """Multiply each trip's weight by those of the groups that its origin belongs to."""
    by_zone = np.ones(len(study.zones))
    for column, weights in group_weights.items():
        if column not in study.zones:
            raise PlanError(
                f"zones.csv has no '{column}' column to weight groups by. Its columns are: "
                f"{', '.join(study.zones.columns)}."
            )
        cells = study.zones[column]
        words, numbers = cells.astype(str), pd.to_numeric(cells, errors="coerce")
        for group, weight in weights.items():
            check_amount(f"weight of {column} {group}", weight)
            members = (words == str(group)).to_numpy()
            if not members.any():  # "5" names the group that a number column holds as 5.0
                members = (numbers == pd.to_numeric(str(group), errors="coerce")).to_numpy()
            if not members.any():
                raise PlanError(f"No zone has '{group}' as its {column}. Weight a group that does.")
            by_zone[members] *= weight
    if (by_zone == 1).all():
        return scorer
    if not by_zone.any():
        raise PlanError("Every zone has a weight of 0. Give some group a weight above 0.")
    trips = scorer.trips
    if isinstance(trips, AllPairs):
        weights = trips.origin_weight * pad_zones(by_zone, len(trips.origin_weight))
        return scorer.with_trips(trips._replace(origin_weight=weights))
    return scorer.with_trips(trips._replace(weight=trips.weight * by_zone[trips.origin]))
