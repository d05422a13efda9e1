"""A plan under construction, kept in step with a scorer's table."""

from collections.abc import Collection, Iterable, Sequence

import numpy as np

from lanewise.optimize.problem import Problem, Upgrades

FREE = 1e-9  # the share of the budget that an upgrade costing nothing is taken to use


class Draft:
    """Upgrades are stacked in the order added, so the latest are the cheapest to take out."""

    def __init__(self, problem: Problem) -> None:
        network = problem.network
        self.problem = problem
        self.table = problem.scorer.open_table(network.mark(problem.kept), problem.candidates)
        self.stack: list[int] = []
        self._gains: list[float] = []
        # By budget and upgrade, with one more for padding: what is still to pay.
        self._prices = np.zeros((2, len(network.cost) + 1))
        self._prices[0, : network.project_count] = network.cost[: network.project_count]
        self._prices[1, network.project_count : -1] = network.cost[network.project_count :]
        self.unbuilt = np.append(~network.mark(problem.kept), False)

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

    def price(self, groups: Sequence[Sequence[int]]) -> np.ndarray:
        """Return what each group would gain."""
        return self.table.gains(groups)

    def cost_groups(self, members: np.ndarray) -> np.ndarray:
        """Return what is still to pay from each budget for rows of upgrades, padded with -1."""
        return (self._prices[:, members] * self.unbuilt[members]).sum(axis=2)

    def share_groups(self, members: np.ndarray) -> np.ndarray:
        """Return the share of the budgets that each row would take, with any new work site."""
        costs, network = self.cost_groups(members), self.problem.network
        if self.problem.site_cost:
            site_of = {p: i for i, site in enumerate(network.find_sites(self.plan)) for p in site}
            for at, row in enumerate(members):
                costs[0, at] += self.problem.site_cost * self._count_new_sites(row, site_of)
        return np.maximum(self.problem.per_share @ costs, FREE)

    def flag_affordable(self, members: np.ndarray) -> np.ndarray:
        """Flag the rows that add something and might fit; `fits` has the last word.

        While an area has had less than its least, only rows that spend there are flagged.
        """
        plan, problem = self.plan, self.problem
        room = problem.limits - problem.spend(plan) + (problem.site_cost, 0)
        new = self.unbuilt[members]
        flags = (self.cost_groups(members) <= room[:, None]).all(axis=0) & new.any(axis=1)
        if underspent := problem.list_underspent(plan):
            flags &= (new & (sum(area.cost[members] for area in underspent) > 0)).any(axis=1)
        return flags

    def fits(self, group: Collection[int]) -> bool:
        return self.problem.fits(self.plan.union(group))

    def _count_new_sites(self, row: np.ndarray, site_of: dict[int, int]) -> int:
        network = self.problem.network
        runs = network.find_sites(row[self.unbuilt[row]].tolist())
        near = (other for run in runs for project in run for other in network.touching[project])
        return len(runs) - len({site_of[other] for other in near if other in site_of})
