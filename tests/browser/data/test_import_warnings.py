"""What looks wrong in an import is the first thing that its report shows."""

import pytest
from playwright.sync_api import expect

from tests.browser.data.test_import import add_file
from tests.browser.steps import check_accessibility, press
from tests.ingest import maps

pytestmark = pytest.mark.xdist_group("browser")


def test_a_town_with_no_busy_roads_is_warned_of(page, app, tmp_path):
    ways = [(line, maps.QUIET) for line, _ in maps.draw_town()[0]]
    page.goto(f"{app.url}/#/import")
    add_file(page, "a street file", maps.write_osm(tmp_path / "calm.osm", ways))
    press(page, "Import")
    warning = page.get_by_role("region", name="Import report").get_by_role("alert")
    expect(warning).to_contain_text("None of the 17 km of streets is high stress")
    expect(warning).to_be_in_viewport()
    check_accessibility(page)
