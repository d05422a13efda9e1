"""The paper's sampled models, for any leader with many independent followers and for cycling."""

from lanewise.optimize.augmented.cycling import plan_sampled
from lanewise.optimize.augmented.leader import LeaderProblem, Solution
from lanewise.optimize.augmented.models import solve_leader
from lanewise.optimize.augmented.sampling import SAMPLED_METHODS, Sampling

__all__ = [
    "SAMPLED_METHODS",
    "LeaderProblem",
    "Sampling",
    "Solution",
    "plan_sampled",
    "solve_leader",
]
