"""Finding the street that an observation is about, by position, direction and name."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
import shapely

from lanewise.geometry import measure_headings
from lanewise.ingest.agency.names import (
    compare_names,
    find_core,
    find_street,
    is_motorway,
    is_street,
)
from lanewise.ingest.agency.words import COMPASS
from lanewise.ingest.streets.network import Network
from lanewise.ingest.streets.tabulate import ROWS
from lanewise.study.spatial.places import measure_overlaps

NAMED_METRES, UNNAMED_METRES = 60, 20  # from a point to its street, with and without its name
HALVES_METRES = 60  # between the halves of a divided road
BEYOND_METRES = 150  # from any street
TIE_METRES = 3
# Each doubt about a street counts as so many metres further away.
NAME_METRES = np.array([60, 15, 0])  # by `compare_names`
ACROSS_METRES, UNLIKELY_METRES, VOLUME_METRES = 20, 6, 3  # the last for each factor of e
MOST_OVER_USUAL, MOST_VOLUME = 25, 70_000  # for a count with no name to confirm it
BEYOND = "beyond the study's streets"
NO_FACTS = "its street has a rating but no facts"


@dataclass(frozen=True)
class Pieces:
    """The network's pieces. `facts` has the link facts of each, and the `usual` volume."""

    network: Network
    facts: pd.DataFrame

    @cached_property
    def rows(self) -> np.ndarray:
        """By piece: its link rows along and back, or -1."""
        return self.network.links[ROWS].to_numpy()

    @cached_property
    def names(self) -> np.ndarray:
        return self.network.links["name"].to_numpy(dtype=object)

    @cached_property
    def cores(self) -> np.ndarray:
        return np.array([find_core(name) for name in self.names], object)

    @cached_property
    def keys(self) -> np.ndarray:
        """By piece: what it shares with the rest of its street, or "" if it has no name."""
        return np.array([find_street(name) for name in self.names], object)

    @cached_property
    def tree(self) -> shapely.STRtree:
        return shapely.STRtree(self.network.shapes)

    @cached_property
    def is_road(self) -> np.ndarray:
        return (self.facts["form"] != "path").to_numpy()

    @cached_property
    def has_facts(self) -> np.ndarray:
        return (self.facts["road_class"] != "").to_numpy()

    @cached_property
    def middles(self) -> np.ndarray:
        return shapely.line_interpolate_point(self.network.shapes, 0.5, normalized=True)

    @cached_property
    def headings(self) -> np.ndarray:
        return measure_headings(self.network.shapes, self.network.metres / 2)

    @cached_property
    def flow(self) -> np.ndarray:
        """By piece: 1 if motor traffic goes only along it, -1 if only back, and else 0."""
        one_way, against = (self.facts[f].to_numpy() for f in ("one_way_traffic", "contraflow"))
        return one_way * (1 - 2 * against)

    @cached_property
    def other_half(self) -> np.ndarray:
        """By piece of a divided road: the nearest piece that runs the other way, or else -1."""
        halves = np.flatnonzero(self.facts["divided"] == 1)
        tree, travel = (
            shapely.STRtree(self.network.shapes[halves]),
            self.headings * self.flow[:, None],
        )
        own, other = halves[tree.query(self.middles[halves], "dwithin", HALVES_METRES)]
        fits = (self.keys[own] == self.keys[other]) & ((travel[own] * travel[other]).sum(1) < -0.7)
        own, other = own[fits], other[fits]
        order = np.argsort(-shapely.distance(self.middles[own], self.network.shapes[other]))
        found = np.full(len(self.names), -1)
        found[own[order]] = other[order]
        return found

    def flag_beyond(self, shapes: np.ndarray) -> np.ndarray:
        near = self.tree.query_nearest(shapes, max_distance=BEYOND_METRES, all_matches=False)[0]
        return ~np.isin(np.arange(len(shapes)), near)


