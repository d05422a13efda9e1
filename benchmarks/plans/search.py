"""Plan quality against time: the grid's and Toronto's best-known plans, and greedy elsewhere."""

import argparse
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from math import inf
from statistics import median

import pandas as pd

import lanewise
from benchmarks import common
from benchmarks.common import load_study, print_table

RECORDS = common.ROOT / "benchmarks" / "toronto_plans.csv"
CHART = common.ROOT / "benchmarks" / "gain-against-time.png"
CITIES = {
    "porto_alegre": ("poa.osm.pbf", "poa_hexgrid.csv"),
    "washington_dc": ("dc.osm.pbf", "blockgroups_pop_jobs.gpkg"),
    "newport": ("newport.osm.pbf", "output_areas_2021.gpkg"),
    "columbus": ("columbus.osm.pbf", "blockgroups_2020.csv"),
}
SHORT_SECONDS = 10


@dataclass(frozen=True)
class Run:
    result: lanewise.Result
    trace: list[tuple[float, float]]  # seconds, and the best gain by then

    def find_time(self, gain: float) -> float:
        return next((seconds for seconds, best in self.trace if best >= gain), inf)


def run_search(
    study: lanewise.Study, budget: float, seconds: float, seed: int, enough: float = inf
) -> Run:
    """Search from nothing. Stopping at `enough` saves time, and cannot improve the outcome."""
    trace = [(0.0, 0.0)]

    def follow(progress: lanewise.Progress) -> None:
        if progress.best:
            trace.append((progress.seconds, max(progress.best.gain, trace[-1][1])))

    result = lanewise.plan(
        study,
        budget,
        seconds=seconds,
        seed=seed,
        progress=follow,
        cancelled=lambda: trace[-1][1] >= enough,
    )
    return Run(result, [*trace, (result.seconds, result.gain)])


def measure_grid(args: argparse.Namespace) -> None:
    def list_rows() -> Iterator[tuple[object, ...]]:
        for measure, by_budget in common.GRID_BEST_KNOWN.items():
            study = load_study("grid").with_settings(measure=measure)
            for budget, known in by_budget.items():
                goal = known - 1e-3  # the figures are rounded
                enough = goal if args.stop_early else inf
                runs = [run_search(study, budget, 10, seed, enough) for seed in range(10)]
                times = [run.find_time(goal) for run in runs]
                best = max(run.result.score for run in runs)
                reached = sum(run.result.score >= goal for run in runs)
                yield measure, budget, known, f"{best:.4f}", f"{reached}/10", f"{max(times):.1f}"

    header = ("Measure", "Budget", "Best known", "Best here", "Seeds there", "Slowest, s")
    print_table("The grid with 10 seconds", header, list_rows())


def measure_toronto(args: argparse.Namespace) -> None:
    study, found = load_study("toronto"), {}

    def run_budget(budget: int) -> tuple[object, ...]:
        known = 1e6 * common.TORONTO_BEST_KNOWN[budget]
        enough = known if args.stop_early else inf
        short = lanewise.plan(study, budget, seconds=SHORT_SECONDS)
        runs = [run_search(study, budget, args.seconds, s, enough) for s in range(args.seeds)]
        found[budget], gains = runs, sorted(run.result.gain for run in runs)
        keep_record(budget, max([short, *(run.result for run in runs)], key=lambda r: r.gain))
        millions = (
            f"{gain / 1e6:.2f}" for gain in (short.gain, gains[0], median(gains), gains[-1])
        )
        times = ", ".join(f"{t:.0f}" for t in sorted(run.find_time(known) for run in runs))
        return budget, common.TORONTO_GREEDY[budget], known / 1e6, *millions, times

    header = ("Lane-km", "greedy", "Best known", "10 s", "Worst", "Median", "Best", "Reached at, s")
    title = f"Toronto with {args.seconds:g} seconds and {args.seeds} seeds, gains in millions"
    print_table(title, header, map(run_budget, args.budgets))
    print(f"\nPeak memory: {common.peak_gigabytes():.2f} GB")
    draw_chart(found)
    check_records(study)


