"""Routing a study's trips, today and with a plan, and weighing them by the uptake model.

There are two classes of rider. *Any-street* riders take the quickest route whatever its traffic,
and a plan adds none. *Calm* riders make a trip only if it has a low-stress route within the time
and detour limits. Each class is a share of a pair's trips: the Government Target model's, for the
length and hills of its own route. `scenarios.py` scales the classes, so nothing here has options.

The model has very short trips walked, so it could give a detour more riders than the direct way.
It could also give fewer to a quicker route over a hill, though the old route is still there. So a
detour never raises a share, and a quicker route never lowers it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from lanewise.access import prepare_scorer
from lanewise.access.ceiling import build_existing_network
from lanewise.access.detours import DetourLimit
from lanewise.access.flows import Router, Routes, RouteSearch
from lanewise.access.kernels.blocks import EMPTY, pack_blocks
from lanewise.access.network import Network
from lanewise.analysis.demand.trips import Demand, model_demand
from lanewise.analysis.demand.uptake import EBIKES_2020, GO_DUTCH_2020, TARGET_2020, UptakeModel
from lanewise.compiled import count_threads, map_threads
from lanewise.proposals.proposal import Proposal, lay_out
from lanewise.rating.hills import has_heights, read_profiles
from lanewise.rating.riders import find_rider
from lanewise.study import Study
from lanewise.study.cache import remember
from lanewise.study.columns import INCLUDED, PLANNED
from lanewise.study.riders import E_BIKE
from lanewise.study.street_map import flag_calm, flag_unbuilt, map_streets, read_text

PEAK_KM = 3.0  # about where the models' shares are highest


@dataclass(eq=False)
class Assignment:
    """Cycle trips before scaling. A first axis of 2 is for any-street, then calm, riders."""

    today: np.ndarray  # class, link of the edited study
    planned: np.ndarray
    trips: np.ndarray  # class: today's
    km: np.ndarray  # today or planned, class
    added: np.ndarray  # Government Target or Go Dutch, then calm trips, their km, their minutes
    served: np.ndarray  # class: today's trips that use a group, or whose calm route changes
    served_km: np.ndarray  # class: with the plan, of trips that use a group
    users: np.ndarray  # group, then any-street, calm or newly calm, then home zone

    def __iadd__(self, other: Self) -> Self:
        for field in fields(self):
            getattr(self, field.name)[...] += getattr(other, field.name)
        return self


@dataclass(frozen=True)
class _Task:
    """`routers` are for any street and calm streets today, then for the same with the plan."""

    routers: tuple[Router, ...]
    demand: Demand
    detours: DetourLimit | None
    dutch: UptakeModel
    group_count: int
    is_loaded: bool


def assign_trips(
    study: Study, proposal: Proposal, groups: Sequence[np.ndarray] = (), *, load: bool = True
) -> Assignment:
    """Route every trip. `groups` are up to 32 sets of the edited study's link rows.

    The study must have each place as a zone. Without `load`, the flows by link are left at 0.
    """
    edited, built = lay_out(study, proposal)
    after, today = edited.study, prepare_scorer(study).network
    km, gradient = map_streets(after).metres / 1000, measure_gradients(after)

    def prepare(network: Network, upgrades: np.ndarray | None = None) -> Router:
        upgrades = network.mark() if upgrades is None else upgrades
        return Router(network, upgrades, study.settings.minutes, km, gradient, groups)

    streets, calm = prepare(_build_streets(study)), prepare(today)
    new_streets = _build_planned_streets(study, after, built)
    is_changed = built.any() or after is not study
    detour = study.settings.detour
    task = _Task(
        routers=(
            streets,
            calm,
            prepare(new_streets) if new_streets else streets,
            prepare(prepare_scorer(after).network, built) if is_changed else calm,
        ),
        demand=model_demand(study),
        detours=DetourLimit(streets.network, detour) if detour else None,
        dutch=choose_dutch_model(study),
        group_count=len(groups),
        is_loaded=load,
    )
    ends = task.demand.destinations
    blocks = pack_blocks(ends, today.places[today.zone_node[ends]])
    threads = max(1, min(count_threads(), len(blocks) // 2))
    total, *others = map_threads(
        lambda first: _assign_blocks(task, blocks[first::threads]), range(threads)
    )
    for other in others:
        total += other
    return total


def choose_dutch_model(study: Study) -> UptakeModel:
    return EBIKES_2020 if find_rider(study).name == E_BIKE.name else GO_DUTCH_2020


def measure_gradients(study: Study) -> np.ndarray:
    """By link, in per cent. One with no heights gets the model's centre, which changes no share."""
    if not has_heights(study):
        return np.full(len(study.links), TARGET_2020.centre)
    return np.nan_to_num(read_profiles(study).gradient, nan=TARGET_2020.centre)


