""" "Who is it for?", and a page that follows the chosen rider."""

import re

import pytest
from playwright.sync_api import expect

import lanewise
from tests.browser import steps
from tests.browser.data.test_import import add_file
from tests.browser.stored import open_study
from tests.rating.rider_town import make_rider_town

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("browser")]


def test_a_childs_plan_has_their_projects_and_is_compared_for_others(page, app, tmp_path):
    lanewise.save(make_rider_town(), tmp_path / "town")
    open_study(page, app, tmp_path / "town")
    steps.press(page, "Children to school")
    expect(page.get_by_role("alert")).to_contain_text("This study has no schools")
    expect(page.get_by_role("button", name="Getting to work", pressed=True)).to_be_visible()
    steps.check_accessibility(page)

    page.get_by_text("Rider and trip").click()
    page.get_by_label("Rider", exact=True).select_option("child")
    expect(page.get_by_label("Within a ride of")).to_have_value("15")
    expect(steps.find_region(page, "Legend")).to_contain_text("2 · High for this rider")
    expect(page.get_by_text("The 3 possible projects")).to_be_visible()
    page.get_by_label("Speed on the flat").fill("9")
    expect(page.get_by_label("Rider", exact=True)).to_have_value("own rider")
    steps.check_accessibility(page)

    steps.start_plan(page, "20k")
    expect(page.get_by_role("heading", name="With this plan")).to_be_visible()
    page.get_by_text("Elm Rd and nearby streets").first.click()
    expect(steps.find_region(page, "Selected project")).to_contain_text("Calmed street")
    steps.check_accessibility(page)

    steps.visit(page, "Compare")
    page.get_by_role("checkbox", name="Best plan for").check()
    steps.press(page, "Compare for a child, an adult and an e-bike")
    row = steps.find_region(page, "For each rider").get_by_role("row", name="Best plan for")
    expect(row.get_by_role("cell")).to_contain_text(["+", "0%", "0%", "+"])
    steps.check_accessibility(page)


def test_washingtons_raw_files_give_a_plan_for_children_and_who_gains_a_school(page, app, data):
    city = data / "cities" / "washington_dc"
    page.goto(f"{app.url}/#/import")
    add_file(page, "a street file", city / "dc.osm.pbf")
    add_file(page, "a zones file", city / "blockgroups_pop_jobs.gpkg")
    add_file(page, "destinations", city / "public_schools.geojson")  # this map has only streets
    steps.press(page, "Import")
    steps.press(page, "Start planning")

    steps.press(page, "Children to school")
    said = "of residents can reach a school within 15 minutes on streets calm enough for a child"
    expect(steps.find_region(page, "Today")).to_contain_text(said)
    steps.wait_for_map(page)
    steps.save_picture(page)
    page.get_by_text("Advanced settings").click()
    page.get_by_label("Search for up to").fill("2")
    steps.start_plan(page, "$2m")
    expect(page.get_by_role("heading", name="With this plan")).to_be_visible()
    result = steps.find_region(page, "Result")
    expect(result).to_contain_text(re.compile(r"\d,\d{3} more residents can reach a school"))
    expect(page.locator("path.planned").first).to_be_visible()
    steps.wait_for_map(page)
    steps.save_picture(page)
