"""Naming a corridor or a crossing as a planner would: "16th Street NW, K Street to Park Road"."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd
import shapely

from lanewise.geometry import measure_along_axis
from lanewise.study.spatial.street_map import StreetMap
from lanewise.words import write_list

NEAR_METRES = 200  # how far from a corridor's end its cross street may be
MAIN_ROAD_METRES = 40  # a main road names an end before a side street this much nearer
LEAST_SHARE = 0.2  # of its length, for a street to be in a corridor's name
MOST_STREETS, MOST_SHARE = 2, 0.5  # those named must cover so much, or others are hinted at
QUARTER = re.compile(r" (North|South)(west|east)$| (NW|NE|SW|SE)$")
SIDE = re.compile(r" ([NSEW]|NW|NE|SW|SE|North|South|East|West)$")


def shorten(name: str) -> str:
    """Write "Northwest" at the end of a street's name as "NW"."""
    return QUARTER.sub(lambda m: f" {m[3] or m[1][0] + m[2][0].upper()}", name)


def rank_streets(streets: StreetMap, links: np.ndarray) -> pd.Series:
    """Return the metres of these links on each named street, the longest first."""
    named = links[streets.names[links] != ""]
    metres = pd.Series(streets.street_metres[named]).groupby(streets.names[named]).sum()
    return metres.sort_values(ascending=False, kind="stable")


def name_corridor(
    streets: StreetMap, is_high: np.ndarray, links: np.ndarray, nodes: np.ndarray
) -> tuple[str, str]:
    """Return its main streets and its extent, either of which may be blank.

    `nodes` include its new signals. A row of those alone is named by the street that joins them.
    """
    metres = rank_streets(streets, links)
    long = metres[metres >= min(LEAST_SHARE * metres.sum(), metres.max())]
    # Rhode Island Avenue NE and Rhode Island Avenue NW are one street.
    distinct = {drop_side(str(name)): str(name) for name in long.index[::-1]}
    main = [str(name) for name in long.index if name in distinct.values()][:MOST_STREETS]
    is_named = [drop_side(str(name)) in map(drop_side, main) for name in metres.index]
    is_spread = metres[is_named].sum() < MOST_SHARE * metres.sum()
    main = main[:1] if is_spread else main or _find_shared(streets, nodes)
    places = streets.places[nodes]
    along = measure_along_axis(places)
    ends: list[str] = []
    for place in places[[along.argmin(), along.argmax()]]:
        ends += list_nearby(streets, is_high, place, {*main, *ends})[:1]
    written = _drop_quarters([*main, *ends])
    main, ends = written[: len(main)], written[len(main) :]
    main += ["nearby streets"] if is_spread else []
    return write_list(main), f"near {ends[0]}" if len(ends) == 1 else " to ".join(ends)


def name_crossing(streets: StreetMap, is_high: np.ndarray, nodes: np.ndarray) -> str:
    """Return "High Road at Mill Lane", with the road that is crossed first, or "" for no names."""
    arms = np.concatenate([streets.list_arms(node) for node in nodes.tolist()])
    names = [*rank_streets(streets, arms[is_high[arms]]).index, *rank_streets(streets, arms).index]
    names = list(dict.fromkeys(map(str, names)))[:2]
    if len(names) == 2:
        return " at ".join(_drop_quarters(names))
    names += list_nearby(streets, is_high, streets.places[nodes].mean(axis=0), set(names))
    return " near ".join(_drop_quarters(names[:2]))


def _find_shared(streets: StreetMap, nodes: np.ndarray) -> list[str]:
    names = [name for node in nodes for name in set(streets.names[streets.list_arms(node)]) if name]
    counts = pd.Series(sorted(names)).value_counts(sort=False)
    return [str(counts.idxmax())] if len(counts) and counts.max() >= max(2, len(nodes) / 2) else []


def list_nearby(
    streets: StreetMap, is_high: np.ndarray, place: np.ndarray, taken: set[str]
) -> list[str]:
    """Return the names of the streets near a place in metres, the nearest first."""
    point = shapely.Point(place)
    links = np.sort(streets.tree.query(point, "dwithin", NEAR_METRES))
    away = shapely.distance(streets.lines[links], point) - MAIN_ROAD_METRES * is_high[links]
    names = dict.fromkeys(streets.names[links[np.argsort(away, kind="stable")]])
    # Queen Street East does not say where Queen Street West ends.
    taken = set(map(drop_side, taken))
    return [name for name in names if name and drop_side(name) not in taken]


def drop_side(name: str) -> str:
    return SIDE.sub("", shorten(name))


def _drop_quarters(names: Sequence[str]) -> list[str]:
    """The first name says which quarter of the city it is in, and the others need not."""
    first, *others = [shorten(name) for name in names] or [""]
    quarter = found[0] if (found := QUARTER.search(first)) else ""
    return [first, *(name.removesuffix(quarter) for name in others)][: len(names)]
