"""The collisions that a plan treats, from Python."""

from lanewise.access import Score
from lanewise.access.scoring import apply_choices
from lanewise.analysis import safety
from lanewise.errors import PlanError
from lanewise.notebook.comparison import AnyPlan, read_plan
from lanewise.proposals.proposal import list_settings
from lanewise.study import Study
from lanewise.study.choices import Choices
from lanewise.study.collisions import NO_COLLISIONS


def assess_safety(study: Study, plan: AnyPlan = ()) -> safety.Safety:
    """Find where riders are killed or seriously hurt, and the share of that which a plan treats.

    Args:
        study: A city that was imported or updated with `collisions`.
        plan: A `Result`, a `Score`, a `Plan` or project ids, for the rider that it was made for.
            Default: none, which gives the hot spots alone.

    Raises:
        PlanError: If the study has no collisions, or lacks one of the projects.
    """
    if isinstance(plan, Score) and plan.study:
        study = apply_choices(study, Choices(), list_settings(plan.study))
    if (found := safety.assess_safety(study, read_plan("plan", plan))) is None:
        raise PlanError(NO_COLLISIONS)
    return found
