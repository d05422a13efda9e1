"""One planner's plain scores, alone and while another caller floods the server. Part of `load`."""

import asyncio
import random
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from threading import Event
from typing import Any

import httpx
import numpy as np

from benchmarks.common import print_table
from tests.server.office import create

CONNECTIONS = 64  # each asks again as soon as it is answered or refused
PAUSE_SECONDS = 0.1  # between the planner's scores
PLAN_PROJECTS = 15
TARGET = 2

Ask = Callable[[], tuple[str, str, Any]]  # gives a method, a path and a body


def measure_floods(
    planner: httpx.Client, flooder: httpx.Client, study: str, seconds: float
) -> list[str]:
    """Print the table, and return the errors. No plan is asked for twice, so none is cached."""
    chance = random.Random(0)
    features = planner.get(f"{study}/projects").json()["features"]
    projects = [feature["properties"]["project"] for feature in features]

    def pick(count: int = PLAN_PROJECTS) -> dict[str, Any]:
        return {"projects": chance.sample(projects, min(count, len(projects) - 1))}

    def time_scores(seconds: float) -> list[float]:
        times, until = [], time.monotonic() + seconds
        while time.monotonic() < until:
            plan, began = pick(), time.perf_counter()
            planner.post(f"{study}/score", json=plan).raise_for_status()
            times.append(1000 * (time.perf_counter() - began))
            time.sleep(chance.uniform(0, 2 * PAUSE_SECONDS))
        return times

    saved = f"/scenarios/{create(flooder, f'{study}/scenarios', json=pick(100))['id']}"
    files = [
        "/bundle",
        f"{saved}/report",
        *(f"{saved}/export?format={f}" for f in ("gpkg", "xlsx")),
    ]
    floods: dict[str, Ask] = {  # the longest last, since what has begun runs to its end
        "Plain scores": lambda: ("POST", "/score", pick()),
        "Exports, reports and bundles": lambda: ("GET", chance.choice(files), None),
        "Explaining every project": lambda: ("POST", "/explain/plan", pick(len(projects))),
        "`utility` scores": lambda: (
            "POST",
            "/score",
            pick() | {"settings": {"measure": "utility"}},
        ),
    }
    time_scores(seconds / 10)  # loads the compiled code
    alone, errors = time_scores(seconds), []

    def describe(times: list[float]) -> tuple[Any, ...]:
        p50, p95 = np.percentile(times, [50, 95])
        return len(times), f"{p50:.0f}", f"{p95:.0f}", f"{p95 / np.percentile(alone, 95):.2f}"

    rows = [("Nothing", *describe(alone), "", "")]
    for name, ask in floods.items():
        with ThreadPoolExecutor(1) as pool:
            flood = pool.submit(asyncio.run, _flood(flooder, study, ask, stop := Event()))
            try:
                times = time_scores(seconds)
            finally:
                stop.set()
        statuses = flood.result()
        rows.append((name, *describe(times), statuses.pop(200, 0), statuses.pop(429, 0)))
        errors += [f"{name}: {count} replies of {status}" for status, count in statuses.items()]
    header = ("Flood", "Scores", "p50, ms", "p95, ms", "Times p95 alone", "Answered", "Refused")
    title = f"A plain score beside one caller's {CONNECTIONS} connections (target: {TARGET} times)"
    print_table(title, header, rows)
    return errors


async def _flood(flooder: httpx.Client, study: str, ask: Ask, stop: Event) -> Counter[int]:
    statuses: Counter[int] = Counter()

    async def keep_asking() -> None:
        # A client each, since one pool of this many connections takes much of a core itself.
        same = {
            "headers": flooder.headers,
            "cookies": flooder.cookies,
            "base_url": flooder.base_url,
        }
        async with httpx.AsyncClient(**same, timeout=None, trust_env=False, verify=False) as client:
            while True:
                method, path, body = ask()
                statuses[(await client.request(method, study + path, json=body)).status_code] += 1

    async with asyncio.TaskGroup() as group:
        tasks = [group.create_task(keep_asking()) for _ in range(CONNECTIONS)]
        await asyncio.to_thread(stop.wait)
        for task in tasks:
            task.cancel()
    return statuses
