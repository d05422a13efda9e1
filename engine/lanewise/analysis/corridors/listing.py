"""Each corridor's name, works, cost and gain."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
import shapely

from lanewise.access import prepare_scorer
from lanewise.analysis.corridors.grouping import SCRAP_METRES, SIDE_BY_SIDE, Part, group_parts
from lanewise.analysis.corridors.joins import CalmNetwork, describe_joined, list_joined
from lanewise.analysis.corridors.naming import name_corridor, name_crossing
from lanewise.analysis.corridors.works import (
    Crossing,
    list_built,
    list_crossings,
    sum_up_works,
)
from lanewise.analysis.explain import is_estimated, measure_losses
from lanewise.analysis.islands import find_islands
from lanewise.proposals.edits import Applied, Edited
from lanewise.proposals.proposal import Proposal, drop_finished, lay_out, score_proposal
from lanewise.proposals.words import find_percent
from lanewise.rating.works.describing import TREATMENT_NAMES
from lanewise.study import Study
from lanewise.study.cache import remember
from lanewise.study.spatial.street_map import (
    flag_calm,
    flag_high_stress,
    map_streets,
    measure_streets,
    name_project,
)
from lanewise.words import write_count, write_list

MADE_UP = ("Unnamed ", "Crossing at ", "An unnamed ", "project ")  # how generated names begin


@dataclass(frozen=True)
class PlannedCorridor:
    """A corridor, or a crossing that stands alone.

    `edits` are places in the plan's list of edits. `gain`, `reach` and `percent` are as in a
    `Contribution`, and are from rounded times if `estimated`.
    """

    kind: str  # corridor or crossing
    street: str
    extent: str
    metres: float
    cost: float
    signal_cost: float
    gain: float
    reach: float
    percent: float | None
    estimated: bool
    treatment: str
    takes: str  # where parking or a traffic lane would probably go
    crossings: list[Crossing]
    joins: str
    networks: list[CalmNetwork]
    projects: list[str]
    signals: list[str]
    edits: list[int]
    geometry: shapely.MultiLineString | shapely.MultiPoint | None

    @property
    def name(self) -> str:
        return f"{self.street}, {self.extent}" if self.extent else self.street

    @property
    def sentences(self) -> list[str]:
        """What would be built, what it would take, and what it joins up."""
        said = [self.treatment, self.takes]
        if self.kind == "corridor" and self.crossings:
            places = write_list([crossing.name for crossing in self.crossings])
            said.insert(1, f"{write_count(len(self.crossings), 'safe crossing')}: {places}")
        return [f"{words}." for words in said if words] + [self.joins] * bool(self.joins)


@remember(8)
def list_corridors(study: Study, proposal: Proposal) -> list[PlannedCorridor]:
    """Return what is still to build of a plan, the greatest gain first."""
    proposal = drop_finished(study, proposal)
    edited, built = lay_out(study, proposal)
    if not (parts := _list_parts(study, edited, built)):
        return []
    streets, is_calm = map_streets(edited.study), flag_calm(edited.study, built)
    is_open = prepare_scorer(edited.study).network.crossable(built)[: len(study.nodes)]
    groups = group_parts(streets, parts, is_calm, is_open)
    today = score_proposal(study, proposal).headline.today
    corridors = [
        _describe(study, edited, group, gain, reach, find_percent(reach, today), rounded)
        for group, (gain, reach, rounded) in zip(
            groups, _measure_gains(study, proposal, groups), strict=True
        )
    ]
    corridors.sort(key=lambda corridor: (-corridor.reach, -corridor.cost))
    seen: Counter[str] = Counter()
    for at, corridor in enumerate(corridors):
        seen[corridor.name] += 1
        if (count := seen[corridor.name]) > 1:
            corridors[at] = replace(corridor, street=f"{corridor.street} ({count})")
    return corridors


def describe_corridor(corridor: PlannedCorridor) -> dict[str, Any]:
    """Return a corridor as JSON."""
    shape = corridor.geometry.__geo_interface__ if corridor.geometry else None
    fields = asdict(replace(corridor, geometry=None))
    return {"name": corridor.name, **fields, "geometry": shape}


def _list_parts(study: Study, edited: Edited, built: np.ndarray) -> list[Part]:
    streets, network = map_streets(edited.study), prepare_scorer(edited.study).network
    is_high, lengths = flag_high_stress(edited.study), measure_streets(edited.study)

    def along(kind: str, row: int, links: np.ndarray, cost: float) -> Part:
        nodes = np.union1d(streets.start[links], streets.end[links])
        return Part(kind, row, links, nodes, float(lengths[links].sum()), float(cost))

    parts = []
    for upgrade in np.flatnonzero(built).tolist():
        if (node := upgrade - network.project_count) >= 0:
            cost = float(network.cost[upgrade]) * network.one_budget
            parts.append(Part("signal", node, np.empty(0, int), np.array([node]), 0.0, cost))
            continue
        links = np.flatnonzero(streets.project == upgrade)
        links = links[is_high[links]] if is_high[links].any() else links
        parts.append(along("project", upgrade, links, network.cost[upgrade]))
    for row, applied in enumerate(edited.applied):
        if _is_work(study, edited, applied):
            part = along("edit", row, np.array(applied.links, int), applied.cost)
            parts.append(replace(part, nodes=np.union1d(part.nodes, applied.nodes).astype(int)))
    return parts


def _is_work(study: Study, edited: Edited, applied: Applied) -> bool:
    """An edit that takes a lane away or closes a path, for nothing, builds no corridor."""
    lts = edited.study.links["lts"].to_numpy()[list(applied.links)]
    is_calmed = ((lts > 0) & (lts <= study.settings.max_lts)).any()
    return bool(applied.cost > 0 or applied.nodes or is_calmed)


def _measure_gains(
    study: Study, proposal: Proposal, groups: Sequence[Sequence[Part]]
) -> list[tuple[float, float, bool]]:
    """Return what the score and the reach lose without each group, and if times were rounded."""
    whole, network = score_proposal(study, proposal), prepare_scorer(study).network
    rounded = is_estimated(study, len(groups))
    upgrades = [
        [p.row + network.project_count * (p.kind == "signal") for p in group if p.kind != "edit"]
        for group in groups
    ]
    gains, reaches = measure_losses(study, proposal, upgrades, rounded=rounded)
    found = [(gain, reach, rounded) for gain, reach in zip(gains, reaches, strict=True)]
    for at, group in enumerate(groups):
        if edits := {part.row for part in group if part.kind == "edit"}:
            own = network.name_upgrades(upgrades[at])
            rest = Proposal(
                tuple(project for project in proposal.projects if project not in own.projects),
                tuple(node for node in proposal.signals if node not in own.signals),
                tuple(edit for row, edit in enumerate(proposal.edits) if row not in edits),
            )
            without = score_proposal(study, rest)
            found[at] = whole.gain - without.gain, whole.reach_gained - without.reach_gained, False
    return found


def _describe(
    study: Study,
    edited: Edited,
    parts: Sequence[Part],
    gain: float,
    reach: float,
    percent: float | None,
    estimated: bool,
) -> PlannedCorridor:
    streets, network = map_streets(edited.study), prepare_scorer(study).network
    links, nodes = (
        np.unique(np.concatenate([getattr(part, key) for part in parts]))
        for key in ("links", "nodes")
    )
    projects, signals, edits = (
        [part.row for part in parts if part.kind == kind] for kind in ("project", "signal", "edit")
    )
    metres = float(measure_streets(edited.study)[links].sum())
    span = float(np.hypot(*np.ptp(streets.places[nodes], axis=0))) if len(nodes) else np.inf
    is_crossing = metres < SCRAP_METRES and span < SCRAP_METRES + SIDE_BY_SIDE
    street, extent = _name(study, edited, parts, links, nodes, is_crossing=is_crossing)
    drawn = [list_built(study, edited.applied[row]) for row in edits]
    treated = [link for part in parts if part.kind == "project" for link in part.links]
    existing = np.unique(np.array(treated + [link for own, _ in drawn for link in own], int))
    added = [node for _, own in drawn for node in own]
    crossed = [*signals, *added]
    works = sum_up_works(study, existing, crossed)
    has_path = len(links) and links[-1] >= len(study.links)
    treatments = [works.treatment, TREATMENT_NAMES["path"] * bool(has_path)]

    today = find_islands(study, Proposal())
    is_met = np.isin(streets.start, nodes) | np.isin(streets.end, nodes)
    islands = np.setdiff1d(today.of_link[is_met[: len(today.of_link)]], [0])
    networks = list_joined(study, today, islands)
    points = shapely.MultiPoint(streets.lonlat[crossed]) if crossed else None
    return PlannedCorridor(
        kind="crossing" if is_crossing else "corridor",
        street=street,
        extent=extent,
        metres=round(metres, 1),
        cost=round(sum(part.cost for part in parts), 9),
        signal_cost=float(network.signal_cost[signals].sum()),
        gain=float(gain),
        reach=float(reach),
        percent=percent,
        estimated=estimated,
        treatment=", ".join(filter(None, treatments)).capitalize(),
        takes=works.takes,
        crossings=list_crossings(study, existing, signals, added),
        joins=describe_joined(networks),
        networks=networks,
        projects=network.project_ids[projects].tolist(),
        signals=study.nodes["node"].iloc[signals].tolist(),
        edits=edits,
        geometry=streets.draw(links) if len(links) else points,
    )


def _name(
    study: Study,
    edited: Edited,
    parts: Sequence[Part],
    links: np.ndarray,
    nodes: np.ndarray,
    *,
    is_crossing: bool,
) -> tuple[str, str]:
    """Name it by its streets, unless the city has given its main project another name."""
    streets, is_high = map_streets(edited.study), flag_high_stress(edited.study)
    main = max(parts, key=lambda part: (part.metres, part.kind == "project"))
    own = name_project(study, main.row) if main.kind == "project" else ""
    own = edited.applied[main.row].name if main.kind == "edit" else own
    if not len(nodes):
        return own, ""
    is_whole = main.metres >= 0.7 * sum(part.metres for part in parts)
    is_named = any(name and own.startswith(name) for name in set(streets.names[links]))
    if own and is_whole and not is_named and not own.startswith(MADE_UP):
        return own, ""
    if is_crossing:
        if place := name_crossing(streets, is_high, nodes):
            return f"Crossing of {place}", ""
        return f"Crossing {study.nodes['node'].iloc[nodes[0]]}", ""
    street, extent = name_corridor(streets, is_high, links, nodes)
    if not street and not len(links):
        street = "Crossings"
    return street or (own[:1].upper() + own[1:]).partition(", ")[0] or "Unnamed street", extent
