"""How many of Toronto's traffic counts land on the street that was counted.

The truth comes from the City's centreline, by each count's `centreline_id`, which matching never
sees. A match is right if the matched street runs along that centreline link. Where the reference
network lacks the link, the count's location text must begin with the matched street's first word.
"""

import re

import numpy as np
import pandas as pd
import shapely

import lanewise
from benchmarks.common import find_data, load_study, print_table
from lanewise.ingest.agency.counts import place_counts
from lanewise.ingest.agency.observations import describe_streets
from lanewise.ingest.streets.tabulate import read_network
from lanewise.study.spatial.street_map import map_streets

INSIDE_METRES = 60  # from any street of the extract
ALONG_METRES, LEAST_COSINE = 25, 0.8


def judge_counts() -> pd.DataFrame:
    """Return the counts `inside` the extract, `matched` and `right`, with names and without."""
    folder = find_data("cities/toronto_layers")
    counts = pd.read_csv(folder / "traffic_counts.csv", dtype={"centreline_id": str})
    study = lanewise.import_study(
        folder / "downtown_osm_roads.geojson", traffic=folder / "traffic_counts.csv"
    )
    plane = map_streets(study).plane
    streets = describe_streets(study, read_network(study, plane, np.empty(0, object)))
    points = shapely.points(plane.to_metres(counts[["longitude", "latitude"]].to_numpy()))
    inside = np.unique(streets.tree.query(points, "dwithin", INSIDE_METRES)[0])
    counts = counts.assign(shape=points).iloc[inside]
    city = load_study("toronto")
    links = pd.Series(shapely.transform(city.link_shapes(), plane.to_metres), city.links["link"])
    seen = counts.assign(fact="volume", amount=counts["avg_daily_vol"], direction="")
    seen["geometry"] = counts["_id"]
    rows = {}
    for label, names in (("given", counts["location_name"]), ("withheld", "")):
        placed, _ = place_counts(streets, seen.assign(street=names))
        truth = links.reindex(placed["centreline_id"]).to_numpy()
        has_link, piece = pd.notna(truth), placed["piece"].to_numpy()
        is_along = [
            _runs_along(*three)
            for three in zip(
                streets.network.shapes[piece][has_link],
                truth[has_link],
                placed["shape"][has_link],
                strict=True,
            )
        ]
        is_named = np.array(list(map(_begins_alike, placed["location_name"], streets.names[piece])))
        rows[label] = {
            "inside": len(counts),
            "matched": len(placed),
            "with a link": has_link.sum(),
            "along it": sum(is_along),
            "named alike": is_named.sum(),
            "right": sum(is_along) + is_named[~has_link].sum(),
        }
    return pd.DataFrame(rows).T


def _runs_along(street: shapely.LineString, link: shapely.LineString, point: shapely.Point) -> bool:
    """Compare 20 m of each around the count, so that a cross street fails."""
    steps = []
    for line in (street, link):
        at = line.project(point)
        ends = shapely.get_coordinates([line.interpolate(max(at + d, 0)) for d in (-10, 10)])
        steps.append((ends[1] - ends[0]) / max(np.hypot(*(ends[1] - ends[0])), 1e-9))
    is_near = link.distance(street.interpolate(street.project(point))) <= ALONG_METRES
    return bool(is_near and abs(steps[0] @ steps[1]) >= LEAST_COSINE)


def _begins_alike(location: str, name: str) -> bool:
    first = [re.sub(r"\W", "", text.lower().partition(" ")[0]) for text in (location, name)]
    return first[0] == first[1]


if __name__ == "__main__":
    table = judge_counts()
    print_table(
        "Counts matched to downtown Toronto",
        ["Names", "Counts", "Matched", "On the right street", "By centreline", "By name"],
        [
            [
                names,
                row["inside"],
                f"{row['matched'] / row['inside']:.1%}",
                f"{row['right'] / row['matched']:.1%}",
                f"{row['along it']} of {row['with a link']}",
                f"{row['named alike']} of {row['matched']}",
            ]
            for names, row in table.iterrows()
        ],
    )
