"""The collisions that a plan treats, from Python."""

from lanewise.analysis import safety
from lanewise.errors import PlanError
from lanewise.proposals.scoring import AnyPlan, read_plan, recall_study
from lanewise.study import Study
from lanewise.study.spatial.collisions import NO_COLLISIONS


def assess_safety(study: Study, plan: AnyPlan = ()) -> safety.Safety:
    """Find where riders are killed or seriously hurt, and the share of that which a plan treats.

    Args:
        study: A city that was imported or updated with `collisions`.
        plan: A `Result`, a `Score`, a `Plan` or project ids, for the rider that it was made for.
            Default: none, which gives the hot spots alone.

    Raises:
        PlanError: If the study has no collisions, or lacks one of the projects.
    """
    study = recall_study(study, plan)
    if (found := safety.assess_safety(study, read_plan("plan", plan))) is None:
        raise PlanError(NO_COLLISIONS)
    return found
