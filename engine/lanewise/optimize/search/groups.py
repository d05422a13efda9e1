"""The groups of upgrades that a search may add in one step, and their cached gain per cost."""

from collections.abc import Iterable

import numpy as np

from lanewise.optimize.draft import Draft
from lanewise.optimize.problem import Problem, Upgrades
from lanewise.optimize.search.moves import decay_ratio
from lanewise.optimize.search.routes import Router

LONGEST = 10  # upgrades in a group
MOST_NODES = 120  # in a group of several upgrades: evaluation time grows with their cube
SPARE_GROUPS = 4000
TRIED = 0.85  # what is left of a group's promise each time that its upgrades are forced in


class GroupPool:
    """Every candidate alone, then groups of them. Rows of `members` are padded with -1.

    `ratio` caches each group's gain per cost. It rises at once and decays slowly, so that a good
    substitute for a built project is still tried once that project is dropped.
    """

    def __init__(self, problem: Problem, ratios: np.ndarray, router: Router | None = None) -> None:
        network, singles = problem.network, problem.candidates
        self._problem, self.single_count = problem, len(singles)
        self.router = router or Router(problem)
        size = len(singles) + SPARE_GROUPS
        self.members = np.full((size, LONGEST), -1)
        self.members[: len(singles), 0] = singles
        self.ratio = np.concatenate([ratios, np.full(SPARE_GROUPS, -1.0)])
        self.row_of = np.full(len(network.cost), -1)
        self.row_of[singles] = np.arange(len(singles))
        self.groups: list[tuple[int, ...]] = [(upgrade,) for upgrade in singles.tolist()]
        self.tries = np.zeros(len(network.cost))  # by upgrade: how often it was forced in of late
        self.built_ratios: dict[Upgrades, np.ndarray] = {}  # by plan: see refresh_built
        self._known: dict[tuple[int, ...], int] = {}
        self._room = problem.most - problem.usage(np.array(sorted(problem.kept), int)).sum(axis=1)

        nodes = [network.list_nodes(upgrade) for upgrade in singles.tolist()]
        self._node_counts = np.array([len(touched) for touched in nodes])
        self.places = np.zeros((size, 2))
        self.places[: len(singles)] = [network.places[touched].mean(axis=0) for touched in nodes]

    def narrow(self, problem: Problem) -> "GroupPool":
        """Return a pool for the same problem with fewer candidates, with what is known of them."""
        ratios = self.ratio[self.row_of[problem.candidates]]
        pool = GroupPool(problem, ratios, self.router.narrow(problem))
        pool.tries, pool.built_ratios = self.tries, self.built_ratios
        is_listed = np.append(pool.row_of >= 0, True)  # the last flag is the padding's
        rows = np.flatnonzero(is_listed[self.members[: len(self.groups)]].all(axis=1))
        for row in pool.enter(self.groups[row] for row in rows.tolist()).tolist():
            pool.ratio[row] = self.ratio[self._known[pool.groups[row]]]
        return pool

    def enter(self, groups: Iterable[tuple[int, ...]]) -> np.ndarray:
        """Take in groups and return their rows. A full pool drops those of the lowest ratio."""
        groups = [group for group in dict.fromkeys(groups) if 1 < len(group) <= LONGEST]
        known = [self._known[group] for group in groups if group in self._known]
        new = [group for group in groups if group not in self._known]
        members = np.array([g + (-1,) * (LONGEST - len(g)) for g in new], int).reshape(-1, LONGEST)
        singles, used = self.row_of[members], members >= 0
        usage = (self._problem.usage(members) * used).sum(axis=2)
        fitting = (usage <= self._room[:, None]).all(axis=0)
        fitting &= (self._node_counts[singles] * used).sum(axis=1) <= MOST_NODES

        worth = self.ratio.copy()
        worth[: self.single_count] = worth[known] = np.inf
        worth[len(self.groups) :] = -np.inf
        taken = np.flatnonzero(fitting)[: SPARE_GROUPS - len(known)]
        rows = np.argsort(worth, kind="stable")[: len(taken)]
        for row, at in zip(rows.tolist(), taken.tolist(), strict=True):
            if row < len(self.groups):
                del self._known[self.groups[row]]
            self.groups[row : row + 1], self._known[new[at]] = [new[at]], row
        places = (self.places[singles] * used[..., None]).sum(axis=1) / used.sum(axis=1)[:, None]
        self.members[rows], self.places[rows], self.ratio[rows] = members[taken], places[taken], 0
        return np.append(rows, known).astype(int)

    def update_ratios(self, rows: np.ndarray, ratios: np.ndarray) -> None:
        self.ratio[rows] = decay_ratio(self.ratio[rows], ratios)

    def evaluate(self, draft: Draft, rows: np.ndarray) -> None:
        gains = draft.marginal_gains([self.groups[row] for row in rows.tolist()])
        self.update_ratios(rows, gains / draft.marginal_costs(self.members[rows]))

    def rank_upgrades(
        self, upgrades: list[int], rng: np.random.Generator, *, noise: float
    ) -> list[int]:
        """Like `rank`, for single upgrades in place of their rows."""
        return self.members[self.rank(self.row_of[upgrades], rng, noise=noise), 0].tolist()

    def rank_to_force(self, rows: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Favour large groups, since small ones come in by rebuilding, and those seldom tried."""
        members = self.members[rows]
        used = members >= 0
        size = (self.router.costs[members] * used).sum(axis=1)
        tries = (self.tries[members] * used).sum(axis=1) / used.sum(axis=1)
        return self.rank(rows, rng, noise=0.3, scale=size**0.3 * TRIED**tries)

    def list_unbuilt(self, plan: Upgrades) -> np.ndarray:
        """List the rows that share no upgrade with a plan."""
        built = np.append(self._problem.network.mark(plan), False)
        return np.flatnonzero(~built[self.members[: len(self.groups)]].any(axis=1))

    def list_beside(self, group: Iterable[int]) -> np.ndarray:
        """List the rows of the candidate projects that touch a group's."""
        network = self._problem.network
        near = {p for u in group if u < network.project_count for p in network.touching[u]}
        rows = self.row_of[sorted(near)]
        return rows[rows >= 0]

    def rank(
        self,
        rows: np.ndarray,
        rng: np.random.Generator,
        *,
        noise: float,
        scale: np.ndarray | int = 1,
    ) -> np.ndarray:
        """Sort rows by their cached ratio times log-normal noise, best first."""
        ratios = (self.ratio[rows] + 1e-30) * scale
        return rows[np.argsort(-ratios * rng.lognormal(0, noise, len(rows)))]
