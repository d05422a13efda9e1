"""The trips that a plan can improve, with the cuts found for them so far.

A *bundle* is trips to one target, which can share cuts. A *block* is some bundles, whose cuts are
stored and summed together. The blocks can gain about the same.
"""

from itertools import pairwise

import numpy as np

from lanewise.optimize.exact.bounding.cuts import Cuts, merge_cuts, pack_cuts, sum_lowest_cuts

MAX_BUNDLE = 2048  # trips
MAX_BLOCKS = 128
MIN_BLOCK = 1000  # trips, on average
IDLE_ROUNDS = 30  # a cut that is idle for this long, and for a quarter of all rounds, is dropped


class CutPool:
    """Any thread may read a block's cuts, since they are replaced whole. One may add to them."""

    def __init__(self, trips: np.ndarray, columns: int) -> None:
        nodes = 1 + max(trips["target"].max(), trips["source"].max())
        rank = np.random.default_rng(0).permutation(nodes)  # so that a block spans the city
        self.trips = trips = trips[np.argsort(rank[trips["target"]] * nodes + trips["source"])]
        self.most, self.columns, self.round = trips["most"].copy(), columns, 1
        self.share = np.ones(len(trips))  # of `most`, by the trip's lowest cut at the latest plan

        ends = pairwise([0, *np.flatnonzero(np.diff(trips["target"])) + 1, len(trips)])
        splits = [np.linspace(a, b, (b - a - 1) // MAX_BUNDLE + 2) for a, b in ends]
        self.start = np.unique(np.concatenate(splits).round().astype(int))  # by bundle
        self.target = trips["target"][self.start[:-1]]
        self.bundle_most = np.add.reduceat(self.most, self.start[:-1])
        self._words = (np.diff(self.start).max() + 63) // 64

        before = (np.cumsum(self.bundle_most) - self.bundle_most) / self.bundle_most.sum()
        block = (before * min(MAX_BLOCKS, 1 + len(trips) // MIN_BLOCK)).astype(int)
        _, first, self.block = np.unique(block, return_index=True, return_inverse=True)
        self.first = np.append(first, len(block))  # by block: its first bundle
        empty = self.pack(0, np.zeros(0), np.zeros((0, columns)), np.zeros((0, 0), bool))
        self.cuts = [empty] * len(first)

    def span(self, bundle: int) -> slice:
        return slice(self.start[bundle], self.start[bundle + 1])

    def pack(self, bundle: int, base: np.ndarray, slopes: np.ndarray, covers: np.ndarray) -> Cuts:
        place = bundle - self.first[self.block[bundle]]
        return pack_cuts(place, base, slopes, covers, self._words, self.round)

    def add(self, block: int, found: list[Cuts]) -> None:
        since = self.round - IDLE_ROUNDS - self.round // 4
        self.cuts[block] = merge_cuts([self.cuts[block], *found], since)

    def list_cuts(self, bundle: int) -> tuple[Cuts, np.ndarray]:
        """Return the cuts of a bundle's block, and the rows that are its own."""
        block = self.block[bundle]
        cuts = self.cuts[block]
        return cuts, np.flatnonzero(cuts.bundle == bundle - self.first[block])

    def sum_block(self, block: int, built: np.ndarray, slopes: np.ndarray) -> float:
        """See `sum_lowest_cuts`."""
        start, cuts = self.start[self.first[block] : self.first[block + 1] + 1], self.cuts[block]
        return sum_lowest_cuts(cuts, start, self.most, built, self.round, self.share, slopes)
