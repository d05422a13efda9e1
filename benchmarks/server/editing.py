"""Editing a 50 lane-km Toronto plan through the API, beside a SciPy rescoring.

    ./run bench editing [--edits N]

It starts `lanewise serve` on a spare port. Every request is for a plan that the server has not
seen, asks for every zone's figures, and is timed until its reply is parsed.
"""

import argparse
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

import httpx
import numpy as np

import lanewise
from benchmarks.common import find_data, prepare_scipy, print_table, time_median
from tests.services import Deployment, Server, make_env

BUDGET = 50
TARGET = 0.1


def time_edits(study: lanewise.Study, client: httpx.Client, count: int) -> bool:
    plan = list(lanewise.plan(study, BUDGET, method="greedy").projects)
    rescore, rng = prepare_scipy(study), np.random.default_rng(0)
    peer = time_median(lambda: rescore(plan), runs=3)
    others = sorted(set(study.projects["project"]) - set(plan))
    calm = study.links.query("lts <= 2 and lts > 0")["link"]
    steps = {
        "Add a project": [{"projects": [*plan, p]} for p in rng.choice(others, count, False)],
        "Remove a project": [
            {"projects": [other for other in plan if other != p]}
            for p in rng.choice(plan, count, False)
        ],
        "Change a street's rating": [
            {"projects": plan, "edits": [{"kind": "stress", "links": [link], "lts": 4}]}
            for link in rng.choice(calm, count, False)
        ],
    }
    client.post("/score", json={"projects": plan, "previous": {"projects": plan}})
    rows, ratios = [], []
    for name, plans in steps.items():
        times = []
        for asked in plans:
            began = perf_counter()
            reply = client.post("/score", json={**asked, "previous": {"projects": plan}})
            scored = reply.raise_for_status().json()
            times.append(perf_counter() - began)
        if "edits" not in asked:
            np.testing.assert_allclose(scored["score"], rescore(asked["projects"]), rtol=1e-9)
            ratios.append(median(times) / peer)
        milliseconds = (f"{1000 * took:.0f}" for took in (median(times), max(times), peer))
        rows.append((name, *milliseconds, f"1/{peer / median(times):.1f}"))
    header = ("Edit", "Median, ms", "Slowest, ms", "SciPy, ms", "Median over SciPy")
    print_table(f"A plan of {len(plan)} projects, {count} edits of each kind", header, rows)
    return max(ratios) < TARGET


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--edits", type=int, default=20, help="of each kind")
    count, folder = parser.parse_args().edits, find_data("toronto")
    with TemporaryDirectory() as scratch:
        data = Path(scratch) / "data"
        server = Server(Deployment("embedded", data, make_env(data)))
        try:
            server.start("--load", folder)
            api = f"{server.url}/api/v1/studies"
            stored = httpx.get(api, trust_env=False).json()
            [study_id] = [study["id"] for study in stored if study["name"] == "Toronto"]
            with httpx.Client(base_url=f"{api}/{study_id}", timeout=300, trust_env=False) as client:
                is_met = time_edits(lanewise.load(folder), client, count)
        finally:
            server.stop()
    if not is_met:
        sys.exit(f"Adding or removing a project took over {TARGET:g} of SciPy's time.")


if __name__ == "__main__":
    main()
