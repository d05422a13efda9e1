"""Curves, phases and no-regret projects."""

from lanewise.analysis.curves import find_point, join_points
from lanewise.analysis.phases import phase_plan
from lanewise.analysis.regrets import count_choices
from lanewise.optimize.search import SearchOptions
from lanewise.proposals.proposal import read_proposal
from lanewise_backend.jobs.attempt import Attempt
from lanewise_backend.jobs.briefs import read_brief, vary_brief
from lanewise_backend.jobs.families import FanOut
from lanewise_backend.store.tables import Json
from lanewise_worker.tasks import task


@task("curve")
def draw_curve(attempt: Attempt) -> Json | FanOut:
    asked = attempt.job.arguments
    if attempt.job.round:
        return join_points(attempt.read_outcomes(), attempt.open_study().settings.cost_unit)
    # The largest budget takes longest. Started last, it would leave the other workers idle.
    budgets = sorted(asked["about"]["budgets"], reverse=attempt.count_workers() > 1)
    points = [("curve_point", vary_brief(asked, budget=budget)) for budget in budgets]
    return FanOut(points, stage="Planning each budget", until=0.99)


@task("curve_point")
def plan_point(attempt: Attempt) -> Json:
    def report(fraction: float, point: Json | None) -> None:
        attempt.fraction, attempt.best = fraction, point

    asked = attempt.job.arguments
    brief = read_brief(attempt.open_study(asked["settings"]), asked)
    return find_point(brief, earlier=attempt.best, report=report, cancelled=attempt.stop.is_set)


@task("phases")
def order_years(attempt: Attempt) -> Json:
    def report(fraction: float) -> None:
        attempt.stage, attempt.fraction = "Putting the projects in order", fraction

    asked = attempt.job.arguments
    study, plan = attempt.open_study(asked["settings"]), read_proposal(asked["plan"])
    options = dict(asked["phases"])
    budgets, first_year = options.pop("budgets"), options.pop("first_year")
    found = phase_plan(
        study,
        plan,
        budgets,
        SearchOptions(**options),
        first_year=first_year,
        report=report,
        cancelled=attempt.stop.is_set,
    )
    return {} if attempt.stop.is_set() else found


@task("no_regret")
def count_regrets(attempt: Attempt) -> Json | FanOut:
    asked = attempt.job.arguments
    first, seeds = asked["optimize"]["seed"], asked["optimize"]["seeds"]
    if attempt.job.round:
        plans = attempt.read_outcomes()
        runs = [plans[at : at + seeds] for at in range(0, len(plans), seeds)]
        return count_choices(asked["variants"], runs, asked["own"], within=asked["within"])
    children = [
        ("plan", vary_brief(asked, seed=first + run) | {"settings": asked["settings"] | variant})
        for variant in asked["variants"]
        for run in range(seeds)
    ]
    return FanOut(children, stage="Planning under other assumptions", until=0.99)
