"""`python -m lanewise_worker` runs a worker, as `lanewise worker` and `lanewise serve` do."""

import argparse
import os
import time
from threading import Event, Thread

GRACE_SECONDS = 5


def leave_with_input(leave: Event) -> None:
    """Set `leave` when standard input closes, as it does however the server ends."""
    # Moved aside, because on Windows a read that waits on standard input blocks loading DLLs.
    pipe = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def watch() -> None:
        os.read(pipe, 1)
        leave.set()
        time.sleep(GRACE_SECONDS)  # in case the worker is still importing, or the database hangs
        os._exit(1)

    Thread(target=watch, daemon=True).start()


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--queue", choices=("default", "gpu"), default="default")
    parser.add_argument("--supervised", action="store_true", help="End when standard input does.")
    asked = parser.parse_args()
    leave = Event()
    if asked.supervised:
        leave_with_input(leave)

    from lanewise_backend.config import read_config
    from lanewise_worker.app import run_worker

    run_worker(read_config(), leave, queue=asked.queue)


if __name__ == "__main__":
    main()
