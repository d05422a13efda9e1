"""What riders, hills, destinations and detours cost on Toronto, as ratios to the plain study.

The schools are the city's own, and the hills are made up. Times are processor time on one core,
and each option takes turns with the plain study, so that both see the machine's drift.
"""

import argparse
import os
import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import process_time
from typing import Any
from unittest.mock import patch

import numpy as np
import rasterio
from rasterio.transform import from_origin

import lanewise
from benchmarks.common import find_data, load_study, peak_gigabytes, print_table
from lanewise.access import prepare_scorer
from lanewise.optimize import warm_up

MOST_TIMES, MOST_GIGABYTES = 2, 1.5
MIX = "jobs=2,schools=1"
TOGETHER = {"rider": "e-bike", "opportunity": MIX, "detour": 1.25}  # e-bikes reach the furthest
# By name: whether the city has hills, and its settings.
OPTIONS: dict[str, tuple[bool, dict[str, Any]]] = {
    "Plain": (False, {}),
    "Detour 1.25": (False, {"detour": 1.25}),
    "Child": (False, {"rider": "child"}),
    "E-bike": (False, {"rider": "e-bike"}),
    "Hills": (True, {}),
    "Schools": (False, {"opportunity": "schools"}),
    "Jobs and schools": (False, {"opportunity": MIX}),
    "At least one school": (False, {"opportunity": "schools", "at_least_one": True}),
    "E-bike, hills, mix and detour": (True, TOGETHER),
    "The same, at least one": (True, TOGETHER | {"at_least_one": True}),
}
CELL_DEGREES = 0.0003


def write_hills(study: lanewise.Study, path: Path) -> Path:
    """Save rolling ground, with hills about 3 km apart and slopes of up to about 6%."""
    lon, lat = (study.nodes[axis] for axis in ("lon", "lat"))
    west, north = lon.min() - 0.01, lat.max() + 0.01
    x = np.arange(west, lon.max() + 0.01, CELL_DEGREES)
    y = np.arange(north, lat.min() - 0.01, -CELL_DEGREES)[:, None]
    heights = 150 + 30 * np.sin(160 * x) * np.sin(220 * y)
    grid = {"crs": "EPSG:4326", "transform": from_origin(west, north, CELL_DEGREES, CELL_DEGREES)}
    with rasterio.open(path, "w", "GTiff", len(x), len(y), 1, dtype="float32", **grid) as tiff:
        tiff.write(heights, 1)
    return path


def save_cities(folder: Path) -> dict[bool, Path]:
    """Save Toronto with its schools, flat and hilly."""
    schools = find_data("cities") / "toronto_layers" / "schools.csv"
    flat = lanewise.update_study(load_study("toronto"), destinations={"schools": schools})
    hilly = lanewise.update_study(flat, elevation=write_hills(flat, folder / "hills.tif"))
    lanewise.save(flat, folder / "flat")
    lanewise.save(hilly, folder / "hilly")
    return {False: folder / "flat", True: folder / "hilly"}


def prepare_work(study: lanewise.Study, projects: tuple[str, ...]) -> list[Callable[[], object]]:
    """Return two calls: scoring the plan, and the gain of each other project on top of it."""
    scorer = prepare_scorer(study)
    network = scorer.network
    built = network.mark(network.find_upgrades(lanewise.Plan(projects)))
    candidates = np.flatnonzero(~built[: network.project_count])
    table = scorer.open_table(built, candidates)
    return [
        partial(lanewise.score, study, projects),
        partial(table.gains, candidates[:, None].tolist()),
    ]


def compare_times(work: Callable[[], object], plain: Callable[[], object], turns: int) -> float:
    def time(call: Callable[[], object]) -> float:
        began = process_time()
        call()
        return process_time() - began

    with patch.dict(os.environ, LANEWISE_THREADS="1"):
        return median(time(work) / time(plain) for _ in range(turns))


def measure_memory(folder: Path, settings: dict[str, Any], seconds: float) -> float:
    """Run in a process of its own, so that the peak is this option's."""
    study = lanewise.load(folder).with_settings(**settings)
    result = lanewise.plan(study, 30, seconds=seconds)
    assert result.detour_share is not None  # every finished plan works it out
    return peak_gigabytes()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=8, help="Of each search.")
    parser.add_argument("--turns", type=int, default=9, help="Timings of each ratio.")
    parser.add_argument("--options", nargs="+", choices=OPTIONS, default=list(OPTIONS))
    args, missed = parser.parse_args(), []

    # A new process starts with its parent's peak, so all come from one that has loaded nothing.
    with TemporaryDirectory() as folder:
        with ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool:
            pool.submit(warm_up).result()
            cities = pool.submit(save_cities, Path(folder)).result()
            peaks = {
                name: pool.submit(measure_memory, cities[hills], settings, args.seconds).result()
                for name, (hills, settings) in OPTIONS.items()
                if name in args.options
            }
        studies = {hills: lanewise.load(path) for hills, path in cities.items()}
    toronto = load_study("toronto")
    projects = lanewise.plan(toronto, 100, method="greedy").projects
    plain = prepare_work(toronto, projects)

    def run(name: str) -> tuple[str, ...]:
        hills, settings = OPTIONS[name]
        work = prepare_work(studies[hills].with_settings(**settings), projects)
        ratios = [compare_times(*pair, args.turns) for pair in zip(work, plain, strict=True)]
        if max(ratios) > MOST_TIMES or peaks[name] > MOST_GIGABYTES:
            missed.append(name)
        return name, *(f"{ratio:.2f}" for ratio in ratios), f"{peaks[name]:.2f}"

    header = ("Option", "Scoring", "A candidate's gain", f"Peak GB in {args.seconds:g} s of search")
    print_table("Times the plain study's", header, map(run, peaks))
    if missed:
        sys.exit(f"Over {MOST_TIMES} times or {MOST_GIGABYTES} GB: {', '.join(missed)}.")


if __name__ == "__main__":
    main()
