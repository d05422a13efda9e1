"""Who lives in each zone, for turning scores into figures about people."""

from dataclasses import dataclass

import numpy as np
import shapely

from lanewise.access import prepare_scorer
from lanewise.access.trips import AllPairs
from lanewise.study import Study, read_amounts
from lanewise.study.spatial.street_map import draw_zones


@dataclass(frozen=True, eq=False)
class Residents:
    """By zone. The headline is the average of `scale` times a zone's reach, weighted by `people`.

    `noun` says what is counted: residents, or zones if there is no population, or the trips of
    a trips table.
    """

    people: np.ndarray
    scale: np.ndarray
    noun: str

    def count(self, zones: np.ndarray) -> float:
        return float(self.people[zones].sum())

    def average(self, by_zone: np.ndarray) -> float:
        return float((by_zone * self.scale) @ self.people / (self.people.sum() or 1))


def count_residents(study: Study) -> Residents:
    trips, ones = prepare_scorer(study).trips, np.ones(len(study.zones))
    if not isinstance(trips, AllPairs):
        leaving = np.bincount(trips.origin, trips.weight, len(ones))
        return Residents(leaving, 100 / np.where(leaving > 0, leaving, np.inf), "trips")
    scale = 100 * ones if study.settings.at_least_one else ones
    if "population" in study.zones and study.zones["population"].any():
        return Residents(read_amounts(study.zones, "population"), scale, "residents")
    return Residents(ones, scale, "zones")


def locate_zones(study: Study) -> np.ndarray:
    return np.asarray(shapely.point_on_surface(draw_zones(study)))
