"""A study small enough to score by eye.

    a --calm-- b ==P (cost 2)== c ==Q (cost 3)== d       every node has a signal but d
    homes                       mill, 100 jobs   port, 40 jobs

Only the homes have residents. They reach no jobs today, 100 with P, and 140 with P and Q.
"""

import io
import zipfile
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

import lanewise
from lanewise.study import Settings, build_study

BEND = "LINESTRING (10.010000 50.0, 10.015 50.002, 10.02 50)"


def make_village(name="Village", **changes):
    tables = {
        "nodes": {
            "node": list("abcd"),
            "lon": [10, 10.01, 10.02, 10.03],
            "lat": 50,
            "signal": [1, 1, 1, 0],
        },
        "links": {
            "link": ["ab", "bc", "cd"],
            "from_node": list("abc"),
            "to_node": list("bcd"),
            "oneway": 0,
            "minutes": 3,
            "lts": [1, 4, 3],
            "project": ["", "P", "Q"],
            "name": ["Rue Émile", "High St", "Quay Rd"],
            "geometry": ["", BEND, ""],
        },
        "projects": {"project": ["P", "Q"], "cost": [2, 3], "name": ["High St", "<b>Quay</b>"]},
        "zones": {
            "zone": ["homes", "mill", "port"],
            "node": list("acd"),
            "population": [10, 0, 0],
            "jobs": [0, 100, 40],
            "schools": [0, 1, 2],
        },
    }
    frames = {table: pd.DataFrame(columns) for table, columns in {**tables, **changes}.items()}
    return build_study(Settings(name), **frames)


def read_files(study):
    with TemporaryDirectory() as folder:
        lanewise.save(study, folder)
        return {file.name: file.read_bytes() for file in Path(folder).iterdir()}


def list_files(study):
    return [("files", file) for file in read_files(study).items()]


def zip_files(files, method=zipfile.ZIP_DEFLATED):
    zipped = io.BytesIO()
    with zipfile.ZipFile(zipped, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return zipped.getvalue()


def assert_same_study(actual, expected):
    assert actual.settings == expected.settings
    assert (actual.trips is None) == (expected.trips is None)
    for name in ("nodes", "links", "projects", "zones", "trips"):
        if getattr(expected, name) is not None:
            pd.testing.assert_frame_equal(
                getattr(actual, name), getattr(expected, name), check_exact=True
            )
    assert actual.digest == expected.digest
