"""Work sites, area limits and group weights, against brute force."""

import networkx as nx
import pytest

import lanewise
from lanewise import Area, PlanError
from tests.optimize.test_planning import list_costs
from tests.reference import list_affordable, make_random_study, score_origins, score_plainly


def count_sites(study, ids):
    graph = nx.Graph()
    for link in study.links.itertuples():
        if link.project in ids and link.lts > study.settings.max_lts:
            graph.add_edges_from([(link.project, link.from_node), (link.project, link.to_node)])
    return nx.number_connected_components(graph)


def spend_in(area, study, ids):
    return sum(list_costs(study)[p] * area.projects.get(p, 0) for p in ids)


@pytest.mark.parametrize("seed", range(5))
def test_each_work_site_is_paid_for(seed):
    study = make_random_study(seed, side=6, projects=12)
    costs = list_costs(study)

    def fits(ids):
        return sum(costs[p] for p in ids) + 2 * count_sites(study, ids) <= 8

    best = max(score_plainly(study, ids) for ids in list_affordable(costs, 6) if fits(ids))
    found = lanewise.plan(study, 8, site_cost=2, iterations=200)
    assert fits(found.projects)
    assert found.score == pytest.approx(best)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("method", ["greedy", "search"])
def test_areas_get_their_least_and_no_more_than_their_most(method, seed):
    study = make_random_study(seed, projects=8)
    west = Area("West", {"0": 1, "1": 1, "2": 1, "3": 0.5}, least=3)
    east = Area("East", {"3": 0.5, "4": 1, "5": 1, "6": 1}, most=3)

    def allowed(ids):
        return spend_in(west, study, ids) >= 3 and spend_in(east, study, ids) <= 3

    found = lanewise.plan(study, 9, method=method, areas=[west, east], iterations=200)
    assert allowed(found.projects)
    assert found.cost <= 9
    if method == "search":
        plans = filter(allowed, list_affordable(list_costs(study), 9))
        assert found.score == pytest.approx(max(score_plainly(study, ids) for ids in plans))


@pytest.mark.parametrize("seed", range(4))
def test_group_weights_steer_the_plan_but_not_its_score(seed):
    study = make_random_study(seed, listed=seed % 2 == 1)
    favoured = set(study.zones["zone"][study.zones["schools"].astype(float) == 0])

    def weigh(ids):
        parts = score_origins(study, ids)
        return sum(part * (20 if zone in favoured else 1) for zone, part in parts.items())

    found = lanewise.plan(study, 6, group_weights={"schools": {"0": 20}}, iterations=100)
    best = max(map(weigh, list_affordable(list_costs(study), 6)))
    assert weigh(found.projects) == pytest.approx(best)
    assert found.score == pytest.approx(score_plainly(study, found.projects))


EVERY = dict.fromkeys("0123456", 1)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"areas": [Area("West", {"0": 1}, least=8)]}, "could be built in West cost"),
        ({"areas": [Area("West", EVERY, least=3, most=2)]}, "below its minimum"),
        ({"areas": [Area("West", EVERY, least=10)]}, "minimums add up to 10 lane-km"),
        ({"areas": [Area("West", EVERY, least=2.2, most=2.8)]}, "No set of whole projects"),
        ({"areas": [Area("West", EVERY, most=0.5)], "keep": ["0"]}, "more than its maximum"),
        ({"areas": [Area("West", {"0": 2})]}, "share in West is not from 0 to 1"),
        ({"site_cost": 9}, "too small for any project"),
        ({"site_cost": 9, "keep": ["0"]}, "kept projects with their work sites"),
        ({"group_weights": {"income": {"1": 2}}}, "no 'income' column"),
        ({"group_weights": {"schools": {"many": 2}}}, "No zone has 'many'"),
        ({"group_weights": {"schools": {"0": -2}}}, "weight of schools 0 is -2"),
    ],
)
def test_preferences_that_cannot_be_met_are_explained(options, message):
    with pytest.raises(PlanError, match=message):
        lanewise.plan(make_random_study(3), 9, iterations=5, **options)
