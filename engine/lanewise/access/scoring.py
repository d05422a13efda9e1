"""Scoring a plan on all of a study's trips."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from math import inf
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from lanewise.access.ceiling import (
    build_existing_network,
    find_original,
    fingerprint_streets,
    inherit_ceiling,
    score_all_calm,
)
from lanewise.access.detours import LONG_DETOUR, DetourLimit
from lanewise.access.headline import Headline, write_headline
from lanewise.access.long_gains import sum_long_gains
from lanewise.access.measures import make_decay
from lanewise.access.network import build_network
from lanewise.access.scorer import Scorer, TimeScorer, weigh_zones
from lanewise.access.served import NearestPlaces, count_first_only, list_served_kinds
from lanewise.access.trips import count_own, read_trips
from lanewise.access.utility import UtilityScorer
from lanewise.access.utility_routes import read_roads
from lanewise.errors import StudyError
from lanewise.study import Plan, Study
from lanewise.study.cache import get_street_cache, remember
from lanewise.study.choices import Choices, merge_changes
from lanewise.study.opportunities import counts_trips

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False)
class Score:
    """A plan and what it achieves on all trips.

    Attributes:
        projects: The ids of the projects that are built.
        signals: The ids of the crossings that get a new signal.
        cost: The projects' cost, in the study's cost unit. With a cost book, the signals' too.
        signal_cost: The signals' cost, in the unit of the signal budget.
        baseline: Today's score: what each zone reaches beyond itself, times its origin weight,
            added up.
        score: The same with the plan.
        headline: The score in a planner's terms.
        zones: The columns zone, today and planned: what is in reach from each zone, its own
            included, before any origin weight.
        study: The city, with the settings that the plan was scored with. Default: none.
    """

    projects: tuple[str, ...]
    signals: tuple[str, ...]
    cost: float
    signal_cost: float
    baseline: float
    score: float
    headline: Headline = field(repr=False)
    zones: pd.DataFrame = field(repr=False)
    # A cache that is keyed weakly by study must not hold a Score, or the study would never go.
    study: Study | None = field(default=None, repr=False, kw_only=True)

    @property
    def gain(self) -> float:
        """The score less today's."""
        return self.score - self.baseline

    @property
    def detour_share(self) -> float | None:
        """The share of the gain, 0 to 1, from rides over 1.25 times the quickest on any street.

        Worked out when first asked for. None if nothing is gained, or for the utility measure.
        """
        if self.study is None:
            return None
        return self._share_gain(self.study)

    def _share_gain(self, edited: Study) -> float | None:
        if self.gain <= 0 or edited.settings.measure == "utility":
            return None
        if (edited.settings.detour or inf) <= LONG_DETOUR:
            return 0.0
        return min(1.0, _sum_long_gains(edited, Plan(self.projects, self.signals)) / self.gain)

    def to_geodataframe(self, layer: str = "works") -> "GeoDataFrame":
        """Return a table of the plan's exports, in EPSG:4326. Needs the notebook extra.

        Args:
            layer: "works" (projects and signals, the most valuable first), "corridors" (the same
                as a short list), their "crossings", "zones" (what each reaches `today` and as
                `planned`), "collisions" or their "hot_spots". Default: "works".
        """
        from lanewise import notebook

        return notebook.tabulate_plan(self, layer)

    def plot(self, *, ax: "Axes | None" = None, zones: bool = True) -> "Axes":
        """Map the works, and return the axes. Needs the notebook extra.

        Args:
            ax: Matplotlib axes to draw on, in longitude and latitude. Default: a new figure.
            zones: Colour the zones by how much they gain. Default: True.
        """
        from lanewise import notebook

        return notebook.plot_plan(self, ax, zones=zones)

    def _repr_html_(self) -> str:
        from lanewise import notebook

        return notebook.summarise_plan(self)


def score_upgrades(study: Study, upgrades: Iterable[int]) -> Score:
    """Score a plan that is given by upgrade numbers."""
    scorer, today = prepare_scorer(study), score_today(study)
    built = scorer.network.mark(upgrades)
    return sum_up(study, built, today, scorer.score_zones(built) if built.any() else today)


