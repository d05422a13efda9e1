"""The API's thread that sends queued jobs to the broker and takes back lost ones.

A route only commits a job and wakes this thread, so it neither waits for the broker nor loses a
job when the broker is down.
"""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event, Thread

from kombu import Connection
from sqlalchemy import select, update

from lanewise_backend.config import Config
from lanewise_backend.jobs.broker import QUEUES, make_celery, name_task
from lanewise_backend.jobs.families import tend_families
from lanewise_backend.jobs.records import UNFINISHED, recover_lost_jobs
from lanewise_backend.jobs.workers import list_workers
from lanewise_backend.store.columns import Clock
from lanewise_backend.store.database import Sessions
from lanewise_backend.store.tables import Job

ROUND_SECONDS = 0.3
RESEND_SECONDS = 3

log = logging.getLogger(__name__)


class Dispatcher:
    def __init__(self, config: Config, sessions: Sessions) -> None:
        self._config = config
        self._sessions = sessions
        self._celery = make_celery(config)
        self._woken = Event()
        self._stopped = Event()

    def wake(self) -> None:
        self._woken.set()

    def reaches_broker(self) -> bool:
        try:
            self._count_messages("default")
        except Exception:  # each transport has error classes of its own
            return False
        return True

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
        complaint = ""
        while not self._stopped.is_set():
            self._woken.clear()
            try:
                self._dispatch()
                complaint = ""
            except Exception as error:  # this thread must outlive any outage
                if str(error) != complaint:
                    log.warning("Jobs cannot be sent for now: %s", complaint := str(error))
            self._woken.wait(ROUND_SECONDS)

    def _dispatch(self) -> None:
        with self._sessions.begin() as session:
            if not session.scalar(select(Job.id).where(UNFINISHED).limit(1)):
                return
            recover_lost_jobs(session, lease_seconds=self._config.lease_seconds)
            tend_families(session)
            workers = list_workers(session, self._config)
            waiting = select(Job.id, Job.kind, Job.sent_to, (Clock() - Job.sent_at).label("waited"))
            in_order = waiting.where(Job.state == "queued").order_by(Job.created_at, Job.position)
            queued = session.execute(in_order).all()
        for_gpu = {kind for worker in workers if worker.queue == "gpu" for kind in worker.kinds}
        for queue in QUEUES:
            jobs = [job for job in queued if (job.kind in for_gpu) == (queue == "gpu")]
            # Fewer messages than waiting jobs means that some were lost. Doubles are harmless.
            some_lost = bool(jobs) and self._count_messages(queue) < len(jobs)
            for job in jobs:
                if job.sent_to != queue or (some_lost and job.waited > RESEND_SECONDS):
                    self._send(job.id, job.kind, queue)

    def _send(self, job_id: str, kind: str, queue: str) -> None:
        with self._connect() as connection:
            self._celery.send_task(
                name_task(kind), [job_id], queue=QUEUES[queue], connection=connection, retry=False
            )
        with self._sessions.begin() as session:
            sent = update(Job).where(Job.id == job_id).values(sent_to=queue, sent_at=Clock())
            session.execute(sent)

    def _count_messages(self, queue: str) -> int:
        with self._connect() as connection:
            return connection.default_channel.queue_declare(QUEUES[queue]).message_count

    @contextmanager
    def _connect(self) -> Iterator[Connection]:
        with self._celery.connection_for_write() as connection:
            yield connection.ensure_connection(max_retries=0)
