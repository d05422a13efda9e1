"""Heights along made-up streets, and what becomes of them afterwards."""

import numpy as np
import pandas as pd
import pytest

import lanewise
from lanewise.rating.hills import read_profiles
from lanewise.study.spatial.street_map import map_streets
from tests.ingest.heights.rasters import list_heights, slope, write_raster
from tests.ingest.maps import MAIN, QUIET, draw_town, import_ways, read_report, write_osm
from tests.ingest.maps import write_zones as write_places

ZONES = [(200, 200), (400, 200), (200, 400), (500, 600)]


def valley(x, y):
    """A plateau at 100 m, cut 40 m deep between x = 400 and 800."""
    return 100 - np.clip(200 - np.abs(x - 600), 0, None) / 5 + 0 * y


def draw_streets():
    ways, signals = draw_town(blocks=3)
    busway = {**MAIN, "oneway": "yes", "bicycle": "no"}
    return [*ways, ([(200, 0), (200, 200, 1), (400, 400)], busway)], signals


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("hills")


@pytest.fixture(scope="module")
def flat(folder):
    ways, signals = draw_streets()
    return import_ways(folder, ways, ZONES, signals)


@pytest.fixture(scope="module")
def hilly(flat, folder):
    return lanewise.update_study(flat, elevation=write_raster(folder / "dem.tif"))


def test_speed_follows_the_gradient_in_each_direction(hilly):
    links = hilly.links[hilly.links["name"] == "Street 1"]
    streets = map_streets(hilly)
    east = (streets.lonlat[streets.end, 0] > streets.lonlat[streets.start, 0])[links.index]
    share = 0.8 / links["minutes"].to_numpy()  # of 15 km/h, over 200 m
    assert share[east] == pytest.approx([0.667] * 3, abs=0.002)
    assert share[~east] == pytest.approx([1.198] * 3, abs=0.002)
    assert "Their mean gradient is 2." in read_report(hilly)


def test_hills_change_nothing_but_the_minutes(flat, hilly):
    assert "heights" not in flat.link_facts
    pd.testing.assert_frame_equal(hilly.nodes, flat.nodes)
    pd.testing.assert_frame_equal(hilly.projects, flat.projects)
    pd.testing.assert_frame_equal(hilly.zones, flat.zones)
    assert len(hilly.links) > len(flat.links)
    assert len(map_streets(hilly).blocks) == len(map_streets(flat).blocks)


def test_heights_survive_saving_and_updates_with_no_raster(hilly, folder, tmp_path):
    lanewise.save(hilly, tmp_path / "saved")
    loaded = lanewise.load(tmp_path / "saved")
    for updated in (loaded, lanewise.update_study(loaded, folder / "town.osm")):
        columns = ["link", "heights", "flat_minutes", "project"]
        pd.testing.assert_frame_equal(updated.link_facts[columns], hilly.link_facts[columns])
        assert updated.links["minutes"].tolist() == hilly.links["minutes"].tolist()

    ways, signals = draw_streets()
    ways += [([(100, 0), (100, 200)], QUIET), ([(600, 600), (1200, 600)], {**QUIET, "name": "New"})]
    for line, _ in ways:
        if line in ([(0, 0), (200, 0)], [(0, 200), (200, 200)]):
            line.insert(1, (100, line[0][1]))
    streets = write_osm(tmp_path / "new.osm", ways, signals)
    zones = write_places(tmp_path / "zones.csv", [(300, 205), (500, 395)])
    updated = lanewise.update_study(loaded, streets, zones, riding_kmh=12)
    x, y, heights = list_heights(updated).T
    assert heights == pytest.approx(slope(x, y), abs=0.05)
    assert ((abs(x - 100) < 1) & (abs(y - 100) < 1)).any()  # on the new street between old ones
    assert "no heights for 600 m of street" in read_report(updated)
    assert updated.links["minutes"][updated.links["name"] == "New"].tolist() == pytest.approx(
        [3], 1e-4
    )


@pytest.mark.slow
def test_a_new_riding_speed_keeps_the_hills(hilly):
    slower = lanewise.update_study(hilly, riding_kmh=12)
    assert slower.links["minutes"].to_numpy() == pytest.approx(1.25 * hilly.links["minutes"], 1e-4)


