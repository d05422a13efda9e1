"""Ranges: their speed beside SciPy, the error of sampling, and whether real evidence falls in them.

speed      Washington with its census blocks: 100 draws beside ten SciPy rescorings, and the peak
           memory of a process that makes a range beside one that searches.
sampling   the same range from every destination.
evidence   a range from the map alone, beside the plan's gain once an agency's files are added.
"""

import argparse
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from time import process_time
from typing import Any

import numpy as np
import pandas as pd
import shapely

import lanewise
from benchmarks.common import (
    find_data,
    load_study,
    peak_gigabytes,
    prepare_scipy,
    print_table,
    time_median,
    time_once,
)
from benchmarks.speed.rating import ZONES
from lanewise.analysis.uncertainty.ranges import find_range
from lanewise.analysis.uncertainty.scoring import DrawScorer
from lanewise.compiled import map_threads
from lanewise.proposals.proposal import Proposal, score_proposal
from lanewise.rating import rate_study
from lanewise.rating.draws import model_unknowns
from lanewise.study.spatial.street_map import draw_zones, map_streets

PARTS = ("speed", "sampling", "evidence")
BUDGET, BUDGETS, ITERATIONS = 30, (2, 5, 10, 20, 40), 200
MOST_RESCORINGS, MOST_MEMORY = 10, 2


def import_blocks() -> lanewise.Study:
    folder = find_data("cities/washington_dc")
    return lanewise.import_study(folder / "dc.osm.pbf", [folder / name for name in ZONES])


def search(study: lanewise.Study, budget: float) -> Proposal:
    return Proposal(lanewise.plan(study, budget=budget, iterations=ITERATIONS).projects)


def measure_search(folder: Path) -> tuple[Proposal, float]:
    return search(lanewise.load(folder), BUDGET), peak_gigabytes()


def measure_range(folder: Path, plan: Proposal, draws: int) -> tuple[float, ...]:
    """Time a first range of a study that has been scored, as in the page."""
    study = lanewise.load(folder)
    lanewise.score(study, plan.projects)
    began = process_time()
    seconds = time_once(
        lambda: lanewise.sensitivity(study, plan, draws=draws, corridors=False, checks=0)
    )
    busy, memory, rescore = process_time() - began, peak_gigabytes(), prepare_scipy(study)
    return (
        seconds,
        busy,
        time_median(lambda: rescore(plan.projects), runs=3),
        time_median(lambda: rescore([]), runs=3),
        memory,
    )


def run_apart(work: Callable[..., Any], *given: object) -> Any:
    """Run in a new process, so that the peak memory is the work's own."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(work, *given).result()


def compare_speed(folder: Path, draws: int) -> bool:
    plan, searching = run_apart(measure_search, folder)
    seconds, busy, *peers, memory = run_apart(measure_range, folder, plan, draws)
    peer = min(peers)
    print_table(
        f"A range from {draws} draws, for {BUDGET} lane-km in Washington's census blocks",
        ("Measure", "Range", "Peer", "Ratio"),
        [
            (
                "Seconds, beside a SciPy rescoring",
                f"{seconds:.2f}",
                f"{peer:.2f}",
                f"{seconds / peer:.1f}",
            ),
            ("Seconds of all cores", f"{busy:.2f}", f"{peer:.2f}", f"{busy / peer:.1f}"),
            (
                "Peak GB, beside a search",
                f"{memory:.2f}",
                f"{searching:.2f}",
                f"{memory / searching:.2f}",
            ),
        ],
    )
    return seconds < MOST_RESCORINGS * peer and memory <= MOST_MEMORY * searching


def compare_sampling(study: lanewise.Study, draws: int) -> Iterator[tuple[object, ...]]:
    for budget in (2, BUDGET):
        plan = search(study, budget)
        sampled, exact = (
            DrawScorer(study, [plan], exact=flag).score_draws(draws) for flag in (False, True)
        )
        for key in ("baseline", "gain"):
            ours, truth = (getattr(found, key).ravel() for found in (sampled, exact))
            ends = (find_range(ours)[end] / amount - 1 for end, amount in find_range(truth).items())
            yield (
                budget,
                key,
                *(f"{error:+.1%}" for error in ends),
                f"{np.abs(ours / truth - 1).max():.1%}",
            )


def import_pairs() -> Iterator[tuple[str, lanewise.Study, lanewise.Study]]:
    """Yield each city from its map alone, and with more evidence."""
    folder = find_data("cities/washington_dc")
    files = folder / "dc.osm.pbf", folder / "blockgroups_pop_jobs.gpkg"
    signals, bikeways = (
        folder / f"agency_{kind}_2016.geojson" for kind in ("signals", "bike_lanes")
    )
    study = lanewise.import_study(*files)
    yield "Washington, signals", study, lanewise.import_study(*files, signals=signals)
    both = lanewise.import_study(*files, signals=signals, bikeways=bikeways)
    yield "Washington, signals and bikeways", study, both

    folder, city = find_data("cities/toronto_layers"), load_study("toronto")
    places = np.array([shape.centroid.coords[0] for shape in draw_zones(city)])
    zones = city.zones[["zone", "population", "jobs"]].assign(lon=places[:, 0], lat=places[:, 1])
    with TemporaryDirectory() as scratch:
        zones.to_csv(Path(scratch) / "zones.csv", index=False)
        files = folder / "downtown_osm_roads.geojson", Path(scratch) / "zones.csv"
        counted = lanewise.import_study(*files, traffic=folder / "traffic_counts.csv")
        yield "Toronto, counts", lanewise.import_study(*files), counted


def keep_projects(study: lanewise.Study, truth: lanewise.Study) -> lanewise.Study:
    """Give the second study the first one's projects, by place, so that a plan means the same."""
    ours, theirs = map_streets(study), map_streets(truth)
    middles = shapely.line_interpolate_point(theirs.shapes, 0.5, normalized=True)
    row, same = ours.tree.query_nearest(shapely.transform(middles, ours.plane.to_metres), 1)
    labels = pd.Series(model_unknowns(study).project[same]).groupby(row).max()
    facts = truth.link_facts.assign(project=labels.reindex(truth.links.index, fill_value=""))
    return rate_study(replace(truth, link_facts=facts, projects=study.projects))


