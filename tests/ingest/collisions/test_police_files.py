"""Made-up records in the layouts that police forces publish."""

import zipfile
from dataclasses import replace

import pandas as pd
import pytest
from pyproj import Transformer

import lanewise
from lanewise import StudyError
from lanewise.ingest.collisions.step import add_collisions, read_police_files
from lanewise.ingest.collisions.words import read_road_users, read_severities
from lanewise.ingest.files.inputs import open_inputs
from lanewise.ingest.options import Files, read_options
from lanewise.ingest.preview import preview_file
from lanewise.ingest.report import Report
from tests.ingest import maps
from tests.proposals.towns import make_grid_town

GRID = make_grid_town()
TOWN = replace(
    GRID, nodes=GRID.nodes.assign(lon=GRID.nodes["lon"] - 3, lat=GRID.nodes["lat"] + 51.6)
)
PLACES = [(-2.996, 51.601), (-2.996, 51.604), (-2.994, 51.606), (-3.0, 51.607), (-2.992, 51.6)]
BRITISH = Transformer.from_crs(4326, 27700, always_xy=True)


def write(path, text):
    """{0} to {4} stand for a longitude and latitude in the town, and {5} to {9} for eastings."""
    places = [*PLACES, *(map(round, BRITISH.transform(*place)) for place in PLACES)]
    rows = [line.strip() for line in text.strip().splitlines()]
    text = "\n".join(rows).format(*(",".join(map(str, place)) for place in places))
    path.write_text(text + "\n", encoding="utf-8")
    return path


@pytest.fixture
def read(tmp_path):
    """Return the collisions as "fatal 2020" and so on, and all that the report says."""

    def read(*files, **given):
        paths = [
            write(tmp_path / f"{at}.csv", file) if isinstance(file, str) else file
            for at, file in enumerate(files)
        ]
        options, report = read_options(given), Report()
        layers = open_inputs(Files(None, collisions=paths), options, tmp_path).collisions
        table = add_collisions(TOWN, read_police_files(layers, options, report), report).collisions
        said = report.to_json()
        words = [*said["notes"], *said["warnings"], *(item["sentence"] for item in said["dropped"])]
        found = sorted(f"{row.severity} {row.year:.0f}" for row in table.itertuples())
        return found, " ".join(words)

    return read


CRASHES = """
    accident_index,location_easting_osgr,location_northing_osgr,accident_severity,date
    A1,{5},1,03/04/2020
    A2,{6},2,13/04/2021
    A3,{7},3,14/04/2021
    A4,{8},2,15/04/2021
    A5,530000,180000,3,16/04/2021
    A6,NULL,NULL,3,17/04/2021
"""
CASUALTIES = """
    accident_index,casualty_class,age_of_casualty,casualty_severity,casualty_type
    A1,1,34,1,1
    A2,3,71,2,0
    A2,1,19,3,1
    A3,1,50,3,1
    A4,1,44,2,9
    A5,1,23,3,1
    A6,1,23,3,1
"""


def test_casualties_join_their_crashes_and_eastings_are_found_on_the_streets(read):
    found, said = read(CRASHES, CASUALTIES)
    assert found == ["fatal 2020", "minor 2021", "minor 2021"]
    for words in ("British National Grid", "1 collision: no cyclist", "1 collision: no place"):
        assert words in said
    assert "1 collision: over 250 m" in said
    assert "In 1 collision the person killed or seriously hurt was not a rider" in said


def test_a_file_that_names_no_road_user_is_kept_whole_with_a_warning(read):
    found, said = read(CRASHES, crs={"collisions": "EPSG:27700"})
    assert found == ["fatal 2020", "minor 2021", "serious 2021", "serious 2021"]
    assert "says whether a cyclist was involved" in said


def test_a_zip_gives_its_crashes_and_its_people(read, tmp_path):
    tables = {
        "accident": "ST_CASE,YEAR,LONGITUD,LATITUDE,FATALS\n1,2020,{0},1\n2,2020,{1},1\n"
        "3,2020,{2},1\n4,2020,777.7777,77.7777,1",
        "person": "ST_CASE,MOD_YEAR,PER_TYP,INJ_SEV,DEATH_YR\n1,1999,6,4,2021\n1,1999,1,0,8888\n"
        "2,2001,7,3,8888\n2,2001,1,4,2020\n3,2001,5,4,2020\n4,2001,6,4,2020",
        "vehicle": "ST_CASE,BODY_TYP\n" + "1,4\n" * 200,
    }
    later = {  # which numbers its cases afresh
        "accident": "ST_CASE,YEAR,LONGITUD,LATITUDE,FATALS\n1,2021,{3},1\n3,2021,{4},1",
        "person": "ST_CASE,PER_TYP,INJ_SEV\n1,5,4\n3,6,2\n3,1,4",
    }
    paths = [tmp_path / "2020.zip", tmp_path / "2021.zip"]
    for path, own in zip(paths, (tables, later), strict=True):
        with zipfile.ZipFile(path, "w") as archive:
            for name, text in own.items():
                archive.write(write(tmp_path / "part", text), f"{name}.csv")
    assert read(*paths)[0] == ["fatal 2020", "minor 2021", "serious 2020"]


