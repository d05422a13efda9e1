"""The Celery worker. It runs one job at a time, because one job already uses every core."""

import logging
import os
import signal
from threading import Event, Thread

from celery import Celery, signals

import lanewise
from lanewise_backend.config import Config
from lanewise_backend.jobs.attempt import Task, release_running_jobs, run_job
from lanewise_backend.jobs.broker import make_celery, name_task
from lanewise_backend.jobs.workers import keep_reporting
from lanewise_backend.store.database import Sessions, connect, make_sessions
from lanewise_worker.tasks import find_kinds


def run_worker(config: Config, leave: Event) -> None:
    """Work until `leave` is set or a signal asks to stop, then hand back the job and exit."""
    logging.basicConfig(format="%(asctime)s worker %(levelname)s: %(message)s")
    celery = make_celery(config)
    sessions = make_sessions(connect(config))
    kinds = find_kinds()
    for name, kind in kinds.items():
        _register(celery, sessions, name, kind.task)
    own = [name for name, kind in kinds.items() if kind.queue == "default"]
    Thread(
        target=keep_reporting, args=(sessions, config, "default", own, leave), daemon=True
    ).start()

    def take_over_signals(**_: object) -> None:
        # Celery's own handlers would wait for the running job, which may take hours.
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, lambda *_: leave.set())

    signals.worker_ready.connect(take_over_signals, weak=False)
    signals.setup_logging.connect(lambda **_: None, weak=False)  # keeps the logging set above
    Thread(target=_exit_when, args=(leave,), daemon=True).start()
    Thread(target=_warm_up, daemon=True).start()
    # The solo pool never forks, which compiled thread pools and CUDA would not survive.
    celery.Worker(
        pool="solo",
        concurrency=1,
        quiet=True,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    ).start()


def _register(celery: Celery, sessions: Sessions, kind: str, task: Task) -> None:
    def run(job_id: str) -> None:
        run_job(sessions, job_id, task)

    celery.task(run, name=name_task(kind), shared=False)


def _exit_when(leave: Event) -> None:
    leave.wait()
    try:
        release_running_jobs()
    finally:
        os._exit(0)


def _warm_up() -> None:
    """Compile the engine's kernels, or load them from its cache, before a planner needs them."""
    town = lanewise.make_demo_town()
    lanewise.plan(town, town.settings.extra["suggested_budget"], iterations=1)
