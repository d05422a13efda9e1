"""The Lagrangian bound on ways.

Let each trip pay a price for each column that it uses, and take its best way at those prices.
Let the planner collect the prices, and build the columns that collect most within the limits.
For any prices of 0 or more, the two profits together are at least any plan's gain.
"""

import numpy as np

from lanewise.access.compiled import compiled, kernel
from lanewise.optimize.exact.ways import Ways

MEMORY = 0.7  # of earlier choices, in the direction of a step
SHRINK = 0.9  # of the stride, after a step that raised the bound
OVERSHOOT = 0.005  # relative: steps aim this far below the target, or would never reach it
BISECTIONS = 24
CHECK_EVERY = 10  # steps
HORIZON = 4.0  # give up when the target is further than this many checks away


@kernel
def _choose_ways(ways: Ways, price: np.ndarray, use: np.ndarray, share: float) -> float:
    """Return the trips' profit, and add `share` to the use of the slots that they choose."""
    profit = 0.0
    for trip in range(len(ways.trip_start) - 1):
        best, chosen = 0.0, -1
        for way in range(np.uint32(ways.trip_start[trip]), np.uint32(ways.trip_start[trip + 1])):
            net = ways.gain[way]
            if net <= best:
                break
            for at in range(np.uint32(ways.way_start[way]), np.uint32(ways.way_start[way + 1])):
                net -= price[np.uint32(ways.slots[at])]
            if net > best:
                best, chosen = net, int(np.int64(way))
        if chosen >= 0:
            profit += best
            for at in range(ways.way_start[chosen], ways.way_start[chosen + 1]):
                use[ways.slots[at]] += share
    return profit


@kernel
def _balance(
    surplus: np.ndarray,
    give: np.ndarray,
    matrix: np.ndarray,
    room: np.ndarray,
    rates: np.ndarray,
    built: np.ndarray,
) -> None:
    """Set each limit's rate so that built = clip((surplus - rates @ matrix) * give) meets it."""
    for row in range(len(room)):
        for column in range(len(built)):
            surplus[column] -= rates[row] * matrix[row, column]
    for row in range(len(room)):
        low = high = 0.0
        for column in range(len(built)):
            cost = matrix[row, column]
            surplus[column] += rates[row] * cost
            if cost:
                high = max(high, (surplus[column] - (cost < 0) / give[column]) / cost)
        for bisection in range(BISECTIONS):
            rate, spent = (low + high) / 2 if bisection else 0.0, 0.0
            for column in range(len(built)):
                cost = matrix[row, column]
                spent += cost * min(max((surplus[column] - rate * cost) * give[column], 0.0), 1.0)
            low, high = (rate, high) if spent > room[row] else (low, rate)
            if high == 0:
                break
        rates[row] = high
        for column in range(len(built)):
            surplus[column] -= high * matrix[row, column]
    for column in range(len(built)):
        built[column] = min(max(surplus[column] * give[column], 0.0), 1.0)


@compiled
def tighten_bound(
    ways: Ways,
    place: np.ndarray,
    matrix: np.ndarray,
    room: np.ndarray,
    target: float,
    steps: int,
    price: np.ndarray,
    use: np.ndarray,
    rates: np.ndarray,
    built: np.ndarray,
) -> tuple[float, np.ndarray, np.ndarray]:
    """Move the prices to bring the bound on the gain down to `target`, if that looks possible.

    `place` is each slot's column in `matrix`. The last four arrays carry on from earlier calls,
    and `built` ends near the relaxation's plan. Return the least bound, and at its prices each
    column's takings and its profit after the limits' rates.
    """
    columns = len(built)
    scale = np.empty(len(price))  # prices move in proportion to what their trip can gain
    for trip in range(len(ways.trip_start) - 1):
        scale[ways.slot_start[trip] : ways.slot_start[trip + 1]] = ways.gain[ways.trip_start[trip]]
    takings, asked, active = np.empty(columns), np.empty(columns), np.empty(columns)
    best, best_takings, best_profit = np.inf, np.zeros(columns), np.zeros(columns)
    now, profit, stride, checked, last = built.copy(), np.empty(columns), 1.0, np.inf, np.inf
    for step in range(steps):
        use *= MEMORY
        bound = _choose_ways(ways, price, use, 1 - MEMORY)
        takings[:], asked[:], active[:], norm = 0.0, 0.0, 0.0, 0.0
        for slot in range(len(price)):
            at = np.uint32(place[slot])  # unsigned, so that no index is checked for wrapping
            excess = use[slot] - now[at]
            moving = scale[slot] * ((price[slot] > 0) | (excess > 0))
            takings[at] += price[slot]
            asked[at] += moving * use[slot]
            active[at] += moving
            norm += moving * excess * excess
        profit[:] = takings
        for row in range(len(room)):
            bound += rates[row] * room[row]
            for column in range(columns):
                profit[column] -= rates[row] * matrix[row, column]
        for column in range(columns):
            bound += max(profit[column], 0.0)
        if bound < best:
            best, best_takings[:], best_profit[:] = bound, takings, profit
        if best <= target:
            break
        if bound > last:
            stride *= SHRINK
        last = bound
        if step % CHECK_EVERY == 0:
            if step > CHECK_EVERY and (checked - best) * HORIZON < best - target:
                break
            checked = best

        # The planner's side of the step is taken implicitly: left to itself it would swing
        # between all and nothing, and drag every price of a column with it.
        length = min(stride * (best - target + OVERSHOOT * abs(target)) / (norm + 1e-300), 0.5)
        for column in range(columns):
            takings[column] += length * asked[column]
            active[column] = 1 / (length * active[column] + 1e-9 * abs(bound) + 1e-100)
        _balance(takings, active, matrix, room, rates, now)
        for slot in range(len(price)):
            excess = use[slot] - now[np.uint32(place[slot])]
            price[slot] = max(price[slot] + length * scale[slot] * excess, 0.0)
        for column in range(columns):
            built[column] += 0.2 * (now[column] - built[column])
    return best, best_takings, best_profit
