"""Storing the cuts of one block of trips (see `pool.py`), and adding up the lowest."""

from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe import numbers

from lanewise.access.kernels.heap import pop, push
from lanewise.compiled import compiled

trailing_zeros: Any = numbers.trailing_zeros  # callers leave out an intrinsic's first argument


class Cuts(NamedTuple):
    """Cuts by row, sorted by bundle. Their slopes are sparse: `sizes` says how many each has."""

    bundle: np.ndarray  # within the block
    base: np.ndarray
    covers: np.ndarray  # a bit for each of the bundle's trips for which the cut holds
    used: np.ndarray  # the round in which it last was some trip's lowest
    weight: np.ndarray  # what the trips whose lowest it is can gain
    key: np.ndarray  # the same for equal cuts
    first: np.ndarray  # its first entry in `columns` and `slopes`
    sizes: np.ndarray
    columns: np.ndarray
    slopes: np.ndarray


def pack_cuts(
    bundle: int, base: np.ndarray, slopes: np.ndarray, covers: np.ndarray, words: int, now: int
) -> Cuts:
    """Store dense rows. `covers` flags the bundle's trips, which fit in 64-bit `words`."""
    bits = np.zeros((len(base), 64 * words), bool)
    bits[:, : covers.shape[1]] = covers
    row, column = np.divmod(np.flatnonzero(slopes > 0), slopes.shape[1] or 1)
    sizes = np.bincount(row, minlength=len(base))
    return Cuts(
        np.full(len(base), bundle),
        base,
        np.packbits(bits, axis=1, bitorder="little").view(np.uint64),
        np.full(len(base), now),
        np.zeros(len(base)),
        base + np.bincount(row, np.sin(column + 1), len(base)),
        np.cumsum(sizes) - sizes,
        sizes,
        column.astype(np.int32),
        slopes[row, column],
    )


def merge_cuts(parts: list[Cuts], since: int) -> Cuts:
    """Join some cuts, less those that were last used before a round."""
    cuts = Cuts(*map(np.concatenate, zip(*parts, strict=True)))
    offsets = np.cumsum([0] + [len(part.columns) for part in parts[:-1]])
    first = cuts.first + np.repeat(offsets, [len(part.base) for part in parts])
    rows = np.flatnonzero(cuts.used >= since)
    rows = rows[np.argsort(cuts.bundle[rows], kind="stable")]
    sizes = cuts.sizes[rows]
    moved = np.cumsum(sizes) - sizes
    entries = np.repeat(first[rows] - moved, sizes) + np.arange(sizes.sum())
    by_row = [field[rows] for field in cuts[:-4]]
    return Cuts._make([*by_row, moved, sizes, cuts.columns[entries], cuts.slopes[entries]])


@compiled
def sum_lowest_cuts(
    cuts: Cuts,
    start: np.ndarray,
    most: np.ndarray,
    built: np.ndarray,
    now: int,
    share: np.ndarray,
    slopes: np.ndarray,
) -> float:
    """Give each trip its lowest cut at the plan `built`, and write its value in `share`.

    The bundles' trips begin at `start`, and can gain `most`. Write the `slopes`, and return the
    base, of the cuts' weighted sum. A trip with no cut below 1 counts in full.
    """
    keys, items = np.empty(len(cuts.base) + 1), np.empty(len(cuts.base) + 1, np.int32)
    done, base, row = np.empty(cuts.covers.shape[1], np.uint64), 0.0, 0
    for column in range(len(slopes)):
        slopes[column] = 0.0
    for bundle in range(len(start) - 1):
        size, words = 0, (start[bundle + 1] - start[bundle] + 63) // 64
        while row < len(cuts.base) and cuts.bundle[row] == bundle:
            value = cuts.base[row]
            for at in range(cuts.first[row], cuts.first[row] + cuts.sizes[row]):
                value += cuts.slopes[at] * built[np.uint32(cuts.columns[at])]
            cuts.weight[row] = 0.0
            if value < 1:
                size = push(keys, items, size, value, row)
            row += 1
        for word in range(words):
            done[word] = 0
        while size:
            value, cut, weight = keys[0], items[0], 0.0
            size = pop(keys, items, size)
            for word in range(words):
                bits = cuts.covers[cut, word] & ~done[word]
                done[word] |= bits
                while bits:
                    trip = start[bundle] + 64 * word + np.int64(trailing_zeros(bits))
                    weight, share[trip] = weight + most[trip], value
                    bits &= bits - np.uint64(1)
            if weight:
                cuts.used[cut], cuts.weight[cut] = now, weight
                base += weight * cuts.base[cut]
                for at in range(cuts.first[cut], cuts.first[cut] + cuts.sizes[cut]):
                    slopes[np.uint32(cuts.columns[at])] += weight * cuts.slopes[at]
        for at in range(start[bundle + 1] - start[bundle]):
            if not done[at >> 6] >> np.uint64(at & 63) & np.uint64(1):
                base, share[start[bundle] + at] = base + most[start[bundle] + at], 1.0
    return base
