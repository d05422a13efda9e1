"""The API's thread that sends queued jobs to the broker and takes back lost ones.

A route only commits a job and wakes this thread, so it neither waits for the broker nor loses a
job when the broker is down.
"""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from math import inf
from threading import Event, Thread
from time import monotonic
from time import time as read_clock

from kombu import Connection
from sqlalchemy import false, select, update
from sqlalchemy.orm import Session

from lanewise_backend.config import Config
from lanewise_backend.jobs.broker import CONNECT_SECONDS, QUEUES, make_celery, name_task
from lanewise_backend.jobs.families import tend_families
from lanewise_backend.jobs.records import (
    SPARE_TIME_KINDS,
    UNFINISHED,
    interrupt_jobs,
    retry_lost_jobs,
)
from lanewise_backend.jobs.tidying import tidy
from lanewise_backend.jobs.turns import Entry, choose_next, list_entries, share_workers
from lanewise_backend.jobs.workers import list_workers
from lanewise_backend.store.columns import Clock
from lanewise_backend.store.database import Sessions
from lanewise_backend.store.tables import Job

ROUND_SECONDS = 0.3
FOLLOW_SECONDS = 0.1  # to the round after a sending, since a job may hand on its work at once
RESEND_SECONDS = 3
GRACE_SECONDS = 10
TIDY_SECONDS = 600

log = logging.getLogger(__name__)


class Dispatcher:
    def __init__(self, config: Config, sessions: Sessions) -> None:
        self._config = config
        self._sessions = sessions
        self._celery = make_celery(config)
        self._woken = Event()
        self._stopped = Event()
        self._looked_at = self._watching_since = 0.0
        self._pause = ROUND_SECONDS
        self._counted_at = dict.fromkeys(QUEUES, -inf)

    def wake(self) -> None:
        self._woken.set()

    def find_broker_fault(self) -> str:
        """Return a sentence on why the broker cannot be used, or "" if it can."""
        try:
            self._count_messages("default")
        except Exception as error:  # each transport has error classes of its own
            if "CERTIFICATE_VERIFY_FAILED" in str(error):
                return (
                    "The broker's certificate is not trusted, or is for another host, so jobs "
                    "wait. To trust a private one, add ?ssl_ca_certs=FILE to LANEWISE_BROKER_URL."
                )
            return "The broker is not answering, so jobs wait."
        return ""

    @contextmanager
    def running(self) -> Iterator[None]:
        if not self._config.broker_url:
            # The embedded broker keeps delivered messages. Waiting jobs are simply sent again.
            with self._celery.connection_for_write() as connection:
                for name in QUEUES.values():
                    connection.default_channel.queue_purge(name)
        thread = Thread(target=self._keep_dispatching, daemon=True)
        thread.start()
        try:
            yield
        finally:
            self._stopped.set()
            self.wake()
            thread.join(5)
            self._celery.close()

    def _keep_dispatching(self) -> None:
        complaint, tidied_at = "", -inf
        while not self._stopped.is_set():
            self._woken.clear()
            self._pause = ROUND_SECONDS
            try:
                if monotonic() > tidied_at + TIDY_SECONDS:
                    tidied_at = monotonic()
                    with self._sessions.begin() as session:
                        tidy(session, self._config)
                self.dispatch()
                complaint = ""
            except Exception as error:  # this thread must outlive any outage
                if str(error) != complaint:
                    log.warning("Jobs cannot be sent for now: %s", complaint := str(error))
            self._woken.wait(self._pause)

    def dispatch(self) -> None:
        with self._sessions.begin() as session:
            states = session.scalars(select(Job.state).where(UNFINISHED).distinct()).all()
            if not states:
                return
            if "running" in states:
                self._recover(session)
                tend_families(session)
            workers = list_workers(session, self._config)
            jobs = list_entries(session)
        for_gpu = {kind for worker in workers if worker.queue == "gpu" for kind in worker.kinds}
        for queue in QUEUES:
            own = [job for job in jobs if (job.kind in for_gpu) == (queue == "gpu")]
            count = sum(worker.queue == queue for worker in workers)
            offered, in_the_way = share_workers(own, count)
            if in_the_way:
                with self._sessions.begin() as session:
                    interrupt_jobs(session, [job.id for job in in_the_way])
            asked = [job for job in own if job.kind not in SPARE_TIME_KINDS]
            self._fill(queue, asked + offered, 1 + count)

    def _recover(self, session: Session) -> None:
        """After a gap, such as an outage or a laptop's sleep, let workers speak before judging."""
        session.execute(update(Job).where(false()).values(claim=None))  # waits for SQLite's lock
        lease, now = self._config.lease_seconds, read_clock()
        if abs(now - self._looked_at) > max(lease / 2, 2 * CONNECT_SECONDS):
            self._watching_since = now
        self._looked_at = now
        if now - self._watching_since > min(lease, GRACE_SECONDS):
            retry_lost_jobs(session, lease_seconds=lease)

    def _fill(self, queue: str, jobs: list[Entry], room: int) -> None:
        served = [job for job in jobs if job.is_running or job.sent_to == queue]
        sent = [job for job in served if not job.is_running]
        overdue = [job for job in sent if (job.waited or 0) > RESEND_SECONDS]
        # Fewer messages than jobs sent means that some were lost. Doubles are harmless.
        lost = []
        if overdue and monotonic() > self._counted_at[queue] + RESEND_SECONDS:
            self._counted_at[queue] = monotonic()
            lost = overdue if self._count_messages(queue) < len(sent) else []
        waiting = [job for job in jobs if not job.is_running and job.sent_to != queue]
        for job in lost + choose_next(waiting, served, room - len(sent)):
            self._send(job.id, job.kind, queue)
            self._pause = FOLLOW_SECONDS

    def _send(self, job_id: str, kind: str, queue: str) -> None:
        with self._connect() as connection:
            self._celery.send_task(
                name_task(kind),
                [job_id],
                task_id=job_id,
                queue=QUEUES[queue],
                connection=connection,
                retry=False,
            )
        with self._sessions.begin() as session:
            sent = update(Job).where(Job.id == job_id, Job.state == "queued")
            session.execute(sent.values(sent_to=queue, sent_at=Clock()))

    def _count_messages(self, queue: str) -> int:
        with self._connect() as connection:
            return connection.default_channel.queue_declare(QUEUES[queue]).message_count

    @contextmanager
    def _connect(self) -> Iterator[Connection]:
        with self._celery.connection_for_write() as connection:
            yield connection.ensure_connection(max_retries=0)
