"""What is left of each project, and what it costs, once the links have been rated again.

A link keeps its project and its share of the cost in link_facts.csv, even while it is low stress.
So ids stay put, and undoing a correction brings a project back as it was.
"""

from collections import Counter

import numpy as np
import pandas as pd

from lanewise.rating.criteria import LOW_STRESS
from lanewise.rating.facts import read_rules, view_cells
from lanewise.rating.works.ids import CHILDS, CONTRAFLOWS, NEW
from lanewise.rating.works.stretches import group_quiet_streets, group_runs, name_group
from lanewise.study import Study
from lanewise.study.spatial.street_map import map_streets, read_text


def label_projects(
    study: Study, facts: pd.DataFrame, lts: np.ndarray
) -> tuple[np.ndarray, pd.DataFrame]:
    """Return each link's project as a row, and the projects, with new ones where links had none."""
    streets, label = map_streets(study), view_cells(facts["project"]).copy()
    is_free, max_lts = (label == "") & (facts["buildable"] == 1), study.settings.max_lts
    # Every rider has the adult's projects, so that an id means the same streets to them all.
    limit = max_lts if read_rules(study).crossings == "given" else LOW_STRESS
    groups = []
    if len(rows := np.flatnonzero(is_free & (lts > limit))):
        groups += [(NEW, own) for own in group_runs(streets, rows)]
    if len(rows := np.flatnonzero(is_free & (lts > max_lts) & (lts <= limit))):
        groups += [(CHILDS, own) for own in group_quiet_streets(streets, rows, facts, lts)]
    listed, taken = view_cells(study.projects["project"]).tolist(), set(label.tolist())
    names, titles, known = {}, Counter(read_text(study.projects, "name").tolist()), set(listed)
    for prefix, rows in groups:
        project = prefix + study.links["link"].iloc[rows.min()]
        while project in taken:
            project += "+"
        label[rows] = project
        taken.add(project)
        if project not in known:
            titles[name := name_group(streets, rows)] += 1
            names[project] = name if titles[name] == 1 else f"{name} ({titles[name]})"
    derived = (NEW, CHILDS, CONTRAFLOWS)
    projects = study.projects.loc[[p in taken or not p.startswith(derived) for p in listed]]
    added = [{"project": p, "cost": 0.0, "name": n} for p, n in names.items()]
    if added:
        texts = [*projects.select_dtypes("str"), "name"]
        projects = pd.concat([projects, pd.DataFrame(added)]).fillna(dict.fromkeys(texts, ""))
    projects = projects.reset_index(drop=True)

    return pd.Index(projects["project"]).get_indexer(pd.Index(label)), projects


def cost_projects(
    study: Study,
    projects: pd.DataFrame,
    row: np.ndarray,
    lts: np.ndarray,
    due: np.ndarray,
    costs: np.ndarray,
    facts: pd.DataFrame,
) -> tuple[np.ndarray, pd.DataFrame]:
    """Return each link's project, and the rows of projects.csv.

    The arrays are by link. `lts` is as built, `due` flags what is still to build, and `costs`
    include the crossings.
    """
    streets, is_imported = map_streets(study), read_rules(study).crossings != "given"
    label = np.append(view_cells(projects["project"]), "")[row]
    is_costed = facts["cost"].notna().to_numpy()

    def add_up(amounts: np.ndarray) -> np.ndarray:
        return np.bincount(row + 1, amounts, len(projects) + 1)[1:]

    cost = add_up(due * costs)
    changed = (add_up(due | is_costed | is_imported) > 0) & ~np.isclose(
        cost, projects["cost"], 1e-9, 0
    )
    # A finished project keeps its links, so that it can still be drawn. Those at LTS 2 must go,
    # or a plan for LTS 1 riders would upgrade them for nothing.
    is_unfinished = np.append(add_up(due) > 0, False)[row]
    is_calmed = (is_costed | is_imported) & ~due & (is_unfinished | (lts > 1))
    label[is_calmed] = ""
    amounts = {
        "cost": np.array([float(f"{amount:.12g}") for amount in cost]),
        "lane_km": add_up(due * streets.lane_km).round(3),
        "metres": add_up(~is_calmed * streets.street_metres).round(),
    }
    for column, values in amounts.items():
        if changed.any() and column in projects and (column == "cost" or is_imported):
            projects[column] = np.where(changed, values, pd.to_numeric(projects[column], "coerce"))
    return label, projects


def list_finished(study: Study) -> list[str]:
    """Return the ids of the projects that are built or found to be calm, so cost nothing."""
    if study.link_facts is None:
        return []
    links, projects = study.links, study.projects
    is_due = projects["project"].isin(links["project"][links["lts"] > study.settings.max_lts])
    return projects["project"][(projects["cost"] == 0) & ~is_due].tolist()


def share_costs(
    study: Study, facts: pd.DataFrame, is_due: np.ndarray, stale: pd.Series, source: str
) -> None:
    """Spread the costs of the `stale` projects over their links, by lane-km."""
    streets = map_streets(study)
    rows = np.flatnonzero(is_due & study.links["project"].isin(stale))
    project, lane_km = streets.project[rows], np.maximum(streets.lane_km[rows], 1e-9)
    share = lane_km / np.bincount(project, lane_km, len(study.projects))[project]
    facts.loc[facts.index[rows], "cost"] = study.projects["cost"].to_numpy()[project] * share
    facts.loc[facts.index[rows], "cost_source"] = source
