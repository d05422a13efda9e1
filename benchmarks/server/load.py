"""Simulated planners browse and edit Toronto while a worker optimizes it.

    ./run bench load [--planners N] [--seconds S] [--only crowd|flood]

Each has an account, opens the study, and then acts every 3 s on average. The peer is one planner on
the same server with no job running. Any reply but a success fails the run. Then, with no job
running, one planner scores while another caller floods the slowest routes: see flood.py.
"""

import argparse
import math
import random
import sys
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import Any

import httpx
import numpy as np
import psutil

from benchmarks.common import print_table
from benchmarks.server.city_server import open_city_server
from benchmarks.server.flood import measure_floods
from tests.server.compose import Cluster
from tests.server.office import PASSWORD, create
from tests.services import wait_for

THINK_SECONDS = 3
ARRIVAL_SECONDS = 10
FIRST_PROJECTS = 15


class Tally:
    def __init__(self) -> None:
        self.times: dict[str, list[float]] = defaultdict(list)
        self.errors: list[str] = []

    def describe(self, action: str | None, *percentiles: int) -> list[str]:
        times = self.times[action] if action else [t for each in self.times.values() for t in each]
        return [f"{1000 * np.percentile(times, p):.0f}" if times else "" for p in percentiles]


class Planner:
    def __init__(self, client: httpx.Client, study: str, seed: int, tally: Tally) -> None:
        self.client, self.study, self.tally = client, study, tally
        self.chance = random.Random(seed)

    def ask(self, action: str, method: str, path: str, **request: Any) -> Any:
        began = time.perf_counter()
        reply = self.client.request(method, self.study + path, **request).raise_for_status()
        self.tally.times[action].append(time.perf_counter() - began)
        return reply.json() if "json" in reply.headers["content-type"] else None

    def open_study(self) -> None:
        self.bounds = self.ask("Open the study", "GET", "")["bounds"]
        features = self.ask("Load projects or zones", "GET", "/projects")["features"]
        self.ask("Load projects or zones", "GET", "/zones")
        self.projects = [feature["properties"]["project"] for feature in features]
        self.plan = self.chance.sample(self.projects, FIRST_PROJECTS)
        self.saved = self.ask("Save a scenario", "POST", "/scenarios", json={"projects": self.plan})

    def pick_place(self) -> tuple[float, float]:
        west, south, east, north = self.bounds
        return self.chance.triangular(west, east), self.chance.triangular(south, north)

    def move_map(self) -> None:
        (lon, lat), zoom = self.pick_place(), self.chance.randint(10, 15)
        x = int((lon / 360 + 0.5) * 2**zoom)
        y = int((0.5 - math.asinh(math.tan(math.radians(lat))) / math.tau) * 2**zoom)
        for right, down in np.ndindex(3, 2):
            self.ask("Map tile", "GET", f"/tiles/{zoom}/{x + right - 1}/{y + down}.mvt")

    def list_scenarios(self) -> None:
        self.ask("List scenarios and progress", "GET", "/scenarios")

    def edit(self) -> None:
        previous = {"projects": self.plan}
        self.plan = sorted({*self.plan} ^ {self.chance.choice(self.projects)})
        asked = {"projects": self.plan, "previous": previous}
        self.ask("Edit and score", "POST", "/score", json=asked)

    def save(self) -> None:
        asked = {"revision": self.saved["revision"], "plan": {"projects": self.plan}}
        self.saved = self.ask(
            "Save a scenario", "PATCH", f"/scenarios/{self.saved['id']}", json=asked
        )

    def explain(self) -> None:
        asked = {"projects": self.plan, "project": self.chance.choice(self.plan)}
        self.ask("Explain a project", "POST", "/explain/project", json=asked)

    def act(self) -> None:
        actions = {self.move_map: 8, self.edit: 6, self.list_scenarios: 4}
        actions |= {self.save: 1, self.explain: 1}
        self.chance.choices(list(actions), list(actions.values()))[0]()

    def work(self, seconds: float) -> None:
        time.sleep(self.chance.uniform(0, ARRIVAL_SECONDS))
        try:
            self.open_study()
            until = time.monotonic() + seconds
            while time.monotonic() < until:
                time.sleep(self.chance.uniform(0, 2 * THINK_SECONDS))
                self.act()
        except httpx.HTTPError as error:
            self.tally.errors.append(repr(error))


