"""Weighted set coverage: items that count once if a plan builds any of their upgrades."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, Self

import numpy as np
from scipy.sparse import csr_array, vstack

from lanewise.compiled import compiled


class Coverage(NamedTuple):
    """Item i has `upgrades[item_start[i]:item_start[i + 1]]`, and an upgrade its items likewise."""

    weight: np.ndarray  # by item
    item_start: np.ndarray
    upgrades: np.ndarray
    upgrade_start: np.ndarray
    items: np.ndarray

    @classmethod
    def read(cls, flags: csr_array, weight: np.ndarray) -> Self:
        """`flags` are by item and upgrade. Items with the same upgrades become one."""
        flags, first = flags.sorted_indices(), dict[bytes, int]()
        lists = np.split(flags.indices, flags.indptr[1:-1])[: len(weight)]
        same = [first.setdefault(own.tobytes(), row) for row, own in enumerate(lists)]
        weight = np.bincount(np.array(same, int), weight, len(weight)) * (np.diff(flags.indptr) > 0)
        flags = flags[rows := np.flatnonzero(weight)]
        turned = flags.tocsc()
        arrays = (flags.indptr, flags.indices, turned.indptr, turned.indices)
        return cls(weight[rows].astype(float), *(array.astype(np.int32) for array in arrays))

    def add(self, other: Self, factor: float) -> Self:
        """Return these items with another's, whose weights are multiplied."""
        if not len(self.weight):
            return other._replace(weight=factor * other.weight)
        flags = csr_array(vstack([self.to_matrix(), other.to_matrix()]))
        return self.read(flags, np.append(self.weight, factor * other.weight))

    def to_matrix(self) -> csr_array:
        shape = len(self.weight), len(self.upgrade_start) - 1
        return csr_array((np.ones(len(self.upgrades)), self.upgrades, self.item_start), shape=shape)

    def list_items(self, upgrade: int) -> np.ndarray:
        return self.items[self.upgrade_start[upgrade] : self.upgrade_start[upgrade + 1]]

    def flag_covered(self, upgrades: Iterable[int]) -> np.ndarray:
        flags = np.zeros(len(self.weight), bool)
        for upgrade in upgrades if len(flags) else ():
            flags[self.list_items(upgrade)] = True
        return flags

    def total(self, upgrades: Iterable[int]) -> float:
        return float(self.weight[self.flag_covered(upgrades)].sum())

    def gains(self, built: np.ndarray, groups: Sequence[Sequence[int]]) -> np.ndarray | float:
        """Return what each group would cover that `built` does not."""
        if not len(self.weight):
            return 0.0
        return np.array([cover_group(self, built, np.array(own, np.int32)) for own in groups])

    def list_rivals(self, upgrade: int) -> list[int]:
        """Return the upgrades that share an item with this one."""
        starts, items = self.item_start, self.list_items(upgrade) if len(self.weight) else ()
        return [other for item in items for other in self.upgrades[starts[item] : starts[item + 1]]]


NO_COVERAGE = Coverage.read(csr_array((0, 0), dtype=bool), np.zeros(0))


@compiled
def cover_group(coverage: Coverage, built: np.ndarray, group: np.ndarray) -> float:
    """Return the weight of the items that this group covers and `built` does not."""
    gain, starts = 0.0, coverage.upgrade_start
    for at in range(len(group) if len(coverage.weight) else 0):
        for place in range(starts[group[at]], starts[group[at] + 1]):
            item, is_new = coverage.items[place], True
            for other in range(coverage.item_start[item], coverage.item_start[item + 1]):
                is_new &= not built[coverage.upgrades[other]]
                for earlier in range(at):
                    is_new &= group[earlier] != coverage.upgrades[other]
            gain += coverage.weight[item] * is_new
    return gain
