import json

import pytest
from playwright.sync_api import expect

import lanewise
from lanewise.rating import price_study
from lanewise.rating.works.cost_books import load_cost_book
from tests.browser.places import click_place, look_at
from tests.browser.steps import (
    check_accessibility,
    choose_files,
    expect_plan,
    find_items,
    find_region,
    press,
    visit,
)
from tests.browser.stored import call, open_study
from tests.browser.village import locate
from tests.ingest.maps import to_degrees
from tests.proposals.test_works import import_town

pytestmark = pytest.mark.xdist_group("browser")

MILL_ROAD, EDGE_ROAD = locate("shops", "bend"), locate("mill", "edge")


@pytest.fixture
def drawing(page, study):
    visit(page, "Draw")
    look_at(page, 14, *locate("bend", "farm"))
    return study


def expect_tally(page, gain, cost):
    expect(find_region(page, "Result").locator("strong")).to_have_text([gain, cost])


def test_projects_are_clicked_on_and_off_with_undo_and_redo(page, drawing):
    press(page, "Projects")
    click_place(page, *EDGE_ROAD)
    expect_tally(page, "0%", "3")
    click_place(page, *MILL_ROAD)
    expect_tally(page, "+75%", "5")
    click_place(page, *EDGE_ROAD)
    expect_tally(page, "+50%", "2")

    page.keyboard.press("Control+z")
    expect_tally(page, "+75%", "5")
    page.reload()
    press(page, "Undo")
    expect_tally(page, "0%", "3")
    press(page, "Redo")
    press(page, "Redo")
    expect_tally(page, "+50%", "2")
    expect(page.get_by_role("button", name="Redo")).to_be_disabled()
    press(page, "Save")
    expect_plan(page, "+50%", ["Mill Road"])


def test_paths_signals_stress_and_costs_change_the_score_and_are_saved(page, drawing):
    press(page, "Signal")
    click_place(page, *locate("bend"))
    expect(find_region(page, "Result")).to_contain_text("already has a signal")
    check_accessibility(page)
    press(page, "Undo")
    click_place(page, *locate("ford"))
    expect_tally(page, "+10%", "0")  # the farm's 20 jobs

    press(page, "Bridge or path")
    click_place(page, *locate("farm"))
    click_place(page, *locate("bend"))
    page.get_by_label("Name", exact=True).fill("Mill Bridge")
    page.get_by_role("spinbutton", name="Cost,").fill("7")
    check_accessibility(page)
    press(page, "Add to the proposal")
    expect_tally(page, "+60%", "7")  # and the mill's 100

    press(page, "Change a street")
    click_place(page, *EDGE_ROAD)
    page.get_by_text("Change its cost").click()
    page.get_by_label("New cost").fill("1.5")
    check_accessibility(page)
    press(page, "Change the cost")
    expect(find_region(page, "Selected project")).to_contain_text("1.5 lane-km")
    press(page, "Add to the proposal")
    expect_tally(page, "+85%", "8.5")  # and the edge's 50

    press(page, "Close")
    click_place(page, *locate("home", "shops"))
    page.get_by_label("New stress").select_option("4")
    check_accessibility(page)
    press(page, "Change the stress")
    expect_tally(page, "−100%", "8.5")  # nobody can leave home
    page.get_by_role("button", name="Remove Home Lane").click()
    press(page, "Save")
    expect_plan(page, "+85%", ["Edge Road"])
    expect(find_items(page, "Other changes")).to_contain_text(["New signal", "Mill Bridge", "1.5"])
    expect(page.locator("path.new-path")).to_have_count(1)
    expect(page.locator("path.new-signal")).to_have_count(1)
    check_accessibility(page)


def test_a_corridor_can_be_drawn_with_the_keyboard_alone(page, drawing):
    for place in ("shops", "edge"):
        look_at(page, 14, *locate(place))
        page.get_by_role("application").press("Enter")
    expect(find_region(page, "Being drawn")).to_contain_text("2 projects · 5 lane-km")
    check_accessibility(page)
    page.get_by_role("button", name="Add to the proposal").press("Enter")
    expect_tally(page, "+75%", "5")


def test_an_uploaded_line_shows_how_it_was_matched(page, drawing, tmp_path, console_errors):
    line = {"type": "LineString", "coordinates": [locate("shops"), locate("bend")]}
    feature = {"type": "Feature", "properties": {"name": "Our idea"}, "geometry": line}
    layer = tmp_path / "idea.geojson"
    layer.write_text("not a map")
    press(page, "From a file")
    choose_files(page, layer, "Choose a layer of lines")
    expect(page.get_by_role("alert")).to_contain_text("idea.geojson")
    assert "422" in console_errors.pop()

    layer.write_text(json.dumps({"type": "FeatureCollection", "features": [feature]}))
    choose_files(page, layer, "Choose a layer of lines")
    expect(find_items(page, "Lines")).to_contain_text(["Our idea"])
    expect(find_items(page, "Lines")).to_contain_text(["100%"])
    expect(page.locator("path.matched")).to_have_count(1)
    check_accessibility(page)
    press(page, "Add to the proposal")
    expect_tally(page, "+50%", "2")


def test_an_edit_never_overwrites_someone_elses(page, study, console_errors):
    saved = study.save("Shared", ["first"])
    page.goto(f"{study.link}/scenarios/{saved}")
    press(page, "Edit on the map")
    press(page, "Projects")
    page.get_by_label("Find a project").fill("edge")
    press(page, "Add Edge Road")
    press(page, "Save changes")
    expect_plan(page, "+75%", ["Mill Road", "Edge Road"])

    press(page, "Edit on the map")
    press(page, "Remove Edge Road")
    call("PATCH", f"{study.api}/scenarios/{saved}", json={"revision": 2, "name": "Theirs"})
    press(page, "Save changes")
    expect(page.get_by_role("alert")).to_contain_text("Save yours as a new one")
    assert "409" in console_errors.pop()
    press(page, "Save as new")
    expect_plan(page, "+50%", ["Mill Road"])
    assert len(call("GET", f"{study.api}/scenarios/{saved}")["result"]["projects"]) == 2


@pytest.mark.slow
def test_a_line_that_gains_nothing_shows_what_blocks_it(page, app, tmp_path):
    lanewise.save(price_study(import_town(tmp_path), load_cost_book("uk")), tmp_path / "town")
    open_study(page, app, tmp_path / "town")
    visit(page, "Draw")
    look_at(page, 15, *to_degrees(400, 0))
    for x in (0, 400):
        click_place(page, *to_degrees(x, 0))
    expect(find_region(page, "Being drawn")).to_contain_text("400 m · track with a verge · £580k")
    press(page, "Add to the proposal")
    expect(find_items(page, "In this proposal")).to_contain_text(["400 m of track with a verge"])
    fixes = find_items(page, "What still blocks it")
    expect(fixes).to_contain_text(["1 signal crossing · £275k"])
    expect(page.locator("path.blocker")).to_have_count(1)
    check_accessibility(page)
    page.get_by_role("button", name="Add the fix at").click()
    expect(page.locator("path.new-signal")).to_have_count(1)
    expect(fixes).to_have_count(0)
    press(page, "Save")
    expect(page.get_by_role("button", name="Mark as built: Mill Ave")).to_be_visible()
    check_accessibility(page)
