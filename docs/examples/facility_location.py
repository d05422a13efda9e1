"""Two-stage stochastic facility location, by the method that plans bike lanes.

Open depots now. Demand is then revealed and served at least cost, with a penalty for any unmet.
Each demand scenario is a follower.
"""

from functools import cache

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, OptimizeResult, milp

import lanewise

Depots = tuple[bool, ...]
PENALTY = 4.0  # for a unit of demand that is not met


class FacilityLocation(lanewise.LeaderProblem[Depots]):
    def __init__(
        self, depots: int = 6, towns: int = 6, scenarios: int = 200, seed: int = 0
    ) -> None:
        rng = np.random.default_rng(seed)
        sites, places = rng.random((depots, 1, 2)), rng.random((towns, 2))
        self.distance = np.linalg.norm(sites - places, axis=2)
        self.capacity = rng.uniform(10, 30, depots)
        self.opening_cost = self.capacity * rng.uniform(0.4, 0.8, depots)
        season = rng.lognormal(0, 0.35, (scenarios, 1))
        self.demand = season * rng.gamma(3, rng.uniform(1, 3.5, towns), (scenarios, towns))
        self.weights = np.full(scenarios, 1 / scenarios)
        self._unit_cost = np.append(self.distance, np.full(towns, PENALTY))
        self._serve_once = cache(self._serve)

    def draw_decision(self, rng: np.random.Generator) -> Depots:
        return tuple((rng.random(len(self.capacity)) < 0.5).tolist())

    def evaluate(self, decision: Depots) -> np.ndarray:
        return -self._serve_once(decision)

    def cost(self, decision: Depots) -> float:
        return float(self.opening_cost @ decision)

    def describe(self) -> np.ndarray:
        return self.demand

    def solve(self, rows: np.ndarray, weights: np.ndarray, seconds: float) -> tuple[Depots, bool]:
        solved = self._solve_extensive_form(rows, weights, None, seconds)
        return tuple((solved.x[: len(self.capacity)] > 0.5).tolist()), solved.success

    def _serve(self, decision: Depots) -> np.ndarray:
        count = len(self.demand)
        solved = self._solve_extensive_form(np.arange(count), np.ones(count), decision, np.inf)
        return solved.x[len(decision) :].reshape(count, -1) @ self._unit_cost

    def _solve_extensive_form(
        self, rows: np.ndarray, weights: np.ndarray, fixed: Depots | None, seconds: float
    ) -> OptimizeResult:
        """The variables are the depots, then each scenario's shipments and shortfalls."""
        (depots, towns), each = self.distance.shape, sparse.eye_array(len(rows))
        received = sparse.kron(each, np.tile(np.eye(towns), depots + 1))
        sent = sparse.kron(each, np.kron(np.eye(depots, depots + 1), np.ones(towns)))
        room = np.tile(np.diag(self.capacity), (len(rows), 1))
        demand = self.demand[rows].ravel()
        costs = np.append(self.opening_cost, np.outer(weights, self._unit_cost))
        is_depot = np.arange(len(costs)) < depots
        lower, upper = np.zeros(len(costs)), np.where(is_depot, 1, np.inf)
        if fixed is not None:
            lower[is_depot] = upper[is_depot] = fixed
        return milp(
            costs,
            integrality=is_depot & (fixed is None),
            bounds=Bounds(lower, upper),
            constraints=LinearConstraint(
                sparse.block_array([[None, received], [-room, sent]]),
                np.append(demand, np.full(len(room), -np.inf)),
                np.append(demand, np.zeros(len(room))),
            ),
            options={"time_limit": seconds, "mip_rel_gap": 0},
        )


if __name__ == "__main__":
    problem = FacilityLocation()
    best, _ = problem.solve(np.arange(len(problem.weights)), problem.weights, np.inf)
    print(f"extensive form: expected cost {-problem.judge(best):.2f}")
    for method in ("knn", "regression", "reduced"):
        solution = lanewise.solve_leader(problem, method, lanewise.Sampling(sample=20))
        print(f"{method} on 20 scenarios: expected cost {-solution.value:.2f}")