def keep_record(budget: int, result: lanewise.Result) -> None:
    columns = ["budget", "cost", "gain", "projects"]
    row = pd.DataFrame([[budget, result.cost, round(result.gain), " ".join(result.projects)]])
    rows = [pd.read_csv(RECORDS)] if RECORDS.exists() else []
    records = pd.concat([*rows, row.set_axis(columns, axis=1)]).sort_values(["budget", "gain"])
    records.drop_duplicates("budget", keep="last").to_csv(RECORDS, index=False)


def check_records(study: lanewise.Study) -> None:
    """Hold the published plans to SciPy's scores and the study's own costs."""
    rescore, costs = common.prepare_scipy(study), study.projects.set_index("project")["cost"]
    today, rows = rescore(()), []
    for record in pd.read_csv(RECORDS).itertuples():
        projects = record.projects.split()
        gain, cost = rescore(projects) - today, costs[projects].sum()
        if abs(gain - record.gain) > 1 or cost > record.budget + 1e-6:
            sys.exit(f"The record for {record.budget} lane-km gains {gain:,.0f} and costs {cost}.")
        rows.append((record.budget, len(projects), f"{cost:.2f}", f"{gain / 1e6:.2f}"))
    print_table("Records, by SciPy", ("Lane-km", "Projects", "Cost", "Gain, millions"), rows)


def draw_chart(found: dict[int, list[Run]]) -> None:
    from matplotlib.figure import Figure

    figure, columns = Figure(figsize=(9, 4.8), layout="constrained"), (len(found) + 1) // 2
    for place, (budget, runs) in enumerate(found.items(), 1):
        axes, greedy = figure.add_subplot(2, columns, place), common.TORONTO_GREEDY[budget]
        for run in runs:
            seconds, gains = zip(*run.trace[1:], strict=True)
            axes.step(seconds, [gain / 1e6 for gain in gains], where="post", color="#0072b2", lw=1)
        axes.axhline(common.TORONTO_BEST_KNOWN[budget], color="#d55e00", label="best known")
        axes.axhline(greedy, color="grey", linestyle="--", label="greedy")
        top = max(common.TORONTO_BEST_KNOWN[budget], *(run.result.gain / 1e6 for run in runs))
        margin = 0.12 * (top - greedy)
        axes.set(title=f"{budget} lane-km", xlim=(0, None), ylim=(greedy - margin, top + margin))
        axes.spines[["top", "right"]].set_visible(False)
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper right", ncols=2)
    figure.supxlabel("Seconds of search, one line a seed")
    figure.supylabel("Gain, millions")
    figure.savefig(CHART, dpi=100)


def measure_cities(args: argparse.Namespace) -> None:
    def run_city(name: str) -> tuple[object, ...]:
        streets, zones = (common.find_data(f"cities/{name}/{file}") for file in CITIES[name])
        study = lanewise.import_study(streets, zones)
        cells = []
        for budget in (10, 50):
            greedy = lanewise.plan(study, budget, method="greedy").gain
            gain = lanewise.plan(study, budget, seconds=SHORT_SECONDS).gain
            cells.append(f"{gain / greedy - 1:+.1%}")
        return name, len(study.zones), len(study.projects), *cells

    header = ("City", "Zones", "Projects", "10 lane-km", "50 lane-km")
    print_table("Gain over greedy with 10 seconds", header, map(run_city, CITIES))


PARTS = {"grid": measure_grid, "toronto": measure_toronto, "cities": measure_cities}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--budgets", nargs="+", type=int, default=list(common.TORONTO_GREEDY))
    parser.add_argument("--seconds", type=float, default=120)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--stop-early", action="store_true", help="End a run at the best known.")
    args = parser.parse_args()
    for part in args.parts:
        PARTS[part](args)


if __name__ == "__main__":
    main()
