"""The street and the crossing under a click."""

from dataclasses import dataclass

import numpy as np
import shapely

from lanewise.access import prepare_scorer
from lanewise.errors import StudyError
from lanewise.proposals.cards.speeds import find_speed_unit, say_speeds
from lanewise.study import Study
from lanewise.study.spatial.street_map import Point, map_streets

MEANINGS = (
    "Cycling is not possible here",
    "Comfortable for children",
    "Comfortable for most adults",
    "Only for confident riders",
    "Only for the strong and fearless",
)
HEADINGS = ("northbound", "eastbound", "southbound", "westbound")


@dataclass(frozen=True)
class Crossing:
    node: str
    point: Point
    signal: bool
    blocked: bool
    signal_cost: float


@dataclass(frozen=True)
class Street:
    """`links` has a row for each direction if they differ; the rest describe the worse one."""

    links: list[str]
    name: str
    lts: int
    reason: str
    project: str | None
    metres: float
    geometry: shapely.Geometry
    crossing: Crossing


def find_street(study: Study, point: Point) -> Street:
    """Return the nearest street as it is today, with the nearer of its two crossings."""
    streets, network = map_streets(study), prepare_scorer(study).network
    [place] = streets.plane.to_metres(np.array([point]))
    nearest = streets.tree.query_nearest(shapely.Point(place), all_matches=False)
    rows = streets.add_twins(nearest)
    row = rows[study.links["lts"].to_numpy()[rows].argmax()]
    link, ends = study.links.iloc[row].dropna(), [streets.start[row], streets.end[row]]
    node = ends[np.hypot(*(streets.places[ends] - place).T).argmin()]
    reason = link.get("reason") or "The rating came with the study's files"
    reason = say_speeds(str(reason), find_speed_unit(study))
    assumed = f" Assumed: {link['assumed']}." if link.get("assumed") else ""
    return Street(
        links=study.links["link"].iloc[rows].tolist(),
        name=streets.names[row],
        lts=int(link["lts"]),
        reason=f"{MEANINGS[link['lts']]}. {reason.rstrip('.')}.{assumed}",
        project=link["project"] or None,
        metres=float(streets.metres[row]),
        geometry=streets.draw(rows),
        crossing=Crossing(
            node=network.node_ids[node],
            point=(float(streets.lonlat[node, 0]), float(streets.lonlat[node, 1])),
            signal=bool(network.has_signal[node]),
            blocked=not network.crossable(network.mark())[node],
            signal_cost=float(network.signal_cost[node]),
        ),
    )


def find_block(study: Study, point: Point, *, within: float | None = None) -> np.ndarray:
    """Return the nearest block's link row for each direction. A two-way link comes twice."""
    streets = map_streets(study)
    [place] = streets.plane.to_metres(np.array([point]))
    rows = streets.tree.query_nearest(shapely.Point(place), max_distance=within)
    if not len(rows):
        raise StudyError(f"There is no street within {within:g} m of that point. Click on one.")
    block = streets.blocks[(streets.blocks == rows.min()).any(axis=1)][0]
    return block[block >= 0]


def list_headings(study: Study, block: np.ndarray) -> list[str]:
    """Name the directions of a block from `find_block` by the compass."""
    streets = map_streets(study)
    east, north = streets.places[streets.end[block[0]]] - streets.places[streets.start[block[0]]]
    quarter = round(np.arctan2(east, north) / (np.pi / 2))
    return [HEADINGS[(quarter + 2 * side) % 4] for side in range(len(block))]


def find_junction(study: Study, point: Point, *, within: float = np.inf) -> int:
    """Return the row of the nearest node."""
    streets = map_streets(study)
    metres = np.hypot(*(streets.places - streets.plane.to_metres(np.array([point]))).T)
    if metres.min() > within:
        raise StudyError(f"There is no junction within {within:g} m of that point. Click on one.")
    return int(metres.argmin())
