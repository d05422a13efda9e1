"""Keeping any JSON that names projects, signals and edits on its own streets.

A document always holds the ids of the study as it is. Its member `anchors` holds `saved`, its lists
as they first were, with the `places` of their ids, and what is `unmatched`. Each move starts from
those first lists, so plans do not drift, and what was lost comes back with its street.
"""

from collections.abc import Iterator, Mapping, Sequence
from copy import deepcopy
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from lanewise.proposals.anchors.locating import has_same_places, locate_anchors
from lanewise.proposals.anchors.making import (
    Anchor,
    Json,
    anchor_links,
    draw_links,
    make_anchors,
    name_edit,
    read_anchor,
    write_anchor,
)
from lanewise.proposals.anchors.matching import DONE, REASONS, Matcher, Matches
from lanewise.proposals.edits import read_edit
from lanewise.proposals.proposal import lay_out, read_proposal
from lanewise.study import Study
from lanewise.words import write_list

Path = Sequence[str | int]
Lists = Sequence[tuple[Path, list[Any]]]
# What the list under each key names, at any depth. A key that is missing here is never moved.
HOLDS = {
    **dict.fromkeys(("projects", "keep", "avoid", "own", "unfunded"), "project"),
    **dict.fromkeys(("added", "removed", "free_projects"), "project"),
    **dict.fromkeys(("signals", "keep_signals", "added_signals", "removed_signals"), "signal"),
    "edits": "edit",
}
IN_TURN = ("years", "unfunded")  # these lists share out one plan
SKIPPED = ("anchors", "applied", "areas", "details", "group_weights")
FAULTS = (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError)


@dataclass(frozen=True, eq=False)
class Change:
    """A study's contents, and those that replace them."""

    old: Study
    new: Study

    @cached_property
    def keeps_places(self) -> bool:
        return has_same_places(self.old, self.new)

    @cached_property
    def keeps_ids(self) -> bool:
        """True if every id means what it did, as after a correction.

        A project may lose links that became calm or regain them, and others may form a new one.
        """
        old, new, known = self.old.links, self.new.links, self.old.projects["project"]
        if not (self.keeps_places and known.isin(self.new.projects["project"]).all()):
            return False
        moved = old["project"] != new["project"]
        old, new = old[moved], new[moved]
        is_calm = new["lts"].between(1, self.new.settings.max_lts) & (new["lts"] < old["lts"])
        is_new = (old["project"] == "") & (~new["project"].isin(known) | (new["lts"] > old["lts"]))
        return bool((is_new | (is_calm & (new["project"] == ""))).all())

    @cached_property
    def rerated(self) -> dict[str, set[str]]:
        """The projects and nodes whose stress or signal differs, in a change that keeps ids."""
        old, new = self.old, self.new
        differs = old.links["lts"] != new.links["lts"]
        return {
            "project": {*old.links["project"][differs], *new.links["project"][differs]},
            "signal": set(old.nodes["node"][old.nodes["signal"] != new.nodes["signal"]]),
        }

    def for_limit(self, max_lts: int) -> "Change":
        """Return the change as a rider with this stress limit meets it, with their projects."""
        if max_lts == self.old.settings.max_lts == self.new.settings.max_lts:
            return self
        known = vars(self).setdefault("_by_limit", {})
        if max_lts not in known:
            known[max_lts] = Change(
                *(s.with_settings(max_lts=max_lts) for s in (self.old, self.new))
            )
        return known[max_lts]

    def move(self, document: Json, *, max_lts: int) -> Json:
        """Return a document that is in the old ids in the new ones, with its `anchors`."""
        if (change := self.for_limit(max_lts)) is not self:
            return change.move(document, max_lts=max_lts)
        held, lists = document.get("anchors") or {}, list(_find_lists(document))
        if self.keeps_ids and not held.get("unmatched"):
            named = ((kind, _list_named(lists, kind)) for kind in self.rerated)
            has_works = any(edit["kind"] == "works" for edit in _list_named(lists, "edit"))
            if not has_works and all(self.rerated[kind].isdisjoint(ids) for kind, ids in named):
                return document
        if "saved" in held:
            lists, anchors = held["saved"], _read_places(held["places"])
        else:
            anchors = _anchor_lists(self.old, lists)
        if not self.keeps_places:
            anchors = locate_anchors(self.new, anchors)
        elif self.regrown:
            anchors |= self._stretch(Matcher(self.old, anchors, max_lts))
        return _rewrite(document, lists, Matcher(self.new, anchors, max_lts))

    @cached_property
    def regrown(self) -> set[str]:
        """The projects that have taken in links which turned high stress, where places are kept."""
        old, new = self.old.links, self.new.links
        return set(new["project"][(old["project"] == "") & (new["lts"] > old["lts"])]) - {""}

    def _stretch(self, before: Matcher) -> dict[str, Anchor]:
        """Undoing a correction gives a project back a block, and it is still the same project."""
        old, new, stretched = self.old.links, self.new.links, {}
        turned = (old["project"] == "") & (new["lts"] > old["lts"])
        for key, anchor in before.anchors.items():
            if anchor.kind == "project":
                ids = before.match_projects([key.split(":", 1)[1]]).ids[key]
                if self.regrown.intersection(ids):
                    own = old["project"].isin(ids) | (turned & new["project"].isin(ids))
                    rows = np.flatnonzero(own)
                    grown = anchor_links(self.new, rows, draw_links(self.new, [rows]))
                    stretched[key] = replace(grown, kind=anchor.kind, name=anchor.name)
        return stretched


