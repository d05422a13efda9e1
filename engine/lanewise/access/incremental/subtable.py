"""A time table for a few upgrades, on which compiled code can evaluate, build and undo them.

Building an upgrade updates the times to and from every candidate's nodes. A copy that keeps only
the nodes of a few candidates is several times quicker, and fits the processor's cache.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numba.extending import overload

from lanewise.access.incremental.coverage import Coverage, cover_group
from lanewise.access.kernels.blocks import EMPTY, TILE_ROWS
from lanewise.access.kernels.simd import WIDTH, gather, load, make_rows, maximum, store
from lanewise.access.kernels.table import (
    Scratch,
    TimeMatrix,
    UpgradeData,
    Weights,
    build_group,
    compute_gains,
    restore_rows,
)
from lanewise.compiled import compiled


class CompiledTable(NamedTuple):
    """A `TimeTable`'s arrays, in a form that compiled code can take."""

    matrix: TimeMatrix
    upgrades: UpgradeData
    weights: Weights
    scratch: Scratch
    log: tuple[np.ndarray, np.ndarray]  # for undoing: rows of `cells`, and what they held
    log_rows: int  # how many the log may hold
    reward: Coverage


def narrow_matrix(matrix: TimeMatrix, nodes: np.ndarray) -> TimeMatrix:
    """Copy the times among the zones and these nodes."""
    nodes = nodes[np.argsort(matrix.node_column[nodes])]  # neighbours stay together
    blocks = np.full((-(-len(nodes) // WIDTH), WIDTH), EMPTY, np.int32)
    blocks.ravel()[: len(nodes)] = nodes
    origins, destinations = matrix.origin_blocks, matrix.destination_blocks
    node_row, node_column = np.full((2, len(matrix.node_row)), EMPTY, np.int32)
    node_row[nodes] = origins * WIDTH + np.arange(len(nodes))
    node_column[nodes] = destinations * WIDTH + np.arange(len(nodes))

    # A tile is needed if any of the tiles that it is copied from is stored.
    padded, needed = np.where(blocks == EMPTY, nodes[-1], blocks), matrix.tile_of > 0
    needed = np.vstack([needed[:origins], needed[matrix.node_row[padded] // WIDTH].any(axis=1)])
    of_nodes = needed[:, matrix.node_column[padded] // WIDTH].any(axis=2)
    needed = np.hstack([needed[:, :destinations], of_nodes])
    needed[:origins, :destinations] = False
    of_trips = matrix.tile_of[:origins, :destinations]
    copied = int(of_trips.max(initial=0)) + TILE_ROWS
    tile_of = np.zeros(needed.shape, np.int32)
    tile_of[:origins, :destinations] = of_trips
    tile_of[needed] = copied + TILE_ROWS * np.arange(needed.sum())
    cells = make_rows(copied + TILE_ROWS * int(needed.sum()), np.uint16)
    cells[:copied] = matrix.cells[:copied]

    column_node = np.vstack([matrix.column_node[:destinations], blocks])
    has_tile, sizes = (tile_of > 0).T.copy(), (origins, destinations, matrix.limit)
    small = TimeMatrix(cells, tile_of, has_tile, node_row, node_column, column_node, *sizes)
    rows = np.append(np.arange(origins * WIDTH), matrix.node_row[nodes])
    _copy_times(matrix, small, rows, matrix.node_column[nodes])
    return small


@compiled
def _copy_times(
    matrix: TimeMatrix, small: TimeMatrix, rows: np.ndarray, columns: np.ndarray
) -> None:
    """Fill all but the tiles of trips. `rows` and the nodes' `columns` are those of `matrix`."""
    old, new, destinations = matrix.cells, small.cells, matrix.destination_blocks
    # The columns after the last node read tile 0, so they stay out of reach.
    indices, flat = np.zeros((small.tile_of.shape[1], WIDTH), np.int64), old.ravel()
    indexed = -1
    for at in range(len(rows)):
        row_block, row = divmod(rows[at], WIDTH)
        sources, shifted = matrix.tile_of[row_block], flat[row * WIDTH :]
        if row_block != indexed:
            for place in range(len(columns)):
                block, offset = divmod(columns[place], WIDTH)
                indices[destinations + place // WIDTH, place % WIDTH] = (
                    np.int64(sources[block]) * WIDTH + offset
                )
            indexed = row_block
        first = destinations * (row_block < matrix.origin_blocks)
        for block in range(first, len(indices)):
            top = small.tile_of[at // WIDTH, block]
            if top == 0:
                continue
            to = top + at % WIDTH
            if block < destinations:
                store(new, to, load(old, sources[block] + row))
            else:
                store(new, to, gather(shifted, indices, block))
            store(new, top + WIDTH, maximum(load(new, to), load(new, top + WIDTH)))


# The next three take any `Table` when called from Python, and a CompiledTable in compiled code,
# so that one search serves every measure. A `mark` is a length of the undo log.


def marginal_gain(table: Any, group: np.ndarray) -> float:
    return float(table.gains([group.tolist()])[0])


def build_upgrade(table: Any, upgrade: int, mark: int) -> tuple[float, int]:
    return table.add(upgrade), mark + 1


def undo_upgrades(table: Any, upgrades: np.ndarray, mark: int, until: int) -> None:
    table.undo(len(upgrades))


@overload(marginal_gain, inline="always")
def _compiled_gain(table: Any, group: np.ndarray) -> Callable[..., float]:
    def gain(table: Any, group: np.ndarray) -> float:
        start, gains = np.array([0, len(group)], np.int32), np.empty(1)
        matrix, upgrades, weights, scratch, _, _, reward = table
        compute_gains(matrix, upgrades, weights, scratch, start, group, gains)
        return gains[0] + cover_group(reward, upgrades.built, group)

    return gain


@overload(build_upgrade, inline="always")
def _compiled_build(table: Any, upgrade: int, mark: int) -> Callable[..., tuple[float, int]]:
    def build(table: Any, upgrade: int, mark: int) -> tuple[float, int]:
        if mark + 2 * len(table.matrix.cells) > table.log_rows:
            return -np.inf, mark  # the undo log might overflow, so this plan is rejected
        group = np.full(1, upgrade, np.int32)
        matrix, upgrades, weights, scratch, log, _, reward = table
        covered = cover_group(reward, upgrades.built, group)
        gain, mark = build_group(matrix, upgrades, weights, scratch, group, log, mark)
        return gain + covered, mark

    return build


@overload(undo_upgrades, inline="always")
def _compiled_undo(table: Any, upgrades: np.ndarray, mark: int, until: int) -> Callable[..., None]:
    def undo(table: Any, upgrades: np.ndarray, mark: int, until: int) -> None:
        restore_rows(table.matrix.cells, table.log, mark, until)
        for upgrade in upgrades:
            table.upgrades.built[upgrade] = False

    return undo