def sign_up(cluster: Cluster, admin: httpx.Client, username: str) -> httpx.Client:
    key = create(admin, "/users", json={"username": username})["key"]
    browser = cluster.connect()
    session = create(browser, "/session/welcome", json={"key": key, "password": PASSWORD})
    browser.headers["X-CSRF-Token"] = session["csrf_token"]
    return browser


def work_alone(admin: httpx.Client, study: str) -> Tally:
    planner = Planner(admin, study, -1, Tally())
    for count in (10, 60):  # the first pass loads the study and the compiled code
        planner.tally = Tally()
        planner.open_study()
        for _ in range(count):
            planner.act()
    return planner.tally


def measure_crowd(
    cluster: Cluster, admin: httpx.Client, study: str, count: int, seconds: float
) -> list[str]:
    """Print the table, and return the errors."""
    crowd = Tally()
    browsers = [sign_up(cluster, admin, f"planner{n}") for n in range(count)]
    alone = work_alone(admin, study)
    cluster.workers[0].start()
    optimize = {"budget": 30, "method": "search", "seconds": 3600}
    search = f"{study}/scenarios/"
    search += create(admin, f"{study}/scenarios", json={"optimize": optimize})["id"]
    wait_for(lambda: admin.get(search).json()["result"], seconds=900)

    watched = {"API": cluster.api.process.pid, "worker": cluster.workers[0].process.pid}
    peaks = dict.fromkeys(watched, 0)
    with ThreadPoolExecutor(count) as pool:
        planners = [Planner(b, study, seed, crowd) for seed, b in enumerate(browsers)]
        working = [pool.submit(planner.work, seconds) for planner in planners]
        while wait(working, timeout=0.2).not_done:
            for name, pid in watched.items():
                peaks[name] = max(peaks[name], psutil.Process(pid).memory_info().rss)
    for each in working:
        each.result()
    job = admin.get(search).json()["job"]
    if (job["state"], job["attempts"]) != ("running", 1):
        crowd.errors.append(f"The optimization did not run throughout: {job}")
    cluster.workers[0].stop()

    rows = [
        (action, len(times), *crowd.describe(action, 50, 95), *alone.describe(action, 50))
        for action, times in sorted(crowd.times.items())
    ]
    total = ("All", sum(row[1] for row in rows), *crowd.describe(None, 50, 95))
    header = ("Request", "Count", "p50, ms", "p95, ms", "p50 alone, ms")
    title = f"{count} planners for {seconds:g} s"
    print_table(title, header, [*rows, (*total, *alone.describe(None, 50))])
    memory = ", ".join(f"{name} {peak / 1e9:.2f} GB" for name, peak in peaks.items())
    print(f"\nErrors: {len(crowd.errors)}. Peak memory: {memory}.")
    return crowd.errors


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--planners", type=int, default=25)
    parser.add_argument("--seconds", type=float, default=60, help="a third of it for each flood")
    parser.add_argument("--only", choices=("crowd", "flood"))
    parser.add_argument("--niceness", default="", help="the worker's; by default, the server's own")
    parser.add_argument("--study", type=Path, help="a study folder in place of Toronto")
    asked, errors = parser.parse_args(), []
    with open_city_server(asked.study, LANEWISE_WORKER_NICENESS=asked.niceness) as server:
        cluster, admin, study = server
        admin.put(f"{study}/sharing/everyone", json={"role": "editor"}).raise_for_status()
        if asked.only != "flood":
            errors += measure_crowd(cluster, admin, study, asked.planners, asked.seconds)
        if asked.only != "crowd":
            planner, flooder = (sign_up(cluster, admin, name) for name in ("scorer", "flooder"))
            errors += measure_floods(planner, flooder, study, asked.seconds / 3)
    if errors:
        sys.exit("\n".join(errors))


if __name__ == "__main__":
    main()