def draw_signals_alone(scorer: DrawScorer, draws: int) -> np.ndarray:
    """Return today's score and each gain by draw, with volumes and speeds as they are assumed."""
    unknowns = scorer.unknowns
    assumed = {"volume": unknowns.volume.assumed, "speed": unknowns.speed.assumed}
    found = map_threads(
        lambda n: scorer.score(unknowns.draw(0, n)._replace(**assumed)), range(draws)
    )
    return np.array([[each.baseline, *each.gain] for each in found])


def compare_evidence(draws: int) -> Iterator[tuple[object, ...]]:
    """Washington's files settle no volume or speed, so it also has a range of its signals alone."""

    def place(real: float, drawn: np.ndarray) -> str:
        low, middle, high = find_range(drawn).values()
        where = "below" if real < low else "above" if real > high else "inside"
        return f"{low:.2f} / {middle:.2f} / {high:.2f}: {where}"

    last = None
    for name, study, truth in import_pairs():
        if study is not last:
            last, plans = study, [search(study, budget) for budget in BUDGETS]
            scorer = DrawScorer(study, plans)
            found = scorer.score_draws(draws)
            drawn = [np.column_stack([found.baseline, found.gain])]
            drawn += [draw_signals_alone(scorer, draws)] if "signals" in name else []
        assumed, real = (
            np.array(
                [lanewise.score(city).baseline, *(score_proposal(city, p).gain for p in plans)]
            )
            for city in (study, keep_projects(study, truth))
        )
        labels = ["Today's score", *(f"Gain, {budget} lane-km" for budget in BUDGETS)]
        for at, share in enumerate(real / assumed):
            ranges = [place(share, each[:, at] / assumed[at]) for each in drawn]
            yield name, labels[at], f"{share:.2f}", *[*ranges, ""][:2]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--part", action="append", choices=PARTS, help="Default: speed.")
    parser.add_argument("--draws", type=int, default=100)
    given = parser.parse_args()
    parts = given.part or PARTS[:1]
    if "sampling" in parts:
        header = ("Lane-km", "Figure", "Low", "Middle", "High", "Worst draw")
        print_table("The error of sampling", header, compare_sampling(import_blocks(), given.draws))
    if "evidence" in parts:
        header = ("Evidence", "Figure", "With the evidence", "Range", "Range of signals alone")
        print_table("As shares of the map's own figure", header, compare_evidence(given.draws))
    if "speed" in parts:
        with TemporaryDirectory() as scratch:
            lanewise.save(import_blocks(), Path(scratch) / "study")
            if not compare_speed(Path(scratch) / "study", given.draws):
                sys.exit("The range took ten SciPy rescorings, or twice a search's memory.")


if __name__ == "__main__":
    main()
