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
    # The worker watches this process, so it also ends when this one is killed outright.
    command = [sys.executable, "-P", "-m", "lanewise_worker", f"--parent={os.getpid()}"]
    env = {**os.environ, "LANEWISE_DATA_DIR": str(config.data_dir)}
    env["LANEWISE_LOG_FORMAT"] = "json" if config.json_logs else "text"
    while True:
        # Its own session keeps Ctrl-C from reaching it before it can hand back its job.
        worker = subprocess.Popen(
            command, env=env, stdin=subprocess.DEVNULL, start_new_session=True
        )
        while worker.poll() is None:
            if stopped.wait(0.2):
                return _stop(worker)
        log.warning("The worker stopped with code %s. Starting another.", worker.returncode)
        if stopped.wait(1):
            return


def _stop(worker: subprocess.Popen[bytes]) -> None:
    worker.terminate()
    try:
        worker.wait(10)
    except subprocess.TimeoutExpired:
        worker.kill()
        worker.wait()
