"""A study whose best plans can be found by eye.

    home --- shops === bend --- mill === edge        --- calm   === stressful, with a project
               |
             ford (no signal, on a highway) --- farm

Everyone lives at home. There are 200 jobs at the shops, 100 at the mill, 50 at the edge and 20 at
the farm. The first stressful street costs 2 and the second 3.
"""

import json

import pandas as pd

PLACES = {
    "home": (0, 0),
    "shops": (1, 0),
    "bend": (2, 0),
    "mill": (3, 0),
    "edge": (4, 0),
    "ford": (1, -1),
    "farm": (2, -1),
    "highway": (0, -1),
}
JOBS = {"home": 0, "shops": 200, "mill": 100, "edge": 50, "farm": 20}


def locate(*nodes):
    """The longitude and latitude of a place, or of the middle of several."""
    x, y = (sum(PLACES[node][axis] for node in nodes) / len(nodes) for axis in (0, 1))
    return 8 + x / 100, 50 + y / 150


def write_village(folder, *, name="Village", first="Mill Road", unit="lane-km", at_edge=0):
    """`at_edge` more people, of lower income, live at the edge."""
    people = {"home": 100, "edge": at_edge}
    nodes = [(node, *locate(node), int(node != "ford")) for node in PLACES]
    streets = [
        ("home", "shops", 1, "", "Home Lane"),
        ("shops", "bend", 4, "first", first),
        ("bend", "mill", 2, "", "Bend Lane"),
        ("mill", "edge", 3, "second", "Edge Road"),
        ("shops", "ford", 1, "", "Ford Lane"),
        ("ford", "farm", 1, "", "Farm Lane"),
        ("ford", "highway", 4, "", "Highway"),
    ]
    tables = {
        "nodes": pd.DataFrame(nodes, columns=["node", "lon", "lat", "signal"]),
        "links": pd.DataFrame(streets, columns=["from_node", "to_node", "lts", "project", "name"])
        .reset_index(names="link")
        .assign(oneway=0, minutes=3),
        "projects": pd.DataFrame(
            {"project": ["first", "second"], "name": [first, "Edge Road"], "cost": [2, 3]}
        ),
        "zones": pd.DataFrame(
            [(node, node, people.get(node, 0), jobs) for node, jobs in JOBS.items()],
            columns=["zone", "node", "population", "jobs"],
        ).assign(income=["lower" if node == "edge" else "higher" for node in JOBS]),
    }
    folder.mkdir()
    settings = {"format": 1, "name": name, "cost_unit": unit}
    (folder / "study.json").write_text(json.dumps(settings), encoding="utf-8")
    for table, rows in tables.items():
        rows.to_csv(folder / f"{table}.csv", index=False)
    return folder
