"""Ranking a file of proposals in the page."""

import pytest
import shapely
from playwright.sync_api import expect

from tests.browser.places import click_place, look_at
from tests.browser.steps import (
    check_accessibility,
    choose_files,
    download,
    expect_cells,
    press,
    visit,
)
from tests.browser.village import locate

pytestmark = [pytest.mark.xdist_group("browser"), pytest.mark.slow]


def test_a_list_is_ranked_sorted_and_linked_to_the_map(page, study, tmp_path):
    routes = {"<b>Edge</b>": ("mill", "edge"), "Mill": ("shops", "bend"), "Calm": ("home", "shops")}
    rows = [f'{name},"{shapely.LineString(map(locate, ends))}"' for name, ends in routes.items()]
    (path := tmp_path / "ours.csv").write_text("\n".join(["name,wkt", *rows]))
    visit(page, "Rank")
    page.get_by_text("Advanced settings").click()
    page.get_by_label("Time for the search").fill("0.5")
    choose_files(page, [path], "Choose a file of proposals")
    table = page.get_by_role("table", name="Proposals")
    expect(table.get_by_role("rowheader")).to_have_text(["Mill", "<b>Edge</b>", "Calm"])
    expect_cells(page, "<b>Edge</b>", ["2", "3.00", "0", "50", "5.00", "150"])
    expect_cells(page, "No. 1 to 2", ["5 lane-km", "150", "150", ""])
    press(page, "Cost")
    expect(table.get_by_role("rowheader")).to_have_text(["Calm", "Mill", "<b>Edge</b>"])

    look_at(page, 14, *locate("bend"))
    click_place(page, *locate("shops", "bend"))
    expect(table).to_contain_text("Follows Mill Road")
    expect(page.locator("path.highlighted").first).to_be_attached()
    check_accessibility(page)
    assert download(page, "Excel", tmp_path).name == "ours ranked.xlsx"
