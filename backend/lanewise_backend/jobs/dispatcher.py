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
from lanewise_backend.jobs.broker import QUEUE, make_celery, name_task
from lanewise_backend.jobs.records import UNFINISHED, recover_lost_jobs
from lanewise_backend.store.columns import Clock
from lanewise_backend.store.database import Sessions
from lanewise_backend.store.tables import Job

ROUND_SECONDS = 1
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
            self._count_messages()
        except Exception:  # each transport has error classes of its own
            return False
        return True

    @contextmanager
    def running(self) -> Iterator[None]:
        if not self._config.broker_url:
            # The embedded broker keeps delivered messages. Waiting jobs are simply sent again.
            with self._celery.connection_for_write() as connection:
                connection.default_channel.queue_purge(QUEUE)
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
            waiting = select(Job.id, Job.kind, Clock() - Job.sent_at).where(Job.state == "queued")
            queued = session.execute(waiting.order_by(Job.created_at)).all()
        # Fewer messages than waiting jobs means that some were lost. Doubles are harmless.
        some_lost = bool(queued) and self._count_messages() < len(queued)
        for job_id, kind, waited in queued:
            if waited is None or (some_lost and waited > RESEND_SECONDS):
                self._send(job_id, kind)

    def _send(self, job_id: str, kind: str) -> None:
        with self._connect() as connection:
            self._celery.send_task(name_task(kind), [job_id], connection=connection, retry=False)
        with self._sessions.begin() as session:
            session.execute(update(Job).where(Job.id == job_id).values(sent_at=Clock()))

    def _count_messages(self) -> int:
        with self._connect() as connection:
            return connection.default_channel.queue_declare(QUEUE).message_count

    @contextmanager
    def _connect(self) -> Iterator[Connection]:
        with self._celery.connection_for_write() as connection:
            yield connection.ensure_connection(max_retries=0)
