"""Flows by link and the users of a project, against NetworkX."""

import random
from dataclasses import replace

import numpy as np
import pytest

from lanewise.analysis.corridors import list_corridors
from lanewise.analysis.demand import estimate_new_trips, find_project_users, find_users, route_flows
from lanewise.proposals.edits import NewPath, NewStress, apply_edits
from lanewise.proposals.proposal import Proposal
from lanewise.rating import price_study
from tests.analysis.demand.plain import assign_plainly, break_ties, list_demand, sum_flows
from tests.ingest.maps import import_ways
from tests.rating.test_hills import draw_town
from tests.rating.test_priority import NO_SIGNALS, UK, draw_random_town
from tests.reference import add_random_places, make_random_study, time_plainly

PLAN = Proposal(("0", "2", "3", "5"), ("n7", "n12"))


def scale_plainly(study, found):
    """The factor that makes 2% of trips cycled, at two for a resident or one for a row."""
    trips = sum(list_demand(study).values()) * (2 if study.trips is None else 1)
    street, calm = (sum(f[3] for f in found if f[:2] == ("today", kind)) for kind in (0, 1))
    daily = 2 if study.trips is None else 1
    calm_factor = min(daily, 0.02 * trips / (street + calm))
    return np.array([(0.02 * trips - calm_factor * calm) / street, calm_factor])


def assert_agrees(study, plan, *, timed=None, gradients=None):
    edited = apply_edits(study, plan.edits).study
    found = assign_plainly(timed or study, plan, edited=timed or edited, gradients=gradients)
    factors, flows = scale_plainly(study, found), route_flows(study, plan)
    km = edited.links["metres"].to_numpy() / 1000
    for when in ("today", "planned"):
        expected = factors[:, None] * sum_flows(found, when, len(km))
        assert getattr(flows, when) == pytest.approx(expected.sum(axis=0), rel=1e-4, abs=1e-7)
        assert getattr(flows, f"calm_{when}") == pytest.approx(expected[1], rel=1e-4, abs=1e-7)
        ridden = sum(factors[f[1]] * f[3] * km[f[4]].sum() for f in found if f[0] == when)
        assert [getattr(flows, when) @ km, getattr(flows, f"km_{when}")] == pytest.approx(
            [ridden] * 2, rel=1e-4
        )
    added = sum(f[3] * (1 if f[0] == "planned" else -1) for f in found if f[1] == 1)
    new_trips = estimate_new_trips(study, plan).middle.trips
    assert new_trips == pytest.approx(factors[1] * added, rel=1e-4, abs=1e-7)
    assert flows.planned != pytest.approx(flows.today)
    return found, factors


@pytest.mark.parametrize(
    ("seed", "settings"),
    [
        (0, {}),
        (1, {"listed": True}),
        (2, {"detour": 1.05, "minutes": 25}),
        (3, {"max_lts": 1, "measure": "linear"}),
        (4, {"zones": 36, "side": 6, "minutes": 9}),  # several blocks of destinations
        (5, {"opportunity": "schools", "max_lts": 3}),
    ],
)
def test_flows_agree_with_networkx_and_sum_to_the_distance_ridden(seed, settings):
    assert_agrees(break_ties(make_random_study(seed, **settings), seed), PLAN)


@pytest.mark.parametrize("seed", range(2))
def test_trips_go_to_places_by_their_nearest_door(seed):
    town = add_random_places(make_random_study(seed), seed, opportunity="classes=1,parks=2")
    study = break_ties(town, seed)
    assert_agrees(study, PLAN)
    first_only = route_flows(study.with_settings(at_least_one=True), PLAN)
    assert first_only.planned == pytest.approx(route_flows(study, PLAN).planned)


