"""From a planner's files to a plan, through the import wizard."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.steps import check_accessibility, choose_files, press, start_plan, wait_for_map
from tests.ingest import maps
from tests.ingest.layers.test_layers import METRES, project_lines
from tests.ingest.mocks import mock_service  # noqa: F401

pytestmark = pytest.mark.xdist_group("browser")


def add_file(page, what, path):
    choose_files(page, path, f"Choose {what}")
    card = page.get_by_role("article", name=path.name)
    expect(card).to_have_attribute("aria-busy", "false")
    return card


@pytest.mark.slow
def test_files_are_corrected_imported_and_planned(page, app, tmp_path, console_errors):
    streets, zones = maps.write_town(tmp_path)
    page.goto(f"{app.url}/#/studies")
    choose_files(page, [streets, zones])  # the wrong door
    page.get_by_role("alert").get_by_role("link", name="use the import").click()
    assert "422" in console_errors.pop()
    far = ",".join(map(str, maps.to_degrees(1900, 600)))
    zones.write_text(
        zones.read_text().replace("population,jobs", "Heads,Posts") + f"<b>far,{far},7,0"
    )
    expect(page.get_by_role("button", name="Import", exact=True)).to_be_disabled()
    check_accessibility(page)

    (tmp_path / "lines.csv").write_text(f"wkt;lts\n{project_lines(METRES)[0]};1\n")
    card = add_file(page, "a street file", tmp_path / "lines.csv")
    expect(card.get_by_role("alert")).to_contain_text("does not say what coordinate system")
    check_accessibility(page)
    card.get_by_label("Coordinate system").fill("25832")
    page.keyboard.press("Enter")
    expect(card).to_contain_text("UTM zone 32N")
    press(page, "Remove lines.csv")

    add_file(page, "a street file", streets)
    card = add_file(page, "a zones file", zones)
    press(page, "Import")
    expect(page.get_by_role("alert")).to_contain_text("looks like population or jobs")
    check_accessibility(page)
    page.get_by_role("link", name="Back to the files").click()
    card.get_by_label("Population").select_option("Heads")
    card.get_by_label("Jobs").select_option("Posts")
    expect(page.get_by_text("Ready to import.")).to_be_visible()
    check_accessibility(page)
    press(page, "Import")

    report = page.get_by_role("region", name="Import report")
    expect(report).to_contain_text(
        "4 zones, with 4 residents and 1,111 jobs. Left out: 7 residents"
    )
    expect(report.get_by_role("note")).to_contain_text("The study leaves out 7 residents")
    press(page, "Discard and adjust")
    counts = maps.write_geojson(tmp_path / "counts.json", "Point", [((300, 201), {"AADT": 400})])
    expect(add_file(page, "traffic files", counts)).to_contain_text("Taken as 1 count.")
    page.get_by_label("Study name").fill("Gridley")
    page.get_by_text("Assumptions").click()
    page.get_by_label("Riding speed").fill("18")
    check_accessibility(page)
    press(page, "Import")
    expect(report.get_by_role("heading", name="Gridley")).to_be_visible()
    expect(report).to_contain_text("counts.json: matched 1 of 1")
    report.get_by_text("Zones too far from a street").click()
    expect(report).to_contain_text("<b>far")
    wait_for_map(page)
    check_accessibility(page)

    press(page, "Start planning")
    credit = page.get_by_role("link", name="OpenStreetMap")  # though there is no base map
    expect(credit).to_have_attribute("href", "https://www.openstreetmap.org/copyright")
    start_plan(page, "$4m")
    expect(page.get_by_role("list", name="Corridors and crossings")).to_contain_text(" to ")


def test_a_table_asks_what_the_road_classes_mean(page, app, tmp_path):
    ways, _ = maps.draw_town()
    codes = {"primary": "<b>2", "residential": "5"}
    lines = [(at, {"ST_NAME": tags["name"], "CLASS": codes[tags["highway"]]}) for at, tags in ways]
    lines[-1][1]["CLASS"] = None
    page.goto(f"{app.url}/#/import")
    card = add_file(
        page, "a street file", maps.write_geojson(tmp_path / "c.json", "LineString", lines)
    )
    table = card.get_by_role("region", name="What the values of CLASS mean")
    expect(table.get_by_role("row").nth(1)).to_contain_text(re.compile(r"5\s*48\s*9.6\s*(Ave|Str)"))
    expect(page.get_by_role("button", name="Import", exact=True)).to_be_disabled()
    expect(card).not_to_contain_text("--meaning")
    check_accessibility(page)

    table.get_by_label("Meaning of 5").select_option(label="Local street")
    table.get_by_label("Meaning of <b>2").select_option(label="Major arterial")
    expect(table.get_by_role("alert")).to_have_count(0)
    check_accessibility(page)
    press(page, "Import")
    report = page.get_by_role("region", name="Import report")
    expect(report).to_contain_text("9.6 km at LTS 1, 0.0 km at LTS 2, 0.2 km at LTS 3, 7.0 km at")
    expect(report.get_by_role("alert")).to_contain_text("Too little is known to rate 1 line")
    expect(report).not_to_contain_text("--meaning")
    check_accessibility(page)


@pytest.mark.parametrize("deployment", ["embedded"], indirect=True)
@pytest.mark.slow
def test_a_place_and_then_a_rectangle(page, server, mock_service):  # noqa: F811
    server.env.update(mock_service.env)
    server.start()
    page.goto(server.url)
    page.get_by_role("link", name="import your city").click()
    page.get_by_label("By place name").check()
    page.get_by_label("City or town").fill("Gridley")
    page.keyboard.press("Enter")
    expect(page.get_by_label("Gridley, Squareshire")).to_be_checked()
    check_accessibility(page)
    press(page, "Import")
    report = page.get_by_role("region", name="Import report")
    expect(report).to_contain_text(["Gridley"])
    expect(report).to_contain_text("The zones are an estimate")

    press(page, "Discard and adjust")
    page.get_by_label("Rectangle on a map").check()
    expect(page.get_by_text("The frame is")).to_be_visible()
    check_accessibility(page)
    press(page, "Import")
    expect(report).to_contain_text("16.8 km of streets")
    search, place, rectangle = (request.fields for request in mock_service.requests)
    assert search["q"] == "gridley" and place["data"] != rectangle["data"]
