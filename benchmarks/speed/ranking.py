"""Ranking a long list of proposals on Toronto, against rescoring one plan with SciPy.

./run bench ranking [--proposals 1000] [--seconds 6] [--rescorings 2]
"""

import argparse
import json
import tempfile
from pathlib import Path
from time import perf_counter, process_time

import numpy as np
import shapely

import lanewise
from benchmarks.common import load_study, prepare_scipy, print_table, time_median
from lanewise.analysis.ranking import RankOptions
from lanewise.optimize import warm_up
from lanewise.study.spatial.street_map import flag_high_stress, map_streets

POINT_SHARE = 0.1
LENGTHS = (300, 4000)  # metres
JITTER_DEGREES = 3e-5  # about 3 m, as between two maps


def draw_proposals(study: lanewise.Study, count: int, seed: int = 0) -> list[shapely.Geometry]:
    """Return lines along stressful streets, which often overlap, and points at their junctions."""
    streets, rng = map_streets(study), np.random.default_rng(seed)
    high, arms = np.flatnonzero(flag_high_stress(study)), dict[int, list[tuple[int, int]]]()
    for link, start, end in zip(high, streets.start[high], streets.end[high], strict=True):
        arms.setdefault(start, []).append((link, end))
        arms.setdefault(end, []).append((link, start))
    shapes: list[shapely.Geometry] = []
    for first in rng.choice(high, count):
        nodes, links = [streets.start[first], streets.end[first]], [first]
        if rng.random() < POINT_SHARE:
            shapes.append(shapely.Point(streets.lonlat[nodes[0]]))
            continue
        wanted = np.exp(rng.uniform(*np.log(LENGTHS)))
        while streets.metres[links].sum() < wanted:
            onward = [arm for arm in arms[nodes[-1]] if arm[1] not in nodes]
            if not onward:
                break
            link, node = max(onward, key=lambda a: streets.names[a[0]] == streets.names[first])
            links.append(link)
            nodes.append(node)
        line = shapely.get_coordinates(streets.trace(nodes, links))
        shapes.append(shapely.LineString(line + rng.normal(0, JITTER_DEGREES, 2)))
    return shapes


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--proposals", type=int, default=1000)
    parser.add_argument("--seconds", type=float, default=RankOptions.seconds, help="for the search")
    parser.add_argument("--rescorings", type=int, default=2, help="to time SciPy by")
    asked = parser.parse_args()

    study = load_study("toronto")
    rescore = prepare_scipy(study)
    peer = time_median(lambda: rescore(study.projects["project"][:30]), runs=asked.rescorings)
    features = [
        {"type": "Feature", "properties": {"name": f"P{n}"}, "geometry": shape.__geo_interface__}
        for n, shape in enumerate(draw_proposals(study, asked.proposals))
    ]
    warm_up()
    study = load_study("toronto")  # afresh, so that nothing is cached for the matching
    began: dict[str, tuple[float, float]] = {}

    def note(stage: str, fraction: float = 0) -> None:
        began.setdefault(stage, (perf_counter(), process_time()))

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "proposals.geojson"
        path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
        note("Reading the file")
        ranking = lanewise.rank(study, path, seconds=asked.seconds, progress=note)
        note("All")
    spent = np.diff(list(began.values()), axis=0)
    rows = [
        (stage, f"{seconds:.1f}", f"{cpu:.1f}", f"{seconds / peer:.2f}")
        for stage, (seconds, cpu) in zip(began, [*spent, spent.sum(axis=0)], strict=True)
    ]
    title = f"Ranking {asked.proposals:,} proposals; one SciPy rescoring takes {peer:.1f} s"
    print_table(title, ("Step", "Seconds", "CPU seconds", "SciPy rescorings"), rows)
    print(f"\n{ranking.details['sentence']}")
    if len(ranking.search):
        print(ranking.search[["count", "cost", "list_gain", "gain"]].round().to_string(index=False))


if __name__ == "__main__":
    main()
