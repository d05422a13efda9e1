"""One study in which every proposal of a list is a group of upgrades.

Its projects are the pieces of the proposals' overlay: links are one piece if the same proposals
build them. A crossing, included or not, is a new signal there, and a new path is one more piece.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from lanewise.access.ceiling import inherit_ceiling
from lanewise.analysis.corridors.works import group_halves, measure_streets
from lanewise.analysis.ranking.ordering import Prices
from lanewise.proposals.edits import NewPath, apply_edits
from lanewise.proposals.lines import LineWorks, find_works
from lanewise.proposals.matching import check_lines
from lanewise.proposals.prices import builds_by_link, price_crossings, price_links, price_metre
from lanewise.proposals.words import write_length
from lanewise.rating.network.wiring import STRESSFUL
from lanewise.rating.works.describing import list_works
from lanewise.rating.works.pricing import CROSSING_LANE_KM
from lanewise.study import Plan, Study
from lanewise.study.spatial.street_map import flag_high_stress, map_streets, sum_by_project
from lanewise.words import write_count


@dataclass(frozen=True, eq=False)
class Placed:
    """One proposal. `prices` are by upgrade of the overlay, in the study's cost unit."""

    works: LineWorks
    prices: Prices
    crossings: int
    is_matched: bool  # it builds something, and none of it was left out
    note: str

    def describe(self) -> dict[str, Any]:
        return {
            "matched": self.is_matched,
            "metres": round(self.works.metres, 1),
            "matched_metres": round(min(self.works.matched_metres, self.works.metres), 1),
            "crossings": self.crossings,
            "note": self.note,
        }


@dataclass(frozen=True, eq=False)
class Overlay:
    study: Study
    placed: list[Placed]

    @property
    def first_signal(self) -> int:
        return len(self.study.projects)


def lay_over(study: Study, shapes: np.ndarray, names: Sequence[str]) -> Overlay:
    """Match each shape, in degrees, to the streets, and cut their works into pieces."""
    check_lines(study, shapes)
    found = find_works(study, shapes, names)
    paths = [
        [NewPath(edit.points) for edit in works.proposal.edits if isinstance(edit, NewPath)]
        for works in found
    ]
    edited = apply_edits(study, tuple(dict.fromkeys(path for own in paths for path in own)))
    path_row = {
        path: done.links[0] for path, done in zip(edited.edits, edited.applied, strict=True)
    }
    rows = [
        np.append(works.links, [path_row[path] for path in set(own)]).astype(int)
        for works, own in zip(found, paths, strict=True)
    ]
    piece = _cut_pieces(rows, len(edited.study.links))
    derived = _derive_study(study, edited.study, piece)

    included = list_works(study).crossings
    opener, opened, price = (included[key].to_numpy() for key in ("link", "node", "cost"))
    link_prices = (price_links(study) - np.bincount(opener, price, len(study.links))).clip(0)
    link_prices = np.append(link_prices, [done.cost for done in edited.applied])
    node_prices, placed = _price_nodes(study), []
    for shape, works, links, own in zip(shapes, found, rows, paths, strict=True):
        is_own = np.isin(opener, works.links)
        nodes = np.append(opened[is_own], works.crossings)
        upgrades = np.append(len(study.projects) + piece[links], len(derived.projects) + nodes)
        amounts = np.concatenate([link_prices[links], price[is_own], node_prices[works.crossings]])
        upgrades, place = np.unique(upgrades, return_inverse=True)
        prices = dict(zip(upgrades.tolist(), np.bincount(place, amounts).tolist(), strict=True))
        crossings = len(set(group_halves(study, nodes)))
        is_whole = len(works.loose) == len(own) and not works.refused
        note = _write_note(study, shape, works, crossings, len(own))
        placed.append(Placed(works, prices, crossings, bool(prices) and is_whole, note))
    return Overlay(derived, placed)


