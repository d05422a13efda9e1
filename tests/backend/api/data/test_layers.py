import math

import numpy as np
import pytest

from lanewise_backend.tiles.mvt import encode_lines
from lanewise_backend.tiles.streets import cut_tile, index_streets
from tests.backend.towns import list_files, make_village


def decode(tile):
    layers = pytest.importorskip("mapbox_vector_tile").decode(
        tile, default_options={"y_coord_down": True}
    )
    assert (layers["streets"]["extent"], layers["streets"]["version"]) == (4096, 2)
    return layers["streets"]["features"]


def locate(lon, lat, z):
    """A place's tile and its position within, by OpenStreetMap's slippy-map formula."""
    lat = math.radians(lat)
    x = (lon + 180) / 360 * 2**z
    y = (1 - math.log(math.tan(lat) + 1 / math.cos(lat)) / math.pi) / 2 * 2**z
    return (z, int(x), int(y)), [round(x % 1 * 4096), round(y % 1 * 4096)]


def test_tiles(client, village, monkeypatch):
    (z, x, y), _ = locate(10.015, 50, 12)
    address = f"{village}/tiles/{z}/{x}/{y}.mvt?v={client.get(village).json()['tile_version']}"
    reply = client.get(address)
    assert "immutable" in reply.headers["cache-control"]
    calm, _, busy = decode(reply.content)
    assert calm["properties"] == {"lts": 1, "link": "ab", "name": "Rue Émile"}
    assert busy["properties"] == {"lts": 4, "link": "bc", "name": "High St", "project": "P"}
    bend = [locate(*place, z)[1] for place in [(10.01, 50), (10.015, 50.002), (10.02, 50)]]
    bend[-1][0] += 4096  # just over the tile's edge, in its buffer
    assert busy["geometry"] == {"type": "LineString", "coordinates": bend}

    empty = client.get(f"{village}/tiles/12/0/0.mvt")
    assert (empty.status_code, empty.content) == (200, b"")
    assert empty.headers["cache-control"] == "no-cache"
    assert client.get(f"{village}/tiles/1/2/0.mvt").status_code == 404

    monkeypatch.setattr("lanewise_backend.tiles.streets.RELEASE", "later")
    assert not address.endswith(client.get(village).json()["tile_version"])
    assert client.get(address).headers["cache-control"] == "no-cache"


def test_far_out_tiles_name_only_main_roads_and_close_up_ones_are_clipped():
    streets = index_streets(make_village())
    assert cut_tile(streets, 0, 0, 0) == b""
    far = decode(cut_tile(streets, *locate(10.015, 50, 8)[0]))
    assert [line["properties"] for line in far] == [
        {"lts": 1},
        {"lts": 3, "project": "Q", "name": "Quay Rd"},
        {"lts": 4, "project": "P", "name": "High St"},
    ]
    tile, (_, down) = locate(10.005, 50, 22)
    (near,) = decode(cut_tile(streets, *tile))
    assert near["geometry"]["coordinates"] == [[-64, down], [4160, down]]


@pytest.mark.parametrize("lines", [1, 2, 9000])  # the last needs tags of three bytes
def test_another_library_reads_random_lines_back(lines):
    random = np.random.default_rng(lines)
    counts = random.choice([2, 3, 20, 80], lines, p=[0.9, 0.08, 0.01, 0.01])
    points = random.integers(-64, 4160, (counts.sum(), 2))
    properties = {
        "number": random.permutation(10**5)[:lines],
        "text": np.array([f"é{n}" * (n % 50) for n in range(lines)], dtype=object),
    }
    features = decode(encode_lines("streets", points, counts, properties))
    assert [feature["geometry"]["coordinates"] for feature in features] == [
        line.tolist() for line in np.split(points, np.cumsum(counts)[:-1])
    ]
    assert [feature["properties"] for feature in features] == [
        {"number": number} | ({"text": text} if text else {})
        for number, text in zip(*properties.values(), strict=True)
    ]


def test_projects_and_crossings(client, village):
    first, second = client.get(f"{village}/projects").json()["features"]
    assert first == {
        "type": "Feature",
        "properties": {
            "project": "P",
            "name": "High St",
            "extent": "Rue Émile to Quay Rd",
            "cost": 2,
        },
        "geometry": {
            "type": "MultiLineString",
            "coordinates": [[[10.01, 50], [10.015, 50.002], [10.02, 50]]],
        },
    }
    assert second["properties"]["extent"] == "at High St"
    (crossing,) = client.get(f"{village}/crossings?node=d&node=unknown").json()["features"]
    assert crossing["properties"] == {"node": "d", "name": "Quay Rd", "signal": False}
    assert crossing["geometry"]["coordinates"] == [10.03, 50]


def test_a_zone_is_drawn_by_its_shape_or_its_place_or_its_node(client):
    zones = make_village().zones.assign(
        geometry=["POLYGON Z ((0 0 5, 1 0 5, 1 1 5, 0 0 5))", "", ""],
        lon=[7, 11, None],
        lat=[7, 51, None],
    )
    projects = {"project": ["unused", "P", "Q"], "cost": 1}
    stored = client.post("/studies", files=list_files(make_village(zones=zones, projects=projects)))
    study = f"/studies/{stored.json()['id']}"
    features = client.get(f"{study}/zones").json()["features"]
    assert [feature["geometry"]["coordinates"] for feature in features] == [
        [[[0, 0], [1, 0], [1, 1], [0, 0]]],
        [11, 51],
        [10.03, 50],
    ]
    assert features[0]["properties"] == {"zone": "homes", "population": 10}
    assert client.get(f"{study}/projects").json()["features"][0]["geometry"] is None
