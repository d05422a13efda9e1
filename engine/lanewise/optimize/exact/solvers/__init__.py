"""MIP solvers behind one call. Each is imported only when it is used."""

from importlib import import_module
from importlib.util import find_spec

from lanewise.errors import PlanError
from lanewise.optimize.exact.model import Check, Model
from lanewise.optimize.exact.solvers.answer import Answer, LicenceError
from lanewise.optimize.watch import Watch

SOLVERS = ("auto", "scip", "highs", "gurobi")


def solve_model(
    model: Model, check: Check, floor: float, watch: Watch, *, solver: str, lazy: bool
) -> tuple[Answer, str]:
    """Find the best values above `floor` that pass the check, and name the solver used.

    `lazy` says that the check is expected to fail often, so it must run inside the tree search.
    """
    if solver == "gurobi" and not find_spec("gurobipy"):
        raise PlanError("Gurobi is not installed. Install lanewise[gurobi], or use scip or highs.")
    if solver == "auto" and find_spec("gurobipy"):
        try:
            return solve_model(model, check, floor, watch, solver="gurobi", lazy=lazy)
        except LicenceError:
            pass
    name = solver if solver != "auto" else "scip" if lazy else "highs"
    return import_module(f"{__name__}.{name}").solve(model, check, floor, watch, lazy=lazy), name
