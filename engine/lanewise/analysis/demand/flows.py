"""Cycle trips a day on each link, today and with a plan, in the middle scenario.

Every trip takes its one quickest route, so flows bunch more than real ones do. They show where
demand runs, and are no substitute for a count.
"""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from lanewise.analysis.demand.assignment import Assignment, assign_trips
from lanewise.analysis.demand.options import DemandOptions
from lanewise.analysis.demand.scaling import Basis, fit_scale
from lanewise.analysis.places import count_each_place
from lanewise.proposals.proposal import Proposal, lay_out
from lanewise.study import Study
from lanewise.study.cache import find_link_ends, remember
from lanewise.study.spatial.street_map import flag_unbuilt, map_streets
from lanewise.words import round_aloud, round_change

LEAST_TRIPS = 0.5  # a street with fewer, both today and with the plan, is not listed


@dataclass(frozen=True, eq=False)
class Flows:
    """Arrays by link row of `study`, which has the plan's edits. A two-way link counts both ways.

    The `calm` arrays are the part that is ridden only because the whole route is low stress.
    """

    study: Study = field(repr=False)
    today: np.ndarray
    planned: np.ndarray
    calm_today: np.ndarray
    calm_planned: np.ndarray
    km_today: float  # cycled in a day, added up by trip
    km_planned: float
    basis: Basis

    @property
    def sentence(self) -> str:
        said = f"People cycle about {round_aloud(self.km_today)} km a day"
        if self.km_planned == self.km_today:
            return f"{said} in the study area."
        today, planned = round_change(self.km_today, self.km_planned)
        return f"People cycle about {today} km a day, and would cycle {planned} km with the plan."

    def tabulate(self) -> pd.DataFrame:
        """Return each piece of street that is ridden, the busiest first, counting both ways."""
        streets = map_streets(self.study)
        along, back = streets.blocks.T
        has_twin = (back >= 0) & (back != along)
        flows = {"today": self.today, "planned": self.planned}
        flows |= {"calm_today": self.calm_today, "calm_plan": self.calm_planned}
        sums = {name: (by[along] + by[back] * has_twin).round(1) for name, by in flows.items()}
        table = pd.DataFrame(
            {
                "link": streets.ids[along],
                "name": streets.names[along],
                "metres": streets.metres[along].round(1),
                "today": sums["today"],
                "planned": sums["planned"],
                "change": (sums["planned"] - sums["today"]).round(1),
                "calm_today": sums["calm_today"],
                "calm_plan": sums["calm_plan"],
                "geometry": streets.shapes[along],
            }
        )
        most = np.maximum(sums["today"], sums["planned"])
        order = np.argsort(-most, kind="stable")
        table = table.iloc[order[most[order] >= LEAST_TRIPS]].reset_index(drop=True)
        return table.astype({"link": object, "name": object})


def route_flows(
    study: Study, proposal: Proposal | None = None, options: DemandOptions | None = None
) -> Flows:
    """Route all trips. The routes are remembered, so other options cost next to nothing."""
    study, proposal = count_each_place(study), proposal or Proposal()
    assigned = assign_plan(study, proposal)
    scale = fit_scale(study, assigned, options or DemandOptions())
    today, planned = (scale.factors[:, None] * by for by in (assigned.today, assigned.planned))
    km_today, km_planned = (assigned.km @ scale.factors).tolist()
    return Flows(
        study=lay_out(study, proposal)[0].study,
        today=today.sum(axis=0),
        planned=planned.sum(axis=0),
        calm_today=today[1],
        calm_planned=planned[1],
        km_today=km_today,
        km_planned=km_planned,
        basis=scale.basis,
    )


def assign_plan(study: Study, proposal: Proposal) -> Assignment:
    """Route all trips, with the plan's works as the one group of links."""
    projects, signals = (tuple(sorted(ids)) for ids in (proposal.projects, proposal.signals))
    return _assign_plan(study, Proposal(projects, signals, proposal.edits))


@remember(4)
def _assign_plan(study: Study, proposal: Proposal) -> Assignment:
    return assign_trips(study, proposal, [list_built_links(study, proposal)])


def list_built_links(study: Study, proposal: Proposal) -> np.ndarray:
    """Return the rows of the edited study's links that a plan builds or makes calm."""
    edited, built = lay_out(study, proposal)
    after = edited.study
    project, lts = map_streets(after).project, after.links["lts"].to_numpy()
    is_built = (project >= 0) & built[project] & flag_unbuilt(after)
    for applied in edited.applied:
        rows = np.array(applied.links, int)
        is_built[rows] |= (lts[rows] > 0) & (lts[rows] <= after.settings.max_lts)
    return np.flatnonzero(is_built)


def list_approaches(study: Study, nodes: np.ndarray) -> np.ndarray:
    """Return the links that meet at these junctions. Those who use one pass the junction."""
    start, end = find_link_ends(study)
    return np.flatnonzero(np.isin(start, nodes) | np.isin(end, nodes))
