"""What a planner does on the page, and what they look at."""

import os
from itertools import count
from pathlib import Path

from playwright.sync_api import expect

FRONTEND = Path(__file__).resolve().parents[2] / "frontend"
PICTURES = count(1)


def choose_files(page, files, button="Choose files"):
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name=button).click()
    chooser.value.set_files(files)


def add_study(page, server, folder):
    page.goto(f"{server.url}/#/studies")
    choose_files(page, sorted(folder.iterdir()))
    wait_for_map(page)


def open_demo_town(page, server):
    page.goto(f"{server.url}/#/studies")
    page.get_by_role("link", name="Made-up town").click()


def wait_for_map(page):
    expect(page.get_by_role("application")).to_have_attribute("aria-busy", "false")


def visit(page, name):
    """Follow a link in the study's rail or a scenario's tabs."""
    page.get_by_role("navigation").get_by_role("link", name=name, exact=True).click()


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def find_region(page, name):
    return page.get_by_role("region", name=name, exact=True)


def find_items(page, name):
    return page.get_by_role("list", name=name, exact=True).get_by_role("listitem")


def expect_cells(page, heading, cells):
    """Check the row of a table that has this heading."""
    row = page.get_by_role("row").filter(has=page.get_by_role("rowheader", name=heading))
    expect(row.get_by_role("cell")).to_have_text(cells)


def download(page, name, folder):
    with page.expect_download() as started:
        page.get_by_role("link", name=name).click()
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


def find_budget(page):
    return page.get_by_role("textbox", name="Budget,")


def start_plan(page, budget):
    find_budget(page).fill(str(budget))
    page.get_by_role("button", name="Find the best plan").click()


def find_rows(page):
    return find_items(page, "Projects to build")


def expect_projects(page, count):
    """Count the projects in their own list, as those of a large plan's corridors are folded."""
    expect(find_items(page, "Corridors and crossings").first).to_be_visible()
    if count > 1:
        press(page, "Projects by cost")
    expect(find_rows(page)).to_have_count(count)


def expect_plan(page, gain, names):
    """Wait for the finished plan, and check it in words, in the list and on the map."""
    expect(page.get_by_role("heading", name="With this plan")).to_be_visible()
    expect(page.get_by_role("region", name="Result").locator("strong")).to_have_text(gain)
    expect(find_rows(page)).to_contain_text(names)
    expect(find_rows(page)).to_have_count(len(names))
    expect(page.locator("path.planned")).to_have_count(len(names))


def point_at(page, shape):
    """Move the mouse to the middle of a straight line on the map, once the map is still."""
    expect(page.locator(".leaflet-zoom-anim, .leaflet-pan-anim")).to_have_count(0)
    while not (box := shape.bounding_box()):  # it was caught between two drawings
        expect(shape).to_be_attached()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)


def save_picture(page):
    """Keep a screenshot in the folder that LANEWISE_SHOTS names, if any, for a person to review."""
    if folder := os.environ.get("LANEWISE_SHOTS"):
        test = os.environ["PYTEST_CURRENT_TEST"].rpartition("::test_")[2].split()[0]
        page.screenshot(path=Path(folder) / f"{test[:40]}-{next(PICTURES)}.png")


def check_accessibility(page):
    save_picture(page)
    if not page.evaluate("'axe' in window"):
        page.evaluate((FRONTEND / "node_modules/axe-core/axe.min.js").read_text(encoding="utf-8"))
    # Only the faults are sent back, since all that passed is slow to copy.
    found = page.evaluate("axe.run({resultTypes: ['violations']}).then((all) => all.violations)")
    assert [(fault["id"], [node["html"] for node in fault["nodes"]]) for fault in found] == []
