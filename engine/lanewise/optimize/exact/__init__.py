"""Plans with proof: exact solving for small problems, and an upper bound for large ones."""

from lanewise.optimize.exact.bound import bound_score
from lanewise.optimize.exact.outcome import Extension, NoPlanError, Solved, TooLargeError
from lanewise.optimize.exact.solve import FORMULATIONS, plan_exact, solve_exactly
from lanewise.optimize.exact.solvers import SOLVERS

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
]
