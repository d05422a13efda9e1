"""One budget for lanes and crossings, against five fixed splits that are each searched as long.

A split is two limits, one on what crossings cost and one on what projects do, so the search is the
same throughout. The default run takes about five minutes.
"""

import argparse
from collections.abc import Iterator
from typing import Any

import lanewise
from benchmarks.common import CITIES, find_data, print_table
from lanewise.rating import price_study
from lanewise.rating.works.cost_books import load_cost_book
from lanewise.study.sheets.money import read_cost
from lanewise.words import write_cost

SPLITS = (0, 0.1, 0.25, 0.5, 0.75)  # the crossings' share of the money; the first is lanes alone
HEADER = (
    *("City", "Budget", "Gain", "Spent on crossings"),
    *(f"{share:.0%} for crossings" for share in SPLITS),
    *("Of the best split", "Over lanes alone"),
)


def import_city(city: str) -> lanewise.Study:
    folder, *files = CITIES[city]
    study = lanewise.import_study(*(find_data(f"cities/{folder}/{file}") for file in files))
    return price_study(study, load_cost_book("uk" if city == "Newport" else "us"))


def plan_split(study: lanewise.Study, budget: float, share: float, **effort: Any) -> float:
    """Return the gain of the best plan found with the money split so."""
    if not share:
        return lanewise.plan(study, budget, lanes_only=True, **effort).gain
    projects, nodes = (
        dict.fromkeys(ids, 1) for ids in (study.projects["project"], study.nodes["node"])
    )
    pots = [
        lanewise.Area("lanes", projects, most=(1 - share) * budget),
        lanewise.Area("crossings", {}, most=share * budget, signals=nodes),
    ]
    return lanewise.plan(study, budget, areas=pots, **effort).gain


def compare(city: str, study: lanewise.Study, typed: str, **effort: Any) -> tuple[str, ...]:
    unit = study.settings.cost_unit
    budget = read_cost(typed, unit)
    found = lanewise.plan(study, budget, **effort)
    on_crossings = found.cost - lanewise.score(study, found.projects).cost
    gains = [plan_split(study, budget, share, **effort) for share in SPLITS]
    return (
        *(city, write_cost(budget, unit), f"{found.gain / found.baseline:+.1%}"),
        f"{on_crossings / found.cost:.0%}",
        *(f"{gain / found.baseline:+.1%}" for gain in gains),
        *(f"{found.gain / max(gains):.1%}", f"{found.gain / gains[0] - 1:+.1%}"),
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--city", action="append", choices=CITIES, help="Default: all.")
    parser.add_argument("--budget", action="append", help="Such as 5m, the default.")
    parser.add_argument("--seconds", type=float, default=10, help="For each search.")
    parser.add_argument("--iterations", type=int, help="Moves for each search, not seconds.")
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    effort = {"iterations": given.iterations} if given.iterations else {"seconds": given.seconds}

    def list_rows() -> Iterator[tuple[str, ...]]:
        for city in given.city or CITIES:
            study = import_city(city)
            for typed in given.budget or ["5m"]:
                yield compare(city, study, typed, seed=given.seed, **effort)

    print_table("Gain over today, from one budget and from fixed splits", HEADER, list_rows())


if __name__ == "__main__":
    main()
