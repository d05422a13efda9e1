"""What plans gain and cost in draws.

The utility measure, and a plan that was made for another rider, need each draw as a whole study,
which is many times slower.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from lanewise.access.headline import find_change, weigh_reach
from lanewise.access.network import Lists, Network
from lanewise.access.scorer import TimeScorer, weigh_zones
from lanewise.access.scoring import prepare_scorer, score_today
from lanewise.access.trips import count_own
from lanewise.analysis.uncertainty.building import PlanBuilder
from lanewise.analysis.uncertainty.sampling import sample_destinations
from lanewise.compiled import count_threads, start_threads
from lanewise.proposals.other_riders import score_for_rider
from lanewise.proposals.proposal import Proposal
from lanewise.rating.designs import find_other_limit
from lanewise.rating.draws import Draw, model_unknowns, realise
from lanewise.rating.network.wiring import NO_PROJECT, Wiring
from lanewise.study import Study


class Outcomes(NamedTuple):
    """Of one draw, or with a row for each of many. Reach is in the headline's unit."""

    baseline: np.ndarray
    reach_today: np.ndarray
    gain: np.ndarray  # by plan, as are the next two
    reach_gained: np.ndarray
    cost: np.ndarray
    is_sampled: np.ndarray

    def to_json(self) -> dict[str, Any]:
        return {name: amounts.tolist() for name, amounts in self._asdict().items()}


