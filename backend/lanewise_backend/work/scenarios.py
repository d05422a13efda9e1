"""Saving, changing, copying and binning scenarios."""

from collections.abc import Sequence
from dataclasses import asdict
from datetime import UTC, datetime

from sqlalchemy import select, update
from sqlalchemy.orm import Session

from lanewise import Study
from lanewise.analysis.phases import rescore_phases
from lanewise.proposals.proposal import (
    Proposal,
    describe_result,
    read_proposal,
    score_proposal,
)
from lanewise.words import write_budget
from lanewise_backend.errors import ConflictError, NotFoundError
from lanewise_backend.jobs import records
from lanewise_backend.jobs.briefs import write_brief
from lanewise_backend.jobs.queue import Queue
from lanewise_backend.store.cache import open_study, write_changes
from lanewise_backend.store.tables import Job, Json, Scenario, StudyRecord
from lanewise_backend.work.anchoring import is_anchored

LONGEST_NAME = 200
# These analyses hold for one version, and are made again, not moved.
SENSITIVITY, BOUND = "sensitivity", "bound"
# These were worked out on the earlier data, and only a new search could replace them.
OUTDATED_FIGURES = ("bound", "swaps", "price", "seed_gains", "details")
CHOSEN_EARLIER = "These projects were chosen on earlier data. A new search may do better."
COUNTED_EARLIER = "Counted on earlier data. "


def store_scenario(
    session: Session,
    record: StudyRecord,
    plan: Proposal,
    *,
    queue: Queue,
    name: str | None,
    settings: Json,
    optimize: Json | None,
    notes: str = "",
    anchors: Json | None = None,
) -> Scenario:
    """Commit a scored plan or, with `optimize`, a queued job that starts from that plan."""
    study = open_study(session, record, settings)
    scenario = Scenario(study_id=record.id, notes=notes, jobs=[])
    if optimize is None:
        scenario.name = name or "Proposal"
        for field, value in describe_plan(record, study, plan, anchors).items():
            setattr(scenario, field, value)
    else:
        arguments = write_brief(session, record.id, study, plan, optimize)
        unit = study.settings.cost_unit.replace("\0", "")[:100]
        kind = "Cautious" if optimize.get("cautious") else "Best"
        scenario.name = name or f"{kind} plan for {write_budget(optimize['budget'], unit)}"
        scenario.study_version, scenario.settings = record.version, arguments["settings"]
        scenario.proposal, scenario.optimize = arguments["start"], optimize
        queue.add("plan", arguments, study=record, scenario=scenario)
    session.add(scenario)
    session.commit()
    return scenario


def describe_plan(
    record: StudyRecord, study: Study, plan: Proposal, anchors: Json | None = None
) -> Json:
    """Return the fields of a scenario that holds just this plan, scored now."""
    result = describe_result(score_proposal(study, plan))
    return {
        "study_version": record.version,
        "settings": write_changes(record, study),
        "proposal": asdict(plan),
        "optimize": None,
        "result": {**result, "anchors": anchors} if anchors else result,
        "analyses": {},
    }


def list_scenarios(session: Session, study_id: str, *, deleted: bool = False) -> Sequence[Scenario]:
    """Newest first."""
    binned = Scenario.deleted_at.is_not(None)
    query = select(Scenario).where(Scenario.study_id == study_id, binned if deleted else ~binned)
    return session.scalars(query.order_by(Scenario.created_at.desc())).unique().all()


def get_scenario(
    session: Session, study_id: str, scenario_id: str, *, or_binned: bool = False
) -> Scenario:
    """Return a scenario, if it is this study's."""
    scenario = session.get(Scenario, scenario_id)
    if scenario is None or scenario.study_id != study_id or (scenario.deleted_at and not or_binned):
        raise NotFoundError("This study has no such scenario. It may have been deleted.")
    return scenario


def find_job(scenario: Scenario, analysis: str | None = None) -> Job | None:
    """Return the latest job for one of a scenario's analyses, or else for its plan."""
    return next((job for job in reversed(scenario.jobs) if job.analysis == analysis), None)


def read_result(scenario: Scenario) -> Json | None:
    """Return a scenario's result or, while its job runs, the best so far."""
    job = find_job(scenario)
    return scenario.result or (job and job.best) or None


