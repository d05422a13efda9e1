"""A plan's range with what to check first, and the odds between plans.

With several workers, each scores a slice of the draws. A draw depends only on the seed and its
number, so the figures are those of one process. A lone worker does it all in one job.
"""

from collections.abc import Callable
from contextlib import suppress

from lanewise.analysis.uncertainty.checks import describe_check, list_checks
from lanewise.analysis.uncertainty.ranges import (
    RangeOptions,
    estimate_ranges,
    judge_corridors,
    score_corridors,
    score_plans,
)
from lanewise.analysis.uncertainty.scoring import Slice, join_outcomes
from lanewise.proposals.cards.speeds import find_speed_unit
from lanewise.proposals.proposal import Proposal, read_proposal
from lanewise.study import Study
from lanewise_backend.jobs.attempt import Attempt
from lanewise_backend.jobs.families import FanOut
from lanewise_backend.store.tables import Json
from lanewise_worker.tasks import task

LEAST_DRAWS = 10  # in a slice, since each slice lays out the plans again
RANGE_SHARE, CORRIDORS_SHARE = 0.3, 0.6  # of the progress bar, when each step ends
POSED = ("settings", "plans", "made_for", "options")


class _StoppedError(Exception):
    """Leaves a step at once, as figures from some of the draws would pass for the whole."""


@task("sensitivity")
def find_range(attempt: Attempt) -> Json | FanOut:
    """Each step is shown as it ends, and is not repeated if the job has to give way."""
    with suppress(_StoppedError):
        if not attempt.best:
            if sharing := _share_plans(attempt, until=RANGE_SHARE):
                return sharing
            attempt.best = _sum_up_range(attempt)
        if sharing := _share_rest(attempt):
            return sharing
        study, plans, options = _read_job(attempt)
        [plan] = plans.values()
        if attempt.memo.get("rest"):
            *slices, checks = attempt.read_outcomes()
            judged = judge_corridors(study, plan, options, scored=join_outcomes(slices))
            return attempt.best | {"corridors": judged, **checks, "is_whole": True}
        if "corridors" not in attempt.best:
            report = _follow(attempt, RANGE_SHARE, CORRIDORS_SHARE)
            judged = judge_corridors(study, plan, options, report=report)
            attempt.best = attempt.best | {"corridors": judged}
        return attempt.best | _list_checks(attempt, CORRIDORS_SHARE) | {"is_whole": True}
    return attempt.best or {}


@task("odds")
def find_odds(attempt: Attempt) -> Json | FanOut:
    with suppress(_StoppedError):
        if sharing := _share_plans(attempt, until=0.99):
            return sharing
        found = _estimate(attempt, until=1)
        return {key: found[key] for key in ("comparisons", "draws")}
    return {}


@task("plan_draws")
def score_plan_draws(attempt: Attempt) -> Json:
    asked = attempt.job.arguments
    with suppress(_StoppedError):
        part, report = Slice(*asked["slice"]), _follow(attempt, 0, 1)
        found = score_plans(
            *_read_job(attempt), made_for=asked["made_for"], part=part, report=report
        )
        return found.to_json()
    return {}


@task("corridor_draws")
def score_corridor_draws(attempt: Attempt) -> Json:
    study, plans, options = _read_job(attempt)
    [plan] = plans.values()
    with suppress(_StoppedError):
        part, report = Slice(*attempt.job.arguments["slice"]), _follow(attempt, 0, 1)
        return score_corridors(study, plan, options, part=part, report=report).to_json()
    return {}


@task("checks")
def find_checks(attempt: Attempt) -> Json:
    with suppress(_StoppedError):
        return _list_checks(attempt, 0)
    return {}


def _read_job(attempt: Attempt) -> tuple[Study, dict[str, Proposal], RangeOptions]:
    asked = attempt.job.arguments
    plans = {name: read_proposal(plan) for name, plan in asked["plans"].items()}
    return attempt.open_study(asked["settings"]), plans, RangeOptions(**asked.get("options", {}))


def _list_slices(attempt: Attempt, kind: str, *, for_each_worker: int) -> list[tuple[str, Json]]:
    """Return the child jobs that share the draws, or none if one process should score them."""
    asked, workers = attempt.job.arguments, attempt.count_workers()
    draws = RangeOptions(**asked.get("options", {})).draws
    count = min(for_each_worker * workers, draws // LEAST_DRAWS)
    if min(workers, count) < 2:
        return []
    posed = {key: asked[key] for key in POSED if key in asked}
    return [(kind, posed | {"slice": [number, count]}) for number in range(count)]


def _share_plans(attempt: Attempt, *, until: float) -> FanOut | None:
    if attempt.job.round or not (slices := _list_slices(attempt, "plan_draws", for_each_worker=1)):
        return None
    return FanOut(slices, stage="Scoring other cases", until=until)


def _share_rest(attempt: Attempt) -> FanOut | None:
    """The checks' draws build on one another, so they are one job. Small slices fill in beside it.

    It comes last, because spare-time jobs start newest first.
    """
    if attempt.memo.get("rest") or "corridors" in (attempt.best or {}):
        return None
    if not (slices := _list_slices(attempt, "corridor_draws", for_each_worker=2)):
        return None
    children = [*slices, ("checks", slices[0][1])]
    return FanOut(children, stage="Judging each corridor", until=0.99, memo={"rest": True})


def _estimate(attempt: Attempt, *, until: float) -> Json:
    scored = join_outcomes(attempt.read_outcomes()) if attempt.job.round else None
    report = _follow(attempt, until if scored else 0, until)
    made_for = attempt.job.arguments["made_for"]
    return estimate_ranges(*_read_job(attempt), made_for=made_for, scored=scored, report=report)


def _sum_up_range(attempt: Attempt) -> Json:
    asked = attempt.job.arguments
    earlier = asked["earlier"] or {}
    return _estimate(attempt, until=RANGE_SHARE) | {
        "for": asked["subject"],
        "options": asked["options"],
        "earlier": earlier.get("reach_gained"),
        "speed_unit": find_speed_unit(attempt.open_study(asked["settings"])),
        "checks": earlier.get("checks", []),
        "is_whole": False,
    }


def _list_checks(attempt: Attempt, start: float) -> Json:
    (study, plans, options), report = _read_job(attempt), _follow(attempt, start, 1)
    [plan] = plans.values()
    checks = list_checks(
        study, plan, seed=options.seed, on_draw=lambda done: report("Finding what to check", done)
    )
    return {"checks": [describe_check(check) for check in checks]}


def _follow(attempt: Attempt, start: float, end: float) -> Callable[[str, float], None]:
    def report(stage: str, done: float) -> None:
        if attempt.stop.is_set():
            raise _StoppedError
        attempt.stage, attempt.fraction = stage, start + (end - start) * done

    report("Starting", 0)
    return report
