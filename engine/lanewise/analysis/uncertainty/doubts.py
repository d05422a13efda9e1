"""The ways in which a study's guesses could be wrong, and how likely each is.

A doubt is one thing that an answer would settle: whether a street is calm, whether it is easy to
cross, or whether a junction has a signal. One street may have several.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from lanewise.analysis.uncertainty.sites import number_streets
from lanewise.rating.draws import Unknowns, model_unknowns
from lanewise.rating.facts import read_rules
from lanewise.rating.links import read_traffic
from lanewise.rating.rate import read_facts
from lanewise.rating.stress import Traffic, assume_unknown, rate_crossing, rate_traffic
from lanewise.study import Study
from lanewise.study.spatial.street_map import flag_high_stress, map_streets

CALM, EASY_TO_CROSS, SIGNAL = "calm", "easy to cross", "signal"
CHANCE_DRAWS = 40  # these rate links alone, so cost little
LEAST_CHANCE = 0.03


class Doubts(NamedTuple):
    # By doubt: what it is `about`, its `place` (the number of its street or junction),
    # whether it `is_hoped` (assumed not to be so), and the `chance` that the guess is wrong.
    table: pd.DataFrame
    # The `row` of each `doubt`'s links if it is about calm, or else of its nodes.
    parts: pd.DataFrame


def list_doubts(study: Study, seed: int) -> Doubts:
    unknowns, streets = model_unknowns(study), map_streets(study)
    rated, is_high = read_facts(study), flag_high_stress(study)
    high, hard = _estimate_chances(study, unknowns, seed)
    is_open = (unknowns.street >= 0) & ~rated.built & (study.links["lts"] > 0).to_numpy()
    links, street = np.flatnonzero(is_open), number_streets(study)
    found = [_tabulate(CALM, street[links], links, is_high[links], 1 - high[links])]

    # A junction with no signal is as hard to cross as its worst road.
    ends, arms = np.append(streets.start, streets.end), np.tile(np.arange(len(high)), 2)
    hard = np.where(is_open, hard, is_high & (hard > 0.5))
    order = np.argsort(-hard[arms], kind="stable")
    nodes, first = np.unique(ends[order], return_index=True)
    worst = arms[order][first]
    is_blocked = np.zeros(len(study.nodes), bool)
    is_blocked[ends[is_high[arms]]] = True
    is_blocked &= rated.crossing == ""
    kept = is_open[worst] & np.isin(rated.crossing[nodes], ("", "small road"))
    if read_rules(study).crossings == "by-size":
        nodes, worst = nodes[kept], worst[kept]
        place = street[worst]
        found.append(_tabulate(EASY_TO_CROSS, place, nodes, is_blocked[nodes], 1 - hard[worst]))

    nodes = np.flatnonzero(
        (unknowns.junction >= 0) & (is_blocked | (rated.crossing == "assumed signal"))
    )
    chance = unknowns.signal_chance[nodes]
    found.append(_tabulate(SIGNAL, unknowns.junction[nodes], nodes, is_blocked[nodes], chance))

    parts = pd.concat(found, ignore_index=True)
    grouped = parts.groupby(["about", "place", "is_hoped"])
    return Doubts(grouped["chance"].mean().reset_index(), parts.assign(doubt=grouped.ngroup()))


def _tabulate(
    about: str, place: np.ndarray, rows: np.ndarray, is_hoped: np.ndarray, chance_so: np.ndarray
) -> pd.DataFrame:
    chance = np.where(is_hoped, chance_so, 1 - chance_so)
    columns = {"place": place, "row": rows, "is_hoped": is_hoped, "chance": chance}
    return pd.DataFrame(columns).assign(about=about)[chance >= LEAST_CHANCE]


def _estimate_chances(study: Study, unknowns: Unknowns, seed: int) -> np.ndarray:
    """By link: the chance that it is stressful to ride, and that it is also hard to cross."""
    facts, criteria = read_facts(study).facts.links, read_rules(study).load_criteria()
    rows = np.flatnonzero((unknowns.street >= 0) | flag_high_stress(study))
    traffic = assume_unknown(Traffic(*(fact[rows] for fact in read_traffic(facts))), criteria)
    divided = facts["divided"].to_numpy()[rows]
    lanes = traffic.lanes * np.where((traffic.one_way_traffic == 1) & (divided == 0), 1, 2)
    chances, max_lts = np.zeros((2, len(facts))), study.settings.max_lts
    for number in range(CHANCE_DRAWS):
        draw = unknowns.draw(seed, number)
        drawn = traffic._replace(volume=draw.volume[rows], speed=draw.speed[rows])
        drawn = assume_unknown(drawn, criteria)
        is_high = rate_traffic(drawn, criteria).lts > max_lts
        across = rate_crossing(drawn.speed, lanes, drawn.volume, refuge=divided, criteria=criteria)
        chances[:, rows] += is_high, is_high & (across > max_lts)
    return chances / CHANCE_DRAWS
