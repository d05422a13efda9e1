import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browser.steps import (
    check_accessibility,
    choose_files,
    download,
    expect_plan,
    find_items,
    find_region,
    press,
    visit,
)
from tests.browser.stored import attach, call

pytestmark = pytest.mark.xdist_group("browser")


@pytest.fixture
def saved(page, study):
    """The address in the API of a scenario that is open in the page."""
    scenario = study.save("Spring works", ["first"])
    page.goto(f"{study.link}/scenarios/{scenario}")
    expect_plan(page, "+50%", ["Mill Road"])
    return f"{study.api}/scenarios/{scenario}"


def test_notes_warn_before_replacing_someone_elses(page, saved):
    press(page, "Add notes")
    page.get_by_label("Notes").fill("Mine")
    call("PATCH", saved, json={"revision": 1, "notes": "Theirs"})
    press(page, "Save the notes")
    expect(page.get_by_role("alert")).to_contain_text("Theirs")
    check_accessibility(page)
    assert call("GET", saved)["notes"] == "Theirs"
    press(page, "Save the notes")
    expect(find_region(page, "Notes")).to_have_text("Mine")


def test_a_deleted_scenario_comes_back_until_it_is_deleted_for_good(page, saved):
    deleted = page.locator("summary", has_text="Deleted")
    press(page, "Make a copy")
    expect(page.get_by_text("This is the copy")).to_be_visible()
    page.get_by_role("button", name="Delete Spring works").click()
    expect(find_items(page, "Saved scenarios")).to_have_count(1)
    check_accessibility(page)
    press(page, "Undo")
    expect_plan(page, "+50%", ["Mill Road"])

    page.get_by_role("button", name="Delete Spring works").click()
    deleted.click()
    page.get_by_role("button", name="Restore").click()
    expect(find_items(page, "Saved scenarios")).to_have_count(2)
    page.get_by_role("link", name="Spring works").first.click()
    page.get_by_role("button", name="Delete Spring works").click()
    deleted.click()
    page.get_by_role("button", name="Delete Spring works").click()
    press(page, "Delete")
    expect(deleted).to_be_hidden()


def test_a_scenario_of_a_changed_study_is_flagged_and_scored_again(page, study, saved, village):
    zones = village / "zones.csv"
    zones.write_text(zones.read_text().replace("mill,mill,0,100", "mill,mill,0,300"))
    call("PUT", f"{study.api}?version=1", files=attach(village))
    page.reload()
    expect(page.get_by_role("note")).to_contain_text("The study has changed")
    check_accessibility(page)
    press(page, "Score it again")
    expect_plan(page, "+150%", ["Mill Road"])
    expect(page.get_by_text("The study has changed")).to_be_hidden()


def test_exports_the_report_and_the_whole_study(page, study, saved, tmp_path):
    visit(page, "Export")
    check_accessibility(page)
    assert pd.read_csv(download(page, "CSV", tmp_path))["project"].tolist() == ["first"]
    formats = {"GeoPackage": ".gpkg", "GeoJSON": ".geojson", "Shapefile": ".zip", "Excel": ".xlsx"}
    for name, suffix in formats.items():
        assert download(page, name, tmp_path).suffix == suffix
    with page.context.expect_page() as opened:
        page.get_by_role("link", name="Open the report").click()
    expect(opened.value.get_by_role("rowheader", name="Mill Road")).to_have_count(2)
    check_accessibility(opened.value)
    opened.value.close()

    bundle = download(page, "Download the study", tmp_path)
    name = page.get_by_role("banner").get_by_role("heading").inner_text()
    page.get_by_role("link", name="Studies", exact=True).click()
    press(page, f"Delete {name}")
    press(page, "Delete")
    expect(page.get_by_text(name)).to_have_count(0)
    choose_files(page, bundle)
    visit(page, "Scenarios")
    expect(find_items(page, "Saved scenarios")).to_contain_text(["Spring works"])


def test_a_busy_server_is_asked_again_and_a_full_one_says_so(
    page, study, saved, tmp_path, console_errors
):
    def refuse(path, status, detail, **more):
        page.route(
            path, lambda r: r.fulfill(status=status, json={"detail": detail}, **more), times=1
        )

    refuse("**/score", 429, "Too many.", headers={"Retry-After": "1"})
    press(page, "Edit on the map")
    expect(find_region(page, "Result")).to_contain_text("+50%")
    page.go_back()
    visit(page, "Export")
    refuse("**/export?*", 507, "The GeoPackage could not be written.")
    page.get_by_role("link", name="GeoPackage").click()
    expect(page.get_by_text("The GeoPackage could not be written.")).to_be_visible()
    assert download(page, "GeoPackage", tmp_path).name == "Spring works.gpkg"
    assert ["507" in console_errors.pop(), "429" in console_errors.pop()] == [True, True]


def test_a_viewer_can_explore_but_is_offered_no_changes(page, study, saved):
    page.route(
        study.api, lambda route: route.fulfill(json=route.fetch().json() | {"role": "viewer"})
    )
    page.reload()
    expect(page.get_by_role("button", name="Edit on the map")).to_be_visible()
    for change in ("Rename", "Make a copy", "Delete", "Improve", "Add notes", "Keep"):
        expect(page.get_by_role("button", name=change)).to_have_count(0)
    press(page, "Edit on the map")
    expect(find_region(page, "Result")).to_contain_text("+50%")
    expect(page.get_by_role("button", name="Save")).to_have_count(0)
    for section in ("Draw", "Optimize", "Budgets"):
        visit(page, section)
        expect(page.get_by_role("note")).to_contain_text("You can view this study")
    check_accessibility(page)
