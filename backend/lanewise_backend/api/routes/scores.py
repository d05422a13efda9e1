from fastapi import APIRouter

import lanewise
from lanewise_backend.api.access import needs
from lanewise_backend.api.dependencies import SessionDep, StudyDep
from lanewise_backend.api.scenario_schemas import PlanIn, ScoreOut
from lanewise_backend.store.cache import open_study
from lanewise_backend.store.scenarios import describe_score

router = APIRouter(prefix="/studies/{study_id}", tags=["scores"])


@router.post("/score", openapi_extra=needs("viewer"))
def score_plan(plan: PlanIn, study: StudyDep, session: SessionDep) -> ScoreOut:
    """Score any plan on all trips, without saving it. An empty plan is today's network."""
    opened = open_study(session, study, plan.settings.model_dump())
    score = lanewise.score(opened, plan.projects, plan.signals)
    zones = score.zones.to_dict("records")
    return ScoreOut.model_validate({**describe_score(score), "zones": zones})
