from typing import NamedTuple

import numpy as np

from lanewise.errors import PlanError

SOLVER_GAP = 1e-8


class Answer(NamedTuple):
    """The best values found, if any, and a bound on the objective that is at least the floor."""

    values: np.ndarray | None
    bound: float
    nodes: int


class LicenceError(PlanError):
    """The solver's licence is missing, or does not cover a model of this size."""
