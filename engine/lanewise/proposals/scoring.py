"""Reading and scoring a plan in any of the forms that the library hands out."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from lanewise.access.scoring import Score, apply_choices, prepare_scorer, score_upgrades
from lanewise.errors import PlanError
from lanewise.options import document_options
from lanewise.proposals.other_riders import score_for_rider
from lanewise.proposals.plan_files import PlanFile
from lanewise.proposals.proposal import Proposal, list_settings
from lanewise.rating.designs import find_other_limit, keep_design
from lanewise.rating.riders import find_rider, forget_rider
from lanewise.study import Plan, Rider, Study
from lanewise.study.choices import UNSET, Choices
from lanewise.study.sheets.cells import list_ids

AnyPlan = Score | Plan | Iterable[str]


def score(
    study: Study,
    projects: AnyPlan = (),
    signals: Iterable[str] = (),
    *,
    measure: str | None = None,
    opportunity: str | None = None,
    rider: str | Rider | None = None,
    minutes: float | None = None,
    detour: float | None = None,
    at_least_one: bool | None = None,
) -> Score:
    """Score the plan that builds these projects and puts new signals at these crossings.

    Args:
        study: The city.
        projects: Project ids, or a whole plan: a `Plan`, a `Result`, a `Score` or what `load_plan`
            returns. The last three are scored as they were made, but for any choices below.
            Default: none, which scores today's streets.
        signals: Node ids, beside any that the plan has. Default: none.
        {options}

    Raises:
        PlanError: If the study has no such project or crossing.
    """
    choices = Choices.read(locals())
    # 0.1.0 took any iterable of ids, a dict's keys included.
    given = list(projects) if isinstance(projects, Mapping) else projects
    proposal, study = read_plan("plan", given), recall_study(study, projects, choices)
    proposal = replace(proposal, signals=(*proposal.signals, *list_ids(signals)))
    if isinstance(projects, Plan | Score):
        return score_for_rider(study, proposal, recall_limit(projects))
    plan = Plan(proposal.projects, proposal.signals)
    if made_for := find_other_limit(study, plan.projects, None):
        study = keep_design(study, made_for).study
    return score_upgrades(study, prepare_scorer(study).network.find_upgrades(plan))


document_options(Choices, score)


def read_plan(name: str, plan: AnyPlan) -> Proposal:
    """Return what a plan builds. Errors call it `name`."""
    if isinstance(plan, Score | Plan):
        return Proposal(list_ids(plan.projects), list_ids(plan.signals), getattr(plan, "edits", ()))
    if isinstance(plan, Iterable) and not isinstance(plan, pd.DataFrame | Mapping):
        return Proposal(list_ids(plan))
    raise PlanError(
        f"'{name}' is of the type {type(plan).__name__}. Give a Result, a Score, a Plan, what "
        "load_plan returns, or project ids, such as a table's `project` column."
    )


def recall_settings(plan: AnyPlan) -> dict[str, Any]:
    """Return the settings that a plan was scored with, or none if it does not know them."""
    if isinstance(plan, PlanFile):
        return {key: value for key, value in plan.settings.items() if value}
    return list_settings(plan.study) if isinstance(plan, Score) and plan.study else {}


def recall_limit(plan: AnyPlan) -> int | None:
    """Return the stress limit of the rider that a plan was made for, if it knows."""
    return recall_settings(plan).get("max_lts")


def recall_study(study: Study, plan: AnyPlan, choices: Choices | None = None) -> Study:
    """Return the study as a plan was scored in it, but for any `choices`."""
    if saved := recall_settings(plan):
        # Saved settings omit what was not set, so the study's own must be taken back.
        saved = UNSET | saved
        if study.settings.rider and "rider" not in saved:
            saved["rider"] = find_rider(forget_rider(study))
    return apply_choices(study, choices or Choices(), saved)
