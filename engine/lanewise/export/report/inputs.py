"""What one report is about, and the wording of the figures that all its sections share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from lanewise.access import Headline
from lanewise.access.headline import COMFORT
from lanewise.analysis.areas import AreaSet, place_zones
from lanewise.analysis.demand import Users
from lanewise.analysis.fairness import Fairness, list_groupings, measure_fairness
from lanewise.analysis.residents import locate_zones
from lanewise.analysis.uncertainty.wording import say_comparison
from lanewise.errors import PlanError
from lanewise.export.dossier import Dossier, Json
from lanewise.export.report.letterhead import Letterhead
from lanewise.export.report.maps.views import Atlas
from lanewise.export.report.wording import NOTHING, cut_name, name_area, write_figure
from lanewise.proposals.other_riders import score_for_rider
from lanewise.proposals.proposal import Proposal, ProposalScore
from lanewise.study import Study
from lanewise.words import is_money, write_amount, write_cost

MOST_UNASKED_GROUPS, MOST_RIVALS = 12, 8
NEAR_METRES = 1500  # from a zone to the suburb that names it


class Rival(NamedTuple):
    """Another proposal, scored with the plan's settings. `note` is what a reader should know."""

    name: str
    scored: ProposalScore
    note: str = ""


@dataclass(frozen=True)
class Inputs:
    """Fairness is shown `by` these areas and columns of the zones. `odds` are ready sentences."""

    dossier: Dossier
    by: Sequence[str | AreaSet] = ()
    threshold: float | None = None
    rivals: Sequence[Rival] = ()
    odds: Sequence[str] = ()
    letterhead: Letterhead = field(default_factory=Letterhead)

    @cached_property
    def atlas(self) -> Atlas:
        return Atlas(self.dossier)

    @cached_property
    def divisions(self) -> list[str | AreaSet]:
        """Those asked for and, if they lack either, the zones' first wards and first groups.

        A column whose groups are places, such as wards, becomes areas.
        """
        city = self.atlas.city
        groupings = {grouping.column: grouping for grouping in list_groupings(self.dossier.study)}

        def outline(by: str | AreaSet) -> str | AreaSet:
            is_known = isinstance(by, str) and by in groupings
            return (city.outline_groups(groupings[str(by)]) if is_known else None) or by

        chosen = list(map(outline, self.by))
        for column, grouping in groupings.items():
            lacking = {str, AreaSet} - set(map(type, chosen))
            if lacking and column not in self.by and not grouping.is_amount:
                found = outline(column)
                is_short = found is not column or len(grouping.groups) <= MOST_UNASKED_GROUPS
                chosen += [found] if type(found) in lacking and is_short else []
        return chosen

    @cached_property
    def fairness(self) -> list[Fairness]:
        """One for each division or, with none, one for everyone."""
        study, proposal = self.dossier.study, self.dossier.proposal
        splits: Sequence[str | AreaSet | None] = self.divisions or [None]
        return [measure_fairness(study, proposal, by, threshold=self.threshold) for by in splits]

    @cached_property
    def no_demand(self) -> str:
        """Why no trips can be estimated, such as counters that no longer fit, or else ""."""
        try:
            return "" if self.dossier.appraisal else "No trips could be estimated."
        except PlanError as error:
            return f"No trips could be estimated. {error}"

    @property
    def appraisal(self) -> Json | None:
        return None if self.no_demand else self.dossier.appraisal

    @cached_property
    def users(self) -> dict[str, Users]:
        """By corridor's name, who would ride it."""
        names = [corridor.name for corridor in self.dossier.listed]
        return {} if self.no_demand else dict(zip(names, self.dossier.users, strict=True))

    @property
    def wards(self) -> AreaSet | None:
        return next((by for by in self.divisions if isinstance(by, AreaSet)), None)

    def rank_places(self, by_zone: np.ndarray) -> list[tuple[str, float]]:
        """Add up amounts by ward or else by suburb, and return the three largest, as shares."""
        names, of_zone = self._places
        sums = np.bincount(of_zone + 1, by_zone, len(names) + 1)[1:]
        total = by_zone[by_zone > 0].sum()
        return [(names[at], sums[at] / total) for at in np.argsort(-sums)[:3] if sums[at] > 0]

    @cached_property
    def _places(self) -> tuple[list[str], np.ndarray]:
        """Their names, and each zone's place among them, or -1."""
        study, city = self.dossier.study, self.atlas.city
        if wards := self.wards:
            return [cut_name(name_area(wards, n), 40) for n in wards.names], place_zones(
                study, wards
            )
        (names, points), of_zone = city.districts, np.full(len(study.zones), -1)
        homes, tree = city.to_metres(locate_zones(study)), shapely.STRtree(points)
        zone, nearest = tree.query_nearest(homes, NEAR_METRES, all_matches=False)
        of_zone[zone] = nearest
        return [cut_name(name, 40) for name in names], of_zone

    @property
    def headline(self) -> Headline:
        return self.dossier.scored.headline

    @property
    def unit(self) -> str:
        """What reach is counted in, such as "jobs" or "% of trips"."""
        if self.headline.subject == "trips" and self.headline.what != COMFORT:
            return "% of trips"
        return self.headline.what.replace("_", " ")

    @property
    def is_money(self) -> bool:
        unit = self.dossier.study.settings.cost_unit
        return is_money(unit) and unit != "currency units"

    def title_cost(self, title: str = "Cost") -> str:
        """Head a column of `write_cost`, which shows a unit only if it is a currency's sign."""
        return title if self.is_money else f"{title}, {self.dossier.study.settings.cost_unit}"

    def write_cost(self, cost: float | None) -> str:
        """Two decimals, as on the page, so that a column lines up."""
        if cost is None:
            return NOTHING
        if self.is_money:
            return self.say_cost(cost)
        return f"{cost:.2f}" if 0.01 <= cost < 100 else write_amount(cost)

    def say_cost(self, cost: float) -> str:
        return write_cost(cost, self.dossier.study.settings.cost_unit)

    def say_reach(self, amount: float) -> str:
        """Write "12,300 jobs" or "41% of trips"."""
        return f"{write_figure(amount)} {self.unit}".replace(" %", "%")


def say_odds(comparisons: Sequence[Json], own: str, names: Mapping[str, str]) -> list[str]:
    """Word how often the plan called `own` beats each of the others, or is beaten."""
    words = {key: f"“{name}”" for key, name in names.items()} | {own: "this plan"}
    said = [
        say_comparison(words[p["ahead"]], words[p["behind"]], p["share"] if p["clear"] else None)
        for p in comparisons
        if own in (p["ahead"], p["behind"])
    ]
    return [sentence[0].upper() + sentence[1:] for sentence in said]


def score_rival(study: Study, name: str, proposal: Proposal, made_for: int | None) -> Rival:
    try:
        return Rival(name, score_for_rider(study, proposal, made_for))
    except PlanError as error:
        raise PlanError(f"'{name}' cannot be compared. {error}") from None
