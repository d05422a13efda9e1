"""Keeping the pool's groups and cached gains true to the current plan."""

import numpy as np

from lanewise.access.incremental.table import TimeTable
from lanewise.access.scorer import Table
from lanewise.optimize.draft import Draft
from lanewise.optimize.leave_out import leave_each_out
from lanewise.optimize.problem import Upgrades
from lanewise.optimize.search.groups import GroupPool
from lanewise.optimize.search.routes import HASTENING
from lanewise.optimize.stopping import StoppingCriterion

DESTINATIONS = 12  # whose trips are routed to find new groups
VARIED = 15  # promising groups that are tried one longer and one shorter
REEVALUATED = 100  # promising old rows, and as many singles drawn at random
WORTH_NARROWING = 24  # upgrades: for fewer, copying the table takes longer than it saves


def refresh_groups(draft: Draft, pool: GroupPool, plan: Upgrades, rng: np.random.Generator) -> None:
    """Enter new groups, and evaluate them and some old ones on top of the plan."""
    hold_plan(draft, pool, plan, rng)
    groups = pool.router.find_chains(plan, rng, destinations=DESTINATIONS)
    groups += pool.router.find_chains(plan, rng, destinations=2 * DESTINATIONS, hastes=HASTENING)
    old = pool.rank(pool.list_unbuilt(plan), rng, noise=1)[:REEVALUATED]
    for row in old[:VARIED]:
        group = pool.groups[row]
        fresh = [p for p in pool.members[pool.list_beside(group), 0].tolist() if p not in plan]
        groups += [tuple(sorted({*group, p})) for p in rng.permutation(fresh)[:4].tolist()]
        groups += [tuple(u for u in group if u != dropped) for dropped in group]
    singles = rng.permutation(pool.single_count)[:REEVALUATED]
    rows = np.unique(np.concatenate([pool.enter(groups), old, singles]))
    pool.evaluate(draft, rows[draft.unbuilt[pool.members[rows]].any(axis=1)])


def refresh_built(draft: Draft, pool: GroupPool, plan: Upgrades, stop: StoppingCriterion) -> None:
    """Set each chosen upgrade's ratio to what the plan would lose without it, per cost."""
    chosen = np.array(sorted(plan - draft.problem.kept), int)
    if not len(chosen):
        return
    if plan not in pool.built_ratios:
        draft.become([])
        pool.built_ratios[plan] = find_built_ratios(draft, pool, chosen, stop)
    pool.ratio[pool.row_of[chosen]] = pool.built_ratios[plan]


def find_built_ratios(
    draft: Draft, pool: GroupPool, chosen: np.ndarray, stop: StoppingCriterion
) -> np.ndarray:
    """Return each one's gain per cost on top of the draft and the others."""
    order = np.argsort(pool.places[pool.row_of[chosen], 0], kind="stable")  # halves lie apart
    losses = np.empty(len(chosen))
    losses[order] = _find_losses(draft.table, chosen[order].tolist(), stop)
    return losses / draft.marginal_costs(chosen[:, None])


def hold_plan(draft: Draft, pool: GroupPool, plan: Upgrades, rng: np.random.Generator) -> None:
    """Make the draft hold a plan, with the weak upgrades last since they are freed most often."""
    draft.become(pool.rank_upgrades(sorted(plan - draft.problem.kept), rng, noise=0))


def _find_losses(table: Table, upgrades: list[int], stop: StoppingCriterion) -> list[float]:
    """Return each upgrade's gain on top of the others, halving the table along with the list."""
    if isinstance(table, TimeTable):
        table = table.narrow(np.array(upgrades))
    if len(upgrades) < WORTH_NARROWING:
        return [table.gains([(upgrade,)])[0] for upgrade in leave_each_out(table, upgrades)]
    first, second, losses = upgrades[: len(upgrades) // 2], upgrades[len(upgrades) // 2 :], []
    for held, varied in ((second, first), (first, second)):
        if stop.expired():  # the search is over, so nothing will read these
            return [0.0] * len(upgrades)
        for upgrade in held:
            table.add(upgrade)
        losses += _find_losses(table, varied, stop)
        table.undo(len(held))
    return losses
