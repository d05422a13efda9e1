"""A layer's lines in metres, and the lines that retrace one another."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from lanewise.errors import StudyError
from lanewise.geometry import Plane
from lanewise.ingest.files.layers import Layer
from lanewise.ingest.streets.street import Street
from lanewise.rating.single import Rating
from lanewise.study.sheets.cells import loosen_name

# A graph's edge list names the nodes at each end. With them, fewer reversed lines are proof.
EDGE_LISTS = ({"u", "v"}, {"a", "b"}, {"source", "target"}, {"fromnodeid", "tonodeid"})


@dataclass(frozen=True)
class Drawing:
    """Line i is part of row `row[i]`. Point j is on line `line[j]`.

    `first` has the first line with each one's shape, and `turned` whether it runs the other way.
    """

    plane: Plane
    xyz: np.ndarray
    line: np.ndarray
    row: np.ndarray
    metres: np.ndarray
    ends: np.ndarray  # by line: the x and y of its start and its end
    first: np.ndarray
    turned: np.ndarray
    rows: int

    def sum_by_row(self, amounts: np.ndarray) -> np.ndarray:
        return np.bincount(self.row, amounts, self.rows)

    @property
    def has_reverse(self) -> np.ndarray:
        """By row: another row draws it the other way."""
        return self.sum_by_row(np.isin(self.first, self.first[self.turned])) > 0


def draw_layer(layer: Layer) -> Drawing:
    parts, row = layer.list_parts("lines")
    lonlatz, line = shapely.get_coordinates(parts, include_z=True, return_index=True)
    plane = Plane(lonlatz[:, :2])
    xyz = np.column_stack([plane.to_metres(lonlatz), lonlatz[:, 2]])
    flat = np.asarray(shapely.linestrings(xyz[:, :2].round(2), indices=line))
    metres = shapely.length(flat)
    if not metres.any():
        raise StudyError(f"{layer.file} has only lines of no length. Export it again.")
    starts = np.flatnonzero(np.diff(line, prepend=-1))
    ends = xyz[np.column_stack([starts, np.append(starts[1:], len(line)) - 1]), :2]
    shape = pd.factorize(shapely.to_wkb(shapely.normalize(flat)))[0]
    first = np.unique(shape, return_index=True)[1][shape]
    turned = ~shapely.equals_exact(flat, flat[first])
    return Drawing(plane, xyz, line, row, metres, ends, first, turned, len(layer.table.rows))


def has_row_per_direction(layer: Layer, drawing: Drawing) -> bool:
    """Say whether most streets are drawn twice, once each way."""
    names = {loosen_name(column) for column in layer.table.rows.columns}
    least = 1 / 3 if any(ends <= names for ends in EDGE_LISTS) else 1 / 2
    return len(set(drawing.first[drawing.turned])) > least * len(set(drawing.first))


def merge_twins(street: Street, twin: Street) -> Street:
    """Make one street of two that are drawn alike. In each direction the worse rating counts."""
    forward, backward = (
        max(filter(None, pair), key=_get_level, default=None)
        for pair in zip(street[:2], twin[:2], strict=True)
    )
    worse = max(street, twin, key=lambda s: max(map(_get_level, s[:2])))
    is_opposed = (street.forward is None) != (twin.forward is None)
    return worse._replace(
        forward=forward,
        backward=backward,
        name=worse.name or street.name or twin.name,
        oneway=street.oneway and twin.oneway and not is_opposed,
    )


def _get_level(rating: Rating | None) -> int:
    return rating.lts if rating else -1