@remember(1)
def _build_streets(study: Study) -> Network:
    return build_existing_network(study)


def _build_planned_streets(study: Study, after: Study, built: np.ndarray) -> Network | None:
    """Return the any-street network with the plan's new ways and closures, if it has any."""
    links, is_built = after.links, flag_calm(after, built)
    project = map_streets(after).project
    changes = {"lts": links["lts"].mask(is_built, 1)}
    if after.link_facts is not None:
        kind = read_text(links, "contraflow")
        is_opened = (kind == PLANNED) & (project >= 0) & built[project]
        changes["contraflow"] = np.where(is_opened, INCLUDED, kind)
    elif after is study:
        return None
    if after is study and np.array_equal(flag_unbuilt(study) & is_built, np.zeros_like(is_built)):
        return None
    new, old = (
        build_existing_network(replace(after, links=links.assign(**changes))),
        _build_streets(study),
    )
    is_same = np.array_equal(new.link, old.link) and np.array_equal(new.tail, old.tail)
    return None if is_same else new


def _assign_blocks(task: _Task, blocks: np.ndarray) -> Assignment:
    network, links = task.routers[1].network, task.routers[1].link_count
    searches = {router: RouteSearch(router) for router in dict.fromkeys(task.routers)}
    shapes = (
        (2, links),
        (2, links),
        2,
        (2, 2),
        (2, 3),
        2,
        2,
        (task.group_count, 3, network.zone_count),
    )
    sums = Assignment(*map(np.zeros, shapes))
    for block in blocks:
        ends = block[block != EMPTY]
        is_near = np.any([search.search(ends) for search in searches.values()], axis=0)
        origins = np.flatnonzero(is_near[: network.zone_count])
        found = {router: search.read(origins) for router, search in searches.items()}
        cycled = _weigh_block(task, [found[router] for router in task.routers], origins, ends, sums)
        if task.is_loaded:
            for router, trips in dict(zip(task.routers, cycled, strict=True)).items():
                searches[router].load(origins, trips)
    flows = [searches[router].sum_flows() for router in task.routers]
    sums.today[:], sums.planned[:] = flows[:2], flows[2:]
    return sums


def _weigh_block(
    task: _Task, routes: list[Routes], origins: np.ndarray, ends: np.ndarray, sums: Assignment
) -> list[np.ndarray]:
    """Add a block's totals to `sums`, and return its cycle trips on each of the four routings."""
    street, calm, new_street, new_calm = routes
    out, back = task.demand.count(origins, ends)
    trips, has_street = out + back, street.minutes < np.inf
    longest = task.detours.stretch(street.minutes) if task.detours else np.inf
    direct_km = np.where(has_street, np.minimum(street.km, PEAK_KM), np.float32(PEAK_KM))

    def predict(model: UptakeModel, route: Routes, at: np.ndarray) -> np.ndarray:
        km, gradient, direct = route.km.take(at), route.gradient.take(at), direct_km.take(at)
        share = model.predict(np.maximum(km, direct), gradient)
        return np.minimum(share, model.predict(direct, gradient))

    any_share = TARGET_2020.predict(street.km, street.gradient) * has_street
    new_any_share = any_share * (new_street.minutes < np.inf)
    before, after = (np.where(r.minutes < longest, r.minutes, np.inf) for r in (calm, new_calm))
    share, at = np.zeros_like(trips), np.flatnonzero(before < np.inf)
    share.put(at, predict(TARGET_2020, calm, at))

    changed = np.flatnonzero(before != after)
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
    sums.trips += [_total(each) for each in cycled[:2]]
    sums.km += np.reshape([_total(c * r.km) for c, r in zip(cycled, routes, strict=True)], (2, 2))
    if task.group_count:
        is_user = (new_street.marks != 0, (new_calm.marks != 0) & (after < np.inf))
        sums.served += (
            _total(cycled[0] * is_user[0]),
            _total(cycled[1] * (is_user[1] | (before != after))),
        )
        sums.served_km += [
            _total(c * r.km * used)
            for c, r, used in zip(cycled[2:], routes[2:], is_user, strict=True)
        ]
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
    row, column = np.divmod(at, marks.shape[1])
    homes = np.append(zones[0][row], np.minimum(zones[1][column], zone_count - 1))
    weights = np.concatenate([each.take(at) * shares.take(at) for each in trips])
    bits = np.tile(marks.take(at), 2)
    present = int(np.bitwise_or.reduce(bits))
    for group in range(present.bit_length()):
        if present >> group & 1:
            users[group] += np.bincount(homes, weights * (bits >> group & 1), zone_count)


def _total(amounts: np.ndarray) -> float:
    return float(amounts.sum())
