"""The trips that people make by all modes: the study's own table, or else spread by distance.

Without a table, each zone's residents go out to other zones and come back. Zones draw them by their
jobs, or by their residents if the study has no jobs. If the study counts something else, such as
schools, that draws half. A destination's pull falls by a factor of e for every 3 km in a straight
line, which is an assumption: an origin-constrained gravity model. The way back from a zone has a
route of its own, and that from a place, such as a school, retraces the way there.
"""

from typing import Protocol

import numpy as np
import pandas as pd

from lanewise.access import prepare_scorer
from lanewise.access.network import group_items
from lanewise.access.trips import pad_zones
from lanewise.compiled import map_threads
from lanewise.study import Study, read_amounts
from lanewise.study.cache import remember
from lanewise.study.opportunities import counts_trips, list_targets, name_many, read_parts
from lanewise.words import write_list

DECAY_KM = 3.0
RESIDENTS_IF_UNKNOWN = 1000  # in each zone
PAIRS_AT_ONCE = 100_000


class Demand(Protocol):
    """Trips between the zones of the study's network, at one a day for each resident or row."""

    source: str  # "table" or "spread"
    drawn_by: str  # what the trips go to, in words
    total: float
    destinations: np.ndarray

    def count(self, origins: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return trips away from home, and trips back home, by end and by origin."""


class ListedDemand:
    """A trips table, without trips inside one zone. Each is taken to start from home."""

    source, drawn_by = "table", ""

    def __init__(self, table: pd.DataFrame, zones: pd.Index, zone_count: int) -> None:
        origin, end = (zones.get_indexer(pd.Index(table[key])) for key in ("origin", "destination"))
        self._origin, self._zone_count = origin, zone_count
        self._weight = table["weight"].to_numpy(float) * (origin != end)
        self._by_end = group_items(end, np.arange(len(end)), zone_count)
        self.total = float(self._weight.sum())
        self.destinations = np.unique(end[self._weight > 0])

    def count(self, origins: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        out = np.zeros((len(ends), len(origins)), np.float32)
        for at, end in enumerate(ends.tolist()):
            rows = self._by_end[end]
            by_zone = np.bincount(self._origin[rows], self._weight[rows], self._zone_count)
            out[at] = by_zone[origins]
        return out, np.zeros_like(out)


class SpreadDemand:
    """A gravity model. `residents` is by zone of the study; `pull` and `places` have more rows."""

    source = "spread"

    def __init__(
        self, residents: np.ndarray, pull: np.ndarray, places: np.ndarray, drawn_by: str
    ) -> None:
        self.drawn_by, self._pull = drawn_by, pull.astype(np.float32)
        self._x, self._y = ((places - places.mean(axis=0)) / DECAY_KM).astype(np.float32).T.copy()
        homes, ends = np.arange(len(residents)), np.flatnonzero(pull)
        pieces = np.array_split(homes, len(homes) * len(ends) // PAIRS_AT_ONCE + 1)
        sums = map_threads(lambda some: (self._decay(some, ends) * self._pull[ends]).sum(1), pieces)
        drawn = np.concatenate(sums)
        residents = residents * (drawn > 0)
        rate = pad_zones(residents / 2 / np.where(drawn > 0, drawn, 1), len(pull))
        self._rate, self._zone_count = rate.astype(np.float32), len(homes)
        self.total = float(residents.sum())
        self.destinations = np.flatnonzero((pull > 0) | (rate > 0))

    def count(self, origins: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        near, is_place = self._decay(ends, origins), ends >= self._zone_count
        pull = np.where(is_place, 2 * self._pull[ends], self._pull[ends])
        out = near * pull[:, None] * self._rate[origins]
        return out, near * self._rate[ends, None] * self._pull[origins]

    def _decay(self, rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
        east, north = self._x[rows, None] - self._x[columns], self._y[rows, None] - self._y[columns]
        # The floor keeps a remote zone's weights within 32-bit floats.
        near = np.exp(-np.minimum(np.sqrt(east * east + north * north), 40))
        near[rows[:, None] == columns] = 0
        return near


@remember(1)
def model_demand(study: Study) -> Demand:
    """Return the trips of a study whose network has each place as a zone."""
    network = prepare_scorer(study).network
    count = len(network.zone_node)
    if study.trips is not None:
        return ListedDemand(study.trips, pd.Index(study.zones["zone"]), count)
    residents = _read_column(study, "population")
    if not residents.any():
        residents = np.full(len(study.zones), float(RESIDENTS_IF_UNKNOWN))
    jobs = _read_column(study, "jobs")
    usual = "jobs" if jobs.any() else "population"
    pulls, names = [pad_zones(jobs if jobs.any() else residents, count)], [usual]
    counted = [] if counts_trips(study) else [part.name for part in read_parts(study)]
    targets = list_targets(study)
    if set(counted) - {usual} and (own := np.append(targets.zone_value, targets.value)).any():
        pulls.append(own)
        names += [name for name in counted if name != usual]
    pull = np.sum([each / each.sum() for each in pulls], axis=0)
    drawn_by = write_list(
        ["other homes" if n == "population" else name_many(n) for n in names], most=6
    )
    return SpreadDemand(residents, pull, network.places[network.zone_node], drawn_by)


def has_residents(study: Study) -> bool:
    return bool(_read_column(study, "population").any())


def _read_column(study: Study, name: str) -> np.ndarray:
    return read_amounts(study.zones, name) if name in study.zones else np.zeros(len(study.zones))
