"""Keeping a study's corrections when a folder that lacks them takes its place."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from lanewise.rating.corrections.adding import append_corrections, split_corrected
from lanewise.rating.corrections.applying import LEAST_SHARE, place_corrections
from lanewise.rating.facts import Facts, align_facts, read_rules, store_facts
from lanewise.rating.hills import follow_corrections
from lanewise.rating.rate import adopt_tables, rate_study
from lanewise.rating.riders import find_rider
from lanewise.study import Study
from lanewise.study.columns import NODE_CORRECTIONS
from lanewise.study.spatial.places import SAME_STREET_METRES, find_nearest_nodes, measure_overlaps
from lanewise.study.spatial.street_map import map_streets, read_text

SAME = ["correction", "fact", "value", "geometry"]


def keep_corrections(stored: Study, given: Study) -> Study:
    """Return `given` with the corrections of `stored` that it lacks, or as it is if with all."""
    if stored.corrections is None:
        return given
    held = [] if given.corrections is None else pd.MultiIndex.from_frame(given.corrections[SAME])
    lacking = stored.corrections[~pd.MultiIndex.from_frame(stored.corrections[SAME]).isin(held)]
    if lacking.empty:
        return given
    study = adopt_tables(given)
    table = study.corrections
    assert table is not None
    rows = lacking.to_dict("records")
    if lacking["correction"].isin(table["correction"]).any():
        rows = lacking.drop(columns="correction").to_dict("records")  # they take the next ids
    table = append_corrections(table, [{str(k): v for k, v in row.items()} for row in rows])
    study = split_corrected(replace(study, corrections=table))
    if given.link_facts is None:
        study = _restore_facts(stored, study)
    study = follow_corrections(study, given, find_rider(study))
    return rate_study(_name_built(study, len(table) - len(rows)))


def _name_built(study: Study, first: int) -> Study:
    """Give each kept mark of a built project the id that its street has in this study."""
    assert study.corrections is not None
    table, labels = study.corrections.copy(), align_facts(study).links["project"]
    for at, rows in list(enumerate(place_corrections(study)))[first:]:
        there = labels.iloc[rows]
        if table["fact"][at] == "built" and table["project"][at] not in {"", *there}:
            table.loc[at, "project"] = next(iter(there[there != ""].mode()), "")
    return replace(study, corrections=table)


def _restore_facts(stored: Study, study: Study) -> Study:
    """Put the stored facts back under the corrections.

    A folder of format 1 has none for a corrected speed to act on. And if it was flattened from
    this study, its ratings hold the corrections already, which could then not be undone.
    """
    assert study.corrections is not None
    is_node, placed = study.corrections["fact"].isin(NODE_CORRECTIONS), place_corrections(study)
    links, nodes = (
        np.unique([row for at in np.flatnonzero(chosen) for row in placed[at]]).astype(int)
        for chosen in (~is_node, is_node)
    )
    old, new, facts = map_streets(stored), map_streets(study), align_facts(study)
    known = align_facts(stored)

    lines = shapely.transform(old.shapes, new.plane.to_metres)
    near = np.unique(
        shapely.STRtree(lines).query(new.lines[links], "dwithin", SAME_STREET_METRES)[1]
    )
    found = measure_overlaps(new.tree, new.names, lines[near], old.names[near])
    found = found[found["link"].isin(links)]
    found = found[found.groupby("link")["share"].transform("sum") >= LEAST_SHARE]
    found = found.assign(share=found["share"].round(1)).sort_values(["share", "along"])
    found = found.drop_duplicates("link", keep="last")
    _copy_links(stored, known, near[found["shape"]], study, facts, found["link"].to_numpy())

    source = find_nearest_nodes(new.plane.to_metres(old.lonlat), new.places[nodes])
    for column in known.nodes.columns.intersection(facts.nodes.columns).drop("node"):
        values = known.nodes[column].to_numpy()[source[source >= 0]]
        facts.nodes.loc[nodes[source >= 0], column] = values
    rules = {"crossings": "given", "criteria": dict(read_rules(stored).criteria)}
    settings = replace(study.settings, extra={**study.settings.extra, "rating": rules})
    return store_facts(replace(study, settings=settings), facts)


def _copy_links(
    stored: Study, known: Facts, source: np.ndarray, study: Study, facts: Facts, rows: np.ndarray
) -> None:
    """The folder's projects and costs stand, but for those that a correction had taken away."""
    taken = known.links.iloc[source].set_axis(rows)
    left = ["link", "project", "cost", "heights", "flat_minutes"]  # heights belong to one drawing
    for column in taken.columns.intersection(facts.links.columns).difference(left):
        facts.links.loc[rows, column] = taken[column]
    names = [
        set(zip(each.projects["project"], read_text(each.projects, "name"), strict=True))
        for each in (stored, study)
    ]
    same = {project for project, _ in names[0] & names[1]}
    is_free = (facts.links["project"][rows] == "") & taken["project"].isin(same)
    facts.links.loc[rows[is_free], "project"] = taken["project"][is_free]
    if stored.settings.cost_unit == study.settings.cost_unit:
        share = map_streets(study).lane_km[rows] / map_streets(stored).lane_km[source].clip(1e-9)
        facts.links["cost"] = facts.links["cost"].fillna(taken["cost"] * share)
