"""One thread of the search: it frees part of a plan, then rebuilds that part many times."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, count

import numpy as np

from lanewise.optimize.catalogue import Catalogue
from lanewise.optimize.draft import Draft
from lanewise.optimize.problem import Problem, Upgrades
from lanewise.optimize.routes import find_missing_groups
from lanewise.optimize.watch import Watch

MOVES_PER_EPISODE = 10
SHORTLIST = 300  # groups that one episode considers
REPRICED_AT_ONCE = 6
KICK_CHANCE = 0.6
EPISODES_PER_SCOUTING = 6
HEAT = 0.07  # a typical step back, as a share of the average upgrade's gain
BETTER = 1 + 1e-6  # the table's sums are 32-bit floats


@dataclass(frozen=True)
class Rated:
    """A plan within every limit, and its gain over the kept upgrades as the table has it."""

    plan: Upgrades
    gain: float


class Walker:
    def __init__(
        self, problem: Problem, catalogue: Catalogue, rng: np.random.Generator, draft: Draft | None
    ) -> None:
        self.problem, self.catalogue, self.rng = problem, catalogue, rng
        self.current = self.best = Rated(problem.kept, -np.inf)
        self.moves = 0
        self._given = draft

    @cached_property
    def draft(self) -> Draft:
        """Opened on first use, so on the walker's own thread."""
        return self._given or Draft(self.problem)

    def anneal(
        self,
        start: Upgrades,
        rivals: list[Upgrades],
        find_progress: Callable[[], float],
        watch: Watch,
    ) -> None:
        """Walk from a plan, taking fewer steps back as the progress goes from 0 to 1."""
        self.take_up(start)
        sites = [self.problem.network.find_sites(rival - start) for rival in rivals]
        self.catalogue.enter(tuple(sorted(site)) for site in chain.from_iterable(sites))
        heat = HEAT * self.rng.lognormal(0, 0.7) * max(self.best.gain, 0) / (len(start) or 1)
        for episode in count():
            if (progress := find_progress()) >= 1:
                return
            if episode % EPISODES_PER_SCOUTING == 0:
                self.scout()
            self.run_episode(heat * (1 - progress), watch)

    def take_up(self, plan: Upgrades) -> None:
        """Move to a plan, first dropping its least hopeful upgrades if it costs too much."""
        chosen = sorted(plan - self.problem.kept, key=self._look_up_hope, reverse=True)
        while not self.problem.fits({*self.problem.kept, *chosen}):
            chosen.pop()
        self.draft.become(chosen)
        self._rebuild(self._shortlist(self.catalogue.places[0]), noise=0)
        self.current = self._rate()

    def scout(self) -> None:
        """Enter new groups in the catalogue, and price them and some old ones on this plan."""
        network, catalogue, plan = self.problem.network, self.catalogue, self.current.plan
        self.draft.become(sorted(plan))
        groups = find_missing_groups(self.problem, plan, self.rng, destinations=12)
        old = self.rng.permutation(len(catalogue.groups))[:200]
        for row in self._rank(self._list_unbuilt(), noise=1)[:25]:
            group = [u for u in catalogue.groups[row] if u not in plan]
            near = [p for u in group if u < network.project_count for p in network.touching[u]]
            fresh = [p for p in near if catalogue.row_of[p] >= 0 and p not in plan]
            groups += [tuple(sorted({*group, p})) for p in self.rng.permutation(fresh)[:4].tolist()]
            groups += [tuple(u for u in group if u != dropped) for dropped in group]
        rows = np.union1d(catalogue.enter(groups), old)
        self._price(rows[self.draft.unbuilt[catalogue.members[rows]].any(axis=1)])

    def run_episode(self, temperature: float, watch: Watch) -> None:
        """Rework one part of the plan, often around a group that is forced in.

        The outcome replaces the plan if it is better, or worse by about `temperature`.
        """
        draft, catalogue, rng = self.draft, self.catalogue, self.rng
        chosen = np.array(sorted(self.current.plan - self.problem.kept), int)
        forced, centre = self._choose_focus(chosen)
        free = self._choose_free(chosen, forced, centre)
        fixed = [upgrade for upgrade in chosen.tolist() if upgrade not in free]
        draft.become(fixed)
        shortlist = np.union1d(self._shortlist(centre), catalogue.row_of[free])

        outcome = Rated(self.current.plan, -np.inf) if forced else self.current
        for move in range(MOVES_PER_EPISODE):
            held = forced if move < MOVES_PER_EPISODE // 2 else []
            part = [u for u in outcome.plan.difference(fixed, held, self.problem.kept)]
            kept, dropped = self._ruin(
                sorted(part), [*fixed, *held], gently=bool(held) and not move
            )
            draft.become([*fixed, *held, *kept])
            self._rebuild(shortlist, noise=rng.choice([0.03, 0.1, 0.3]), dropped=dropped)
            self.moves += 1
            if (rated := self._rate()).gain > outcome.gain * BETTER:
                outcome = rated
            hopeless = outcome.gain < self.current.gain - 12 * temperature / (1 + move / 2)
            if watch.expired() or (move >= 2 and hopeless):
                break
        if outcome.gain >= self.current.gain - temperature * rng.exponential():
            self.current = outcome

    def _choose_focus(self, chosen: np.ndarray) -> tuple[list[int], np.ndarray]:
        """Return a group to force in, perhaps none, and the place to work around."""
        catalogue, rng, plan = self.catalogue, self.rng, self.current.plan
        if len(chosen) and rng.random() > KICK_CHANCE:
            return [], catalogue.places[catalogue.row_of[rng.choice(chosen)]]
        rows = self._list_unbuilt()
        # Small groups come in by rebuilding anyway, so a kick favours large ones.
        size = self.problem.network.cost[catalogue.members[rows]] * (catalogue.members[rows] >= 0)
        ranked = self._rank(rows, noise=0.4, scale=size.sum(axis=1) ** 0.3)
        for row in ranked[:20]:
            if self.problem.fits({*self.problem.kept, *catalogue.groups[row]}):
                catalogue.hope[row] *= 0.8
                return [u for u in catalogue.groups[row] if u not in plan], catalogue.places[row]
        return [], catalogue.places[0]

    def _choose_free(self, chosen: np.ndarray, forced: list[int], centre: np.ndarray) -> list[int]:
        """Free the upgrades nearest the centre, and enough weak ones to pay for the forced."""
        rng, rows = self.rng, self.catalogue.row_of[chosen]
        distance = np.hypot(*(self.catalogue.places[rows] - centre).T)
        near = chosen[np.argsort(distance * rng.lognormal(0, 0.3, len(rows)))]
        free, spare = near[: rng.integers(3, 9)].tolist(), rng.integers(2, 7)
        staying = [u for u in self.catalogue.members[self._rank(rows, noise=0.4), 0].tolist()]
        staying = [upgrade for upgrade in staying if upgrade not in free]
        while staying and spare:
            spare -= self.problem.fits({*self.problem.kept, *staying, *forced})
            free.append(staying.pop())
        return free

    def _ruin(
        self, part: list[int], base: list[int], *, gently: bool
    ) -> tuple[list[int], list[int]]:
        """Split the free part of a plan into what stays and what goes."""
        catalogue, rng = self.catalogue, self.rng
        if not part:
            return [], []
        rows = catalogue.row_of[part]
        if gently or rng.random() < 0.5:
            order = self._rank(rows, noise=0.2 if gently else 0.7)
        else:
            distance = np.hypot(*(catalogue.places[rows] - catalogue.places[rng.choice(rows)]).T)
            order = rows[np.argsort(-distance * rng.lognormal(0, 0.5, len(rows)))]
        ranked = catalogue.members[order, 0].tolist()
        count = max(0, len(ranked) - rng.integers(2, 7))
        while count and not self.problem.fits({*self.problem.kept, *base, *ranked[:count]}):
            count -= 1
        return ranked[:count], ranked[count:]

    def _rebuild(self, rows: np.ndarray, *, noise: float, dropped: list[int] | None = None) -> None:
        """Spend what is left greedily, on merits that are blurred and priced only when they lead."""
        draft, catalogue = self.draft, self.catalogue
        members, merits = catalogue.members[rows], catalogue.hope[rows].copy()
        blur = self.rng.lognormal(0, noise, len(rows))
        if dropped and self.rng.random() < 0.5:
            blur[(members == self.rng.choice(dropped)).any(axis=1)] = 0
        changed = dropped or []
        while len(live := np.flatnonzero(draft.flag_affordable(members) & (blur > 0))):
            fresh = np.zeros(len(rows), bool)
            due = live[self._flag_neighbours(rows[live], changed)]
            while True:
                merits[due], fresh[due] = self._price(rows[due]), True
                leaders = live[np.argsort(-(merits * blur)[live], kind="stable")]
                if fresh[leaders[0]]:
                    break
                due = leaders[:REPRICED_AT_ONCE][~fresh[leaders[:REPRICED_AT_ONCE]]]
            if merits[leaders[0]] <= 0 and not self.problem.list_underspent(draft.plan):
                return
            changed = [u for u in catalogue.groups[rows[leaders[0]]] if draft.unbuilt[u]]
            if draft.fits(changed):
                draft.add(changed)
            else:
                blur[leaders[0]], changed = 0, []

    def _flag_neighbours(self, rows: np.ndarray, changed: list[int]) -> np.ndarray:
        """Flag the few single upgrades nearest to each changed one, whose merits change most."""
        catalogue, flags = self.catalogue, np.zeros(len(rows), bool)
        singles = np.flatnonzero(rows < catalogue.single_count)
        offsets = (
            catalogue.places[rows[singles]] - catalogue.places[catalogue.row_of[changed], None]
        )
        flags[singles[np.argsort((offsets**2).sum(axis=2), axis=1)[:, :5]]] = True
        return flags

    def _price(self, rows: np.ndarray) -> np.ndarray:
        gains = self.draft.price([self.catalogue.groups[row] for row in rows.tolist()])
        merits = gains / self.draft.share_groups(self.catalogue.members[rows])
        self.catalogue.remember(rows, merits)
        return merits

    def _shortlist(self, centre: np.ndarray) -> np.ndarray:
        """Pick the hopeful singles and groups, the nearest singles, and cheap ones to finish."""
        catalogue, rows = self.catalogue, self._list_unbuilt()
        singles, groups = np.split(rows, [np.searchsorted(rows, catalogue.single_count)])
        distance = np.hypot(*(catalogue.places[singles] - centre).T)
        cost = self.problem.network.cost[catalogue.members[singles, 0]]
        parts = [
            self._rank(singles, noise=0.2)[: SHORTLIST // 3],
            self._rank(groups, noise=0.3)[: SHORTLIST // 5],
            singles[np.argsort(distance)[: SHORTLIST // 5]],
            self._rank(singles, noise=0.2, scale=1 / (cost + 1e-9))[: SHORTLIST // 6],
        ]
        for area in self.problem.areas:
            inside = area.least * area.cost[catalogue.members[singles, 0]] > 0
            parts.append(self._rank(singles[inside], noise=0.2)[: SHORTLIST // 10])
        return np.unique(np.concatenate(parts))

    def _list_unbuilt(self) -> np.ndarray:
        """List the rows that share no upgrade with the current plan."""
        members = self.catalogue.members[: len(self.catalogue.groups)]
        built = np.append(self.problem.network.mark(self.current.plan), False)
        return np.flatnonzero(~built[members].any(axis=1))

    def _rank(self, rows: np.ndarray, *, noise: float, scale: np.ndarray | int = 1) -> np.ndarray:
        """Sort rows by blurred hope, best first. Ties fall at random."""
        hope = (self.catalogue.hope[rows] + 1e-30) * scale
        return rows[np.argsort(-hope * self.rng.lognormal(0, noise, len(rows)))]

    def _look_up_hope(self, upgrade: int) -> float:
        return self.catalogue.hope[self.catalogue.row_of[upgrade]]

    def _rate(self) -> Rated:
        plan = self.draft.plan
        rated = Rated(plan, self.draft.gain if self.problem.allows(plan) else -np.inf)
        if rated.gain > self.best.gain * BETTER:
            self.best = rated
        return rated
