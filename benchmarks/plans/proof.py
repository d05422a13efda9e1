"""Proof: the grid's instances solved exactly, and upper bounds for whole cities."""

import argparse
from collections.abc import Iterator

import pandas as pd

import lanewise
from benchmarks.common import GRID_BEST_KNOWN, ROOT, exit_if_missed, judge, load_study, print_table
from benchmarks.suite.instances import Instance
from benchmarks.suite.records import rescore_record
from lanewise.optimize import Limits, pose_problem
from lanewise.optimize.exact import bound_score
from lanewise.optimize.exact.bounding.bound import bound_by_everything
from lanewise.optimize.stopping import StoppingCriterion

GRID_SECONDS = {100: 120, 300: 600, 500: 600}
TORONTO_RECORDS = pd.read_csv(ROOT / "benchmarks" / "toronto_plans.csv", index_col="budget")["gain"]
CITY_BUDGETS = {
    "Washington": (10, "20m"),
    "Porto Alegre": (40, "4m"),
    "Newport": (8, "15m"),
    "Columbus": (10, "20m"),
}
MOST_GAPS = {"toronto-10km-adult": 0.02, "toronto-100km-adult": 0.05}
SEARCH_SECONDS = 10  # for a plan to compare with, where the suite has no record


def prove_grid() -> Iterator[list[object]]:
    grid = load_study("grid")
    for measure in (*GRID_BEST_KNOWN, "utility"):
        for budget, seconds in GRID_SECONDS.items():
            result = lanewise.plan(grid, budget, measure=measure, method="exact", seconds=seconds)
            assert result.bound is not None
            known = GRID_BEST_KNOWN.get(measure, {}).get(budget)
            scores = [f"{score:,.3f}" if score else "" for score in (known, result.score)]
            gap = f"{(result.bound - result.score) / result.score:.2%}"
            yield [measure, budget, *scores, gap, result.details["nodes"], f"{result.seconds:.1f}"]


def bound_instance(instance: Instance, known: float, seconds: float) -> list[object]:
    study, budget = instance.load(), instance.read_budget()
    known = known or lanewise.plan(study, budget, seconds=SEARCH_SECONDS).gain
    problem, stop = pose_problem(study, Limits(budget=budget)), StoppingCriterion(seconds)
    scores = bound_score(problem, stop), bound_by_everything(problem)
    took, (bound, loose) = stop.seconds, (score - problem.score([]) for score in scores)
    assert bound >= known * (1 - 1e-7), f"A known plan for {instance.name} exceeds the bound."
    gains = (f"{gain / 1e6:,.2f}" for gain in (known, bound, loose))
    limit = instance.budget if instance.is_priced else f"{instance.budget} lane-km"
    gap = bound / known - 1
    judged = judge(f"{gap:.1%}", gap <= MOST_GAPS.get(instance.name, gap), instance.name)
    return [instance.city, limit, *gains, judged, f"{took:.0f}"]


def bound_cities(toronto: list[int], cities: list[str], seconds: float) -> Iterator[list[object]]:
    for budget in toronto:
        yield bound_instance(Instance("Toronto", budget), TORONTO_RECORDS[budget], seconds)
    for city in cities:
        for instance in (Instance(city, budget) for budget in CITY_BUDGETS[city]):
            yield bound_instance(instance, rescore_record(instance), seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--toronto", nargs="+", type=int, choices=list(TORONTO_RECORDS.index))
    parser.add_argument("--cities", nargs="*", choices=CITY_BUDGETS, help="by default, all")
    parser.add_argument("--seconds", type=float, default=240, help="for each bound")
    options = parser.parse_args()
    cities = list(CITY_BUDGETS) if options.cities == [] else options.cities or []
    if options.toronto or cities:
        header = ["City", "Budget", "Best known", "Bound", "Everything built", "Gap", "Seconds"]
        rows = bound_cities(options.toronto or [], cities, options.seconds)
        print_table("Upper bounds on the gain, in millions", header, rows)
    else:
        header = ["Measure", "Budget", "Authors' best", "Score", "Gap", "Nodes", "Seconds"]
        print_table("The grid, solved exactly on all trips", header, prove_grid())
    exit_if_missed()


if __name__ == "__main__":
    main()
