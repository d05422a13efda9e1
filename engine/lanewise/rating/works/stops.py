"""The crossings that a line needs, whichever projects its links are in."""

import numpy as np

from lanewise.rating.junctions import Arms, list_arms
from lanewise.rating.rate import read_facts
from lanewise.rating.works.priority import find_passages
from lanewise.study import Study
from lanewise.study.cache import remember
from lanewise.study.spatial.street_map import map_streets


def find_stops(study: Study, rows: np.ndarray) -> np.ndarray:
    """Return the nodes where a project of just these links, calm or not, would have crossings."""
    rated, (arms, lts, is_safe) = read_facts(study), _list_arms(study)
    is_elsewhere, project = np.ones(len(is_safe), bool), np.full(len(lts), -1)
    is_elsewhere[arms.streets.start[rows]] = is_elsewhere[arms.streets.end[rows]] = False
    if (is_safe | is_elsewhere).all():
        return np.zeros(0, int)
    project[rows] = 0
    passages = find_passages(arms, rated.facts.links, lts, is_safe | is_elsewhere, project)
    return np.unique(passages.node[(passages.link < 0) | (project[passages.link] == 0)])


@remember(1)
def _list_arms(study: Study) -> tuple[Arms, np.ndarray, np.ndarray]:
    """Return the arms and each link's stress with what is built, and which nodes stop no one."""
    rated = read_facts(study)
    lts = rated.links["lts"].to_numpy()
    arms = list_arms(map_streets(study), rated.facts.links, lts, study.settings.max_lts)
    return arms, lts, (rated.crossing != "") | (arms.count(arms.is_high) == 0)