def name_plan(study: Study, placed: Sequence[Placed]) -> Plan:
    """Return the study's projects that these proposals complete, and their further crossings."""
    is_left = flag_high_stress(study)
    whole = sum_by_project(study, is_left)
    is_left[np.concatenate([one.works.links for one in placed])] = False
    is_done = (whole > 0) & (sum_by_project(study, is_left) == 0)
    nodes = np.unique(np.concatenate([one.works.crossings for one in placed]))
    return Plan(tuple(study.projects["project"][is_done]), tuple(study.nodes["node"].iloc[nodes]))


def _cut_pieces(rows: Sequence[np.ndarray], links: int) -> np.ndarray:
    """Number the links by the set of proposals that build them, with -1 for none."""
    piece, count = np.full(links, -1), 0
    for own in rows:
        before, part = np.unique(piece[own], return_inverse=True)
        piece[own], count = count + part, count + len(before)
    piece[piece >= 0] = np.unique(piece[piece >= 0], return_inverse=True)[1]
    return piece


def _derive_study(study: Study, edited: Study, piece: np.ndarray) -> Study:
    """`edited` has the new paths. What no proposal builds stays in its project."""
    tables = (edited.projects["project"], edited.nodes["node"], edited.links["link"])
    prefix = "+" * max(int(ids.str.len().max()) if len(ids) else 0 for ids in tables)  # so unused
    ids = np.array([f"{prefix}{number}" for number in range(piece.max() + 1)] + [""], object)
    projects = pd.DataFrame({"project": [*study.projects["project"], *ids[:-1]], "cost": 0.0})
    links = edited.links.assign(project=edited.links["project"].mask(piece >= 0, ids[piece]))
    if builds_by_link(study):
        links["opens"] = ""
    nodes, paths = edited.nodes, links[len(study.links) :]
    # A stressful link blocks its ends, so an unbuilt path ends at nodes of its own beside them.
    for end in ("from_node", "to_node") if len(paths) else ():
        own = (f"{prefix}{end}" + paths["link"]).to_numpy()
        beside = nodes.set_index("node").loc[paths[end]].reset_index().assign(node=own, signal=1)
        ways = paths.assign(link=own, from_node=paths[end], to_node=own, project="", geometry="")
        links.loc[paths.index, end], links.loc[paths.index, "lts"] = own, STRESSFUL
        links = pd.concat([links, ways.assign(minutes=0.0, metres=0.0, lts=1)], ignore_index=True)
        nodes = pd.concat([nodes, beside], ignore_index=True)
    derived = replace(edited, nodes=nodes, links=links, projects=projects)
    inherit_ceiling(derived, study)
    return derived


def _price_nodes(study: Study) -> np.ndarray:
    """A study of format 1 has no price for a crossing, so it gets the import's usual one."""
    if builds_by_link(study):
        return price_crossings(study)
    lane_km = 1.0 if study.settings.cost_unit == "lane-km" else 500 * price_metre(study)
    shares = study.nodes.get("signal_cost", np.ones(len(study.nodes)))
    return CROSSING_LANE_KM * lane_km * np.asarray(shares, float)


def _write_note(
    study: Study, shape: shapely.Geometry, works: LineWorks, crossings: int, paths: int
) -> str:
    if shapely.is_empty(shape):
        return "It has no shape."
    streets, said = map_streets(study), []
    if len(works.along):
        said.append(f"Follows {streets.name_links(works.along)}.")
    if len(works.links):
        said.append(f"Builds {write_length(measure_streets(study)[works.links].sum())}.")
    elif len(works.along):
        is_calm = not flag_high_stress(study)[works.along].any()
        said.append("That is low stress already." if is_calm else "It can build nothing there.")
    elif works.metres and not paths:
        said.append("It follows no street for long enough to build anything.")
    if crossings:
        said.append(f"Includes {write_count(crossings, 'crossing')}.")
    if paths:
        said.append(f"Away from the streets, it makes {write_count(paths, 'new path')}.")
    if (lost := len(works.loose) - paths) and len(works.along) + paths:
        said.append(f"Left out {write_count(lost, 'part')} off the streets, joining no junctions.")
    if works.refused:
        said.append(f"Left out: {works.refused}.")
    return " ".join(said) or "It is an area, or a line of no length. Draw it as a line or a point."
