"""The utility of routes under a plan, and the change that some more upgrades would make."""

from typing import Any, NamedTuple

import numpy as np

from lanewise.access.compiled import compiled, kernel
from lanewise.access.network import NO_PROJECT
from lanewise.access.utility_routes import ROUTES, Grove

NONE = -1


class Rules(NamedTuple):
    """What makes a step calm and a crossing open, and what a calm run is worth."""

    tail: np.ndarray  # by arc
    needs: np.ndarray  # by arc
    has_signal: np.ndarray
    at_barrier: np.ndarray
    blocker_start: np.ndarray
    blockers: np.ndarray
    project_count: int
    run_worth: np.ndarray  # by number of links


@kernel
def is_calm(rules: Rules, built: np.ndarray, arc: int) -> bool:
    needs = rules.needs[arc]
    return needs == NO_PROJECT or (needs >= 0 and built[needs])


@kernel
def is_open(rules: Rules, built: np.ndarray, node: int) -> bool:
    if rules.has_signal[node] or built[rules.project_count + node]:
        return True
    for at in range(rules.blocker_start[node], rules.blocker_start[node + 1]):
        if not built[rules.blockers[at]]:
            return False
    return not rules.at_barrier[node]


@kernel
def choose_route(utility: np.ndarray, path_size: np.ndarray) -> float:
    """Return the expected utility when a route's odds are path_size * exp(utility)."""
    best = max(utility[0], utility[1], utility[2])
    total = odds = 0.0
    for route in range(ROUTES):
        if utility[route] - best > -40:  # any less is lost in rounding
            odd = path_size[route] * np.exp(utility[route] - best)
            total, odds = total + odd * utility[route], odds + odd
    return total / odds


@kernel
def _ride(
    rules: Rules, built: np.ndarray, arc: int, links: int, utility: float, run: int
) -> tuple[float, int]:
    """Return a route's utility, and the links in its unfinished run, after one more step."""
    if not is_calm(rules, built, arc):
        return utility, 0
    if not is_open(rules, built, rules.tail[arc]):
        run = 0
    return utility + (rules.run_worth[run + links] - rules.run_worth[run]), run + links


@kernel
def ride_route(grove: Grove, rules: Rules, built: np.ndarray, step: int) -> float:
    """Return the utility of the route that ends at a step of the grove's first origin."""
    utility, run = 0.0, 0
    while step:
        arc = grove.arc[step]
        calm = is_calm(rules, built, arc)
        run += calm * grove.links[step]
        if not (calm and is_open(rules, built, rules.tail[arc])):
            utility, run = utility + rules.run_worth[run], 0
        step = grove.parent[step]
    return utility + rules.run_worth[run]


@compiled
def _ride_tree(
    grove: Grove, rules: Rules, built: np.ndarray, origin: int
) -> tuple[np.ndarray, np.ndarray]:
    first = grove.step_start[origin]
    count = grove.step_start[origin + 1] - first
    utility, run = np.zeros(count), np.zeros(count, np.int64)
    for step in range(1, count):
        at = first + step
        parent = grove.parent[at]
        utility[step], run[step] = _ride(
            rules, built, grove.arc[at], grove.links[at], utility[parent], run[parent]
        )
    return utility, run


@kernel
def _value_trip(grove: Grove, utility: np.ndarray, trip: int, routes: np.ndarray) -> float:
    for route in range(ROUTES):
        routes[route] = utility[grove.last_step[trip, route]]
    return choose_route(routes, grove.path_size[trip])


@compiled
def value_best_routes(grove: Grove, rules: Rules, built: np.ndarray) -> np.ndarray:
    """Return the greatest utility among the routes of each of a grove's trips."""
    best = np.zeros(len(grove.row))
    for origin in range(len(grove.origins)):
        utility = _ride_tree(grove, rules, built, origin)[0]
        for trip in range(grove.trip_start[origin], grove.trip_start[origin + 1]):
            for step in grove.last_step[trip]:
                best[trip] = max(best[trip], utility[step])
    return best


@compiled
def value_trips(grove: Grove, rules: Rules, built: np.ndarray) -> np.ndarray:
    """Return the worth of each of a grove's trips."""
    worth, routes = np.empty(len(grove.row)), np.empty(ROUTES)
    for origin in range(len(grove.origins)):
        utility = _ride_tree(grove, rules, built, origin)[0]
        for trip in range(grove.trip_start[origin], grove.trip_start[origin + 1]):
            worth[trip] = _value_trip(grove, utility, trip, routes)
    return worth


