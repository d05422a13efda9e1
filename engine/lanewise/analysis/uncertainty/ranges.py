"""Low, middle and high figures for plans, how they compare, and what is still worth building.

Low and high are the 10th and 90th percentiles of the draws, and middle is the median. Every plan
meets the same draws. One plan beats another if it gains more in at least 8 of 10, at any cost.

A corridor or crossing is worth building in a draw if the plan would lose something without it, and
that is, for its cost, at least half of what was expected of it or of the plan as a whole. That
takes a score for each one in each draw, so it is a later step, and a long plan gets fewer draws.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import Annotated, Any

import numpy as np

from lanewise.access.headline import find_change
from lanewise.analysis.corridors import PlannedCorridor, list_corridors
from lanewise.analysis.uncertainty import wording
from lanewise.analysis.uncertainty.scoring import ALL_DRAWS, DrawScorer, Outcomes, Slice
from lanewise.errors import PlanError
from lanewise.options import Option, check_options
from lanewise.proposals.other_riders import score_for_rider
from lanewise.proposals.proposal import Proposal, ProposalScore
from lanewise.rating.designs import find_other_limit
from lanewise.rating.draws import model_unknowns
from lanewise.study import Study

Json = dict[str, Any]
Report = Callable[[str, float], None]
Cancelled = Callable[[], bool]

PERCENTILES = {"low": 10, "middle": 50, "high": 90}
CLEAR_SHARE = 0.8
WORTH_SHARE = 0.5
CORRIDOR_SCORES, LEAST_CORRIDOR_DRAWS = 600, 20


@dataclass(frozen=True)
class RangeOptions:
    draws: Annotated[
        int,
        Option(
            "How many plausible cities to score.",
            "number of draws",
            positive=True,
            server_most=1000,
        ),
    ] = 100
    seed: Annotated[int, Option("The same seed gives the same draws.")] = 0

    def __post_init__(self) -> None:
        check_options(self)
        for noun, number in (("number of draws", self.draws), ("seed", self.seed)):
            if not isinstance(number, int | np.integer):
                raise PlanError(f"The {noun} is {number!r}. Give a whole number.")


def score_plans(
    study: Study,
    plans: Mapping[str, Proposal],
    options: RangeOptions,
    *,
    made_for: Mapping[str, int | None] = {},
    part: Slice = ALL_DRAWS,
    report: Report | None = None,
    cancelled: Cancelled | None = None,
) -> Outcomes:
    """Score the draws behind `estimate_ranges`, or a part of them."""
    limits = [made_for.get(name) for name in plans]
    scorer = DrawScorer(study, list(plans.values()), limits, seed=options.seed)
    scoring = _name_stage(report, "Scoring other cases")
    return scorer.score_draws(options.draws, scoring, cancelled, part)


def score_corridors(
    study: Study,
    plan: Proposal,
    options: RangeOptions,
    *,
    part: Slice = ALL_DRAWS,
    report: Report | None = None,
    cancelled: Cancelled | None = None,
) -> Outcomes:
    """Score the draws behind `judge_corridors`: the plan, then the plan without each corridor."""
    rest = [_leave_out(plan, corridor) for corridor in list_corridors(study, plan)]
    scorer = DrawScorer(study, [plan, *rest], seed=options.seed, parts=True)
    count = min(options.draws, max(LEAST_CORRIDOR_DRAWS, CORRIDOR_SCORES // max(len(rest), 1)))
    return scorer.score_draws(count, _name_stage(report, "Judging each corridor"), cancelled, part)


def estimate_ranges(
    study: Study,
    plans: Mapping[str, Proposal],
    options: RangeOptions | None = None,
    *,
    made_for: Mapping[str, int | None] = {},
    scored: Outcomes | None = None,
    report: Report | None = None,
    cancelled: Cancelled | None = None,
) -> Json:
    """Return JSON with the first plan's ranges, then all the `plans` and their `comparisons`.

    If cancelled, the figures are from the `draws` that were done. `scored` is what `score_plans`
    found, if that was run elsewhere.
    """
    options, limits = options or RangeOptions(), [made_for.get(name) for name in plans]
    model_unknowns(study)  # a study without facts is told so before anything else
    proposals = list(plans.values())
    assumed = [score_for_rider(study, *each) for each in zip(proposals, limits, strict=True)]
    found = scored or score_plans(
        study, plans, options, made_for=made_for, report=report, cancelled=cancelled
    )
    each = [_describe_plan(name, assumed[at], found, at) for at, name in enumerate(plans)]
    headline = assumed[0].headline
    ranges = {
        "baseline": find_range(found.baseline),
        "reach_today": find_range(found.reach_today),
        **each[0],
        "subject": headline.subject,
        "what": headline.what,
        "cost_unit": study.settings.cost_unit,
        "draws": len(found.gain),
        "seed": options.seed,
        "sampled": bool(found.is_sampled.any()),
        "plans": each,
        "comparisons": [
            _compare(list(plans), found.gain, *pair) for pair in combinations(range(len(plans)), 2)
        ],
        "left_out": wording.say_left_out(study),
    }
    for plan in each:
        plan["sentence"] = wording.say_range(ranges | plan)
    return ranges | {"sentence": each[0]["sentence"]}


def judge_corridors(
    study: Study,
    plan: Proposal,
    options: RangeOptions | None = None,
    *,
    made_for: int | None = None,
    scored: Outcomes | None = None,
    report: Report | None = None,
    cancelled: Cancelled | None = None,
) -> list[Json]:
    """Say how often each of `list_corridors` is `worth` building, from 0 to 1.

    A plan that was made for another rider has no corridors. `scored` is what `score_corridors`
    found, if that was run elsewhere.
    """
    if find_other_limit(study, plan.projects, made_for):
        return []
    if not (corridors := list_corridors(study, plan)):
        return []
    options, whole = options or RangeOptions(), score_for_rider(study, plan)
    found = scored or score_corridors(study, plan, options, report=report, cancelled=cancelled)
    gains, reaches, costs = (
        amounts[:, :1] - amounts[:, 1:] for amounts in (found.gain, found.reach_gained, found.cost)
    )
    judged = []
    for corridor, gain, reach, cost in zip(corridors, gains.T, reaches.T, costs.T, strict=True):
        least = np.full(len(gain), corridor.gain)  # for a signal that has a budget of its own
        if corridor.cost > 0 and whole.cost > 0:
            least = cost * min(corridor.gain / corridor.cost, whole.gain / whole.cost)
        is_idle = gain <= 1e-9 * np.abs(found.gain[:, 0])
        worth = float(np.mean(~is_idle & (gain >= WORTH_SHARE * least)))
        judged.append(
            {
                key: getattr(corridor, key)
                for key in ("name", "kind", "projects", "signals", "edits")
            }
            | {
                "gain": find_range(gain),
                "reach_gained": find_range(reach),
                "cost": find_range(cost),
            }
            | {"worth": worth, "draws": len(gain), "sentence": wording.say_worth(worth)}
        )
    return judged


def find_range(amounts: np.ndarray) -> dict[str, float]:
    found = np.percentile(amounts, list(PERCENTILES.values()))
    return dict(zip(PERCENTILES, found.tolist(), strict=True))


def _describe_plan(name: str, assumed: ProposalScore, found: Outcomes, at: int) -> Json:
    return {
        "name": name,
        "gain": find_range(found.gain[:, at]),
        "cost": find_range(found.cost[:, at]),
        "reach_gained": find_range(found.reach_gained[:, at]),
        "assumed": {
            **{key: getattr(assumed, key) for key in ("baseline", "gain", "cost", "reach_gained")},
            "reach_today": assumed.headline.today,
        },
    }


def _compare(names: list[str], gains: np.ndarray, one: int, other: int) -> Json:
    lead = find_change(gains[:, other], gains[:, one])
    if (lead < 0).sum() > (lead > 0).sum():
        one, other, lead = other, one, -lead
    share = float(np.mean(lead > 0))
    is_clear = share >= CLEAR_SHARE
    return {
        "ahead": names[one],
        "behind": names[other],
        "share": share,
        "clear": is_clear,
        "sentence": wording.say_comparison(names[one], names[other], share if is_clear else None),
    }


def _leave_out(plan: Proposal, corridor: PlannedCorridor) -> Proposal:
    return Proposal(
        tuple(project for project in plan.projects if project not in corridor.projects),
        tuple(node for node in plan.signals if node not in corridor.signals),
        tuple(edit for row, edit in enumerate(plan.edits) if row not in corridor.edits),
    )


def _name_stage(report: Report | None, stage: str) -> Callable[[float], None] | None:
    return (lambda done: report(stage, done)) if report else None
