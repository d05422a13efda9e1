"""Deleting what has expired. Nothing that a person made is among it."""

from datetime import UTC, datetime, timedelta

from sqlalchemy import delete, select
from sqlalchemy.orm import Session, aliased

from lanewise_backend.accounts.credentials import drop_expired_credentials
from lanewise_backend.accounts.sign_in import drop_old_attempts
from lanewise_backend.config import Config
from lanewise_backend.store.blobs import drop_old_blobs
from lanewise_backend.store.columns import Clock
from lanewise_backend.store.tables import Job, WorkerRecord


def tidy(session: Session, config: Config) -> None:
    drop_old_blobs(session, max_cache_bytes=config.max_cache_bytes)
    drop_expired_credentials(session)
    drop_old_attempts(session)
    gone = WorkerRecord.heartbeat_at < Clock() - config.lease_seconds
    session.execute(delete(WorkerRecord).where(gone))
    # A range's or a bound's job is left behind each time that its scenario is scored again.
    left = (
        Job.analysis.in_(("sensitivity", "bound"))
        & Job.scenario_id.is_(None)
        & Job.ended_at.is_not(None)
    )
    session.execute(delete(Job).where(left))
    parent = aliased(Job)
    week_ago = datetime.now(UTC) - timedelta(weeks=1)
    summed_up = select(parent.id).where(parent.state == "done", parent.ended_at < week_ago)
    session.execute(delete(Job).where(Job.parent_id.in_(summed_up)))
