"""What one street reaches, against NetworkX and by eye, and finding it by name."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import lanewise
from lanewise import PlanError
from lanewise.analysis.homes.finding import search_streets
from lanewise.analysis.homes.reach import find_home_reach
from lanewise.proposals.proposal import Proposal
from tests.browser.village import locate, write_village
from tests.reference import (
    add_random_places,
    is_too_roundabout,
    make_random_study,
    ride_graph,
)


@pytest.fixture(scope="module")
def village(tmp_path_factory):
    return lanewise.load(write_village(tmp_path_factory.mktemp("homes") / "village"))


def count(found):
    return {each.kind: (each.today, each.planned) for each in found.counts}


def time_from_middle(graph, link):
    graph.add_edges_from((("door", end) for end in (link.from_node, link.to_node)), minutes=0)
    far = nx.single_source_dijkstra_path_length(graph, "door", weight="minutes")
    return {node: minutes + link.minutes / 2 for node, minutes in far.items()}


@pytest.mark.parametrize(("seed", "detour"), [(0, 0), (1, 0), (2, 1.1), (3, 1.1)])
def test_a_calm_block_reaches_what_networkx_does(seed, detour):
    study = add_random_places(make_random_study(seed), seed, minutes=14, detour=detour)
    projects, links = tuple(study.projects["project"][:5]), study.links
    pairs = links[["from_node", "to_node"]].apply(frozenset, axis=1)
    calm = links[links["lts"].between(1, 2) & ~pairs.duplicated(keep=False)]
    every = replace(study, links=links.assign(lts=links["lts"].clip(upper=1)))
    lonlat, parks = study.nodes.set_index("node")[["lon", "lat"]], study.destinations
    parks, seen = parks[parks["kind"] == "parks"], set()
    for link in list(calm.itertuples())[::5]:
        point = tuple(lonlat.loc[[link.from_node, link.to_node]].mean())
        found = count(find_home_reach(study, Proposal(projects), point))
        quickest = time_from_middle(ride_graph(every), link)
        for when, built in enumerate([(), projects]):
            far = time_from_middle(ride_graph(study, built), link)

            def keep_reached(rows, far=far, quickest=quickest):
                ride, direct = rows["node"].map(far), rows["node"].map(quickest)
                fine = [
                    not (detour and is_too_roundabout(*both, detour))
                    for both in zip(ride, direct, strict=True)
                ]
                return rows[(ride + rows["access_minutes"] < 14) & np.array(fine)]

            assert found["jobs"][when] == keep_reached(study.zones)["jobs"].sum()
            assert found["parks"][when] == keep_reached(parks)["destination"].nunique()
        seen |= set(found["jobs"])
    assert len(seen) > 1


def test_a_plan_opens_the_way_from_a_calm_street(village):
    found = find_home_reach(village, Proposal(("first",)), locate("home", "shops"))
    assert (found.name, count(found)["jobs"]) == ("Home Lane", (200, 300))
    assert found.sentence == (
        "With the plan you could reach 300 jobs within 30 minutes by bike, on calm streets. "
        "Today you can reach 200."
    )
    assert set(found.streets) == {"both", "planned"}
    same = find_home_reach(village, Proposal(), locate("home", "shops"))
    assert "does not change" in same.sentence


def test_somebody_on_a_busy_street_walks_to_its_ends(village):
    """From the middle of Edge Road, its ends are 4.5 minutes on foot, and the bend 3 more."""
    point = locate("mill", "edge")
    found = find_home_reach(village.with_settings(minutes=4), Proposal(("second",)), point)
    assert count(found)["jobs"] == (0, 150)
    assert found.about_street.endswith("too busy to ride today. The plan makes it calm.")
    later = find_home_reach(village.with_settings(minutes=11), Proposal(("first",)), point)
    assert count(later)["jobs"] == (150, 350)
    with pytest.raises(PlanError, match="no street"):
        find_home_reach(village, Proposal(), (9, 50))


@pytest.mark.parametrize(
    ("typed", "names"),
    [
        ("MILL", ["Mill Road"]),
        ("12 mill rd", ["Mill Road"]),
        ("édge roa", ["Edge Road"]),
        ("f la", ["Farm Lane", "Ford Lane"]),
        ("mill lane", []),
        ("%", []),
    ],
)
def test_a_street_is_found_as_people_type_it(village, typed, names):
    assert [street.name for street in search_streets(village, typed)] == names


def test_namesakes_are_told_apart_and_lead_back_to_themselves(village):
    names = village.links["name"].replace({"Edge Road": "Home Lane"})
    study = replace(village, links=village.links.assign(name=names))
    found = sorted(search_streets(study, "home"), key=lambda street: street.lon)
    assert [street.near for street in found] == ["Mill Road", "Bend Lane"]
    jobs = [count(find_home_reach(study, Proposal(), (s.lon, s.lat)))["jobs"][0] for s in found]
    assert jobs == [200, 150]
