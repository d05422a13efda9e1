"""What a corridor joins up: today's low-stress islands that touch it, and who is on each."""

from dataclasses import dataclass

import numpy as np

from lanewise.analysis.corridors.naming import list_nearby, rank_streets, shorten
from lanewise.analysis.islands import Islands
from lanewise.proposals.words import write_length
from lanewise.study import Study, read_amounts
from lanewise.study.spatial.islands import LARGE_KM
from lanewise.study.spatial.street_map import flag_high_stress, map_streets, read_text
from lanewise.words import round_count, write_count, write_list

MAIN_SHARE = 0.25  # of all calm streets, for the largest island to be "the main calm network"
MOST_NAMED = 2


@dataclass(frozen=True)
class CalmNetwork:
    """One of today's islands. A count that the study's zones lack is 0."""

    name: str
    km: float
    residents: float
    jobs: float


def list_joined(study: Study, today: Islands, islands: np.ndarray) -> list[CalmNetwork]:
    """Describe these islands, the most peopled first. Small ones with nobody are left out."""
    residents, jobs = (
        read_amounts(study.zones, column) if column in study.zones else np.zeros(len(study.zones))
        for column in ("population", "jobs")
    )
    joined = []
    for island in islands.tolist():
        zones, km = today.of_zone == island, float(today.km[island - 1])
        if km >= LARGE_KM or (residents + jobs)[zones].any():
            name = _name_island(study, today, island, np.where(zones, residents + jobs, 0))
            counts = float(residents[zones].sum()), float(jobs[zones].sum())
            joined.append(CalmNetwork(name, km, *counts))
    return sorted(joined, key=lambda network: (-network.residents - network.jobs, -network.km))


def describe_joined(joined: list[CalmNetwork]) -> str:
    if not joined:
        return ""
    named = [f"{network.name}{_count_people([network])}" for network in joined[:MOST_NAMED]]
    if len(joined) == 1:
        return f"Shortens rides for {named[0]}."
    if others := joined[MOST_NAMED:]:
        named.append(f"{write_count(len(others), 'more calm area')}{_count_people(others)}")
    return f"Joins {write_list(named)}."


def _name_island(study: Study, today: Islands, island: int, people: np.ndarray) -> str:
    if island == 1 and today.km[0] >= MAIN_SHARE * today.km.sum() and len(today.km) > 4:
        return "the main calm network"
    place = read_text(study.zones, "name")[people.argmax()] if people.any() else ""
    if place and not any(letter.isdigit() for letter in place):  # a census code is no place
        return f"the streets around {place}"
    streets, links = map_streets(study), np.flatnonzero(today.of_link == island)
    middle = streets.middles[links[streets.metres[links].argmax()]]
    names = rank_streets(streets, links).index.tolist()
    names = names or list_nearby(streets, flag_high_stress(study), middle, set())
    if names:
        return f"the streets around {shorten(str(names[0]))}"
    return f"{write_length(1000 * today.km[island - 1])} of unnamed streets"


def _count_people(networks: list[CalmNetwork]) -> str:
    counts = {
        "residents": sum(network.residents for network in networks),
        "jobs": sum(network.jobs for network in networks),
    }
    said = [f"{round_count(n)} {noun}" for noun, n in counts.items() if round(n) > 1]
    return f" ({', '.join(said)})" if said else ""