def write_places(study: Study, plan: Json) -> Json:
    """Return the `anchors` of a plan file, whose own lists are the saved ones."""
    anchors = _anchor_lists(study, list(_find_lists(plan))).items()
    return {"places": {key: write_anchor(replace(a, on={}, at=())) for key, a in anchors}}


def place_document(study: Study, document: Json, *, max_lts: int) -> Json:
    """Put a document from a file on this study's streets. Damaged anchors raise one of FAULTS.

    An id with no anchor, such as one added by hand, is taken to be this study's.
    """
    held, study = document["anchors"], study.with_settings(max_lts=max_lts)
    lists = held["saved"] if "saved" in held else list(_find_lists(document))
    anchors = locate_anchors(study, _read_places(held["places"]))
    if not anchors.keys() >= _list_keys(lists):
        anchors = _anchor_lists(study, lists) | anchors
        if not anchors.keys() >= _list_keys(lists) and "saved" not in held:
            lay_out(study, read_proposal(_drop_anchored(document, anchors)))  # names the stranger
    return _rewrite(document, lists, Matcher(study, anchors, max_lts))


def list_unmatched(document: Json | None, *lists: str) -> list[Json]:
    """Return what is lost or done from these top-level lists, or from any."""
    found = ((document or {}).get("anchors") or {}).get("unmatched", [])
    return [each for each in found if not lists or each["list"] in lists]


def say_unmatched(unmatched: Sequence[Json]) -> list[str]:
    """Return a sentence about what is lost, and one about what is done, if there are any."""
    said = []
    for is_done, opening in (
        (False, "Left out, as the study's streets no longer match"),
        (True, "Already low stress or signalled"),
    ):
        if names := [each["name"] for each in unmatched if (each["reason"] in DONE) == is_done]:
            said.append(f"{opening}: {write_list(names, most=8)}.")
    return said


def _drop_anchored(plan: Json, anchors: Mapping[str, Anchor]) -> Json:
    return {
        "projects": [i for i in plan["projects"] if f"project:{i}" not in anchors],
        "signals": [i for i in plan["signals"] if f"signal:{i}" not in anchors],
        "edits": [edit for edit in plan["edits"] if name_edit(read_edit(edit)) not in anchors],
    }


def _find_lists(value: Any, path: Path = ()) -> Iterator[tuple[Path, list[Any]]]:
    if isinstance(value, list | tuple):
        if value and path[-1] in HOLDS:
            yield list(path), list(value)
        else:
            for at, item in enumerate(value):
                yield from _find_lists(item, (*path, at))
    elif isinstance(value, dict):
        # The years come before what they leave unfunded.
        for key in sorted(value.keys() - set(SKIPPED), key=lambda key: (key == "unfunded", key)):
            yield from _find_lists(value[key], (*path, key))


