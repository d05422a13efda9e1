"""100 people at home reach 200 jobs, and 50 at the edge only their own 50: 150 on average."""

import json

import pandas as pd
import pytest
import shapely
from playwright.sync_api import expect

from tests.browser.steps import (
    check_accessibility,
    choose_files,
    expect_cells,
    expect_plan,
    press,
    start_plan,
    visit,
)
from tests.browser.stored import open_study
from tests.browser.village import write_village

pytestmark = pytest.mark.xdist_group("browser")


@pytest.fixture
def divided(page, app, tmp_path):
    return open_study(page, app, write_village(tmp_path / "v", name=tmp_path.name, at_edge=50))


def write_wards(path):
    wards = {
        "West": shapely.box(7.99, 49.99, 8.025, 50.01),
        "East": shapely.box(8.025, 49.99, 8.05, 50.01),
    }
    features = [
        {"type": "Feature", "properties": {"name": name}, "geometry": shape.__geo_interface__}
        for name, shape in wards.items()
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


def test_weights_change_the_plan_at_a_stated_price(page, divided):
    page.get_by_text("Fair shares").click()
    page.get_by_label("Give some groups more weight").select_option("income")
    page.get_by_label("Weight of lower").fill("3")
    start_plan(page, 3)
    expect_plan(page, "+22.2%", ["Edge Road"])  # Mill Road would give +44%
    expect(page.get_by_role("note").filter(has_text="50")).to_be_visible()

    visit(page, "Fairness")
    expect_cells(page, "higher", ["200", "200", "0%"])
    expect_cells(page, "lower", ["50", "150", "+200%"])
    check_accessibility(page)
    press(page, "Cut off")
    expect_cells(page, "Everyone", ["33%", "0%"])
    page.get_by_label("Cut off below").fill("160")
    expect_cells(page, "Everyone", ["33%", "33%"])


def test_limits_by_uploaded_area_are_met_or_explained(page, divided, tmp_path, console_errors):
    page.get_by_text("Fair shares").click()
    choose_files(page, write_wards(tmp_path / "wards.geojson"), "Upload wards")
    page.get_by_label("At least in East").fill("4")
    expect(page.locator("path.area")).to_have_count(2)
    start_plan(page, 4)
    expect(page.get_by_role("alert")).to_contain_text("East")
    assert "422" in console_errors.pop()
    check_accessibility(page)

    page.get_by_label("At least in East").fill("3")
    start_plan(page, 4)
    expect_plan(page, "+22.2%", ["Edge Road"])
    visit(page, "Fairness")
    page.get_by_label("Divide people by").select_option(label="Wards")
    press(page, "Shares")
    expect_cells(page, "East", ["33%", "100%", "3.00"])
    expect_cells(page, "West", ["67%", "0%", "0"])


def test_a_study_with_no_groups_still_counts_who_is_cut_off(page, app, tmp_path):
    folder = write_village(tmp_path / "v", name=tmp_path.name, at_edge=50)
    zones = pd.read_csv(folder / "zones.csv").drop(columns="income")
    zones["schools"] = [0, 1, 0, 2, 0]
    zones.to_csv(folder / "zones.csv", index=False)
    open_study(page, app, folder)
    visit(page, "Today")
    expect_cells(page, "Everyone", ["150", "33%"])
    expect(page.get_by_role("rowheader")).to_have_count(1)  # a count is no group, unless chosen
    page.get_by_label("Divide people by").select_option(label="Schools in their zone")
    expect_cells(page, "2", ["50", "100%"])


def test_a_cost_for_each_site_gives_fewer_sites(page, study):
    page.get_by_text("Fewer, longer corridors").click()
    page.get_by_label("Cost of each separate work site").fill("1")
    start_plan(page, 6)  # both projects and their two sites would take 7
    expect_plan(page, "+50%", ["Mill Road"])
    expect(page.get_by_role("note").filter(has_text="33")).to_be_visible()
    check_accessibility(page)