def read_plan(scenario: Scenario, *, final: bool = False) -> Proposal:
    """Return a scenario's plan. If it must be `final`, the best so far of a job will not do."""
    result, job = read_result(scenario), find_job(scenario)
    if job and not job.ended_at and (final or not result):
        raise ConflictError(f"'{scenario.name}' is still being planned. Wait for it, or stop it.")
    if not result:
        raise ConflictError(f"'{scenario.name}' has no plan: its job ended first. Plan it again.")
    return read_proposal(result)


def is_scenario_anchored(scenario: Scenario, study: StudyRecord) -> bool:
    """False if its study was replaced before plans were tied to places, or as it was saved."""
    return is_anchored(study, scenario.study_version, scenario.result or scenario.optimize)


def require_anchored(scenario: Scenario, study: StudyRecord) -> None:
    if not is_scenario_anchored(scenario, study):
        raise ConflictError(
            f"'{scenario.name}' has no record of its streets, and the study's data has been "
            "replaced, so its ids may name other streets. Check them on the map. If they are "
            "right, score it again with 'trust_ids'."
        )


def rescore_scenario(
    session: Session, scenario: Scenario, record: StudyRecord, *, is_edit: bool = True
) -> None:
    """Commit the same plan and phases with today's figures. Its request and anchors stay."""
    plan = read_plan(scenario, final=True)
    if scenario.study_version == record.version:
        return
    study, analyses = open_study(session, record, scenario.settings), dict(scenario.analyses)
    result = {k: v for k, v in (read_result(scenario) or {}).items() if k not in OUTDATED_FIGURES}
    result |= describe_result(score_proposal(study, plan))
    result["notes"] = [CHOSEN_EARLIER] if scenario.optimize else []
    if phases := analyses.get("phases"):
        analyses["phases"] = phases | rescore_phases(study, plan, phases)
    job = find_job(scenario, "no_regret")
    if (counted := analyses.get("no_regret")) and not (job and job.study_version == record.version):
        sentence = COUNTED_EARLIER + counted["sentence"].removeprefix(COUNTED_EARLIER)
        analyses["no_regret"] = {**counted, "sentence": sentence}
    changes = {"study_version": record.version, "result": result, "analyses": analyses}
    change_scenario(session, scenario, revision=scenario.revision, changes=changes, is_edit=is_edit)


def change_scenario(
    session: Session, scenario: Scenario, *, revision: int, changes: Json, is_edit: bool = True
) -> None:
    """Commit a change, unless an edit was made since `revision`. Only people make edits."""
    own = (Scenario.id == scenario.id) & (Scenario.revision == revision)
    if "result" in changes:  # a job that ended later would overwrite it
        if any(not j.ended_at and j.kind not in records.SPARE_TIME_KINDS for j in scenario.jobs):
            raise ConflictError("A job is still working on this scenario. Wait for it, or stop it.")
        attached = Job.scenario_id == scenario.id
        for job in scenario.jobs:
            records.cancel_job(session, job.id)  # with any children
        records.end_jobs(
            session, attached & records.IS_SPARE_TIME & records.UNFINISHED, "cancelled"
        )
        session.execute(update(Job).where(attached).values(scenario_id=None))
    changed = (
        update(Scenario).where(own).values(**changes, revision=Scenario.revision + int(is_edit))
    )
    if not session.scalar(changed.returning(Scenario.id)):
        session.rollback()
        raise ConflictError(
            "Someone changed this scenario after you opened it. Reload it, then make your change."
        )
    session.commit()
    session.refresh(scenario)


def copy_scenario(session: Session, scenario: Scenario, name: str | None) -> Scenario:
    read_plan(scenario)
    same = ("study_id", "study_version", "notes", "settings", "proposal", "optimize", "analyses")
    copy = Scenario(
        **{field: getattr(scenario, field) for field in same},
        name=name or extend_name(scenario.name, " (copy)"),
        result=read_result(scenario),
        jobs=[],
    )
    session.add(copy)
    session.commit()
    return copy


def bin_scenario(session: Session, scenario: Scenario) -> None:
    for job in scenario.jobs:
        records.cancel_job(session, job.id)
    scenario.deleted_at = scenario.deleted_at or datetime.now(UTC)
    session.commit()


def extend_name(name: str, ending: str) -> str:
    return name[: LONGEST_NAME - len(ending)] + ending
