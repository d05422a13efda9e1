import pytest
from playwright.sync_api import expect

from tests.browser.data.test_import import add_file
from tests.browser.places import click_place, look_at
from tests.browser.steps import check_accessibility, choose_files, find_region, press, wait_for_map
from tests.ingest import maps
from tests.ingest.heights.rasters import write_raster

pytestmark = [pytest.mark.xdist_group("browser"), pytest.mark.slow]


def test_a_dropped_raster_gives_steep_streets_gradients_and_profiles(page, app, tmp_path):
    streets, zones = maps.write_town(tmp_path)
    raster = write_raster(tmp_path / "dem.tif", lambda x, y: 100 + 0.06 * x)
    page.goto(f"{app.url}/#/import")
    add_file(page, "a street file", streets)
    choose_files(page, [zones, raster], "Choose a zones file")  # the raster finds its own place
    card = page.locator("[data-input=elevation]").get_by_role("article", name="dem.tif")
    expect(card).to_contain_text("Cells of 10 m, and heights in metres.")
    card.scroll_into_view_if_needed()
    check_accessibility(page)
    press(page, "Import")
    expect(find_region(page, "Import report")).to_contain_text("8.4 km are 5% or steeper")

    study = f"{app.url}/#/studies/{page.url.rpartition('/')[2]}/today"
    page.goto(study)
    wait_for_map(page)
    press(page, "Hills")
    expect(find_region(page, "Legend")).to_contain_text("5 to 8%: steep8.4 km")
    look_at(page, 15, *maps.to_degrees(600, 600))
    click_place(page, *maps.to_degrees(500, 400))
    street = find_region(page, "Selected street")
    expect(street).to_contain_text("Climbs 12 m eastbound")
    expect(street.get_by_label("Gradient")).to_have_value("6")
    check_accessibility(page)
    street.get_by_label("Gradient").fill("2")
    press(page, "Save the correction")
    expect(street).to_contain_text("Climbs 4 m eastbound")
    expect(find_region(page, "Legend")).to_contain_text("5 to 8%: steep8.2 km")

    page.goto(f"{study}?zone=z1&to=z0")
    expect(page.get_by_role("img", name="Height profile: 0 m up, 36 m down")).to_be_visible()
    check_accessibility(page)