def match_points(streets: Pieces, seen: pd.DataFrame) -> pd.DataFrame:
    """For rows with a `shape`, `street`, `direction` and `volume`: the `piece` or else `why` not.

    `side` is 1 for traffic along the piece, -1 for traffic back, and 0 if that is not said.
    """
    points, shapes = seen["shape"].to_numpy(), streets.network.shapes
    at, piece = streets.tree.query(points, "dwithin", NAMED_METRES)
    at, piece = at[streets.is_road[piece]], piece[streets.is_road[piece]]
    gap, texts = shapely.distance(points[at], shapes[piece]), seen["street"].to_numpy(dtype=object)
    grade = np.array(list(map(compare_names, texts[at], streets.names[piece])), int)
    heading = measure_headings(shapes[piece], shapely.line_locate_point(shapes[piece], points[at]))
    cosine = (heading * read_compass(seen["direction"])[at]).sum(axis=1)
    is_directed = seen["direction"].isin(COMPASS).to_numpy()[at]
    own, volume = streets.facts.iloc[piece], seen["volume"].to_numpy()[at]
    over = np.nan_to_num(np.log(volume / own["usual"].to_numpy()))
    cost = gap + NAME_METRES[grade] + VOLUME_METRES * np.abs(over)
    cost += ACROSS_METRES * is_directed * (np.abs(cosine) < 0.5)
    cost += ACROSS_METRES * (cosine * streets.flow[piece] < -0.5)
    cost += UNLIKELY_METRES * (own["off_ground"] | own["closed"]).to_numpy()

    is_named = np.array([is_street(text) for text in texts], bool)[at]
    is_unnamed_way = (streets.names[piece] == "") & (gap <= UNNAMED_METRES / 2)
    is_unnamed_way &= ~np.array([is_motorway(text) for text in texts], bool)[at]
    why = np.select(
        [
            grade > 0,
            gap > UNNAMED_METRES,
            is_named & ~is_unnamed_way,
            (over > np.log(MOST_OVER_USUAL)) & (volume > MOST_VOLUME / 4) | (volume > MOST_VOLUME),
        ],
        [
            "",
            "no street close by",
            "the street there has another name",
            "too busy for the street there",
        ],
        "",
    )
    pairs = pd.DataFrame({"at": at, "piece": piece, "why": why, "cost": cost + 1000 * (why != "")})
    pairs = pairs.assign(side=np.sign(cosine).astype(int), street=streets.keys[piece], grade=grade)
    pairs = pairs.sort_values(["at", "cost"], kind="stable")
    best = pairs.drop_duplicates("at").set_index("at")
    rival = pairs.join(best[["cost", "street"]].add_suffix("_best"), on="at")
    is_tied = (
        (rival["street"] != rival["street_best"]) & (rival["why"] == "") & (rival["grade"] == 0)
    )
    is_tied &= rival["cost"] < rival["cost_best"] + TIE_METRES
    best.loc[rival["at"][is_tied].unique(), "why"] = "at a junction, and no name says which street"
    best.loc[(best["why"] == "") & ~streets.has_facts[best["piece"]], "why"] = NO_FACTS
    best = best[["piece", "side", "why"]].reindex(range(len(seen)))
    best = best.fillna({"piece": -1, "side": 0, "why": "no street close by"})
    return best.astype({"piece": int, "side": int}).set_axis(seen.index)


def match_lines(streets: Pieces, seen: pd.DataFrame, allowed: np.ndarray) -> pd.DataFrame:
    """Return the `share` of each allowed `piece` that a row (`at`) runs along, and the `side`."""
    shapes, texts = seen["shape"].to_numpy(), seen["street"].to_numpy(dtype=object)
    known = set(streets.cores)  # any other name is a route's, and no evidence
    cores = np.array([core if core in known else "" for core in map(find_core, texts)], object)

    def measure(chosen: np.ndarray) -> pd.DataFrame:
        pieces = np.flatnonzero(chosen)
        tree = shapely.STRtree(streets.network.shapes[pieces])
        found = measure_overlaps(tree, streets.cores[pieces], shapes, cores)
        return found.assign(link=pieces[found["link"].to_numpy(dtype=int)])

    found, is_half = measure(allowed), (streets.facts["divided"] == 1).to_numpy()
    # A line down the median is about both halves, though one of them is nearer.
    is_eastward = streets.headings @ [1, 0.4] * streets.flow > 0
    for half in (is_eastward, ~is_eastward):
        more = measure(allowed & is_half & half)
        more = more[more["shape"].isin(found["shape"][is_half[found["link"]]])]
        line, piece = shapes[more["shape"]], more["link"].to_numpy()
        middle, other = streets.middles[piece], streets.other_half[piece]
        width = shapely.distance(middle, streets.network.shapes[other])
        is_between = (other >= 0) & (shapely.distance(middle, line) < 0.8 * width)
        found = pd.concat([found, more[is_between]]).drop_duplicates(["shape", "link"])

    at, piece = found["shape"].to_numpy(dtype=int), found["link"].to_numpy(dtype=int)
    is_overhead = [
        is_motorway(text) and not compare_names(text, name)
        for text, name in zip(texts[at], streets.names[piece], strict=True)
    ]
    ways = seen["direction"].iloc[at]
    drawn = ((ways == "along") * 1 - (ways == "against")).to_numpy() * np.where(
        found["along"], 1, -1
    )
    side = drawn + np.sign((streets.headings[piece] * read_compass(ways)).sum(axis=1)).astype(int)
    found = found[["metres", "share"]].assign(at=seen.index[at], piece=piece, side=side)
    return found[~np.array(is_overhead, bool)].reset_index(drop=True)


def read_compass(directions: pd.Series) -> np.ndarray:
    return np.array([COMPASS.get(way, (0, 0)) for way in directions], float).reshape(-1, 2)
