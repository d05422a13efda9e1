"""A study's collisions, and what any plan treats of them."""

from fastapi import APIRouter, Request

from lanewise import PlanError
from lanewise.analysis.safety import assess_safety, describe_safety
from lanewise.study.spatial.collisions import NO_COLLISIONS
from lanewise_backend.api.access import needs
from lanewise_backend.api.dependencies import SessionDep, StudyDep
from lanewise_backend.api.routes.plans.explain import expect_long_if_large
from lanewise_backend.api.schemas.plans.collisions import SafetyOut
from lanewise_backend.api.schemas.plans.plan import PlanIn
from lanewise_backend.api.turns import IN_TURN
from lanewise_backend.store.cache import open_study

router = APIRouter(prefix="/studies/{study_id}/explain", tags=["explain"])


@router.post("/collisions", openapi_extra=needs("viewer"), dependencies=IN_TURN)
def explain_collisions(
    asked: PlanIn, study: StudyDep, session: SessionDep, request: Request
) -> SafetyOut:
    """Where riders are killed or seriously hurt, and the share of that which the plan treats."""
    expect_long_if_large(asked, request)
    opened = open_study(session, study, asked.settings.model_dump())
    if (safety := assess_safety(opened, asked.read_whole(opened))) is None:
        raise PlanError(NO_COLLISIONS)
    points = safety.table[["lon", "lat", "severity", "treated"]].to_dict("records")
    return SafetyOut.model_validate({**describe_safety(safety), "points": points})
