"""`python -m lanewise_worker [PID]` runs a worker, which ends with process PID if one is given."""

import contextlib
import os
import sys
import time
from threading import Event, Thread

import psutil

GRACE_SECONDS = 5


def watch_parent(pid: int, leave: Event) -> None:
    with contextlib.suppress(psutil.NoSuchProcess):
        parent = psutil.Process(pid)
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.2)
    leave.set()
    time.sleep(GRACE_SECONDS)  # in case the worker is still importing, or the database hangs
    os._exit(1)


def main() -> None:
    leave = Event()
    if len(sys.argv) > 1:
        Thread(target=watch_parent, args=(int(sys.argv[1]), leave), daemon=True).start()

    from lanewise_backend.config import read_config
    from lanewise_worker.app import run_worker

    run_worker(read_config(), leave)


if __name__ == "__main__":
    main()
