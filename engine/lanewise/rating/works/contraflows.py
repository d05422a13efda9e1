"""Contraflows: letting riders use a one-way street both ways, in a study with a cost book.

- Works on a stressful one-way street serve both directions, at the price for both, unless it is
  half of a divided road, a slip road, a roundabout, a trunk road or unnamed.
- A calm one-way side street is a project of its own, from one main road to the next, if that is at
  least 150 m, within the book's limits, and low stress with a contraflow lane.

Ruling out `contraflow`, on a street or in the book, leaves it one-way.
"""

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from lanewise.geometry import label_groups
from lanewise.rating.criteria import LOW_STRESS, Criteria
from lanewise.rating.facts import number_cells, read_rules, view_cells
from lanewise.rating.links import flag_given
from lanewise.rating.stress import rate_traffic
from lanewise.rating.works.cost_books import CostBook
from lanewise.rating.works.ids import CHILDS, CONTRAFLOWS
from lanewise.rating.works.treatments import apply_treatment, exceeds, read_filled_traffic
from lanewise.study import Study
from lanewise.study.cache import get_street_cache
from lanewise.study.columns import ROAD_CLASSES
from lanewise.study.spatial.street_map import StreetMap, map_streets

CONTRAFLOW = "contraflow"
SIDE_STREETS = [ROAD_CLASSES.index(name) for name in ("residential", "unclassified")]
MAIN_ROAD, TRUNK = (ROAD_CLASSES.index(name) for name in ("tertiary", "trunk"))
LEAST_METRES = 150
MEDIAN_METRES = 50


def flag_one_way(streets: StreetMap, facts: pd.DataFrame, book: CostBook | None) -> np.ndarray:
    """Flag the links that could be given a way back."""
    if not (book and book.treatments[CONTRAFLOW].offered):
        return np.zeros(len(facts), bool)
    flags = streets.with_traffic & (streets.oneway == 1) & (streets.twin < 0)
    rows = np.flatnonzero(flags)
    form, divided, ruled_out = (
        view_cells(facts[k])[rows] for k in ("form", "divided", "ruled_out")
    )
    road_class = number_cells(view_cells(facts["road_class"])[rows], ROAD_CLASSES)
    flags[rows] = (
        (form == "") & (divided == 0) & (road_class != TRUNK) & (streets.names[rows] != "")
    )
    flags[rows] &= np.array([CONTRAFLOW not in keys for keys in ruled_out], bool)
    return flags


def label_contraflows(
    study: Study,
    facts: pd.DataFrame,
    lts: np.ndarray,
    is_one_way: np.ndarray,
    row: np.ndarray,
    projects: pd.DataFrame,
    criteria: Criteria,
) -> tuple[np.ndarray, np.ndarray, pd.DataFrame]:
    """Add the calm streets' contraflows to `projects`, and to each link's `row` of them.

    Return those rows, flags for the links that such a project opens both ways, and the projects.
    """
    if not is_one_way.any():
        return row, is_one_way, projects
    ids, is_high = projects["project"], lts > study.settings.max_lts
    is_free = np.append(ids.str.startswith(CHILDS), True)[row] & is_one_way
    is_free &= (lts <= LOW_STRESS) & (facts["buildable"] == 1).to_numpy()
    # A draw writes a contraflow's id into the facts, to keep it whatever the street's traffic.
    is_kept = np.append(ids.str.startswith(CONTRAFLOWS), False)[row] & is_one_way
    own, projects = _add_projects(study, facts, is_free, is_high, projects, criteria)
    return np.maximum(row, own), (own >= 0) | (is_kept & ~is_high), projects


