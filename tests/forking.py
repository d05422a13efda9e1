"""`lanewise` commands forked from one process that has the imports and kernels loaded.

That saves each of some thirty starts several seconds. The worker that `lanewise serve` runs beside
itself, and commands that tests wait for, still start from nothing.
"""

import multiprocessing
import os
import subprocess
import sys

# Elsewhere, system libraries do not survive a fork.
IS_SAFE = sys.platform == "linux"


class Forked:
    """As much of Popen as the tests use."""

    def __init__(self, arguments, *, log, env, cwd=None):
        context = multiprocessing.get_context("forkserver")
        context.set_forkserver_preload(["tests.preloaded"])
        self._process = context.Process(target=_run, args=(arguments, log, env, cwd))
        self._process.start()
        self.pid, self.kill = self._process.pid, self._process.kill

    @property
    def returncode(self):
        return self._process.exitcode

    def poll(self):
        return self.returncode

    def send_signal(self, number):
        os.kill(self.pid, number)

    def wait(self, timeout=None):
        self._process.join(timeout)
        if self.returncode is None:
            raise subprocess.TimeoutExpired("lanewise", timeout)


def _run(arguments, log, env, cwd):
    from lanewise_backend.cli import main

    with log.open("ab") as file:
        os.dup2(file.fileno(), 1)
        os.dup2(file.fileno(), 2)
    os.environ.clear()
    os.environ.update(env)
    os.chdir(cwd or ".")
    sys.argv = ["lanewise", *arguments]
    _keep_long_searches_going()
    main()


def _keep_long_searches_going():
    """Tests ask for an hour's search to have a job that lasts, but a town's ends within seconds."""
    from lanewise.optimize.search import schedule

    usual = schedule._find_patience
    schedule._find_patience = lambda rounds: (
        float("inf") if rounds.annealer.stop.limit > 3000 else usual(rounds)
    )
