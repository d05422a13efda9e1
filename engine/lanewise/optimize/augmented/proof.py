"""Handing a sampled model to the exact solvers, as long as that pays."""

from collections.abc import Callable
from math import inf
from typing import TYPE_CHECKING

import numpy as np
from scipy import sparse

from lanewise.optimize.augmented.regression import Regression
from lanewise.optimize.problem import Problem, Upgrades
from lanewise.optimize.watch import Watch

if TYPE_CHECKING:
    from lanewise.optimize.exact import Extension

BRIEF_SECONDS = 5.0


class Prover:
    """With `insist` None, a kind of model that was once too large or slow is not tried again."""

    def __init__(self, insist: bool | None, solver: str) -> None:
        self._insist, self._solver = insist, solver
        self._worth_trying = dict.fromkeys(("weighted", "extended"), insist is not False)

    def solve(
        self,
        problem: Problem,
        watch: Watch,
        start: Upgrades | None = None,
        extend: Callable[[], "Extension"] | None = None,
    ) -> tuple[Upgrades, bool] | None:
        """Return a plan and whether it is proven optimal, or None if there is no exact answer."""
        kind = "extended" if extend else "weighted"
        if not (self._worth_trying[kind] and self._worth_trying["weighted"]):
            return None
        from lanewise.optimize.exact import NoPlanError, TooLargeError, solve_exactly

        limited = watch if self._insist else watch.share(min(watch.remaining / 2, BRIEF_SECONDS))
        watch.report("Solving the sample exactly")
        self._worth_trying[kind] = bool(self._insist)
        try:
            solved = solve_exactly(
                problem, limited, start=start, extension=extend and extend(), solver=self._solver
            )
        except TooLargeError:
            if self._insist:
                raise
            return None
        except NoPlanError:
            return None
        self._worth_trying[kind] |= solved.proven
        # What a brief try has reached depends on the clock, and the same seed must give one plan.
        return (solved.upgrades, solved.proven) if solved.proven or self._insist else None


def embed_regression(model: Regression, today: np.ndarray) -> "Extension":
    """Linearize the loss of (10), for trips whose value is their worth less `today`.

    The variables are theta's positive and negative parts, then each trip's absolute error.
    """
    from lanewise.optimize.exact import Extension

    count, width = model.design.shape
    one, theta = sparse.eye_array(count), np.hstack([model.design, -model.design])
    slopes = np.tile(np.arange(width) < width - 1, 2).astype(float)
    return Extension(
        objective=np.concatenate([model.totals, -model.totals, np.zeros(count)]),
        lower=np.zeros(2 * width + count),
        upper=np.full(2 * width + count, inf),
        on_trips=sparse.vstack([-one, one, sparse.csr_array((2, count))]).tocsr(),
        on_own=sparse.block_array(
            [[theta, one], [-theta, one], [None, model.shares[None]], [slopes[None], None]]
        ).tocsr(),
        least=np.concatenate([-today, today, [-inf, -inf]]),
        most=np.concatenate([np.full(2 * count, inf), [model.loss_limit, model.slope_limit]]),
    )
