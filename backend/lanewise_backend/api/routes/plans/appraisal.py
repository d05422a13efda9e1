"""A plan's new trips, and its benefits against its costs."""

from dataclasses import asdict

from fastapi import APIRouter, Request, UploadFile

from lanewise.analysis.appraisal import appraise_plan
from lanewise.analysis.demand import read_counters
from lanewise_backend.api.dependencies import ScenarioDep, SessionDep, StudyDep
from lanewise_backend.api.schemas.plans.appraisal import AppraisalOut, AssumptionsIn, AssumptionsOut
from lanewise_backend.api.transfer.files import save_upload
from lanewise_backend.api.turns import IN_TURN, LONG_IN_TURN, expect_long
from lanewise_backend.store.cache import open_study
from lanewise_backend.store.tables import Json
from lanewise_backend.work import appraising, scenarios
from lanewise_backend.work.sensitivity import read_range

router = APIRouter(prefix="/studies/{study_id}", tags=["benefits and costs"])


@router.get("/scenarios/{scenario_id}/appraisal", dependencies=LONG_IN_TURN)
def read_appraisal(scenario: ScenarioDep, study: StudyDep, session: SessionDep) -> AppraisalOut:
    """New trips, and benefits against costs, on the study's assumptions. It is not official."""
    scenarios.require_anchored(scenario, study)
    ranged = read_range(scenario, study)
    found = appraise_plan(
        open_study(session, study, scenario.settings),
        scenarios.read_plan(scenario),
        appraising.read_options(study),
        sensitivity=None if ranged["out_of_date"] else ranged["result"],
    )
    return AppraisalOut.model_validate(found)


@router.get("/assumptions")
def read_assumptions(study: StudyDep) -> AssumptionsOut:
    """What has been changed for this study's flows and appraisals."""
    return AssumptionsOut.model_validate(study.assumptions or {})


@router.patch("/assumptions", dependencies=IN_TURN)
def change_assumptions(
    asked: AssumptionsIn, study: StudyDep, session: SessionDep, request: Request
) -> AssumptionsOut:
    """Set today's cycling, or change parameters, for all of the study's plans and exports."""
    if asked.counters:
        expect_long(request)
    return _change(session, study, asked.model_dump(exclude_unset=True))


@router.post("/assumptions/counters", dependencies=LONG_IN_TURN)
def load_counters(file: UploadFile, study: StudyDep, session: SessionDep) -> AssumptionsOut:
    """Scale today's cycling to a table or GIS file of counters, with their riders a day."""
    with save_upload(file) as path:
        counters = read_counters(path)
    return _change(session, study, {"counters": list(map(asdict, counters))})


def _change(session: SessionDep, study: StudyDep, changes: Json) -> AssumptionsOut:
    appraising.change_assumptions(session, study, changes)
    return read_assumptions(study)
