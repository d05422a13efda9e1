"""From a Welsh town's raw files to a plan in pounds, and changing its treatments and prices."""

import pytest
from playwright.sync_api import expect
from pyproj import Proj

from tests.browser import correcting
from tests.browser.data.test_import import add_file
from tests.browser.steps import (
    check_accessibility,
    choose_files,
    download,
    find_budget,
    find_region,
    find_rows,
    press,
    start_plan,
    visit,
)
from tests.ingest import maps
from tests.ingest.costs.test_pricing import WAYS, ZONES

pytestmark = [pytest.mark.xdist_group("browser"), pytest.mark.slow]


def test_raw_files_and_a_sum_of_money_give_a_costed_plan(page, app, tmp_path, monkeypatch):
    monkeypatch.setattr(maps, "PLANE", Proj(proj="tmerc", lon_0=-3, lat_0=51.6, ellps="WGS84"))
    page.goto(f"{app.url}/#/import")
    add_file(page, "a street file", maps.write_osm(tmp_path / "town.osm", WAYS))
    add_file(page, "a zones file", maps.write_zones(tmp_path / "zones.csv", ZONES))
    costs = page.get_by_label("Costs", exact=True)
    expect(costs.locator("option:checked")).to_have_text("Pounds, at UK prices")
    costs.scroll_into_view_if_needed()
    check_accessibility(page)
    press(page, "Import")
    expect(find_region(page, "Import report")).to_contain_text("They cost £2.41m")
    press(page, "Start planning")

    start_plan(page, "£5m")
    expect(page.get_by_role("heading", name="With this plan")).to_be_visible()
    plan = page.url.partition("?")[0]
    find_rows(page).get_by_text("High St").first.click()
    works = find_region(page, "What would be built")
    expect(works.get_by_role("listitem")).to_contain_text(["Protected track"])
    expect(works).to_contain_text("£960k")
    expect(works).to_contain_text("Parking would probably go")
    works.get_by_text("Choose another treatment").click()
    expect(works.get_by_role("radio")).to_have_count(3)
    expect(works).to_contain_text("painted lane. Each would leave the street high stress")
    check_accessibility(page)
    works.get_by_role("radio", name="Track with a verge").click()
    expect(page.locator(".toast")).to_contain_text("The cost goes from £960k to £1.45m")
    expect(find_rows(page).filter(has_text="High St").first).to_contain_text("£1.45m")
    press(page, "Rule out: Protected track")
    expect(page.get_by_role("button", name="Allow: Protected track")).to_be_visible()
    check_accessibility(page)

    card = correcting.open_card(page, *maps.to_degrees(500, 400), "junction")
    expect(card).to_contain_text("Signal crossing")
    expect(card).to_contain_text("£275k")
    check_accessibility(page)
    card = correcting.open_card(page, *maps.to_degrees(750, 400))
    expect(card).to_contain_text("Track with a verge")
    check_accessibility(page)
    press(page, "Close")

    visit(page, "Costs")
    page.get_by_label("Track with a verge, price", exact=True).fill("2000")
    page.get_by_label("Contingency").fill("10")
    check_accessibility(page)
    press(page, "Save the prices")
    expect(page.locator(".toast")).to_contain_text("now cost £4.4m, not £2.9m")
    book = download(page, "CSV", tmp_path)
    book.write_bytes(book.read_bytes().replace(b"10%", b"50%"))
    page.get_by_text("Your own cost book").click()
    choose_files(page, book, "Choose a cost book")
    expect(page.get_by_label("Contingency")).to_have_value("50")
    page.goto(plan)
    expect(find_rows(page).filter(has_text="High St").first).to_contain_text("£3m")

    visit(page, "Costs")
    page.get_by_text("Currency and inflation").click()
    page.get_by_text("Start again").click()
    page.get_by_label("Costs", exact=True).select_option("lane-km")
    check_accessibility(page)
    press(page, "Plan in lane-km")
    expect(page.get_by_role("button", name="Use this cost book")).to_be_visible()
    check_accessibility(page)
    visit(page, "Optimize")
    expect(find_budget(page)).to_have_value("")