def test_files_that_each_number_their_crashes_from_one_keep_them_apart(read):
    crashes = "crash_id,year,lon,lat\n1,2020,{%d}\n2,2020,{%d}"
    people = "crash_id,person_type,injury\n1,%s,Fatal\n2,%s,Slight"
    north, south = crashes % (2, 3), crashes % (0, 4)
    files = north, people % ("Driver", "Cyclist"), south, people % ("Cyclist", "Cyclist")
    assert read(*files)[0] == ["fatal 2020", "minor 2020", "minor 2020"]
    assert len(read(north, north)[0]) == 2  # downloads that overlap


def test_people_with_places_but_no_dates_belong_to_their_crashes(read):
    crashes = "crash_id,year,severity,lon,lat\n1,2020,Fatal,{0}\n2,2020,Slight,{1}"
    people = "crash_id,person_type,injury,lon,lat\n1,Cyclist,Fatal,{0}\n2,Driver,Slight,{1}"
    assert read(crashes, people)[0] == ["fatal 2020"]


def test_a_file_of_cyclists_alone_is_known_by_its_name_or_the_users_word(read, tmp_path):
    text = "year,severity,crash_type,lon,lat\n2020,Fatal,Dooring,{0}\n2020,Slight,Two bikes,{1}"
    assert read(text)[0] == ["minor 2020"]
    found, said = read(write(tmp_path / "bike_crashes.csv", text))
    assert found == ["fatal 2020", "minor 2020"]
    assert "every collision was taken as a cyclist's" in said
    told = {"columns": {"collisions": {"cyclist": ""}}, "meanings": {"cyclist": {"*": "cyclist"}}}
    assert read(text, **told) == (found, said.replace("bike_crashes", "0"))


