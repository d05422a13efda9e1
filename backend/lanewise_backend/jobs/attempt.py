"""One attempt at a job, in a worker: claim it, keep its heartbeat, and record how it ended."""

import logging
import time
from collections.abc import Callable, Mapping
from concurrent.futures import Future, wait
from contextvars import copy_context
from dataclasses import dataclass, field
from math import inf
from threading import Event, Lock, Thread
from typing import Any

from sqlalchemy.exc import OperationalError, SQLAlchemyError
from sqlalchemy.orm import Session

from lanewise import LanewiseError, Study
from lanewise_backend import logs
from lanewise_backend.errors import ConflictError, NotFoundError
from lanewise_backend.jobs import families, records
from lanewise_backend.jobs.families import FanOut
from lanewise_backend.store.cache import open_study
from lanewise_backend.store.database import DatabaseFullError, Sessions
from lanewise_backend.store.studies import NO_SUCH_STUDY
from lanewise_backend.store.tables import Job, Json, StudyRecord

BEAT_SECONDS = 0.4
STOPPING_SECONDS = 8  # a cancelled job ends after this, even if its task has yet to notice
LEAVING_SECONDS = 0.1  # between looks at whether a spare-time job must be left
ENDING_TRIES = 30  # a second apart, to outlast a restart of the database

log = logging.getLogger(__name__)


@dataclass(eq=False)
class Attempt:
    """What a task works with. It sets `stage`, `fraction` and `best`; heartbeats store them."""

    sessions: Sessions
    job: Job
    stage: str
    fraction: float
    best: Json | None  # to begin with, what earlier attempts reached
    count_workers: Callable[[], int] = lambda: 1  # to decide whether sharing the work pays
    stop: Event = field(default_factory=Event)  # set once cancelled, deleted or taken over
    _silence: float = 0

    def open_study(self, settings: Mapping[str, Any] = {}) -> Study:
        with self.sessions() as session:
            record = session.get(StudyRecord, self.job.study_id)
            if record is None:
                raise NotFoundError(NO_SUCH_STUDY)
            if record.version != self.job.study_version:
                raise ConflictError("The study has changed since this was asked for. Ask again.")
            return open_study(session, record, settings)

    def allow_silence(self, seconds: float) -> None:
        """Lengthen the lease, before native code that holds the GIL and so stops the heartbeat."""
        self._silence = seconds
        with self.sessions.begin() as session:
            self.beat(session)

    def beat(self, session: Session) -> bool:
        return records.beat(session, self.job, self.progress, ahead=self._silence)

    @property
    def memo(self) -> Json:
        """What the task left for itself when it last fanned out."""
        return self.job.fan_out["memo"] if self.job.fan_out else {}

    def read_outcomes(self) -> list[Json]:
        """Return what the children of the latest round returned, in the order given."""
        with self.sessions() as session:
            return [child.best or {} for child in families.list_children(session, self.job)]

    @property
    def progress(self) -> Json:
        fraction = min(float(self.fraction), 1.0) if self.fraction > 0 else 0.0
        return {"stage": _clean(self.stage), "fraction": fraction, "best": self.best}


Task = Callable[[Attempt], Json | FanOut]
_running: set[Attempt] = set()
claiming = Lock()  # a worker that is leaving takes this for good


def run_job(
    sessions: Sessions, job_id: str, task: Task, count: Callable[[], int] = lambda: 1
) -> None:
    """Claim a job and do its task. `count` tells how many workers there are."""
    with claiming:
        with sessions.begin() as session:
            job = records.claim_job(session, job_id)
        if job is None:
            log.info("A message came twice or late", extra={"passed_over": job_id})
            return
        _running.add(attempt := Attempt(sessions, job, job.stage, job.fraction, job.best, count))
    over, began = Event(), time.monotonic()
    labels = logs.context.set({"job": job.id, "kind": job.kind, "attempt": job.attempts})
    log.info("Job started")
    Thread(target=_keep_beating, args=(attempt, over), daemon=True).start()
    try:
        run = _run_until_stopped if job.kind in records.SPARE_TIME_KINDS else _run_task
        ending = run(attempt, task)
        _end(attempt, ending)
        state = "waiting" if isinstance(ending, FanOut) else ending["state"]
        log.info("Job left", extra={"state": state, "seconds": round(time.monotonic() - began, 2)})
    except OperationalError:
        log.exception("Job %s lost the database, and will be tried again.", job_id)
    except DatabaseFullError as error:
        log.error("Job %s could not be ended, and will be tried again. %s", job_id, error)
    finally:
        _running.discard(attempt)
        over.set()
        logs.context.reset(labels)


def release_running_jobs() -> None:
    """Hand this process's jobs back, with their best plans, just before it exits."""
    for attempt in list(_running):
        with attempt.sessions.begin() as session:
            records.release_job(session, attempt.job, attempt.progress)


def _run_task(attempt: Attempt, task: Task) -> Json | FanOut:
    try:
        outcome = task(attempt)
    except OperationalError:
        raise
    except LanewiseError as error:
        reason = _clean(str(error))
    except MemoryError:
        reason = "The worker ran out of memory. Try a shorter time limit or a smaller study."
    except Exception:
        log.exception("Job %s failed.", attempt.job.id)
        reason = "Lanewise hit a fault of its own. The worker's log has the details."
    else:
        if isinstance(outcome, FanOut):
            return outcome
        return {"state": "cancelled" if attempt.stop.is_set() else "done", "best": outcome}
    return {"state": "failed", "error": reason, "best": attempt.best}


def _run_until_stopped(attempt: Attempt, task: Task) -> Json | FanOut:
    """Free the worker as soon as it is wanted, even if the task is in a step that cannot stop.

    The task is left on its thread, to end when it next looks at `attempt.stop`.
    """
    ending: Future[Json | FanOut] = Future()

    def work() -> None:
        try:
            ending.set_result(_run_task(attempt, task))
        except BaseException as error:  # raised again by `result`
            ending.set_exception(error)

    Thread(target=copy_context().run, args=(work,), daemon=True).start()
    while not wait([ending], LEAVING_SECONDS).done:
        if attempt.stop.is_set():
            return {"state": "cancelled", "best": attempt.best}
    return ending.result()


def _end(attempt: Attempt, ending: Json | FanOut) -> None:
    for tries_left in reversed(range(ENDING_TRIES)):
        try:
            with attempt.sessions.begin() as session:
                if isinstance(ending, FanOut):
                    return families.start_round(session, attempt.job, ending, attempt.progress)
                return records.end_attempt(session, attempt.job, **ending)
        except (OperationalError, DatabaseFullError) as error:
            if not tries_left:
                raise
            if isinstance(error, DatabaseFullError):  # there may be room for the reason alone
                ending = {"state": "failed", "error": _clean(str(error))}
            time.sleep(1)


def _keep_beating(attempt: Attempt, over: Event) -> None:
    deadline = inf
    while not over.wait(BEAT_SECONDS):
        try:
            with attempt.sessions.begin() as session:
                if not attempt.beat(session):
                    attempt.stop.set()
                    deadline = min(deadline, time.monotonic() + STOPPING_SECONDS)
                if time.monotonic() > deadline:
                    records.end_attempt(session, attempt.job, "cancelled")
        except SQLAlchemyError as error:
            log.warning("Job %s missed a heartbeat: %s", attempt.job.id, error)


def _clean(text: str) -> str:
    """A sentence may quote a user's file, and PostgreSQL refuses NUL and broken characters."""
    return text.replace("\0", "").encode(errors="replace").decode()
