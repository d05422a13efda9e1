"""Summing what each zone reaches into a headline."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from lanewise.access.headline.figures import (
    COMFORT,
    SHARE_OF,
    Headline,
    Served,
    find_change,
    find_share,
    name_opportunity,
)
from lanewise.access.headline.wording import round_figures, write_detail, write_sentence
from lanewise.access.trips import AllPairs, Trips, count_own
from lanewise.study import Study, read_amounts
from lanewise.study.left_out import read_left_out
from lanewise.study.opportunities import name_one, read_parts


def write_headline(
    study: Study,
    trips: Trips,
    today: np.ndarray,
    planned: np.ndarray,
    ceiling: np.ndarray,
    served: Mapping[str, np.ndarray],
) -> Headline:
    """Sum up the other zones and places in reach: today, with a plan, and with every street calm.

    `served` flags, for each kind, the zones that reach one: a row for today and one for the plan.
    """
    settings, left_out = study.settings, read_left_out(study.settings.extra)
    has_people, people = _count_people(study)
    if settings.at_least_one:
        subject = "residents" if has_people else "zones"
        what = f"{SHARE_OF}{subject} with {_name_first(list(served))} in reach"
    elif isinstance(trips, AllPairs):
        subject = "the average resident" if has_people else "the average zone"
        what = name_opportunity(study)
        what = SHARE_OF + what if len(read_parts(study)) > 1 else what
    else:
        subject, what = "trips", "trips"
    own, weights = count_own(study, trips), weigh_reach(study, trips)
    before, after, most = (float(((own + r) * weights).sum()) for r in (today, planned, ceiling))
    change = find_change(today, planned)
    figures = Headline(
        subject=subject,
        what=COMFORT if settings.measure == "utility" else what,
        today=before,
        planned=after,
        percent=_find_percent(before, after),
        sentence="",
        ceiling=most,
        share_today=find_share(before, most),
        share_planned=find_share(after, most),
        people="residents" if has_people else "zones",
        better_off=float(people[change > 0].sum()),
        worse_off=float(people[change < 0].sum()),
        left_out=left_out.residents if left_out else None,
        at_least_one=tuple(_count_served(kind, flags, people) for kind, flags in served.items()),
    )
    figures = replace(figures, rounded=round_figures(figures))
    by_zone = _find_percent(float(today.sum()), float(planned.sum()))
    detail = write_detail(figures, settings, by_zone)
    return replace(figures, sentence=write_sentence(figures, study), detail=detail)


def weigh_reach(study: Study, trips: Trips) -> np.ndarray:
    """By zone: the weight of what it reaches in the headline's figure."""
    people = _count_people(study)[1]
    if study.settings.at_least_one:
        return 100 * people / people.sum()
    if isinstance(trips, AllPairs):
        return people / people.sum()
    return np.full(len(people), 100 / (trips.weight.sum() or 1))


def _count_people(study: Study) -> tuple[bool, np.ndarray]:
    """Say whether the zones have residents. If they have none, each counts as one."""
    if "population" in study.zones and study.zones["population"].any():
        return True, read_amounts(study.zones, "population")
    return False, np.ones(len(study.zones))


def _count_served(kind: str, flags: np.ndarray, people: np.ndarray) -> Served:
    today, planned = (float(people[row].sum()) for row in flags)
    return Served(kind, today, planned, planned - today, float(people.sum()))


def _name_first(kinds: list[str]) -> str:
    return name_one(kinds[0]) if len(kinds) == 1 else "each kind of place, on average,"


def _find_percent(before: float, after: float) -> float | None:
    return 100 * (after / before - 1) if before > 0 else None
