"""What an update changed in a study: today's figure, its projects and its corrections."""

from dataclasses import dataclass

import numpy as np

from lanewise.access import Headline
from lanewise.access.headline import PEOPLE
from lanewise.proposals.anchors.documents import Change
from lanewise.proposals.anchors.locating import locate_anchors
from lanewise.proposals.anchors.making import make_anchors
from lanewise.proposals.anchors.matching import Matcher
from lanewise.proposals.scoring import score
from lanewise.rating.corrections.adding import describe_unplaced
from lanewise.study import Study
from lanewise.study.spatial.street_map import name_project
from lanewise.words import round_change, write_count

Named = dict[str, str]  # an `id` and a `name`


@dataclass(frozen=True)
class Changes:
    """`today` is what the headline's subject can reach, and `baseline` today's score."""

    sentences: list[str]
    today_before: float
    today_after: float
    baseline_before: float
    baseline_after: float
    projects_kept: int
    projects_new: list[Named]
    projects_gone: list[Named]
    corrections: int  # that apply, marks of built projects included
    unmatched: list[Named]  # the corrections that match nothing


def describe_changes(before: Study, after: Study, *, ids_hold: bool = True) -> Changes:
    """Unless `ids_hold`, as they do for all but a new list of projects, places are compared."""
    then, now = score(before), score(after)
    if ids_hold:
        stayed = kept = set(before.projects["project"]) & set(after.projects["project"])
    else:
        stayed, kept = _match_projects(before, after)
    gone, new = _list_others(before, stayed), _list_others(after, kept)
    unmatched = describe_unplaced(after)
    held = 0 if after.corrections is None else len(after.corrections) - len(unmatched)
    sentences = [
        _say_reach(then.headline, now.headline),
        f"Projects: {len(kept):,} kept, {len(new):,} new and {len(gone):,} gone.",
    ]
    if held or unmatched:
        lost = f", and {len(unmatched):,} with no place in these streets" * bool(unmatched)
        sentences.append(f"{write_count(held, 'correction')} in force{lost}.")
    if fewer := (now.headline.left_out or 0) - (then.headline.left_out or 0):
        sentences.append(
            f"The study leaves out {write_count(now.headline.left_out or 0, 'resident')}, "
            f"{abs(fewer):,.0f} {'more' if fewer > 0 else 'fewer'} than before."
        )
    figures = (then.headline.today, now.headline.today, then.baseline, now.baseline)
    return Changes(sentences, *figures, len(kept), new, gone, held, unmatched)


def _match_projects(before: Study, after: Study) -> tuple[set[str], set[str]]:
    """Return the projects that both studies have, by their ids in each."""
    ids = before.projects["project"].tolist()
    if Change(before, after).keeps_ids:
        return set(ids), set(ids)
    anchors = locate_anchors(after, make_anchors(before, ids, [], []))
    found = Matcher(after, anchors, after.settings.max_lts).match_projects(ids).ids
    stayed = {id_ for id_ in ids if found[f"project:{id_}"]}
    return stayed, {id_ for now in found.values() for id_ in now}


def _list_others(study: Study, kept: set[str]) -> list[Named]:
    ids = study.projects["project"]
    rows = np.flatnonzero(~ids.isin(kept)).tolist()
    return [{"id": ids[row], "name": name_project(study, row)} for row in rows]


def _say_reach(then: Headline, now: Headline) -> str:
    def say(headline: Headline, amount: str) -> str:
        if headline.subject == "trips":
            return f"{amount}% of trips"
        return f"{amount} {headline.what.replace('_', ' ')}".replace(" %", "%")

    before, after = round_change(then.today, now.today)
    if (then.subject, then.what) != (now.subject, now.what):
        since = f"before, it was {say(then, before)}"
    elif before == after:
        since = "as before"
    else:
        since = f"{'up' if now.today > then.today else 'down'} from {before}"
        since += "%" * (now.subject == "trips" or now.what.startswith("%"))
    if now.subject in PEOPLE:
        return f"Today there are {say(now, after)} on low-stress streets, {since}."
    if now.subject == "trips":
        return f"Today {say(now, after)} can be made on low-stress streets, {since}."
    return f"Today {now.subject} can reach {say(now, after)} on low-stress streets, {since}."
