"""Stopping a worker at once, with its job handed back. Celery would wait hours for the job."""

import os
import signal
import socket
from threading import Event, Thread

from lanewise_backend.jobs.attempt import claiming, release_running_jobs

LEAVING_SECONDS = 5
SIGNALS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK")  # no system has them all


def leave_on_signals(leave: Event) -> None:
    """Python runs handlers only between the main thread's native calls, so a thread is woken."""
    listener, bell = socket.socketpair()
    bell.setblocking(False)
    signal.set_wakeup_fd(bell.detach())
    for number in (getattr(signal, name) for name in SIGNALS if hasattr(signal, name)):
        if number != getattr(signal, "SIGHUP", None) or signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda *_: None)  # unless nohup has ruled it out

    def listen() -> None:
        listener.recv(1)
        leave.set()

    Thread(target=listen, daemon=True).start()


def exit_when(leave: Event, report: Thread) -> None:
    leave.wait()
    try:
        claiming.acquire(timeout=LEAVING_SECONDS)  # or it might take a job, and exit with it
        release_running_jobs()
        report.join(LEAVING_SECONDS)
    finally:
        os._exit(0)
