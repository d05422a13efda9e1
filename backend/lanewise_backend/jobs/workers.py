"""Which workers are running. Each keeps a row of its own fresh."""

import logging
import secrets
from collections.abc import Sequence
from contextlib import suppress
from threading import Event

from sqlalchemy import delete, select
from sqlalchemy.exc import SQLAlchemyError
from sqlalchemy.orm import Session

from lanewise_backend.config import Config
from lanewise_backend.store.columns import Clock
from lanewise_backend.store.database import Sessions
from lanewise_backend.store.leases import IS_LEASE
from lanewise_backend.store.tables import WorkerRecord

log = logging.getLogger(__name__)


def list_workers(session: Session, config: Config) -> Sequence[WorkerRecord]:
    alive = WorkerRecord.heartbeat_at > Clock() - config.lease_seconds
    return session.scalars(select(WorkerRecord).where(alive, ~IS_LEASE)).all()


def count_workers(sessions: Sessions, config: Config) -> int:
    """Return how many workers take ordinary jobs."""
    with sessions() as session:
        return sum(worker.queue == "default" for worker in list_workers(session, config))


def keep_reporting(
    sessions: Sessions, config: Config, queue: str, kinds: list[str], leave: Event
) -> None:
    """Say that this worker is running until `leave` is set, and then that it is not."""
    own = secrets.token_hex(8)
    while not leave.is_set():
        try:
            with sessions.begin() as session:
                session.merge(WorkerRecord(id=own, queue=queue, kinds=kinds, heartbeat_at=Clock()))
            config.data_dir.mkdir(parents=True, exist_ok=True)
            (config.data_dir / "worker.alive").touch()  # for a container's health check
        except (SQLAlchemyError, OSError) as error:
            log.warning("The worker cannot say that it is running: %s", error)
        leave.wait(config.lease_seconds / 6)
    with suppress(SQLAlchemyError), sessions.begin() as session:
        session.execute(delete(WorkerRecord).where(WorkerRecord.id == own))
