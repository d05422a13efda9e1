"""The paper's Experiment 1: how well does a small sample predict what plans do for every trip?

python -m benchmarks.experiment_1 [--seeds 10] [--measures ...]; about 6 CPU-minutes in full.
"""

import argparse
from collections.abc import Iterator
from itertools import product
from time import perf_counter, process_time

import numpy as np
import pandas as pd

from benchmarks.common import load_study, print_table
from benchmarks.prediction import PAPER_MEASURES, Trial, count_sampled
from lanewise.learn import FEATURES, SAMPLERS

PAPER_CUTS = dict(zip(PAPER_MEASURES, (44.0, 50.7, 21.1, 73.0), strict=True))


def measure_errors(measure: str, shares: list[float], seeds: int) -> Iterator[dict[str, object]]:
    study = load_study("grid").with_settings(measure=measure)
    trial = Trial(study)
    for features in FEATURES:
        described = trial.open_learner(features).features
        for sampler, share in product(SAMPLERS, shares):
            size, run = count_sampled(study, share), (measure, features, sampler, share)
            # Forward selection has no randomness.
            seeded = range(1 if sampler == "dupacova" else seeds)
            samples = [trial.choose(described, sampler, size, seed) for seed in seeded]
            for predictor, errors in trial.test_predictors(described, samples).items():
                spread = 1.96 * np.std(errors) / np.sqrt(max(len(errors) - 1, 1))
                keys = ("measure", "features", "sampler", "share", "predictor", "error", "spread")
                yield dict(zip(keys, (*run, predictor, np.mean(errors), spread), strict=True))


def print_cuts(errors: pd.DataFrame) -> None:
    knn = errors[(errors.predictor == "knn") & (errors.share == errors.share.min())]
    rows = []
    for measure, runs in knn.groupby("measure", sort=False):
        ours = runs[(runs.features == "learned") & (runs.sampler == SAMPLERS[0])].iloc[0]
        best = runs.sort_values("error").groupby("features").first()
        baselines = [
            f"{best.error[kind]:.2f} ({best.sampler[kind]})" for kind in ("geometric", "graph")
        ]
        cut = 100 * (1 - ours.error / best.error["geometric"])
        learned = f"{ours.error:.2f} ± {ours.spread:.2f}"
        rows.append((measure, learned, *baselines, f"{cut:.0f}%", f"{PAPER_CUTS[measure]:.0f}%"))
    header = ("Measure", "Learned", "Geometric", "Graph", "Cut against geometric", "Paper")
    print_table("kNN's error at the smallest sample", header, rows)


def print_errors(errors: pd.DataFrame) -> None:
    cells = errors.groupby(["predictor", "features", "sampler", "measure"], sort=False).error.agg(
        lambda by_share: " / ".join(f"{error:.2f}" for error in by_share)
    )
    shares = " / ".join(f"{share:.0%}" for share in errors.share.unique())
    measures = list(errors.measure.unique())
    for predictor in errors.predictor.unique():
        rows = [
            (*names, *(cells[predictor, *names, measure] for measure in measures))
            for names in product(FEATURES, SAMPLERS)
        ]
        print_table(f"{predictor}, at {shares}", ("Features", "Sampler", *measures), rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--measures", nargs="+", default=PAPER_MEASURES, choices=PAPER_MEASURES)
    parser.add_argument("--shares", nargs="+", type=float, default=[0.01, 0.05])
    parser.add_argument("--seeds", type=int, default=10)
    asked, began = parser.parse_args(), perf_counter()
    errors = pd.DataFrame(
        row
        for measure in asked.measures
        for row in measure_errors(measure, asked.shares, asked.seeds)
    )
    print_cuts(errors)
    print_errors(errors)
    print(f"\n{process_time():.0f} CPU seconds, {perf_counter() - began:.0f} on the clock")


if __name__ == "__main__":
    main()
