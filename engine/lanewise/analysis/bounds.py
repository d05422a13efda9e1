"""How much more than a plan any other could gain, proven and said in a planner's words.

The bound covers every plan that is made of the study's projects and crossings and keeps to the same
budgets, edits and conditions, for the same rider and trips. It takes the data to be right. The
share is of the plan's gain, and is rounded up. A plan with weights has no bound, because it
was not chosen for the total gain.
"""

from collections.abc import Callable, Mapping
from math import ceil
from typing import Any

from lanewise.access import Score
from lanewise.analysis.finding import Brief, Json
from lanewise.optimize import Progress
from lanewise.optimize.exact import bound_score
from lanewise.optimize.stopping import StoppingCriterion
from lanewise.study import Plan
from lanewise.words import is_money

PROVEN = 1e-6  # a bound this close to a plan's score, relatively, proves it the best
LOOSE_PERCENT = 25
CONDITIONS = (
    "keep",
    "keep_signals",
    "avoid",
    "lanes_only",
    "site_cost",
    "areas",
    "area_limits",
    "collision_share",
)
NOT_FOR_WEIGHTS = (
    "This plan gives extra weight to some groups or to safety, so there is no proof of how close "
    "it comes to the greatest total gain."
)


def prove_bound(
    brief: Brief,
    plan: Plan,
    seconds: float,
    *,
    report: Callable[[Progress], None] | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> float:
    """Return a score that no plan for the brief exceeds. `plan` is the one to beat."""
    problem = brief.pose()
    start = frozenset(problem.network.find_upgrades(plan))
    stop = StoppingCriterion(seconds, cancelled=cancelled, progress=report)
    return bound_score(problem, stop, start)


def describe_bound(
    bound: float, scored: Score | Mapping[str, Any], cost_unit: str, asked: Mapping[str, Any] | None
) -> Json:
    """Return the `bound`, the `percent` more that it leaves room for, `is_loose` and a `sentence`.

    `asked` holds the request's options, if they are known.
    """
    figures = scored if isinstance(scored, Mapping) else vars(scored)
    score, gain = figures["score"], figures["score"] - figures["baseline"]
    room = 0 if bound <= score + PROVEN * abs(score) else bound - score
    percent = 100 * room / gain if gain > 0 else None if room else 0.0
    limits = "for this money" if is_money(cost_unit) else "for this budget"
    if asked is None:
        limits = "within the same limits"
    elif any(asked.get(name) for name in CONDITIONS):
        limits += " and these conditions"
    if percent is None:
        sentence = f"A plan {limits} that does gain something could not be ruled out."
    elif not room:
        sentence = f"No plan {limits} can gain more: this one is proven to be the best."
    elif percent <= LOOSE_PERCENT:
        sentence = f"No plan {limits} can gain more than {_write_more(percent)}."
    else:
        sentence = (
            f"The proof is loose here: it shows only that no plan {limits} can gain more than "
            f"{_write_more(percent)}. That does not mean that a better plan exists."
        )
    if asked and asked.get("cautious") and room:
        sentence += " That is if the assumed data is right, which a cautious plan does not rely on."
    return {
        "bound": max(bound, score),
        "percent": percent,
        "is_loose": percent is None or percent > LOOSE_PERCENT,
        "sentence": sentence,
    }


def _write_more(percent: float) -> str:
    """Round up, so that the sentence stays true."""
    percent = round(percent, 9)
    if percent >= 100:
        return f"{ceil(percent / 10 + 10) / 10:,g} times as much"
    return f"{ceil(percent) if percent > 1 else max(ceil(10 * percent), 1) / 10:g}% more"
