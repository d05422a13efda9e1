"""The trips that a score adds up. Zones are numbered by their rows in the study."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from lanewise.study import Study, read_amounts


class AllPairs(NamedTuple):
    """Every ordered pair of different zones, weighing origin_weight[o] * opportunity[d]."""

    origin_weight: np.ndarray
    opportunity: np.ndarray


class TripList(NamedTuple):
    """Trips one by one: a study's trips table, or a weighted sample."""

    origin: np.ndarray
    destination: np.ndarray
    weight: np.ndarray


Trips = AllPairs | TripList


def read_trips(study: Study) -> Trips:
    """Return the study's trips table if it has one, or else all pairs of zones."""
    if study.trips is not None:
        row_of = pd.Index(study.zones["zone"]).get_indexer
        origin, destination = (row_of(pd.Index(study.trips[k])) for k in TripList._fields[:2])
        return TripList(origin, destination, np.array(study.trips["weight"], float))
    opportunity = read_amounts(study.zones, study.settings.opportunity).copy()
    if study.settings.origin_weight == "equal":
        return AllPairs(np.ones(len(opportunity)), opportunity)
    return AllPairs(read_amounts(study.zones, "population").copy(), opportunity)


def list_ends(trips: Trips) -> tuple[np.ndarray, np.ndarray]:
    """Return the zones where trips that count start, and those where they end."""
    if isinstance(trips, AllPairs):
        return np.flatnonzero(trips.origin_weight), np.flatnonzero(trips.opportunity)
    return np.unique(trips.origin), np.unique(trips.destination)