def _list_named(lists: Lists, kind: str) -> list[Any]:
    """A project is named by its id, or by a row of figures about it."""
    items = [item for path, items in lists if HOLDS[str(path[-1])] == kind for item in items]
    return [i["project"] if kind == "project" and isinstance(i, dict) else i for i in items]


def _list_keys(lists: Lists) -> set[str]:
    keys = {f"{kind}:{i}" for kind in ("project", "signal") for i in _list_named(lists, kind)}
    return keys | {name_edit(read_edit(edit)) for edit in _list_named(lists, "edit")}


def _anchor_lists(study: Study, lists: Lists) -> dict[str, Anchor]:
    projects, signals = (map(str, _list_named(lists, kind)) for kind in ("project", "signal"))
    return make_anchors(study, projects, signals, map(read_edit, _list_named(lists, "edit")))


def _read_places(places: Mapping[str, Any]) -> dict[str, Anchor]:
    anchors = {key: read_anchor(given) for key, given in places.items()}
    if any(key.split(":")[0] != anchor.kind for key, anchor in anchors.items()):
        raise ValueError("an anchor is of the wrong kind")
    return anchors


def _rewrite(document: Json, lists: Lists, matcher: Matcher) -> Json:
    moved = deepcopy({key: value for key, value in document.items() if key != "anchors"})
    places = {key: write_anchor(anchor) for key, anchor in matcher.anchors.items()}
    unknown = {key: Anchor(key.split(":")[0], key.replace(":", " ")) for key in _list_keys(lists)}
    matcher.anchors = unknown | dict(matcher.anchors)
    unmatched: dict[tuple[Any, str], Json] = {}
    earlier: list[str] = []
    placed: set[str] = set()
    for path, _ in list(_find_lists(moved)):  # no id outlives a move unless it has an anchor
        _follow(moved, path[:-1])[path[-1]] = []
    for path, items in lists:
        if (holder := _follow(moved, path[:-1])) is None:  # scoring again drops the swaps
            continue
        if path[0] in IN_TURN and HOLDS[str(path[-1])] == "project":
            # Projects that have become one are built in the year that completes them.
            earlier += items
            so_far, _ = _move_list(matcher, "project", earlier)
            holder[path[-1]] = [project for project in so_far if project not in placed]
            placed.update(so_far)
            continue
        holder[path[-1]], reasons = _move_list(matcher, HOLDS[str(path[-1])], items)
        for key, reason in reasons.items():
            anchor = matcher.anchors[key]
            is_price = path[-1] == "edits" and anchor.kind == "project"
            unmatched[path[0], key] = {
                "list": str(path[0]),
                "kind": "cost" if is_price else anchor.kind,
                "name": anchor.name,
                "reason": reason,
                "sentence": REASONS[reason],
                "geometry": anchor.geometry,
            }
    anchors = {"saved": lists, "places": places, "unmatched": list(unmatched.values())}
    return {**moved, "anchors": anchors}


def _follow(value: Any, path: Path) -> Any:
    for step in path:
        value = value.get(step) if isinstance(value, dict) else value and value[step]
    return value


def _move_list(matcher: Matcher, kind: str, items: list[Any]) -> tuple[list[Any], dict[str, str]]:
    moved: list[Any] = []
    reasons: dict[str, str] = {}
    if kind == "edit":
        for edit in map(read_edit, items):
            edits, reason = matcher.match_edit(edit)
            moved += map(asdict, edits)
            reasons |= {name_edit(edit): reason} if reason else {}
    elif isinstance(items[0], dict):  # figures for each project alone
        for row in items:
            found = matcher.match_projects([row["project"]])
            moved += [
                {**row, "project": project} for project in _join(found, kind, [row["project"]])
            ]
            reasons |= found.reasons
    else:
        found = (matcher.match_projects if kind == "project" else matcher.match_signals)(items)
        return _join(found, kind, items), found.reasons
    return moved, reasons


def _join(found: Matches, kind: str, ids: Sequence[str]) -> list[str]:
    return list(dict.fromkeys(new for old in ids for new in found.ids[f"{kind}:{old}"]))
