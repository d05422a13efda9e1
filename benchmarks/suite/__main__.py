"""How far the search depends on luck: several seeds against the best plans known.

The default parts take about 45 minutes, or 2 for each instance and 15 for Toronto.
The exit status is 1 if a target is missed.
"""

import argparse
from collections.abc import Iterator
from statistics import median

import pandas as pd

import lanewise
from benchmarks import common
from benchmarks.common import exit_if_missed, judge, load_study, print_table
from benchmarks.plans import search
from benchmarks.suite.instances import PARTS, Instance
from benchmarks.suite.records import rescore_record, write_record

WORST_GAPS = {5: 0.03, 20: 0.01}  # by seconds: how far the worst seed may be below the best known
TORONTO_SECONDS, TORONTO_MEDIAN_GAP = 30, 0.003
DEFAULT_PARTS = ("held-out", "once-held-out", "old-import", "toronto", "grid")


class Checks:
    def __init__(self, given: argparse.Namespace) -> None:
        self.given = given

    def run(self, part: str) -> None:
        if part == "toronto":
            header = ("Lane-km", "Record, millions", "Worst", "Median", "Best")
            print_table("Toronto, as shares of the records", header, self._list_toronto())
        elif part == "grid":
            header = ("Measure", "Budget", "Best known", "Score", "Bound")
            print_table("The grid, by the method exact", header, self._list_grid())
        else:
            times = self.given.seconds or WORST_GAPS
            cells = (f"{name}, {seconds:g} s" for seconds in times for name in ("Worst", "Median"))
            rows = (self._run_instance(i) for i in PARTS[part] if self.given.only in i.name)
            title = f"{part}: {self.given.seeds} seeds, as shares of the best known"
            print_table(title, ("Instance", "Best known", *cells, "Longest run, s"), rows)

    def _run_instance(self, instance: Instance) -> tuple[str, ...]:
        record, cells = rescore_record(instance), []
        runs = {
            seconds: self._run_seeds(instance.load(), instance.budget, seconds, instance.rider)
            for seconds in self.given.seconds or WORST_GAPS
        }
        results = [result for some in runs.values() for result in some]
        if (best := max(results, key=lambda result: result.gain)).gain > record + 0.5:
            write_record(instance, best)
            record = best.gain
        for seconds, some in runs.items():
            shares = [result.gain / record for result in some]
            goal = 1 - WORST_GAPS.get(seconds, 1)
            worst = self._judge(f"{instance.name} in {seconds:g} s", min(shares), goal)
            cells += [worst, f"{median(shares):.2%}"]
        longest = max(result.seconds for result in results)
        return instance.name, f"{record:,.0f}", *cells, f"{longest:.1f}"

    def _list_toronto(self) -> Iterator[tuple[object, ...]]:
        study, seconds = load_study("toronto"), max(self.given.seconds or [TORONTO_SECONDS])
        for budget, record in pd.read_csv(search.RECORDS)[["budget", "gain"]].to_numpy().tolist():
            if self.given.only not in f"toronto-{budget}km":
                continue
            results = self._run_seeds(study, budget, seconds)
            search.keep_record(budget, max(results, key=lambda result: result.gain))
            record = max(record, *(result.gain for result in results))
            shares = sorted(result.gain / record for result in results)
            goal = 1 - TORONTO_MEDIAN_GAP if seconds == TORONTO_SECONDS else 0
            middle = self._judge(f"toronto-{budget}km", median(shares), goal)
            yield budget, f"{record / 1e6:.2f}", f"{shares[0]:.2%}", middle, f"{shares[-1]:.2%}"

    def _list_grid(self) -> Iterator[tuple[object, ...]]:
        for measure, by_budget in common.GRID_BEST_KNOWN.items():
            study = load_study("grid").with_settings(measure=measure)
            for budget, known in by_budget.items():
                if self.given.only not in (name := f"grid-{measure}-{budget}"):
                    continue
                result = lanewise.plan(study, budget, method="exact")
                bound = result.bound or float("inf")
                is_proven = result.score >= known - 1e-3 and bound <= result.score * (1 + 1e-6)
                proof = judge(f"{bound:.4f}", is_proven, name)
                yield measure, budget, known, f"{result.score:.4f}", proof

    def _run_seeds(
        self, study: lanewise.Study, budget: float | str, seconds: float, rider: str | None = None
    ) -> list[lanewise.Result]:
        seeds = range(self.given.first_seed, self.given.first_seed + self.given.seeds)
        return [lanewise.plan(study, budget, rider=rider, seconds=seconds, seed=s) for s in seeds]

    def _judge(self, name: str, share: float, goal: float) -> str:
        return judge(f"{share:.2%}", share >= goal, name)


def main() -> None:
    parser = argparse.ArgumentParser(prog="./run bench suite", description=__doc__)
    parser.add_argument(
        "--parts", nargs="+", choices=[*PARTS, "toronto", "grid"], default=DEFAULT_PARTS
    )
    parser.add_argument("--only", default="", help="Run the instances whose names hold this text.")
    parser.add_argument("--seconds", nargs="+", type=float, help="In place of the targets' times.")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--first-seed", type=int, default=0, help="Raise it to look for records.")
    checks = Checks(parser.parse_args())
    for part in checks.given.parts:
        checks.run(part)
    exit_if_missed()


if __name__ == "__main__":
    main()
