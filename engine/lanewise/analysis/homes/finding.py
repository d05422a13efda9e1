"""Finding a street by its name, or by a point near it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely
from scipy.sparse.csgraph import connected_components

from lanewise.errors import PlanError
from lanewise.geometry import make_graph
from lanewise.ingest.agency.names import SHORT
from lanewise.ingest.layers.cells import spell_words
from lanewise.study import Study
from lanewise.study.cache import remember
from lanewise.study.spatial.street_map import Point, StreetMap, map_streets

MOST_FOUND = 8
GAP_METRES = 400  # pieces with one name that lie further apart are different streets
NAMED_METRES = 40  # a finger is not exact, so a named street this much further beats a path
FAR_METRES = 1000


@dataclass(frozen=True)
class FoundStreet:
    """`near` is another street, to tell namesakes apart. The point is on its middle block."""

    name: str
    near: str
    lon: float
    lat: float


def search_streets(study: Study, text: str) -> list[FoundStreet]:
    """Return the streets with a word that begins with each word typed, the closest match first.

    Case, accents, a house number and abbreviations such as "Rd" make no difference.
    """
    typed, streets, found = _split_words(text), map_streets(study), list[FoundStreet]()
    names = _match_names(study, typed)
    if not names and typed and typed[0][0].isdigit():
        names = _match_names(study, typed[1:])
    for name in names[:MOST_FOUND]:
        rows = np.flatnonzero((streets.names == name) & _flag_open(study))
        found += [_describe(study, streets, own) for own in _split_namesakes(streets, rows)]
    return found[:MOST_FOUND]


def find_block(study: Study, point: Point) -> tuple[int, np.ndarray]:
    """Return the row of the link nearest to a point, and the nearest place on it, in metres."""
    streets = map_streets(study)
    here = shapely.Point(streets.plane.to_metres(np.array([point]))[0])
    rows = streets.tree.query(here, "dwithin", FAR_METRES)
    if not len(rows := rows[_flag_open(study)[rows]]):
        raise PlanError("There is no street of this study near there. Choose a place on its map.")
    far = shapely.distance(streets.lines[rows], here) + NAMED_METRES * (streets.names[rows] == "")
    row = int(rows[np.lexsort((rows, far.round(2)))[0]])
    return row, shapely.get_coordinates(shapely.shortest_line(streets.lines[row], here))[0]


def _flag_open(study: Study) -> np.ndarray:
    return study.links["lts"].to_numpy() > 0


def _split_words(text: str) -> list[str]:
    return spell_words(text.lower().replace("'", "").replace("’", "")).split()


@remember(1)
def _spell_names(study: Study) -> dict[str, list[str]]:
    names = pd.unique(map_streets(study).names[_flag_open(study)])
    return {name: _split_words(name) for name in names if name}


def _match_names(study: Study, typed: list[str]) -> list[str]:
    if not typed:
        return []
    # The last word may be unfinished: "roa" is on its way to "road", which a map may write "Rd".
    short = [{SHORT.get(word, word)} for word in typed]
    short[-1] |= {SHORT[word] for word in SHORT if len(typed) > 1 and word.startswith(typed[-1])}

    def fits(at: int, word: str) -> bool:
        return word.startswith(typed[at]) or SHORT.get(word, word) in short[at]

    ranks = {
        name: (not fits(0, words[0]), typed[0] not in words, len(words), name)
        for name, words in _spell_names(study).items()
        if all(any(fits(at, word) for word in words) for at in range(len(typed)))
    }
    return sorted(ranks, key=ranks.__getitem__)


def _split_namesakes(streets: StreetMap, rows: np.ndarray) -> list[np.ndarray]:
    """Return the links of each separate street, the longest street first."""
    lines = streets.lines[rows]
    one, other = shapely.STRtree(lines).query(lines, "dwithin", GAP_METRES)
    count, group = connected_components(make_graph(len(rows), one, other), directed=False)
    groups = [rows[group == number] for number in range(count)]
    return sorted(groups, key=lambda own: -streets.metres[own].sum())


def _describe(study: Study, streets: StreetMap, rows: np.ndarray) -> FoundStreet:
    middles, name = streets.middles[rows], streets.names[rows[0]]
    at = int(np.hypot(*(middles - middles.mean(axis=0)).T).argmin())
    here = shapely.Point(middles[at])
    others = streets.tree.query(here, "dwithin", FAR_METRES)
    others = others[(streets.names[others] != "") & (streets.names[others] != name)]
    # People know the main roads, so one that is somewhat further away serves better.
    is_minor = study.links["lts"].to_numpy()[others] < 3
    far = shapely.distance(streets.lines[others], here) + GAP_METRES * is_minor
    lon, lat = streets.plane.to_degrees(middles[[at]])[0].round(6).tolist()
    return FoundStreet(name, streets.names[others[far.argmin()]] if len(others) else "", lon, lat)