def _add_projects(
    study: Study,
    facts: pd.DataFrame,
    is_free: np.ndarray,
    is_high: np.ndarray,
    projects: pd.DataFrame,
    criteria: Criteria,
) -> tuple[np.ndarray, pd.DataFrame]:
    """Return by link the row of its contraflow project or -1, and the projects with those added.

    `is_free` flags the one-way links that are calm for an adult and in none of their projects.
    Every rider has the same ids, but a project that would not serve this one gets no links.
    """
    row, book = np.full(len(facts), -1), read_rules(study).load_book()
    if not (book and is_free.any()):
        return row, projects
    rows, runs = _find_runs(study, facts)
    entry, traffic = book.treatments[CONTRAFLOW], read_filled_traffic(facts, rows, criteria)
    lane = apply_treatment(traffic._replace(contraflow=np.ones(len(rows))), "lane")
    lts = rate_traffic(lane, criteria).lts
    fits = is_free[rows] & (lts <= LOW_STRESS)
    fits &= ~flag_given(facts)[rows] & ~exceeds(traffic.speed, entry.most_kmh)
    fits &= ~exceeds(traffic.volume, entry.most_vehicles) & ~exceeds(
        traffic.lanes, entry.most_lanes
    )
    is_whole = pd.Series(fits).groupby(runs["project"]).transform("all").to_numpy()
    added = runs[is_whole].drop_duplicates("project")
    if added.empty:
        return row, projects
    serves = pd.Series(~is_high[rows] & (lts <= study.settings.max_lts))
    is_whole = is_whole & serves.groupby(runs["project"]).transform("all").to_numpy()
    found = pd.Index(added["project"]).get_indexer(pd.Index(runs["project"][is_whole]))
    row[rows[is_whole]] = len(projects) + found
    projects = pd.concat([projects, added.assign(cost=0.0)], ignore_index=True)
    return row, projects.fillna(dict.fromkeys(projects.select_dtypes("str"), ""))


def _find_runs(study: Study, facts: pd.DataFrame) -> tuple[np.ndarray, pd.DataFrame]:
    """Return the links of one-way side streets, with the `project` and `name` of each one's run."""
    streets, road_class = map_streets(study), number_cells(facts["road_class"], ROAD_CLASSES)
    cache, key = get_street_cache(study).setdefault(CONTRAFLOW, {}), road_class.tobytes()
    if key in cache:
        return cache[key]
    is_side = np.isin(road_class, SIDE_STREETS) & (streets.names != "") & (streets.twin < 0)
    rows = np.flatnonzero(is_side & streets.with_traffic & (streets.oneway == 1))
    rows = rows[~_flag_paired(streets, rows)]
    is_cut = np.zeros(len(streets.lonlat), bool)
    is_main = road_class >= MAIN_ROAD
    is_cut[streets.start[is_main]] = is_cut[streets.end[is_main]] = True
    ends = pd.DataFrame({"at": np.arange(len(rows)), "name": streets.names[rows]})
    joins = ends.assign(node=streets.end[rows]).merge(
        ends.assign(node=streets.start[rows]), on=["name", "node"]
    )
    joins = joins[~is_cut[joins["node"]]]
    run = label_groups(len(rows), joins["at_x"].to_numpy(), joins["at_y"].to_numpy())
    is_long = np.bincount(run, streets.metres[rows])[run] >= LEAST_METRES
    rows, run = rows[is_long], run[is_long]
    labels = np.empty((len(rows), 2), object)
    for at in pd.Series(run).groupby(run).indices.values():
        name = f"{streets.name_stretch(rows[at])} (contraflow)"
        labels[at] = CONTRAFLOWS + study.links["link"].iloc[rows[at[0]]], name
    cache.clear()
    cache[key] = found = rows, pd.DataFrame(labels, columns=["project", "name"], dtype="str")
    return found


def _flag_paired(streets: StreetMap, rows: np.ndarray) -> np.ndarray:
    """Flag the links that have the other half of their street running back beside them."""
    heading = streets.places[streets.end[rows]] - streets.places[streets.start[rows]]
    one, other = KDTree(streets.middles[rows]).query_pairs(MEDIAN_METRES, output_type="ndarray").T
    is_back = (heading[one] * heading[other]).sum(axis=1) < 0
    is_back &= streets.names[rows[one]] == streets.names[rows[other]]
    return np.isin(np.arange(len(rows)), [one[is_back], other[is_back]])
