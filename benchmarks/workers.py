"""A Toronto budget curve on one single-core worker, and then on two.

    python -m benchmarks.workers [--steps N] [--iterations N]

Each search makes a fixed number of moves, so both runs do the same work and must give the same
curve. The workers share only PostGIS and Redis. It needs two free cores.
"""

import argparse
import sys
import time
from pathlib import Path
from typing import Any

import httpx

from benchmarks.city_server import open_city_server
from benchmarks.common import print_table
from tests.server.office import create


def draw_curve(client: httpx.Client, study: str, **asked: Any) -> tuple[float, list[float]]:
    began = time.perf_counter()
    curve = create(client, f"{study}/curves", json=asked)
    while not (job := client.get(f"{study}/jobs/{curve['id']}").json())["ended_at"]:
        time.sleep(0.25)
    took = time.perf_counter() - began
    if job["state"] != "done":
        sys.exit(f"The curve {job['state']}: {job['error']}")
    points = client.get(f"{study}/curves/{curve['id']}").json()["points"]
    return took, [point["best"]["gain"] for point in points]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--steps", type=int, default=4)
    parser.add_argument("--iterations", type=int, default=100)
    parser.add_argument("--study", type=Path, help="a study folder in place of Toronto")
    parser.add_argument("--max-budget", type=float, default=20)
    asked = vars(parser.parse_args())
    folder, most = asked.pop("study"), asked["max_budget"]
    runs = []
    with open_city_server(folder, LANEWISE_THREADS="1") as (cluster, admin, study):
        for worker in cluster.workers:
            worker.start()
            # Untimed, so that each worker has read the study.
            draw_curve(admin, study, max_budget=most / 4, steps=2, iterations=1)
            runs.append(draw_curve(admin, study, **asked))
    (alone, gains), (_, shared_gains) = runs
    rows = [(n, f"{took:.1f}", f"{alone / took:.2f}") for n, (took, _) in enumerate(runs, 1)]
    title = f"{asked['steps']} budgets up to {most:g}, {asked['iterations']} moves each"
    print_table(title, ("Single-core workers", "Seconds", "Speed-up"), rows)
    if gains != shared_gains:
        sys.exit(f"The curves differ: {gains} and {shared_gains}.")


if __name__ == "__main__":
    main()
