"""Who gains from a plan: by a column of the zones, or by areas.

Reach is averaged over each group's residents.

Any text column with up to 200 values is a set of groups, as is a number column with up to 12. Codes
with leading zeros are text. Other number columns are cut into fifths, which cannot be weighted.
`below_today` and `below_planned` are the shares who live in zones under the threshold, which by
default is half of today's average, to two digits.
"""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from lanewise.access import prepare_scorer
from lanewise.access.headline import COMFORT, IF_CALM, PEOPLE, Headline, find_change
from lanewise.analysis.areas import AreaSet, place_zones, share_projects, share_signals
from lanewise.analysis.residents import count_residents
from lanewise.errors import PlanError
from lanewise.proposals.proposal import Proposal, lay_out, score_proposal
from lanewise.proposals.words import find_percent
from lanewise.study import Study
from lanewise.study.opportunities import name_one
from lanewise.study.spatial.street_map import read_text
from lanewise.words import round_aloud, write_amount

NOT_GROUPS = {"zone", "node", "lon", "lat", "geometry", "access_minutes", "population", "jobs"}
MOST_GROUPS, MOST_NUMBERS = 200, 12
UNSTATED, OUTSIDE = "Not stated", "Outside these areas"


@dataclass(frozen=True)
class Grouping:
    """`of_zone` numbers each zone's group, or is -1. Ranges of a number cannot be weighted."""

    column: str
    groups: list[str]
    of_zone: np.ndarray
    can_weigh: bool

    @property
    def is_amount(self) -> bool:
        """Ranks such as quintiles start from 1, and counts such as schools from 0."""
        return not self.can_weigh or self.groups[:1] == ["0"]


@dataclass(frozen=True)
class Share:
    """One group's average reach, and the share of its people in zones below the threshold."""

    group: str
    zones: int
    people: float
    today: float
    planned: float
    change: float
    percent: float | None
    share_of_gain: float | None
    below_today: float
    below_planned: float
    spend: float | None


@dataclass(frozen=True)
class Fairness:
    by: str
    threshold: float
    subject: str
    what: str
    people: str
    sentence: str
    everyone: Share
    groups: list[Share]
    left_out: float | None = None  # residents who are in no row


def list_groupings(study: Study) -> list[Grouping]:
    """Return the zones' columns that divide them into groups, amounts last."""
    columns = [c for c in study.zones if c not in {*NOT_GROUPS, study.settings.opportunity}]
    found = [grouping for column in columns if (grouping := _group_zones(study, str(column)))]
    divided = [grouping for grouping in found if len(grouping.groups) > 1]
    return sorted(divided, key=lambda grouping: (grouping.is_amount, not grouping.can_weigh))


def measure_fairness(
    study: Study,
    proposal: Proposal,
    by: str | AreaSet | None = None,
    *,
    threshold: float | None = None,
) -> Fairness:
    """Split the headline by group. The threshold is by default half of today's average."""
    scored, residents = score_proposal(study, proposal), count_residents(study)
    today, planned = (scored.zones[c].to_numpy() * residents.scale for c in ("today", "planned"))
    change = find_change(today, planned)
    usual = 50 if scored.headline.subject in PEOPLE else scored.headline.today / 2
    low = float(f"{usual:.2g}") if threshold is None else threshold
    gained = float(change @ residents.people)

    def sum_up(group: str, zones: np.ndarray, spend: float | None) -> Share:
        people = residents.people * zones
        weights = people if people.any() else zones  # where nobody lives, each zone counts alike
        weights = weights / (weights.sum() or 1)
        before, more = float(today @ weights), float(change @ weights)
        return Share(
            group=group,
            zones=int(zones.sum()),
            people=float(people.sum()),
            today=before,
            planned=float(planned @ weights),
            change=more,
            percent=find_percent(more, before),
            share_of_gain=float(change @ people) / gained if gained > 0 else None,
            below_today=float((today < low) @ weights),
            below_planned=float((planned < low) @ weights),
            spend=spend,
        )

    everyone, groups = sum_up("Everyone", np.ones(len(today), bool), None), []
    if isinstance(by, AreaSet):
        edited, built = lay_out(study, proposal)
        network, count = prepare_scorer(edited.study).network, len(study.projects)
        costs = (network.cost * built)[: network.budgeted_count]
        nodes, of_zone = np.flatnonzero(costs[count:]), place_zones(study, by)
        spends = share_projects(study, by) @ costs[:count]
        spends += share_signals(edited.study, by, nodes) @ costs[count + nodes]
        groups = [sum_up(n, of_zone == i, float(spends[i])) for i, n in enumerate(by.names)]
        elsewhere = max(0.0, round(float(costs.sum() - spends.sum()), 6))
        if elsewhere or (of_zone < 0).any():
            groups.append(sum_up(OUTSIDE, of_zone < 0, elsewhere))
    elif by is not None:
        grouping = _find_grouping(study, by)
        groups = [sum_up(n, grouping.of_zone == i, None) for i, n in enumerate(grouping.groups)]
        if (grouping.of_zone < 0).any():
            groups.append(sum_up(UNSTATED, grouping.of_zone < 0, None))
    subject, what = scored.headline.subject, scored.headline.what
    title = by.name if isinstance(by, AreaSet) else by or ""
    label = "" if isinstance(by, AreaSet) else f"{title.replace('_', ' ')} "
    below = _say_below(scored.headline, low, residents.noun)
    sentence = _describe(everyone, groups, below, label, scored.headline)
    left_out = scored.headline.left_out
    return Fairness(title, low, subject, what, residents.noun, sentence, everyone, groups, left_out)


