"""Routing a study's trips, today and with a plan, and weighing them by the uptake model.

There are two classes of rider. *Any-street* riders take the quickest route whatever its traffic,
and a plan adds none. *Calm* riders make a trip only if it has a low-stress route within the time
and detour limits. Each class is a share of a pair's trips: the Government Target model's, for the
length and hills of its own route. `scenarios.py` scales the classes, so nothing here has options.

The model has very short trips walked, so it could give a detour more riders than the direct way.
It could also give fewer to a quicker route over a hill, though the old route is still there. So a
detour never raises a share, and a quicker route never lowers it.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, fields

import numpy as np

from lanewise.access.detours import DetourLimit
from lanewise.access.flows import Router, Routes, RouteSearch
from lanewise.access.kernels.blocks import EMPTY, pack_blocks
from lanewise.analysis.demand.routers import prepare_routers
from lanewise.analysis.demand.trips import Demand, model_demand
from lanewise.analysis.demand.uptake import EBIKES_2020, GO_DUTCH_2020, TARGET_2020, UptakeModel
from lanewise.compiled import count_threads, map_threads
from lanewise.proposals.proposal import Proposal, lay_out
from lanewise.rating.riders import find_rider
from lanewise.study import Study
from lanewise.study.riders import E_BIKE

PEAK_KM = 3.0  # about where the models' shares are highest

# Called, in any thread, with a block's origins and ends, and today's cycle trips by class.
OnBlock = Callable[[np.ndarray, np.ndarray, list[np.ndarray]], None]


@dataclass(eq=False)
class Totals:
    """Cycle trips before scaling. An axis called class is for any-street, then calm, riders."""

    trips: np.ndarray  # class: today's
    km: np.ndarray  # today or planned, class
    added: np.ndarray  # Government Target or Go Dutch, then calm trips, their km, their minutes
    served: np.ndarray  # class: today's trips that use a group, or whose calm route changes
    served_km: np.ndarray  # class: with the plan, of trips that use a group
    users: np.ndarray  # group, then any-street, calm or newly calm, then home zone


@dataclass(eq=False)
class Assignment(Totals):
    today: np.ndarray  # class, link of the edited study
    planned: np.ndarray


@dataclass(frozen=True)
class _Task:
    """`routers` are for any street and calm streets today, then for the same with the plan."""

    routers: tuple[Router, ...]
    demand: Demand
    detours: DetourLimit | None
    dutch: UptakeModel
    group_count: int
    counts_homes: bool
    on_block: OnBlock | None


def assign_trips(
    study: Study,
    proposal: Proposal,
    groups: Sequence[np.ndarray] = (),
    *,
    by_home: bool = False,
    on_block: OnBlock | None = None,
) -> Assignment:
    """Route every trip. `groups` are up to 32 sets of the edited study's link rows.

    The study must have each place as a zone. `users` are counted only if `by_home`.
    """
    edited, built = lay_out(study, proposal)
    link_count, detour = len(edited.study.links), study.settings.detour
    routers = prepare_routers(study, edited.study, built)
    marked = {router: router.mark(groups, link_count) for router in dict.fromkeys(routers)}
    task = _Task(
        routers=tuple(marked[router] for router in routers),
        demand=model_demand(study),
        detours=DetourLimit(routers[0].network, detour) if detour else None,
        dutch=choose_dutch_model(study),
        group_count=len(groups),
        counts_homes=by_home,
        on_block=on_block,
    )
    ends, network = task.demand.destinations, routers[1].network
    blocks = pack_blocks(ends, network.places[network.zone_node[ends]])
    threads = max(1, min(count_threads(), len(blocks) // 2))
    shares = map_threads(lambda first: _assign_blocks(task, blocks[first::threads]), range(threads))
    by_link = {
        router: router.sum_by_link(np.sum([flows[router] for _, flows in shares], 0), link_count)
        for router in marked.values()
    }
    today, planned = np.reshape([by_link[router] for router in task.routers], (2, 2, -1))
    totals = {f.name: np.sum([vars(sums)[f.name] for sums, _ in shares], 0) for f in fields(Totals)}
    return Assignment(**totals, today=today, planned=planned)


def choose_dutch_model(study: Study) -> UptakeModel:
    return EBIKES_2020 if find_rider(study).name == E_BIKE.name else GO_DUTCH_2020


def _assign_blocks(task: _Task, blocks: np.ndarray) -> tuple[Totals, dict[Router, np.ndarray]]:
    zones = task.routers[1].network.zone_count
    searches = {router: RouteSearch(router) for router in dict.fromkeys(task.routers)}
    shapes = (2,), (2, 2), (2, 3), (2,), (2,), (task.group_count, 3, zones)
    sums = Totals(*(np.zeros(shape) for shape in shapes))
    for block in blocks:
        ends = block[block != EMPTY]
        is_near = np.any([search.search(ends) for search in searches.values()], axis=0)
        origins = np.flatnonzero(is_near[:zones])
        found = {router: search.read(origins) for router, search in searches.items()}
        cycled = _weigh_block(task, [found[router] for router in task.routers], origins, ends, sums)
        if task.on_block:
            task.on_block(origins, ends, cycled[:2])
        for router, trips in dict(zip(task.routers, cycled, strict=True)).items():
            searches[router].load(trips)
    return sums, {router: search.flows for router, search in searches.items()}


def _weigh_block(
    task: _Task, routes: list[Routes], origins: np.ndarray, ends: np.ndarray, sums: Totals
) -> list[np.ndarray]:
    """Add a block's totals to `sums`, and return its cycle trips on each of the four routings."""
    street, calm, new_street, new_calm = routes
    out, back = task.demand.count(origins, ends)
    trips, has_street, slack = out + back, street.minutes < np.inf, task.routers[0].slack
    before, after = calm.minutes, new_calm.minutes
    if task.detours:
        longest = task.detours.stretch(street.minutes) + slack
        before, after = (np.where(ride < longest, ride, np.inf) for ride in (before, after))

    def predict(model: UptakeModel, route: Routes, at: np.ndarray) -> np.ndarray:
        km, gradient = route.km.take(at), route.gradient.take(at)
        direct = np.where(has_street.take(at), np.minimum(street.km.take(at), PEAK_KM), PEAK_KM)
        return model.predict(np.array([np.maximum(km, direct), direct]), gradient).min(axis=0)

    any_share = TARGET_2020.predict(street.km, street.gradient) * has_street
    new_any_share = any_share * (new_street.minutes < np.inf)
    share, at = np.zeros_like(trips), np.flatnonzero(before < np.inf)
    share.put(at, predict(TARGET_2020, calm, at))

    is_changed = (after < before - slack) | (before < after - slack)
    changed = np.flatnonzero(is_changed)
    was, now = before.take(changed), after.take(changed)
    new_share, rises = share.copy(), []
    for model in (TARGET_2020, task.dutch):
        old = predict(model, calm, changed) * (was < np.inf)
        rise = predict(model, new_calm, changed) * (now < np.inf) - old
        rises.append(np.where(now < was, np.maximum(rise, 0), np.minimum(rise, 0)))
    new_share.put(changed, np.maximum(share.take(changed) + rises[0], 0) * (now < np.inf))
    km = np.where(now < was, new_calm.km.take(changed), calm.km.take(changed))
    amounts = np.stack([np.ones(len(changed)), km, np.minimum(was, now)]) * trips.take(changed)
    sums.added += (np.array(rises)[:, None] * amounts).sum(axis=2)

    cycled = [trips * each for each in (any_share, share, new_any_share, new_share)]
    ridden = [each * route.km for each, route in zip(cycled, routes, strict=True)]
    sums.trips += [each.sum() for each in cycled[:2]]
    sums.km += np.reshape([each.sum() for each in ridden], (2, 2))
    uses_street, uses_calm = new_street.marks != 0, new_calm.marks != 0
    sums.served += (cycled[0] * uses_street).sum(), (cycled[1] * (uses_calm | is_changed)).sum()
    sums.served_km += (ridden[2] * uses_street).sum(), (ridden[3] * uses_calm).sum()
    if task.counts_homes:
        classes = (new_street, new_any_share), (new_calm, new_share), (new_calm, new_share - share)
        for kind, (route, shares) in enumerate(classes):
            _count_users(route.marks, shares, (out, back), (origins, ends), sums.users[:, kind])
    return cycled


def _count_users(
    marks: np.ndarray,
    shares: np.ndarray,
    trips: tuple[np.ndarray, np.ndarray],
    zones: tuple[np.ndarray, np.ndarray],
    users: np.ndarray,
) -> None:
    """Add each group's users by home zone: the origin of trips out, and the end of trips back."""
    at, zone_count = np.flatnonzero((marks != 0) & (shares > 0)), users.shape[1]
    end, origin = np.divmod(at, marks.shape[1])
    # No trip goes back to a place, which is past the last zone, so its row does not matter.
    homes = np.append(zones[0][origin], np.minimum(zones[1][end], zone_count - 1))
    weights = np.concatenate([each.take(at) * shares.take(at) for each in trips])
    bits = np.tile(marks.take(at), 2)
    present = int(np.bitwise_or.reduce(bits))
    for group in range(present.bit_length()):
        if present >> group & 1:
            users[group] += np.bincount(homes, weights * (bits >> group & 1), zone_count)
