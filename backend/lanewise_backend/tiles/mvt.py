"""A writer of Mapbox Vector Tiles 2.1 for one layer of lines.

It works on whole arrays, because a tile of a whole city has tens of thousands of features and
the general libraries take seconds over them one by one.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

EXTENT = 4096

# Protocol Buffers keys: the field's number, then 0 for a varint or 2 for a length and bytes.
TILE_LAYER = 3 << 3 | 2
LAYER_NAME, LAYER_FEATURE, LAYER_KEY, LAYER_VALUE = (n << 3 | 2 for n in (1, 2, 3, 4))
LAYER_EXTENT, LAYER_VERSION = 5 << 3, 15 << 3
FEATURE_TAGS, FEATURE_TYPE, FEATURE_GEOMETRY = 2 << 3 | 2, 3 << 3, 4 << 3 | 2
VALUE_TEXT, VALUE_WHOLE = 1 << 3 | 2, 5 << 3
LINESTRING = 2
MOVE_TO_ONE, LINE_TO = 1 << 3 | 1, 2

ABSENT = -1  # a place in an array of varints that takes no bytes


def encode_lines(
    layer: str, points: np.ndarray, counts: np.ndarray, properties: Mapping[str, np.ndarray]
) -> bytes:
    """Encode lines of `counts` whole-number `points` each, two or more and none repeated.

    A property has a value for each line: a whole number, or text, where "" leaves it out.
    """
    tags = np.full((len(counts), 2 * len(properties)), ABSENT)
    values: list[str | int] = []
    for key, cells in enumerate(properties.values()):
        given = cells != "" if cells.dtype == object else np.ones(len(cells), dtype=bool)
        codes, distinct = pd.factorize(cells[given])
        tags[given, 2 * key] = key
        tags[given, 2 * key + 1] = codes + len(values)
        values += distinct.tolist()
    fields = [
        _frame(LAYER_NAME, layer.encode()),
        _pack(_list_features(points, counts, tags)),
        *(_frame(LAYER_KEY, key.encode()) for key in properties),
        *(_frame(LAYER_VALUE, _encode_value(value)) for value in values),
        _pack(np.array([LAYER_EXTENT, EXTENT, LAYER_VERSION, 2])),
    ]
    return _frame(TILE_LAYER, b"".join(fields))


def _list_features(points: np.ndarray, counts: np.ndarray, tags: np.ndarray) -> np.ndarray:
    """Lay out all features as one run of varints, which their keys and lengths are too."""
    starts = np.cumsum(counts) - counts
    steps = np.diff(points, axis=0, prepend=0)
    steps[starts] = points[starts]
    steps = (steps << 1) ^ (steps >> 63)  # zigzag
    line_to = (counts - 1) << 3 | LINE_TO
    geometry_bytes = 1 + _measure(line_to) + np.add.reduceat(_measure(steps).sum(axis=1), starts)
    tag_bytes = _measure(tags).sum(axis=1)
    feature_bytes = 4 + _measure(tag_bytes) + tag_bytes + _measure(geometry_bytes) + geometry_bytes
    parts = [
        *(LAYER_FEATURE, feature_bytes),
        *(FEATURE_TAGS, tag_bytes, *tags.T),
        *(FEATURE_TYPE, LINESTRING),
        *(FEATURE_GEOMETRY, geometry_bytes, MOVE_TO_ONE, *steps[starts].T, line_to),
    ]
    heads = np.column_stack(np.broadcast_arrays(*parts))
    tails = np.delete(steps, starts, axis=0).ravel()
    places = 2 * (starts - np.arange(len(counts)))
    return np.insert(tails, np.repeat(places, heads.shape[1]), heads.ravel())


def _measure(numbers: np.ndarray) -> np.ndarray:
    """Return the bytes that each number takes as a varint."""
    return np.searchsorted([0, 1 << 7, 1 << 14, 1 << 21, 1 << 28], numbers, side="right")


def _pack(numbers: np.ndarray) -> bytes:
    sizes = _measure(numbers)
    starts = np.cumsum(sizes) - sizes
    packed = np.empty(sizes.sum(), dtype=np.uint8)
    for byte in range(sizes.max()):
        has = sizes > byte
        packed[starts[has] + byte] = numbers[has] >> 7 * byte & 127 | (sizes[has] > byte + 1) << 7
    return packed.tobytes()


def _pack_one(number: int) -> bytes:
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + _pack_one(number >> 7)


def _frame(key: int, content: bytes) -> bytes:
    return bytes([key]) + _pack_one(len(content)) + content


def _encode_value(value: str | int) -> bytes:
    if isinstance(value, str):
        return _frame(VALUE_TEXT, value.encode())
    return bytes([VALUE_WHOLE]) + _pack_one(value)
