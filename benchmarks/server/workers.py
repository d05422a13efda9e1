"""A Toronto budget curve and a Washington range, on one single-core worker and then on two.

    ./run bench workers [--only curve|range] [--steps N] [--iterations N] [--draws N]

Each search makes a fixed number of moves and each range has fixed draws, so both runs do the same
work and must give the same figures. The workers share only PostGIS and Redis. Beside them stands
the most that this machine allows: two separate processes that each do the whole work at once, with
no server, against one alone. It needs two free cores.
"""

import argparse
import os
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from datetime import datetime
from functools import cache, partial
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import httpx

import lanewise
from benchmarks.common import exit_if_missed, find_data, judge, print_table, time_once
from benchmarks.evidence.ranges import import_blocks
from benchmarks.server.city_server import open_city_server
from lanewise.analysis.curves import find_point
from lanewise.analysis.finding import Brief
from lanewise.analysis.uncertainty.ranges import RangeOptions
from lanewise.analysis.uncertainty.sensitivity import analyse_sensitivity
from lanewise.optimize import Request
from lanewise.proposals.proposal import Proposal
from tests.server.office import create

SPEED_UP = 1.7  # the aim, unless two separate processes gain less
POLL_SECONDS = 1  # as the page does. Times run to the job's own end, not to the poll that sees it
WARMING_DRAWS = 20  # the fewest that two workers share
Ask = Callable[[httpx.Client, str], Any]
Row = tuple[str, ...]
load_once = cache(lanewise.load)


def wait_for(client: httpx.Client, study: str, job_id: str) -> float:
    """Return when the job ended, in the seconds of `time.time`."""
    while not (job := client.get(f"{study}/jobs/{job_id}").json())["ended_at"]:
        time.sleep(POLL_SECONDS)
    if job["state"] != "done":
        sys.exit(f"The {job['kind']} job {job['state']}: {job['error']}")
    return datetime.fromisoformat(job["ended_at"]).timestamp()


def ask_for_curve(client: httpx.Client, study: str, budgets: list[float], moves: int) -> Any:
    curve = create(client, f"{study}/curves", json={"budgets": budgets, "iterations": moves})["id"]
    ended = wait_for(client, study, curve)
    points = client.get(f"{study}/curves/{curve}").json()["points"]
    return ended, [point["best"]["gain"] for point in points]


def ask_for_range(client: httpx.Client, study: str, plan: Proposal, draws: int) -> Any:
    works = {"projects": plan.projects, "signals": plan.signals}
    path = f"{study}/scenarios/{create(client, f'{study}/scenarios', json=works)['id']}/sensitivity"
    ended = wait_for(client, study, client.post(path, json={"draws": draws}).json()["job"]["id"])
    return ended, client.get(path).json()["result"]


def draw_curve(folder: Path, budgets: list[float], moves: int) -> None:
    for budget in budgets:
        find_point(Brief(load_once(folder), Request(budget=budget, iterations=moves)))


def find_range(folder: Path, plan: Proposal, draws: int) -> None:
    analyse_sensitivity(load_once(folder), {"Plan": plan}, RangeOptions(draws))


def time_workers(folder: Path, warm: Ask, ask: Ask) -> list[float]:
    times, answers = [], []
    with open_city_server(folder, LANEWISE_THREADS="1") as (cluster, admin, study):
        for worker in cluster.workers:
            worker.start()
            warm(admin, study)  # so that each worker has read the study and loaded its kernels
            began, (ended, answer) = time.time(), ask(admin, study)
            times.append(ended - began)
            answers.append(answer)
    if answers[0] != answers[1]:
        sys.exit(f"One worker and two differ: {answers[0]} and {answers[1]}.")
    return times


def time_processes(warm: Callable[[], None], work: Callable[[], None]) -> float:
    """Return how much more work two processes get through than one."""
    with ExitStack() as stack:
        pools = [stack.enter_context(ProcessPoolExecutor(1, get_context("spawn"))) for _ in "ab"]

        def run(task: Callable[[], None], count: int) -> float:
            return time_once(lambda: [f.result() for f in [p.submit(task) for p in pools[:count]]])

        run(warm, 2)
        return 2 * run(work, 1) / run(work, 2)


def compare(
    name: str,
    folder: Path,
    ask: Callable[..., Any],
    work: Callable[..., None],
    small: dict[str, Any],
    whole: dict[str, Any],
) -> Row:
    one, two = time_workers(folder, partial(ask, **small), partial(ask, **whole))
    apart = time_processes(partial(work, folder, **small), partial(work, folder, **whole))
    speed_up = judge(f"{one / two:.2f}", one / two >= min(SPEED_UP, apart), name)
    return name, f"{one:.1f}", f"{two:.1f}", speed_up, f"{apart:.2f}"


def compare_curves(folder: Path, most: float, steps: int, moves: int) -> Row:
    budgets = [most * step / steps for step in range(1, steps + 1)]
    small = {"budgets": [budgets[0] * (1 + step / 10) for step in range(4)], "moves": 1}
    name = f"Curve: {steps} budgets up to {most:g}, {moves} moves each"
    whole = {"budgets": budgets, "moves": moves}
    return compare(name, folder, ask_for_curve, draw_curve, small, whole)


def compare_ranges(folder: Path | None, budget: float, draws: int) -> Row:
    with TemporaryDirectory() as scratch:
        if folder is None:
            lanewise.save(import_blocks(), folder := Path(scratch) / "study")
        found = lanewise.plan(lanewise.load(folder), budget, method="greedy")
        plan = Proposal(found.projects, found.signals)
        small, whole = ({"plan": plan, "draws": count} for count in (WARMING_DRAWS, draws))
        name = f"Range: {draws} draws, with corridors and checks"
        return compare(name, folder, ask_for_range, find_range, small, whole)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=("curve", "range"))
    parser.add_argument("--steps", type=int, default=4)
    parser.add_argument("--iterations", type=int, default=100)
    parser.add_argument("--draws", type=int, default=100)
    parser.add_argument("--study", type=Path, help="a study folder in place of both cities")
    parser.add_argument("--max-budget", type=float, default=20)
    asked, rows = parser.parse_args(), []
    os.environ |= {"LANEWISE_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}  # for the processes
    if asked.only != "range":
        folder = asked.study or find_data("toronto")
        rows.append(compare_curves(folder, asked.max_budget, asked.steps, asked.iterations))
    if asked.only != "curve":
        rows.append(compare_ranges(asked.study, asked.max_budget, asked.draws))
    header = ("Work", "One worker, s", "Two, s", "Speed-up", "Two separate processes")
    print_table("Single-core workers", header, rows)
    exit_if_missed()


if __name__ == "__main__":
    main()
