"""An upper bound on any plan's score, for studies of any size."""

from lanewise.optimize.problem import Problem
from lanewise.optimize.watch import Watch


def bound_score(problem: Problem, watch: Watch) -> float:
    return problem.score([*problem.kept, *problem.candidates])
