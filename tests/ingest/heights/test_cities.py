"""Real rasters."""

import numpy as np
import pandas as pd
import pytest
import shapely
from pyproj import Transformer

import lanewise
from lanewise.rating.hills import read_profiles
from lanewise.study import Settings, build_study
from lanewise.study.model import make_empty_table
from lanewise.study.spatial.street_map import map_streets


def test_lisbons_published_slopes_are_matched(data):
    folder = data / "cities" / "lisbon"
    published = pd.read_csv(folder / "road_network_with_slopes.csv")
    lines = shapely.from_wkt(published["wkt"])
    # Each line is a link of its own, as an import would merge those that retrace another.
    to_degrees = Transformer.from_crs(3763, 4326, always_xy=True).transform
    shapes = shapely.transform(lines, to_degrees, interleaved=False)
    ends = shapely.get_coordinates([shapely.get_point(shapes, end) for end in (0, -1)])
    nodes = pd.DataFrame({"node": range(542), "lon": ends[:, 0], "lat": ends[:, 1], "signal": 0})
    links = pd.DataFrame({"link": range(271), "from_node": range(271), "to_node": range(271, 542)})
    links = links.assign(oneway=1, minutes=1, lts=1, project="", geometry=shapely.to_wkt(shapes, 9))
    zones = pd.DataFrame({"zone": [0, 1], "node": [0, 271], "population": 1, "jobs": 1})
    study = build_study(Settings("Lisbon"), nodes, links, make_empty_table("projects"), zones)

    study = lanewise.update_study(study, elevation=folder / "dem_lisbon.tif")
    warnings = study.settings.extra["import_report"]["warnings"]
    assert any("read as EPSG:3763" in warning for warning in warnings)

    # The published slopes are over lengths in Web Mercator, which are 28% too long in Lisbon.
    # Their own heights show it: most lines climb more than their slope would let them.
    to_mercator = Transformer.from_crs(3763, 3857, always_xy=True).transform
    metres = shapely.length(lines)
    stretch = shapely.length(shapely.transform(lines, to_mercator, interleaved=False)) / metres
    least = 100 * (published["Z_Max"] - published["Z_Min"]) / metres
    assert (least / published["Avg_Slope"] / stretch).quantile(0.75) == pytest.approx(1, abs=0.005)

    def measure_error(slopes):
        return (slopes - read_profiles(study).gradient).abs().fillna(np.inf).median()

    assert measure_error(published["Avg_Slope"] * stretch) < 0.15
    assert measure_error(published["Avg_Slope"]) < 0.75


@pytest.mark.slow
def test_porto_alegre_plans_with_its_heights(data):
    folder = data / "cities" / "porto_alegre"
    study = lanewise.import_study(
        folder / "poa.osm.pbf", folder / "poa_hexgrid.csv", elevation=folder / "poa_elevation.tif"
    )
    streets, gradient = map_streets(study), read_profiles(study).gradient

    def measure(name):
        rows = streets.names == name
        return np.average(gradient[rows], weights=streets.metres[rows])

    # The first two run over the flood plain, and the last climbs the old town's ridge.
    assert max(measure("Avenida Farrapos"), measure("Avenida Ipiranga")) < 1.5
    assert measure("Rua Espírito Santo") > 6
    result = lanewise.plan(study, budget=10, method="greedy")
    assert result.gain > 0
    assert lanewise.score(lanewise.flatten(study), result.projects).score == pytest.approx(
        result.score
    )
