"""Who would use a project or a corridor, and where they live: select-link analysis.

A user is a cycle trip, in the middle scenario, that rides any part of it once the plan is built. So
there are more users than pass any one point. Their homes are gathered into places, each within
750 m of a zone and named for it or for a main junction there.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from lanewise.access import prepare_scorer
from lanewise.access.flows import MOST_GROUPS
from lanewise.analysis.corridors import PlannedCorridor
from lanewise.analysis.corridors.naming import shorten
from lanewise.analysis.demand.assignment import assign_trips
from lanewise.analysis.demand.flows import list_approaches
from lanewise.analysis.demand.options import DemandOptions
from lanewise.analysis.demand.scaling import Basis, fit_scale
from lanewise.analysis.places import count_each_place
from lanewise.analysis.residents import locate_zones
from lanewise.ingest.agency.names import find_core
from lanewise.proposals.proposal import Proposal, lay_out
from lanewise.study import Study
from lanewise.study.cache import remember
from lanewise.study.spatial.street_map import map_streets, read_text
from lanewise.words import round_aloud, round_count

PLACE_METRES, MOST_PLACES = 750, 5


@dataclass(frozen=True)
class HomePlace:
    name: str
    lon: float
    lat: float
    trips: float
    share: float  # of all the users, 0 to 1


@dataclass(frozen=True, eq=False)
class Users:
    """Cycle trips a day, once the plan is built."""

    trips: float
    new_trips: float  # of those, the trips that are not cycled today
    busiest_today: float  # on its busiest piece of street, both ways
    busiest_planned: float
    by_zone: np.ndarray = field(repr=False)  # by the zone of the rider's home
    places: list[HomePlace]  # where most live
    sentence: str
    basis: Basis


def find_project_users(
    study: Study, proposal: Proposal, project: str, options: DemandOptions | None = None
) -> Users:
    """Return one project's users. If the plan lacks it, it is built as well."""
    projects = tuple(sorted({*proposal.projects, project}))
    key = replace(proposal, projects=projects), project, options or DemandOptions()
    return _find_project_users(count_each_place(study), *key)


@remember(16)
def _find_project_users(
    study: Study, proposal: Proposal, project: str, options: DemandOptions
) -> Users:
    after = lay_out(study, proposal)[0].study
    return _find_users(study, proposal, [_list_links(after, [project])], options)[0]


def find_users(
    study: Study,
    proposal: Proposal,
    corridors: Sequence[PlannedCorridor],
    options: DemandOptions | None = None,
) -> list[Users]:
    """Return the users of each of a plan's corridors and crossings, routing once for 32 of them."""
    study = count_each_place(study)
    edited = lay_out(study, proposal)[0]
    node_ids, groups = prepare_scorer(study).network.node_ids, []
    for corridor in corridors:
        edits = [edited.applied[at] for at in corridor.edits]
        drawn = np.array([row for edit in edits for row in edit.links], int)
        rows = np.union1d(_list_links(edited.study, corridor.projects), drawn)
        ids = [*corridor.signals, *(node for one in corridor.crossings for node in one.nodes)]
        nodes = node_ids.get_indexer(pd.Index(ids, dtype="str"))
        groups.append(rows if len(rows) else list_approaches(edited.study, nodes))
    return [
        users
        for first in range(0, len(groups), MOST_GROUPS)
        for users in _find_users(
            study, proposal, groups[first : first + MOST_GROUPS], options or DemandOptions()
        )
    ]


def _list_links(study: Study, projects: Sequence[str]) -> np.ndarray:
    return np.flatnonzero(study.links["project"].isin(projects))


def _find_users(
    study: Study, proposal: Proposal, groups: list[np.ndarray], options: DemandOptions
) -> list[Users]:
    assigned = assign_trips(study, proposal, groups, by_home=True)
    scale = fit_scale(study, assigned, options)
    twin = map_streets(lay_out(study, proposal)[0].study).twin
    today, planned = (
        by_link + np.where(twin >= 0, by_link[twin], 0)
        for by_link in (scale.factors @ assigned.today, scale.factors @ assigned.planned)
    )
    found = []
    for rows, users in zip(groups, assigned.users, strict=True):
        by_zone, new = scale.factors @ users[:2], float(scale.factors[1] * users[2].sum())
        trips, places = float(by_zone.sum()), _gather_homes(study, by_zone)
        before, after = (float(flows[rows].max(initial=0)) for flows in (today, planned))
        said = _say_users(trips, new, places)
        found.append(Users(trips, new, before, after, by_zone, places, said, scale.basis))
    return found


def _gather_homes(study: Study, by_zone: np.ndarray) -> list[HomePlace]:
    """Take the zone with the most users around it, and then the same among those that are left."""
    zones = np.flatnonzero(by_zone > 0)
    if not len(zones):
        return []
    lonlat = shapely.get_coordinates(locate_zones(study)[zones])
    tree, left = KDTree(xy := map_streets(study).plane.to_metres(lonlat)), by_zone[zones]
    pairs = tree.sparse_distance_matrix(tree, PLACE_METRES, output_type="ndarray")
    own, other = pairs["i"], pairs["j"]
    places: dict[str, HomePlace] = {}
    while len(places) < MOST_PLACES and left.any():
        around = np.bincount(own, left[other], len(zones)) * (left > 0)
        members = other[own == around.argmax()]
        trips, middle = float(around.max()), np.average(xy[members], 0, left[members])
        zone = zones[members[left[members].argmax()]]
        name = read_text(study.zones, "name")[zone] or _name_junction(study, middle)
        name = name or f"zone {study.zones['zone'].iloc[zone]}"
        lon, lat = np.average(lonlat[members], 0, left[members]).round(6).tolist()
        place = places.get(name, HomePlace(name, lon, lat, 0, 0))
        trips += place.trips
        places[name] = replace(place, trips=trips, share=float(trips / by_zone.sum()))
        left[members] = 0
    return sorted(places.values(), key=lambda place: -place.trips)


def _name_junction(study: Study, middle: np.ndarray) -> str:
    """Name two streets that meet nearby, preferring near ones and main ones, which people know."""
    streets = map_streets(study)
    rows = streets.tree.query(shapely.Point(middle), "dwithin", PLACE_METRES)
    named = rows[streets.names[rows] != ""]
    if not len(named):
        return ""
    rows = np.tile(named, 2)
    arms = pd.DataFrame(
        {
            "node": np.append(streets.start[named], streets.end[named]),
            "name": list(map(shorten, streets.names[rows])),
            "core": list(map(find_core, streets.names[rows])),
            "size": study.links["lts"].to_numpy()[rows].clip(2, 3),
        }
    )
    arms = arms.sort_values(["size", "name"], ascending=[False, True])
    arms = arms.drop_duplicates(["node", "core"]).groupby("node").head(2)
    sizes = arms.groupby("node")["size"].sum()
    away = np.hypot(*(streets.places[sizes.index] - middle).T)
    best = sizes.index[(sizes.to_numpy() - 2 * away / PLACE_METRES).argmax()]
    return " & ".join(arms["name"][arms["node"] == best])


def _say_users(trips: float, new: float, places: list[HomePlace]) -> str:
    if trips < 0.5:
        return "Hardly any trip between the study's zones would use it."
    count = f"{round_aloud(max(1, round(trips)))} cycle trip{'s' * (trips >= 1.5)}"
    said = f"About {count} a day would use it"
    said += f", {round_count(new)} of them new." if new >= 0.5 else ", none of them new."
    return f"{said} The most riders, {places[0].share:.0%}, live around {places[0].name}."
