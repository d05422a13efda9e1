"""Choosing a large neighbourhood: the part of a plan to free, and what may replace it."""

from typing import NamedTuple

import numpy as np

from lanewise.optimize.problem import Problem, Upgrades
from lanewise.optimize.search.groups import GroupPool

DISTRICT = 12  # the plan's upgrades that lie in one district
LOOSE_NEAR, LOOSE_WEAK = 28, 14  # the upgrades that a district may free: the nearest, and others
AIMED_CHANCE = 0.6  # that a district lies around the most promising group that is not built
PERTURBATION_CHANCE = 0.6
NEAR = (4, 20)  # the range of how many upgrades are freed around the centre
WEAK = (3, 9)  # and of how many with a low gain per cost, beyond those that pay for a forced group
LIST_SIZE = 120  # about how many rows a candidate list has


class District(NamedTuple):
    """Where subproblems are posed for a while, so that upgrades elsewhere stay in the table."""

    middle: np.ndarray
    radius: float
    settled: Upgrades = frozenset()  # those upgrades: too far off and too strong to be freed


class Neighbourhood:
    def __init__(
        self, problem: Problem, pool: GroupPool, plan: Upgrades, rng: np.random.Generator
    ) -> None:
        self.problem, self.pool, self.rng = problem, pool, rng
        self.chosen = pool.row_of[sorted(plan - problem.kept)]
        self.unbuilt = pool.list_unbuilt(plan)

    def choose_district(self) -> District:
        places, chosen = self.pool.places, self.chosen
        if len(chosen) <= 2 * DISTRICT:
            return District(places[0], np.inf)
        promising = self.pool.rank_to_force(self.unbuilt, self.rng)[:1]
        is_aimed = len(promising) and self.rng.random() < AIMED_CHANCE
        middle = places[promising[0] if is_aimed else self.rng.choice(chosen)]
        distance = self._distance(chosen, middle)
        far = chosen[np.argsort(distance)[LOOSE_NEAR:]]
        settled = self.pool.rank(far, self.rng, noise=0.4)[:-LOOSE_WEAK]
        settled_upgrades = frozenset(self.pool.members[settled, 0].tolist())
        return District(middle, np.sort(distance)[DISTRICT], settled_upgrades)

    def choose_perturbation(self, district: District) -> tuple[list[int], np.ndarray]:
        """Return a group to force in, perhaps none, and the place to work around."""
        pool, problem = self.pool, self.problem
        chosen, rows = (
            rows[self._distance(rows, district.middle) <= district.radius]
            for rows in (self.chosen, self.unbuilt)
        )
        if len(chosen) and self.rng.random() > PERTURBATION_CHANCE:
            return [], pool.places[self.rng.choice(chosen)]
        for row in pool.rank_to_force(rows, self.rng)[:20]:
            if problem.fits({*problem.kept, *pool.groups[row]}):
                pool.tries[list(pool.groups[row])] += 1
                return list(pool.groups[row]), pool.places[row]
        return [], district.middle

    def split_plan(
        self, forced: list[int], centre: np.ndarray, district: District
    ) -> tuple[list[int], list[int]]:
        """Free the upgrades nearest the centre, and enough weak ones to pay for the forced.

        Returns the free and the fixed. A table takes back its latest additions first, so the fixed
        end with those that the next subproblem is likely to free.
        """
        rng, pool = self.rng, self.pool
        is_settled = np.isin(pool.members[self.chosen, 0], list(district.settled))
        rows, settled = self.chosen[~is_settled], self.chosen[is_settled]
        order = np.argsort(self._distance(rows, centre) * rng.lognormal(0, 0.3, len(rows)))
        near = round(np.exp(rng.uniform(*np.log(NEAR))))
        free = pool.members[rows[order[:near]], 0].tolist()
        ranked = [pool.rank(part, rng, noise=0.4) for part in (settled, rows[order[near:]])]
        staying = pool.members[np.concatenate(ranked), 0].tolist()
        spare = rng.integers(*WEAK)
        while staying and spare:
            fits = self.problem.fits({*self.problem.kept, *staying, *forced})
            if fits and staying[-1] in district.settled:
                break
            spare -= fits
            free.append(staying.pop())
        distance = self._distance(pool.row_of[staying], district.middle)
        # One is freed soon if it is near or weak. Fewer are freed for weakness, so it counts half.
        by_distance, by_ratio = np.argsort(np.argsort(distance)), np.arange(len(staying))[::-1]
        likely_to_stay = np.minimum(by_distance, 2 * by_ratio)
        return free, [staying[at] for at in np.argsort(-likely_to_stay, kind="stable")]

    def list_candidates(self, centre: np.ndarray) -> np.ndarray:
        """Pick the promising singles and groups, the nearest singles, and cheap ones to finish."""
        pool, rng, rows = self.pool, self.rng, self.unbuilt
        singles, groups = np.split(rows, [np.searchsorted(rows, pool.single_count)])
        cost = self.problem.network.cost[pool.members[singles, 0]]
        parts = [
            pool.rank(singles, rng, noise=0.2)[: LIST_SIZE // 3],
            pool.rank(groups, rng, noise=0.3)[: LIST_SIZE // 5],
            singles[np.argsort(self._distance(singles, centre))[: LIST_SIZE // 5]],
            pool.rank(singles, rng, noise=0.2, scale=1 / (cost + 1e-9))[: LIST_SIZE // 6],
        ]
        for area in self.problem.areas:
            inside = area.least * area.cost[pool.members[singles, 0]] > 0
            parts.append(pool.rank(singles[inside], rng, noise=0.4)[: LIST_SIZE // 30])
        return np.unique(np.concatenate(parts))

    def _distance(self, rows: np.ndarray, place: np.ndarray) -> np.ndarray:
        return np.hypot(*(self.pool.places[rows] - place).T)
