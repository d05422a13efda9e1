"""The collisions that a plan treats: in all, by its corridors, and at each hot spot."""

from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import shapely

from lanewise.access import prepare_scorer
from lanewise.access.collisions import flag_plan_treats, list_treatments
from lanewise.analysis.corridors import list_corridors
from lanewise.analysis.safety.hot_spots import Cluster, find_worst_corridors, find_worst_junctions
from lanewise.proposals.edits import flag_edit_treats
from lanewise.proposals.proposal import Proposal, drop_finished, lay_out
from lanewise.study import Plan, Study
from lanewise.study.cache import remember
from lanewise.study.spatial.collisions import (
    count_severities,
    find_years,
    flag_counted,
    flag_edited,
    is_graded,
    locate_collisions,
    name_counted,
    say_record,
)
from lanewise.study.spatial.street_map import map_streets
from lanewise.words import write_share

Json = dict[str, Any]
NOT_SAFE = (
    "A street with no recorded collisions is not thereby safe: it may be one that few dare to "
    "ride, and many injuries never reach the police. Busy cycling streets have more collisions "
    "partly because they have more riders."
)
TREATED = (
    "A collision is treated if the plan builds on its street or at its junction. That does not "
    "mean that it would have been prevented."
)
NOT_RIDERS = "The police file did not say whether a cyclist was involved, so all collisions count."


@dataclass(frozen=True)
class Counts:
    """Collisions by the worst injury to a rider."""

    total: int
    fatal: int
    serious: int
    minor: int
    unknown: int
    none: int


@dataclass(frozen=True)
class HotSpot:
    """A corridor or a junction with a bad record. `geometry` is in degrees."""

    kind: str
    name: str
    weight: float
    collisions: Counts
    treated: Counts
    geometry: shapely.MultiLineString | shapely.Point


@dataclass(frozen=True, eq=False)
class Safety:
    """A study's collisions, and those that a plan treats. Each is counted once.

    Attributes:
        collisions: All of the study's, by severity.
        treated: Those on the streets and at the junctions where the plan builds.
        first_year: Of the records, or None if they have no dates.
        last_year: Likewise.
        counts: What `share` is of: "fatal and serious" collisions, or "all".
        share: The part of those that the plan treats, from 0 to 1.
        possible_share: The part that every project and crossing together would treat.
        by_corridor: Those treated by each of the plan's corridors, by name, the most first.
        worst_corridors: The stretches of street with the worst record, the worst first.
        worst_junctions: The junctions, likewise.
        sentence: What the plan treats, in words.
        record: What the records hold, in words.
        caveats: What these figures do not mean. Show them with any of the figures.
        table: Each collision's `severity`, `year`, `lon`, `lat`, `street`, whether it is
            `at_junction` and `treated`, and the plan's `corridor` that treats it.
    """

    collisions: Counts
    treated: Counts
    first_year: int | None
    last_year: int | None
    counts: str
    share: float
    possible_share: float
    by_corridor: dict[str, Counts]
    worst_corridors: list[HotSpot] = field(repr=False)
    worst_junctions: list[HotSpot] = field(repr=False)
    sentence: str
    record: str
    caveats: list[str] = field(repr=False)
    table: pd.DataFrame = field(repr=False)

    @property
    def years(self) -> int | None:
        """How many years the records span."""
        return self.last_year - self.first_year + 1 if self.first_year and self.last_year else None

    @property
    def sentences(self) -> list[str]:
        """The record, what the plan treats, and the caveats."""
        return [self.record, self.sentence, *self.caveats]


def find_treated_share(study: Study, proposal: Proposal) -> float | None:
    """Return `Safety.share` alone, which is quick, or None if the study has no collisions."""
    if study.collisions is None:
        return None
    return float(_flag_treated(study, proposal)[flag_counted(study.collisions)].mean())


def say_treated(study: Study, proposal: Proposal) -> str:
    """Return `Safety.sentence` alone, or "" if the study has no collisions."""
    if (collisions := study.collisions) is None:
        return ""
    treated = _flag_treated(study, proposal)
    is_counted, is_fatal = flag_counted(collisions), (collisions["severity"] == "fatal").to_numpy()
    count, among = int(treated[is_counted].sum()), name_counted(collisions, int(is_counted.sum()))
    if not count:
        return f"This plan treats the sites of none of the {among}."
    fatal = f", with {treated[is_fatal].sum():,} of the {is_fatal.sum():,} fatal ones"
    share = write_share(count / is_counted.sum())
    return (
        f"This plan treats the sites of {count:,} of the {among} ({share})"
        f"{fatal * bool(is_fatal.sum() > 1)}."
    )


