"""Correcting the village on the map, and following its adopted plan."""

import pytest
from playwright.sync_api import expect

from tests.browser import correcting
from tests.browser.places import click_place, look_at
from tests.browser.steps import (
    check_accessibility,
    download,
    find_items,
    find_region,
    find_rows,
    press,
    visit,
)
from tests.browser.village import locate


def expect_today(page, jobs):
    expect(find_region(page, "Today").locator(".big")).to_have_text(jobs)


@pytest.mark.slow
def test_a_street_a_junction_and_an_area_are_corrected_and_undone(page, study, tmp_path):
    calm = {"Stress rating": "2: most adults"}
    correcting.correct_a_street(page, *locate("shops", "bend"), calm, note="<b>Seen</b>")
    expect(page.locator(".toast")).to_contain_text("rises from 200 to 300 jobs")
    expect_today(page, "300")
    expect(find_region(page, "Selected street")).to_contain_text("Stress 2 today")
    expect(find_items(page, "Corrections")).to_contain_text(["<b>Seen</b>"])
    check_accessibility(page)
    press(page, "Undo")
    expect_today(page, "200")

    card = correcting.open_card(page, *locate("ford"), "junction")
    expect(card).to_contain_text("A barrier today")
    correcting.set_facts(card, {"Control": "Signal"})
    card.get_by_label("Your name").fill("Ana")
    check_accessibility(page)
    correcting.save_correction(page)
    expect_today(page, "220")

    press(page, "Correct a whole area")
    lon, lat = locate("shops", "bend")
    look_at(page, 15, lon, lat)
    for east, north in [(-1, -1), (1, -1), (0, 1)]:
        click_place(page, lon + east / 500, lat + north / 500)
    correcting.set_facts(page, calm)
    check_accessibility(page)
    correcting.save_correction(page)
    expect_today(page, "320")
    expect(find_items(page, "Corrections")).to_contain_text(["A drawn area", "Ana"])
    assert download(page, "GeoJSON", tmp_path).read_text().count('"Feature"') == 2
    page.get_by_role("button", name="Undo “Stress: 2”").click()
    expect_today(page, "220")


def test_an_adopted_plan_is_built_bit_by_bit(page, study):
    plan = study.save("Plan 2030", ["first", "second"], signals=["ford"])
    page.goto(f"{study.link}/scenarios/{plan}")
    press(page, "Adopt as the city’s plan")
    expect(find_region(page, "Adopted plan")).to_contain_text("0 of 2")

    find_rows(page).get_by_text("Edge Road").click()
    for what, name in (("project", "Edge Greenway"), ("study", "Our village")):
        press(page, f"Name the {what}")
        page.get_by_label(f"Name of the {what}").fill(name)
        page.keyboard.press("Enter")
        expect(page.get_by_role("heading", name=name)).to_be_visible()
    expect(page.get_by_text("Out of date")).to_have_count(0)

    correcting.mark_built(page, "Mill Road")
    correcting.mark_built(page, "signal at")
    expect(find_rows(page)).to_have_count(1)
    expect(find_region(page, "Adopted plan")).to_contain_text("2 of 5 lane-km")
    check_accessibility(page)
    visit(page, "Optimize")
    expect_today(page, "320")
    # 100 jobs at the mill and 20 at the farm, of 170 with those at the edge
    expect(page.get_by_role("link", name="1 of 2 done, 71% of its gain")).to_be_visible()
    check_accessibility(page)
