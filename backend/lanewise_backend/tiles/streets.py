"""Cutting a study's links into tiles, in memory, so that it is as quick on either database."""

from dataclasses import dataclass
from importlib.metadata import version
from threading import Condition

import numpy as np
import shapely
from cachetools import LRUCache, cached
from sqlalchemy.orm import Session

from lanewise import Study
from lanewise.analysis.islands import find_islands
from lanewise.proposals.proposal import Proposal, lay_out
from lanewise.rating.hills import has_heights, read_profiles
from lanewise.study.cache import remember
from lanewise.study.spatial.street_map import map_streets
from lanewise_backend.config import MEGABYTE
from lanewise_backend.store.cache import MAX_LINKS, open_study, weigh_links
from lanewise_backend.store.derived import read_link_shapes, split_lines
from lanewise_backend.store.tables import StudyRecord
from lanewise_backend.tiles.mvt import EXTENT, encode_lines

RELEASE = version("lanewise")
BUFFER = 64  # tile units drawn beyond each edge, so that wide lines are not cut
TOLERANCE = 2  # tile units; a quarter of a pixel on a tile shown 512 wide
NAMES_FROM_ZOOM = 12  # further out a link is a few pixels, and ids would double the tile
MAIN_ROAD_LTS = 3  # these are named at every zoom, to find the way with no base map
MAX_LATITUDE = 85.0511288


@dataclass(frozen=True)
class LineIndex:
    """Lines on the Web Mercator unit square, y down, in order of rising stress."""

    tree: shapely.STRtree
    properties: dict[str, np.ndarray]


def name_tile_version(record: StudyRecord) -> str:
    """Browsers keep tiles for good under this name, and another release may draw them otherwise."""
    return f"{record.version}-{RELEASE}"


@remember(2)
def index_islands(study: Study, proposal: Proposal) -> LineIndex:
    island = find_islands(study, proposal).of_link
    calm = np.flatnonzero(island)
    lines, rows = split_lines(map_streets(lay_out(study, proposal)[0].study).shapes[calm])
    tree = shapely.STRtree(shapely.transform(lines, _project))
    return LineIndex(tree, {"island": island[calm[rows]]})


def index_streets(study: Study) -> LineIndex:
    lines, rows = split_lines(read_link_shapes(study))
    order = np.argsort(study.links["lts"].to_numpy()[rows], kind="stable")
    fields = [field for field in ("lts", "project", "link", "name") if field in study.links]
    properties = {field: study.links[field].to_numpy()[rows[order]] for field in fields}
    if has_heights(study):
        percent = np.nan_to_num(read_profiles(study).gradient[rows[order]], nan=-1).astype(int)
        properties["gradient"] = np.where(percent < 0, "", percent.astype(object))
    return LineIndex(shapely.STRtree(shapely.transform(lines[order], _project)), properties)


def cut_tile(streets: LineIndex, z: int, x: int, y: int) -> bytes:
    unit = 1 / (EXTENT << z)
    corner = np.array([x, y]) * EXTENT
    box = np.concatenate([corner - BUFFER, corner + EXTENT + BUFFER]) * unit
    rows = np.sort(streets.tree.query(shapely.box(*box)))
    lines = streets.tree.geometries[rows]
    bounds = shapely.bounds(lines)
    spills = (bounds[:, :2] < box[:2]).any(axis=1) | (bounds[:, 2:] > box[2:]).any(axis=1)
    lines[spills] = shapely.clip_by_rect(lines[spills], *box)
    bent = shapely.get_num_coordinates(lines) > 2
    lines[bent] = shapely.simplify(lines[bent], TOLERANCE * unit, preserve_topology=False)
    lines, owners = split_lines(lines)

    places, line_of = shapely.get_coordinates(lines, return_index=True)
    points = np.rint(places / unit).astype(np.int64) - corner
    moved = np.diff(points, axis=0, prepend=0).any(axis=1) | (np.diff(line_of, prepend=-1) != 0)
    counts = np.bincount(line_of[moved], minlength=len(lines))
    visible = counts > 1
    if not visible.any():
        return b""
    properties = {
        field: cells[rows[owners[visible]]]
        for field, cells in streets.properties.items()
        if z >= NAMES_FROM_ZOOM or field != "link"
    }
    if z < NAMES_FROM_ZOOM and "name" in properties:
        properties["name"] = np.where(properties["lts"] >= MAIN_ROAD_LTS, properties["name"], "")
    return encode_lines("streets", points[moved & visible[line_of]], counts[visible], properties)


@cached(
    LRUCache(64 * MEGABYTE, getsizeof=lambda tile: len(tile) + 500),  # an empty one is not free
    key=lambda _, record, *place: (record.id, record.version, place),
    condition=Condition(),
)
def get_tile(session: Session, record: StudyRecord, z: int, x: int, y: int) -> bytes:
    return cut_tile(_get_streets(session, record), z, x, y)


@cached(
    LRUCache(MAX_LINKS, getsizeof=lambda streets: weigh_links(len(streets.tree))),
    key=lambda _, record: (record.id, record.version),
    condition=Condition(),
)
def _get_streets(session: Session, record: StudyRecord) -> LineIndex:
    return index_streets(open_study(session, record))


def _project(degrees: np.ndarray) -> np.ndarray:
    latitude = np.radians(degrees[:, 1].clip(-MAX_LATITUDE, MAX_LATITUDE))
    north = np.arcsinh(np.tan(latitude)) / (2 * np.pi)
    return np.column_stack([degrees[:, 0] / 360 + 0.5, 0.5 - north])
