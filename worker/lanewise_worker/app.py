"""The Celery worker. It runs one job at a time, because one job already uses every core."""

import logging
import os
import warnings
from collections.abc import Callable
from functools import partial
from threading import Event, Thread
from typing import NoReturn

from celery import Celery, signals
from celery.apps.worker import Worker
from celery.exceptions import SecurityWarning
from threadpoolctl import threadpool_limits

from lanewise.compiled import count_threads
from lanewise.learn.device import find_gpu_fault
from lanewise.optimize import warm_up
from lanewise_backend.config import Config
from lanewise_backend.errors import SetupError
from lanewise_backend.jobs.attempt import Attempt, run_job
from lanewise_backend.jobs.broker import QUEUES, make_celery, name_task
from lanewise_backend.jobs.workers import count_workers, keep_reporting
from lanewise_backend.logs import start_logging
from lanewise_backend.processes import give_way
from lanewise_backend.store.database import connect, make_sessions
from lanewise_worker.stopping import exit_when, leave_on_signals
from lanewise_worker.tasks import find_kinds

log = logging.getLogger(__name__)


class _Worker(Worker):
    def install_platform_tweaks(self, worker: Worker) -> None:
        """Install none of Celery's signal handlers: see stopping.py."""


def run_worker(config: Config, leave: Event, *, queue: str = "default") -> None:
    """Work until `leave` is set or a signal asks to stop, then hand back the job and exit."""
    start_logging(config, "worker")
    queue = _choose_device(queue)
    celery = make_celery(config)
    sessions = make_sessions(connect(config))
    kinds, count = find_kinds(), partial(count_workers, sessions, config)
    for name, kind in kinds.items():
        _register(celery, name, partial(run_job, sessions, task=kind.task, count=count), leave)
    own = [name for name, kind in kinds.items() if kind.queue == queue]
    give_way(config.worker_niceness)
    threadpool_limits(count_threads())  # or NumPy's own threads take other workers' cores
    report = Thread(target=keep_reporting, args=(sessions, config, queue, own, leave), daemon=True)
    report.start()

    def refuse_unknown(id: str, **_: object) -> None:
        run_job(sessions, id, _refuse)

    def announce(**_: object) -> None:
        log.info("Worker ready", extra={"queue": queue})

    signals.task_unknown.connect(refuse_unknown, weak=False)
    signals.worker_ready.connect(announce, weak=False)
    signals.setup_logging.connect(lambda **_: None, weak=False)  # keeps the logging set above
    # Celery warns root, and macOS's group "wheel", for pickle's sake. Only JSON is accepted here.
    warnings.filterwarnings("ignore", category=SecurityWarning)
    leave_on_signals(leave)
    Thread(target=exit_when, args=(leave, report), daemon=True).start()
    Thread(target=warm_up, daemon=True).start()  # before a planner needs the kernels
    # The solo pool never forks, which compiled thread pools and CUDA would not survive.
    _Worker(
        app=celery,
        pool="solo",
        concurrency=1,
        queues=[QUEUES[queue]],
        quiet=True,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    ).start()


def _choose_device(queue: str) -> str:
    """Return the queue to serve. With no GPU to compute on, this is an ordinary worker."""
    asked = os.environ.get("LANEWISE_DEVICE") or ("gpu" if queue == "gpu" else "cpu")
    if asked == "gpu" and (fault := find_gpu_fault()):
        log.warning("This worker will compute on the processor, because %s", fault)
        asked = "cpu"
    os.environ["LANEWISE_DEVICE"] = asked
    return queue if asked == "gpu" else "default"


def _register(celery: Celery, kind: str, work: Callable[[str], None], leave: Event) -> None:
    def run(job_id: str) -> None:
        if os.environ["LANEWISE_DEVICE"] == "gpu" and (fault := find_gpu_fault()):
            # CUDA does not recover within a process. The job stays queued for another worker.
            log.error("This worker is stopping, because %s", fault)
            leave.set()
        else:
            work(job_id)

    celery.task(run, name=name_task(kind), shared=False)


def _refuse(attempt: Attempt) -> NoReturn:
    raise SetupError(
        f"The worker does not know jobs of the kind {attempt.job.kind!r}. Run the same release of "
        "Lanewise on the workers as on the API."
    )
