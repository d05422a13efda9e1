"""The master problem: weighting the cuts so that their sum proves the lowest bound.

Each block of trips keeps one inequality, gain <= base + slopes @ x, which is a mix of sums of its
trips' cuts. So the blocks' total holds for every plan at any moment, and its maximum within the
limits is a bound. The mixes are improved by block-coordinate Frank-Wolfe steps on an augmented
Lagrangian, whose multipliers are a fractional plan.
"""

from copy import deepcopy
from typing import NamedTuple

import numpy as np

from lanewise.compiled import kernel, step
from lanewise.optimize.exact.bounding.pool import CutPool
from lanewise.optimize.exact.limits import Limits

STEP = 0.2  # how far a column may move in a pass, as a share of 0.1 more than is built of it
TIE = 1e-3  # among equal cuts, this prefers those whose columns have slope to spare
SMOOTHING = 0.1  # the latest pass's share in each running mean
MIN_DOUBT = 0.02  # a column that is nearer than this to 0 or 1 is not split on


class Lagrangian(NamedTuple):
    """The fractional plan is centre + rate * (slopes - prices @ matrix), within its bounds."""

    lower: np.ndarray
    upper: np.ndarray
    rate: np.ndarray
    unclipped: np.ndarray  # that plan, before its bounds
    prices: np.ndarray  # by limit: its dual value
    matrix: np.ndarray
    room: np.ndarray


class Relaxation:
    """The linear relaxation over the plans between `lower` and `upper`."""

    def __init__(self, pool: CutPool, limits: Limits) -> None:
        rows, columns = limits.matrix.any(axis=1), pool.columns
        self.limits = Limits(np.ascontiguousarray(limits.matrix[rows]), limits.room[rows])
        self.lower, self.upper = np.zeros(columns), np.ones(columns)
        self.base = np.add.reduceat(pool.most, pool.start[pool.first[:-1]])
        self.slopes = np.zeros((len(self.base), columns))
        self.prices = np.zeros(rows.sum())
        self.built = np.zeros(columns)  # the centre
        self.load = np.zeros(columns)  # each column's slope, over its price
        self.mean_built = self.built.copy()
        self.history: list[float] = []  # the bound after each round
        self.bound = self.total = float(self.base.sum())
        self._mean = np.append(np.zeros(columns), self.total)  # slopes, and then the base
        self._mean_prices = self.prices.copy()

    def improve(self, pool: CutPool, rng: np.random.Generator) -> None:
        """Take one step for each block, and then move the centre."""
        matrix, room = self.limits
        slopes, price = self.slopes.sum(axis=0), self.prices @ matrix
        floor = 1e-6 * self.total + 0.05 * np.abs(price).mean()
        scale = np.maximum(np.maximum(slopes, np.abs(price)), floor)
        rate = STEP * (0.1 + self.mean_built) / scale
        unclipped = self.built + rate * (slopes - price)
        state = Lagrangian(self.lower, self.upper, rate, unclipped, self.prices, matrix, room)
        tie = TIE * (slopes / scale) ** 4
        guide, new = np.clip(unclipped, self.lower, self.upper) + tie, np.empty(len(rate))
        for block in rng.permutation(len(self.base)).tolist():
            base = pool.sum_block(block, guide, new)
            size = _move_block(state, base - self.base[block], self.slopes[block], new, tie, guide)
            self.base[block] += size * (base - self.base[block])
        self.built = np.clip(unclipped, self.lower, self.upper)
        self.mean_built = self.mean_built + SMOOTHING * (self.built - self.mean_built)
        latest = np.append(self.slopes.sum(axis=0), self.base.sum())
        self.load = latest[:-1] / np.maximum(self.prices @ matrix, 1e-9 * self.total)
        self._mean += SMOOTHING * (latest - self._mean)
        self._mean_prices += SMOOTHING * (self.prices - self._mean_prices)
        proofs = self._prove(latest, self.prices), self._prove(self._mean, self._mean_prices)
        self.bound = min(self.bound, *proofs)

    def split(self) -> list["Relaxation"]:
        """Return one without and one with the column most in doubt, or none if no column is."""
        built, free = self.mean_built, self.lower < self.upper
        doubt = np.minimum(built, 1 - built)
        worth = (free & (doubt > MIN_DOUBT)) * doubt * self._mean[:-1]
        if not worth.any():
            return []
        column, children = worth.argmax(), [deepcopy(self), deepcopy(self)]
        for value, child in enumerate(children):
            child.lower[column] = child.upper[column] = value
            child.built[column] = child.mean_built[column] = value
            child.history = []
        return children

    def _prove(self, inequality: np.ndarray, prices: np.ndarray) -> float:
        """Weak duality: this is a bound for any prices that are not negative."""
        reduced = inequality[:-1] - prices @ self.limits.matrix
        most = np.maximum(reduced * self.lower, reduced * self.upper).sum()
        return float(inequality[-1] + prices @ self.limits.room + most)


@step
def _clip(state: Lagrangian, column: int, more: float) -> float:
    return min(max(state.unclipped[column] + more, state.lower[column]), state.upper[column])


@step
def _differentiate(state: Lagrangian, base: float, change: np.ndarray, size: float) -> float:
    """Return the Lagrangian's derivative along a change of one block, after a step of `size`."""
    for column in range(len(change)):
        base += change[column] * _clip(state, column, size * state.rate[column] * change[column])
    return base


@kernel
def _move_block(
    state: Lagrangian,
    base_change: float,
    slopes: np.ndarray,
    new: np.ndarray,
    tie: np.ndarray,
    guide: np.ndarray,
) -> float:
    """Move a block's `slopes` towards `new`, and return how far, from 0 to 1.

    Then update the prices, and write the fractional plan plus `tie` in `guide`.
    """
    change = new
    for column in range(len(slopes)):
        change[column] -= slopes[column]
        base_change += change[column] * tie[column]
    low, high, size = 0.0, 1.0, 1.0
    at_high = _differentiate(state, base_change, change, high)
    if at_high > 0:
        at_low, size = _differentiate(state, base_change, change, low), 0.0
        for _ in range(4 if at_low < 0 else 0):  # regula falsi
            size = low + (high - low) * at_low / (at_low - at_high)
            slope = _differentiate(state, base_change, change, size)
            if slope < 0:
                low, at_low, at_high = size, slope, at_high / 2
            else:
                high, at_high = size, slope
    for column in range(len(slopes)):
        slopes[column] += size * change[column]
        state.unclipped[column] += size * change[column] * state.rate[column]
    for row in range(len(state.room)):  # one Newton step each
        usage, excess, curvature, whole = state.matrix[row], -state.room[row], 0.0, 1e-300
        for column in range(len(slopes)):
            built, bend = _clip(state, column, 0.0), state.rate[column] * usage[column] ** 2
            excess, whole = excess + usage[column] * built, whole + bend
            curvature += bend * (built == state.unclipped[column])
        rise = max(excess / (curvature + 0.01 * whole), -state.prices[row])
        state.prices[row] += rise
        for column in range(len(slopes) if rise else 0):
            state.unclipped[column] -= rise * usage[column] * state.rate[column]
    for column in range(len(slopes)):
        guide[column] = _clip(state, column, 0.0) + tie[column]
    return size