def _flag_treated(study: Study, proposal: Proposal) -> np.ndarray:
    edited, built = lay_out(study, drop_finished(study, proposal))
    return flag_plan_treats(edited.study, built)


@remember(8)
def assess_safety(study: Study, proposal: Proposal) -> Safety | None:
    """Return the study's collisions and what the plan treats of them, or None if it has none."""
    if (collisions := study.collisions) is None:
        return None
    treated, is_counted = _flag_treated(study, proposal), flag_counted(collisions)
    located, corridor = locate_collisions(study), _name_treaters(study, proposal, treated)
    table = collisions[["severity", "year", "lon", "lat"]].assign(
        street=np.append(map_streets(study).names, "")[located.street],
        at_junction=located.junction >= 0,
        treated=treated,
        corridor=corridor,
    )

    def count(rows: np.ndarray) -> Counts:
        return Counts(**count_severities(collisions.iloc[rows]))

    def describe(spot: Cluster) -> HotSpot:
        counts = count(spot.rows), count(spot.rows[treated[spot.rows]])
        return HotSpot(spot.kind, spot.name, spot.weight, *counts, spot.geometry)

    groups = table.groupby("corridor", sort=False).indices
    names = sorted(filter(None, groups), key=lambda name: -is_counted[groups[name]].sum())
    network = prepare_scorer(study).network
    is_useful = np.append(np.ones(network.project_count, bool), ~network.crossable(network.mark()))
    first, last = find_years(collisions) or (None, None)
    return Safety(
        collisions=count(np.arange(len(table))),
        treated=count(np.flatnonzero(treated)),
        first_year=first,
        last_year=last,
        counts="fatal and serious" if is_graded(collisions) else "all",
        share=float(treated[is_counted].mean()),
        possible_share=float((flag_plan_treats(study, is_useful) | treated)[is_counted].mean()),
        by_corridor={str(name): count(np.asarray(groups[name])) for name in names},
        worst_corridors=list(map(describe, find_worst_corridors(study))),
        worst_junctions=list(map(describe, find_worst_junctions(study))),
        sentence=say_treated(study, proposal),
        record=say_record(collisions),
        caveats=[TREATED, NOT_SAFE] + [NOT_RIDERS] * (not collisions["cyclist"].all()),
        table=table,
    )


def _name_treaters(study: Study, proposal: Proposal, treated: np.ndarray) -> np.ndarray:
    """By collision: the corridor that treats it. Of two, it goes to the one that gains more."""
    names = np.full(len(treated), "", object)
    if not treated.any():
        return names
    edited = lay_out(study, proposal)[0]
    assert edited.study.collisions is not None
    network, by_edits = prepare_scorer(edited.study).network, flag_edited(edited.study.collisions)
    for corridor in reversed(list_corridors(study, proposal)):
        upgrades = network.find_upgrades(Plan(tuple(corridor.projects), tuple(corridor.signals)))
        own = list_treatments(edited.study) @ network.mark(upgrades)
        own |= by_edits & flag_edit_treats(study, [edited.applied[at] for at in corridor.edits])
        names[own] = corridor.name
    return names


def describe_safety(safety: Safety) -> Json:
    """Return it as JSON, without its table."""
    spots = {
        key: [
            {**asdict(spot), "geometry": _write_shape(spot.geometry)}
            for spot in getattr(safety, key)
        ]
        for key in ("worst_corridors", "worst_junctions")
    }
    plain = ("first_year", "last_year", "counts", "share", "possible_share", "sentence", "record")
    return {
        "collisions": asdict(safety.collisions),
        "treated": asdict(safety.treated),
        **{key: getattr(safety, key) for key in (*plain, "caveats")},
        "by_corridor": [{"name": n, "treated": asdict(c)} for n, c in safety.by_corridor.items()],
        **spots,
    }


def _write_shape(shape: shapely.MultiLineString | shapely.Point) -> Json:
    return dict(shapely.transform(shape, lambda xy: xy.round(6)).__geo_interface__)
