from fastapi import APIRouter
from sqlalchemy import delete, select

from lanewise import Plan
from lanewise_backend.api.dependencies import QueueDep, ScenarioDep, SessionDep, StudyDep
from lanewise_backend.api.scenario_schemas import ScenarioChangeIn, ScenarioIn, ScenarioOut
from lanewise_backend.store import scenarios
from lanewise_backend.store.tables import Scenario, StudyRecord

router = APIRouter(prefix="/studies/{study_id}/scenarios", tags=["scenarios"])


@router.get("")
def list_scenarios(study: StudyDep, session: SessionDep) -> list[ScenarioOut]:
    """Newest first."""
    query = select(Scenario).where(Scenario.study_id == study.id)
    newest_first = session.scalars(query.order_by(Scenario.created_at.desc())).unique()
    return [_describe(scenario, study) for scenario in newest_first]


@router.post("", status_code=201)
def create_scenario(
    asked: ScenarioIn, study: StudyDep, session: SessionDep, queue: QueueDep
) -> ScenarioOut:
    """Score and save a plan or, with `optimize`, queue a job that finds one."""
    scenario = scenarios.store_scenario(
        session,
        study,
        Plan(tuple(asked.projects), tuple(asked.signals)),
        queue=queue,
        name=asked.name,
        settings=asked.settings.model_dump(),
        optimize=asked.optimize.model_dump() if asked.optimize else None,
    )
    return _describe(scenario, study)


@router.get("/{scenario_id}")
def read_scenario(scenario: ScenarioDep, study: StudyDep) -> ScenarioOut:
    """Poll this to follow a job and its best plan so far."""
    return _describe(scenario, study)


@router.patch("/{scenario_id}")
def change_scenario(
    change: ScenarioChangeIn, scenario: ScenarioDep, study: StudyDep, session: SessionDep
) -> ScenarioOut:
    """Rename a scenario. A stale `revision` gets 409."""
    scenarios.change_scenario(session, scenario, revision=change.revision, name=change.name)
    return _describe(scenario, study)


@router.delete("/{scenario_id}", status_code=204)
def delete_scenario(scenario: ScenarioDep, session: SessionDep) -> None:
    """Delete a scenario and stop its job."""
    session.execute(delete(Scenario).where(Scenario.id == scenario.id))
    session.commit()


def _describe(scenario: Scenario, study: StudyRecord) -> ScenarioOut:
    job = scenario.jobs[-1] if scenario.jobs else None
    fields = ("id", "name", "revision", "study_version", "created_at", "settings", "optimize")
    described = {field: getattr(scenario, field) for field in fields}
    described["study_changed"] = scenario.study_version != study.version
    result = scenario.result or (job.best if job else None)
    return ScenarioOut.model_validate({**described, "result": result, "job": job})
