"""The incremental scorer: a table of shortest times that is updated as upgrades are built.

Times are 16-bit ticks of about 1/60,000 of the limit, so its gains guide a search but are never
shown. Only tiles that some candidate could bring into reach are stored.
"""

from collections.abc import Sequence
from copy import copy
from functools import cached_property
from itertools import accumulate, chain

import numpy as np

from lanewise.access import spread
from lanewise.access import table_kernels as kernels
from lanewise.access.blocks import EMPTY, locate_items, look_up, pack_blocks
from lanewise.access.compiled import count_threads, map_threads
from lanewise.access.lanes import LANES, make_rows
from lanewise.access.measures import Decay
from lanewise.access.memory import TooManyTripsError, count_memory
from lanewise.access.network import Network, group_items
from lanewise.access.small_table import LentTable, narrow_grid
from lanewise.access.table_kernels import TILE_ROWS
from lanewise.access.ticks import Ticks
from lanewise.access.trips import AllPairs, TripList, Trips, list_ends

LOG_ROWS = 500_000
MEMORY_SHARE = 0.2  # of the machine's; the log and small copies need as much again
GROUPS_WORTH_A_THREAD = 64


class TimeTable:
    """See `Table` for what the methods do."""

    def __init__(
        self,
        network: Network,
        trips: Trips,
        decay: Decay,
        built: np.ndarray,
        candidates: np.ndarray,
    ) -> None:
        clock = Ticks(network, decay.limit, np.uint16)
        # No arc is free: of two stops, at most one can then be as well reached through the other.
        clock.arcs = np.maximum(clock.arcs, 1)
        self._works = works = _list_works(network, built, clock.arcs)
        self._is_candidate = network.mark(candidates)
        self._stop_counts = np.diff(works.node_start)
        changing = self._list_nodes()
        nodes = pack_blocks(changing, network.places[changing])
        origins, destinations = (
            pack_blocks(zones, network.places[network.zone_node[zones]])
            for zones in list_ends(trips)
        )
        self._grid = _fill_grid(
            network, clock, origins, destinations, nodes, built, built | self._is_candidate
        )
        self._worth = _weigh_trips(trips, decay, clock, self._grid, origins, destinations)
        self._scratch: list[kernels.Scratch] = []
        self._small: TimeTable | None = None
        self._log = _make_log(0)
        self._logged = 0
        self._added: list[tuple[int, int]] = []  # each upgrade, and where its log starts

    def gains(self, groups: Sequence[Sequence[int]]) -> np.ndarray:
        shares = min(count_threads(), len(groups) // GROUPS_WORTH_A_THREAD or 1)
        if shares == 1:
            return self._price(groups, self._make_room(groups, 1)[0])
        gains, scratch = np.empty(len(groups)), self._make_room(groups, shares)
        priced = map_threads(lambda i: self._price(groups[i::shares], scratch[i]), range(shares))
        for share, found in enumerate(priced):
            gains[share::shares] = found
        return gains

    def add(self, upgrade: int) -> float:
        if self._works.built[upgrade]:
            raise ValueError(f"Upgrade {upgrade} is already built.")
        self._reserve(self._logged + 2 * len(self._grid.cells))
        scratch, group = self._make_room([(upgrade,)], 1)[0], np.array([upgrade], np.int32)
        self._added.append((upgrade, self._logged))
        gain, self._logged = kernels.build_group(
            self._grid, self._works, self._worth, scratch, group, self._log, self._logged
        )
        return gain

    def undo(self, count: int) -> None:
        until = self._logged
        for _ in range(count):
            upgrade, until = self._added.pop()
            self._works.built[upgrade] = False
        kernels.restore_rows(self._grid.cells, self._log, self._logged, until)
        self._logged = until

    def settle(self) -> None:
        self._logged, self._added = 0, []

    def find_touched(self) -> np.ndarray:
        grid, works = self._grid, self._works
        upgrade, since = self._added[-1]
        changed_rows = np.zeros(len(grid.tile_of), bool)
        changed_rows[self._row_blocks[self._log[0][since : self._logged] // TILE_ROWS]] = True
        # A gain reads only rows that reach the upgrade's nodes; their own rows are among those.
        seen_from = grid.tile_of[changed_rows].max(axis=0, initial=0) > 0
        nodes = (grid.node_column != EMPTY) & seen_from[grid.node_column // LANES]
        nodes[works.nodes[works.node_start[upgrade] : works.node_start[upgrade + 1]]] = True
        count = np.concatenate([[0], np.cumsum(nodes[works.nodes])])
        return np.diff(count[works.node_start]) > 0

    def narrow(self, candidates: np.ndarray) -> "TimeTable":
        """Copy the table as it stands, for these candidates alone. Any earlier copy is spent."""
        small = copy(self)
        vars(small).pop("_row_blocks", None)
        small._is_candidate = np.zeros_like(self._is_candidate)
        small._is_candidate[candidates] = self._is_candidate[candidates]
        small._grid = narrow_grid(self._grid, small._list_nodes())
        small._works = self._works._replace(built=self._works.built.copy())
        small._log = self._small._log if self._small else _make_log(0)  # its pages are in memory
        small._small, self._small = None, small
        small.settle()
        return small

    def lend(self, groups: Sequence[Sequence[int]]) -> LentTable:
        """Hand a fresh copy over to compiled code, which will price and build these groups."""
        worst = 2 * len(self._grid.cells)
        rows = max(3 * worst, min(len(groups) * worst, LOG_ROWS))
        self._reserve(rows)
        scratch = self._make_room(groups, 1)[0]
        return LentTable(self._grid, self._works, self._worth, scratch, self._log, rows)

    @cached_property
    def _row_blocks(self) -> np.ndarray:
        """By tile."""
        grid = self._grid
        row_blocks, blocks = np.nonzero(grid.tile_of)
        found = np.zeros(len(grid.cells) // TILE_ROWS, np.int32)
        found[grid.tile_of[row_blocks, blocks] // TILE_ROWS] = row_blocks
        return found

    def _list_nodes(self) -> np.ndarray:
        return np.unique(self._works.nodes[np.repeat(self._is_candidate, self._stop_counts)])

    def _reserve(self, rows: int) -> None:
        """Make the log this long. Its pages cost no memory until they are written."""
        if rows > len(self._log[0]):
            grown = _make_log(2 * rows)
            for new, old in zip(grown, self._log, strict=True):
                new[: self._logged] = old[: self._logged]
            self._log = grown

    def _price(self, groups: Sequence[Sequence[int]], scratch: kernels.Scratch) -> np.ndarray:
        start = np.fromiter(accumulate(map(len, groups), initial=0), np.int32)
        members, gains = np.fromiter(chain.from_iterable(groups), np.int32), np.empty(len(groups))
        kernels.price_groups(self._grid, self._works, self._worth, scratch, start, members, gains)
        return gains

    def _make_room(self, groups: Sequence[Sequence[int]], threads: int) -> list[kernels.Scratch]:
        """Check the groups, since kernels check no bounds, and size a scratch for each thread."""
        stops = LANES
        for group in groups:
            size = 0
            for upgrade in group:
                if not self._is_candidate[upgrade]:
                    raise ValueError(f"Upgrade {upgrade} is not a candidate of this table.")
                size += self._stop_counts[upgrade]
            stops = max(stops, size)
        if len(self._scratch) < threads or len(self._scratch[0].node) < stops:
            self._scratch = [self._make_scratch(int(stops) * 2) for _ in range(threads)]
        return self._scratch

    def _make_scratch(self, stops: int) -> kernels.Scratch:
        blocks = self._grid.tile_of.shape[1]
        return kernels.Scratch(
            pending=np.zeros_like(self._works.built),
            stop_of=np.full(len(self._grid.node_row), -1, np.int32),
            node=np.zeros(stops, np.int32),
            column=np.zeros(stops, np.uint32),
            was_open=np.zeros(stops, bool),
            is_open=np.zeros(stops, bool),
            between=np.zeros(stops * stops, np.int32),
            blocks=np.zeros(blocks, np.int32),
            onward=make_rows(blocks * stops, np.uint16),
            onward_peak=np.zeros(blocks * stops, np.int32),
            vectors=make_rows(stops, np.uint16),
            approach=make_rows(stops, np.uint16),
            nearest=np.zeros(stops, np.int32),
            entries=np.zeros(stops, np.int32),
            live=np.zeros(stops, np.int32),
        )


def _make_log(rows: int) -> tuple[np.ndarray, np.ndarray]:
    return np.zeros(rows, np.int32), make_rows(rows, np.uint16)


def _list_works(network: Network, built: np.ndarray, ticks: np.ndarray) -> kernels.Works:
    arcs, touched = network.project_arcs, network.project_nodes
    every_node = np.arange(network.node_count, dtype=np.int32)
    return kernels.Works(
        built=built.copy(),
        project_count=network.project_count,
        arc_start=arcs.start,
        arc_tail=network.tail[arcs.items],
        arc_head=network.head[arcs.items],
        arc_ticks=ticks[arcs.items].astype(np.int32),
        node_start=np.concatenate([touched.start, touched.start[-1] + 1 + every_node]),
        nodes=np.concatenate([touched.items, every_node]),
        blocker_start=network.blockers.start,
        blockers=network.blockers.items,
        has_signal=network.has_signal,
        at_barrier=network.at_barrier,
    )


def _fill_grid(
    network: Network,
    clock: Ticks,
    origins: np.ndarray,
    destinations: np.ndarray,
    nodes: np.ndarray,
    built: np.ndarray,
    most_built: np.ndarray,
) -> kernels.Grid:
    place = locate_items(nodes, network.node_count)
    node_row, node_column = (
        np.where(place == EMPTY, EMPTY, place + zones.size).astype(np.int32)
        for zones in (origins, destinations)
    )
    zone_left = look_up((clock.limit - clock.zones).astype(np.uint16), destinations, empty=0)
    targets = spread.Targets(
        np.vstack([look_up(network.zone_node, destinations, empty=EMPTY), nodes]),
        np.vstack([zone_left, np.full(nodes.shape, clock.limit, np.uint16)]),
    )
    tile_of = np.zeros((len(origins) + len(nodes), len(targets.node)), np.int32)

    def sweep(plan: np.ndarray, cells: np.ndarray) -> None:
        streets = spread.open_streets(network, plan, clock.arcs, clock.limit)
        sources = _list_sources(network, clock, plan, origins, node_row)
        spread.search_blocks(
            streets, targets, lambda search: spread.find_tiles(*search, sources, tile_of, cells)
        )

    sweep(most_built, make_rows(0, np.uint16))
    # Tiles of trips come first, so that their weights can share their numbering.
    of_trips = np.zeros(tile_of.shape, bool)
    of_trips[: len(origins), : len(destinations)] = True
    order = np.concatenate([np.flatnonzero(tile_of * part) for part in (of_trips, ~of_trips)])
    tile_of.ravel()[order] = TILE_ROWS * np.arange(1, len(order) + 1)
    if (needed := TILE_ROWS * LANES * 2 * len(order)) > MEMORY_SHARE * count_memory():
        raise TooManyTripsError(
            f"Planning for all trips needs a table of {needed / 1e9:.2g} GB, which is too much for "
            "this machine. Use the method auto or knn, or a shorter time limit."
        )
    cells = make_rows(TILE_ROWS * (len(order) + 1), np.uint16)
    sweep(built, cells)
    sizes = (len(origins), len(destinations), clock.limit)
    return kernels.Grid(cells, tile_of, node_row, node_column, targets.node, *sizes)


def _list_sources(
    network: Network, clock: Ticks, built: np.ndarray, origins: np.ndarray, node_row: np.ndarray
) -> spread.Sources:
    zone_rows = np.flatnonzero(origins.ravel() != EMPTY)
    zones, nodes = origins.ravel()[zone_rows], np.flatnonzero(node_row != EMPTY)
    blocked = (node_row != EMPTY) & ~network.crossable(built)
    exits = np.flatnonzero(network.rideable(built) & blocked[network.tail])
    node = np.concatenate([network.zone_node[zones], nodes, network.head[exits]])
    row = np.concatenate([zone_rows, node_row[nodes], node_row[network.tail[exits]]])
    ticks = np.concatenate([clock.zones[zones], np.zeros(len(nodes), np.uint16), clock.arcs[exits]])
    by_node = group_items(node, np.arange(len(node)), network.node_count)
    return spread.Sources(by_node.start, row[by_node.items], ticks[by_node.items])


def _weigh_trips(
    trips: Trips,
    decay: Decay,
    clock: Ticks,
    grid: kernels.Grid,
    origins: np.ndarray,
    destinations: np.ndarray,
) -> kernels.Worth:
    origin = destination = pair = make_rows(0, np.float32)
    if isinstance(trips, AllPairs):
        origin = look_up(trips.origin_weight.astype(np.float32), origins, empty=0)
        destination = look_up(trips.opportunity.astype(np.float32), destinations, empty=0)
    else:
        pair = _weigh_pairs(trips, grid, origins, destinations, len(clock.zones))
    return kernels.Worth(
        origin,
        destination,
        pair,
        flat=decay.early == decay.late == 0,
        slope=decay.late / clock.per_minute,
        bend=(decay.early - decay.late) / clock.per_minute,
        knee=round((decay.limit - decay.knee) * clock.per_minute),
    )


def _weigh_pairs(
    trips: TripList, grid: kernels.Grid, origins: np.ndarray, destinations: np.ndarray, zones: int
) -> np.ndarray:
    row_block, row = np.divmod(locate_items(origins, zones)[trips.origin], LANES)
    block, lane = np.divmod(locate_items(destinations, zones)[trips.destination], LANES)
    tiles = grid.tile_of[: len(origins), : len(destinations)]
    pair = make_rows(int(tiles.max(initial=0)) + TILE_ROWS, np.float32)
    np.add.at(pair, (tiles[row_block, block] + row, lane), trips.weight.astype(np.float32))
    unused = np.ones(tiles.shape, bool)
    unused[row_block, block] = False
    tiles[unused] = 0  # nothing reads these times, so they need no upkeep
    return pair
