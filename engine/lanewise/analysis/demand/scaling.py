"""Fitting the model's cycling today to the city's cycling share, or to its counters.

One factor scales both classes of rider, so a trip with a calm route is cycled about twice as often
as one without. That is what the Government Target scenario does to England. But calm riders never
exceed that scenario's own figure, so where many cycle already, a calm route adds less than as many
again. With counters, the factor makes the modelled riders add up to those counted.
"""

from dataclasses import dataclass

import numpy as np

from lanewise.analysis.demand.assignment import Assignment
from lanewise.analysis.demand.counters import match_counters, read_at_counters
from lanewise.analysis.demand.options import (
    MOST_PERCENT,
    TRIPS_PER_RESIDENT,
    USUAL_PERCENT,
    DemandOptions,
)
from lanewise.analysis.demand.trips import RESIDENTS_IF_UNKNOWN, has_residents, model_demand
from lanewise.errors import PlanError
from lanewise.rating.hills import has_heights
from lanewise.rating.riders import find_rider
from lanewise.study import Study
from lanewise.study.riders import ADULT, name_rider
from lanewise.words import round_aloud, write_count, write_list


@dataclass(frozen=True)
class Basis:
    """Where the figures come from.

    Attributes:
        source: "table" for the study's own trips, or "spread" for those spread by distance.
        scaled_to: "share" or "counters", or "assumed" if the city gave neither.
        all_trips: Trips a day by all modes, between different zones.
        cycle_trips: Those of them that are cycled today.
        cycling_share: The same in per cent.
        sentences: All that in words, with what the study lacks.
    """

    source: str
    scaled_to: str
    all_trips: float
    cycle_trips: float
    cycling_share: float
    sentences: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Scale:
    daily: float  # trips a day for each one that was routed
    factors: np.ndarray  # the same with the fit, for any-street and calm riders
    basis: Basis


def fit_scale(study: Study, assigned: Assignment, options: DemandOptions) -> Scale:
    demand = model_demand(study)
    daily = options.daily_trips or (TRIPS_PER_RESIDENT if demand.source == "spread" else 1.0)
    all_trips = daily * demand.total
    if options.counters:
        scaled_to, (factors, said) = "counters", _fit_counters(study, assigned, options, daily)
    else:
        percent = options.cycling_share or USUAL_PERCENT
        factors = _solve(assigned.trips, percent / 100 * demand.total)
        scaled_to = "share" if options.cycling_share else "assumed"
        said = [
            f"Today {percent:g}% of them are cycled, as you set."
            if options.cycling_share
            else f"Today {percent:g}% of them are assumed to be cycled. The figures follow that "
            "share, so give your city's own, or its counters."
        ]
    cycled = daily * float(factors @ assigned.trips)
    percent = 100 * cycled / all_trips if all_trips else 0.0
    if options.counters:
        _check_share(percent)
        said[0] += f" That makes {round_aloud(percent)}% of all trips."
    elif not cycled:
        said = [f"None of them can be cycled today within {study.settings.minutes:g} minutes."]
    said = [_say_source(study, daily, all_trips), *said]
    said += ["The study has no heights, so hills are not counted."] * (not has_heights(study))
    if (rider := find_rider(study)).name != ADULT.name:
        said.append(f"Every trip is taken to be made by {name_rider(rider)}.")
    basis = Basis(demand.source, scaled_to, all_trips, cycled, percent, tuple(said))
    return Scale(daily, daily * factors, basis)


def _solve(modelled: np.ndarray, wanted: float) -> np.ndarray:
    """Return factors k and min(k, 1) by which the two classes add up to what is wanted."""
    any_street, calm = modelled
    if not any_street:
        return np.ones(2)
    factor = wanted / (any_street + calm)
    return np.array([(wanted - calm) / any_street, 1.0] if factor > 1 else [factor, factor])


def _fit_counters(
    study: Study, assigned: Assignment, options: DemandOptions, daily: float
) -> tuple[np.ndarray, list[str]]:
    counters = options.counters
    matched = match_counters(study, counters)
    modelled = np.array([read_at_counters(flows, counters, matched) for flows in assigned.today])
    lost = [one.label for one, rows in zip(counters, matched, strict=True) if not len(rows)]
    counted = sum(one.riders for one, rows in zip(counters, matched, strict=True) if len(rows))
    if len(lost) == len(counters):
        raise PlanError(
            "No counter is on a street of this study. Check that they are of the same city, and "
            "that longitude and latitude are not swapped."
        )
    if not (counted and modelled[0].any()):
        raise PlanError(
            f"{'The model sends no trips past' if counted else 'No riders were counted at'} these "
            "counters, so it cannot be scaled to them. Add busier ones, or give a cycling share."
        )
    said = [f"Today's cycling is scaled to {write_count(len(counters) - len(lost), 'counter')}."]
    if lost:
        said.append(f"Left out, as no street of the study is there: {write_list(lost)}.")
    return _solve(modelled.sum(axis=1), counted / daily), said


def _check_share(percent: float) -> None:
    if percent > MOST_PERCENT:
        raise PlanError(
            f"To match these counters, {percent:,.0f}% of all trips would have to be cycled. Check "
            "that they give riders a day, and not a month or a year. Or give a cycling share."
        )


def _say_source(study: Study, daily: float, all_trips: float) -> str:
    demand, total = model_demand(study), round_aloud(all_trips, 3)
    if demand.source == "table":
        return f"The study's trips table is read as {total} trips a day by all modes."
    said = (
        f"The study has no trips table, so {total} trips a day, {daily:g} for each resident, are "
        f"spread by distance from homes to {demand.drawn_by}."
    )
    unknown = f" It has no residents either, so each zone is given {RESIDENTS_IF_UNKNOWN:,}."
    return said + unknown * (not has_residents(study))
