"""Putting a plan's projects in order, so that yearly budgets bring the gain early.

The aim is the highest sum of the scores at the end of each year. One order builds up from the first
year, and another pares down from the last, with one search a year. In both, each year is then
searched again between the plans of the years before and after. What is left is spent on later work,
even if it gains nothing yet, and the better order is kept.

Edits are paid for before any project. With a cost book, signals compete with projects for each
year's money; without one, they are released in step with it. Site costs, group weights and area
limits apply to the whole plan, not to its years.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Any

import numpy as np

from lanewise.access import prepare_scorer
from lanewise.errors import PlanError
from lanewise.optimize.posing import flag_useful
from lanewise.optimize.problem import Problem, Upgrades, allow_rounding
from lanewise.optimize.search import SearchOptions, plan_search
from lanewise.optimize.stopping import StoppingCriterion
from lanewise.proposals.proposal import Proposal, lay_out, score_proposal
from lanewise.study import Study
from lanewise.words import write_cost, write_count, write_list

SECONDS = 30.0  # for all of the searches together
SEARCHES_A_YEAR = 4  # forwards, backwards, and once more over each of those orders


def phase_plan(
    study: Study,
    proposal: Proposal,
    budgets: Sequence[float],
    options: SearchOptions,
    *,
    first_year: int = 1,
    report: Callable[[float], None] = lambda fraction: None,
    cancelled: Callable[[], bool] | None = None,
) -> dict[str, Any]:
    """Split a plan into nested yearly plans with as high a sum of scores as can be found.

    Unspent money carries over. Edits are paid for first.
    """
    check_phases(study, proposal, budgets)
    edited, built = lay_out(study, proposal)
    whole, scorer = frozenset(np.flatnonzero(built).tolist()), prepare_scorer(edited.study)
    problem = Problem(edited.study, scorer, 0, 0, frozenset(), np.flatnonzero(built))
    cost, signal_cost = problem.spend(whole)
    money = allow_rounding(np.cumsum(budgets)) - edited.cost
    is_paced = cost > 0 and not problem.network.one_budget
    years = [
        replace(
            problem, budget=had, signal_budget=signal_cost * (min(had / cost, 1) if is_paced else 1)
        )
        for had in money[money >= 0]
    ]
    limit = options.seconds or (SECONDS if options.iterations is None else None)
    each = limit and limit / (SEARCHES_A_YEAR * max(1, sum(not y.fits(whole) for y in years)))
    order = _Order(
        years, whole, lambda: StoppingCriterion(each, cancelled=cancelled), options, report
    )
    steps = [problem.network.name_upgrades(plan) for plan in order.find()]
    waiting = [Proposal()] * (len(budgets) - len(years))
    plans = waiting + [Proposal(step.projects, step.signals, proposal.edits) for step in steps]
    return _describe(study, proposal, plans, budgets, first_year)


def rescore_phases(study: Study, proposal: Proposal, phases: dict[str, Any]) -> dict[str, Any]:
    """Return the same order of building, with this study's costs and gains."""
    years, plans = phases["years"], [Proposal()]
    for year in years:
        edits = proposal.edits if year["edits"] else plans[-1].edits
        projects = (*plans[-1].projects, *(p for p in year["projects"] if p in proposal.projects))
        plans.append(Proposal(projects, (*plans[-1].signals, *year["signals"]), edits))
    budgets = [year["budget"] for year in years]
    return _describe(study, proposal, plans[1:], budgets, years[0]["year"])


def check_phases(study: Study, proposal: Proposal, budgets: Sequence[float]) -> None:
    edited, built = lay_out(study, proposal)
    if not built.any() and not proposal.edits:
        raise PlanError("This plan builds nothing, so there is nothing to phase. Add projects.")
    if edited.cost > allow_rounding(sum(budgets)):
        cost = write_cost(edited.cost, study.settings.cost_unit, exact=True)
        raise PlanError(
            f"The plan's edits cost {cost}, more than all of the yearly budgets together. Raise "
            "them, or add a year."
        )


