"""A study's trips as followers, whose value is what a plan adds to their impedance weight."""

import hashlib
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lanewise.access.measures import Decay
from lanewise.access.scorer import Scorer, TimeScorer
from lanewise.access.trips import TripList
from lanewise.learn.followers import Report, draw_by_weight
from lanewise.learn.learner import StepCache
from lanewise.learn.store import Store
from lanewise.learn.thinning import thin_scorer
from lanewise.study import Study

# The paper draws up to 25 of 84 projects and 10 signals (EC.5.3.1).
PROJECT_SHARE = 0.3
SIGNALS_PER_PROJECT = 0.4
FEW_PROJECTS = 8  # a plan may always have this many
MAX_TRIPS = 2_000_000  # each takes about 1.5 kB while features are learned


class Improvable(NamedTuple):
    """The trips that building everything would improve, and their impedance weight today."""

    origin: np.ndarray
    destination: np.ndarray
    weight: np.ndarray
    today: np.ndarray
    stand_ins: bool  # they are a weighted draw from more trips than features are learned for


class TripFollowers:
    """See `Followers`. A decision is `built`. Nothing here depends on a budget."""

    def __init__(self, study: Study, scorer: Scorer, store: Store | None, report: Report) -> None:
        settings, self._network = study.settings, scorer.network
        self._limit = float(settings.minutes)
        # The tables' digest misses what the settings choose: the places that trips end at, the
        # rules for junctions, and the weights. Those reach the scorer, so it is hashed too.
        rules = settings.measure, self._limit, settings.max_lts, settings.detour
        self.cache = StepCache(store, repr((study.digest, *rules, _hash_scorer(scorer))))
        self._trips = self.cache.fetch(
            ("trips",), Improvable, lambda: _list_improvable(scorer, report)
        )
        self.weights, self.today = self._trips.weight, self._trips.today
        self.stand_ins, self._measure = self._trips.stand_ins, scorer
        self._projects = np.flatnonzero(np.diff(self._network.project_arcs.start))
        blocked = np.flatnonzero(~self._network.crossable(self._network.mark()))
        self._signals = self._network.project_count + blocked

    @cached_property
    def _scorer(self) -> Scorer:
        return self._measure.with_trips(self.list_trips(slice(None), self.weights))

    def list_trips(self, rows: np.ndarray | slice, weights: np.ndarray) -> TripList:
        ends = self._trips.origin[rows], self._trips.destination[rows]
        return TripList(ends[0].astype(np.int64), ends[1].astype(np.int64), weights)

    def draw_decision(self, rng: np.random.Generator) -> np.ndarray:
        """Algorithm 2: a random number of random projects, and likewise of signals."""
        most = max(FEW_PROJECTS, round(PROJECT_SHARE * len(self._projects)))
        built = self._network.mark()
        limits = most, SIGNALS_PER_PROJECT * most
        for upgrades, limit in zip((self._projects, self._signals), limits, strict=True):
            count = rng.integers(1, max(1, min(round(limit), len(upgrades))), endpoint=True)
            built[rng.permutation(upgrades)[:count]] = True
        return built

    def evaluate(self, decision: np.ndarray) -> np.ndarray:
        return self._scorer.score_trips(decision) - self.today

    def describe(self) -> np.ndarray:
        """The TSP features of EC.5.3.2."""
        network, trips = self._network, self.list_trips(slice(None), self.weights)
        places = network.places[network.zone_node]
        places = places - (places.min(axis=0) + places.max(axis=0)) / 2
        start, end = places[trips.origin], places[trips.destination]
        timer = TimeScorer(network, trips, Decay(0, 0, self._limit, self._limit))
        minutes = np.minimum(timer.time_trips(~network.mark()), self._limit)
        lengths = [np.hypot(*offset.T) for offset in (start, end, end - start)]
        return np.column_stack([start, end, *lengths, np.abs(end - start).prod(axis=1), minutes])


def _hash_scorer(scorer: Scorer) -> str:
    network, sha = scorer.network, hashlib.sha256()
    arcs = network.tail, network.head, network.minutes, network.project
    nodes = network.has_signal, network.at_barrier, network.zone_node, network.zone_minutes
    for column in (*scorer.trips, *arcs, *nodes):
        sha.update(np.asarray(column, float).tobytes())
    return sha.hexdigest()


def _list_improvable(scorer: Scorer, report: Report) -> Improvable:
    nothing, thinned, rng = scorer.network.mark(), thin_scorer(scorer), np.random.default_rng(0)
    parts, stand_ins = [np.zeros((4, 0))], thinned is not scorer
    for trips in thinned.list_trips():
        report("Listing the trips that a plan could help", 0)
        piece = scorer.with_trips(trips)
        today = piece.score_trips(nothing)
        gains = (piece.score_trips(~nothing) > today + 1e-9) & (trips.weight > 0)
        parts.append(np.array([column[gains] for column in (*trips, today)]))
    origin, destination, weight, today = np.concatenate(parts, axis=1)
    rows, weight = draw_by_weight(weight, MAX_TRIPS, rng)
    ends = origin[rows].astype(np.int32), destination[rows].astype(np.int32)
    return Improvable(*ends, weight, today[rows], stand_ins or len(rows) < len(today))
