"""Low-stress islands: the parts of the city within which no barrier has to be crossed.

An island is the low-stress links that are joined at crossings that are not blocked, ignoring
one-way rules. The import's report counts them in the same way.
"""

from dataclasses import dataclass

import numpy as np

from lanewise.access import prepare_scorer
from lanewise.analysis.residents import count_residents
from lanewise.proposals.proposal import Proposal, lay_out
from lanewise.rating.network.wiring import read_priority
from lanewise.study import Study
from lanewise.study.cache import remember
from lanewise.study.spatial.islands import describe_islands, number_islands
from lanewise.study.spatial.street_map import flag_calm, map_streets


@dataclass(frozen=True, eq=False)
class Islands:
    """Island 1 is the longest. `of_link`, in the edited study, and `of_zone` are 0 for none.

    The other arrays hold island 1 first.
    """

    of_link: np.ndarray
    of_zone: np.ndarray
    km: np.ndarray
    zones: np.ndarray
    people: np.ndarray
    sentence: str


@remember(4)
def find_islands(study: Study, proposal: Proposal) -> Islands:
    """Return the islands once the proposal is built."""
    edited, built = lay_out(study, proposal)
    streets, network = map_streets(edited.study), prepare_scorer(edited.study).network
    # A road with priority passes a blocked junction by a node of its own.
    is_open = network.open_junctions(built)
    ends = np.column_stack([streets.start, streets.end])
    is_own = read_priority(edited.study) & ~is_open[ends]
    of_link, of_node, km = number_islands(
        np.where(is_own, ends + len(is_open), ends),
        streets.metres,
        flag_calm(edited.study, built),
        np.append(is_open, np.ones_like(is_open)),
    )
    homes = network.node_row[network.zone_node[: network.zone_count]]
    residents, of_zone = count_residents(study), of_node[homes]
    people = np.bincount(of_zone, residents.people, len(km) + 1)[1:]
    zones = np.bincount(of_zone, minlength=len(km) + 1)[1:]
    share = people[:1].sum() / (residents.people.sum() or 1)
    sentence = describe_islands(km, f"{share:.0%} of {residents.noun}")
    return Islands(of_link, of_zone, km, zones, people, sentence)
