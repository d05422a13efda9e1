"""Every change of a job's state, each one conditional UPDATE, so that a job ends exactly once.

    queued -> running -> done, failed or cancelled
                 `-> queued again, when its worker stops or falls silent, or its children are done

A job that waits for its children is running with no claim: see families.py. Callers commit.
"""

import logging
import secrets
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import ColumnElement, select, update
from sqlalchemy.orm import Session

from lanewise_backend.store.columns import Clock
from lanewise_backend.store.tables import Job, Json, Scenario

MAX_ATTEMPTS = 3
UNFINISHED = Job.state.in_(("queued", "running"))
# The page asks for these by itself. Ranges give way to all else, and bounds to ranges too.
RANGE_KINDS = ("sensitivity", "odds", "plan_draws", "corridor_draws", "checks")
BOUND_KINDS = ("bound",)
SPARE_TIME_KINDS = (*RANGE_KINDS, *BOUND_KINDS)
IS_SPARE_TIME = Job.kind.in_(SPARE_TIME_KINDS)

Where = ColumnElement[bool]

log = logging.getLogger(__name__)


def claim_job(session: Session, job_id: str) -> Job | None:
    """Take a queued job. A message that was doubled or came late gets None."""
    claimed = update_jobs(
        session,
        (Job.id == job_id) & (Job.state == "queued"),
        state="running",
        stage="Starting",
        claim=secrets.token_hex(8),
        attempts=Job.attempts + 1,
        heartbeat_at=Clock(),
    )
    return claimed[0] if claimed else None


def beat(session: Session, job: Job, progress: Json, *, ahead: float = 0) -> bool:
    """Record progress, and a heartbeat so many seconds ahead. Return whether to carry on."""
    held = update(Job).where(is_held(job)).values(heartbeat_at=Clock() + ahead, **progress)
    return session.scalar(held.returning(Job.cancel_requested)) is False


def end_attempt(session: Session, job: Job, state: str, **values: Any) -> None:
    """End the job, unless it has since been deleted or given to another worker."""
    end_jobs(session, is_held(job), state, **values)


def release_job(session: Session, job: Job, progress: Json) -> None:
    """Hand a job back because its worker was asked to stop, which does not count against it."""
    end_jobs(session, is_held(job) & Job.cancel_requested, "cancelled", **progress)
    kept = {name: progress[name] for name in ("fraction", "best")}
    requeue_jobs(session, is_held(job), attempts=Job.attempts - 1, **kept)


def interrupt_jobs(session: Session, ids: list[str]) -> None:
    """Take running jobs from their workers, who stop at their next heartbeat. It costs no try."""
    held = Job.id.in_(ids) & (Job.state == "running")
    end_jobs(session, held & Job.cancel_requested, "cancelled")
    requeue_jobs(session, held, attempts=Job.attempts - 1, fraction=0.0)


def cancel_job(session: Session, job_id: str) -> None:
    """End queued jobs of a family now; running ones end when their workers see the flag."""
    generation = Job.id == job_id
    while flagged := update_jobs(session, generation & UNFINISHED, cancel_requested=True):
        ids = [job.id for job in flagged]
        end_jobs(session, Job.id.in_(ids) & (Job.state == "queued"), "cancelled")
        generation = Job.parent_id.in_(ids)


def retry_lost_jobs(session: Session, *, lease_seconds: float) -> None:
    lost = (Job.state == "running") & (Job.heartbeat_at < Clock() - lease_seconds)
    end_jobs(session, lost & Job.cancel_requested, "cancelled")
    reason = (
        f"The worker stopped {MAX_ATTEMPTS} times while running this job, perhaps for lack of "
        "memory. Look at the worker's log, or try a smaller study."
    )
    end_jobs(session, lost & (Job.attempts >= MAX_ATTEMPTS), "failed", error=reason)
    for job in requeue_jobs(session, lost & ~Job.cancel_requested & (Job.attempts < MAX_ATTEMPTS)):
        log.warning("Job %s lost its worker, and will be tried again.", job.id)


def is_held(job: Job) -> Where:
    return (Job.id == job.id) & (Job.state == "running") & (Job.claim == job.claim)


def requeue_jobs(session: Session, where: Where, **values: Any) -> list[Job]:
    values = {"stage": "Waiting to resume", **values}
    return update_jobs(session, where, state="queued", claim=None, sent_to=None, **values)


def end_jobs(session: Session, where: Where, state: str, **values: Any) -> None:
    values |= {"state": state, "stage": state.capitalize(), "ended_at": datetime.now(UTC)}
    if state == "done":
        values["fraction"] = 1.0
    for job in update_jobs(session, where, claim=None, **values):
        if job.scenario_id and job.best:
            save_outcome(session, job.scenario_id, job.analysis, job.best)


def save_outcome(session: Session, scenario_id: str, analysis: str | None, found: Json) -> None:
    """Store a scenario's result or, given `analysis`, that one of its analyses."""
    own = Scenario.id == scenario_id
    values = {"result": found}
    if analysis:
        others = session.scalar(select(Scenario.analyses).where(own).with_for_update()) or {}
        values = {"analyses": {**others, analysis: found}}
    session.execute(update(Scenario).where(own).values(values))


def update_jobs(session: Session, where: Where, **values: Any) -> list[Job]:
    changed = update(Job).where(where).values(**values).returning(Job)
    options = {"synchronize_session": False, "populate_existing": True}
    return list(session.scalars(changed, execution_options=options))
