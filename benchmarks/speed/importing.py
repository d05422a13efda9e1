"""Importing Porto Alegre against OSMnx, and at ten times the size."""

from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import osmium
import osmnx
import pandas as pd

from benchmarks.common import find_data, print_table, time_median, time_once
from lanewise.ingest import import_study

COPIES = 10
STEP_DEGREES = 0.25  # between copies, which lie in two rows
STEP_ID = 10**11


def shift(copy: int) -> tuple[float, float]:
    return STEP_DEGREES * (copy // 2), STEP_DEGREES * (copy % 2)


def write_streets(source: Path, target: Path, copies: int) -> Path:
    """Write the streets alone. OSMnx refuses a way with a missing node, so those are left out."""
    nodes, ways = {}, []
    for item in osmium.FileProcessor(source, osmium.osm.NODE | osmium.osm.WAY):
        if item.is_node():
            nodes[item.id] = (item.lon, item.lat, dict(item.tags))
        elif "highway" in item.tags and all(node.ref in nodes for node in item.nodes):
            ways.append((item.id, [node.ref for node in item.nodes], dict(item.tags)))
    used = sorted({ref for _, refs, _ in ways for ref in refs})
    with osmium.SimpleWriter(target) as writer:
        for copy in range(copies):
            east, north = shift(copy)
            for ref in used:
                lon, lat, tags = nodes[ref]
                place, number = (lon + east, lat + north), ref + copy * STEP_ID
                writer.add_node(osmium.osm.mutable.Node(id=number, location=place, tags=tags))
        for step in range(0, copies * STEP_ID, STEP_ID):
            for number, refs, tags in ways:
                moved = [ref + step for ref in refs]
                writer.add_way(osmium.osm.mutable.Way(id=number + step, nodes=moved, tags=tags))
    return target


def write_zones(source: Path, target: Path, copies: int) -> Path:
    zones = pd.read_csv(source)
    tiles = [
        zones.assign(id=zones["id"] + str(copy), lon=zones["lon"] + east, lat=zones["lat"] + north)
        for copy, (east, north) in enumerate(map(shift, range(copies)))
    ]
    pd.concat(tiles).to_csv(target, index=False)
    return target


def main() -> None:
    city = find_data("cities/porto_alegre")
    streets, zones = city / "poa.osm.pbf", city / "poa_hexgrid.csv"
    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        xml = write_streets(streets, folder / "one.osm", 1)
        pbf = write_streets(streets, folder / "one.osm.pbf", 1)
        large = write_streets(streets, folder / "ten.osm.pbf", COPIES)
        large_zones = write_zones(zones, folder / "ten.csv", COPIES)
        import_study(pbf, zones)  # loads the libraries
        peer = time_median(partial(osmnx.graph_from_xml, xml, retain_all=True), runs=3)
        from_xml = time_median(partial(import_study, xml, zones), runs=3)
        one = time_median(partial(import_study, pbf, zones), runs=3)
        ten = time_once(partial(import_study, large, large_zones))
    rows = [
        ("OSMnx: build and simplify, from .osm", f"{peer:.2f}", ""),
        ("Lanewise: whole import, same .osm", f"{from_xml:.2f}", f"{from_xml / peer:.2f} of OSMnx"),
        ("Lanewise: from .osm.pbf", f"{one:.2f}", f"{one / peer:.2f} of OSMnx"),
        (f"Lanewise: {COPIES} copies side by side", f"{ten:.2f}", f"{ten / one:.1f} times one"),
    ]
    print_table("Importing Porto Alegre", ("Work", "Seconds", "Ratio"), rows)


if __name__ == "__main__":
    main()
