"""Reading a file of cycle counters, matching them to streets, and scaling to them."""

from dataclasses import astuple, replace

import pytest

from lanewise import PlanError, StudyError
from lanewise.analysis.demand import Counter, DemandOptions, read_counters, route_flows
from lanewise.analysis.demand.counters import match_counters
from tests.analysis.demand.test_new_trips import make_commute

MIDDLE = (0.005, 0.0)  # of the commuters' road


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("site_id,Name,lon,lat,Daily cars,Daily bikes\n7,Quay,1,2,9000,120", (120, "Quay", 2)),
        ("Longitude;Latitude;Year;Count\n1,0;2,0;2023;100,5\n1,0;2,0;2024;139,5", (120, "", 2)),
        ("lon,lat,avg_northbound,avg_southbound\n1,2,70,50\n3,4,,", (120, "", 2)),
        ("lon,lat,NB,SB\n1,2,120,", (120, "", 1)),
        ("lon,lat,direction,riders\n1,2,Eastbound,70\n1,2,Westbound,50", (120, "", 2)),
        ("wkt,annual_total,aadt\nPOINT (1 2),43800,120", (120, "", 2)),
    ],
)
def test_a_counter_is_read_however_its_file_is_laid_out(tmp_path, text, expected):
    (path := tmp_path / "counters.csv").write_text(text)
    assert list(map(astuple, read_counters(path))) == [(1, 2, *expected)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,riders\nQuay,5", "does not say where"),
        ("x,y,riders\n630000,4833000,5", "does not say where"),
        ("lon,lat,riders\n1,2,5\n,4,6", "row 3: there is a count but no place"),
        ("lon,lat,time,count\n1,2,7:00,5\n1,2,8:00,6\n1,2,9:00,6", "'time': .* parts of a day"),
        ("lon,lat,yearly_count\n1,2,5", "no column of riders a day"),
        ("lon,lat,riders\n1,2,5\n3,4,lots", "row 3, field 'riders': 'lots' is not a number"),
        ("lon,lat,riders\n1,2,5\n3,4,-1", "row 3, field 'riders': -1 is no count"),
    ],
)
def test_a_bad_file_is_refused_with_its_row_and_the_remedy(tmp_path, text, message):
    (path := tmp_path / "counters.csv").write_text(text)
    with pytest.raises(StudyError, match=message):
        read_counters(path)


def test_flows_are_scaled_to_the_counters_that_lie_on_streets():
    counters = Counter(*MIDDLE, 15, directions=1), Counter(5, 5, 999, "Far Bridge")
    flows = route_flows(make_commute(4, 8), options=DemandOptions(counters=counters))
    assert flows.today == pytest.approx([30, 0, 0])
    assert (flows.basis.scaled_to, flows.basis.cycling_share) == ("counters", pytest.approx(3))
    assert "no street of the study is there: Far Bridge" in flows.basis.sentences[2]


def test_counters_that_cannot_be_fitted_are_refused():
    for counter, message in (
        (Counter(5, 5, 9), "No counter is on a street"),
        (Counter(0.0025, 0.005, 9), "sends no trips past"),
        (Counter(*MIDDLE, 0), "No riders were counted"),
        (Counter(*MIDDLE, 9000), "not a month or a year"),
    ):
        with pytest.raises(PlanError, match=message):
            route_flows(make_commute(4, 8), options=DemandOptions(counters=(counter,)))
    with pytest.raises(PlanError, match="not both"):
        DemandOptions(cycling_share=2, counters=(Counter(*MIDDLE, 9),))
    with pytest.raises(PlanError, match=r"pathlib\.Path"):
        DemandOptions(counters="counters.csv")


def test_a_name_settles_the_street_and_a_path_alongside_counts_too():
    town = make_commute(4, 8)
    beside = ["LINESTRING (0 0, 0.01 0)", "LINESTRING (0 0.0001, 0.01 0.0001)"]
    links = town.links.assign(
        name=["Main Street", "", "Cross Road"],
        geometry=[*beside, "LINESTRING (0.005 -0.01, 0.005 0.01)"],
    )
    counters = [Counter(0.005, -0.0001, 9, name) for name in ("Main St, at Cross Rd", "Site 7")]
    matched = match_counters(replace(town, links=links), counters)
    assert [sorted(rows) for rows in matched] == [[0, 1], [2]]
