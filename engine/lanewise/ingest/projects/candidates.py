"""Making projects of the high-stress links that have none."""

from dataclasses import replace

import numpy as np
import pandas as pd

from lanewise.ingest.options import Options
from lanewise.ingest.projects.corridors import SLIVER_METRES, group_corridors
from lanewise.ingest.projects.costs import list_projects, look_up_rates
from lanewise.ingest.report import Report
from lanewise.ingest.streets.carriageways import pair_carriageways
from lanewise.ingest.streets.network import Network
from lanewise.rating import rate_study
from lanewise.rating.facts import align_facts, read_rules, store_facts
from lanewise.rating.works.pricing import find_usual_rate
from lanewise.study import Study
from lanewise.study.spatial.street_map import map_streets
from lanewise.words import write_count


def add_candidates(
    network: Network, draft: Study, previous: Study | None, options: Options, report: Report
) -> tuple[Network, pd.DataFrame, str]:
    """Return the network with each link's `project`, all of the projects, and their cost unit.

    New projects take ids that `previous` never had, so that no id moves to another street.
    """
    label = network.links["project"].to_numpy(dtype=object)
    group = _group_links(network, network.links["buildable"].to_numpy() & (label == ""), report)
    added, unit = list_projects(network, group, options)
    kept = draft.projects[
        draft.projects["project"].isin(previous.projects["project"] if previous else [])
    ]
    if previous:
        added["project"] = (np.arange(len(added)) + 1 + find_last_id(previous)).astype(str)
        if not options.unit_costs or previous.settings.cost_unit != "lane-km":
            unit = options.cost_unit or previous.settings.cost_unit
        if not options.unit_costs:
            added["cost"] = (added["cost"] * find_usual_rate(previous)).round(3)
    label = np.where(
        group < 0, label, np.append(added["project"].to_numpy(dtype=object), "")[group]
    )
    tables = [table for table in (kept, added) if len(table)] or [added]
    projects = pd.concat(tables, ignore_index=True)
    projects = projects.fillna(dict.fromkeys(projects.select_dtypes("str"), ""))
    if not network.is_high.any():
        report.notes.append("No street is high stress, so there is nothing to build.")
    return replace(network, links=network.links.assign(project=label)), projects, unit


def find_last_id(study: Study) -> int:
    """Return the highest number that any project of this study has had, now or before updates."""
    kept = study.settings.extra.get("import")
    earlier = kept.get("last_project", 0) if isinstance(kept, dict) else 0
    ids = study.projects["project"]
    return max([earlier, *map(int, ids[ids.str.fullmatch(r"[0-9]{1,15}")])])


def reprice(study: Study, previous: Study | None, options: Options) -> Study:
    """Cost every project again if an update brings other unit costs."""
    if not previous or options.unit_costs in ({}, read_rules(previous).unit_costs):
        return study
    facts, is_member = align_facts(study), align_facts(study).links["project"] != ""
    rates = look_up_rates(facts.links["road_class"][is_member], options)
    facts.links.loc[is_member, "cost"] = (rates * map_streets(study).lane_km[is_member]).round(2)
    return rate_study(store_facts(study, facts))


def _group_links(network: Network, is_free: np.ndarray, report: Report) -> np.ndarray:
    wanted = network.is_upgradable & is_free
    if not wanted.any():
        return np.full(len(wanted), -1)
    divided = network.links["divided"].to_numpy()
    group = group_corridors(network, wanted, pair_carriageways(network), divided)
    if slivers := (wanted & (group < 0)).sum():
        report.notes.append(
            f"No project covers {write_count(slivers, 'high-stress link')} in lone stretches of "
            f"under {SLIVER_METRES} m. Check their ratings."
        )
    return group
