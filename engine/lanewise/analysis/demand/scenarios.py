"""A plan's new cycle trips, in three scenarios. They are not forecasts.

Only trips that gain a low-stress route, or a better one, bring new riders. Some cycle those trips
already, in traffic, and are not counted again.

| Scenario | Such a trip gains |
|---|---|
| low | A fifth of the middle figure |
| middle | The Government Target model's riders, scaled as today's cycling is: about as many again |
| high | The middle figure, and a tenth of the gap from there to Go Dutch (Ebikes, for that rider) |

Low and middle follow California's Active Transportation tool, in which cycling on a new protected
lane rises by 21% at the low end and 96% on average (read second-hand). Over half of that comes from
other streets, so the middle figure may be generous. The tenth is an assumption: Go Dutch supposes a
Dutch network and Dutch habits, which one plan does not bring. A new rider makes two trips a day.
"""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from lanewise.analysis.demand.assignment import choose_dutch_model
from lanewise.analysis.demand.flows import assign_plan, list_built_links
from lanewise.analysis.demand.options import DemandOptions
from lanewise.analysis.demand.scaling import Basis, Scale, fit_scale
from lanewise.analysis.demand.uptake import GO_DUTCH_2020
from lanewise.analysis.places import count_each_place
from lanewise.proposals.proposal import Proposal, lay_out
from lanewise.study import Study
from lanewise.study.spatial.street_map import map_streets
from lanewise.words import round_aloud

LEVELS = ("low", "middle", "high")
LOW_SHARE, DUTCH_SHARE = 0.2, 0.1
TRIPS_PER_RIDER = 2


@dataclass(frozen=True)
class Scenario:
    """Amounts for a day. They are negative if a plan takes more away than it adds.

    Attributes:
        trips: New cycle trips.
        km: Their length in all.
        minutes: Their riding time in all.
        riders: New riders.
        trips_before: Today's cycle trips that would use the works, or whose calm route changes.
        trips_after: Those and the new ones.
        trip_km: A new trip's mean length.
        share_on_scheme: Of the distance ridden by the works' users, the share on them, 0 to 1.
        assumes: What the scenario assumes, as a sentence.
    """

    trips: float
    km: float
    minutes: float
    riders: float
    trips_before: float
    trips_after: float
    trip_km: float
    share_on_scheme: float
    assumes: str


@dataclass(frozen=True)
class NewTrips:
    """Three scenarios, the `basis` that they share, and a `sentence` that sums them up."""

    low: Scenario
    middle: Scenario
    high: Scenario
    basis: Basis
    sentence: str

    def get_range(self, amount: str = "trips") -> dict[str, float]:
        """Return one of a `Scenario`'s amounts as its low, middle and high."""
        return {level: getattr(getattr(self, level), amount) for level in LEVELS}

    def to_json(self) -> dict[str, Any]:
        return asdict(self)


def estimate_new_trips(
    study: Study, proposal: Proposal, options: DemandOptions | None = None
) -> NewTrips:
    """Feed the uptake models the plan's low-stress routes and today's, and take the difference."""
    study = count_each_place(study)
    assigned = assign_plan(study, proposal)
    scale = fit_scale(study, assigned, options or DemandOptions())
    middle, dutch = scale.factors[1] * assigned.added[0], scale.daily * assigned.added[1]
    amounts = [LOW_SHARE * middle, middle, middle + DUTCH_SHARE * (dutch - middle)]
    cases = sorted(zip(amounts, _say_assumptions(study, scale), strict=True), key=lambda c: c[0][0])

    works = list_built_links(study, proposal)
    km = map_streets(lay_out(study, proposal)[0].study).metres[works] / 1000
    on_scheme, ridden = assigned.planned[:, works] @ km, scale.factors @ assigned.served_km
    share = min(1.0, float(scale.factors @ on_scheme / ridden)) if ridden else 0.0
    before = float(scale.factors @ assigned.served)
    low, mid, high = (_make_scenario(added, before, share, said) for added, said in cases)
    return NewTrips(low, mid, high, scale.basis, _sum_up(low, mid, high, scale.basis))


def _make_scenario(added: np.ndarray, before: float, share: float, assumes: str) -> Scenario:
    trips, km, minutes = (added + 0.0).tolist()  # no negative zero
    return Scenario(
        trips=trips,
        km=km,
        minutes=minutes,
        riders=trips / TRIPS_PER_RIDER,
        trips_before=before,
        trips_after=max(0.0, before + trips),
        trip_km=abs(km / trips) if trips else 0.0,
        share_on_scheme=share,
        assumes=assumes,
    )


def _say_assumptions(study: Study, scale: Scale) -> list[str]:
    rise = 100 * scale.factors[1] / scale.factors[0]
    dutch = "Go Dutch" if choose_dutch_model(study) is GO_DUTCH_2020 else "Ebikes"
    often = "twice as often" if rise > 95 else f"{round_aloud(rise)}% more"
    return [
        f"A trip that gains a calm route is cycled up to {round_aloud(LOW_SHARE * rise)}% more, "
        "as where new protected lanes have drawn few riders.",
        f"A trip that gains a calm route is cycled up to {often}, as in the Propensity to Cycle "
        "Tool's Government Target scenario. Detours and hills take from that.",
        f"A trip that gains a calm route also closes a tenth of the gap to the tool's {dutch} "
        "scenario, in which people cycle as readily as in the Netherlands.",
    ]


def _sum_up(low: Scenario, middle: Scenario, high: Scenario, basis: Basis) -> str:
    if not (low.trips or high.trips):
        return "No trip gains a calm route, so the plan brings no new cycle trips."
    least, most = sorted((abs(low.trips), abs(high.trips)))
    if most < 1:
        return "The plan changes cycling by less than one trip a day."
    verb, kind = ("bring", "new ") if middle.trips >= 0 else ("lose", "")
    said = (
        f"The plan could {verb} about {round_aloud(abs(middle.trips))} {kind}cycle trips a day "
        f"({round_aloud(least)} to {round_aloud(most)})"
    )
    return f"{said}, beside {round_aloud(basis.cycle_trips)} in the whole study area today."