LAYOUTS = {
    "counts and codes, with two pairs of coordinates": """
        CASE_ID,PROC_DATE,COLLISION_DATE,COLLISION_SEVERITY,NUMBER_KILLED,BICYCLE_ACCIDENT,MOTORCYCLE_ACCIDENT,COUNT_BICYCLIST_KILLED,COUNT_BICYCLIST_INJURED,LONGITUDE,LATITUDE,POINT_X,POINT_Y
        1,20230101,20200304,1,1,Y,,1,0,2.996,51.601,,
        2,20230101,20200305,2,0,Y,,0,1,,,{1}
        3,20230101,20210304,4,0,Y,,0,1,,,{2}
        4,20230101,20210304,2,0,,Y,0,0,,,{3}
    """,
    "KABCO letters, by person": """
        Crash ID,Crash Date,Person Type,Injury Severity,Longitude,Latitude
        7,3/4/20,Pedalcyclist,K,{0}
        7,3/4/20,Driver,O,{0}
        8,3/5/20,Bicyclist,A,{1}
        7,3/4/21,Bicyclist,C,{2}
        9,3/4/21,Motorcyclist,K,{3}
    """,
    "people with no id": """
        date,mode,injury,lon,lat
        2020-03-04,driver,No Apparent Injury,{0}
        2020-03-04,bicycle,Fatal Injury,{0}
        2020-03-04,bicycle,Possible Injury,{0}
        2020-03-05,bicycle,Suspected Serious Injury,{0}
        2021-03-04,e-bike,Non-Incapacitating Injury,{0}
    """,
    "numbers as spreadsheets write them": """
        year,accident_severity,cyclists,lon,lat
        ２０２０,1.0E+00,1.0E+00,(2.996),51.601
        2020,2.0E+00,2.0E+00,2.996-,51.604
        2021,3.0E+00,1.0E+00,-2.994,51.606
    """,
    "counts alone": """
        CCN,REPORTDATE,LONGITUDE,LATITUDE,MAJORINJURIES_BICYCLIST,MINORINJURIES_BICYCLIST,FATAL_BICYCLIST,BICYCLISTSIMPAIRED,TOTAL_BICYCLES
        1,1583280000000,{0},0,0,1,0,1
        2,1583280000000,{1},1,1,0,0,2
        3,1614816000000,{2},0,1,0,0,1
        4,1614816000000,{3},0,0,0,0,0
    """,
    "numbered vehicles, and one column for the place": """
        when_date,Location,Severity,Vehicle Type 1,Vehicle Type 2
        2020-03-04,"(51.6010, -2.9960)",Killed,Sedan,Bike
        2020-03-04,"(51.6040, -2.9960)",Severe,Bike,
        2021-03-04,"(51.6060, -2.9940)",Slight,Van,E-Bike
        2021-03-04,"(51.6070, -3.0000)",Slight,Motorbike,Van
    """,
    "a flag in words, and a time with no separators": """
        date,severity,bicyclist,lon,lat
        202003041430,Fatal,Bicyclist involved,{0}
        20200305 0900,Serious,Bicyclist involved,{1}
        20210304143000,Slight,Bicyclist involved,{2}
        202103041430,Fatal,No bicyclist involved,{3}
    """,
    "a flag that may be unknown, and counts that may be": """
        year,severity,bicycle,cyclists_killed,cyclists_injured,lon,lat
        2020,Fatal,Y,,,{0}
        2020,Serious,Y,-1,-1,{1}
        2021,Slight,Y,0,1,{2}
        2021,Slight,U,0,0,{3}
    """,
    "only dead cyclists are counted": """
        year,severity,cyclists_killed,crash_type,lon,lat
        2020,Fatal,1,Bicycle,{0}
        2020,Serious,0,Bicycle,{1}
        2021,Slight,0,Bicycle,{2}
        2021,Slight,0,Non-Bicycle,{3}
    """,
    "one number for every case that has none": """
        case_no,year,severity,bike,lon,lat
        0,2020,Fatal,Y,{0}
        0,2020,Serious,Y,{1}
        0,2021,Slight,Y,{2}
    """,
    "a rising scale that the dead give away": """
        report_no,year,sev_code_severity,fatalities,bike_flag,x,y
        1,2020,4,1,1,{0}
        2,2020,3,0,1,{1}
        3,2021,1,0,1,{2}
        4,2021,0,0,0,{3}
    """,
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_collisions(read, layout):
    assert read(LAYOUTS[layout])[0] == ["fatal 2020", "minor 2021", "serious 2020"]


def test_semicolons_decimal_commas_and_german_names(read, tmp_path):
    (path := tmp_path / "unfallorte.txt").write_text(
        "OID_;UJAHR;UMONAT;UKATEGORIE;UART;IstRad;IstKrad;LINREFX;LINREFY;XGCSWGS84;YGCSWGS84\n"
        "1;2020;05;1;5;1;0;525162,37;6045497,2;-2,996000;51,601000\n"
        "2;2020;05;2;5;1;0;525162,37;6045497,2;-2,996000;51,601000\n"
        "3;2021;05;3;5;0;1;525162,37;6045497,2;-2,994000;51,606000\n"
    )
    assert read(path)[0] == ["fatal 2020", "serious 2020"]


def test_codes_that_could_run_either_way_are_asked_about(read, tmp_path):
    text = "year,severity,kind,lon,lat\n" + "2020,1,V,{0}\n" * 3 + "2020,3,V,{1}\n2020,3,W,{2}"
    with pytest.raises(StudyError, match="--meaning severity:1=MEANING"):
        read(text)
    question, _ = preview_file(tmp_path / "0.csv", "collisions", read_options({})).questions
    assert (question.role, question.is_open) == ("severity", True)
    meanings = {"severity": {"1": "minor", "3": "fatal"}, "person": {"V": "cyclist", "*": "other"}}
    found, _ = read(text, meanings=meanings, columns={"collisions": {"person": "kind"}})
    assert found == ["fatal 2020", *["minor 2020"] * 3]


@pytest.mark.parametrize(
    ("files", "options", "said"),
    [
        ([CASUALTIES], {}, "has no shapes or coordinates"),
        (
            [CRASHES, CASUALTIES.replace("A", "B")],
            {"crs": "27700"},
            "no id in its 'accident_index'",
        ),
        (["severity,lon,lat\nfatal,10.5,20.5"], {}, "1: over 250 m from the study's streets"),
        (["severity,bike,lon,lat\nfatal,no,{0}"], {}, "1: no cyclist was involved"),
        (["severity,x,y\nfatal,4000,9000"], {}, "--crs collisions="),
        ([CRASHES], {"columns": {"collisions": {"severity": "harm"}}}, "no column 'harm'"),
        ([CRASHES], {"meanings": {"severity": {"1": "bad"}}}, "Use: fatal, serious"),
    ],
)
def test_a_file_that_cannot_be_used_says_why(read, files, options, said):
    with pytest.raises(StudyError, match=said):
        read(*files, **options)


def test_words_for_severities_and_road_users():
    severities = {
        "fatal": ["Fatality Collision", "K - Fatal Injury", "Unfall mit Getöteten", "Tué"],
        "serious": ["INCAPACITATING INJURY", "Injury (Severe)", "Major", "Schwerverletzt"],
        "minor": [
            "NONINCAPACITATING INJURY",
            "REPORTED, NOT EVIDENT",
            "Injury (Complaint of Pain)",
        ],
        "unknown": ["Non-Fatal Injury", "Injured, Severity Unknown", "Died Prior to Crash", "-1"],
        "none": ["Property Damage Only", "NO INDICATION OF INJURY", "None", "Non-injury", "PDO"],
    }
    expected = {cell: meaning for meaning, cells in severities.items() for cell in cells}
    assert read_severities("severity", dict.fromkeys(expected, 1)) == expected
    assert read_severities("severity", {"A": 1, "F": 1, "S": 1}) == {}
    qualified = {
        "Accident grave non mortel": "serious",
        "Serious injury, no fatality": "serious",
        "Not Fatal": "unknown",
        "Nicht tödlich": "unknown",
        "No serious injury": "minor",
        "Fatal, with damage": "fatal",
        "Minor injury and property damage": "minor",
        "Minor damage": "none",
    }
    assert read_severities("severity", dict.fromkeys(qualified, 1)) == qualified
    users = {
        "cyclist": ["Pedal cycle", "Cyclist Passenger", "Cycles", "Vélo", "Fahrrad", "BICYCLE"],
        "other": ["Motorcycle 50cc", "Motor Cycle", "Moped", "Kraftrad", "Recycling truck"],
    }
    users["cyclist"] += ["Non-motorist: bicyclist", "Cyclist, no helmet"]
    users["other"] += ["Non-Bicycle", "Not a cyclist", "No bicyclist involved"]
    expected = {cell: meaning for meaning, cells in users.items() for cell in cells}
    assert read_road_users("type", dict.fromkeys(expected, 1)) == expected


def test_collisions_hold_nothing_personal_and_outlast_updates(tmp_path):
    streets, zones = maps.write_town(tmp_path)
    places = [maps.to_degrees(x, 600) for x in (100, 300, 1100)]
    police = pd.DataFrame(places, columns=["lon", "lat"]).assign(
        crash_id=["R-71", "R-72", "R-73"], date="2020-03-04", name="Ada", cyclist="Y", kabco="A"
    )
    box = maps.write_geojson(
        tmp_path / "city.geojson", "Polygon", [(maps.draw_box(-9, -9, 900, 1209), {})]
    )
    study = lanewise.import_study(streets, zones, collisions=police, boundary=box)
    assert len(study.collisions) == 2
    later = lanewise.correct(lanewise.update_study(study, streets), {"lts": 2}, street="Street 3")
    assert later.settings.extra["import_report"]["figures"]["collisions"]["serious"] == 2

    (folder := tmp_path / "study").mkdir()
    (folder / "collisions.csv").write_text("the planner's own")
    lanewise.save(later, folder)
    pd.testing.assert_frame_equal(lanewise.load(folder).collisions, study.collisions)
    stored = "".join(file.read_text(encoding="utf-8") for file in folder.iterdir())
    assert [secret for secret in ("R-71", "Ada", "03-04") if secret in stored] == []
    lanewise.save(replace(later, collisions=None), folder)
    assert lanewise.load(folder).collisions is None
    assert (folder / "collisions.csv").read_text() == "the planner's own"


@pytest.mark.slow
def test_torontos_file_gives_707_collisions_37_of_them_fatal(data, toronto, tmp_path):
    police = data / "cities/toronto_layers/ksi_cyclists.csv"
    study = lanewise.update_study(toronto, collisions=police)
    safety = lanewise.assess_safety(study)
    assert (safety.collisions.total, safety.collisions.fatal, safety.years) == (707, 37, 14)
    assert study.link_facts is None
    assert study.links.equals(toronto.links)

    # Its X and Y alone, which are in Web Mercator, give the same places.
    columns = {"collisions": {"lon": "X", "lat": "Y"}}
    options, report = read_options({"columns": columns}), Report()
    layers = open_inputs(Files(None, collisions=[police]), options, tmp_path).collisions
    table = add_collisions(study, read_police_files(layers, options, report), report).collisions
    assert table["lon"].to_numpy() == pytest.approx(study.collisions["lon"], abs=1e-4)
