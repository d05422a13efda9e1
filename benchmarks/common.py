"""What every benchmark shares: the reference data, a stopwatch, tables and the SciPy peer."""

import os
import platform
import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from statistics import median
from time import perf_counter

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import lanewise
from lanewise.access.measures import make_decay
from lanewise.access.network import build_network
from lanewise.access.trips import AllPairs, read_trips
from lanewise.compiled import count_threads

ROOT = Path(__file__).resolve().parents[1]
PYTHON_FILE = "python.exe" if os.name == "nt" else f"bin/python3.{sys.version_info.minor}"
BASE_PYTHON = Path(sys.base_prefix, PYTHON_FILE)  # outside the virtual environment, for ./run
DATA = Path(os.environ.get("LANEWISE_REFERENCE_DATA") or ROOT.parent / "shared" / "data")
ORIGINS_AT_ONCE = 256
CITIES = {  # a folder under cities/, its streets and its zones
    "Washington": ("washington_dc", "dc.osm.pbf", "blockgroups_pop_jobs.gpkg"),
    "Porto Alegre": ("porto_alegre", "poa.osm.pbf", "poa_hexgrid.csv"),
    "Newport": ("newport", "newport.osm.pbf", "output_areas_2021.gpkg"),
    "Columbus": ("columbus", "columbus.osm.pbf", "blockgroups_2020.csv"),
}

# By lane-km, in millions, from the reference data's notes.
TORONTO_GREEDY = {6: 53.1, 10: 68.9, 30: 115.9, 50: 157.0, 70: 179.9, 100: 208.3}
TORONTO_BEST_KNOWN = {6: 54.77, 10: 69.88, 30: 129.66, 50: 162.92, 70: 185.91, 100: 215.96}
GRID_BEST_KNOWN = {
    "exponential": {100: 225.125, 300: 621.14375, 500: 1065.9125},
    "linear": {100: 558.5833, 300: 1464.8, 500: 2595.35},
    "rectangular": {100: 1954.875, 300: 4931.802, 500: 8325.879},
}
_missed: list[str] = []


def find_data(name: str) -> Path:
    if not (DATA / name).exists():
        sys.exit(f"This benchmark needs {DATA / name}. Set LANEWISE_REFERENCE_DATA to its folder.")
    return DATA / name


def load_study(name: str) -> lanewise.Study:
    return lanewise.load(find_data(name))


def time_once(work: Callable[[], object]) -> float:
    began = perf_counter()
    work()
    return perf_counter() - began


def time_median(work: Callable[[], object], *, runs: int = 5) -> float:
    return median(time_once(work) for _ in range(runs))


def peak_gigabytes() -> float:
    """Return the most memory that this process has held. Not available on Windows."""
    import resource

    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return peak / 1e9 * (1 if sys.platform == "darwin" else 1024)


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print Markdown, ready for the docs, a row at a time."""
    print(f"\n{title} ({count_threads()} cores, {platform.machine()})\n")
    print("|", " | ".join(header), "|\n|" + "---|" * len(header))
    for row in rows:
        print("|", " | ".join(map(str, row)), "|", flush=True)


def judge(figure: str, is_met: bool, aim: str) -> str:
    """Return a figure for a table, marked if it misses its aim. See `exit_if_missed`."""
    if not is_met:
        _missed.append(aim)
    return figure + " (missed)" * (not is_met)


def exit_if_missed() -> None:
    if _missed:
        sys.exit(f"\nMissed: {'; '.join(_missed)}")


def prepare_scipy(study: lanewise.Study) -> Callable[[Iterable[str]], float]:
    """Return the peer: a function that scores projects by SciPy's Dijkstra with a limit."""
    network, trips, decay = build_network(study), read_trips(study), make_decay(study.settings)
    assert isinstance(trips, AllPairs)
    origins, nodes = np.flatnonzero(trips.origin_weight), network.node_count

    def rescore(projects: Iterable[str]) -> float:
        built = network.mark(network.find_upgrades(lanewise.Plan(tuple(projects))))
        arcs = np.flatnonzero(network.rideable(built) & network.crossable(built)[network.tail])
        arcs = arcs[np.argsort(network.minutes[arcs])]
        pairs = network.tail[arcs].astype(np.int64) * nodes + network.head[arcs]
        arcs = arcs[np.unique(pairs, return_index=True)[1]]  # the matrix would add parallel arcs
        ends = (network.tail[arcs], network.head[arcs])
        graph = csr_array((network.minutes[arcs], ends), shape=(nodes, nodes))
        score = 0.0
        for zones in np.array_split(origins, len(origins) // ORIGINS_AT_ONCE + 1):
            minutes = dijkstra(graph, indices=network.zone_node[zones], limit=decay.limit)
            minutes = minutes[:, network.zone_node] + network.zone_minutes
            minutes += network.zone_minutes[zones, None]
            minutes[np.arange(len(zones)), zones] = np.inf
            row, column = np.nonzero(minutes < decay.limit)
            weights = trips.origin_weight[zones[row]] * trips.opportunity[column]
            score += float(weights @ decay.impedance(minutes[row, column]))
        return score

    return rescore
