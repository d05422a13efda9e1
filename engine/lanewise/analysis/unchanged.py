"""Saying why a step in a draft left the score where it was."""

import numpy as np

from lanewise.access import prepare_scorer
from lanewise.access.headline import find_change
from lanewise.analysis.residents import count_residents
from lanewise.proposals.edits import Applied, Edit, NewPath, NewStress, NewWorks, apply_edits
from lanewise.proposals.proposal import Proposal, lay_out, score_proposal
from lanewise.rating.network.wiring import read_priority
from lanewise.study import Study
from lanewise.study.spatial.street_map import (
    flag_calm,
    flag_high_stress,
    flag_unbuilt,
    map_streets,
    name_project,
    read_text,
)
from lanewise.words import write_list

UNPEOPLED = "It changes the reach only of zones with no residents, so the average stays the same."

ALREADY_SAFE = {
    "assumed signal": "That crossing is assumed to have a signal. Correct it if it has none.",
    "built crossing": "That crossing was built with a project.",
    "all-way stop": "That crossing already has an all-way stop.",
    "small road": "That crossing needs no signal: the road is small enough to cross.",
    "nothing to cross": "That crossing needs no signal: no low-stress route crosses the road.",
    "rated low stress": "That crossing needs no signal: it is rated low stress.",
    "set by the planner": "That crossing needs no signal: it was corrected to low stress.",
}


def explain_unchanged(study: Study, before: Proposal, after: Proposal) -> str | None:
    """Return a sentence if the two give every resident the same reach, and otherwise None."""
    was, now = score_proposal(study, before), score_proposal(study, after)
    if (changed := find_change(was.planned, now.planned) != 0).any():
        return None if count_residents(study).count(changed) else UNPEOPLED
    edited, built = lay_out(study, after)
    network = prepare_scorer(edited.study).network
    for step, edit in reversed(list(enumerate(after.edits))):
        if edit not in before.edits:
            earlier = apply_edits(study, after.edits[:step]).study
            return _explain_edit(earlier, edited.study, built, edit, edited.applied[step])
    added = np.flatnonzero(built & ~network.mark(network.find_upgrades(before)))
    if len(added):
        return explain_idle(edited.study, built, added)
    if was.proposal == now.proposal:
        return "That was already in the plan."
    return "Nothing is lost without it: no trip in reach depended on it."


def explain_idle(study: Study, built: np.ndarray, upgrades: np.ndarray) -> str:
    """Say why these upgrades, which are among the built, add nothing."""
    network, streets = prepare_scorer(study).network, map_streets(study)
    projects = upgrades[upgrades < network.project_count]
    if len(projects):
        rows = np.flatnonzero(np.isin(streets.project, projects) & flag_unbuilt(study))
        if len(rows):
            return _explain_links(study, built, rows)
        names = write_list([name_project(study, project) for project in projects])
        return f"There is nothing to upgrade: {names} is already low stress."
    node, without = upgrades[0] - network.project_count, built.copy()
    without[upgrades] = False
    if network.has_signal[node]:
        why = read_text(study.nodes, "crossing")[node]
        return ALREADY_SAFE.get(why, "That crossing already has a signal.")
    if network.open_junctions(without)[node]:
        if not network.crossable(without)[node]:
            return "That crossing is part of a project in the plan already."
        return "That crossing needs no signal: no high-stress street meets it."
    calm = flag_calm(study, built) & ((streets.start == node) | (streets.end == node))
    if len(np.unique(streets.pairs[calm])) < 2:
        return "No low-stress route passes through that crossing, so a signal joins nothing."
    return _blame_time(study)


def _explain_edit(
    earlier: Study, study: Study, built: np.ndarray, edit: Edit, applied: Applied
) -> str:
    rows = np.array(applied.links, int)
    if isinstance(edit, NewPath):
        return _explain_links(study, built, rows)
    if isinstance(edit, NewWorks):
        if len(rows):
            return _explain_links(study, built, rows)
        return _blame_time(study) if applied.crossings else "Those works are done already."
    if not isinstance(edit, NewStress):
        return "A price changes what the plan costs, not what is in reach."
    most = study.settings.max_lts
    was_calm, is_calm = flag_calm(earlier, built)[rows], flag_calm(study, built)[rows]
    if (is_calm & ~was_calm).any():
        return _explain_links(study, built, rows)
    if (was_calm & ~is_calm).any():
        return "Nothing is lost: no trip in reach needs that street or its crossings."
    if not is_calm.any():
        return f"The street still cannot be ridden: only stress 1 to {most} counts as low."
    if flag_high_stress(study)[rows].any() or flag_high_stress(earlier)[rows].any():
        return "A project in this plan makes that street low stress whatever its rating."
    return f"The street was low stress already: ratings 1 to {most} count alike."


def _explain_links(study: Study, built: np.ndarray, rows: np.ndarray) -> str:
    network, streets = prepare_scorer(study).network, map_streets(study)
    nodes = np.unique(np.concatenate([streets.start[rows], streets.end[rows]]))
    ends = np.column_stack([streets.start, streets.end])[rows]
    # A corridor runs on through the junctions where two of its links have priority.
    passed = np.bincount(ends[read_priority(study)[rows]], minlength=len(streets.lonlat)) > 1
    blocked = nodes[~(network.open_junctions(built) | passed)[nodes]]
    if len(blocked):
        return (
            f"Riders are stopped at {streets.name_crossing(blocked[0])}, where a high-stress "
            "street has no signal. Add a signal there, or upgrade that street too."
        )
    onward = flag_calm(study, built) & (np.isin(streets.start, nodes) ^ np.isin(streets.end, nodes))
    if not onward.any():
        return "It meets no other low-stress street. Extend it until it does."
    return _blame_time(study)


def _blame_time(study: Study) -> str:
    apart = "too far apart or too roundabout a ride" if study.settings.detour else "too far apart"
    return (
        f"It brings nothing new within {study.settings.minutes:g} minutes: the places that it "
        f"joins were already linked by low-stress streets, or are still {apart}."
    )
