"""The worker that `lanewise serve` keeps running beside itself."""

import logging
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event, Thread

from lanewise_backend.config import Config

log = logging.getLogger(__name__)


@contextmanager
def supervise_worker(config: Config) -> Iterator[None]:
    stopped = Event()
    thread = Thread(target=_keep_worker_running, args=(config, stopped), daemon=True)
    thread.start()
    try:
        yield
    finally:
        stopped.set()
        thread.join()


def _keep_worker_running(config: Config, stopped: Event) -> None:
    command = [sys.executable, "-P", "-m", "lanewise_worker", "--supervised"]
    env = {**os.environ, "LANEWISE_DATA_DIR": str(config.data_dir)}
    env["LANEWISE_LOG_FORMAT"] = "json" if config.json_logs else "text"
    while True:
        # Apart from the terminal's group, so that Ctrl-C stops it only by way of this process.
        worker = subprocess.Popen(
            command,
            env=env,
            stdin=subprocess.PIPE,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        while worker.poll() is None and not stopped.wait(0.2):
            pass
        _stop(worker)
        if stopped.is_set():
            return
        log.warning("The worker stopped with code %s. Starting another.", worker.returncode)
        if stopped.wait(1):
            return


def _stop(worker: subprocess.Popen[bytes]) -> None:
    """Close its input. On Windows a signal would end it before it could hand back its job."""
    try:
        worker.communicate(timeout=10)
    except subprocess.TimeoutExpired:
        worker.kill()
        worker.wait()
