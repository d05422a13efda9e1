"""The settings of the sampled models, and the samples that they call for."""

from dataclasses import dataclass, fields
from math import isfinite
from numbers import Integral, Real

from lanewise.errors import PlanError
from lanewise.learn import FEATURES, SAMPLERS
from lanewise.learn.learner import Learner
from lanewise.learn.sample import LARGEST_K

SAMPLED_METHODS = ("knn", "regression", "reduced")
USUAL_SHARE = 0.05
USUAL_FEWEST = 500
USUAL_MOST = {"knn": 20_000, "reduced": 20_000, "regression": 2000}
MOST_REPEATS = 100
MOST_FOR_WINDOW = 1000  # with a larger sample, only the best k is solved


@dataclass(frozen=True, kw_only=True)
class Sampling:
    """How followers are sampled and modelled. None leaves a choice to Lanewise.

    `sample` is a share of the followers up to 1, and a number of them above that. Of `repeats`
    samples, the decision that is best for all followers is kept. `neighbours` is kNN's k, and
    `loss_limit` the mean absolute error that the regression may have on the sample. `prove`
    insists on solving the sampled model exactly, or forbids it; by default it is tried briefly,
    though not with the regression embedded.
    """

    sample: float | None = None
    sampler: str | None = None
    features: str | None = None
    repeats: int | None = None
    neighbours: int | None = None
    loss_limit: float | None = None
    prove: bool | None = None

    def __post_init__(self) -> None:
        size, limit = self.sample, self.loss_limit
        if size is not None and not (_is_number(size) and (0 < size <= 1 or _is_count(size))):
            raise PlanError(
                f"The sample is {size!r}. Give a share of the trips, such as 0.01, or a whole "
                "number of them, such as 2000."
            )
        if limit is not None and not (_is_number(limit) and limit >= 0):
            raise PlanError(f"The loss limit is {limit!r}. Give a number of 0 or more.")
        for name, known in (("sampler", SAMPLERS), ("features", FEATURES)):
            if (asked := getattr(self, name)) not in (None, *known):
                kind = "is no sampler" if name == "sampler" else "are no features"
                raise PlanError(f"There {kind} '{asked}'. Use one of: {', '.join(known)}.")
        for name, most in (("repeats", MOST_REPEATS), ("neighbours", LARGEST_K)):
            count = getattr(self, name)
            if count is not None and not (isinstance(count, Integral) and 1 <= int(count) <= most):
                raise PlanError(
                    f"The number of {name} is {count!r}. Give a whole number from 1 to {most}."
                )

    def check_method(self, method: str) -> None:
        """Refuse a setting that the method would ignore."""
        users = {"neighbours": ("knn",), "loss_limit": ("regression",)}
        for name in (field.name for field in fields(self)):
            methods = users.get(name, SAMPLED_METHODS)
            if getattr(self, name) is not None and method not in methods:
                raise PlanError(
                    f"The method '{method}' has no setting '{name}'. Leave it out, or use the "
                    f"method {' or '.join(methods)}."
                )

    @property
    def chosen_sampler(self) -> str:
        return self.sampler or SAMPLERS[0]

    @property
    def chosen_features(self) -> str:
        return self.features or FEATURES[0]

    def count_sampled(self, method: str, followers: int) -> int:
        if self.sample is None:
            size = min(max(USUAL_SHARE * followers, USUAL_FEWEST), USUAL_MOST[method])
        else:
            size = self.sample * followers if self.sample <= 1 else self.sample
        return max(1, min(round(size), followers))

    def list_seeds(self, seed: int) -> range:
        return range(seed, seed + (self.repeats or 1))

    def list_ks(self, method: str, learner: Learner) -> list[int]:
        """Algorithm 1, steps 8 and 9: the k that predicts best, then those on either side."""
        size = self.count_sampled(method, len(learner.weights))
        if method != "knn" or size == len(learner.weights):
            return [1]
        if self.neighbours:
            return [min(self.neighbours, size)]
        best = learner.choose_k(size)
        window = (best, best - 1, best + 1) if size <= MOST_FOR_WINDOW else (best,)
        return [k for k in window if 1 <= k <= size]


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and isfinite(value)


def _is_count(value: float) -> bool:
    return value >= 1 and value == int(value)
