"""Which upgrades treat which collisions, by the rule in `study/spatial/collisions.py`."""

import numpy as np
from scipy.sparse import csr_array

from lanewise.access.scoring import prepare_scorer
from lanewise.study import Study
from lanewise.study.cache import remember
from lanewise.study.spatial.collisions import flag_edited, flag_pairs, locate_collisions
from lanewise.study.spatial.street_map import flag_high_stress, map_streets


@remember(1)
def list_treatments(study: Study) -> csr_array:
    """Return flags by collision and upgrade. Any one of a collision's upgrades treats it."""
    network, located = prepare_scorer(study).network, locate_collisions(study)
    project, upgrades = map_streets(study).project, len(network.cost)
    links = np.flatnonzero((project >= 0) & flag_high_stress(study))
    by_link = flag_pairs(links, project[links], (len(project), upgrades))
    nodes = np.flatnonzero(study.nodes["signal"].to_numpy() == 0)
    crossings = np.vstack(
        [np.column_stack([nodes, network.project_count + nodes]), network.openings]
    )
    by_node = flag_pairs(crossings[:, 0], crossings[:, 1], (len(study.nodes), upgrades))
    return csr_array(located.links @ by_link + located.nodes @ by_node)


def flag_plan_treats(study: Study, built: np.ndarray) -> np.ndarray:
    """Flag the collisions that these upgrades treat, or the edits that made the study."""
    assert study.collisions is not None
    return (list_treatments(study) @ built) | flag_edited(study.collisions)
