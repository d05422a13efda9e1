"""The ceiling: what each zone would reach if every street were calm.

Every rideable link is then low stress, with or without a project, so no crossing is blocked.
"""

from dataclasses import replace
from weakref import ReferenceType, WeakKeyDictionary, ref

import numpy as np

from lanewise.access.measures import make_decay
from lanewise.access.network import Network, build_network
from lanewise.access.scorer import Scorer, TimeScorer
from lanewise.access.utility import UtilityScorer
from lanewise.rating.works.pricing import UNBUILT_CROSSING, UNBUILT_PATH
from lanewise.study import Study
from lanewise.study.columns import INCLUDED, PLANNED
from lanewise.study.spatial.street_map import flag_unbuilt, read_text

# Weak both ways, because a study keeps its recent edited versions alive.
_originals: WeakKeyDictionary[Study, ReferenceType[Study]] = WeakKeyDictionary()


def build_calm_network(study: Study) -> Network:
    """Return the network of a rider who minds no street and no crossing."""
    links = study.links.assign(lts=study.links["lts"].clip(upper=1))
    if "contraflow" in links:
        links["contraflow"] = links["contraflow"].replace(PLANNED, INCLUDED)
    return build_network(replace(study, links=links))


def build_existing_network(study: Study) -> Network:
    """Return the calm network without the paths and contraflows that only a project would add."""
    links = study.links
    if study.link_facts is not None:
        is_unbuilt = flag_unbuilt(study)
        is_new = np.isin(read_text(links, "reason"), [UNBUILT_PATH, UNBUILT_CROSSING])
        links = links.assign(
            lts=links["lts"].mask(is_new & is_unbuilt, 0),
            contraflow=np.where(is_unbuilt, "", read_text(links, "contraflow")),
        )
    return build_calm_network(replace(study, links=links))


def fingerprint_streets(study: Study) -> bytes:
    """Tell apart the studies of one street network whose calm networks differ."""
    ways = study.links["lts"].to_numpy() > 0, read_text(study.links, "contraflow") != ""
    return np.packbits(ways).tobytes()


def score_all_calm(study: Study, scorer: Scorer) -> np.ndarray:
    """Return the ceiling by zone. `scorer` is the study's own."""
    if isinstance(scorer, UtilityScorer):
        return scorer.score_zones_all_calm()
    network = build_calm_network(study)
    return TimeScorer(network, scorer.trips, make_decay(study.settings)).score_zones(network.mark())


def inherit_ceiling(edited: Study, original: Study) -> None:
    """Measure an edited study by the original's ceiling, so that all its plans compare."""
    _originals[edited] = ref(original)


def find_original(study: Study) -> Study:
    """Return the study whose ceiling this one is measured by."""
    return (_originals[study]() if study in _originals else None) or study
