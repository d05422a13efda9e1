"""From a layer of schools to who reaches one, and by which route."""

import pytest
from playwright.sync_api import expect

from tests.browser.data.test_import import add_file
from tests.browser.places import click_place, look_at
from tests.browser.steps import check_accessibility, find_items, find_region, press, visit
from tests.ingest import maps

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("browser")]


def test_a_layer_of_places_is_named_counted_mapped_and_ridden_to(page, app, tmp_path):
    streets, zones = maps.write_town(tmp_path)
    sites = [((400, 400), {"name": "<b>Hill</b>"}), ((1000, 200), {"name": "Mill"})]
    page.goto(f"{app.url}/#/import")
    add_file(page, "a street file", streets)
    add_file(page, "a zones file", zones)
    card = add_file(
        page, "destinations", maps.write_geojson(tmp_path / "Sites.json", "Point", sites)
    )
    expect(card.get_by_label("Kind of place")).to_have_value("sites")
    card.get_by_label("Kind of place").fill("Schools")
    page.keyboard.press("Enter")
    page.get_by_label("What people ride to").select_option("schools")
    check_accessibility(page)
    press(page, "Import")
    expect(find_region(page, "Import report")).to_contain_text("schools 2, from Sites.json")

    press(page, "Start planning")
    visit(page, "Today")
    expect(find_region(page, "Legend")).to_contain_text("Schools in reach today")
    expect(page.locator("path.place")).to_have_count(1)
    look_at(page, 15, *maps.to_degrees(600, 600))
    click_place(page, *maps.to_degrees(200, 200))
    expect(find_items(page, "Places")).to_contain_text(["<b>Hill</b>", "out of reach"])
    check_accessibility(page)
    find_items(page, "Places").last.get_by_role("button").click()
    expect(find_region(page, "Route")).to_contain_text("Zone z0 to Mill")
    expect(find_items(page, "Barriers")).to_contain_text(["Avenue 3"])
