"""Whatever is drawn, every metre and every resident is in the study or in the report."""

import random
from itertools import pairwise
from math import dist

import pytest

from tests.ingest import maps

TAGS = {
    "highway": ["residential"] * 3 + ["primary", "primary_link", "tertiary", "cycleway", "steps"],
    "name": ["Elm", "Oak", "Ash", None],
    "oneway": ["yes", "-1", None, None],
    "bicycle": ["no"] + [None] * 8,
    "junction": ["roundabout"] + [None] * 8,
    "bridge": ["yes"] + [None] * 5,
    "cycleway:right": ["track", "lane"] + [None] * 5,
}


def draw_ways(chance):
    ways = [([(0, 0), (300, 0)], maps.QUIET)]
    for _ in range(chance.choice([1, 3, 30])):
        points = [(chance.choice([0, 20, 300, 600]), chance.choice([0, 15, 400])) for _ in range(4)]
        tags = {key: value for key in TAGS if (value := chance.choice(TAGS[key]))}
        ways.append((points[: chance.randint(2, 4)], tags))
    return ways


@pytest.mark.parametrize("seed", range(28, 36))
@pytest.mark.parametrize("source", ["osm", "layer"])
def test_nothing_is_lost_silently(tmp_path, source, seed):
    chance = random.Random(seed)
    ways = draw_ways(chance)
    zones = [(0, 0), *((chance.uniform(-900, 900), chance.uniform(-900, 900)) for _ in range(5))]
    options = {"crossings": chance.choice(["strict", "by-size"])}
    if source == "osm":
        study = maps.import_ways(tmp_path, ways, zones, {(20, 15): maps.SIGNAL}, **options)
    else:
        study = maps.import_lines(tmp_path, ways, zones, **options)
    report = study.settings.extra["import_report"]
    figures, links = report["figures"], study.links
    assert study.zones["population"].sum() + figures["left_out"].get("population", 0) == 6
    assert set(links["project"]) - {""} == set(study.projects["project"])
    assert (links["lts"][links["project"] != ""] > 2).all()
    if source == "osm":
        drawn = sum(dist(*pair) for points, _ in ways for pair in pairwise(points)) / 1000
        dropped = sum(item["amount"] for item in report["dropped"] if item["unit"] == "km")
        assert sum(figures["km_by_stress"].values()) + dropped == pytest.approx(drawn, abs=0.03)
