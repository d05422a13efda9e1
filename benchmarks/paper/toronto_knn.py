"""The paper's case study: the kNN model on Toronto, against `greedy-gain`.

./run bench toronto_knn [--parts budgets paper table] [--cache FOLDER]
Without --cache it starts from nothing, in a temporary folder.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path
from statistics import fmean
from tempfile import TemporaryDirectory
from time import perf_counter, process_time
from typing import Any

import lanewise
from benchmarks.common import TORONTO_BEST_KNOWN, load_study, peak_gigabytes, print_table
from lanewise.learn.store import FolderStore

# By lane-km, in millions, from the reference data's notes.
GREEDY_GAIN = {6: 41.1, 10: 44.5, 30: 88.9, 50: 126.2, 70: 151.6, 100: 181.8}
BUDGETS = (10, 30, 50, 70, 100)
PAPER_SAMPLE = 2000
# Table 1: the increase for the average zone. The paper's greedy plan has 7,012.
TABLE_ONE = {
    ("reduced", "uniform"): 4965,
    ("reduced", "center"): 5730,
    ("reduced", "balanced-median"): 7118,
    ("knn", "balanced-median"): 7555,
}
Row = tuple[object, ...]


def run_budgets(study: lanewise.Study, **options: Any) -> Iterator[Row]:
    leads = []
    for budget in BUDGETS:
        began, used = perf_counter(), process_time()
        result = lanewise.plan(study, budget, method="knn", **options)
        gain = result.gain / 1e6
        leads.append(gain / GREEDY_GAIN[budget] - 1)
        yield (
            budget,
            f"{result.details['sample']:,}",
            f"{gain:.1f}",
            f"{leads[-1]:+.1%}",
            f"{gain / TORONTO_BEST_KNOWN[budget]:.1%}",
            f"{process_time() - used:.0f}",
            f"{perf_counter() - began:.0f}",
            f"{peak_gigabytes():.1f}",
        )
    yield ("Mean", "", "", f"{fmean(leads):+.1%}", "", "", "", "")


def run_table_one(study: lanewise.Study, **options: Any) -> Iterator[Row]:
    zones, greedy = len(study.zones), lanewise.plan(study, 6, method="greedy-gain").gain
    yield ("greedy-gain", f"{greedy / zones:,.0f}", "", "7,012", "")
    for (method, sampler), paper in TABLE_ONE.items():
        gain = lanewise.plan(
            study, 6, method=method, sampler=sampler, sample=PAPER_SAMPLE, repeats=5, **options
        ).gain
        ours = f"{gain / zones:,.0f}", f"{gain / greedy - 1:+.1%}"
        yield (f"{method}, {sampler}", *ours, f"{paper:,}", f"{paper / 7012 - 1:+.1%}")


def main() -> None:
    parts = ("budgets", "paper", "table")
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", default=parts, choices=parts)
    parser.add_argument("--cache", type=Path, help="keep features and samples here")
    parser.add_argument("--moves", type=int, default=400, help="of the search, for each sample")
    parser.add_argument("--repeats", type=int, default=1, help="samples of 2,000 for each budget")
    asked, study = parser.parse_args(), load_study("toronto")
    header = ("Lane-km", "Sample", "Gain, millions", "Over greedy-gain", "Of best known")
    costs = ("CPU seconds", "Seconds", "Peak GB")
    with TemporaryDirectory() as folder:
        options = {"store": FolderStore(asked.cache or Path(folder)), "iterations": asked.moves}
        if "budgets" in asked.parts:
            print_table("The default sample", header + costs, run_budgets(study, **options))
        if "paper" in asked.parts:
            rows = run_budgets(study, sample=PAPER_SAMPLE, repeats=asked.repeats, **options)
            print_table("The paper's sample size", header + costs, rows)
        if "table" in asked.parts:
            names = ("Method", "Gain per zone", "Over greedy-gain", "Paper", "Over its greedy")
            rows = run_table_one(study, **{**options, "iterations": asked.moves // 4})
            print_table("6 lane-km, the best of five samples", names, rows)


if __name__ == "__main__":
    main()