def sum_up(study: Study, built: np.ndarray, today: np.ndarray, planned: np.ndarray) -> Score:
    """Make a plan's score from what is in reach from each zone, without and with it."""
    scorer = prepare_scorer(study)
    network = scorer.network
    plan, spent = network.name_upgrades(np.flatnonzero(built)), network.cost * built
    own, served = count_own(study, scorer.trips), flag_served(study, built)
    return Score(
        projects=plan.projects,
        signals=plan.signals,
        cost=round(float(spent[: network.budgeted_count].sum()), 9),
        signal_cost=round(float((network.signal_cost * built[network.project_count :]).sum()), 9),
        baseline=weigh_zones(scorer.trips, today),
        score=weigh_zones(scorer.trips, planned),
        headline=write_headline(study, scorer.trips, today, planned, score_ceiling(study), served),
        zones=pd.DataFrame(
            {"zone": study.zones["zone"], "today": own + today, "planned": own + planned}
        ),
        study=study,
    )


@remember(1)
def prepare_scorer(study: Study) -> Scorer:
    """Return the study's scorer, which is made once and lives as long as the study."""
    network, trips, settings = build_network(study), read_trips(study), study.settings
    if settings.measure == "utility":
        if settings.detour:
            raise StudyError(
                "The utility measure weighs each route's length itself, so it takes no detour "
                "limit. Set the detour to 0, or choose another measure."
            )
        return UtilityScorer(network, trips, read_roads(study, network), settings.minutes)
    detours = limit_detours(find_original(study), settings.detour) if settings.detour else None
    return TimeScorer(network, trips, make_decay(settings), detours)


@remember(2)
def limit_detours(study: Study, ratio: float) -> DetourLimit:
    """Return the detour limit on a study's streets, which its edited versions share."""
    return DetourLimit(build_existing_network(study), ratio)


@remember(1)
def _prepare_direct_scorer(study: Study) -> TimeScorer:
    scorer = prepare_scorer(study)
    assert isinstance(scorer, TimeScorer)
    return scorer.with_detours(limit_detours(study, LONG_DETOUR))


@remember(32)
def _sum_long_gains(study: Study, plan: Plan) -> float:
    original = find_original(study)
    today, planned = prepare_scorer(original), prepare_scorer(study)
    assert isinstance(today, TimeScorer)
    assert isinstance(planned, TimeScorer)
    built = planned.network.mark(planned.network.find_upgrades(plan))
    return sum_long_gains(today, planned, built, _prepare_direct_scorer(original))


def apply_choices(study: Study, choices: Choices, saved: Mapping[str, Any] = {}) -> Study:
    """Return the study as a caller chose to score it, over any `saved` settings of a plan."""
    opportunity = choices.opportunity
    chosen = study.with_settings(**merge_changes(saved, choices.list_changes()))
    if counts_trips(chosen) and opportunity not in (None, "trips", study.settings.opportunity):
        raise StudyError(
            f"This study's trips.csv gives every trip its weight, so '{opportunity}' would not be "
            "counted. Leave the opportunity out, or remove trips.csv."
        )
    return chosen


def flag_served(study: Study, built: np.ndarray) -> dict[str, np.ndarray]:
    """For each kind that is counted, flag the zones that reach one: today, and with the plan."""
    if not (kinds := list_served_kinds(study)):
        return {}
    today = _flag_served_today(find_original(study))
    planned = _prepare_nearest(study).flag_served(built)
    return dict(zip(kinds, np.stack([today, planned], axis=1), strict=True))


@remember(1)
def _prepare_nearest(study: Study) -> NearestPlaces:
    first_only = count_first_only(study)
    if first_only is not study and (original := find_original(study)) is not study:
        inherit_ceiling(first_only, original := count_first_only(original))
    return NearestPlaces.from_scorer(prepare_scorer(first_only))


@remember(1)
def _flag_served_today(study: Study) -> np.ndarray:
    return _prepare_nearest(study).flag_served(np.zeros(0, bool))


@remember(1)
def score_today(study: Study) -> np.ndarray:
    """Return what is in reach from each zone with nothing built."""
    scorer = prepare_scorer(study)
    return scorer.score_zones(scorer.network.mark())


@remember(1)
def score_ceiling(study: Study) -> np.ndarray:
    """Return what would be in reach from each zone if every street were calm."""
    if (original := find_original(study)) is not study:
        return score_ceiling(original)
    # A correction leaves the ceiling as it was, unless it opens or closes a street.
    counted = study.settings.opportunity, study.settings.at_least_one
    cache, key = get_street_cache(study), ("ceiling", fingerprint_streets(study), counted)
    if key not in cache:
        cache[key] = score_all_calm(study, prepare_scorer(study))
    return cache[key]
