"""The incremental scorer: a table of shortest times that is updated as upgrades are built.

Times are 16-bit ticks of about 1/60,000 of the limit, so its gains guide a search but are never
shown. Only tiles that some candidate could bring into reach are stored.
"""

from collections.abc import Sequence
from copy import copy
from functools import cached_property
from itertools import accumulate, chain, pairwise

import numpy as np

from lanewise.access.detours import Floors
from lanewise.access.incremental.coverage import NO_COVERAGE
from lanewise.access.incremental.setup import fill_matrix, pack_upgrades, weigh_trips
from lanewise.access.incremental.subtable import CompiledTable, narrow_matrix
from lanewise.access.kernels.blocks import TILE_ROWS, pack_blocks
from lanewise.access.kernels.simd import WIDTH, make_rows
from lanewise.access.kernels.table import Scratch, build_group, compute_gains, restore_rows
from lanewise.access.measures import Decay
from lanewise.access.network import Network
from lanewise.access.ticks import Ticks
from lanewise.access.trips import Trips, list_ends
from lanewise.compiled import count_threads, map_threads

LOG_ROWS = 500_000
GROUPS_PER_THREAD = 64

Log = tuple[np.ndarray, np.ndarray]  # the rows that changed, and what they held


class TimeTable:
    """See `Table` for what the methods do."""

    reward = NO_COVERAGE

    def __init__(
        self,
        network: Network,
        trips: Trips,
        decay: Decay,
        built: np.ndarray,
        candidates: np.ndarray,
        floors: Floors | None = None,
    ) -> None:
        clock = Ticks(network, decay.limit, np.uint16)
        # With no free arcs, `_find_entries` cannot drop two terminals in favour of each other.
        clock.arcs = np.maximum(clock.arcs, 1)
        self._upgrades = upgrades = pack_upgrades(network, built, clock.arcs)
        self._is_candidate = network.mark(candidates)
        self._node_counts = np.diff(upgrades.node_start)
        changing = self._list_nodes()
        nodes = pack_blocks(changing, network.places[changing])
        origins, destinations = (
            pack_blocks(zones, network.places[network.zone_node[zones]])
            for zones in list_ends(trips)
        )
        plans = (built, built | self._is_candidate)
        self._matrix = fill_matrix(network, trips, clock, origins, destinations, nodes, *plans)
        ends = origins, destinations  # the scorer packs its destinations alike, as `floors` needs
        self._weights = weigh_trips(trips, decay, clock, self._matrix, *ends, floors)
        self._scratch: list[Scratch] = []
        self._small: TimeTable | None = None
        self._log = _make_log(0)
        self._logged = 0
        self._added: list[tuple[int, int]] = []  # each upgrade, and where its log starts
        self._set_aside: list[Log] = []  # the logs of the first additions, out of `_log`

    def gains(self, groups: Sequence[Sequence[int]]) -> np.ndarray:
        shares = min(count_threads(), len(groups) // GROUPS_PER_THREAD or 1)
        if shares == 1:
            return self._evaluate(groups, self._prepare_scratch(groups, 1)[0])
        gains, scratch = np.empty(len(groups)), self._prepare_scratch(groups, shares)
        parts = map_threads(lambda i: self._evaluate(groups[i::shares], scratch[i]), range(shares))
        for share, found in enumerate(parts):
            gains[share::shares] = found
        return gains

    def add(self, upgrade: int) -> float:
        if self._upgrades.built[upgrade]:
            raise ValueError(f"Upgrade {upgrade} is already built.")
        if not self._is_candidate[upgrade]:
            raise ValueError(f"Upgrade {upgrade} is not a candidate of this table.")
        self._reserve(2 * len(self._matrix.cells))
        scratch = self._size_scratch(self._node_counts[upgrade], 1)[0]
        group = np.array([upgrade], np.int32)
        self._added.append((upgrade, self._logged))
        covered = np.sum(self.reward.gains(self._upgrades.built, [(upgrade,)]))
        gain, self._logged = build_group(
            self._matrix, self._upgrades, self._weights, scratch, group, self._log, self._logged
        )
        return gain + float(covered)

    def undo(self, count: int) -> None:
        for _ in range(count):
            upgrade, since = self._added.pop()
            self._upgrades.built[upgrade] = False
            if len(self._set_aside) > len(self._added):
                log = self._set_aside.pop()
                restore_rows(self._matrix.cells, log, len(log[0]), 0)
            else:
                restore_rows(self._matrix.cells, self._log, self._logged, since)
                self._logged = since

    def find_touched(self) -> np.ndarray:
        matrix, upgrades = self._matrix, self._upgrades
        upgrade, since = self._added[-1]
        changed_rows = np.zeros(len(matrix.tile_of), bool)
        is_aside = len(self._set_aside) == len(self._added)
        rows = self._set_aside[-1][0] if is_aside else self._log[0][since : self._logged]
        changed_rows[self._row_blocks[rows // TILE_ROWS]] = True
        # A gain reads only rows that reach the upgrade's nodes; their own rows are among those.
        seen_from = matrix.tile_of[changed_rows].max(axis=0, initial=0) > 0
        seen = np.repeat(seen_from, WIDTH)
        own = upgrades.nodes[upgrades.node_start[upgrade] : upgrades.node_start[upgrade + 1]]
        seen[matrix.node_column[own]] = True
        owners, columns = self._terminals
        touched = np.zeros_like(self._is_candidate)
        touched[owners[seen[columns]]] = touched[self.reward.list_rivals(upgrade)] = True
        return touched

    def narrow(self, candidates: np.ndarray) -> "TimeTable":
        """Copy the table for these candidates alone. It reuses, so voids, the last copy's log."""
        small = copy(self)
        for cached in ("_row_blocks", "_terminals"):
            vars(small).pop(cached, None)
        small._is_candidate = np.zeros_like(self._is_candidate)
        small._is_candidate[candidates] = self._is_candidate[candidates]
        small._matrix = narrow_matrix(self._matrix, small._list_nodes())
        small._upgrades = self._upgrades._replace(built=self._upgrades.built.copy())
        small._log = self._small._log if self._small else _make_log(0)  # its pages are in memory
        small._small, self._small = None, small
        small._logged, small._added, small._set_aside = 0, [], []
        return small

    def to_compiled(self, groups: Sequence[Sequence[int]]) -> CompiledTable:
        """Return a narrowed copy's arrays, with space to evaluate and build these groups."""
        worst = 2 * len(self._matrix.cells)
        rows = max(3 * worst, min(len(groups) * worst, LOG_ROWS))
        self._reserve(rows)
        scratch = self._prepare_scratch(groups, 1)[0]
        arrays = self._matrix, self._upgrades, self._weights
        return CompiledTable(*arrays, scratch, self._log, rows, self.reward)

    @cached_property
    def _row_blocks(self) -> np.ndarray:
        """Each tile's block of rows."""
        matrix = self._matrix
        row_blocks, blocks = np.nonzero(matrix.tile_of)
        found = np.zeros(len(matrix.cells) // TILE_ROWS, np.int32)
        found[matrix.tile_of[row_blocks, blocks] // TILE_ROWS] = row_blocks
        return found

    @cached_property
    def _terminals(self) -> tuple[np.ndarray, np.ndarray]:
        """For each node of each candidate: the candidate, and the node's column."""
        owners = np.repeat(np.arange(len(self._node_counts)), self._node_counts)
        wanted = self._is_candidate[owners]
        return owners[wanted], self._matrix.node_column[self._upgrades.nodes[wanted]]

    def _list_nodes(self) -> np.ndarray:
        return np.unique(self._upgrades.nodes[np.repeat(self._is_candidate, self._node_counts)])

    def _reserve(self, rows: int) -> None:
        """Make room in the undo log for this many more rows.

        What it holds is set aside, since growing it would need the old and the new log at once.
        """
        if self._logged + rows <= len(self._log[0]):
            return
        starts = [since for _, since in self._added[len(self._set_aside) :]]
        for since, until in pairwise([*starts, self._logged]):
            self._set_aside.append(log := _make_log(until - since))
            for own, shared in zip(log, self._log, strict=True):
                own[:] = shared[since:until]
        self._logged = 0
        if rows > len(self._log[0]):
            self._log = _make_log(rows + rows // 2)  # its pages cost no memory until written

    def _evaluate(self, groups: Sequence[Sequence[int]], scratch: Scratch) -> np.ndarray:
        start = np.fromiter(accumulate(map(len, groups), initial=0), np.int32)
        members, gains = np.fromiter(chain.from_iterable(groups), np.int32), np.empty(len(groups))
        compute_gains(self._matrix, self._upgrades, self._weights, scratch, start, members, gains)
        return gains + self.reward.gains(self._upgrades.built, groups)

    def _prepare_scratch(self, groups: Sequence[Sequence[int]], threads: int) -> list[Scratch]:
        """Check the groups, since kernels check no bounds, and size a scratch for each thread."""
        members = np.fromiter(chain.from_iterable(groups), np.intp)
        if len(strangers := members[~self._is_candidate[members]]):
            raise ValueError(f"Upgrade {strangers[0]} is not a candidate of this table.")
        owners = np.arange(len(groups)).repeat(np.fromiter(map(len, groups), np.intp))
        nodes = np.bincount(owners, self._node_counts[members]).max(initial=0)
        return self._size_scratch(nodes, threads)

    def _size_scratch(self, nodes: float, threads: int) -> list[Scratch]:
        count = max(nodes, WIDTH)
        if len(self._scratch) < threads or len(self._scratch[0].node) < count:
            self._scratch = [self._make_scratch(int(count) * 2) for _ in range(threads)]
        return self._scratch

    def _make_scratch(self, count: int) -> Scratch:
        row_blocks, blocks = self._matrix.tile_of.shape
        return Scratch(
            pending=np.zeros_like(self._upgrades.built),
            terminal_of=np.full(len(self._matrix.node_row), -1, np.int32),
            node=np.zeros(count, np.int32),
            column=np.zeros(count, np.uint32),
            was_open=np.zeros(count, bool),
            is_open=np.zeros(count, bool),
            between=np.zeros(count * count, np.int32),
            near_rows=np.zeros(row_blocks, bool),
            near_columns=np.zeros(blocks, bool),
            blocks=np.zeros(blocks, np.int32),
            onward=make_rows(blocks * count, np.uint16),
            onward_max=np.zeros(blocks * count, np.int32),
            vectors=make_rows(count, np.uint16),
            approach=make_rows(count, np.uint16),
            nearest=np.zeros(count, np.int32),
            entries=np.zeros(count, np.int32),
            reachable=np.zeros(count, np.int32),
        )


def _make_log(rows: int) -> Log:
    return np.zeros(rows, np.int32), make_rows(rows, np.uint16)
