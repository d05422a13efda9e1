"""The uptake models against their published figures, and the scenarios that are made from them."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from lanewise import PlanError
from lanewise.analysis.demand import DemandOptions, estimate_new_trips, uptake
from lanewise.proposals.edits import NewStress
from lanewise.proposals.proposal import Proposal
from tests.analysis.demand.plain import break_ties, share_cycled
from tests.reference import make_random_study, make_triangle


def test_the_2020_models_give_their_check_values():
    models = uptake.TARGET_2020, uptake.GO_DUTCH_2020, uptake.EBIKES_2020
    shares = [model.predict(np.array(3.0), np.array(2.0)) for model in models]
    assert shares == pytest.approx([0.051885, 0.355137, 0.446986], abs=1e-6)
    assert len(set(uptake.TARGET_2020.predict(np.array([30.0, 80.0]), np.ones(2)))) == 1


def test_the_2017_models_match_every_published_line_of_the_isle_of_wight(data):
    lines = pd.read_csv(data / "cities/isle_of_wight/pct_lines.csv")
    routes = lines["rf_dist_km"].to_numpy(), lines["rf_avslope_perc"].to_numpy()
    target = lines["bicycle"] + lines["all"] * uptake.TARGET_2017.predict(*routes)
    assert np.abs(target - lines["govtarget_slc"]).max() < 0.05
    assert target.sum() == pytest.approx(1787.4, abs=0.05)
    dutch = np.maximum(lines["bicycle"], lines["all"] * uptake.GO_DUTCH_2017.predict(*routes))
    # The file's Go Dutch figures for longer routes are up to 2 riders above the formula's.
    is_short = lines["rf_dist_km"] < 10
    assert np.allclose(dutch[is_short], lines["dutch_slc"][is_short], rtol=0.005, atol=0.05)


def make_commute(direct_km, around_km, **settings):
    """A thousand trips a day along a busy road, or round by a lane and a park."""
    town = make_triangle(4 * direct_km, 4 * around_km, minutes=60, **settings)
    metres = 1000 * np.array([direct_km, around_km / 2, around_km / 2])
    trips = pd.DataFrame({"origin": ["home"], "destination": ["work"], "weight": [1000.0]})
    return replace(town, links=town.links.assign(metres=metres), trips=trips)


def test_a_trip_that_gains_a_direct_calm_route_doubles_and_does_not_go_dutch():
    found = estimate_new_trips(make_commute(4, 8), Proposal(("road",)))
    dutch = 1000 * uptake.GO_DUTCH_2020.predict(np.array(4.0), np.array(0.78))
    assert found.get_range() == pytest.approx({"low": 4, "middle": 20, "high": 18 + dutch / 10})
    middle = found.middle
    amounts = middle.km, middle.minutes, middle.riders, middle.trips_before, middle.trips_after
    assert amounts == pytest.approx((80, 320, 10, 20, 40), rel=1e-5)
    assert (middle.trip_km, middle.share_on_scheme) == pytest.approx((4, 1))
    assert (found.basis.source, found.basis.scaled_to) == ("table", "assumed")
    assert found.sentence.startswith("The plan could bring about 20 new cycle trips a day (4 to ")


def test_a_detour_brings_fewer_riders_even_where_the_model_favours_longer_trips():
    def count(*kms, **settings):
        return estimate_new_trips(make_commute(*kms, **settings), Proposal(("lane",))).middle

    assert count(4, 8).trips == pytest.approx(20 * share_cycled(8, 0.78) / share_cycled(4, 0.78))
    assert count(4, 8).share_on_scheme == pytest.approx(0.5)
    assert count(4, 8, detour=1.25).trips == 0
    assert share_cycled(2, 0.78) > 1.5 * share_cycled(0.5, 0.78)
    assert count(0.5, 2).trips == pytest.approx(20)


def test_new_trips_follow_the_citys_share_up_to_the_published_model():
    def count(**options):
        found = estimate_new_trips(
            make_commute(4, 8), Proposal(("road",)), DemandOptions(**options)
        )
        return found.basis.cycle_trips, found.middle.trips

    assert count(cycling_share=0.5) == pytest.approx((5, 5))
    assert count(cycling_share=0.5, daily_trips=2) == pytest.approx((10, 10))
    assert count(cycling_share=40) == pytest.approx((400, 1000 * share_cycled(4, 0.78)))
    for wrong in (0, -1, 61, float("nan")):
        with pytest.raises(PlanError, match="cycling share is"):
            DemandOptions(cycling_share=wrong)


@pytest.mark.parametrize("seed", range(3))
def test_an_empty_plan_brings_no_trips_and_a_larger_one_no_fewer(seed):
    study, order = break_ties(make_random_study(seed), seed), tuple("3145260")
    ranges = [
        list(estimate_new_trips(study, Proposal(order[:count])).get_range().values())
        for count in range(len(order) + 1)
    ]
    assert ranges[0] == [0, 0, 0]
    assert 0 < ranges[-1][0] < ranges[-1][1] < ranges[-1][2]
    assert all(each == sorted(each) for each in ranges)
    assert np.diff(ranges, axis=0).min() > -1e-9


def test_taking_a_calm_route_away_loses_trips_and_the_range_stays_in_order():
    town = make_commute(4, 8)
    study = replace(town, links=town.links.assign(lts=1))
    found = estimate_new_trips(study, Proposal(edits=(NewStress(("road", "lane"), 4),)))
    assert found.low.trips < found.middle.trips < found.high.trips < 0
    assert found.middle.trips == pytest.approx(-10)
    assert "Go Dutch" in found.low.assumes
    assert "could lose about 10 cycle trips" in found.sentence


def test_the_basis_says_what_stands_in_for_trips_jobs_and_residents():
    def say(*lacking, **settings):
        town = make_random_study(0, **settings)
        study = replace(town, zones=town.zones.drop(columns=list(lacking)))
        return " ".join(estimate_new_trips(study, Proposal()).basis.sentences)

    assert "spread by distance from homes to jobs. Today 2% of them are assumed" in say()
    assert "to other homes." in say("jobs", opportunity="population")
    assert "to jobs and schools." in say(opportunity="schools")
    assert "taken to be made by a child" in say(rider="child")
    assert "each zone is given 1,000" in say("population", origin_weight="equal")