def test_riders_take_a_new_path_and_leave_a_closed_street():
    study = break_ties(make_random_study(6), 6)
    busiest = route_flows(study).today.argmax()
    edits = NewPath(((0, 0), (0.006, 0.006))), NewStress((study.links["link"][busiest],), 0)
    plan = replace(PLAN, edits=edits)
    assert_agrees(study, plan)
    flows = route_flows(study, plan)
    assert flows.planned[busiest] == flows.today[-1] == 0 < flows.planned[-1]
    assert flows.tabulate().columns[:2].tolist() == ["link", "name"]


def test_connectors_for_priority_crossings_and_contraflows_map_back_to_links(tmp_path):
    chance = random.Random(1)
    zones = chance.sample([(200 * x, 200 * y) for x in range(4) for y in range(4)], 7)
    town = import_ways(tmp_path, draw_random_town(chance), zones, **NO_SIGNALS)
    study = break_ties(price_study(town, UK), 1)
    assert all((study.links[works] != "").any() for works in ("priority", "opens", "contraflow"))
    projects = tuple(study.projects["project"])
    for chosen in (projects[::2], projects):
        assert_agrees(study, Proposal(chosen))


@pytest.mark.slow
def test_hills_set_each_riders_routes_and_shares(tmp_path):
    hilly = draw_town(tmp_path, 0)[0]
    heights = [np.array(text.split(), float) for text in hilly.link_facts["heights"]]
    gradients = 100 * np.array([np.abs(np.diff(h)).sum() for h in heights]) / hilly.links["metres"]
    for rider in ("e-bike", "child"):
        study = hilly.with_settings(rider=rider)
        timed = time_plainly(study, study.settings.rider)
        plan = Proposal(tuple(study.projects["project"]))
        assert_agrees(study, plan, timed=timed, gradients=gradients.to_numpy())


def test_equal_routes_are_chosen_alike_with_and_without_a_plan():
    town = make_random_study(0, side=7, zones=30)
    links = town.links.assign(minutes=1.0, oneway=0, lts=1, project="")
    links.loc[len(links) - 1, ["lts", "project"]] = 4, "0"  # a loop, which no route takes
    flows = route_flows(replace(town, links=links, nodes=town.nodes.assign(signal=1)), PLAN)
    assert flows.today.any()
    assert flows.planned == pytest.approx(flows.today)


def test_users_are_those_whose_route_takes_a_project_counted_by_home():
    study = break_ties(make_random_study(0), 0)
    study = replace(study, zones=study.zones.assign(name=study.zones["zone"] + " Park"))
    found, factors = assert_agrees(study, PLAN)

    def count_plainly(projects):
        rows = set(np.flatnonzero(study.links["project"].isin(projects)))
        used = [f for f in found if f[0] == "planned" and rows & set(f[4])]
        return [sum(factors[f[1]] * f[3] for f in used if f[2] == z) for z in study.zones["zone"]]

    users = find_project_users(study, replace(PLAN, projects=PLAN.projects[1:]), "0")
    assert users.by_zone == pytest.approx(count_plainly(["0"]), rel=1e-4)
    assert 0 < users.new_trips < users.trips
    assert users.busiest_planned <= users.trips * (1 + 1e-6)
    assert users.places[0].name.endswith(" Park")
    assert sum(place.share for place in users.places) == pytest.approx(1)
    corridors = [each for each in list_corridors(study, PLAN) if each.projects] * 33
    for corridor, users in zip(
        corridors[:33], find_users(study, PLAN, corridors[:33]), strict=True
    ):
        assert users.by_zone == pytest.approx(count_plainly(corridor.projects), rel=1e-4)


def test_a_town_with_nothing_to_ride_has_no_flows():
    town = make_random_study(0)
    for links in (town.links.assign(lts=0), town.links.assign(minutes=99.0)):
        study = replace(
            town, links=links, zones=town.zones.drop_duplicates("node", ignore_index=True)
        )
        flows = route_flows(study, PLAN)
        assert flows.tabulate().empty
        assert "None of them can be cycled" in flows.basis.sentences[1]
        assert estimate_new_trips(study, PLAN).get_range() == {"low": 0, "middle": 0, "high": 0}