@dataclass
class _Order:
    """Each year's problem has all of the money so far as its budget."""

    years: list[Problem]
    whole: Upgrades
    start_clock: Callable[[], StoppingCriterion]
    options: SearchOptions
    report: Callable[[float], None]

    def __post_init__(self) -> None:
        self.score, self.choose, self.steps = cache(self.years[0].score), cache(self._choose), 0

    def find(self) -> list[Upgrades]:
        """Build up from the first year, pare down from the last, and keep the better order."""
        count, nothing = len(self.years), frozenset[int]()
        forwards, backwards = [nothing], [self.whole]
        for year in range(count):
            forwards.append(self._step(year, forwards[-1], self.whole))
            backwards.insert(0, self._step(count - 1 - year, nothing, backwards[0]))
        orders = [[*forwards, self.whole], [nothing, *backwards]]
        for plans in orders:
            for year in range(count):
                rival = self._step(year, plans[year], plans[year + 2])
                plans[year + 1] = max(plans[year + 1], rival, key=self.score)
            for year in reversed(range(count)):
                plans[year + 1] = self._fill(year, plans[year + 1], plans[year + 2])
        return max((plans[1:-1] for plans in orders), key=lambda plans: sum(map(self.score, plans)))

    def _step(self, year: int, least: Upgrades, most: Upgrades) -> Upgrades:
        self.steps += 1
        self.report(self.steps / (SEARCHES_A_YEAR * len(self.years) + 1))
        return self.choose(year, least, most)

    def _choose(self, year: int, least: Upgrades, most: Upgrades) -> Upgrades:
        problem = self.years[year]
        if problem.fits(most):
            return most
        useful = flag_useful(problem.network, least)
        candidates = [u for u in sorted(most - least) if useful[u] and problem.fits(least | {u})]
        if not candidates:
            return least
        problem = replace(problem, kept=least, candidates=np.array(candidates))
        return plan_search(problem, self.start_clock(), self.options).upgrades

    def _fill(self, year: int, plan: Upgrades, later: Upgrades) -> Upgrades:
        """Spend what is left on later work, even if it gains nothing yet."""
        problem = self.years[year]
        for upgrade in sorted(later - plan, key=lambda u: (-problem.network.cost[u], u)):
            if problem.fits(plan | {upgrade}):
                plan |= {upgrade}
        return plan


def _describe(
    study: Study, whole: Proposal, plans: list[Proposal], budgets: Sequence[float], first_year: int
) -> dict[str, Any]:
    scores = [score_proposal(study, plan) for plan in (Proposal(), *plans)]
    years = [
        {
            "year": first_year + at,
            "budget": budget,
            "projects": [p for p in scores[at + 1].projects if p not in scores[at].projects],
            "signals": [s for s in scores[at + 1].signals if s not in scores[at].signals],
            "edits": scores[at + 1].edits != scores[at].edits,
            "cost": round(scores[at + 1].cost - scores[at].cost, 9),
            "total_cost": scores[at + 1].cost,
            "gain": scores[at + 1].gain,
            "reach": scores[at + 1].headline.planned,
            "percent": scores[at + 1].headline.percent,
        }
        for at, budget in enumerate(budgets)
    ]
    full = score_proposal(study, whole)
    unfunded = [project for project in full.projects if project not in scores[-1].projects]
    said = []
    if full.reach_gained > 0:
        share = scores[1].reach_gained / full.reach_gained
        said.append(f"The first year brings {share:.0%} of the whole plan's gain.")
    waiting = {"project": len(unfunded), "crossing": len(full.signals) - len(scores[-1].signals)}
    if not prepare_scorer(study).network.one_budget:
        del waiting["crossing"]  # they are released with the last project
    if left := [write_count(count, thing) for thing, count in waiting.items() if count]:
        said.append(f"The budgets leave {write_list(left)} unbuilt.")
    else:
        done = next((at for at, s in enumerate(scores) if s.proposal == full.proposal), len(plans))
        said.append(f"The plan is complete after {write_count(done, 'year')}.")
    return {"years": years, "unfunded": unfunded, "sentence": " ".join(said)}
