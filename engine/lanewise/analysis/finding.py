"""Finding a plan on edited streets, and saying what it swapped and what its conditions cost.

Results are JSON, so that they can pass between workers and be taken up again.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from lanewise.access import Score
from lanewise.access.network import has_one_budget
from lanewise.errors import PlanError
from lanewise.learn import Store
from lanewise.optimize import Area, Progress, Request, Result, pose_problem, solve
from lanewise.optimize.cautious import check_facts
from lanewise.optimize.problem import Problem, allow_rounding
from lanewise.proposals.edits import apply_edits
from lanewise.proposals.proposal import (
    Proposal,
    ProposalScore,
    credit_edits,
    describe_score,
    read_proposal,
    score_proposal,
)
from lanewise.proposals.words import write_reach
from lanewise.study import Plan, Study
from lanewise.words import write_cost, write_count

Json = dict[str, Any]
PRICED = {
    "site_cost": "the cost of work sites",
    "areas": "the limits by area",
    "group_weights": "the group weights",
    "collision_share": "the share of collisions",
    "safety_weight": "the weight for safety",
}


@dataclass(frozen=True)
class Brief:
    """A request on a study. The edits of `start` are made first, and paid for from the budget."""

    study: Study
    request: Request
    start: Proposal = field(default_factory=Proposal)

    def with_options(self, **changes: Any) -> "Brief":
        return replace(self, request=replace(self.request, **changes))

    def pose(self) -> Problem:
        """Check the brief, raising PlanError with the remedy."""
        if self.request.cautious:
            check_facts(self.study)
        budget = self.request.budget
        edited = apply_edits(self.study, self.start.edits)
        if edited.cost > allow_rounding(budget):
            unit = self.study.settings.cost_unit
            raise PlanError(
                f"The edits cost {write_cost(edited.cost, unit, exact=True)}, more than the budget "
                f"of {write_cost(budget, unit, exact=True)}. Raise the budget or take an edit out."
            )
        problem = pose_problem(
            edited.study, replace(self.request, budget=max(budget - edited.cost, 0))
        )
        problem.network.find_upgrades(self.start)
        return problem


def find_plan(
    brief: Brief,
    *,
    earlier: Json | None = None,
    store: Store | None = None,
    report: Callable[[Progress, Json | None], None] = lambda progress, best: None,
    cancelled: Callable[[], bool] | None = None,
) -> Json:
    """Optimize, or go on from an `earlier` best with the time that is left.

    Plans are ranked by `merit`, the score that the search is after. Under weights, a better
    plan may have a lower `score`. A cautious plan's is its mean gain in the draws that chose it.
    That is 0 until the end, so meanwhile the latest plan stands.
    """
    problem, edits = brief.pose(), brief.start.edits
    request = replace(brief.request, budget=problem.budget)
    best, spent = earlier, earlier["seconds"] if earlier else 0.0
    if earlier and request.seconds:
        request = replace(request, seconds=max(request.seconds - spent, 1.0))
    has_start = bool(brief.start.projects or brief.start.signals)
    first = score_proposal(brief.study, brief.start) if has_start else None
    seen: Score | None = None

    def consider(found: Score | None, seconds: float) -> None:
        nonlocal best, seen
        if found is not None and found is not seen:
            seen, upgrades = found, problem.network.find_upgrades(_name_plan(found))
            merit = problem.score(upgrades) if request.is_weighted else found.score
            if request.cautious:
                figures = found.details.get("cautious", {}) if isinstance(found, Result) else {}
                merit = max(figures.get("mean_gain", 0.0), 0.0)
            if problem.allows(upgrades) and (best is None or merit >= best["merit"]):
                scored = credit_edits(brief.study, edits, found)
                best = {**describe_found(brief, scored, first), "merit": merit}
        best = best and {**best, "seconds": spent + seconds}

    def follow(progress: Progress) -> None:
        consider(progress.best, progress.seconds)
        report(progress, best)

    if first and not earlier and _start_is_an_answer(problem, first, request):
        consider(first, 0.0)
    result = solve(
        problem.study,
        request,
        store=store,
        start=read_proposal(earlier) if earlier else brief.start if has_start else None,
        progress=follow,
        cancelled=cancelled,
    )
    consider(result, result.seconds)
    if best is None:
        raise PlanError("It stopped before any plan met the minimums. Give it more time.")
    ending = ("method", "bound", "stopped", "notes", "details")
    return {**best, **{name: getattr(result, name) for name in ending}}


def name_conditions(request: Request) -> str:
    """Name the conditions whose price is worth showing, or return "" if there are none."""
    return " and ".join(name for key, name in PRICED.items() if getattr(request, key))


def price_conditions(found: Json, free: Json, request: Request) -> Json:
    """Say what a plan gives up against one for the same budget with no such conditions."""
    free = max(free, found, key=lambda rival: rival["score"])  # it was free to choose `found` too
    conditions = name_conditions(request)
    percent = 100 * (free["gain"] - found["gain"]) / free["gain"] if free["gain"] > 0 else None
    sentence = f"No plan was found that gains more without {conditions}."
    if percent:
        sentence = f"With {conditions}, this plan gives up {percent:.3g}% of the total gain."
    if request.site_cost:
        sentence += (
            f" It has {write_count(found['sites'], 'work site')}; the plan without has "
            f"{free['sites']:,}."
        )
    return {
        "free_gain": free["gain"],
        "free_reach": free["headline"]["planned"],
        "free_sites": free["sites"],
        "free_projects": free["projects"],
        "percent": percent,
        "sentence": sentence,
    }


def write_areas(areas: Sequence[Area]) -> list[Json]:
    """Return limits as JSON, which has no infinity."""
    return [
        {key: value for key, value in vars(area).items() if value != float("inf")} for area in areas
    ]


def _name_plan(scored: Score) -> Plan:
    return Plan(scored.projects, scored.signals)


def _start_is_an_answer(problem: Problem, start: Score, request: Request) -> bool:
    """It must meet the request. A greedy run never hands back the plan that it was given."""
    has_kept = problem.kept <= set(problem.network.find_upgrades(_name_plan(start)))
    has_avoided = not set(start.projects).isdisjoint(request.avoid)
    has_avoided |= request.lanes_only and not set(start.signals) <= set(request.keep_signals)
    return has_kept and not has_avoided and not request.is_greedy


def describe_found(brief: Brief, found: ProposalScore, start: ProposalScore | None) -> Json:
    if start is None:
        return describe_score(found)
    swaps: Json = {
        "added": [p for p in found.projects if p not in start.projects],
        "removed": [p for p in start.projects if p not in found.projects],
        "added_signals": [s for s in found.signals if s not in start.signals],
        "removed_signals": [s for s in start.signals if s not in found.signals],
    }
    sentence = "Nothing better than the starting plan was found."
    if any(swaps.values()):
        unit = brief.study.settings.cost_unit
        signal = "crossing" if has_one_budget(brief.study) else "signal"
        steps = [
            f"{verb} {write_count(len(swaps[key]), thing)}"
            for verb, key, thing in (
                ("drops", "removed", "project"),
                ("adds", "added", "project"),
                ("drops", "removed_signals", signal),
                ("adds", "added_signals", signal),
            )
            if swaps[key]
        ]
        change = write_reach(found.headline, found.headline.planned - start.headline.planned)
        sentence = (
            f"Against the starting plan it {' and '.join(steps)}, and costs "
            f"{write_cost(found.cost, unit)} instead of {write_cost(start.cost, unit)}: {change}."
        )
    before = {"cost": start.cost, "gain": start.gain, "reach": start.headline.planned}
    swaps |= {f"start_{key}": value for key, value in before.items()}
    return {**describe_score(found), "swaps": {**swaps, "sentence": sentence}}
