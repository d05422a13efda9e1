"""The paper's Experiment 1: how well does a small sample predict what plans do for every trip?

./run bench experiment_1 [--seeds 10] [--measures ...]
"""

import argparse
from collections.abc import Iterator
from itertools import product
from statistics import fmean
from time import perf_counter, process_time
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.common import load_study, print_table
from benchmarks.paper.prediction import PAPER_MEASURES, Trial, count_sampled
from lanewise.learn import FEATURES, SAMPLERS
from lanewise.learn.embedding import Features

PAPER_CUTS = dict(zip(PAPER_MEASURES, (44.0, 50.7, 21.1, 73.0), strict=True))
COLUMNS = ["measure", "features", "sampler", "share", "predictor", "error", "spread"]


def measure_errors(trial: Trial, sizes: dict[float, int], seeds: int) -> Iterator[tuple[Any, ...]]:
    """Yield the `COLUMNS` after the first."""
    levels = trial.with_levels()
    for kind in FEATURES:
        learner = trial.open_learner(kind)
        features = trial.add_level(learner) if kind == "learned" else learner.features
        for sampler, (share, size) in product(SAMPLERS, sizes.items()):
            samples = trial.choose(features, sampler, size, seeds)
            for predictor, errors in levels.test_predictors(features, samples).items():
                spread = 1.96 * np.std(errors) / np.sqrt(max(len(errors) - 1, 1))
                yield kind, sampler, share, predictor, np.mean(errors), spread


def compare_targets(trial: Trial, size: int, seeds: int) -> Iterator[list[str]]:
    """Where trips are worth something today, how much of the cut is only knowing that?"""
    learner = trial.open_learner("learned")
    rows, profiles = learner.read_profiles()
    features = {
        "geometric": trial.open_learner("geometric").features,
        "learned": learner.features,
        "learned, and today's worth": trial.add_level(learner),
        "today's worth alone": Features(rows, trial.trips.today[rows, None].astype(np.float32)),
        "whole profiles": Features(rows, profiles.astype(np.float32)),
    }
    targets = trial.with_levels(), trial
    for name, described in features.items():
        samples = trial.choose(described, SAMPLERS[0], size, seeds)
        errors = (fmean(t.test_knn(described, chosen) for chosen in samples) for t in targets)
        yield [name, *(f"{error:.2f}" for error in errors)]


def compare_fits(trial: Trial, size: int, seeds: int) -> list[str]:
    """Is it the sample, the weights or least squares itself that makes regressions do badly?"""
    features = trial.open_learner("learned").features
    samples = trial.choose(features, SAMPLERS[0], size, seeds)
    ridges = (trial.test_regression(features, samples, "ridge", weighted=w) for w in (True, False))
    errors = *map(fmean, ridges), *trial.fit_everything(features)
    return [f"{np.mean(trial.truth == 0):.0%}", *(f"{error:.2f}" for error in errors)]


def print_cuts(errors: pd.DataFrame) -> None:
    knn = errors[(errors.predictor == "knn") & (errors.share == errors.share.min())]
    rows = []
    for measure, runs in knn.groupby("measure", sort=False):
        ours = runs[(runs.features == "learned") & (runs.sampler == SAMPLERS[0])].iloc[0]
        best = runs.sort_values("error").groupby("features").first()
        baselines = [
            f"{best.error[kind]:.3f} ({best.sampler[kind]})" for kind in ("geometric", "graph")
        ]
        cut = 100 * (1 - ours.error / best.error["geometric"])
        learned = f"{ours.error:.3f} ± {ours.spread:.3f}"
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
    grid, rows, fits = load_study("grid"), [], []
    sizes = {share: count_sampled(grid, share) for share in asked.shares}
    smallest = min(sizes.values()), asked.seeds
    for measure in asked.measures:
        trial = Trial(grid.with_settings(measure=measure))
        rows += [(measure, *row) for row in measure_errors(trial, sizes, asked.seeds)]
        fits.append([measure, *compare_fits(trial, *smallest)])
        if trial.trips.today.any():
            header = ("Features", "Error in worth", "Error in gain")
            print_table(f"kNN on {measure}", header, compare_targets(trial, *smallest))
    errors = pd.DataFrame(rows, columns=COLUMNS)
    print_cuts(errors)
    print_errors(errors)
    names = ("Gains of 0", "Ridge", "Ridge, unweighted", "All trips", "All trips, squared error")
    print_table("Linear fits of gains on learned features", ("Measure", *names), fits)
    print(f"\n{process_time():.0f} CPU seconds, {perf_counter() - began:.0f} on the clock")


if __name__ == "__main__":
    main()
