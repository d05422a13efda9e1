"""Time and memory on Toronto, on ten Torontos side by side, and on one with ten times the zones."""

import argparse
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

import lanewise
from benchmarks.common import (
    exit_if_missed,
    judge,
    load_study,
    peak_gigabytes,
    print_table,
    time_once,
)
from benchmarks.speed.regions import make_dense, make_region
from lanewise.optimize import warm_up

CITIES = {
    "Toronto": (lambda city: city, 30),
    "Region": (make_region, 300),
    "Dense": (make_dense, 30),
}
REGION_SECONDS, REGION_GAIN, MOST_GIGABYTES = 120, 1.32e9, 2.5


def measure(folder: Path, budget: float, seconds: float) -> dict[str, float]:
    """Run in a process of its own, so that the peak memory is this city's."""
    warm_up()
    study = lanewise.load(folder)
    some = study.projects["project"][::15]
    figures = {"zones": len(study.zones), "scoring": time_once(lambda: lanewise.score(study, some))}
    figures["search"] = lanewise.plan(study, budget, seconds=seconds).gain
    figures["memory"] = peak_gigabytes()
    greedy = lanewise.plan(study, budget, method="greedy")
    return figures | {"greedy": greedy.gain, "greedy seconds": greedy.seconds}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--cities", nargs="+", choices=CITIES, default=list(CITIES))
    args = parser.parse_args()
    toronto, found = load_study("toronto"), {}

    def run(name: str) -> tuple[object, ...]:
        make, budget = CITIES[name]
        with TemporaryDirectory() as folder, ProcessPoolExecutor(1, get_context("spawn")) as pool:
            lanewise.save(make(toronto), path := Path(folder) / "study")
            found[name] = figures = pool.submit(measure, path, budget, args.seconds).result()
        times = figures["scoring"] / found[args.cities[0]]["scoring"]
        is_timed = name == "Region" and args.seconds >= REGION_SECONDS
        gain = f"{figures['search'] / 1e6:,.1f} ({figures['search'] / figures['greedy'] - 1:+.1%})"
        return (
            name,
            f"{figures['zones']:,}",
            f"{figures['scoring']:.2f} ({times:.1f}×)",
            budget,
            f"{figures['greedy'] / 1e6:,.1f} in {figures['greedy seconds']:.0f} s",
            judge(gain, not is_timed or figures["search"] >= REGION_GAIN, "the region's gain"),
            judge(
                f"{figures['memory']:.2f}", figures["memory"] < MOST_GIGABYTES, f"{name}'s memory"
            ),
        )

    header = ("City", "Zones", "Prepare and score, s", "Lane-km", "greedy", "auto", "Peak GB")
    print_table(f"Gains in millions, auto for {args.seconds:g} s", header, map(run, args.cities))
    exit_if_missed()


if __name__ == "__main__":
    main()
