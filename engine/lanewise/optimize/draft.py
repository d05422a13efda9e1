"""A plan under construction, kept in step with a scorer's table."""

from collections.abc import Collection, Iterable, Sequence

import numpy as np

from lanewise.access.scorer import Table
from lanewise.optimize.problem import BUDGETS, Problem, Upgrades

LEAST_COST = 1e-9  # stands in for a cost of 0, so that gain per cost is finite


class Draft:
    """Upgrades are stacked in the order added, so the latest are the cheapest to take out.

    A *group* is several upgrades that are added together. Groups are passed as `members`, an
    array with a row for each, padded with -1.
    """

    def __init__(self, problem: Problem, table: Table | None = None) -> None:
        """A `table` must hold just the kept upgrades."""
        kept = problem.network.mark(problem.kept)
        self.problem = problem
        self.table = table or problem.open_table(problem.kept, problem.candidates)
        self.stack: list[int] = []
        self._gains: list[float] = []
        self.unbuilt = np.append(~kept, False)  # the last flag is the padding's

    @property
    def plan(self) -> Upgrades:
        return self.problem.kept.union(self.stack)

    @property
    def gain(self) -> float:
        """The gain over the kept upgrades, as the table has it."""
        return float(sum(self._gains))

    def add(self, upgrades: Iterable[int]) -> None:
        for upgrade in upgrades:
            if self.unbuilt[upgrade]:
                self._gains.append(self.table.add(upgrade))
                self.stack.append(upgrade)
                self.unbuilt[upgrade] = False

    def become(self, upgrades: Sequence[int]) -> None:
        """Hold exactly these and the kept upgrades; any that must be added go on in this order."""
        wanted = set(upgrades)
        height = next((i for i, u in enumerate(self.stack) if u not in wanted), len(self.stack))
        self.table.undo(len(self.stack) - height)
        self.unbuilt[self.stack[height:]] = True
        del self.stack[height:], self._gains[height:]
        self.add(upgrades)

    def marginal_gains(self, groups: Sequence[Sequence[int]]) -> np.ndarray:
        """Return what each group would add to the score."""
        return self.table.gains(groups)

    def marginal_costs(self, members: np.ndarray) -> np.ndarray:
        """Return each group's cost, with any new work site, weighted by `cost_weights`."""
        costs, network = self._sum_usage(members)[:BUDGETS], self.problem.network
        if self.problem.site_cost:
            site_of = {p: i for i, site in enumerate(network.find_sites(self.plan)) for p in site}
            for at, row in enumerate(members):
                costs[0, at] += self.problem.site_cost * self._count_new_sites(row, site_of)
        return np.maximum(self.problem.cost_weights @ costs, LEAST_COST)

    def flag_affordable(self, members: np.ndarray) -> np.ndarray:
        """Flag the groups that add something and might fit; `fits` has the last word.

        While an area has had less than its least, only groups that spend there are flagged.
        """
        problem, usage = self.problem, self._sum_usage(members)
        spent = problem.spend(self.plan)
        # Joining two work sites gives the cost of one back. Joining more is left to the moves.
        room = np.add((problem.most - spent)[:BUDGETS], (problem.site_cost, 0))
        flags = (usage[:BUDGETS] <= room[:, None]).all(axis=0) & self.unbuilt[members].any(axis=1)
        if problem.network.one_budget:  # there are many groups, so spare `fits` the hopeless ones
            flags &= (usage[BUDGETS:] <= (problem.most - spent)[BUDGETS:, None]).all(axis=0)
        if (short := spent < problem.least).any():
            flags &= (usage[short] > 0).any(axis=0)
        return flags

    def fits(self, group: Collection[int]) -> bool:
        return self.problem.fits(self.plan.union(group))

    def _sum_usage(self, members: np.ndarray) -> np.ndarray:
        return (self.problem.usage(members) * self.unbuilt[members]).sum(axis=2)

    def _count_new_sites(self, row: np.ndarray, site_of: dict[int, int]) -> int:
        network = self.problem.network
        runs = network.find_sites(row[self.unbuilt[row]].tolist())
        near = (other for run in runs for project in run for other in network.touching[project])
        return len(runs) - len({site_of[other] for other in near if other in site_of})
