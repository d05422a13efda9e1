"""A plan that was made for one rider, as another meets it.

The plan keeps the works and the costs of the rider it was made for. Each work serves another rider
if it leaves the street or the crossing within that rider's limit: a track or a signal serves all,
and paint that leaves stress 2 does not serve a child. A street that was calm for the first rider
gets no works. A child's project on a street that an adult rides already adds nothing, and still
costs. Bare ids are those of the rider being scored, unless one is a project only for a child.
A street that is marked as built is stress 1 for every rider.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from lanewise.rating.facts import has_facts, read_rules
from lanewise.rating.rate import read_facts
from lanewise.rating.works.ids import CHILDS
from lanewise.rating.works.treatments import Refusal
from lanewise.study import Study
from lanewise.study.cache import remember
from lanewise.study.columns import PLANNED, STREET_TREATMENTS
from lanewise.study.spatial.street_map import flag_high_stress

TOO_LITTLE = (Refusal.NO_FACTS, Refusal.STILL_STRESSFUL)


class Design(NamedTuple):
    study: Study  # the scored rider's, with the projects, works and costs of the plan's rider
    failing_links: frozenset[str]  # whose works would leave them stressful, or that get none
    failing_crossings: frozenset[str]


def find_other_limit(study: Study, projects: Iterable[str], made_for: int | None) -> int | None:
    """Return the stress limit that a plan was made for, if its works differ from the study's."""
    if made_for is None and any(project.startswith(CHILDS) for project in projects):
        made_for = 1
    return made_for if made_for != study.settings.max_lts and has_facts(study) else None


@remember(2)
def keep_design(study: Study, made_for: int) -> Design:
    """Return the study with what would be built for riders who bear stress up to `made_for`."""
    other = study.with_settings(max_lts=made_for)
    ours, theirs = read_facts(study), read_facts(other)
    column = pd.Index(STREET_TREATMENTS).get_indexer(theirs.prices.treatment[ours.offers.rows])
    refusal = ours.offers.refusal[np.arange(len(column)), column]
    fails = np.zeros(len(study.links), bool)
    fails[ours.offers.rows] = (column >= 0) & np.isin(refusal, TOO_LITTLE)
    fails[ours.offers.rows] |= ~(theirs.due & flag_high_stress(other))[ours.offers.rows]
    fails |= (theirs.contraflow == PLANNED) & (ours.contraflow != PLANNED)
    is_refuge = [rated.prices.node_treatment == "refuge" for rated in (theirs, ours)]
    is_weak = is_refuge[0] & ~is_refuge[1] & (study.settings.max_lts < made_for)
    weak = frozenset(study.nodes["node"][is_weak])

    links, nodes = study.links.assign(project=other.links["project"].mask(fails, "")), study.nodes
    if read_rules(study).crossings != "given":
        opens = [" ".join(n for n in ids.split() if n not in weak) for ids in other.links["opens"]]
        # A way back comes with the works, so on a street that is calm already it awaits them.
        way_back = np.where(
            theirs.due & ~fails, theirs.contraflow, np.where(ours.due, "", ours.contraflow)
        )
        way_back[(way_back != "") & theirs.due & ~flag_high_stress(study)] = PLANNED
        works: dict[str, Any] = {
            "opens": opens,
            "contraflow": way_back,
            "treatment": other.links["treatment"],
        }
        links = links.assign(**{name: pd.array(cells, "str") for name, cells in works.items()})
    if "crossing_cost" in nodes:
        nodes = nodes.assign(crossing_cost=other.nodes["crossing_cost"])
    kept = replace(study, links=links, nodes=nodes, projects=other.projects)
    return Design(kept, frozenset(study.links["link"][fails]), weak)
