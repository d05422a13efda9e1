"""Every change of a job's state, each one conditional UPDATE, so that a job ends exactly once.

    queued -> running -> done, failed or cancelled
                 `-> queued again, when its worker stops or falls silent

Callers commit.
"""

import secrets
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import ColumnElement, update
from sqlalchemy.orm import Session

from lanewise_backend.store.columns import Clock
from lanewise_backend.store.tables import Job, Json, Scenario

MAX_ATTEMPTS = 3
UNFINISHED = Job.state.in_(("queued", "running"))

Where = ColumnElement[bool]


def claim_job(session: Session, job_id: str) -> Job | None:
    """Take a queued job. A message that was doubled or came late gets None."""
    claimed = _update(
        session,
        (Job.id == job_id) & (Job.state == "queued"),
        state="running",
        stage="Opening the study",
        claim=secrets.token_hex(8),
        attempts=Job.attempts + 1,
        heartbeat_at=Clock(),
    )
    return claimed[0] if claimed else None


def beat(session: Session, job: Job, progress: Json) -> bool:
    """Record a heartbeat and progress. Return whether the attempt should carry on."""
    held = _update(session, _is_held(job), heartbeat_at=Clock(), **progress)
    return bool(held) and not held[0].cancel_requested


def end_attempt(session: Session, job: Job, state: str, **values: Any) -> None:
    """End the job, unless it has since been deleted or given to another worker."""
    _end(session, _is_held(job), state, **values)


def release_job(session: Session, job: Job, progress: Json) -> None:
    """Hand a job back because its worker was asked to stop, which does not count against it."""
    _end(session, _is_held(job) & Job.cancel_requested, "cancelled", **progress)
    _requeue(session, _is_held(job), attempts=Job.attempts - 1, best=progress["best"])


def cancel_job(session: Session, job_id: str) -> None:
    """End a waiting job now; a running one ends when its worker sees the flag."""
    _update(session, (Job.id == job_id) & UNFINISHED, cancel_requested=True)
    _end(session, (Job.id == job_id) & (Job.state == "queued"), "cancelled")


def recover_lost_jobs(session: Session, *, lease_seconds: float) -> None:
    lost = (Job.state == "running") & (Job.heartbeat_at < Clock() - lease_seconds)
    _end(session, lost & Job.cancel_requested, "cancelled")
    reason = (
        f"The worker stopped {MAX_ATTEMPTS} times while running this job, perhaps for lack of "
        "memory. Look at the worker's log, or try a smaller study."
    )
    _end(session, lost & (Job.attempts >= MAX_ATTEMPTS), "failed", error=reason)
    _requeue(session, lost & ~Job.cancel_requested & (Job.attempts < MAX_ATTEMPTS))


def _is_held(job: Job) -> Where:
    return (Job.id == job.id) & (Job.state == "running") & (Job.claim == job.claim)


def _requeue(session: Session, where: Where, **values: Any) -> None:
    stage = "Waiting to resume"
    _update(session, where, state="queued", stage=stage, claim=None, sent_at=None, **values)


def _end(session: Session, where: Where, state: str, **values: Any) -> None:
    values |= {"state": state, "stage": state.capitalize(), "ended_at": datetime.now(UTC)}
    if state == "done":
        values["fraction"] = 1.0
    for job in _update(session, where, claim=None, **values):
        if job.scenario_id and job.best:
            session.execute(
                update(Scenario).where(Scenario.id == job.scenario_id).values(result=job.best)
            )


def _update(session: Session, where: Where, **values: Any) -> list[Job]:
    changed = update(Job).where(where).values(**values).returning(Job)
    options = {"synchronize_session": False, "populate_existing": True}
    return list(session.scalars(changed, execution_options=options))
