"""Do the city-scale shortcuts lose anything? kNN's error on the grid with and without them.

./run bench sparse_graph [--measures ...]
"""

import argparse
from collections.abc import Iterator

import numpy as np
from scipy.spatial.distance import pdist, squareform

from benchmarks.common import load_study, print_table
from benchmarks.paper.prediction import PAPER_MEASURES, Trial, count_sampled
from lanewise.learn import embedding
from lanewise.learn.followers import report_nothing
from lanewise.learn.profiles import TOP
from lanewise.learn.similarity import normalize_rows

SEEDS = 5
SHARES = (0.01, 0.05)
LANDMARKS = 500


def embed_densely(profiles: np.ndarray) -> np.ndarray:
    """Skip-gram on walks over the complete graph of equation (15), as printed."""
    count, rng = len(profiles), np.random.default_rng(0)
    similarity = np.exp(squareform(pdist(profiles, "cityblock")) / -(TOP * profiles.shape[1]))
    np.fill_diagonal(similarity, 0)
    line = np.cumsum(similarity / similarity.sum(axis=1, keepdims=True))

    def walk() -> np.ndarray:
        steps = [rng.permutation(count)]
        for _ in range(embedding.WALK_LENGTH - 1):
            steps.append(np.searchsorted(line, steps[-1] + rng.random(count)) % count)
        return np.column_stack(steps)

    return embedding.train_skip_gram(walk, count, report_nothing)


def compare(measure: str) -> Iterator[str]:
    study = load_study("grid").with_settings(measure=measure)
    trial = Trial(study)
    learner = trial.open_learner("learned")
    rows, profiles = learner.read_profiles()
    sparse, dense = learner.features.vectors, embed_densely(profiles)
    lengths = np.linalg.norm(sparse, axis=1, keepdims=True)
    few = embedding.learn_features(profiles, learner.weights[rows], report_nothing, LANDMARKS)
    for vectors in (
        dense,
        normalize_rows(sparse),
        normalize_rows(dense - dense.mean(axis=0)) * lengths,
        sparse,
        few,
    ):
        features = embedding.Features(rows, vectors)
        errors = (trial.score_knn(features, count_sampled(study, s), SEEDS) for s in SHARES)
        yield " / ".join(f"{error:.2f}" for error in errors)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--measures", nargs="+", default=PAPER_MEASURES, choices=PAPER_MEASURES)
    header = ("Dense", "Sparse", "Dense, scaled", "Sparse, scaled", f"{LANDMARKS} landmarks")
    rows = ((measure, *compare(measure)) for measure in parser.parse_args().measures)
    print_table("kNN's error at 1% / 5%", ("Measure", *header), rows)


if __name__ == "__main__":
    main()