class Slice(NamedTuple):
    """One of so many runs of the draws, which separate processes can score."""

    number: int
    of: int

    def take(self, count: int) -> range:
        return range(count * self.number // self.of, count * (self.number + 1) // self.of)


ALL_DRAWS = Slice(0, 1)


def join_outcomes(slices: Sequence[dict[str, Any]]) -> Outcomes:
    """Put together the `to_json` of each slice, in order."""
    rows = ([row for found in slices for row in found[name]] for name in Outcomes._fields)
    return Outcomes(*(np.array(amounts, float) for amounts in rows))


class DrawScorer:
    """Scores the same plans in any draw. Safe to share between threads.

    `made_for` has each plan's stress limit, where that is known. A large city's destinations are
    sampled to suit the plans, or only the first if the rest are `parts` of it, unless `exact`.
    """

    def __init__(
        self,
        study: Study,
        plans: Sequence[Proposal],
        made_for: Sequence[int | None] = (),
        *,
        seed: int = 0,
        parts: bool = False,
        exact: bool = False,
    ) -> None:
        self.study, self.plans, self.seed = study, list(plans), seed
        self.unknowns, own = model_unknowns(study), study.settings.max_lts
        given = zip(plans, made_for or [None] * len(plans), strict=True)
        self._limits = [find_other_limit(study, p.projects, limit) or own for p, limit in given]
        self._studies = {
            limit: study if limit == own else study.with_settings(max_lts=limit)
            for limit in {own, *self._limits}
        }
        self._builders = {
            limit: PlanBuilder(theirs, [plans[at] for at in self._list_plans(limit)])
            for limit, theirs in self._studies.items()
        }
        self._scorer = whole = prepare_scorer(study)
        self._weights, self._own = weigh_reach(study, whole.trips), count_own(study, whole.trips)
        self._is_fast = len(self._studies) == 1 and isinstance(whole, TimeScorer)
        if self._is_fast and isinstance(whole, TimeScorer) and not exact:
            today, chosen = self._own + score_today(study), plans[:1] if parts else plans
            gains = [score_for_rider(study, plan).planned - today for plan in chosen]
            if (trips := sample_destinations(whole, gains, seed)) is not whole.trips:
                self._scorer = whole.with_trips(trips)
        self.is_sampled = self._scorer is not whole

    def score(self, draw: Draw) -> Outcomes:
        costs, reach = np.zeros(len(self.plans)), []
        for limit, builder in self._builders.items():
            city = builder.rater.rate(draw)
            works = builder.pricer.price(city)
            if self._is_fast:
                reach.append(self._score_zones(builder.wire(city, None, None)))
            for at, layout in zip(self._list_plans(limit), builder.layouts, strict=True):
                built = builder.build(city, works, layout)
                costs[at] = built.cost
                if self._is_fast:
                    reach.append(self._score_zones(builder.wire(city, built, layout)))
        today, *planned = reach or self._score_studies(draw)
        changes, trips = [find_change(today, each) for each in planned], self._scorer.trips
        return Outcomes(
            np.array(weigh_zones(trips, today)),
            ((self._own + today) * self._weights).sum(),
            np.array([weigh_zones(trips, change) for change in changes]),
            np.array([(change * self._weights).sum() for change in changes]),
            costs,
            np.array(self.is_sampled),
        )

    def score_draws(
        self,
        count: int,
        report: Callable[[float], None] | None = None,
        cancelled: Callable[[], bool] | None = None,
        part: Slice = ALL_DRAWS,
    ) -> Outcomes:
        """Score the seed's first draws on all cores. If cancelled, return the one or more done."""
        if not (numbers := part.take(count)):
            return Outcomes(*(np.zeros(0) for _ in Outcomes._fields))
        pool, done = start_threads(min(count_threads(), len(numbers))), []
        try:
            for outcomes in pool.map(self._score_number, numbers):
                done.append(outcomes)
                if report:
                    report(len(done) / len(numbers))
                if cancelled and cancelled():
                    break
        finally:
            pool.shutdown(cancel_futures=True)
        return Outcomes(*map(np.array, zip(*done, strict=True)))

    def _score_number(self, number: int) -> Outcomes:
        return self.score(self.unknowns.draw(self.seed, number))

    def _list_plans(self, limit: int) -> list[int]:
        return [at for at, own in enumerate(self._limits) if own == limit]

    def _score_zones(self, wiring: Wiring) -> np.ndarray:
        assert isinstance(self._scorer, TimeScorer)
        network = _keep_calm(self._scorer.network, wiring, self.study.settings.max_lts)
        return self._scorer.with_streets(network).score_zones(network.mark())

    def _score_studies(self, draw: Draw) -> list[np.ndarray]:
        """Each draw is realised for the plan's own rider, to keep that rider's projects."""
        own = self.study.settings.max_lts
        cities = {limit: realise(theirs, draw) for limit, theirs in self._studies.items()}
        cities |= {
            key: city.with_settings(max_lts=own) for key, city in cities.items() if key != own
        }
        plans = zip(self.plans, self._limits, strict=True)
        planned = (score_for_rider(cities[limit], plan, limit).planned for plan, limit in plans)
        return [score_today(cities[own]), *(reach - self._own for reach in planned)]


def _keep_calm(network: Network, wiring: Wiring, max_lts: int) -> Network:
    """`build_network` for a wiring with no projects, in a fraction of the time."""
    is_high, nodes = wiring.lts > max_lts, len(wiring.signal)
    forward = np.flatnonzero((wiring.lts > 0) & ~is_high)
    backward = forward[wiring.oneway[forward] == 0]
    head = np.append(wiring.end[forward], wiring.start[backward])
    order = np.argsort(head.astype(np.min_scalar_type(nodes)), kind="stable")  # a radix sort
    link = np.append(forward, backward)[order]
    at_barrier = np.zeros(nodes, bool)
    at_barrier[wiring.start[is_high]] = at_barrier[wiring.end[is_high]] = True
    return replace(
        network,
        tail=np.append(wiring.start[forward], wiring.end[backward])[order].astype(np.int32),
        head=head[order].astype(np.int32),
        minutes=wiring.minutes[link],
        project=np.full(len(link), NO_PROJECT, np.int32),
        link=wiring.link[link],
        has_signal=wiring.signal,
        at_barrier=at_barrier,
        blockers=Lists(np.zeros(nodes + 1, np.int32), np.zeros(0, np.int32)),
        zone_node=wiring.zone_node.astype(np.int32),
        cost=np.zeros(network.project_count + nodes),
        node_row=wiring.node_row,
    )
