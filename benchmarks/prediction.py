"""Predicting every trip's gain from a sample's, under random plans that features never saw."""

from collections.abc import Sequence

import numpy as np

import lanewise
from lanewise.access import prepare_scorer
from lanewise.access.compiled import compiled
from lanewise.learn.embedding import Features
from lanewise.learn.followers import report_nothing
from lanewise.learn.learner import Learner
from lanewise.learn.nearest import find_nearest
from lanewise.learn.samplers import choose_followers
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
    """An error is the sum of absolute errors over unsampled trips, over the sum of all gains."""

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
        self.gains = np.ascontiguousarray(np.transpose(gains), np.float32)
        self._total = float(self.gains.sum(dtype=float))
        self._spread = float(self.gains.std())
        self._of_trip = np.abs(self.gains).sum(axis=1, dtype=float)

    def open_learner(self, features: str) -> Learner:
        return Learner(self.trips, features, shelf=self.trips.shelf)

    def choose(self, features: Features, sampler: str, size: int, seed: int) -> np.ndarray:
        weights, rng = self.trips.weights[features.rows], np.random.default_rng(seed)
        return choose_followers(
            sampler, features.vectors, weights, size, k=1, rng=rng, report=report_nothing
        )

    def test_predictors(
        self, features: Features, samples: Sequence[np.ndarray]
    ) -> dict[str, list[float]]:
        """As in EC.5.9, a regression's penalty is the one that predicts best out of sample."""
        errors = {"knn": [self.test_knn(features, chosen) for chosen in samples]}
        for name, penalties in PENALTIES.items():
            tuning = [
                self._test_linear(features, samples[0], name, penalty, PLANS_FOR_TUNING)
                for penalty in penalties
            ]
            best = penalties[np.argmin(tuning)]
            errors[name] = [self._test_linear(features, chosen, name, best) for chosen in samples]
        return errors

    def test_knn(self, features: Features, chosen: np.ndarray) -> float:
        rows, vectors = features
        nearest = chosen[find_nearest(vectors, vectors[chosen]).rows[:, 0]]
        nearest[chosen] = chosen
        return self._normalize(rows, _sum_differences(self.gains, rows, self.gains, rows[nearest]))

    def _test_linear(
        self,
        features: Features,
        chosen: np.ndarray,
        name: str,
        penalty: float,
        plans: int | None = None,
    ) -> float:
        rows, vectors = features
        # As in (10), a sampled trip weighs as many trips as it stands for; 1 on average.
        served = np.bincount(find_nearest(vectors, vectors[chosen]).rows[:, 0], None, len(chosen))
        shares = served * len(chosen) / len(rows)
        facts = (vectors - np.average(vectors[chosen], 0, shares)) / (vectors.std(axis=0) + 1e-9)
        seen, known = facts[chosen], self.gains[rows[chosen], :plans].astype(float)
        gram, moments = (shares * seen.T) @ seen, (shares * seen.T) @ known
        if name == "ridge":
            slopes = np.linalg.solve(gram + penalty * np.eye(len(gram)), moments)
        else:
            slopes = fit_lasso(gram, moments, penalty * len(chosen) * self._spread)
        others = np.setdiff1d(np.arange(len(rows)), chosen)
        design = np.column_stack([facts[others], np.ones(len(others))]).astype(np.float32)
        predicted = design @ np.vstack([slopes, np.average(known, 0, shares)]).astype(np.float32)
        error = _sum_differences(self.gains, rows[others], predicted, np.arange(len(others)))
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
