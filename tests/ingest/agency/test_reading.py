"""Working out what a traffic file holds, and refusing to guess where it cannot be told."""

import pandas as pd
import pytest

from lanewise import StudyError
from lanewise.ingest.agency.dates import read_dates
from lanewise.ingest.agency.names import compare_names
from lanewise.ingest.agency.reading import read_observations
from lanewise.ingest.agency.words import read_bikeways, read_controls
from lanewise.ingest.files.inputs import open_inputs
from lanewise.ingest.options import Files, Options, read_options
from lanewise.ingest.preview import preview_file
from lanewise.ingest.report import Report
from tests.ingest.agency.steps import write_points

OHIO = {"lon": -83, "lat": 40}


def read(folder, rows, name="survey.csv", **options):
    path, chosen = write_points(folder, [((0, 0), r) for r in rows], name), read_options(options)
    inputs = open_inputs(Files(None, traffic=[path]), chosen, folder)
    seen = read_observations(inputs, chosen, Report())
    return [
        " ".join(filter(None, row)) for row in seen[["fact", "value", "direction", "date"]].values
    ]


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([{"TRUCK_AADT": 90, "PM_PEAK_VOL": 400, "AADT": "4,100"}], ["volume 4100"]),
        ([{"pedal_cycles": 50, "all_motor_vehicles": 900, "year": 2019}], ["volume 900 2019"]),
        ([{"AADT_2018": 800, "AADT_2021": 0, "AADT_2090": 5000}], ["volume 800 2018"]),
        ([{"AADT19": 800, "AADT22": 700}], ["volume 700 2022"]),
        ([{"ADT_NB": 300, "ADT_SB": 400}], ["volume 300 north", "volume 400 south"]),
        ([{"ADT_NB": 300, "ADT_SB": 400, "ADT": 700}], ["volume 700"]),
        (
            [{"adt": 300, "dir": "Eastbound"}, {"adt": 9, "dir": "E/W"}],
            ["volume 300 east", "volume 9"],
        ),
        (
            [{"total_volume": 3000, "duration": 72}, {"total_volume": 9, "duration": 0}],
            ["volume 1000"],
        ),
        ([{"adt": n} for n in (0, -1, 99999, "n/a", 500)], ["volume 500"]),
        ([{"adt": 40, "mode": "Bicycle"}, {"adt": 900, "mode": "Vehicle"}], ["volume 900"]),
        ([{"avg_speed": 30, "speed_85th": 38, "speed_95th": 45}], ["speed 38"]),
        ([{"mean_speed": 30, "posted_limit": 40}], ["speed 36.9", "speed_limit 40"]),
        ([{"p85_mph": 30}], ["speed 48.3"]),
        ([{"p85": "30 mph"}], ["speed 48.3"]),
        ([{"p85": 30, **OHIO}], ["speed 48.3"]),
        ([{"speed": 30}], ["speed_limit 30"]),
        (
            [{"type": t} for t in ("Signal", "4-Way Stop", "Two-way stop", "Flashing signal")],
            ["control signal", "control all-way stop", "control none"],
        ),
        (
            [{"type": "Signal", "status": s} for s in ("Active", "Removed", "Proposed")],
            ["control signal", "control none"],
        ),
        ([{"signalized": "Y"}, {"signalized": "N"}], ["control signal"]),
    ],
)
def test_what_a_file_holds(tmp_path, rows, expected):
    assert read(tmp_path, rows) == expected


