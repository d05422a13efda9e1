from typing import Annotated

from fastapi import APIRouter, Query
from sqlalchemy import delete

from lanewise.access.network import has_one_budget
from lanewise.proposals.proposal import Proposal, read_proposal, score_proposal
from lanewise.study.choices import merge_changes
from lanewise_backend.api.dependencies import (
    AnyScenarioDep,
    QueueDep,
    ScenarioDep,
    SessionDep,
    StudyDep,
)
from lanewise_backend.api.schemas.money import read_costs
from lanewise_backend.api.schemas.plans.scenarios import (
    CONDITIONS,
    CopyIn,
    ImproveIn,
    OptimizeIn,
    RescoreIn,
    ScenarioChangeIn,
    ScenarioIn,
    ScenarioOut,
    describe_scenario,
)
from lanewise_backend.api.turns import IN_TURN
from lanewise_backend.errors import ConflictError
from lanewise_backend.store.cache import open_study
from lanewise_backend.store.tables import Scenario
from lanewise_backend.work import scenarios

router = APIRouter(prefix="/studies/{study_id}/scenarios", tags=["scenarios"])


@router.get("")
def list_scenarios(
    study: StudyDep,
    session: SessionDep,
    deleted: Annotated[bool, Query(description="List those in the bin instead.")] = False,
) -> list[ScenarioOut]:
    """Newest first."""
    found = scenarios.list_scenarios(session, study.id, deleted=deleted)
    return [describe_scenario(scenario, study) for scenario in found]


@router.post("", status_code=201, dependencies=IN_TURN)
def create_scenario(
    asked: ScenarioIn, study: StudyDep, session: SessionDep, queue: QueueDep
) -> ScenarioOut:
    """Score and save a plan or, with `optimize`, queue a job that finds one."""
    if asked.ids_version not in (None, study.ids_version):
        raise ConflictError("The study has had new streets since you opened it. Reload it.")
    asked = read_costs(asked, study.summary["cost_unit"])
    opened = open_study(session, study, asked.settings.model_dump())
    placed = {} if asked.optimize else asked.place(opened)
    scenario = scenarios.store_scenario(
        session,
        study,
        asked.read_whole(opened) if asked.optimize else read_proposal(placed),
        anchors=placed.get("anchors"),
        queue=queue,
        name=asked.name,
        notes=asked.notes,
        settings=asked.settings.model_dump(),
        optimize=asked.optimize.model_dump() if asked.optimize else None,
    )
    return describe_scenario(scenario, study)


@router.get("/{scenario_id}")
def read_scenario(scenario: ScenarioDep, study: StudyDep) -> ScenarioOut:
    """Poll this to follow its jobs and its best plan so far."""
    return describe_scenario(scenario, study)


@router.patch("/{scenario_id}", dependencies=IN_TURN)
def change_scenario(
    change: ScenarioChangeIn, scenario: ScenarioDep, study: StudyDep, session: SessionDep
) -> ScenarioOut:
    """Change the name, notes or plan. A stale `revision` gets 409.

    A new plan is scored on the study as it is now, and clears what was worked out for the old one.
    """
    changes = change.model_dump(include={"name", "notes"}, exclude_none=True)
    if change.plan:
        settings = merge_changes(scenario.settings, change.plan.settings.model_dump())
        opened = open_study(session, study, settings)
        plan = change.plan.place(opened)
        changes |= scenarios.describe_plan(study, opened, read_proposal(plan), plan.get("anchors"))
    scenarios.change_scenario(session, scenario, revision=change.revision, changes=changes)
    return describe_scenario(scenario, study)


@router.delete("/{scenario_id}", status_code=204)
def delete_scenario(
    scenario: AnyScenarioDep,
    session: SessionDep,
    forever: Annotated[bool, Query(description="With no way back.")] = False,
) -> None:
    """Move a scenario to the bin, and stop its jobs."""
    if not forever:
        return scenarios.bin_scenario(session, scenario)
    session.execute(delete(Scenario).where(Scenario.id == scenario.id))
    session.commit()


@router.post("/{scenario_id}/restore")
def restore_scenario(scenario: AnyScenarioDep, study: StudyDep, session: SessionDep) -> ScenarioOut:
    """Take a scenario out of the bin."""
    scenario.deleted_at = None
    session.commit()
    return describe_scenario(scenario, study)


@router.post("/{scenario_id}/rescore", dependencies=IN_TURN)
def rescore_scenario(
    scenario: ScenarioDep, study: StudyDep, session: SessionDep, asked: RescoreIn | None = None
) -> ScenarioOut:
    """Score the plan and its phases on the study as it is now. Its request, name and notes stay."""
    if not (asked and asked.trust_ids):
        scenarios.require_anchored(scenario, study)
    scenarios.rescore_scenario(session, scenario, study)
    return describe_scenario(scenario, study)


@router.post("/{scenario_id}/copy", status_code=201)
def copy_scenario(
    asked: CopyIn, scenario: ScenarioDep, study: StudyDep, session: SessionDep
) -> ScenarioOut:
    return describe_scenario(scenarios.copy_scenario(session, scenario, asked.name), study)


@router.post("/{scenario_id}/improve", status_code=201, dependencies=IN_TURN)
def improve_scenario(
    asked: ImproveIn, scenario: ScenarioDep, study: StudyDep, session: SessionDep, queue: QueueDep
) -> ScenarioOut:
    """Queue a search for a better plan at the same cost, as a new scenario.

    It keeps this one's edits and conditions, unless it is `fresh`.
    """
    scenarios.require_anchored(scenario, study)
    plan = scenarios.read_plan(scenario, final=True)
    opened = open_study(session, study, scenario.settings)
    scored = score_proposal(opened, plan)
    before = {} if asked.fresh else scenario.optimize or {}
    options = {key: before[key] for key in CONDITIONS if key in before}
    options |= asked.model_dump(exclude={"fresh", "name"}, exclude_none=True)
    budget = scored.cost + options.get("site_cost", 0) * scored.sites
    signal_budget = before.get("signal_budget", 0) if has_one_budget(opened) else scored.signal_cost
    optimize = OptimizeIn.model_construct(budget=budget, signal_budget=signal_budget)
    ending = ": best plan at the same cost" if asked.fresh else ", improved"
    improved = scenarios.store_scenario(
        session,
        study,
        Proposal() if asked.fresh and plan.edits else plan,
        queue=queue,
        name=asked.name or scenarios.extend_name(scenario.name, ending),
        settings=scenario.settings,
        optimize=optimize.model_dump() | options,
    )
    return describe_scenario(improved, study)