@kernel
def list_levers(rules: Rules, built: np.ndarray, arc: int, levers: np.ndarray) -> int:
    """Write the unbuilt upgrades that bear on a step, and return their number."""
    count, node = 0, rules.tail[arc]
    if rules.needs[arc] >= 0 and not built[rules.needs[arc]]:
        levers[0], count = rules.needs[arc], 1
    if rules.needs[arc] >= NO_PROJECT and not is_open(rules, built, node):
        levers[count] = rules.project_count + node
        count += 1
        for at in range(rules.blocker_start[node], rules.blocker_start[node + 1]):
            project = rules.blockers[at]
            if not (built[project] or project == rules.needs[arc] or rules.at_barrier[node]):
                levers[count] = project
                count += 1
    return count


@compiled
def flag_levers(grove: Grove, rules: Rules, built: np.ndarray, column: np.ndarray) -> np.ndarray:
    """Flag, by origin and by the `column` of each candidate, those that bear on its routes."""
    flags = np.zeros((len(grove.origins), column.max() + 1), np.bool_)
    levers = np.empty(rules.project_count + 1, np.int32)
    for origin in range(len(grove.origins)):
        for at in range(grove.step_start[origin] + 1, grove.step_start[origin + 1]):
            for lever in levers[: list_levers(rules, built, grove.arc[at], levers)]:
                if column[lever] != NONE:
                    flags[origin, column[lever]] = True
    return flags


@compiled
def price_groups(
    grove: Grove,
    rules: Rules,
    built: np.ndarray,
    origins: np.ndarray,
    start: np.ndarray,
    members: np.ndarray,
) -> np.ndarray:
    """Return each group's gain on these origins, riding again only the branches that it changes."""
    gains, built, routes = np.zeros(len(start) - 1), built.copy(), np.empty(ROUTES)
    levers = np.empty(rules.project_count + 1, np.int32)
    asked, latest = np.zeros(len(built), np.bool_), np.full(len(built), NONE, np.int32)
    asked[members] = ~built[members]
    for origin in origins:
        first, first_trip = grove.step_start[origin], grove.trip_start[origin]
        trip_count = grove.trip_start[origin + 1] - first_trip
        utility, run = _ride_tree(grove, rules, built, origin)
        new_utility, new_run = utility.copy(), run.copy()
        # Linked lists: the steps that each upgrade bears on, and the trips that end at each step.
        hooks: list[tuple[int, Any]] = [(NONE, NONE) for _ in range(0)]
        for step in range(1, len(run)):
            for lever in levers[: list_levers(rules, built, grove.arc[first + step], levers)]:
                if asked[lever]:
                    hooks.append((step, np.int64(latest[lever])))
                    latest[lever] = len(hooks) - 1
        ending, also_ending = np.full(len(run), NONE), np.empty(ROUTES * trip_count, np.int64)
        for at in range(ROUTES * trip_count):
            step = grove.last_step[first_trip + at // ROUTES, at % ROUTES]
            also_ending[at], ending[step] = ending[step], at

        worth, seen_by = np.full(trip_count, np.nan), np.full(trip_count, NONE)
        tops, changed = np.empty(len(hooks), np.int64), np.empty(trip_count, np.int64)
        for group in range(len(gains)):
            top_count = change_count = done = 0
            for upgrade in members[start[group] : start[group + 1]]:
                hook = NONE if built[upgrade] else latest[upgrade]
                built[upgrade] = True
                while hook != NONE:
                    tops[top_count], hook = hooks[hook]
                    top_count += 1
            if top_count > 1:
                tops[:top_count].sort()
            for top in tops[:top_count]:
                for step in range(max(top, done), grove.end[first + top]):
                    at, parent = first + step, grove.parent[first + step]
                    before = new_utility[parent], new_run[parent]
                    new_utility[step], new_run[step] = _ride(
                        rules, built, grove.arc[at], grove.links[at], before[0], before[1]
                    )
                    at = ending[step] if new_utility[step] != utility[step] else NONE
                    while at != NONE:
                        if seen_by[at // ROUTES] != group:
                            seen_by[at // ROUTES], changed[change_count] = group, at // ROUTES
                            change_count += 1
                        at = also_ending[at]
                done = max(done, grove.end[first + top])
            for trip in changed[:change_count]:
                if np.isnan(worth[trip]):
                    worth[trip] = _value_trip(grove, utility, first_trip + trip, routes)
                change = _value_trip(grove, new_utility, first_trip + trip, routes) - worth[trip]
                gains[group] += grove.weight[first_trip + trip] * change
            done = 0
            for top in tops[:top_count]:
                for step in range(max(top, done), grove.end[first + top]):
                    new_utility[step], new_run[step] = utility[step], run[step]
                done = max(done, grove.end[first + top])
            for upgrade in members[start[group] : start[group + 1]]:
                built[upgrade] = not asked[upgrade]
        latest[members] = NONE
    return gains