@pytest.mark.parametrize(
    ("name", "rows", "remedy"),
    [
        ("points.csv", [{"id": 1}], "--signals"),
        ("bus_stops.csv", [{"id": 1}], "--signals"),
        ("proposed_signals.csv", [{"id": 1}], "--signals"),
        ("a.csv", [{"am_peak_volume": 300}], "Peak-hour"),
        ("a.csv", [{"bike_volume": 300}], "bicycle"),
        ("bike_counts.csv", [{"daily_volume": 300}], "--column traffic:volume=daily_volume"),
        ("a.csv", [{"volume": 300, "hour": 8}, {"volume": 200, "hour": 9}], "several times"),
        ("a.csv", [{"volume": 3000, "days": 3}], "did not last one day"),
        ("a.csv", [{"volume": 9, "date": "2020-01-01", "end_date": "2020-01-07"}], "several days"),
        ("a.csv", [{"adt": 300, "lane": 1}, {"adt": 200, "lane": 2}], "several for one date"),
        ("signals_and_stops.csv", [{"id": 1}], "--signals"),
        ("a.csv", [{"speed": 33.5}], "--column traffic:mean_speed=speed"),
        ("a.csv", [{"p85": 58, **OHIO}], "--speed-unit"),
        ("a.csv", [{"speed_limit": 25}, {"speed_limit": 35}], "--speed-unit"),
        ("a.csv", [{"control": "A"}, {"control": "B"}], "--meaning control:A=MEANING"),
    ],
)
def test_what_cannot_be_told_is_asked(tmp_path, name, rows, remedy):
    with pytest.raises(StudyError, match=remedy):
        read(tmp_path, rows, name)
    assert remedy in preview_file(tmp_path / name, "traffic", Options()).problem


def test_answers_are_taken(tmp_path):
    assert read(tmp_path, [{"id": 1}], "traffic_signals.csv") == ["control signal"]
    assert read(tmp_path, [{"n": 70}], columns={"traffic": {"volume": "n"}}) == ["volume 70"]
    assert read(tmp_path, [{"p85": 58, **OHIO}], speed_unit="km/h") == ["speed 58"]
    rows = [{"type": "Fixed"}] * 4 + [{"type": "Flasher"}]
    assert read(tmp_path, rows, "signals.csv") == ["control signal"] * 4
    said = {"control": {"A": "all-way stop"}}
    assert read(tmp_path, [{"control": "A"}], meanings=said) == ["control all-way stop"]


@pytest.mark.parametrize(
    "cell",
    [
        *("2019-05-14", "2019/05/14 08:00:00+00", "14.05.2019", "5/14/19", "14 May 2019"),
        *("May 14, 2019", "14-May-19", "20190514", "43599", "1557792000000", "1557792000"),
        *("14MAY19", "14MAY2019", "14MAY19:08:30:00", "14-May-2019 08:30"),
    ],
)
def test_dates(cell):
    assert read_dates(pd.Series([cell])).item() == "2019-05-14"


def test_a_day_and_month_that_could_be_swapped_are_left_out():
    assert read_dates(pd.Series(["03/04/2019", "2018.0", "soon"])).tolist() == ["2019", "2018", ""]
    assert read_dates(pd.Series(["03/04/2019", "13/04/2019"]))[0] == "2019-04-03"


@pytest.mark.parametrize(
    ("text", "name", "grade"),
    [
        ("King St W: Bay St - York St", "King Street West", 2),
        ("King St W: Bay St - York St", "Bay Street", 0),
        ("ST CLAIR AVE W E/O BAY", "St. Clair Avenue West", 2),
        ("1200 block of 14TH ST NW", "14th Street Northwest", 2),
        ("Hauptstr. 12", "Hauptstraße", 2),
        ("W Main", "Main Street", 1),
        ("60th Rd", "60th Avenue", 0),
        ("E St", "N Street", 0),
        ("Kingston Rd", "King Street", 0),
        ("Bloor St Ramp", "Bloor Street", 0),
    ],
)
def test_names(text, name, grade):
    assert compare_names(text, name) == grade


def test_words():
    kinds = {
        "Shared Lane": "none",
        "Signed Route (No Pavement Markings)": "none",
        "Bus/Bike Lane": "none",
        "Proposed Cycle Track": "unbuilt",
        "Multi-Use Trail - Boulevard": "path",
        "Bike Lane - Buffered": "buffered",
        "Cycle Track - Contraflow": "protected contraflow",
        "Bi-Directional Cycle Track": "protected two-way",
        "Climbing Lane": "lane on one side",
    }
    assert read_bikeways("type", dict.fromkeys([*kinds, "Type Q", ""], 1)) == kinds
    controls = {
        "Unsignalized": "none",
        "Signal (removed)": "none",
        "HAWK": "signal",
        "Stop": "other",
    }
    assert read_controls("type", dict.fromkeys(controls, 1)) == controls