@pytest.mark.parametrize(
    "cells", [{"cell": 8}, pytest.param({"cell": 30, "dtype": "int16"}, marks=pytest.mark.slow)]
)
def test_a_bridge_over_a_valley_is_flat(tmp_path, cells):
    def road(y, name, *, span, joins=()):
        tags = {**QUIET, "name": name}
        points = [(x, y) for x in (400, *joins, 800)]
        pieces = [(points[at : at + 2], tags | span) for at in range(len(points) - 1)]
        return [([(0, y), (400, y)], tags), *pieces, ([(800, y), (1200, y)], tags)]

    ways = road(0, "One link", span={"bridge": "yes"}) + road(200, "Ford", span={})
    ways += road(400, "Viaduct", span={"bridge": "viaduct"}, joins=(500, 700))
    ways += [([(x, 400), (x, 450)], {**QUIET, "bridge": "yes"}) for x in (500, 700)]
    ways += [([(x, 0), (x, 200), (x, 400)], QUIET) for x in (0, 1200)]
    ways += [([(600, -100), (600, 100), (600, 200, 1)], {**QUIET, "name": "Riverside"})]
    study = import_ways(tmp_path, ways)  # the heights come later, when the file is gone
    study = lanewise.update_study(
        study, elevation=write_raster(tmp_path / "v.tif", valley, **cells)
    )
    for each in (study, lanewise.update_study(study, tmp_path / "town.osm")):
        for name in ("One link", "Viaduct"):
            assert list_heights(each, name)[:, 2] == pytest.approx(100, abs=0.2)
        assert list_heights(each, "Ford")[:, 2].min() < 68
        assert list_heights(each, "Riverside")[:, 2].max() < 68


@pytest.mark.slow
def test_whole_metres_and_walls_make_no_street_steep(tmp_path):
    ways = [([(x, 0), (x + 6, 0)], {**QUIET, "name": str(x)}) for x in range(0, 600, 6)]
    study = import_ways(tmp_path, ways)
    noise = np.random.default_rng(0).normal
    rough = write_raster(
        tmp_path / "a.tif", lambda x, y: noise(20, 1, x.shape), cell=30, dtype="uint8"
    )
    wall = write_raster(
        tmp_path / "b.tif",
        lambda x, y: 20.5 + 25 * (abs(x - 300) < 10),
        box=(-50, -50, 650, 50),
        cell=2,
    )
    assert read_profiles(lanewise.update_study(study, elevation=rough)).gradient.max() < 3
    walled = lanewise.update_study(study, elevation=wall)
    assert read_profiles(walled).gradient.max() < 3
    assert "steeper than 35%" in read_report(walled)


def test_a_raster_that_misses_the_city_is_reported_and_loses_nothing(flat, hilly, tmp_path):
    part = write_raster(tmp_path / "west.tif", box=(-100, -100, 220, 700))
    partly = lanewise.update_study(flat, elevation=part)
    [warning] = partly.settings.extra["import_report"]["warnings"][:1]
    assert warning.startswith("There are no heights for 2.8 km of street, 58% of the whole")
    again = lanewise.update_study(partly, riding_kmh=12)
    assert again.link_facts["heights"].tolist() == partly.link_facts["heights"].tolist()
    assert read_profiles(lanewise.update_study(hilly, elevation=part)).counts.all()

    far = write_raster(tmp_path / "far.tif", box=(0, 0, 50, 50), stated="EPSG:32633")
    with pytest.raises(lanewise.StudyError, match=r"far\.tif covers none .* longitude 15\.00"):
        lanewise.update_study(flat, elevation=far)


def test_damaged_heights_name_their_row(hilly, tmp_path):
    lanewise.save(hilly, tmp_path)
    facts = pd.read_csv(tmp_path / "link_facts.csv", dtype=str)
    facts.loc[2, "heights"] = "100 high"
    facts.to_csv(tmp_path / "link_facts.csv", index=False)
    with pytest.raises(lanewise.StudyError, match=r"link_facts\.csv, row 4, field 'heights'"):
        lanewise.load(tmp_path)


def test_a_corrected_gradient_outlasts_an_update_and_can_be_undone(flat, hilly, folder):
    level = lanewise.correct(hilly, {"gradient": "3%"}, street="Street 1")
    updated = lanewise.update_study(level, folder / "town.osm")
    for study in (level, updated):
        shares = 0.8 / study.links["minutes"][study.links["name"] == "Street 1"]
        assert sorted(shares) == pytest.approx([0.8] * 3 + [1.119] * 3, abs=0.002)
    undone = lanewise.update_study(updated, undo=["1"])
    assert undone.links["minutes"].tolist() == hilly.links["minutes"].tolist()
    with pytest.raises(lanewise.StudyError, match="no slope there"):
        lanewise.correct(flat, {"gradient": 3}, street="Street 1")


def test_streets_of_one_length_between_two_junctions_keep_their_own_ways_back(tmp_path):
    ring = [(0, 0), (100, 100), (200, 0), (100, -100), (0, 0)]
    ways = [(ring, QUIET), ([(-90, 0), (0, 0)], QUIET), ([(200, 0), (290, 0)], QUIET)]
    raster = write_raster(tmp_path / "dem.tif", box=(-150, -150, 350, 150))
    study = import_ways(tmp_path, ways, [(-90, 0), (290, 0)], elevation=raster)
    shapes, (ahead, back) = map_streets(study).shapes, map_streets(study).blocks.T
    assert [a.equals(b) for a, b in zip(shapes[ahead], shapes[back], strict=True)] == [True] * 4
