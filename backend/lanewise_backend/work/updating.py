"""Replacing a study's contents, with all of the work in it kept on its own streets."""

from collections.abc import Callable

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from lanewise import LanewiseError, PlanError, Study
from lanewise.proposals.anchors.documents import Change, list_unmatched
from lanewise.proposals.anchors.matching import DONE
from lanewise.proposals.proposal import Proposal, read_proposal, score_proposal
from lanewise.words import write_list
from lanewise_backend.jobs import records
from lanewise_backend.jobs.briefs import write_brief
from lanewise_backend.store.cache import open_study
from lanewise_backend.store.studies import replace_study
from lanewise_backend.store.tables import Job, Json, Scenario, StudyRecord
from lanewise_backend.work import curves, scenarios
from lanewise_backend.work.anchoring import PLAN_FIELDS, is_anchored, stamp_anchors, strip_anchors
from lanewise_backend.work.converting import convert_work
from lanewise_backend.work.naming import restore_names


def update_study(
    session: Session,
    record: StudyRecord,
    study: Study,
    *,
    version: int,
    before_commit: Callable[[], None] = lambda: None,
) -> None:
    """Commit new contents as the version after `version`, and move all work, or change nothing."""
    old = open_study(session, record)
    study = restore_names(record, study)
    change = Change(old, study)
    try:
        replace_study(session, record, study, version=version)
        move_work(session, record, change)
        before_commit()
        session.commit()
    except BaseException:
        session.rollback()
        raise


def move_work(session: Session, record: StudyRecord, change: Change) -> set[str]:
    """Carry scenarios, curves and jobs over to the version that `record` has just been given.

    The caller commits. Until then that version must not be opened, or the cache would keep it.
    Return the ids of the jobs that start again.
    """
    convert_work(session, record, change)
    restarted = _restart_jobs(session, record, change)
    own = select(Scenario).where(Scenario.study_id == record.id).with_for_update(of=Scenario)
    for scenario in session.scalars(own.execution_options(populate_existing=True)).unique().all():
        if scenarios.is_scenario_anchored(scenario, record):
            _move_scenario(scenario, record, change)
        if any(job.id in restarted and not job.analysis for job in scenario.jobs):
            scenario.study_version = record.version
    for job in curves.list_curves(session, record.id):
        settings = job.arguments["settings"]
        has_moved = job.ended_at and not change.for_limit(settings["max_lts"]).keeps_ids
        if has_moved and is_anchored(record, job.study_version, job.best):
            job.best = _move(curves.read_points(session, job, record), record, change, settings)
    if not change.keeps_ids:
        record.ids_version = record.version
    return restarted


def _move(document: Json, record: StudyRecord, change: Change, settings: Json) -> Json:
    moved = change.move(document, max_lts=settings["max_lts"])
    return moved if moved is document else stamp_anchors(moved, record)


def _move_scenario(scenario: Scenario, record: StudyRecord, change: Change) -> None:
    limit = scenario.settings["max_lts"]

    def move(document: Json | None) -> Json | None:
        return document and _move(document, record, change, scenario.settings)

    before, change = read_proposal(scenario.result or {}), change.for_limit(limit)
    scenario.result, scenario.optimize = move(scenario.result), move(scenario.optimize)
    if not change.keeps_ids:
        scenario.analyses = {
            name: found if name in (scenarios.SENSITIVITY, scenarios.BOUND) else move(found)
            for name, found in scenario.analyses.items()
        }
        if scenario.optimize or not scenario.result:
            scenario.proposal = move(scenario.proposal)
        else:
            scenario.proposal = {key: scenario.result.get(key, []) for key in PLAN_FIELDS}
    if read_proposal(scenario.result or {}) != before:
        scenario.revision += 1  # so that a page which still holds the old ids cannot save them


def _restart_jobs(session: Session, record: StudyRecord, change: Change) -> set[str]:
    """Queue unfinished jobs again on the new data. Their workers lose their claims, and stop."""
    plans = Job.scenario_id.is_not(None) | (Job.kind == curves.KIND)
    own = (Job.study_id == record.id) & plans & Job.parent_id.is_(None) & records.UNFINISHED
    restarted = set()
    locked = select(Job).where(own).with_for_update().execution_options(populate_existing=True)
    for job in session.scalars(locked).all():
        this = Job.id == job.id
        best = curves.read_points(session, job, record) if job.kind == curves.KIND else job.best
        session.execute(delete(Job).where(Job.parent_id == job.id))
        if job.cancel_requested or job.kind in records.SPARE_TIME_KINDS:
            records.end_jobs(session, this, "cancelled", best=best)
            continue
        try:
            arguments = _move_arguments(session, job, record, change)
        except LanewiseError as error:
            reason = f"The study was updated before this job ended. {error}"
            records.end_jobs(session, this, "failed", error=reason, best=best)
            continue
        afresh = {"best": None, "fan_out": None, "round": 0, "attempts": 0, "fraction": 0.0}
        asked = {"arguments": arguments, "study_version": record.version}
        records.requeue_jobs(session, this, stage="Waiting for a worker", **asked, **afresh)
        restarted.add(job.id)
    return restarted


def _move_arguments(session: Session, job: Job, record: StudyRecord, change: Change) -> Json:
    if not is_anchored(record, job.study_version):
        raise PlanError("Ask again.")
    moved = change.move(job.arguments, max_lts=job.arguments["settings"]["max_lts"])
    if lost := [each["name"] for each in list_unmatched(moved) if each["reason"] not in DONE]:
        raise PlanError(f"Its streets no longer match {write_list(lost)}. Ask again.")
    arguments = strip_anchors(moved)
    if arguments.get("areas") and not change.keeps_ids:  # each project's share of each area
        study, start = change.new.with_settings(**moved["settings"]), read_proposal(moved["start"])
        arguments |= write_brief(session, record.id, study, start, moved["optimize"])
    if job.kind == curves.KIND:
        today = score_proposal(change.new.with_settings(**moved["settings"]), Proposal()).headline
        about = arguments["about"]
        arguments["about"] = {key: getattr(today, key, value) for key, value in about.items()}
    return arguments
