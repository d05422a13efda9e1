"""Every formulation with each open solver, on samples of the grid's trips."""

import argparse
from dataclasses import replace
from time import process_time

import numpy as np

from benchmarks.common import load_study, print_table
from lanewise.access.trips import TripList
from lanewise.optimize import Limits, pose_problem
from lanewise.optimize.exact import solve_exactly
from lanewise.optimize.problem import Problem, Upgrades
from lanewise.optimize.stopping import StoppingCriterion

CASES = (
    ("linear", 100, 35),
    ("linear", 300, 35),
    ("exponential", 100, 70),
    ("rectangular", 500, 35),
)
CHOICES = [("branch", "auto")] + [
    (formulation, solver)
    for formulation in ("routes", "benders", "flows")
    for solver in ("scip", "highs")
]


def pose_sample(measure: str, budget: float, size: int) -> tuple[Problem, Upgrades]:
    """Return the problem on a uniform sample, and its best plan."""
    problem = pose_problem(load_study("grid").with_settings(measure=measure), Limits(budget=budget))
    trips = problem.scorer.trips
    rows = np.random.default_rng(0).choice(len(trips[0]), size, replace=False)
    sample = TripList(*(column[rows] for column in trips))
    problem = replace(problem, scorer=problem.scorer.with_trips(sample))
    return problem, solve_exactly(problem, StoppingCriterion()).upgrades


def time_proof(problem: Problem, best: Upgrades, choice: tuple[str, str], seconds: float) -> str:
    began, (formulation, solver) = process_time(), choice
    solved = solve_exactly(
        problem, StoppingCriterion(seconds), start=best, formulation=formulation, solver=solver
    )
    took = f"{process_time() - began:.2f}"
    assert np.isclose(solved.value, problem.score(best)), "the formulations disagree"
    return took if solved.proven else f"{took} (gap {solved.bound / solved.value - 1:.0%})"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10, help="for each proof")
    seconds, samples = parser.parse_args().seconds, [pose_sample(*case) for case in CASES]
    header = ["Formulation", "Solver", *(f"{m}, budget {b}, {n} trips" for m, b, n in CASES)]
    rows = (
        [*choice, *(time_proof(*sample, choice, seconds) for sample in samples)]
        for choice in CHOICES
    )
    print_table("CPU seconds to prove the best plan, given that plan", header, rows)


if __name__ == "__main__":
    main()
