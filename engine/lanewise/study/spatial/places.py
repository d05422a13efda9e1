"""Finding links by where they lie, since ids are dealt again with each new street file."""

import unicodedata

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from lanewise.geometry import measure_headings, sample_lines, split_parts

SAME_STREET_METRES = 15  # how far two maps may draw one street apart
SAME_JUNCTION_METRES = 20
STEP_METRES = 10
PARALLEL = 0.8  # the least cosine between two drawings of one street
TIE_METRES = 1.5  # links this near to equally close are one street, such as its two directions
OTHER_NAME_METRES = 12  # a link with another name counts as so much further away


def measure_overlaps(
    links: shapely.STRtree,
    link_names: np.ndarray,
    shapes: np.ndarray,
    shape_names: np.ndarray,
    *,
    reach: float = SAME_STREET_METRES,
) -> pd.DataFrame:
    """Say how far each link runs along each shape. All lines are in metres, and names may be "".

    Returns rows of `shape`, `link`, `metres`, `share` (of the link's length) and `along` (true if
    the two are drawn the same way). A stretch of a shape goes to the nearest link that runs
    beside it, so a cycle track or a service road is not taken for its main road.
    """
    parts, owner = split_parts(shapes)
    part, link = links.query(parts, "dwithin", reach)
    pair, at, metres = sample_lines(links.geometries[link], STEP_METRES)
    part, link = part[pair], link[pair]
    points = shapely.line_interpolate_point(links.geometries[link], at)
    near = np.flatnonzero(shapely.dwithin(points, parts[part], reach))
    part, link, at, metres, points = part[near], link[near], at[near], metres[near], points[near]

    on = shapely.line_locate_point(parts[part], points)
    foot = shapely.line_interpolate_point(parts[part], on)
    offset = shapely.get_coordinates(points) - shapely.get_coordinates(foot)
    heading = measure_headings(parts[part], on)
    cosine = (heading * measure_headings(links.geometries[link], at)).sum(axis=1)
    gap = np.hypot(*offset.T)
    past_the_end = (np.abs((offset * heading).sum(axis=1)) > 0.1) & (
        (on <= 0) | (on >= shapely.length(parts)[part])
    )
    ours, theirs = fold_names(link_names[link]), fold_names(shape_names)[owner[part]]
    gap += OTHER_NAME_METRES * ((ours != theirs) & (ours != "") & (theirs != ""))

    # Links compete for stretches that are long enough to hold a point of each.
    length = shapely.length(parts)[part]
    stretches = np.maximum(length // (2 * STEP_METRES), 1)
    stretch = np.minimum(on * stretches // np.maximum(length, 1e-9), stretches - 1)
    rows = np.flatnonzero(
        ((np.abs(cosine) > PARALLEL) | (gap < 0.05)) & ~past_the_end & (gap <= reach)
    )
    contest = _number_rows(part[rows], stretch[rows])[1]
    nearest = np.full(len(rows), np.inf)
    np.minimum.at(nearest, contest, gap[rows])
    rows, shape = rows[gap[rows] <= nearest[contest] + TIE_METRES], owner[part]
    rows = rows[np.sort(_number_rows(shape[rows], link[rows], at[rows])[0])]  # each point once
    first, overlap = _number_rows(shape[rows], link[rows])
    shared, agreement = (np.bincount(overlap, amounts[rows]) for amounts in (metres, cosine))
    shape, link = shape[rows[first]], link[rows[first]]
    share = shared / np.maximum(shapely.length(links.geometries[link]), 1e-9)
    return pd.DataFrame(
        {"shape": shape, "link": link, "metres": shared, "along": agreement > 0, "share": share}
    )


def _number_rows(*columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each distinct row's first place, in sorted order, and each row's number among them."""
    order = np.lexsort(columns[::-1])
    is_first = np.ones(len(order), bool)
    is_first[1:] = np.any([np.diff(column[order]) != 0 for column in columns], axis=0)
    numbers = np.empty_like(order)
    numbers[order] = np.cumsum(is_first) - 1
    return order[is_first], numbers


def find_nearest_nodes(
    places: np.ndarray, points: np.ndarray, *, reach: float = SAME_JUNCTION_METRES
) -> np.ndarray:
    """Return the row in `places` that is nearest to each point, or -1. Both are x, y in metres."""
    distance, row = KDTree(places).query(points.reshape(-1, 2), distance_upper_bound=reach)
    return np.where(np.isfinite(distance), row, -1)


def fold_name(name: str) -> str:
    """Keyboards differ in their accents, spaces and apostrophes."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().replace("’", "'").split())


def fold_names(names: np.ndarray) -> np.ndarray:
    codes, unique = pd.factorize(names)
    return np.array([fold_name(name) for name in unique], dtype=object)[codes]
