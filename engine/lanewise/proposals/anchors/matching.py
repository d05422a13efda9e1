"""Deciding which of a study's projects and links are the same works as located anchors.

New projects stand for old ones only if each lies on the other for 90% of its length, direction by
direction. Streets may be drawn up to 15 m apart, and crossings 20 m. The rest is listed in a
scenario's `unmatched`, with one of these reasons:

- `low_stress`, `signalled`: the work is done.
- `missing`, `part_missing`: the study lacks the place, or part of it.
- `no_project`: some of the street is high stress and in no project.
- `longer`: it is part of a project that also takes in streets outside the plan.
- `ambiguous`: parallel links with one shape cannot be told apart.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from lanewise.errors import PlanError
from lanewise.proposals.anchors.making import Anchor, index_study, name_edit
from lanewise.proposals.edits import Edit, NewCost, NewPath, NewStress, NewWorks, snap_ends
from lanewise.study import Study
from lanewise.study.cache import remember
from lanewise.study.spatial.street_map import map_streets

# Two stretches are the same works if each lies on the other, but for a tenth of its length. A
# short one may lack a third, up to the width of a junction in both directions.
SLACK_SHARE, SHORT_SLACK_SHARE, SLACK_METRES = 0.1, 0.34, 25
DOUBLED = 1.4  # more than this much of an anchor is found only where links lie on one another

REASONS = {
    "low_stress": "Its street is already low stress.",
    "signalled": "The crossing already has a signal.",
    "missing": "Its place is not in the study.",
    "part_missing": "Part of its street is not in the study.",
    "no_project": "Its street, or part of it, is in no project.",
    "longer": "It is part of something longer, which takes in other streets too.",
    "ambiguous": "Several links lie in its place, and cannot be told apart.",
}
DONE = ("low_stress", "signalled")  # nothing is lost: there is no work left to do


@dataclass
class Matches:
    """What each anchor has become, and the reason for each that is lost or done. Both by key."""

    ids: dict[str, list[str]] = field(default_factory=dict)
    reasons: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class _Overlap:
    """How an anchor lies on one unit: a project or, for an edit, a link."""

    of_unit: float = 0
    of_anchor: float = 0
    calm: float = 0  # the part of `of_anchor` that is low stress


@dataclass(frozen=True)
class _Units:
    of_link: np.ndarray  # -1 for none
    link_share: np.ndarray  # of its unit
    metres: np.ndarray
    lts: np.ndarray
    ids: np.ndarray
    names: np.ndarray


class Matcher:
    def __init__(self, study: Study, anchors: Mapping[str, Anchor], max_lts: int) -> None:
        self.study, self.anchors, self.max_lts = study, anchors, max_lts
        self.index = index_study(study)
        self._overlaps: dict[str, dict[int, _Overlap]] = {}

    def match_projects(self, ids: Sequence[str]) -> Matches:
        """Projects are matched together, since several may have become one."""
        anchors = {key: self.anchors[key] for key in (f"project:{i}" for i in ids)}
        found = self._match([key for key, anchor in anchors.items() if anchor.ids], "project")
        for key, anchor in anchors.items():
            if not anchor.ids or (found.reasons.get(key) == "low_stress" and not found.ids[key]):
                # With no links there is no street to mistake, and the name is all there is.
                units, own = _list_units(self.study, "project", self.max_lts), key.split(":", 1)[1]
                named = (units.names == anchor.name) | ((units.names == "") & (units.ids == own))
                same = units.ids[named & (units.metres == 0)].tolist()
                found.ids[key] = [own] if own in same else same if len(same) == 1 else []
                if not found.ids[key]:
                    found.reasons.setdefault(key, "missing")
        return found

    def match_signals(self, ids: Sequence[str]) -> Matches:
        found, signals = Matches(), self.study.nodes["signal"].to_numpy()
        for key in (f"signal:{node}" for node in ids):
            anchor = self.anchors[key]
            found.ids[key] = list(anchor.at)
            if not anchor.at:
                found.reasons[key] = "missing"
            elif not anchor.signal and signals[self.index.find_rows("node", anchor.at)[0]]:
                found.reasons[key] = "signalled"
        return found

    def match_edit(self, edit: Edit) -> tuple[list[Edit], str | None]:
        """Return what an edit has become, or else why it is lost."""
        key = name_edit(edit)
        if isinstance(edit, NewPath):
            return self._match_path(edit, self.anchors[key])
        if isinstance(edit, NewWorks):
            return self._match_works(edit, key)
        if isinstance(edit, NewStress):
            found = self._match([key], "link")
            if set(links := found.ids[key]) == set(edit.links):
                return [edit], None
            return [replace(edit, links=tuple(links))] if links else [], found.reasons.get(key)
        found = self.match_projects([edit.project])
        if not (ids := found.ids[key]) or found.reasons.get(key) == "low_stress":
            return [], found.reasons[key]
        metres = _list_units(self.study, "project", self.max_lts).metres
        weights = np.maximum(metres[self.index.find_rows("project", ids)], 0.01)
        costs = edit.cost * (weights / weights.sum())
        return list(map(NewCost, ids, costs.tolist())), None

    def _match_works(self, edit: NewWorks, key: str) -> tuple[list[Edit], str | None]:
        """Works that are done stay in the plan at no cost, so that undoing brings them back."""
        found = self._match([key], "link") if edit.links else Matches({key: []})
        crossings = [self.anchors.get(f"signal:{node}") for node in edit.crossings]
        nodes = tuple(dict.fromkeys(n for anchor in crossings if anchor for n in anchor.at))
        links = edit.links if set(found.ids[key]) == set(edit.links) else tuple(found.ids[key])
        if not links and (edit.links or not nodes):
            return [], found.reasons.get(key, "missing")
        moved = replace(edit, links=links, crossings=nodes)
        if not all(anchor and anchor.at for anchor in crossings):
            return [moved], "part_missing"
        lts = self.study.links["lts"].to_numpy()[self.index.find_rows("link", links)]
        signal = self.study.nodes["signal"].to_numpy()[self.index.find_rows("node", nodes)]
        is_done = (lts <= self.max_lts).all() and signal.all()
        return [moved], ("low_stress" if links else "signalled") if is_done else None

    def _match_path(self, edit: NewPath, anchor: Anchor) -> tuple[list[Edit], str | None]:
        if anchor.at:
            rows = self.index.find_rows("node", anchor.at)
            first, last = map(tuple, self.study.nodes[["lon", "lat"]].to_numpy()[rows].tolist())
            for points in (edit.points, (first, *edit.points[1:-1], last)):
                try:
                    if snap_ends(self.study, points) == tuple(rows):
                        return [replace(edit, points=points)], None
                except PlanError:
                    continue
        return [], "missing"

    def _match(self, keys: Sequence[str], unit: str) -> Matches:
        units, found = _list_units(self.study, unit, self.max_lts), Matches()
        lying = {key: self._measure(key, units) for key in keys}
        lost: dict[str, str] = {}
        while True:  # a unit that needed a lost anchor is lost too, and so may others be
            claimed: dict[int, float] = defaultdict(float)
            for key in lying.keys() - lost.keys():
                for row, overlap in lying[key].items():
                    claimed[row] += overlap.of_unit
            taken = {
                row: max(share, 1)
                for row, share in claimed.items()
                if row >= 0 and share >= 1 - _allow(units.metres[row])
            }
            judged = {k: self._judge(k, lying[k], taken, units) for k in keys if k not in lost}
            newly = {k: why for k, (_, why) in judged.items() if why and why not in DONE}
            if not newly:
                break
            lost |= newly
        for key in keys:
            rows, reason = judged.get(key) or ([], lost[key])
            found.ids[key] = units.ids[sorted(rows)].tolist()
            if reason:
                found.reasons[key] = reason
        return found

    def _judge(
        self, key: str, lying: Mapping[int, _Overlap], taken: Mapping[int, float], units: _Units
    ) -> tuple[list[int], str | None]:
        """`taken` holds the units that lie wholly on anchors, and how many times over."""
        anchor, slack = self.anchors[key], _allow(self.anchors[key].metres)

        def cover(rows: Sequence[int]) -> float:
            return sum(lying[row].of_anchor / taken[row] for row in rows)

        rows = [row for row in lying if row in taken]
        for trait, own in ((units.names, anchor.name), (units.lts, anchor.lts)):
            if cover(rows) > DOUBLED:
                alike = [row for row in rows if trait[row] == own]
                rows = alike if cover(alike) >= 1 - slack else rows
        if cover(rows) > DOUBLED:
            return [], "ambiguous"
        may_be_done = anchor.kind == "project" and anchor.lts > self.max_lts
        others = {row: overlap for row, overlap in lying.items() if row not in rows}
        calm = sum(overlap.calm for overlap in others.values()) if anchor.kind == "project" else 0
        rest = sum(overlap.of_anchor for overlap in others.values()) - calm
        if cover(rows) >= 1 - slack or (cover(rows) + calm >= 1 - slack and rest <= slack):
            is_calm = all(0 < units.lts[row] <= self.max_lts for row in rows)
            return rows, "low_stress" if not rows or (is_calm and may_be_done) else None
        if (present := cover(rows) + calm + rest) < 1 - slack:
            return [], "missing" if present <= slack else "part_missing"
        loose = others.get(-1, _Overlap())
        return [], "no_project" if loose.of_anchor - loose.calm > rest / 2 else "longer"

    def _measure(self, key: str, units: _Units) -> dict[int, _Overlap]:
        if key not in self._overlaps:
            on, lts = self.anchors[key].on, self.study.links["lts"].to_numpy()
            lying: dict[int, _Overlap] = defaultdict(_Overlap)
            for link, (share, part) in zip(
                self.index.find_rows("link", on), on.values(), strict=True
            ):
                sums = lying[row := int(units.of_link[link])]
                lying[row] = _Overlap(
                    sums.of_unit + share * units.link_share[link],
                    sums.of_anchor + part,
                    sums.calm + part * (0 < lts[link] <= self.max_lts),
                )
            self._overlaps[key] = dict(lying)
        return self._overlaps[key]


def _allow(metres: float) -> float:
    return max(SLACK_SHARE, min(SHORT_SLACK_SHARE, SLACK_METRES / max(metres, 1)))


@remember(4)
def _list_units(study: Study, unit: str, max_lts: int) -> _Units:
    index, links = index_study(study), study.links
    is_measured = "metres" in links and links["metres"].notna().all()
    lengths = links["metres"].to_numpy() if is_measured else map_streets(study).metres
    metres = np.maximum(lengths, 0.01) * (2 - links["oneway"].to_numpy())
    lts, ids = links["lts"].to_numpy(), index.ids[unit].to_numpy(dtype=object)
    if unit == "link":
        return _Units(np.arange(len(ids)), np.ones(len(ids)), metres, lts, ids, index.link_names)
    project, highest = index.project, np.zeros(len(ids) + 1, int)  # the last is for no project
    np.maximum.at(highest, project, lts)
    works = metres * ((lts > max_lts) | (highest[project] <= max_lts))  # calm parts need no work
    whole = np.zeros(len(ids) + 1)
    np.add.at(whole, project, works)
    share = works / whole[project]
    return _Units(project, share, whole[:-1], highest[:-1], ids, index.project_names)
