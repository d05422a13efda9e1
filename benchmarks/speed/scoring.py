"""Scoring a new 100 lane-km Toronto plan, and pricing one candidate, beside three peers."""

import argparse
import os
from collections.abc import Callable, Iterable
from contextlib import redirect_stdout
from functools import partial
from io import StringIO
from statistics import median
from time import perf_counter
from unittest.mock import patch

import networkx as nx
import numpy as np
import pandas as pd

import lanewise
from benchmarks.common import load_study, prepare_scipy, print_table, time_median, time_once
from lanewise.access import prepare_scorer
from lanewise.access.measures import ROUNDING_MINUTES
from lanewise.compiled import count_threads, map_threads
from lanewise.optimize import warm_up

Rescore = Callable[[Iterable[str]], float]


def list_open_arcs(study: lanewise.Study, projects: Iterable[str]) -> pd.DataFrame:
    network = prepare_scorer(study).network
    built = network.mark(network.find_upgrades(lanewise.Plan(tuple(projects))))
    usable = network.rideable(built) & network.crossable(built)[network.tail]
    arcs = pd.DataFrame({"tail": network.tail, "head": network.head, "minutes": network.minutes})
    return arcs[usable].groupby(["tail", "head"], as_index=False).min()


def score_by_networkx(study: lanewise.Study, projects: Iterable[str]) -> float:
    """Toronto counts jobs within the limit, and every origin equally."""
    nodes, jobs = prepare_scorer(study).network.zone_node, study.zones["jobs"].astype(float)
    graph, limit = nx.DiGraph(), study.settings.minutes - ROUNDING_MINUTES
    graph.add_nodes_from(nodes.tolist())
    graph.add_weighted_edges_from(list_open_arcs(study, projects).itertuples(index=False))
    at_node = jobs.groupby(nodes).sum().to_dict()
    reached = (nx.single_source_dijkstra_path_length(graph, n, limit) for n in nodes.tolist())
    return sum(at_node.get(node, 0) for times in reached for node in times) - jobs.sum()


def score_by_pandana(study: lanewise.Study, projects: Iterable[str]) -> tuple[float, float]:
    """Return the score, and the seconds of the query without building the hierarchy."""
    import pandana

    network, jobs = prepare_scorer(study).network, study.zones["jobs"].astype(float)
    arcs, limit = list_open_arcs(study, projects), study.settings.minutes - ROUNDING_MINUTES
    x, y = (pd.Series(axis) for axis in network.places.T)
    with redirect_stdout(StringIO()):
        streets = pandana.Network(x, y, arcs["tail"], arcs["head"], arcs[["minutes"]], twoway=False)
        began = perf_counter()
        streets.set(pd.Series(network.zone_node), variable=jobs)
        reach = streets.aggregate(limit, type="sum", decay="flat")
    return float(reach.loc[network.zone_node].sum() - jobs.sum()), perf_counter() - began


def time_by_cores(work: Callable[[], object], *, pairs: int) -> tuple[float, float]:
    """Return the medians on all cores and on one. Taking turns, both see the machine's drift."""
    both, alone = [], []
    for _ in range(pairs):
        both.append(time_once(work))
        with patch.dict(os.environ, LANEWISE_THREADS="1"):
            alone.append(time_once(work))
    return median(both), median(alone)


def compare_scorers(study: lanewise.Study, projects: tuple[str, ...], *, slow: bool) -> float:
    """Print each scorer's time, and return SciPy's."""
    scores: dict[str, float] = {}

    def run(name: str, rescore: Rescore, runs: int) -> tuple[str, float]:
        return name, time_median(lambda: scores.update({name: rescore(projects)}), runs=runs)

    names, found = ("Lanewise", "Lanewise, one core"), list[float]()
    ours = time_by_cores(lambda: found.append(lanewise.score(study, projects).score), pairs=100)
    times = list(zip(names, ours, strict=True))
    scores.update(zip(names, found[:2], strict=True))
    times.append(run("SciPy", prepare_scipy(study), 3))
    if slow:
        times.append(run("NetworkX", lambda ids: score_by_networkx(study, ids), 1))
        began = perf_counter()
        scores["pandana"], query = score_by_pandana(study, projects)
        scores["pandana, query alone"] = scores["pandana"]
        times += [("pandana", perf_counter() - began), ("pandana, query alone", query)]
    rows = [
        (name, f"{took:.3f}", f"{took / times[0][1]:,.2f}", f"{scores[name]:,.0f}")
        for name, took in times
    ]
    print_table("Scoring a new plan", ("Scorer", "Seconds", "Times Lanewise's", "Score"), rows)
    return dict(times)["SciPy"]


def find_ceiling(study: lanewise.Study, projects: tuple[str, ...]) -> float:
    """Return the speed-up of wholly separate scorings, which only the machine can hold back."""
    copies = [projects] * count_threads()
    both, alone = time_by_cores(
        lambda: map_threads(partial(lanewise.score, study), copies), pairs=50
    )
    return alone / both


def compare_pricing(study: lanewise.Study, projects: tuple[str, ...], scipy: float) -> None:
    scorer, rows = prepare_scorer(study), []
    network = scorer.network
    for name, plan in (("Today's streets", ()), ("The 100 lane-km plan", projects)):
        built = network.mark(network.find_upgrades(lanewise.Plan(plan)))
        candidates = np.flatnonzero(~built[: network.project_count])
        began = perf_counter()
        table, singles = scorer.open_table(built, candidates), candidates[:, None].tolist()
        opening = perf_counter() - began
        times = time_by_cores(partial(table.gains, singles), pairs=25)
        both, alone = (took / len(singles) for took in times)
        ratios = (f"{1e6 * took:.0f} (1/{scipy / took:,.0f})" for took in (alone, both))
        rows.append((name, f"{opening:.2f}", *ratios))
    header = ("On top of", "Table, seconds", "One core, µs (of SciPy)", "All cores, µs (of SciPy)")
    print_table("One candidate's gain, on average", header, rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="Leave out NetworkX and pandana.")
    quick = parser.parse_args().quick
    warm_up()
    study = load_study("toronto")
    print(f"Lanewise prepares Toronto, once, in {time_once(lambda: lanewise.score(study)):.2f} s.")
    projects = lanewise.plan(study, 100, method="greedy").projects
    print(f"Separate scorings, one on each core, gain {find_ceiling(study, projects):.2f} times.")
    compare_pricing(study, projects, compare_scorers(study, projects, slow=not quick))


if __name__ == "__main__":
    main()
