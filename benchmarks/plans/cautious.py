"""The cautious plan against the ordinary one, in draws that neither has seen.

The judging draws have a seed of their own, and are scored on all trips. Washington's plans are
also scored with its agency's signals, with the other guesses both drawn and as assumed. Nothing
here is timed.
"""

import argparse
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np

import lanewise
from benchmarks.common import CITIES, find_data, print_table
from lanewise.optimize import Request, pose_problem
from lanewise.optimize.cautious.drawing import score_draw
from lanewise.optimize.cautious.judging import find_worst_tenth

JUDGING_SEED = 1234
RESAMPLES = 2000
HEADER = (
    *("City", "Budget", "Worst tenth, ordinary → cautious", "Ratio (90% interval)"),
    *("Mean, ordinary → cautious", "Ratio (90% interval)", "Draws won", "As assumed, ratio"),
)


def import_city(city: str, costs: str | None, signals: Path | None = None) -> lanewise.Study:
    folder, *files = CITIES[city]
    streets, zones = (find_data(f"cities/{folder}/{file}") for file in files)
    return lanewise.import_study(streets, zones, costs=costs, signals=signals)


def draw_gains(study: lanewise.Study, plans: Sequence[lanewise.Result], draws: int) -> np.ndarray:
    """Return the gains by plan and draw."""
    problem = pose_problem(study, Request(budget=max(plan.cost for plan in plans)))
    find = problem.network.find_upgrades
    built = [[], *(find(lanewise.Plan(plan.projects, plan.signals)) for plan in plans)]
    scorers = (score_draw(problem, JUDGING_SEED, number, 10**9) for number in range(draws))
    scores = np.array([[each.score(each.network.mark(b)) for b in built] for each in scorers])
    return (scores[:, 1:] - scores[:, :1]).T


def compare(study: lanewise.Study, plans: Sequence[lanewise.Result], draws: int) -> list[str]:
    """Gains are shares of what the ordinary plan promised. Intervals resample pairs of draws."""
    gains, cells = draw_gains(study, plans, draws) / plans[0].gain, []
    resampled = np.random.default_rng(0).integers(draws, size=(RESAMPLES, draws))
    figures: list[Callable[[np.ndarray], float]] = [find_worst_tenth, np.mean]
    for figure in figures:
        ordinary, cautious = map(figure, gains)
        ratios = [figure(gains[1, rows]) / figure(gains[0, rows]) for rows in resampled]
        low, high = np.quantile(ratios, [0.05, 0.95])
        cells += [f"{ordinary:.0%} → {cautious:.0%}"]
        cells += [f"{cautious / ordinary:.2f} ({low:.2f} to {high:.2f})"]
    ordinary, cautious = (lanewise.score(study, p.projects, p.signals).gain for p in plans)
    return [*cells, f"{np.mean(gains[1] > gains[0]):.0%}", f"{cautious / ordinary:.2f}"]


def measure(city: str, given: argparse.Namespace) -> Iterator[list[str]]:
    study, truth = import_city(city, given.costs), None
    if city == "Washington":
        signals = find_data("cities/washington_dc/agency_signals_2016.geojson")
        truth = import_city(city, given.costs, signals=signals)
        same = ["project", "name"]
        assert study.projects[same].equals(truth.projects[same]), "The projects' ids differ."
    for budget in given.budget or ["10"]:
        plans = [
            lanewise.plan(study, budget, iterations=given.iterations, cautious=cautious)
            for cautious in (False, True)
        ]
        yield [city, budget, *compare(study, plans, given.draws)]
        if truth:
            yield [f"{city}, real signals", budget, *compare(truth, plans, given.draws)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--city", action="append", choices=CITIES)
    parser.add_argument("--budget", action="append", help="Default: 10 lane-km.")
    parser.add_argument("--costs", help="A cost book, for budgets in money.")
    parser.add_argument("--iterations", type=int, default=500)
    parser.add_argument("--draws", type=int, default=200)
    given = parser.parse_args()
    rows = (row for city in given.city or CITIES for row in measure(city, given))
    print_table("Cautious plans in unseen draws", HEADER, rows)


if __name__ == "__main__":
    main()
