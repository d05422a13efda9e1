"""Jobs about money and time: curves, phases and no-regret projects."""

from dataclasses import asdict

from fastapi import APIRouter
from sqlalchemy import delete
from sqlalchemy.orm import Session

from lanewise import PlanError
from lanewise.access.network import has_one_budget
from lanewise.analysis.curves import check_curve
from lanewise.analysis.phases import check_phases
from lanewise.analysis.regrets import list_variants
from lanewise.proposals.proposal import Proposal, read_proposal, score_proposal
from lanewise_backend.api.dependencies import PathId, QueueDep, ScenarioDep, SessionDep, StudyDep
from lanewise_backend.api.schemas.money import read_costs
from lanewise_backend.api.schemas.plans.budgets import CurveIn, CurveOut, NoRegretIn, PhasesIn
from lanewise_backend.api.schemas.plans.scenarios import CONDITIONS, ScenarioOut, describe_scenario
from lanewise_backend.api.turns import IN_TURN
from lanewise_backend.jobs import records
from lanewise_backend.jobs.briefs import read_brief, write_brief
from lanewise_backend.jobs.queue import Queue
from lanewise_backend.store.cache import open_study
from lanewise_backend.store.tables import Job, Json, Scenario, StudyRecord
from lanewise_backend.work import curves, scenarios

POINT_SECONDS, VARIANT_SECONDS = 20.0, 10.0
MOST_RUNS = 100

router = APIRouter(prefix="/studies/{study_id}", tags=["budget and time"])


@router.get("/curves")
def list_curves(study: StudyDep, session: SessionDep) -> list[CurveOut]:
    """Newest first."""
    return [_describe(session, job, study) for job in curves.list_curves(session, study.id)]


@router.post("/curves", status_code=201, dependencies=IN_TURN)
def create_curve(asked: CurveIn, study: StudyDep, session: SessionDep, queue: QueueDep) -> CurveOut:
    """Queue a job for gain against budget, beside greedy's. Workers share its budgets."""
    asked = read_costs(asked, study.summary["cost_unit"])
    opened, budgets = open_study(session, study, asked.settings.model_dump()), asked.list_budgets()
    options = asked.model_dump(exclude={"budgets", "max_budget", "steps", "edits", "settings"})
    options |= {"budget": budgets[-1], "seconds": asked.choose_seconds(POINT_SECONDS)}
    start = read_proposal(asked.model_dump(include={"edits"}))
    arguments = write_brief(session, study.id, opened, start, options)
    check_curve(read_brief(opened, arguments), budgets)
    today = score_proposal(opened, Proposal()).headline
    about = {"budgets": budgets, **{key: getattr(today, key) for key in curves.FROM_HEADLINE}}
    job = queue.add(curves.KIND, {**arguments, "about": about}, study=study)
    return _describe(session, job, study)


@router.get("/curves/{curve_id}")
def read_curve(curve_id: PathId, study: StudyDep, session: SessionDep) -> CurveOut:
    """Poll this to see the points fill in. Its id is also its job's, for cancelling."""
    return _describe(session, curves.get_curve(session, study.id, curve_id), study)


@router.delete("/curves/{curve_id}", status_code=204)
def delete_curve(curve_id: PathId, study: StudyDep, session: SessionDep) -> None:
    session.execute(delete(Job).where(Job.id == curves.get_curve(session, study.id, curve_id).id))
    session.commit()


@router.post("/scenarios/{scenario_id}/phases", status_code=202, dependencies=IN_TURN)
def phase_scenario(
    asked: PhasesIn, scenario: ScenarioDep, study: StudyDep, session: SessionDep, queue: QueueDep
) -> ScenarioOut:
    """Queue a job that orders the plan into nested yearly plans. Unspent money carries over."""
    asked = read_costs(asked, study.summary["cost_unit"])
    plan = scenarios.read_plan(scenario, final=True)
    check_phases(open_study(session, study, scenario.settings), plan, asked.budgets)
    arguments = {"settings": scenario.settings, "plan": asdict(plan), "phases": asked.model_dump()}
    return _analyse(queue, study, scenario, "phases", arguments)


@router.post("/scenarios/{scenario_id}/no-regret", status_code=202, dependencies=IN_TURN)
def find_no_regret(
    asked: NoRegretIn, scenario: ScenarioDep, study: StudyDep, session: SessionDep, queue: QueueDep
) -> ScenarioOut:
    """Queue a job that plans this budget again under other time limits, opportunities and seeds.

    The scenario's edits and conditions stay, but no project is kept: each must earn its place.
    """
    plan = scenarios.read_plan(scenario, final=True)
    opened = open_study(session, study, scenario.settings)
    variants = list_variants(opened, asked.minutes, asked.opportunities)
    if len(variants) * asked.seeds > MOST_RUNS:
        raise PlanError(
            f"That would be over {MOST_RUNS} searches. Ask for fewer variants or seeds."
        )
    scored = score_proposal(opened, plan)
    signal_budget = 0 if has_one_budget(opened) else scored.signal_cost
    options: Json = {"budget": scored.cost, "signal_budget": signal_budget}
    if scenario.optimize:
        names = {*options, *CONDITIONS} - {"keep", "keep_signals", "cautious"}
        options = {key: value for key, value in scenario.optimize.items() if key in names}
    options |= asked.model_dump(include={"iterations", "seed", "seeds"})
    options["seconds"] = asked.choose_seconds(VARIANT_SECONDS)
    arguments = write_brief(session, study.id, opened, Proposal(edits=plan.edits), options)
    arguments |= {"variants": variants, "within": asked.within, "own": plan.projects}
    return _analyse(queue, study, scenario, "no_regret", arguments)


def _analyse(
    queue: Queue, study: StudyRecord, scenario: Scenario, analysis: str, arguments: Json
) -> ScenarioOut:
    if earlier := scenarios.find_job(scenario, analysis):
        records.cancel_job(queue.session, earlier.id)
    queue.add(analysis, arguments, study=study, scenario=scenario, analysis=analysis)
    return describe_scenario(scenario, study)


def _describe(session: Session, job: Job, study: StudyRecord) -> CurveOut:
    curve = curves.read_curve(session, job, study)
    return CurveOut.model_validate({**curve, "id": job.id, "job": job})
