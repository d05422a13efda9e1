"""Carrying a city's planned paths and crossings over to new streets, which do not have them."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from lanewise.ingest.projects import crossings, new_paths
from lanewise.ingest.report import Report
from lanewise.ingest.streets.tabulate import ROWS, merge_network, read_network
from lanewise.rating.facts import align_facts, store_facts
from lanewise.rating.rate import adopt_tables, rate_study
from lanewise.study import Study
from lanewise.study.spatial.street_map import map_streets, name_project


def flag_planned(facts: pd.DataFrame) -> np.ndarray:
    """Flag the links that came from a candidate, and not from the street file."""
    is_added = facts["reason"].isin([new_paths.UNBUILT.reason, crossings.UNBUILT.reason])
    return (is_added & (facts["project"] != "")).to_numpy()


def carry_planned(previous: Study, study: Study, riding_kmh: float, report: Report) -> Study:
    """Return `study` with the paths and crossings of `previous`, at the costs that they had."""
    facts, before = align_facts(previous).links, map_streets(previous)
    if not len(rows := np.flatnonzero(flag_planned(facts))):
        return study
    ids = pd.Index(previous.projects["project"])
    owner = ids.get_indexer(pd.Index(facts["project"]))
    is_crossing = (facts["reason"] == crossings.UNBUILT.reason).to_numpy()[rows]
    paths = np.intersect1d(rows[~is_crossing], before.blocks[:, 0])
    middles, first = np.unique(before.end[rows[is_crossing]], return_index=True)
    crossers = owner[rows[is_crossing][first]]

    plane = map_streets(study).plane
    network = read_network(study, plane, np.zeros(0, object))
    candidate = ids.get_indexer(pd.Index(network.links["project"]))
    network = replace(network, links=network.links.assign(candidate=candidate))
    # Each link ran from one join to the next, so it joins the streets only at its ends.
    lines = shapely.transform(before.shapes[paths], plane.to_metres)
    network, is_added, _ = new_paths.add_paths(
        network, lines, owner[paths], np.ones(len(paths), bool)
    )
    labels = [name_project(previous, row) for row in range(len(ids))]
    points = np.asarray(shapely.points(plane.to_metres(before.lonlat[middles])))
    placed = crossings.place_crossings(network, points, crossers, labels)
    network = crossings.add_crossings(network, placed.nodes)
    for row in np.unique(owner[paths][~is_added]).tolist():
        report.notes.append(f"{labels[row]} lost a new path that no longer joins the streets.")
    for row in sorted(set(placed.reasons) - set(placed.nodes.values())):
        report.notes.append(f"{labels[row]} lost its crossing: {placed.reasons[row]}.")

    merged, piece = merge_network(study, network, riding_kmh)
    pieces, own = network.links.iloc[piece], align_facts(merged)
    is_new = (pieces[ROWS[0]].isna() & (pieces["candidate"] >= 0)).to_numpy()
    project = pieces["candidate"].to_numpy(dtype=int)[is_new]
    metres = np.maximum(pieces["metres"].to_numpy()[is_new], 0.1)
    cost = np.bincount(owner[rows], facts["cost"].fillna(0).to_numpy()[rows], len(ids))
    own.links.loc[is_new, "project"] = ids[project]
    own.links.loc[is_new, "cost"] = cost[project] * metres / np.bincount(project, metres)[project]
    sources = facts["cost_source"].iloc[rows].groupby(owner[rows]).first()
    own.links.loc[is_new, "cost_source"] = sources.loc[project].to_numpy()
    projects = pd.concat([merged.projects, previous.projects.iloc[np.unique(project)]])
    projects = projects.drop_duplicates("project")
    order = ids.get_indexer(pd.Index(projects["project"])) % (len(ids) + 1)  # new ones last
    projects = projects.iloc[np.argsort(order, kind="stable")].reset_index(drop=True)
    rated = rate_study(store_facts(replace(merged, projects=projects), own))
    # The nodes say which junctions the unbuilt links must not block.
    return rate_study(adopt_tables(replace(rated, nodes=merged.nodes), source="mapped"))
