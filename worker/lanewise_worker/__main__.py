"""`python -m lanewise_worker` runs a worker, as `lanewise worker` and `lanewise serve` do."""

import argparse
import contextlib
import os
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
    parser = argparse.ArgumentParser()
    parser.add_argument("--queue", choices=("default", "gpu"), default="default")
    parser.add_argument("--parent", type=int, help="End when the process with this id does.")
    asked = parser.parse_args()
    leave = Event()
    if asked.parent:
        Thread(target=watch_parent, args=(asked.parent, leave), daemon=True).start()

    from lanewise_backend.config import read_config
    from lanewise_worker.app import run_worker

    run_worker(read_config(), leave, queue=asked.queue)


if __name__ == "__main__":
    main()
