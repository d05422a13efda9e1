"""What still blocks a plan: the crossings and short gaps beside it that would add most.

Routes are followed for two minutes from the works, with a toll on each crossing that stops riders
and each stressful block. What a route lacks is one fix, so both halves of a divided road, or a jog
along a main road, come together. The fixes that add most for their size are kept, without those
that would do the same job as a better one. Each is then scored exactly, added alone to the plan.
"""

import heapq
from collections.abc import Iterator
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from lanewise.access import prepare_scorer
from lanewise.access.network import NO_PROJECT, Network, group_items
from lanewise.analysis.corridors.naming import name_corridor, name_crossing
from lanewise.proposals.edits import Edit, Edited
from lanewise.proposals.lines import NONE, build_links, follow_route
from lanewise.proposals.prices import (
    builds_by_link,
    flag_buildable,
    name_crossings,
    name_treatments,
)
from lanewise.proposals.proposal import Proposal, ProposalScore, lay_out, score_proposal
from lanewise.proposals.scoring import AnyPlan, read_plan, recall_study
from lanewise.proposals.words import find_percent, write_length, write_reach
from lanewise.study import Study
from lanewise.study.spatial.street_map import (
    UNNAMED,
    Point,
    flag_calm,
    flag_high_stress,
    flag_unbuilt,
    map_streets,
    measure_streets,
)
from lanewise.words import write_cost, write_count, write_rise

NEAR_MINUTES, NEAR_METRES = 2, 500
GAP_METRES = 300  # the longest block that counts as a gap
# A crossing's toll is 1. A route ends once it has paid the most.
METRES_PER_TOLL, MINUTES_PER_TOLL, MOST_TOLL = 150, 4, 4
MOST_TRIED, MOST_RETRIED, MOST_LISTED = 2000, 200, 5
LEAST_SHARE = 0.02  # of the best fix's gain, or of the plan's, for a fix to be listed
MUCH_SHARE = 0.25  # of the plan's gain, for a fix to be pointed out unasked

Group = tuple[int, ...]  # upgrades of the trial network


@dataclass(frozen=True)
class Blocker:
    """A place that stops riders, and its fix: `projects`, `signals` and `edits` to add.

    The costs and gains are what the fix alone adds to the plan. `percent` is of today's reach.
    """

    kind: str  # "crossing" or "gap"
    name: str
    fix: str
    points: list[Point]  # its crossings
    geometry: shapely.MultiLineString | None  # its streets
    projects: tuple[str, ...]
    signals: tuple[str, ...]
    edits: tuple[Edit, ...]
    cost: float
    signal_cost: float
    gain: float
    reach_gained: float
    percent: float | None


@dataclass(frozen=True)
class Blockers:
    """The best fixes first. They `matter` if one adds a quarter to the plan's gain."""

    fixes: list[Blocker]
    matter: bool
    sentence: str


def find_blockers(study: Study, plan: AnyPlan) -> Blockers:
    """Find the crossings and short gaps, at or near a plan, whose fixes would add most to it.

    Each of the result's `fixes` has a `name`, the `fix` in words, its `cost` and its `gain`.

    Args:
        study: The city.
        plan: A `Result`, a `Score`, a `Plan` or project ids. It is scored as it was made.
    """
    study, proposal = recall_study(study, plan), read_plan("plan", plan)
    scored, (edited, built) = score_proposal(study, proposal), lay_out(study, proposal)
    found = (
        _score_fix(study, scored, *fix) for fix in _find_fixes(edited, built, flag_buildable(study))
    )
    least = LEAST_SHARE * max(scored.gain, 0)
    fixes = sorted((fix for fix in found if fix.gain > least), key=lambda fix: -fix.gain)
    if not fixes:
        return Blockers([], False, "No crossing or short gap nearby would add much to it.")
    best = fixes[0]
    cost = write_cost(best.cost, study.settings.cost_unit) if best.cost else ""
    rise = "" if best.percent is None else f" ({write_rise(best.percent)})"
    sentence = (
        f"Riders are still stopped at {best.name}. With {best.fix}{f' for {cost}' * bool(cost)}, "
        f"{write_reach(scored.headline, best.reach_gained)}{rise}."
    )
    return Blockers(fixes, best.gain >= MUCH_SHARE * scored.gain, sentence)


