"""A small imported town that has something for every option."""

from functools import cache
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.ingest import maps
from tests.ingest.heights.rasters import write_raster

SLOW = {"highway": "residential", "maxspeed": "30"}
MAIN = {"highway": "primary", "maxspeed": "60", "lanes": "4"}
ROADS = [
    ([(400, -200), (400, 0), (400, 400), (400, 800), (400, 1000)], {**MAIN, "name": "Main Rd"}),
    ([(0, 400), (400, 400), (800, 400)], {**MAIN, "highway": "secondary", "name": "High St"}),
    ([(0, 0), (400, 0), (800, 0)], {**SLOW, "name": "South St"}),
    ([(0, 800), (400, 800)], {**SLOW, "name": "North St"}),
    ([(400, 800), (800, 800)], {**SLOW, "name": "Mill Lane", "oneway": "yes"}),
    ([(0, 0), (0, 400), (0, 800)], {**SLOW, "name": "West Ave"}),
    ([(800, 0), (800, 400)], {**SLOW, "name": "East Ave", "maxspeed": "50"}),
    ([(800, 400), (800, 800), (1000, 800)], {**SLOW, "name": "Hill Rd"}),
    ([(800, 0), (1000, 0)], {**SLOW, "name": "Elm Close"}),
    ([(400, 1000), (200, 1000)], {**SLOW, "name": "Top Close"}),
]
ZONES = [(0, 0), (0, 800), (1000, 0), (1000, 800), (200, 1000)]
PLACES = {"schools": [(0, 790), (990, 0)], "parks": [(10, 0), (990, 800)]}


@cache
def make_full_town(*, costs="uk", trips=False):
    """Two main roads cross on a slope, with a one-way side street, places and collisions."""
    with TemporaryDirectory() as name:
        folder = Path(name)

        def write(name, header, rows):
            (folder / name).write_text("\n".join([header, *(",".join(map(str, r)) for r in rows)]))
            return folder / name

        zones = [
            (f"z{i}", *maps.to_degrees(*at), 10 + 7 * i, 50 - 9 * i) for i, at in enumerate(ZONES)
        ]
        crashes = [(*maps.to_degrees(400, y), "serious", 2022) for y in (-100, 200, 600)]
        pairs = [(f"z{a}", f"z{b}", 3 + a * b) for a, b in pairwise([0, 2, 4, 3, 1, 2, 0, 3])]
        return maps.import_study(
            maps.write_osm(folder / "town.osm", ROADS),
            write("zones.csv", "zone,lon,lat,population,jobs", zones),
            elevation=write_raster(folder / "ground.tif", cell=40),
            destinations={
                kind: write(f"{kind}.csv", "lon,lat", [maps.to_degrees(*at) for at in points])
                for kind, points in PLACES.items()
            },
            collisions=write("crashes.csv", "lon,lat,severity,year", crashes),
            trips=write("trips.csv", "origin,destination,trips", pairs) if trips else None,
            crossings="strict",
            costs=costs,
        )
