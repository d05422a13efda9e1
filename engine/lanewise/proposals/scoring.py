"""`score`, for a plan in any of the forms that the library hands out."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from lanewise.access.scoring import Score, apply_choices, prepare_scorer, score_upgrades
from lanewise.errors import PlanError
from lanewise.options import document_options
from lanewise.proposals.other_riders import score_for_rider
from lanewise.proposals.plan_files import PlanFile
from lanewise.proposals.proposal import Proposal, list_settings
from lanewise.rating.designs import find_other_limit, keep_design
from lanewise.study import Plan, Rider, Study
from lanewise.study.cells import list_ids
from lanewise.study.choices import UNSET, Choices


def score(
    study: Study,
    projects: Iterable[str] | Plan | Score | PlanFile = (),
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
    if isinstance(projects, Plan | Score | PlanFile):
        proposal, saved = _read_whole(projects)
        proposal = replace(proposal, signals=(*proposal.signals, *list_ids(signals)))
        return score_for_rider(apply_choices(study, choices, saved), proposal, saved.get("max_lts"))
    if not isinstance(projects, Iterable):
        raise PlanError(
            f"The plan is of the type {type(projects).__name__}. Give a list of project ids, a "
            "Plan, a Result or what load_plan returns."
        )
    study, plan = apply_choices(study, choices), Plan(list_ids(projects), list_ids(signals))
    if made_for := find_other_limit(study, plan.projects, None):
        study = keep_design(study, made_for).study
    return score_upgrades(study, prepare_scorer(study).network.find_upgrades(plan))


document_options(Choices, score)


def make_proposal(plan: Plan | Score) -> Proposal:
    return Proposal(list_ids(plan.projects), list_ids(plan.signals), getattr(plan, "edits", ()))


def recall_settings(study: Study, plan: object) -> dict[str, Any]:
    """Return the settings that a plan was scored with, or none if the study has them already."""
    made = plan.study if isinstance(plan, Score) else None
    if made is None or list_settings(made) == list_settings(study):
        return {}
    return {**UNSET, **list_settings(made)}


def _read_whole(plan: Plan | Score | PlanFile) -> tuple[Proposal, dict[str, Any]]:
    """Return what a plan builds, and the settings that it was scored with, if it knows them."""
    if isinstance(plan, PlanFile):
        return plan.proposal, plan.settings
    made = plan.study if isinstance(plan, Score) else None
    return make_proposal(plan), {**UNSET, **list_settings(made)} if made else {}
