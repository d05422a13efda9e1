"""The works on some links and crossings, in a few words."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from lanewise.analysis.corridors.naming import name_crossing, rank_streets, shorten
from lanewise.geometry import label_groups, measure_along_axis
from lanewise.proposals.edits import Applied
from lanewise.proposals.prices import list_opened
from lanewise.proposals.words import write_length
from lanewise.rating.works.describing import TREATMENT_NAMES, list_works
from lanewise.study import Study
from lanewise.study.spatial.street_map import flag_high_stress, map_streets, measure_streets
from lanewise.words import write_list

ONE_CROSSING_METRES = 40  # between the halves of a divided road
TAKEN = {"parking": "parking", "traffic lane": "a traffic lane"}
LEAST_METRES = 10


@dataclass(frozen=True)
class Crossing:
    """A safe crossing that is `included` in a project, or else is one of the plan's new signals."""

    name: str
    treatment: str
    cost: float
    included: bool
    nodes: list[str]
    point: tuple[float, float]


@dataclass(frozen=True)
class WorksSummary:
    """`reason` is that of the main treatment. All are blank in a study with no facts."""

    treatment: str
    reason: str
    takes: str


def list_built(study: Study, applied: Applied) -> tuple[list[int], list[int]]:
    """Return the links that an edit treats, and the crossings that it adds to theirs."""
    if applied.kind != "works":
        return [], []
    links = list(applied.links)
    return links, np.setdiff1d(applied.nodes, list_opened(study, np.array(links))).tolist()


def sum_up_works(study: Study, links: np.ndarray, signals: Sequence[int]) -> WorksSummary:
    """Word the works on these links or, if there are none, at these nodes."""
    works = list_works(study)
    rows = works.links.iloc[links].assign(metres=measure_streets(study)[links], link=links)
    rows = rows[rows["treatment"] != ""]
    if rows.empty:
        nodes = works.junctions.iloc[list(signals)].sort_values("cost")
        treatment, reason = nodes[["treatment", "reason"]].iloc[-1] if len(nodes) else ("", "")
        return WorksSummary(TREATMENT_NAMES.get(treatment, ""), reason, "")
    metres = _add_up(rows, "treatment")
    reason = _add_up(rows[rows["treatment"] == metres.index[0]], "reason").index[0]
    metres = metres[metres >= min(LEAST_METRES, metres.max())]
    treatments = [TREATMENT_NAMES[str(key)] for key in metres.index]
    if len(treatments) > 1:
        treatments = [f"{t} ({write_length(m)})" for t, m in zip(treatments, metres, strict=True)]
    taken = [
        f"{words} on {write_length(own['metres'].sum())}{_name_where(study, own['link'])}"
        for key, words in TAKEN.items()
        if (own := rows[rows["takes"] == key])["metres"].sum() >= LEAST_METRES
    ]
    takes = f"Would probably take {', and '.join(taken)}" if taken else ""
    return WorksSummary(", ".join(treatments).capitalize(), reason, takes)


def list_crossings(
    study: Study, links: np.ndarray, signals: Sequence[int], drawn: Sequence[int]
) -> list[Crossing]:
    """Return the crossings of these links, new signals and drawn works, from end to end."""
    works, streets, nodes = list_works(study), map_streets(study), np.array([*signals, *drawn], int)
    own = works.junctions.iloc[nodes].assign(node=nodes, included=np.isin(nodes, drawn))
    if "crossing_cost" not in study.nodes:  # new signals are paid for from the signal budget
        own["cost"] *= own["included"]
    included = works.crossings[works.crossings["link"].isin(links)].assign(included=True)
    if not (tables := [table for table in (included, own) if len(table)]):
        return []
    rows = pd.concat(tables, ignore_index=True)
    along = measure_along_axis(streets.places[rows["node"]])
    rows = rows.assign(group=group_halves(study, rows["node"].to_numpy()), along=along)
    crossings = []
    for _, halves in rows.sort_values("along").groupby("group", sort=False):
        nodes = np.unique(halves["node"])
        ids, (lon, lat) = study.nodes["node"].iloc[nodes], streets.lonlat[nodes].mean(axis=0)
        crossings.append(
            Crossing(
                name=name_crossing(streets, flag_high_stress(study), nodes) or ids.iloc[0],
                treatment=TREATMENT_NAMES.get(halves.nlargest(1, "cost")["treatment"].item(), ""),
                cost=round(float(halves["cost"].sum()), 9),
                included=bool(halves["included"].all()),
                nodes=ids.tolist(),
                point=(float(lon), float(lat)),
            )
        )
    return crossings


def group_halves(study: Study, nodes: np.ndarray) -> np.ndarray:
    """Number the crossings at these nodes, so that those of a divided road share a number."""
    if len(nodes) < 2:
        return np.arange(len(nodes))
    tree = KDTree(map_streets(study).places[nodes])
    return label_groups(len(nodes), *tree.query_pairs(ONE_CROSSING_METRES, output_type="ndarray").T)


def _add_up(rows: pd.DataFrame, column: str) -> pd.Series:
    return rows.groupby(column)["metres"].sum().sort_values(ascending=False, kind="stable")


def _name_where(study: Study, links: pd.Series) -> str:
    names = rank_streets(map_streets(study), links.to_numpy()).index
    return f" of {write_list([shorten(str(name)) for name in names], most=2)}" if len(names) else ""
