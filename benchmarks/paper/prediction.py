"""Predicting every trip from a sample, under random plans that the features never saw."""

from collections.abc import Sequence
from copy import copy
from functools import partial
from statistics import fmean

import numpy as np

import lanewise
from lanewise.access import prepare_scorer
from lanewise.compiled import compiled
from lanewise.learn.embedding import Features
from lanewise.learn.followers import report_nothing
from lanewise.learn.learner import Learner
from lanewise.learn.nearest import find_nearest
from lanewise.learn.samplers import SAMPLERS, choose_followers
from lanewise.learn.store import FolderStore
from lanewise.learn.trips import TripFollowers

PAPER_MEASURES = ("exponential", "linear", "rectangular", "utility")
BUDGETS = (100, 300, 500)
PLANS_PER_BUDGET = 1000
PLANS_FOR_TUNING = 150
PENALTIES = {"lasso": 10.0 ** np.arange(-2, 1.1, 0.5), "ridge": 10.0 ** np.arange(-1, 4.1)}
LASSO_SWEEPS = 200


def count_sampled(study: lanewise.Study, share: float) -> int:
    """The paper's shares are of all listed trips, those that no plan can help included."""
    assert study.trips is not None
    return round(share * len(study.trips))


class Trial:
    """An error is the sum of absolute errors over unsampled trips, over the sum of the `truth`."""

    def __init__(self, study: lanewise.Study) -> None:
        scorer, rng = prepare_scorer(study), np.random.default_rng(2**31)
        network = scorer.network
        self.trips = TripFollowers(study, scorer, FolderStore(), report_nothing)
        gains = []
        for budget in BUDGETS * PLANS_PER_BUDGET:
            order, chosen = rng.permutation(network.project_count), []
            for project, cost in zip(order, network.cost[order], strict=True):
                if cost <= budget:
                    budget -= cost
                    chosen.append(project)
            gains.append(self.trips.evaluate(network.mark(chosen)))
        self._aim_at(np.ascontiguousarray(np.transpose(gains), np.float32))
        self._of_trip = np.abs(self.truth).sum(axis=1, dtype=float)

    def _aim_at(self, truth: np.ndarray) -> None:
        self.truth, self._total, self._map_tasks = truth, truth.sum(dtype=float), float(truth.std())

    def with_levels(self) -> "Trial":
        """Return the paper's trial, which predicts a trip's worth and not only its gain."""
        levels = copy(self)
        levels._aim_at(self.truth + self.trips.today[:, None].astype(np.float32))
        return levels

    def add_level(self, learner: Learner) -> Features:
        """Add today's worth to learned features, in the unit of their lengths."""
        rows, vectors = learner.features
        today = (self.trips.today[rows] / learner.probes.span).astype(np.float32)
        return Features(rows, np.column_stack([vectors, today]) if today.any() else vectors)

    def open_learner(self, features: str) -> Learner:
        return Learner(self.trips, features, cache=self.trips.cache)

    def choose(self, features: Features, sampler: str, size: int, seeds: int) -> list[np.ndarray]:
        """Return a sample for each seed. Forward selection has no randomness, so it has one."""
        points, weights = features.vectors, self.trips.weights[features.rows]
        return [
            choose_followers(sampler, points, weights, size, k=1, rng=rng, report=report_nothing)
            for rng in map(np.random.default_rng, range(1 if sampler == "dupacova" else seeds))
        ]

    def score_knn(self, features: Features, size: int, seeds: int) -> float:
        """Return kNN's mean error with the default sampler."""
        samples = self.choose(features, SAMPLERS[0], size, seeds)
        return fmean(self.test_knn(features, chosen) for chosen in samples)

    def test_predictors(
        self, features: Features, samples: Sequence[np.ndarray]
    ) -> dict[str, list[float]]:
        errors = {"knn": [self.test_knn(features, chosen) for chosen in samples]}
        return errors | {name: self.test_regression(features, samples, name) for name in PENALTIES}

    def test_regression(
        self, features: Features, samples: Sequence[np.ndarray], name: str, *, weighted: bool = True
    ) -> list[float]:
        """As in EC.5.9, the penalty is the one that predicts best out of sample."""
        test = partial(self._test_linear, features, name=name, weighted=weighted)
        best = min(PENALTIES[name], key=lambda each: test(samples[0], each, PLANS_FOR_TUNING))
        return [test(chosen, best) for chosen in samples]

    def fit_everything(self, features: Features) -> tuple[float, float]:
        """Return the absolute and the squared error of least squares that sees every trip."""
        rows, vectors = features
        basis = np.linalg.qr(np.column_stack([vectors, np.ones(len(rows))]))[0].astype(np.float32)
        errors = self.truth.copy()
        errors[rows] -= basis @ (basis.T @ errors[rows])
        squares = np.square(errors).sum(dtype=float) / np.square(self.truth).sum(dtype=float)
        return np.abs(errors).sum(dtype=float) / self._total, squares

    def test_knn(self, features: Features, chosen: np.ndarray) -> float:
        rows, vectors = features
        nearest = chosen[find_nearest(vectors, vectors[chosen]).rows[:, 0]]
        nearest[chosen] = chosen
        return self._normalize(rows, _sum_differences(self.truth, rows, self.truth, rows[nearest]))

    def _test_linear(
        self,
        features: Features,
        chosen: np.ndarray,
        penalty: float,
        plans: int | None = None,
        *,
        name: str,
        weighted: bool,
    ) -> float:
        rows, vectors = features
        # As in (10), a sampled trip weighs as many trips as it stands for; 1 on average.
        served = np.bincount(find_nearest(vectors, vectors[chosen]).rows[:, 0], None, len(chosen))
        shares = served * len(chosen) / len(rows) if weighted else np.ones(len(chosen))
        facts = (vectors - np.average(vectors[chosen], 0, shares)) / (vectors.std(axis=0) + 1e-9)
        seen, known = facts[chosen], self.truth[rows[chosen], :plans].astype(float)
        gram, moments = (shares * seen.T) @ seen, (shares * seen.T) @ known
        if name == "ridge":
            slopes = np.linalg.solve(gram + penalty * np.eye(len(gram)), moments)
        else:
            slopes = fit_lasso(gram, moments, penalty * len(chosen) * self._map_tasks)
        others = np.setdiff1d(np.arange(len(rows)), chosen)
        design = np.column_stack([facts[others], np.ones(len(others))]).astype(np.float32)
        predicted = design @ np.vstack([slopes, np.average(known, 0, shares)]).astype(np.float32)
        error = _sum_differences(self.truth, rows[others], predicted, np.arange(len(others)))
        return self._normalize(rows, error)

    def _normalize(self, rows: np.ndarray, error: float) -> float:
        """Trips that have no features are predicted to gain nothing."""
        return (error + self._of_trip.sum() - self._of_trip[rows].sum()) / self._total


def fit_lasso(gram: np.ndarray, moments: np.ndarray, penalty: float) -> np.ndarray:
    """Minimize |y - Xb|²/2 + penalty |b|₁ by coordinate descent, for every plan's y at once."""
    slopes = np.zeros_like(moments)
    for _ in range(LASSO_SWEEPS):
        before = slopes.copy()
        for column in np.flatnonzero(gram.diagonal() > 1e-9):
            pull = moments[column] - gram[column] @ slopes + gram[column, column] * slopes[column]
            slopes[column] = (pull - np.clip(pull, -penalty, penalty)) / gram[column, column]
        if np.abs(slopes - before).sum() <= 1e-3 * np.abs(slopes).sum():
            break
    return slopes


@compiled
def _sum_differences(
    truth: np.ndarray, rows: np.ndarray, predicted: np.ndarray, sources: np.ndarray
) -> float:
    sums = np.zeros(predicted.shape[1], np.float32)
    for at in range(len(rows)):
        actual, guessed = truth[rows[at]], predicted[sources[at]]
        for plan in range(len(sums)):
            sums[plan] += abs(actual[plan] - guessed[plan])
    return sums.astype(np.float64).sum()
