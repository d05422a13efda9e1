"""Plans with proof: exact solving for small problems, and an upper bound for large ones."""

from lanewise.optimize.exact.outcome import Extension, NoPlanError, Solved, TooLargeError
from lanewise.optimize.exact.solve import FORMULATIONS, bound_score, plan_exact, solve_exactly
from lanewise.optimize.exact.solvers import SOLVERS
from lanewise.optimize.exact.warm_up import warm_up_exact

__all__ = [
    "FORMULATIONS",
    "SOLVERS",
    "Extension",
    "NoPlanError",
    "Solved",
    "TooLargeError",
    "bound_score",
    "plan_exact",
    "solve_exactly",
    "warm_up_exact",
]