def _find_grouping(study: Study, column: str) -> Grouping:
    grouping = _group_zones(study, column) if column in study.zones else None
    if grouping is None:
        known = ", ".join(grouping.column for grouping in list_groupings(study))
        remedy = f"Use one of: {known}." if known else "Add one to zones.csv, or upload areas."
        raise PlanError(f"The zones have no column of groups called {column!r}. {remedy}")
    return grouping


def _group_zones(study: Study, column: str) -> Grouping | None:
    cells = read_text(study.zones, column)
    given = cells != ""
    numbers = np.asarray(pd.to_numeric(pd.Series(cells[given]), errors="coerce"), float)
    of_zone, can_weigh = np.full(len(cells), -1), True
    is_code = any(re.match(r"0\d", cell) for cell in cells)  # as in districts 01 to 25
    if is_code or not np.isfinite(numbers).all():
        names, of_zone[given] = np.unique(cells[given].astype(str), return_inverse=True)
        groups = names.tolist()
    elif len(np.unique(numbers)) <= MOST_NUMBERS:
        values, of_zone[given] = np.unique(numbers, return_inverse=True)
        groups = [f"{value:.15g}" for value in values]
    else:
        edges = np.unique(np.quantile(numbers, [0.2, 0.4, 0.6, 0.8], method="lower"))
        of_zone[given] = np.unique(np.searchsorted(edges, numbers), return_inverse=True)[1]
        ranges = pd.Series(numbers).groupby(of_zone[given]).agg(["min", "max"]).to_numpy()
        groups, can_weigh = [f"{a:,.6g} to {b:,.6g}" for a, b in ranges], False
    return Grouping(column, groups, of_zone, can_weigh) if len(groups) <= MOST_GROUPS else None


def _say_below(headline: Headline, threshold: float, noun: str) -> str:
    """Say who is under the threshold: "residents reach fewer than 300 jobs"."""
    who = f"{noun} in the study" if headline.left_out else noun
    if headline.what == COMFORT and headline.ceiling:
        share = round_aloud(100 * threshold / headline.ceiling)
        verb = "start where routes are" if noun == "trips" else "have routes"
        return f"{who} {verb} under {share}% as comfortable as the average would be {IF_CALM}"
    if headline.subject in PEOPLE:
        first, *others = headline.at_least_one
        if others or threshold > 100:
            return f"{who} reach under {write_amount(threshold)}% of the kinds of place"
        return f"{who} cannot reach {name_one(first.kind)}"
    if noun == "trips":
        amount = write_amount(threshold)
        return f"{who} start where people reach fewer than {amount}% of their trips"
    return f"{who} reach fewer than {write_amount(threshold)} {headline.what}".replace(" %", "%")


def _describe(
    everyone: Share, groups: list[Share], below: str, label: str, headline: Headline
) -> str:
    def write_change(change: float) -> str:
        if headline.what == COMFORT and headline.ceiling:
            return f"{write_amount(100 * change / headline.ceiling)} percentage points"
        return write_amount(change) + " percentage points" * headline.what.startswith("%")

    before, after = (f"{share:.0%}" for share in (everyone.below_today, everyone.below_planned))
    sentence = (
        f"Today {before} of {below}" if headline.what == COMFORT else f"{before} of {below} today"
    )
    would = "still could not" if "cannot reach" in below else "would"
    sentence += f", and {after} {would} with the plan." if everyone.change else "."
    named = [share for share in groups if share.people and share.group not in (UNSTATED, OUTSIDE)]
    ranked = sorted(named, key=lambda share: share.change)
    if len(ranked) > 1 and ranked[0].change < ranked[-1].change:
        most, least = (
            f"{label}{share.group} ({'+' * (share.change > 0)}{write_change(share.change)})"
            for share in (ranked[-1], ranked[0])
        )
        idle = sum(share.change == 0 for share in ranked)
        if idle > 1 and ranked[0].change == 0:
            sentence += f" The change is best for {most}; {idle} of the {len(ranked)} see none."
        else:
            sentence += f" The change is best for {most} and worst for {least}."
    return sentence
