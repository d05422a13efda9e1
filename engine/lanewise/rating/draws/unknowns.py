"""Which facts of a study are only assumed, and seeded draws of them.

A street is the links of one name and class, and a stretch is its part in a square of about 500 m.
Their random numbers are hashed from those names and places, and not taken in turn from a generator.
So a correction, an edit or another rider leaves the draws of every other street as they were.
A street is not drawn if its rating was given, or if it is marked as built.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from lanewise.errors import StudyError
from lanewise.geometry import label_groups
from lanewise.rating.corrections.applying import apply_corrections
from lanewise.rating.criteria import load_criteria
from lanewise.rating.draws import spreads as model
from lanewise.rating.facts import (
    NO_FACTS,
    align_facts,
    has_facts,
    number_cells,
    read_rules,
    view_cells,
)
from lanewise.rating.links import flag_given
from lanewise.rating.rate import Rated, adopt_tables, read_facts
from lanewise.study import Study
from lanewise.study.cache import remember
from lanewise.study.columns import ROAD_CLASSES
from lanewise.study.spatial.street_map import map_streets, read_text

STRETCH_DEGREES = 0.0045
SIGNAL_DEVIATION = np.hypot(1, model.CITY_SIGNALS)
CITY = np.arange(len(ROAD_CLASSES) + 1, dtype=np.uint64)  # keys: each class, then them all
VOLUME, SPEED, PRICE, SIGNAL = range(4)


class Draw(NamedTuple):
    """One plausible city. What is not drawn is as the study has it, with its corrections."""

    volume: np.ndarray  # by link
    speed: np.ndarray  # by link
    signal: np.ndarray  # by node: it has a signal that the data does not show
    link_price: np.ndarray  # by link: a factor on the cost book's price
    node_price: np.ndarray  # by node: the same for a crossing


class Spread(NamedTuple):
    """One fact, by link. The deviations are of its logarithm, and 0 where it is not drawn."""

    is_drawn: np.ndarray
    assumed: np.ndarray  # the study's own value
    middle: np.ndarray
    city: np.ndarray
    street: np.ndarray
    stretch: np.ndarray
    lowest: np.ndarray
    highest: np.ndarray

    @property
    def deviation(self) -> np.ndarray:
        return np.sqrt(self.city**2 + self.street**2 + self.stretch**2)


class Keys(NamedTuple):
    """Hashes that seed random numbers, and which of them each link or node has."""

    hashes: np.ndarray
    row: np.ndarray

    def draw(self, seed: int, number: int, fact: int) -> np.ndarray:
        return draw_normals(self.hashes, seed, number, fact)[self.row]


@dataclass(frozen=True, eq=False)
class Unknowns:
    volume: Spread
    speed: Spread
    road_class: np.ndarray  # by link: a row of ROAD_CLASSES
    street: np.ndarray  # by link: numbers the joined links of one street, or -1 if none is drawn
    junction: np.ndarray  # by node: numbers those that get a signal together, or -1 if known
    signal_chance: np.ndarray  # by node, over all draws
    has_prices: bool  # costs in lane-km are lengths, which are known
    streets: Keys
    stretches: Keys
    junctions: Keys
    rated: Rated  # the study as it is assumed to be
    project: np.ndarray  # by link: the id of the project that builds it if it is stressful, or ""

    def draw(self, seed: int, number: int) -> Draw:
        """Return the draw of this number. The same seed and number always give the same one."""
        spreads, at = model.load_spreads(), (seed, number)
        busy, fast = (self.streets.draw(*at, fact) for fact in (VOLUME, SPEED))
        fast = _mix(busy, fast, spreads["speed_with_volume"])
        amounts = []
        for fact, spread, street in ((VOLUME, self.volume, busy), (SPEED, self.speed, fast)):
            city, alike = draw_normals(CITY, *at, fact), spreads["classes_together"][fact]
            shift = spread.city * _mix(city[-1], city, alike**0.5)[self.road_class]
            shift += spread.street * street + spread.stretch * self.stretches.draw(*at, fact)
            amount = np.clip(spread.middle * np.exp(shift), spread.lowest, spread.highest)
            amounts.append(np.where(spread.is_drawn, amount.round(), spread.assumed))
        city = draw_normals(CITY[-1:], *at, SIGNAL)
        signal = _mix(city, self.junctions.draw(*at, SIGNAL), model.CITY_SIGNALS / SIGNAL_DEVIATION)
        prices = [np.ones(len(keys.row)) for keys in (self.streets, self.junctions)]
        if self.has_prices:
            city = model.CITY_PRICES * draw_normals(CITY[-1:], *at, PRICE)
            prices = [
                np.exp(city + model.STREET_PRICES * keys.draw(*at, PRICE))
                for keys in (self.streets, self.junctions)
            ]
        return Draw(amounts[0], amounts[1], signal < ndtri(self.signal_chance), *prices)


def draw_normals(hashes: np.ndarray, seed: int, number: int, fact: int) -> np.ndarray:
    """Return a standard normal for each hash, by the SplitMix64 finaliser."""
    bits = hashes ^ np.random.SeedSequence([seed, number, fact]).generate_state(1, np.uint64)
    bits *= np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    bits ^= bits >> np.uint64(31)
    return ndtri(((bits >> np.uint64(12)) + 0.5) / 2.0**52)


@remember(1)
def model_unknowns(study: Study) -> Unknowns:
    """Say what is drawn in a study, or raise StudyError if it has no facts."""
    if not has_facts(study):
        raise StudyError(NO_FACTS)
    study = adopt_edits(study)
    rated, stored, streets = read_facts(study), align_facts(study), map_streets(study)
    facts, criteria = rated.facts, read_rules(study).load_criteria()
    is_fixed = flag_given(facts.links) | apply_corrections(study, align_facts(study), criteria)
    ids = read_text(study.nodes, "node")
    unnamed = np.minimum(ids[streets.start], ids[streets.end])
    names = np.where(streets.sources != "", streets.sources, unnamed)
    names = np.where(streets.names != "", streets.names, "#" + names)
    keys = _hash(names + "/" + view_cells(stored.links["road_class"]))
    middle = (streets.lonlat[streets.start] + streets.lonlat[streets.end]) / 2
    middle[:, 0] *= np.cos(np.radians(middle[:, 1].round()))
    x, y = np.floor(middle / STRETCH_DEGREES).astype(np.int64).view(np.uint64).T
    stretches = _hash(keys.hashes[keys.row] + (x << np.uint64(32)) + y)

    volume, speed = (
        _spread(study, fact, facts.links, stored.links, keys.row, is_fixed)
        for fact in ("volume", "speed")
    )
    ends = np.append(streets.start, streets.end) * len(keys.hashes) + np.tile(keys.row, 2)
    count = len(keys.row)
    street = label_groups(3 * count, np.tile(np.arange(count), 2), count + pd.factorize(ends)[0])

    chance = facts.nodes.get("signal_chance", pd.Series(np.nan, facts.nodes.index)).to_numpy()
    is_open = ~np.isnan(chance) & facts.nodes["control_source"].isin(["", "assumed"]).to_numpy()
    junction = read_text(facts.nodes, "junction")
    junctions = _hash("@" + np.where(junction != "", junction, ids))
    return Unknowns(
        volume=volume,
        speed=speed,
        road_class=number_cells(facts.links["road_class"], ROAD_CLASSES),
        street=np.where(volume.is_drawn | speed.is_drawn, street[:count], -1),
        junction=np.where(is_open, junctions.row, -1),
        signal_chance=np.where(is_open, ndtr(ndtri(chance) / SIGNAL_DEVIATION), 0),
        has_prices=bool(read_rules(study).costs),
        streets=keys,
        stretches=stretches,
        junctions=junctions,
        rated=rated,
        project=label_links(study),
    )


def adopt_edits(study: Study) -> Study:
    """`adopt_tables`, without rating a second time where nothing was edited by hand."""
    rated = read_facts(study)
    pairs = [(study.links[key], rated.links[key]) for key in ("lts", "project")]
    pairs += [(study.nodes["signal"] == 1, rated.crossing != "")]
    pairs += [(study.projects["cost"], rated.projects["cost"])]
    return study if all(np.array_equal(*pair) for pair in pairs) else adopt_tables(study)


def label_links(study: Study) -> np.ndarray:
    """By link: the id of the project that builds it if it is stressful, or ""."""
    rated = view_cells(study.links["project"])
    return np.where(rated != "", rated, view_cells(align_facts(study).links["project"]))


def _spread(
    study: Study,
    fact: str,
    facts: pd.DataFrame,
    stored: pd.DataFrame,
    street: np.ndarray,
    is_fixed: np.ndarray,
) -> Spread:
    spreads, assumed = model.load_spreads(), facts[fact].to_numpy()
    is_drawn = (view_cells(facts[f"{fact}_source"]) == "assumed") & ~is_fixed
    is_known = stored[f"{fact}_source"].isin(["mapped", "agency"]).to_numpy()
    classes, before = (number_cells(t["road_class"], ROAD_CLASSES) for t in (facts, stored))
    given, usual = read_rules(study).criteria.get("assumed", {}), load_criteria({}).usual["volume"]
    table = np.zeros((len(ROAD_CLASSES), 6))
    for row, name in enumerate(ROAD_CLASSES):
        known = len(np.unique(street[is_known & (before == row)]))
        factor, lowest, highest = 1.0, 1.0, np.inf
        if fact == "volume":
            middle, city, own, stretch = model.describe_volume(spreads, name)
            is_local = known >= model.LEAST_STREETS or fact in given.get(name, {})
            factor = 1.0 if is_local or name in model.STAND_INS else middle / usual[row]
        elif entry := spreads[fact].get("primary" if name == "trunk" else name):
            city, own, stretch = (entry[term] for term in ("city", "street", "stretch"))
            lowest, highest = entry["lowest"], entry["highest"]
        else:
            is_drawn &= classes != row
            continue
        table[row] = factor, model.narrow_city(city, own, known), own, stretch, lowest, highest
    factors, *deviations, low, high = table[classes].T
    city_, street_, stretch_ = (deviation * is_drawn for deviation in deviations)
    middles = np.where(is_drawn, assumed * factors, assumed)
    bounds = np.minimum(low, assumed), np.maximum(high, assumed)
    return Spread(is_drawn, assumed, middles, city_, street_, stretch_, *bounds)


def _hash(names: np.ndarray) -> Keys:
    row, distinct = pd.factorize(names)
    return Keys(pd.util.hash_array(distinct, categorize=False), row)


def _mix(shared: np.ndarray, own: np.ndarray, correlation: float) -> np.ndarray:
    """Return standard normals with this correlation to `shared`."""
    return correlation * shared + np.sqrt(1 - correlation**2) * own
