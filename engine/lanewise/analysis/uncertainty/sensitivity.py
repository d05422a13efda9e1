"""All that `lanewise sensitivity` says, step by step."""

from collections.abc import Mapping
from numbers import Integral

from lanewise.analysis.uncertainty.checks import COUNT, describe_check, list_checks
from lanewise.analysis.uncertainty.ranges import (
    Cancelled,
    Json,
    RangeOptions,
    Report,
    estimate_ranges,
    judge_corridors,
)
from lanewise.analysis.uncertainty.stakes import DRAWS
from lanewise.errors import PlanError
from lanewise.proposals.proposal import Proposal
from lanewise.study import Study


def analyse_sensitivity(
    study: Study,
    plans: Mapping[str, Proposal],
    options: RangeOptions,
    *,
    made_for: Mapping[str, int | None] = {},
    corridors: bool = True,
    checks: int = COUNT,
    report: Report | None = None,
    cancelled: Cancelled | None = None,
) -> Json:
    """Return the plans' ranges, and the first one's `corridors` and `checks`, as JSON."""
    if not isinstance(checks, Integral) or checks < 0:
        raise PlanError(f"The number of checks is {checks!r}. Give a whole number from 0.")
    (name, plan), *_ = plans.items()
    found = estimate_ranges(
        study, plans, options, made_for=made_for, report=report, cancelled=cancelled
    )
    found |= {"corridors": [], "checks": []}
    if corridors and not (cancelled and cancelled()):
        found["corridors"] = judge_corridors(
            study, plan, options, made_for=made_for.get(name), report=report, cancelled=cancelled
        )

    def go_on(fraction: float) -> bool:
        if report:
            report("Finding what to check", fraction)
        return not (cancelled and cancelled())

    if checks and go_on(0):
        draws = min(options.draws, DRAWS)
        listed = list_checks(
            study, plan, count=checks, draws=draws, seed=options.seed, on_draw=go_on
        )
        found["checks"] = [describe_check(check) for check in listed]
    return found
