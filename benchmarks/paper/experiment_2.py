"""The paper's Experiment 2: how far are the sampled models' plans from the best, on the grid?

./run bench experiment_2 [--seeds 10] [--measures ...] [--log runs.jsonl]
"""

import argparse
import json
from collections.abc import Iterator
from itertools import product
from math import nan
from pathlib import Path
from statistics import fmean
from time import perf_counter, process_time
from typing import Any, NamedTuple

import pandas as pd

import lanewise
from benchmarks.common import GRID_BEST_KNOWN, find_data, load_study, print_table
from benchmarks.paper.prediction import BUDGETS, PAPER_MEASURES, count_sampled
from lanewise.optimize.augmented import SAMPLED_METHODS

MODELS = (
    ("knn", "balanced-median"),
    ("regression", "balanced-median"),
    ("reduced", "uniform"),
    *(("reduced", sampler) for sampler in lanewise.SAMPLERS if sampler != "uniform"),
)
PUBLISHED_SAMPLERS = {"pmedian": "balanced-median", "pcenter": "center"}
MOVES = 100  # of the search, where it is used
BEST = {**GRID_BEST_KNOWN, "utility": {100: 126404.148, 300: 152956.849, 500: 182154.909}}
FIRST_K = "knn, best k alone"


class Run(NamedTuple):
    model: str
    sampler: str
    measure: str
    sample: float
    budget: int
    seed: int


def solve(study: lanewise.Study, run: Run) -> Iterator[dict[str, Any]]:
    began = process_time()
    result = lanewise.plan(
        study,
        run.budget,
        method=run.model,
        sampler=run.sampler,
        sample=count_sampled(study, run.sample),
        iterations=MOVES,
        seed=run.seed,
    )
    row, cpu = {**run._asdict(), "baseline": result.baseline}, process_time() - began
    if run.model == "knn":
        first = result.details["runs"][0]
        score = result.baseline + first["value"]
        yield {**row, "model": FIRST_K, "score": score, "proven": first["proven"], "cpu": 0}
    yield {**row, "score": result.score, "proven": result.details["proven_on_sample"], "cpu": cpu}


def solve_all(runs: list[Run], log: Path | None) -> pd.DataFrame:
    """Runs that are in the log already are not made again."""
    grid, text = load_study("grid"), log.read_text() if log and log.exists() else ""
    studies = {measure: grid.with_settings(measure=measure) for measure in PAPER_MEASURES}
    rows = [json.loads(line) for line in text.splitlines()]
    done = {Run(*(row[name] for name in Run._fields)) for row in rows}
    for run in (run for run in dict.fromkeys(runs) if run not in done):
        rows += (made := list(solve(studies[run.measure], run)))
        if log:
            with log.open("a") as file:
                file.writelines(json.dumps(row) + "\n" for row in made)
    return pd.DataFrame(rows)


def compare_regressions(seeds: int) -> Iterator[tuple[object, ...]]:
    """How often does reweighting reach the proven optimum of (10), on the smallest instances?"""
    for measure in ("exponential", "linear"):
        study, same, gaps = load_study("grid").with_settings(measure=measure), [], []
        for seed in range(seeds):
            options = {"sample": count_sampled(study, 0.01), "seed": seed, "iterations": MOVES}
            quick, exact = (
                lanewise.plan(study, 100, method="regression", prove=prove, **options)
                for prove in (None, True)
            )
            runs = zip(quick.details["runs"], exact.details["runs"], strict=False)
            same += [a["estimate"] >= b["estimate"] * (1 - 1e-5) for a, b in runs if b["proven"]]
            gaps.append(
                [100 * (1 - plan.score / GRID_BEST_KNOWN[measure][100]) for plan in (quick, exact)]
            )
        means = (f"{fmean(column):.1f}%" for column in zip(*gaps, strict=True))
        yield (measure, f"{sum(same)} of {len(same)}", *means)


def add_gaps(runs: pd.DataFrame) -> pd.DataFrame:
    """A gap is the share of the best plan's gain that is missed."""
    best = pd.Series([BEST[run.measure][run.budget] for run in runs.itertuples()], runs.index)
    return runs.assign(gap=100 * (best - runs.score) / (best - runs.baseline))


def print_headline(runs: pd.DataFrame) -> None:
    published = pd.read_csv(find_data("grid") / "published_runs.csv")
    published = add_gaps(published.assign(baseline=0).replace({"sampler": PUBLISHED_SAMPLERS}))
    ours, theirs = (
        table[table.measure.isin(["exponential", "linear"])]
        .groupby(["model", "sampler", "sample"], sort=False)
        .gap.mean()
        for table in (runs, published)
    )
    shares, rows = runs["sample"].unique(), []
    for (model, sampler), own in runs.groupby(["model", "sampler"], sort=False):
        keys = [(model, sampler, share) for share in shares]
        cells = [
            f"{gaps[key]:.1f}%" if key in gaps else "" for key in keys for gaps in (ours, theirs)
        ]
        rows.append((model, sampler, *cells, f"{own.proven.sum()} of {len(own)}"))
    header = [f"{who}, {share:.0%}" for share in shares for who in ("Here", "Authors")]
    title = "Mean gap over exponential and linear"
    print_table(title, ("Model", "Sampler", *header, "Proven on the sample"), rows)


def print_instances(runs: pd.DataFrame) -> None:
    gaps = runs.groupby(["measure", "budget", "model", "sampler", "sample"]).gap.mean()
    shares, made = runs["sample"].unique(), set(zip(runs.model, runs.sampler, strict=True))
    models = [model for model in MODELS if model in made]
    rows = [
        (
            f"{measure} {budget}",
            *(
                " / ".join(f"{gaps.get((measure, budget, *m, s), nan):z.1f}" for s in shares)
                for m in models
            ),
        )
        for measure, budget in product(runs.measure.unique(), BUDGETS)
    ]
    header = [f"{model}, {sampler}" if model == "reduced" else model for model, sampler in models]
    title = f"Mean gap in %, at {' / '.join(f'{share:.0%}' for share in shares)}"
    print_table(title, ("Instance", *header), rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--measures", nargs="+", default=PAPER_MEASURES, choices=PAPER_MEASURES)
    parser.add_argument("--shares", nargs="+", type=float, default=[0.01, 0.05])
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--models", nargs="+", default=SAMPLED_METHODS, choices=SAMPLED_METHODS)
    parser.add_argument("--log", type=Path, help="keep every run here, and resume from it")
    parser.add_argument("--prove-regression", action="store_true")
    asked, began = parser.parse_args(), perf_counter()
    cases = product(MODELS, range(asked.seeds), asked.measures, asked.shares, BUDGETS)
    wanted = [
        Run(model, sampler, *case, seed)
        for (model, sampler), seed, *case in cases
        if model in asked.models and not (sampler == "dupacova" and seed)  # it has no randomness
    ]
    runs = add_gaps(solve_all(wanted, asked.log))
    print_headline(runs)
    print_instances(runs)
    if asked.prove_regression:
        header = ("Measure", "Optimum reached", "Gap, reweighting", "Gap, exact")
        print_table("Regression at budget 100 and 1%", header, compare_regressions(asked.seeds))
    print(f"\n{process_time():.0f} CPU seconds, {perf_counter() - began:.0f} on the clock")


if __name__ == "__main__":
    main()
