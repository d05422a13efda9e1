"""All of Toronto's flows, today and with a 100 lane-km plan, beside one SciPy rescoring.

./run bench flows [--runs 3] [--cpu]
"""

import argparse
from collections.abc import Callable
from dataclasses import replace
from statistics import median
from time import perf_counter, process_time

import pandas as pd

import lanewise
from benchmarks.common import ROOT, load_study, peak_gigabytes, prepare_scipy, print_table
from lanewise.access import prepare_scorer
from lanewise.analysis.demand import find_project_users, route_flows
from lanewise.proposals.proposal import Proposal
from lanewise.study.spatial.street_map import map_streets


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--cpu", action="store_true", help="Time all threads, on a busy machine.")
    asked, toronto = parser.parse_args(), load_study("toronto")
    plans = pd.read_csv(ROOT / "benchmarks/toronto_plans.csv", index_col="budget")["projects"]
    plan, other = (Proposal(tuple(plans[budget].split())) for budget in (100, 70))
    clock = process_time if asked.cpu else perf_counter
    route_flows(lanewise.make_demo_town(blocks=6))  # compiles
    seconds: dict[str, list[float]] = {}

    def time(name: str, work: Callable[..., object], *args: object) -> None:
        began = clock()
        work(*args)
        seconds.setdefault(name, []).append(clock() - began)

    def open_afresh() -> lanewise.Study:
        """Return a copy that remembers no routes. Like SciPy's, its network is ready."""
        study = replace(toronto)
        prepare_scorer(study), map_streets(study)
        return study

    for _ in range(asked.runs):
        time("Today's flows, from nothing", route_flows, open_afresh())
        study = open_afresh()
        time("Today's and a plan's, from nothing", route_flows, study, plan)
        time("Another plan's", route_flows, study, other)
        time("A project's users", find_project_users, study, plan, plan.projects[0])
    peak, rescore = peak_gigabytes(), prepare_scipy(toronto)
    for _ in range(asked.runs):
        time("SciPy's rescoring, one core", rescore, plan.projects)
    *_, peer = medians = [median(each) for each in seconds.values()]
    rows = ((name, f"{s:.2f}", f"{s / peer:.2f}") for name, s in zip(seconds, medians, strict=True))
    print_table(
        "Toronto's flows", ("", "CPU seconds" if asked.cpu else "Seconds", "Rescorings"), rows
    )
    print(f"\nThe flows peaked at {peak:.2f} GB.")


if __name__ == "__main__":
    main()
