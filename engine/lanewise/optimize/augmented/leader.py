"""The interface for any leader problem with many independent followers: problem (2)."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

import numpy as np

from lanewise.errors import PlanError
from lanewise.optimize.augmented.regression import Regression

Decision = TypeVar("Decision")


class LeaderProblem(ABC, Generic[Decision]):
    """Maximize `weights @ evaluate(decision) - cost(decision)`.

    Set `weights`, how much each follower counts (0 or more), and write the three abstract methods.
    """

    weights: np.ndarray

    @abstractmethod
    def draw_decision(self, rng: np.random.Generator) -> Decision:
        """Return a random decision. Features are learned from the followers' values under these."""

    @abstractmethod
    def evaluate(self, decision: Decision) -> np.ndarray:
        """Return each follower's value, before its weight. Higher is better, so negate costs."""

    @abstractmethod
    def solve(self, rows: np.ndarray, weights: np.ndarray, seconds: float) -> tuple[Decision, bool]:
        """Solve the problem for only these followers, with these weights in place of their own.

        Return the decision, and whether it is proven optimal. `seconds` may be infinite.
        """

    def cost(self, decision: Decision) -> float:
        """Return what the decision costs the leader, in the unit of weight times value."""
        return 0.0

    def describe(self) -> np.ndarray:
        """Return a row of plain facts for each follower, to serve as `geometric` features."""
        raise PlanError("The features 'geometric' need a describe() method. Use 'learned'.")

    def evaluate_sample(self, decision: Decision, rows: np.ndarray) -> np.ndarray:
        """Return some followers' values. Override it if that is quicker than evaluating all."""
        return np.asarray(self.evaluate(decision), float)[rows]

    def judge(self, decision: Decision) -> float:
        """Return the true objective, on all followers."""
        return float(np.dot(self.weights, self.evaluate(decision))) - self.cost(decision)

    def solve_regression(
        self, model: Regression, start: Decision | None, seconds: float
    ) -> tuple[Decision, bool] | None:
        """Solve with the regression's variables and constraints added, or return None.

        Without this, the regression model is solved by calling `solve` on changing weights.
        """
        return None


@dataclass(frozen=True)
class Solution(Generic[Decision]):
    """`value` is the objective on all followers, and `estimate` the sampled model's view of it.

    `proven` says that the decision is optimal for the sampled model, not for the real problem.
    """

    decision: Decision
    value: float
    estimate: float
    proven: bool
    details: dict[str, Any] = field(repr=False)