def describe_blocker(fix: Blocker) -> dict[str, Any]:
    """Return a fix as JSON."""
    return asdict(fix) | {"geometry": fix.geometry and fix.geometry.__geo_interface__}


def _find_fixes(
    edited: Edited, built: np.ndarray, buildable: np.ndarray
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Yield the rows of each fix's links and of its crossings."""
    study, streets = edited.study, map_streets(edited.study)
    count, is_calm = len(study.projects), flag_calm(study, built)
    is_works = (streets.project >= 0) & built[streets.project] & flag_unbuilt(study)
    is_works[[row for applied in edited.applied for row in applied.links]] = True
    signals = np.flatnonzero(built[count:])
    nodes = np.append(signals, [row for applied in edited.applied for row in applied.nodes])
    is_works |= np.isin(streets.start, nodes) | np.isin(streets.end, nodes)
    if not (is_works := is_works & is_calm).any():
        return
    near = streets.tree.query(streets.lines[is_works], "dwithin", NEAR_METRES)[1]
    is_gap = flag_high_stress(study) & ~is_calm & (streets.metres <= GAP_METRES)
    is_gap[: len(buildable)] &= buildable  # new paths come after
    trial, gap = _make_trial(study, np.intersect1d(near, np.flatnonzero(is_gap)))
    scorer = prepare_scorer(trial)
    network, first_signal = scorer.network, len(trial.projects)
    in_plan = network.mark([*np.flatnonzero(built[:count]), *(first_signal + signals)])

    tolls = np.full(len(network.cost), np.inf)
    metres = np.bincount(gap + 1, streets.street_metres, first_signal + 1)[1:]
    tolls[count:first_signal] = np.maximum(metres[count:] / METRES_PER_TOLL, 0.25)
    tolls[first_signal : first_signal + len(study.nodes)] = 1
    tolls[in_plan] = 0
    own = (network.link >= 0) & is_works[network.link.clip(0)]
    sources = np.union1d(network.tail[own], network.head[own]).tolist()
    groups = _list_groups(network, in_plan, tolls, sources, network.tail, network.head)
    groups |= _list_groups(network, in_plan, tolls, sources, network.head, network.tail)
    tried = sorted(groups, key=lambda group: (groups[group], group))[:MOST_TRIED]
    if not tried:
        return
    table = scorer.open_table(in_plan, np.unique(np.concatenate(tried)))
    best = 0.0
    for _ in range(MOST_LISTED):
        gains = table.gains(tried) if tried else np.zeros(1)
        if gains.max() <= LEAST_SHARE * (best := max(best, gains.max())):
            return
        sizes = np.array([tolls[list(group)].sum() for group in tried])
        order = np.argsort(-gains / np.sqrt(1 + sizes), kind="stable")[:MOST_RETRIED]
        chosen = np.array(tried[order[0]])
        for upgrade in chosen.tolist():
            table.add(upgrade)
        tried = [tried[at] for at in order if gains[at] > 0 and set(chosen).isdisjoint(tried[at])]
        yield np.flatnonzero(np.isin(gap, chosen)), chosen[chosen >= first_signal] - first_signal


def _make_trial(study: Study, rows: np.ndarray) -> tuple[Study, np.ndarray]:
    """Return the study with each of these blocks as a project, and each link's row of those."""
    twin = map_streets(study).twin[rows]
    block = np.unique(np.where(twin < 0, rows, np.minimum(rows, twin)), return_inverse=True)[1]
    longest = max(map(len, study.projects["project"]), default=0)  # so that no id is taken
    ids = np.array([f"{'+' * longest}{n}" for n in range(block.max(initial=-1) + 1)], object)
    label, gap = study.links["project"].to_numpy(object, copy=True), np.full(len(study.links), -1)
    label[rows], gap[rows] = ids[block], len(study.projects) + block
    added = pd.DataFrame({"project": pd.array(ids, "str"), "cost": 0.0})
    projects = pd.concat([study.projects[added.columns], added], ignore_index=True)
    links = study.links.assign(project=pd.array(label, "str"))
    return replace(study, links=links, projects=projects), gap


def _list_groups(
    network: Network,
    built: np.ndarray,
    tolls: np.ndarray,
    sources: list[int],
    tail: np.ndarray,
    head: np.ndarray,
) -> dict[Group, float]:
    """Return what the least tolled routes lack, each with its toll. Swap the ends to ride in."""
    leaving = group_items(tail, np.arange(len(tail)), network.node_count)
    crossable, has_zone = network.crossable(built), set(network.zone_node.tolist())
    queue: list[tuple[float, float, int, Group]] = [(0, 0, node, ()) for node in sources]
    seen, groups = set(), dict[Group, float]()
    while queue:
        _, minutes, node, lacking = heapq.heappop(queue)
        if node in seen:
            continue
        seen.add(node)
        for arc in leaving[node].tolist():
            project, onward, needs = int(network.project[arc]), int(head[arc]), set(lacking)
            is_open = project == NO_PROJECT or built[project]
            needs |= set() if is_open else {project}
            # The crossing rule of access/crossings.py, for a plan that is not yet chosen.
            if not crossable[node] and (
                network.at_barrier[node]
                or not all(built[p] or p in needs for p in network.blockers[node].tolist())
            ):
                needs.add(network.project_count + node)
            group, after = tuple(sorted(needs)), minutes + network.minutes[arc]
            if (toll := sum(tolls[upgrade] for upgrade in group)) > MOST_TOLL:
                continue
            if group and ((is_open and network.link[arc] >= 0) or onward in has_zone):
                groups.setdefault(group, toll + minutes / MINUTES_PER_TOLL)
            if after <= NEAR_MINUTES:
                heapq.heappush(queue, (toll + after / MINUTES_PER_TOLL, after, onward, group))
    return groups


def _score_fix(study: Study, plan: ProposalScore, links: np.ndarray, nodes: np.ndarray) -> Blocker:
    streets, is_high = map_streets(study), flag_high_stress(study)
    if len(links) and builds_by_link(study):  # as a line would, it takes the opposite carriageway
        edited, built = lay_out(study, plan.proposal)
        along = follow_route(study, streets.draw(links), links)
        is_due = ~flag_calm(edited.study, built)[along] & flag_buildable(study)[along]
        links = np.union1d(links, along[is_due])
    if len(links):
        ends = np.union1d(streets.start[links], streets.end[links])
        name = ", ".join(filter(None, name_corridor(streets, is_high, links, ends))) or UNNAMED
    else:
        name = name_crossing(streets, is_high, nodes) or f"crossing {study.nodes['node'][nodes[0]]}"
    fix = build_links(study, links, name, NONE).proposal
    signals = tuple(study.nodes["node"].iloc[nodes])
    whole = Proposal(plan.projects + fix.projects, plan.signals + signals, plan.edits + fix.edits)
    scored = score_proposal(study, whole)
    length = write_length(measure_streets(study)[links].sum())
    parts = [f"{length} of {name_treatments(study, links)}"] if len(links) else []
    parts += [write_count(len(nodes), name_crossings(study, nodes))] if len(nodes) else []
    gain, reach = scored.score - plan.score, scored.reach_gained - plan.reach_gained
    return Blocker(
        kind="gap" if len(links) else "crossing",
        name=name,
        fix=" and ".join(parts),
        points=[(lon, lat) for lon, lat in streets.lonlat[nodes].tolist()],
        geometry=streets.draw(links) if len(links) else None,
        projects=fix.projects,
        signals=signals,
        edits=fix.edits,
        cost=round(scored.cost - plan.cost, 6),
        signal_cost=round(scored.signal_cost - plan.signal_cost, 6),
        gain=gain,
        reach_gained=reach,
        percent=find_percent(reach, plan.headline.today),
    )
